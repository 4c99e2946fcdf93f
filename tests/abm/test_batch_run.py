"""`mesa.batch_run` gives the same rows on every supported Mesa, and they equal `run`'s."""

import pickle
from itertools import groupby
from pathlib import Path

import mesa
import pytest

from abm import MarketModel
from abm.records.indicators import INDICATORS
from menumatch import InputError, Scenario, run
from tests.abm.stage import Oldest, rows

OWN_POLICY = f"{Path(__file__).parents[2] / 'examples' / 'my_policy.py'}:MyPolicy:menu=2"
SMALL = {"suppliers": 20, "requests": 20, "periods": 4}


def batch(parameters, **options):
    options = {"number_processes": 1, "display_progress": False, **options}
    return mesa.batch_run(MarketModel, {**SMALL, **parameters}, **options)


def indicators(row):
    return {name: row[name] for name in INDICATORS}


@pytest.fixture(scope="module", params=[(1, 1), (1, -1), (2, 1)], ids=str)
def batch_and_runs(request):
    """The periods that were asked for, and each run's rows beside the same run made by `run`."""
    processes, every = request.param
    grid = {"policy": ["msa", OWN_POLICY, Oldest(2)], "run_seed": [1, 2], "quit_chance": [0, 0.5]}
    found = batch(
        {**grid, "collect_agents": True}, number_processes=processes, data_collection_period=every
    )
    pairs = []
    for _, group in groupby(found, lambda row: row["RunId"]):
        own = list(group)
        policy, seed, quit_chance = (own[0][name] for name in grid)
        pairs.append((own, run(policy=policy, seed=seed, quit_chance=quit_chance, **SMALL)))
    assert len(pairs) == 12
    return {1, 2, 3, 4} if every == 1 else {4}, pairs


def test_the_last_row_of_a_day_equals_run(batch_and_runs):
    periods, pairs = batch_and_runs
    for own, result in pairs:
        assert {row["period"] for row in own} == periods
        assert indicators(own[-1]) == indicators(result.indicators)


@pytest.mark.parametrize("side", ["supplier", "request"])
def test_agent_rows_belong_to_their_period(batch_and_runs, side):
    periods, pairs = batch_and_runs
    for own, result in pairs:
        came = dict(rows(result, "arrival", side, "period"))
        expected = {
            (number, period): ending if period == left else None
            for number, left, ending in rows(result, "departure", side, "period", "ending")
            for period in periods & set(range(came[number], left + 1))
        }
        agents = [row for row in own if row["kind"].lower() == side]
        assert len(agents) == len(expected) > 0
        assert {(row["number"], row["period"]): row["ending"] for row in agents} == expected


@pytest.mark.parametrize("days", [1, 2])
def test_there_is_a_model_row_for_each_period(days):
    found = batch({"policy": "cr", "run_seed": 3, "days": days}, data_collection_period=1)
    result = run(policy="cr", seed=3, days=days, **SMALL)

    moments = [(row["day"], row["period"]) for row in found]
    assert moments == [(day + 1, period + 1) for day in range(days) for period in range(4)]
    matches = rows(result, "assignment", "day", "period", "reward")
    for moment, row in zip(moments, found, strict=True):
        so_far = sum(match[2] for match in matches if match[:2] <= moment)
        assert row["revenue"] == pytest.approx(so_far / row["day"])
    assert indicators(found[-1]) == indicators(result.indicators)


def test_a_scenario_is_one_value_and_so_is_a_wrapped_list():
    segments = [{"name": "a", "share": 0.5, "choice": "logit"}, {"name": "b", "share": 0.5}]
    keys = {"supplier_patience": [1, 2], "segments": segments}
    expected = run(policy="cr", seed=1, **SMALL, **keys).indicators

    for given in ({"scenario": Scenario(**keys)}, {key: [own] for key, own in keys.items()}):
        (row,) = batch({"policy": "cr", "run_seed": 1, **given})
        assert indicators(row) == indicators(expected)
        assert row["a.revenue"] == expected["a.revenue"]


def test_a_run_that_the_default_max_steps_would_cut_short_is_not_silent(monkeypatch, recwarn):
    def first_step_only(model):
        whole_step(model)
        model.running = False

    whole_step = MarketModel.step
    monkeypatch.setattr(MarketModel, "step", first_step_only)
    for periods, options in (
        (500, {}),
        (600, {"max_steps": 1200}),
        (600, {"max_steps": 5}),
        (600, {}),
    ):
        assert not any("max_steps" in str(warning.message) for warning in recwarn)
        batch({"policy": "cr", "run_seed": 1, "periods": periods, "days": 2}, **options)
    assert any("pass max_steps=1200" in str(warning.message) for warning in recwarn)


def test_a_run_that_max_steps_cuts_short_has_no_bound_or_gap():
    (row,) = batch({"policy": "cr", "run_seed": 1}, max_steps=2)
    assert row["period"] < 4
    assert row["upper_bound"] is row["gap"] is None


@pytest.mark.parametrize("scenario", [7, {"days": 2}])
def test_a_scenario_in_another_form_is_refused(scenario):
    with pytest.raises(InputError, match="should be a Scenario"):
        batch({"scenario": scenario})


@pytest.mark.parametrize(
    ("parameters", "options"),
    [({}, {"iterations": 3}), ({"run_seed": 1}, {"iterations": 3}), ({"rng": [1, 2, 3]}, {})],
    ids=["iterations", "iterations of one seed", "rng"],
)
def test_copies_of_one_day_are_never_silent(parameters, options, recwarn):
    found = batch({"policy": "cr", **parameters}, **options)
    warned = any("run_seed" in str(own.message) for own in recwarn)
    assert len(found) == 3
    assert len({row["revenue"] for row in found}) == (1 if warned else 3)


def test_a_sweep_of_run_seed_gives_different_days_and_no_warning(recwarn):
    assert len({row["revenue"] for row in batch({"policy": "cr", "run_seed": range(3)})}) == 3
    assert MarketModel("cr", **SMALL).run_seed == 0
    assert not any("run_seed" in str(own.message) for own in recwarn)


@pytest.mark.parametrize("every", [2, 3, 4, 20])
def test_every_kth_row_ends_with_the_run_s_result(every):
    keys = {"policy": "cr", "periods": 9}
    found = batch({"run_seed": 1, **keys}, data_collection_period=every)
    assert [row["period"] for row in found] == sorted({*range(1, 10, every), 9})
    assert indicators(found[-1]) == indicators(run(seed=1, **SMALL | keys).indicators)


def test_a_driver_keeps_one_agent_id_over_several_days():
    keys = {"policy": "cr", "run_seed": 1, "suppliers": 10, "days": 3, "collect_agents": True}
    stays = [row for row in batch(keys, data_collection_period=1) if row["kind"] == "Supplier"]
    assert len({row["number"] for row in stays}) > 20
    assert len({row["AgentID"] for row in stays}) == 10


def test_a_pickled_model_steps_on():
    model = MarketModel("cr", 1, **SMALL)
    model.step()
    copy = pickle.loads(pickle.dumps(model))
    while copy.running:
        copy.step()
    assert (model.period, copy.period) == (1, 4)
    assert indicators(copy.latest) == indicators(run(policy="cr", seed=1, **SMALL).indicators)
