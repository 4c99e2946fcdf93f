"""Each design's arms, held against the records of its own run."""

import numpy as np
import pytest

import menumatch
from abm.plugins.policy_spec import resolve_policy
from abm.plugins.scenario_code import market_of
from abm.runs import simulate
from abm.studies.experiments.designs import design_of
from menumatch import InputError, Scenario
from tests.scenarios.formats.test_meal_instances import write_instance
from viz.html import escape

DAY = {"preset": "working-day", "periods": 60, "period_minutes": 2, "online": 21, "requests": 150}


def trial(design, policies, seed=3, **keys):
    scenario = Scenario(**DAY | keys)
    specs = [resolve_policy(policy) for policy in policies]
    day = design_of(design).trial_day(market_of(scenario), specs, seed)
    result = simulate(scenario, day.policy, seed)
    return day, result, dict(list(result.records.groupby("event", observed=True)))


class Bonus:
    """Closest-driver dispatch with a telltale bonus, which notes the drivers that it sees."""

    def __init__(self, bonus):
        self.bonus, self.name, self.seen = bonus, f"bonus {bonus}", set()
        self.made = 0

    def menus(self, view, rng):
        self.seen |= {*view.fleet.driver.tolist(), *view.suppliers.driver.tolist()}
        assert view.last_offers.bonus.tolist() == [self.bonus] * self.made
        menus = menumatch.policy("sr").menus(view, rng)
        self.made = sum(map(len, menus))
        return [dict.fromkeys(menu, self.bonus) for menu in menus]


def test_each_half_of_the_drivers_has_its_own_policy_and_its_own_trips_per_hour():
    day, result, events = trial("drivers", [Bonus(0.001), Bonus(0.002)], bonus_limit=1)
    halves = [policy.seen for policy in result.policy._policies]
    assert sorted(map(len, halves)) == [10, 11]
    assert set.union(*halves) == set(range(21))

    matches = events["assignment"]
    trips = matches[~matches["cancelled"].astype(bool)]
    expected = []
    for half, bonus in zip(halves, (0.001, 0.002), strict=True):
        theirs = trips[trips["supplier"].isin(half)]  # A shift's id is its driver's number here.
        assert set(theirs["bonus"]) == {bonus}
        expected.append(len(theirs) / (2 * len(half)))
    assert day.arms(result, "trips") == pytest.approx(expected)


def test_in_a_switchback_each_policy_is_told_of_its_own_last_offers():
    policies = [Bonus(0.001), Bonus(0.002)]
    _, _, events = trial("switchback:minutes=4", policies, bonus_limit=1, periods=20, requests=50)
    assert set(events["offer"]["bonus"]) == {0.001, 0.002}


@pytest.mark.parametrize("washout", [0, 6])
def test_a_switchback_gives_a_trip_to_the_arm_in_force_at_its_quote(washout):
    design = f"switchback:minutes=20,washout={washout}"
    day, result, events = trial(design, ["sr", "sr+flat:multiplier=1.1"], warm_up_minutes=10)
    quotes = events["quote"].query("minute >= 10")
    block, minute_in_block = np.divmod(quotes["minute"] - 10, 20)
    under_b = quotes["multiplier"] > 1

    share_of_b = under_b.groupby(block).mean().to_numpy()
    assert sorted(share_of_b) == [0, 0, 0, 1, 1, 1]
    assert share_of_b.reshape(3, 2).sum(axis=1).tolist() == [1, 1, 1]
    wait = events["pickup"].set_index("request")["wait_minutes"]
    arms = [quotes[(under_b == arm) & (minute_in_block >= washout)]["request"] for arm in (0, 1)]
    assert day.arms(result, "trips") == pytest.approx([arm.isin(wait.index).mean() for arm in arms])
    waits = [wait.reindex(arm).mean() for arm in arms]
    assert day.arms(result, "total_wait_minutes") == pytest.approx(waits)


def test_the_truth_is_the_comparison_s_change_and_workers_change_nothing():
    policies, keys = ["sr", "psp"], DAY | {"periods": 30, "requests": 70}
    designs = ["drivers", "switchback:minutes=15", "days"]
    here, spread = (
        menumatch.experiment(keys, policies, designs, replications=3, jobs=jobs) for jobs in (1, 2)
    )
    trips = menumatch.compare(keys, policies, replications=3).runs.groupby("policy")["trips"].mean()

    assert here.true_change == pytest.approx(100 * (trips["psp"] / trips["sr"] - 1))
    assert here.designs == spread.designs
    for finding in here.designs:
        assert finding.bias == pytest.approx(finding.estimate - here.true_change)
    assert "real days vary more" in here.notes[0]


def test_policies_that_act_alike_show_no_bias():
    keys = DAY | {"periods": 20, "period_minutes": 3, "requests": 80, "demand_spread": 0.1}
    designs = ["drivers", "switchback:minutes=15", "days"]
    found = menumatch.experiment(keys, ["sr", "sr"], designs, replications=25)

    assert found.true_change == 0
    assert found.recommended is None
    assert not any(design.misleads or design.is_clear for design in found.designs)
    assert all(design.deviation > 1 for design in found.designs)
    assert not any("vary more" in note for note in found.notes)


def test_the_notes_are_on_both_policies():
    """Only B may give bonuses, and only B's menus are larger than the log's."""

    class Menus:
        def menus(self, view, rng):
            return menumatch.policy("cr").menus(view, rng)

    keys = DAY | {"periods": 4, "requests": 30, "demand_spread": 0.1, "bonus_limit": 1}
    found = menumatch.experiment(
        keys, ["sr", Menus], ["days"], replications=3, fitted={"largest_menu": 1}
    )
    assert "The offers of 'Menus' come in larger menus" in found.notes[0]
    assert not any("bonus_limit" in note for note in found.notes)


def test_a_city_with_its_own_day_is_said_to_replay_it(tmp_path):
    city = write_instance(tmp_path / "tiny")
    found = menumatch.experiment({"city": city}, ["sr", "cr"], ["days"], replications=3)
    assert "replays the same requests" in found.notes[0]
    assert not any("demand_spread=" in note for note in found.notes)  # That would be refused.


def trips(records):
    return len(records)


@pytest.mark.parametrize(
    ("arguments", "fault"),
    [
        ({"policies": ["sr", "sr+flat"], "designs": ["drivers"]}, "'drivers' can't test `prices`"),
        ({"designs": ["drivers"], "indicator": "served_share"}, "belongs to no driver"),
        ({"designs": ["switchback:minutes=61"]}, "switchback:minutes=60, or less"),
        ({"designs": ["switchback:minutes=10,washout=9"]}, "should hold a period"),
        ({"designs": ["switchback:hours=1"]}, "option 'hours'"),
        ({"designs": ["driver"]}, "'drivers'"),
        ({"designs": 5}, "Unknown design '5'"),
        ({"indicator": ["trips"]}, "Unknown built-in indicator"),
        ({"policies": ["sr"]}, "two policies"),
        ({"indicator": "trip"}, "'trips'"),
        ({"indicator": "gap"}, "doesn't produce `gap`"),
        ({"indicators": [trips]}, "`trips` is yours"),
        ({"policies": ["sr", "msa:menu=4"], "menu_limit": 3}, "menu_limit is 3"),
        ({"replications": 2}, "3 or more"),
        ({"days": 2}, "can't have `days`"),
        ({"scenario": "ride-hailing"}, "needs a working day"),
    ],
)
def test_what_cannot_be_tested_is_refused_before_any_run(arguments, fault):
    arguments = {"scenario": DAY, "policies": ["sr", "cr"], **arguments}
    with pytest.raises(InputError, match=fault):
        menumatch.experiment(**arguments, progress=lambda *_: pytest.fail("It ran."))


def test_a_default_design_that_cannot_test_the_change_is_left_out_with_a_note(tmp_path):
    found = menumatch.experiment(DAY, ["sr", "sr+flat:multiplier=2"], replications=3, requests=80)

    assert [design.design for design in found.designs] == ["switchback", "days"]
    assert any("'drivers' is left out" in note for note in found.notes)
    assert found.answer in " ".join(repr(found).split())
    assert len(found.plot().get_yticklabels()) == 3
    page = found.report(tmp_path / "test.html").read_text(encoding="utf-8")
    assert escape(found.answer) in page
    assert "blocks of 60 minutes" in page
