"""A verdict's wording. `test_findings.py` has what it is based on."""

import re

import numpy as np
import pandas as pd
import pytest

from abm.studies.design.assumptions import entry
from abm.studies.statistics.contrasts import policy_changes
from abm.studies.statistics.summary import summarise
from abm.studies.statistics.winners import Region
from platform_policies.catalogue import OTHER_PARTS, POLICIES
from scenarios.settings.scenario import Scenario
from tests.viz.made_up_runs import ALIKE, BETTER, DAYS, PAID, WOBBLE, runs_of, swept
from viz.changes import interval_notes
from viz.numbers import interval, number, percent
from viz.units import Units
from viz.verdict.assumptions import day_length
from viz.verdict.explanations import explanations
from viz.verdict.policies import in_words
from viz.verdict.ranges import region_text
from viz.verdict.verdict import verdict_of
from viz.verdict.wording import percentage


def test_a_clear_win():
    verdict = verdict_of(runs_of(cr={}, erm=BETTER), Units("USD"))
    assert verdict.winner == "erm"
    assert verdict.headline == (
        "Use erm: it earned the most, kept suppliers waiting least and served the most requests."
    )
    platform, suppliers, requests = verdict.parties.values()
    assert platform.startswith("erm earned the most: 132.0 USD a day. That is 32.0% more than cr")
    assert "better on 5 of 5 days" in platform
    assert "1.500 periods. That is 25.0% shorter than cr" in suppliers
    assert "60.0%. That is 20.0% more requests than cr" in requests
    # Two more matches, at the mean of 10 and 11 a match, are 21. The rest of the 32 is per match.
    assert verdict.split == (
        "erm gained 32.0 USD a day over cr: 21.0 USD comes from more matches, and 11.0 USD comes "
        "from more revenue per match."
    )


@pytest.mark.parametrize("baseline", [[-40, 80, 10, 60, -10], -DAYS], ids=["unsure", "negative"])
def test_a_lead_is_an_amount_like_its_interval_unless_the_baseline_is_clearly_positive(baseline):
    """The wobble's standard error is 0.707, and t is 2.776, so the interval is 30 ± 1.96."""
    runs = runs_of(cr={"revenue": baseline}, erm={"revenue": 30 + WOBBLE + baseline})
    assert (
        "That is 30.0 USD a day more than cr (95% interval 28.0 USD to 32.0 USD a day;"
        in verdict_of(runs, Units("USD")).parties["the platform"]
    )


def test_a_difference_of_shares_is_in_points():
    runs = runs_of(cr={"served_share": 0}, erm={"served_share": (30 + WOBBLE) / 100})
    assert (
        "30.0 percentage points more than cr (95% interval 28.0 to 32.0 percentage points;"
        in verdict_of(runs).parties["requests"]
    )


def test_a_tie():
    runs = runs_of(cr={}, erm=ALIKE | {"revenue": DAYS + WOBBLE + 0.5})
    verdict = verdict_of(runs, rerun="--replications {}")
    assert verdict.winner is None
    assert verdict.headline == (
        "No clear winner: on revenue, erm can't be told apart from cr. To choose between erm and "
        "cr, compare on more days: try --replications 20."
    )
    assert not any("more than" in sentence for sentence in verdict.findings)
    assert verdict.split == ""
    assert verdict.caveats[-1].startswith("More days may separate erm from cr")


@pytest.mark.parametrize(
    ("policies", "headline"),
    [
        ({"cr": {}}, "Only cr ran, so there is nothing to choose between."),
        ({"psp": {}}, "Only oracles ran."),
        ({"cr": {"revenue": 0, "assignments": 0}}, "No request was served"),
        ({"cr": {}, "erm": {}}, "earned the same, use whichever is easiest to run."),
        ({"cr": {}, "erm": {"revenue": DAYS + WOBBLE / 10}}, "earn within 1% of each other"),
        (
            {"cr": {}, "erm": ALIKE | {"served_share": BETTER["served_share"]}},
            ", but erm served the most requests. Revenue may yet decide otherwise, so compare on",
        ),
        (
            {"cr": {"supplier_wait": DAYS / 99}, "erm": {"revenue": BETTER["revenue"]}},
            "Use erm if revenue comes first. Suppliers do better under cr.",
        ),
    ],
)
def test_each_kind_of_headline(policies, headline):
    assert headline in verdict_of(runs_of(**policies)).headline


FEWER = {"served_share": (DAYS - 25 + WOBBLE) / 200}
RICHER = {"revenue": BETTER["revenue"]}


@pytest.mark.parametrize(
    "policies",
    [
        {"erm": RICHER | FEWER},
        {"erm": FEWER | {"supplier_wait": BETTER["supplier_wait"]}},
        {"erm": FEWER | {"revenue": DAYS + 33}, "msa": FEWER | RICHER},
    ],
    ids=["the winner", "the choice in a tie", "one of two that beat the baseline"],
)
def test_the_first_sentence_says_if_the_advice_costs_riders(policies):
    first_sentence = verdict_of(runs_of(cr={}, **policies)).headline.split(". ")[0]
    assert first_sentence.startswith("Use erm")
    assert first_sentence.endswith("but it serves 25.0% fewer requests than cr")


def test_days_that_repeat_are_no_evidence_of_other_days():
    fixed = {"supplier_wait": 2, "served_share": 0.5}
    runs = runs_of(cr=fixed | {"revenue": 100}, erm=fixed | {"revenue": 110})
    verdict = verdict_of(runs)
    assert verdict.caveats[0].startswith("All 5 days came out the same")
    assert "10.0% more than cr (on this one day)" in verdict.findings[0]
    assert "interval" not in str(verdict)
    assert "came out the same" not in str(verdict_of(runs_of(cr=fixed, erm=fixed | RICHER)))


def test_a_tie_that_the_table_of_changes_seems_to_contradict_is_explained():
    """t is 3.5, which passes at 5% and not at 5% over nine comparisons."""
    fewer = {"served_share": (DAYS - 2.5 + WOBBLE) / 200}
    verdict = verdict_of(runs_of(sr={}, cr={}, erm=RICHER | fewer))
    assert "fewer requests than sr" in verdict.headline
    assert verdict.parties["requests"].endswith("erm, allowing for the number of comparisons.")
    assert "some pair often differs by chance" in " ".join(verdict.caveats)


def test_a_twin_of_the_leader_does_not_turn_the_advice_to_a_policy_that_earns_less():
    """Both lead sr with a t of 3.5, which passes at 5% and not at 5% over nine comparisons."""
    richer = {"revenue": DAYS + 2.5 + WOBBLE} | FEWER
    assert verdict_of(runs_of(sr={}, erm=richer)).headline.startswith("Use erm if revenue")
    assert verdict_of(runs_of(sr={}, erm=richer, twin=richer)).headline.startswith(
        "erm seems to earn more than sr, but it serves 25.0% fewer requests than sr. "
        "No clear winner: on revenue, erm can't be told apart from twin."
    )


def test_a_day_s_length_tells_how_much_of_it_counts():
    keys = {"periods": 45, "period_minutes": 2.0, "warm_up_minutes": 15.0}
    values = [entry(key, value, "set") for key, value in keys.items()]
    assert day_length(values) == "90 minutes (75 after the warm-up)"
    assert day_length(values[:2]) == "90 minutes"


def test_a_single_day():
    verdict = verdict_of(runs_of(cr={}, erm=BETTER).query("seed == 0"))
    assert verdict.winner is None
    assert verdict.headline.startswith("One day is too few to name a winner")
    assert verdict.headline.endswith("Compare on more days.")
    assert "123.0 a day under erm and 90.0 under cr, on this one day" in str(verdict)
    assert "interval" not in str(verdict)


def test_a_single_seed_has_both_policies_pay_by_the_hour_and_a_run_s_gain_is_per_day():
    pay = {"supplier_pay": DAYS, "pay_per_hour": 25}
    runs = runs_of(cr=pay, erm=BETTER | {"supplier_pay": 2 * DAYS, "pay_per_hour": 20})
    verdict = verdict_of(runs.query("seed == 0"), PAID, day="run")
    assert "paid 20.0 USD, against 25.0 USD under cr" in verdict.parties["suppliers"]
    assert verdict.split.startswith("erm gained 33.0 USD a day over cr")


def test_where_pay_is_a_multiple_of_revenue_the_suppliers_line_tells_what_else_differs():
    slow = {"supplier_pay": 3 * DAYS, "pay_per_hour": 25 + WOBBLE / 10, "unhappiness": DAYS / 100}
    busy = {"supplier_pay": 3 * BETTER["revenue"], "pay_per_hour": 20, "unhappiness": 4}
    assert verdict_of(runs_of(cr=slow, erm=BETTER | busy), PAID).parties["suppliers"] == (
        "Total pay moves in step with revenue. Under erm, it was 396.0 USD a day, and an "
        "hour of driving paid 20.0 USD. But with cr, pay per hour is 25.0% higher and unhappiness "
        "(rejected menus and failed picks) is 75.0% lower than with erm."
    )
    runs = runs_of(cr=slow, erm=BETTER | busy | {"pay_per_hour": 30})
    said = verdict_of(runs, PAID).parties["suppliers"]
    assert "paid 30.0 USD, which is 20.0% more than under cr." in said


def test_a_pay_of_nothing_is_no_multiple_of_revenue():
    unpaid = {"supplier_pay": 0, "pay_per_hour": 0}
    said = verdict_of(runs_of(cr=unpaid, erm=BETTER | unpaid), PAID).parties["suppliers"]
    assert said.startswith("erm had the shortest wait")
    assert "pay" not in said


def test_an_amount_and_its_percentage_are_of_the_same_days():
    """The third policy has no match on the day when an hour under the first paid most."""
    runs = runs_of(
        erm={"supplier_pay": 2 * DAYS, "pay_per_hour": [12, 12.1, 11.9, 12, 50]},
        cr={"supplier_pay": DAYS, "pay_per_hour": 10},
        sr={"supplier_pay": DAYS, "pay_per_hour": [8, 8, 8, 8, np.nan]},
    )
    said = verdict_of(runs, PAID).parties["suppliers"]
    assert "12.0 USD on the 4 days when every policy made a match, which is 20.0% more" in said
    assert "more than the 10.0 USD under cr" in said


@pytest.mark.parametrize(
    ("keys", "opening"),
    [
        ({"preset": "ride-hailing"}, "Drivers leave after one trip"),
        ({"preset": "ride-hailing", "full_time_share": 0.5}, "Some drivers leave after one trip"),
        (
            {
                "preset": "ride-hailing",
                "segments": [{"name": "a", "share": 1, "full_time_share": 0.5}],
            },
            "Some drivers leave after one trip",
        ),
        ({"preset": "ride-hailing", "full_time_share": 1}, None),
        ({"fare_per_mile": 2, "online": 5}, None),
        ({}, None),
    ],
)
def test_a_verdict_about_money_says_if_drivers_leave_after_one_trip(keys, opening):
    rests_on = verdict_of(runs_of(cr={}, erm=BETTER), Units.of(Scenario(**keys))).rests_on
    assert [line.partition(",")[0] for line in rests_on] == ([opening] if opening else [])
    assert all("preset working-day" in line for line in rests_on)


def test_two_days_give_no_bound_beyond_nothing():
    rng, too_few = np.random.default_rng(0), 0
    for _ in range(60):
        columns = {"revenue": 100, "supplier_wait": 2}
        noisy = {
            policy: {name: mean * rng.lognormal(0, 0.1, 5) for name, mean in columns.items()}
            for policy in ("sr", "cr")
        }
        noisy["cr"]["supplier_wait"] = noisy["sr"]["supplier_wait"] * rng.uniform(0.1, 0.25, 5)
        said = str(verdict_of(runs_of(**noisy).query("seed < 2")))
        falls = re.findall(r"([\d.,]+)% less", said)
        falls += re.findall(r"shorter than \w+ \(95% interval \S+ to ([\d.,]+)%", said)
        assert all(float(fall.replace(",", "")) <= 100 for fall in falls)
        too_few += "too few days" in said
    assert 10 < too_few < 60


def test_a_table_says_when_days_are_too_few_for_a_lower_bound():
    runs = runs_of(sr={"revenue": 100}, cr={"revenue": [70, 130, 120, 90, 110]})
    for days, told in ((2, True), (5, False)):
        changes = policy_changes(summarise(runs[runs["seed"] < days]), ["revenue"], "sr")
        assert ("too few days" in " ".join(interval_notes(changes))) == told


def test_nothing_is_printed_as_minus_zero():
    assert [number(-0.0), number(-0.0004), number(-0.04, scale=10)] == ["0.000", "0.000", "0.0"]
    assert [percent(-0.04), percent(-0.0), percent(-0.06)] == ["0.0", "+0.0", "-0.1"]
    assert interval(-0.04, 1) == "[0.0,+1.0]"
    assert [percentage(-0.0), percentage(-1e-9)] == ["0%", "0.000000%"]
    assert Units("€").money(-1e-9) == "€0.000"
    assert Units("€").money(-12.5) == "-€12.5"
    assert region_text(Region("cr", "fee", "above", -0.0, 1, 0, True)) == "fee above 0"


def test_a_sweep_says_where_the_winner_changes():
    runs = swept(runs_of(cr=BETTER, erm={}), runs_of(cr={}, erm={"revenue": 2 * DAYS + WOBBLE}))
    verdict = verdict_of(runs, factors=["fee"])
    assert verdict.headline.startswith("The best policy depends on the setting.")
    assert verdict.caveats[:2] == (
        "cr earned clearly more than erm in 1 of the 2 settings with fee=1.",
        "Against cr, erm earned from 24.2% less with fee=1, to 100% more with fee=2.",
    )


def test_a_factor_that_changed_nothing_is_no_evidence():
    alone = swept(runs_of(cr={}, erm=BETTER), runs_of(cr={}, erm=BETTER))
    verdict = verdict_of(alone, factors=["fee"], idle_factors=["fee"])
    assert verdict.caveats[0].startswith("Varying fee changed no run.")
    assert "settings" not in str(verdict)
    twice = [alone.assign(noise=0), alone.assign(noise=1, setting=alone["setting"] + 2)]
    verdict = verdict_of(pd.concat(twice), factors=["fee", "noise"], idle_factors=["noise"])
    assert "No policy clearly beat erm in any of the 2 settings." in verdict.caveats


def test_bare_values_are_put_in_everyday_terms():
    """1 / (1 + exp(-0.5 / 2)) is 0.562, and a weight over that of pay is money."""
    given = {"city": "town", "traffic": 1, "choice": "logit", "noise": 0, "temperature": 2}
    given |= {"utility.pay": 0.5, "utility.ride_minutes": -1.5, "utility_spread.constant": 1}

    def explained(**changes):
        return explanations(
            [entry(key, value, "set") for key, value in (given | changes).items()], PAID
        )

    words = explained()
    assert words["traffic"] == "light"
    assert words["utility.pay"] == "1 USD more turns a 50% chance of a yes into 56%"
    assert words["utility.ride_minutes"] == "as bad as losing 3.00 USD of pay"
    assert words["utility_spread.constant"] == "suppliers differ by about 2.00 USD of pay"
    assert words["temperature"] == "an offer better by 4.00 USD of pay is picked 2.7 times as often"
    assert "%" not in explained(choice="rational")["utility.pay"]
    assert explained(**{"utility.pay": 0})["utility.ride_minutes"].endswith("a yes into 32%")
    assert "rider_utility.surge" not in explained(**{"rider_utility.surge": -1})


def test_a_radius_is_told_in_the_unit_of_its_option():
    kinds = {n: k for n, k in (POLICIES | OTHER_PARTS).items() if "radius" in k.model_fields}
    assert {"broadcast", "surge"} <= kinds.keys()
    for name, kind in kinds.items():
        (unit,) = re.findall(r"radius is 7 (\w+)", in_words(f"{name}:radius=7"))
        assert unit in kind.model_fields["radius"].description.lower()


def test_a_policy_s_words_follow_its_options():
    assert "bonus" not in in_words("erm")
    assert "a bonus to each offer" in in_words("erm", bonuses=True)
    assert in_words("erm:bonuses=none,menu=5", True).endswith("no bonuses. Menus hold at most 5.")
    assert in_words("flat:multiplier=2").endswith("by the same number. That is 2.")
    for name in POLICIES | OTHER_PARTS:
        assert in_words(name).endswith(".")
        assert "`" not in in_words(name)
    assert in_words("mine.py:Mine") == "A policy of your own."
