"""A period played from outside, and a model that is pickled in mid-run."""

import pickle
import subprocess
import sys

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

from abm import MarketModel
from menumatch import InputError
from tests.abm.stage import ANYTHING, NOTHING, Oldest, Script, finish, staged

TIMINGS = ("policy_seconds", "simulation_seconds")
KEYS = {"scenario": "ride-hailing", "suppliers": 30, "requests": 30, "periods": 6, "days": 2}


def figures(result):
    return {name: value for name, value in result.indicators.items() if name not in TIMINGS}


@pytest.mark.parametrize("policy", ["cr", "psp"])
def test_the_halves_with_the_policy_between_them_are_a_step(policy):
    whole, halves = (MarketModel(policy, 3, collect_agents=True, **KEYS) for _ in range(2))
    while halves.running:
        halves.begin_period()
        halves.finish_period(halves.policy_menus())

    assert figures(finish(halves)) == figures(finish(whole))
    for rows in ("get_model_vars_dataframe", "get_agent_vars_dataframe"):
        assert_frame_equal(*(getattr(model.datacollector, rows)() for model in (whole, halves)))


def test_menus_from_outside_replace_the_policy_s():
    model = MarketModel("sr", 3, **KEYS)
    while model.running:
        model.finish_period(Oldest(2).menus(model.begin_period(), None))
    assert_frame_equal(finish(model).records, finish(MarketModel(Oldest(2), 3, **KEYS)).records)


@pytest.mark.parametrize("absent", ["suppliers", "requests"])
@pytest.mark.parametrize("scenario", ["paper", "ride-hailing"])
def test_a_view_with_nobody_on_one_side_is_usable(scenario, absent):
    keys = {"periods": 1, "suppliers": 3, "requests": 3, absent: 0}
    model = MarketModel("sr", scenario=scenario, **keys)
    view, shape = model.begin_period(), (keys["suppliers"], keys["requests"])

    guess = view.sample(np.random.default_rng(0))
    assert view.rewards().shape == view.table("pay").shape == guess.utility.shape == shape
    assert (len(view.answers), len(view.fares), len(view.last_offers)) == (*shape, 0)
    model.finish_period([[]] * shape[0])
    assert model.latest["assignments"] == 0


def test_halves_out_of_turn_and_bad_menus_are_refused_and_lose_nothing():
    model = staged("sr", [(0, 5, 1, 1, ANYTHING)], [(2, 5, 1, 1)])
    with pytest.raises(InputError, match="no period has begun"):
        model.finish_period([[0]])
    model.begin_period()
    with pytest.raises(InputError, match="Period 1 has begun"):
        model.begin_period()
    with pytest.raises(InputError, match=r"finish_period was given.* repeats a request"):
        model.finish_period([[0, 0]])
    model.finish_period([[0]])
    assert model.latest["revenue"] == 10 - 2
    with pytest.raises(InputError, match="the run is over"):
        model.begin_period()


def test_answers_are_the_menus_that_each_supplier_answered_in_this_stay():
    script = Script({1: {0: [1, 0], 1: [0], 2: [0]}, 2: {0: [1]}})
    suppliers = [(0, 5, 1, 5, NOTHING), (1, 5, 1, 5, ANYTHING), (0, 5, 1, 5, ANYTHING)]
    model = staged(script, suppliers, [(2, 4, 1, 5), (3, 7, 1, 5)], periods=3)
    model.step()
    model.step()
    rejecting, outbid = model.begin_period().answers

    assert [answer[:4] for answer in rejecting] == [(1, (1, 0), (7, 4), ()), (2, (1,), (7,), ())]
    assert outbid == ((1, (0,), (4,), (0,), (2,), (10.0,), (0.0,)),)


@pytest.mark.parametrize("in_mid_period", [False, True])
@pytest.mark.parametrize("policy", ["msa", "erm", "eaa"])
@pytest.mark.parametrize("scenario", ["paper", "ride-hailing"])
def test_a_pickled_model_carries_on_to_the_same_figures(scenario, policy, in_mid_period):
    keys = KEYS | {"scenario": scenario, "full_time_share": 0.5, "period_minutes": 9}
    model = MarketModel(policy, 5, collect_agents=True, **keys)
    for _ in range(3):
        model.step()
    if in_mid_period:
        model.begin_period()
    copy = pickle.loads(pickle.dumps(model))
    for each in (model, copy) if in_mid_period else ():
        each.finish_period(each.policy_menus())

    assert figures(finish(copy)) == figures(finish(model))
    assert_frame_equal(*(each.datacollector.get_agent_vars_dataframe() for each in (model, copy)))


def test_another_process_opens_a_pickle_with_classes_from_a_file(tmp_path):
    code = tmp_path / "mine.py"
    code.write_text(
        "from abm import Supplier\n"
        "class First(Supplier):\n"
        "    def choose(self, menu): return 0\n"
        "class Last:\n"
        "    def menus(self, view, rng): return [[len(view.requests) - 1]] * len(view.suppliers)\n"
    )
    model = MarketModel(f"{code}:Last", supplier_class=f"{code}:First", **KEYS)
    model.step()
    carry_on = (
        "import pickle, sys; model = pickle.load(sys.stdin.buffer)\n"
        "while model.running: model.step()\n"
        "print(model.latest['revenue'])"
    )
    done = subprocess.run(
        [sys.executable, "-c", carry_on], input=pickle.dumps(model), capture_output=True, check=True
    )
    assert float(done.stdout) == finish(model).indicators["revenue"] > 0
