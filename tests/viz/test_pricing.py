"""What a verdict says of policies that set prices."""

import pytest

import menumatch
from abm.plugins.policy_spec import resolve_policy
from abm.studies.design.plan import policy_entry
from tests.viz.made_up_runs import DAYS, WOBBLE, runs_of, swept
from viz.units import Units
from viz.verdict.findings import Findings
from viz.verdict.pricing import fare_rises, flat_tests
from viz.verdict.verdict import verdict_of

ON_SHIFTS = Units(paid=True, priced=True, working_day=True)
FLAT, RULE = "sr+flat:multiplier=1.5", "sr+mine.py:Rule"


def entry(label):
    if label != RULE:
        return policy_entry(resolve_policy(label))
    rule = {"label": "mine.py:Rule", "oracle": False, "built_in": None, "options": {}}
    return rule | {"label": RULE, "joined": [entry("sr"), rule | {"parts": ["prices"]}]}


def day(trips, fare, surplus):
    """The platform keeps a quarter of the fares."""
    trips = trips * (DAYS + WOBBLE * trips / 500) / 100
    fares = fare * trips
    return {"trips": trips, "fares": fares, "revenue": fares / 4, "rider_surplus": surplus * DAYS}


PLAIN, DEARER = day(100, 10, 5), day(80, 15, 3)


def judged(finding, policies):
    return finding(Findings(runs_of(**policies), ON_SHIFTS, "sr"), [*map(entry, policies)])


def test_a_gain_from_higher_fares_has_the_change_in_trips_and_surplus():
    (rise,) = judged(fare_rises, {"sr": PLAIN, FLAT: DEARER})
    assert (rise.policy, rise.over, rise.fare_percent) == (FLAT, "sr", pytest.approx(50))
    changes = {name: lead.change.change for name, lead in rise.riders.items()}
    assert changes == pytest.approx({"trips": -20, "rider_surplus": -40})


@pytest.mark.parametrize(
    "other",
    [{"erm": DEARER}, {"erm+flat": DEARER}, {RULE: day(120, 10, 6)}, {FLAT: day(50, 15, 2)}],
    ids=["no prices", "a multiplier of 1", "the same fare", "no gain"],
)
def test_other_gains_are_not_put_down_to_fares(other):
    assert not judged(fare_rises, {"sr": PLAIN} | other)


def test_dearer_trips_are_put_down_to_prices_only_if_those_are_all_that_differs():
    def headline(today, other):
        runs = runs_of(**{today: PLAIN, other: DEARER})
        return verdict_of(runs, ON_SHIFTS, policies=[entry(today), entry(other)]).headline

    assert "comes from higher fares" in headline("sr", "sr+surge")
    assert "may come partly from higher fares" in headline("sr", "erm+surge")
    assert "fares" not in headline("sr+surge", "erm+surge")
    assert "fares" not in headline("sr+surge", "erm")


def test_a_fare_is_the_mean_over_all_trips():
    """A hundred trips at 11 and ten at 22 have a mean fare of 12."""
    busy = runs_of(**{"sr": PLAIN, "sr+surge": PLAIN | {"fares": 11 * PLAIN["trips"]}})
    quiet = runs_of(**{"sr": PLAIN, "sr+surge": PLAIN | {"fares": 22 * PLAIN["trips"]}})
    quiet[["trips", "fares"]] /= 10
    runs = swept(busy, quiet).eval("revenue = fares / 4")
    (rise,) = fare_rises(Findings(runs, ON_SHIFTS, "sr"), [entry("sr"), entry("sr+surge")])
    assert rise.fare_percent == pytest.approx(20)


def test_prices_get_no_credit_for_what_the_menus_do():
    policies = {"sr": PLAIN, "erm": day(125, 10, 8), "erm+surge": day(110, 15, 6)}
    (rise,) = judged(fare_rises, policies)
    assert (rise.policy, rise.over) == ("erm+surge", "erm")
    assert rise.riders["trips"].change.change == pytest.approx(-12)


def test_a_rule_is_judged_against_the_flat_policy_of_the_same_revenue_and_menus():
    rule = day(88, 13.7, 3.3)
    others = {"sr+flat:multiplier=2": day(70, 20, 2), "erm+flat:multiplier=1.4": rule}
    (test,) = judged(flat_tests, {"sr": PLAIN, RULE: rule, FLAT: DEARER} | others)
    assert (test.policy, test.flat) == (RULE, FLAT)
    assert [lead.change.change for lead in test.leads.values()] == pytest.approx([10, 10])


def test_without_one_the_verdict_names_a_flat_policy_to_add():
    policies = {"sr": PLAIN, RULE: DEARER}
    (test,) = judged(flat_tests, policies)
    assert (test.flat, test.to_add) == (None, FLAT)
    verdict = verdict_of(runs_of(**policies), ON_SHIFTS, policies=[*map(entry, policies)])
    assert verdict.headline.endswith(
        "comes from higher fares: a trip costs 50.0% more, with 20.0% fewer trips and 40.0% less "
        "surplus for riders."
    )
    assert f"To tell, add {FLAT}, and adjust" in verdict.caveats[0]


class Dear:
    """`sr+flat:multiplier=1.5` in all but name."""

    def __init__(self):
        self.menus = menumatch.policy("sr").menus

    def prices(self, view, rng):
        return [1.5] * len(view.minutes)


def test_a_comparison_and_a_sweep_know_which_policies_set_prices():
    scenario = {"preset": "working-day", "periods": 40, "requests": 150, "online": 60}
    policies = ["sr", FLAT, Dear]
    compared = menumatch.compare(scenario, policies, replications=4, jobs=1)
    study = menumatch.sweep({"scenario": scenario, "policies": policies, "replications": 4}, jobs=1)
    sums = compared.runs.groupby("policy")[["trips", "rider_surplus"]].sum()
    trips, surplus = 1 - sums.loc[FLAT] / sums.loc["sr"]
    for verdict in (compared.verdict, study.verdict):
        assert "from higher fares" in str(verdict)
        assert f"{trips:.1%} fewer trips" in verdict.headline
        assert f"{surplus:.1%} less surplus for riders" in verdict.headline
        assert f"against the flat ones of {FLAT}" in str(verdict)
        assert "Dear gave the same trips, the same surplus for riders and" in str(verdict)
