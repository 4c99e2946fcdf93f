"""What a verdict finds, as data."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from abm.studies.statistics.ranking import rank
from tests.viz.made_up_runs import ALIKE, BETTER, DAYS, PAID, WOBBLE, runs_of, swept
from viz.units import Units
from viz.verdict.factors import across_settings, best_levels
from viz.verdict.findings import Findings
from viz.verdict.measures import REVENUE, SERVED_SHARE, SUPPLIER_WAIT, TOTAL_PAY


def findings_of(runs, units=None):
    return Findings(runs, units or Units(), against=runs["policy"].iloc[0])


def test_a_clear_win():
    findings = findings_of(runs_of(cr={}, erm=BETTER))
    winners = {measure: ranking.winner for measure, ranking in findings.rankings.items()}
    assert winners == dict.fromkeys([REVENUE, SUPPLIER_WAIT, SERVED_SHARE], "erm")
    changes = [ranking.leads["cr"].change.change for ranking in findings.rankings.values()]
    assert changes == pytest.approx([32, -25, 20])
    assert (findings.chosen, findings.dissent, findings.shortfall("erm")) == ("erm", {}, None)
    # Two more matches, at the mean of 10 and 11 a match, are 21. The rest of the 32 is per match.
    split = findings.split
    assert (split.over, split.gain) == ("cr", pytest.approx(32))
    assert split.from_matches.difference == pytest.approx(21)
    assert split.from_revenue_per_match.difference == pytest.approx(11)


@pytest.mark.parametrize(("wobble", "negligible"), [(0, True), (0.1, True), (1, False)])
def test_a_tie(wobble, negligible):
    findings = findings_of(runs_of(cr={}, erm={"revenue": DAYS + wobble * WOBBLE}))
    assert (findings.revenue.winner, findings.chosen, findings.split) == (None, None, None)
    assert findings.tie_is_negligible == negligible


def test_another_party_breaks_a_tie():
    findings = findings_of(runs_of(cr={}, erm=ALIKE | {"served_share": BETTER["served_share"]}))
    assert (findings.revenue.winner, findings.chosen) == (None, "erm")


def test_the_parties_disagree():
    runs = runs_of(cr=BETTER | {"revenue": DAYS}, erm={"revenue": BETTER["revenue"]})
    findings = findings_of(runs)
    assert findings.chosen == "erm"
    assert findings.dissent == {SUPPLIER_WAIT: "cr", SERVED_SHARE: "cr"}
    assert findings.split.from_matches.difference < 0
    assert findings.shortfall("erm") == ("erm", "cr", pytest.approx(100 / 6))


def test_fewer_riders_are_counted_against_today_s_policy_or_else_the_one_with_most():
    shares = {
        name: {"served_share": DAYS / scale}
        for name, scale in zip("abc", (200, 160, 250), strict=True)
    }
    findings = findings_of(runs_of(**shares))
    assert findings.shortfall("c") == ("c", "a", pytest.approx(20))
    assert findings.shortfall("a") == ("a", "b", pytest.approx(20))
    assert findings.shortfall("b") is None


def test_an_oracle_is_not_ranked():
    findings = findings_of(runs_of(psp=BETTER | {"revenue": 3 * DAYS}, cr={}, erm=BETTER))
    assert all([*ranking.means] == ["erm", "cr"] for ranking in findings.rankings.values())
    assert findings.split is None


@pytest.mark.parametrize(
    ("against", "over"), [("sr", "sr"), ("cr", "cr"), ("msa", None), ("erm", None)]
)
def test_a_gain_is_split_only_against_the_user_s_baseline(against, over):
    """erm leads, and can't be told from msa."""
    revenues = {"sr": DAYS, "cr": DAYS + 10, "msa": DAYS + 31 + WOBBLE, "erm": DAYS + 32}
    runs = runs_of(**{policy: {"revenue": revenue} for policy, revenue in revenues.items()})
    split = Findings(runs, Units(), against).split
    assert (split and split.over) == over


def test_a_baseline_that_wins_has_its_lead_over_the_next_best_split():
    findings = findings_of(runs_of(erm=BETTER, sr={}, cr={"revenue": DAYS + 10}))
    assert (findings.split.over, findings.split.gain) == ("cr", pytest.approx(22))


def test_a_lead_is_clear_just_where_a_t_test_finds_it():
    """Without a winner, that is at 5% over three pairs of policies and three measures."""
    rng, outcomes = np.random.default_rng(0), set()
    for _ in range(60):
        revenues = {name: DAYS + rng.normal(rng.choice([0, 6, 20]), 3, 5) for name in "abc"}
        runs = runs_of(**{name: {"revenue": days} for name, days in revenues.items()})
        top, *rivals = sorted(revenues, key=lambda name: -revenues[name].mean())
        p_values = {name: stats.ttest_rel(revenues[top], revenues[name]).pvalue for name in rivals}
        level = 0.05 if max(p_values.values()) < 0.05 else 0.05 / 9
        ranking = findings_of(runs).revenue
        assert ranking.beaten == [name for name in rivals if p_values[name] < level]
        assert all((lead.low > 0) == lead.clear for lead in ranking.leads.values())
        outcomes.add(len(ranking.beaten))
    assert outcomes == {0, 1, 2}


@pytest.mark.parametrize("days", [3, 20])
def test_five_equal_policies_seldom_show_a_lead_for_any_party(days):
    rng, comparisons, claims, uncorrected = np.random.default_rng(days), 200, 0, 0
    which = {"policy": np.repeat([*"abcde"], days), "oracle": False, "seed": [*range(days)] * 5}
    indicators = ("revenue", "supplier_wait", "served_share", "unhappiness", "request_wait")
    for _ in range(comparisons):
        luck = np.tile(rng.normal(100, 10, days), 5)
        columns = {name: luck + rng.normal(0, 5, 5 * days) for name in indicators}
        findings = findings_of(pd.DataFrame(which | columns))
        claims += any(ranking.beaten for ranking in findings.rankings.values())
        uncorrected += any(lead.clear_by_itself for lead in findings.revenue.leads.values())
    assert claims <= 0.05 * comparisons
    assert uncorrected > 0.2 * comparisons


def test_a_winner_is_seldom_named_where_the_two_best_are_equal():
    """This is the worst case for the winner's test, which has no correction."""
    rng, means = np.random.default_rng(0), {"a": 100, "b": 100, "c": 50}
    winners = [
        rank({name: rng.normal(mean, 5, (1, 8)) for name, mean in means.items()}, 1).winner
        for _ in range(1000)
    ]
    assert 1 - winners.count(None) / len(winners) == pytest.approx(0.05, abs=0.02)


def test_with_money_suppliers_are_judged_by_their_pay():
    pay = {"supplier_pay": DAYS, "pay_per_hour": 25 + WOBBLE / 10, "bonuses": 0}
    more = {"supplier_pay": 2 * DAYS + WOBBLE, "pay_per_hour": 20, "bonuses": 50}
    findings = findings_of(runs_of(cr=pay, erm=BETTER | more), PAID)
    assert (findings.rankings[TOTAL_PAY].winner, findings.hourly_pay.winner) == ("erm", "cr")
    assert findings.bonus_share("erm") == pytest.approx(0.25)
    assert not findings.pay_follows_revenue
    (edge,) = findings.edges_over("erm")
    assert (edge.goal, edge.rival) == ("pay per hour", "cr")
    assert edge.lead.change.change == pytest.approx(25)


@pytest.mark.parametrize("priced", [False, True])
def test_longer_pickups_count_where_fares_make_them_matter(priced):
    runs = runs_of(cr={"pickup_minutes": 6 + WOBBLE / 10}, erm=BETTER | {"pickup_minutes": 8})
    edges = findings_of(runs, Units(priced=priced)).edges_over("erm")
    assert [edge.lead.change.change for edge in edges] == pytest.approx([-25] if priced else [])


@pytest.mark.parametrize(("gain", "expected"), [(10, (50 / 12, 110 / 12)), (19.9, None)])
def test_the_worth_of_a_match_at_which_a_rival_draws_level(gain, expected):
    """With a gain of 10, 12 matches earn 110. At 5 less each they earn 50, as 10 matches do."""
    more = {"revenue": DAYS + gain + WOBBLE, "assignments": 12 + WOBBLE / 10}
    break_even = findings_of(runs_of(cr={}, erm=more)).break_even
    assert (break_even and (break_even.worth, break_even.worth_now)) == pytest.approx(expected)


def test_the_settings_where_the_leader_loses():
    runs = swept(runs_of(cr=BETTER, erm={}), runs_of(cr={}, erm={"revenue": 2 * DAYS + WOBBLE}))
    across = across_settings(runs, findings_of(runs).revenue, ["fee"])
    assert (across.settings, across.upsets) == (2, [("cr", 1, {"fee": 1})])


def test_where_the_leaders_tie_a_factor_s_swing_is_against_the_rest():
    def setting(gain):
        ahead = DAYS + gain + WOBBLE
        return runs_of(sr={}, cr={"revenue": ahead}, erm={"revenue": ahead + 2 * WOBBLE + 1})

    runs = swept(setting(29), setting(49))
    (swing,) = across_settings(runs, findings_of(runs).revenue, ["fee"]).swings
    assert swing.rival == "sr"
    assert swing.least == (pytest.approx(30), True, "1")
    assert swing.most == (pytest.approx(50), True, "2")


def test_the_best_level_for_a_lone_policy():
    runs = swept(runs_of(cr={}), runs_of(cr=BETTER), runs_of(cr={"revenue": DAYS + 10}))
    (best,) = best_levels(runs, "cr", ["fee"])
    assert (best.ranking.winner, best.ranking.beaten) == ("fee=2", ["fee=3", "fee=1"])
    assert not best_levels(runs.assign(noise=runs["fee"]), "cr", ["fee", "noise"])
