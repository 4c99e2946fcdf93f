"""`MarketEnv` keeps Gymnasium's rules, and plays the days that `run` and `compare` do."""

import copy
import subprocess
import sys
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

import menumatch
from abm import MarketModel
from abm.runs import result_of
from menumatch import InputError
from menumatch.env import ENV_ID, MarketEnv
from platform_policies import DriverValues
from tests.abm.stage import rows
from tests.abm.test_privacy import leaks

SMALL = {"period_minutes": 2, "periods": 22, "requests": 60, "online": 12}
"""Four steps of five periods, and one of two."""
TOPPED_UP = {"online": [6, 12, 4], "min_pay_per_hour": 60, "warm_up_minutes": 13}


def small(**arguments):
    return MarketEnv("working-day", **{"areas": 3, **SMALL, **arguments})


def run(policy, seed, **keys):
    return menumatch.run("working-day", policy, seed=seed, **SMALL | keys)


def play(env, agent, seed):
    """The observations, the rewards and the infos of an episode."""
    observations, rewards, infos, is_over = [env.reset(seed=seed)[0]], [], [], False
    while not is_over:
        observation, reward, is_over, _, info = env.step(agent(observations[-1]))
        assert observation in env.observation_space
        observations.append(observation)
        rewards.append(reward)
        infos.append(info)
    return np.array(observations), rewards, infos


def hands_off(observation):
    return np.zeros(3)


def jumpy(observation):
    """Any difference in what it sees changes what it does."""
    return np.sin(1000 * observation[0] + observation[1:].reshape(3, 3).T @ [100, 200, 300])


@pytest.mark.filterwarnings("error")
def test_it_passes_gymnasium_s_check():
    check_env(gymnasium.make(ENV_ID, **SMALL).unwrapped)


@pytest.mark.parametrize(
    ("policy", "action", "keys"),
    [
        ("sr", "prices", {}),
        ("cr:menu=2+surge:slope=1+rebalance", "prices", TOPPED_UP),
        ("psp", "prices", {**TOPPED_UP, "days": 2, "reservation_wage": 100}),
        ("erm+flat:multiplier=1.2", "values", {}),
    ],
)
def test_actions_of_0_give_the_day_that_run_does(policy, action, keys):
    env, plain = small(policy=policy, action=action, **keys), run(policy, 7, **keys)
    _, rewards, infos = play(env, hands_off, seed=7)

    assert result_of(env.model).records.equals(plain.records)
    assert len(rewards) == 5 * keys.get("days", 1)
    figures = plain.indicators
    expected = {name: figures[name] for name in ("revenue", "trips", "rider_surplus")}
    expected["wait_minutes"] = figures["trips"] * figures["total_wait_minutes"]
    assert {name: sum(info[name] for info in infos) for name in infos[0]} == pytest.approx(expected)
    assert sum(rewards) == pytest.approx(figures["revenue"])
    assert (plain.records["top_up"].sum() > 0) == ("min_pay_per_hour" in keys)


def test_an_action_multiplies_the_policy_s_prices_in_its_area_for_its_step():
    env = small(policy="sr+flat:multiplier=1.5")
    actions = iter([[1, 0, -1], [0, 7, 0], *np.zeros((3, 3))])
    play(env, lambda observation: next(actions), seed=0)

    zone_ids, by_step = env.model.market.city.zone_ids, [[3, 1.5, 0.75], [1.5, 3, 1.5]]
    quotes = rows(result_of(env.model), "quote", "minute", "origin", "multiplier")
    assert {multiplier for *_, multiplier in quotes} == {0.75, 1.5, 3}
    for minute, origin, multiplier in quotes:
        area = env.area_of_zone[zone_ids.index(origin)]
        assert multiplier == (by_step[int(minute // 10)][area] if minute < 20 else 1.5)


def test_an_observation_is_what_the_records_say():
    env = small(step_minutes=8.5)  # Which is rounded up to 10.
    observations, _, _ = play(env, hands_off, seed=3)
    result, zone_ids = result_of(env.model), env.model.market.city.zone_ids

    def by_area(zones):
        return np.bincount([env.area_of_zone[zone_ids.index(z)] for z in zones], minlength=3)

    where = dict(rows(result, "arrival", "supplier", "origin"))
    free = dict.fromkeys(where, 0)
    trips = result.records.query("activity == 'occupied'")
    for trip in trips[trips["period"] <= 10].itertuples():  # Matched before minute 20.
        where[trip.supplier], free[trip.supplier] = trip.destination, trip.end_minute
    idle = by_area(where[driver] for driver in where if free[driver] <= 20)
    soon = by_area(where[driver] for driver in where if 20 < free[driver] < 30)
    asked = by_area(
        zone for minute, zone in rows(result, "quote", "minute", "origin") if 10 <= minute < 20
    )

    assert min(idle.sum(), soon.sum(), asked.sum()) > 0
    expected = [20 / 44, *idle / (12 / 3), *soon / (12 / 3), *asked / (60 * 10 / 44 / 3)]
    assert observations[2] == pytest.approx(expected)
    assert observations[[0, -1], 0].tolist() == [0, 1]


@pytest.mark.parametrize(
    ("policy", "action", "keys"),
    [
        ("sr+surge:slope=1+rebalance", "prices", {**TOPPED_UP, "days": 2}),
        ("sr", "prices", {"online": [0, 3, 0]}),  # Mostly, no menus are asked for.
        ("erm", "values", {}),
        ("msa:values=true,samples=2", "values", {}),
    ],
)
def test_as_policy_plays_the_day_that_stepping_does(policy, action, keys):
    env = small(policy=policy, action=action, **keys)
    play(env, jumpy, seed=5)
    steered = run(env.as_policy(jumpy), 5, **keys)

    assert steered.records.equals(result_of(env.model).records)
    assert not steered.records.equals(run(policy, 5, **keys).records)
    assert steered.indicators["policy"] == f"{policy}+jumpy"


def test_an_agent_is_compared_in_worker_processes_too():
    env = small()
    policies = ["sr+flat:multiplier=2", env.as_policy(lambda observation: np.ones(3))]
    runs = menumatch.compare("working-day", policies, replications=2, jobs=2, **SMALL).runs
    revenue = runs.pivot(index="seed", columns="policy", values="revenue")
    assert revenue["sr+agent"].tolist() == revenue["sr+flat:multiplier=2"].tolist()


def test_nothing_in_an_agent_s_policy_leads_to_the_truth():
    env = small()
    play(env, jumpy, seed=987654321)
    policy = env.as_policy(jumpy)
    model = MarketModel(policy, 987654321, scenario="working-day", **SMALL)
    model.step()

    assert leaks(env.model, policy) == leaks(model, model.platform.runner.policy) == []
    assert leaks(env.model, env), "the search can't find what it looks for"


class ReadsValues:
    uses_values = True

    def menus(self, view, rng):
        self.shift = view.value_shift
        return [[]] * len(view.suppliers)


def test_an_action_shifts_values_by_what_the_platform_keeps_of_a_trip():
    env = small(policy=ReadsValues, action="values", fee=8, fare_per_mile=0, fare_per_minute=0)
    env.reset(seed=0)
    env.step([1, -0.5, 0])
    expected = np.array([2, -1, 0])[env.area_of_zone]  # A quarter of the fare of 8.
    assert env.model.platform.runner.policy.shift.tolist() == expected.tolist()


def test_replacing_the_values_keeps_the_agent():
    values = DriverValues()
    policy = small(policy="erm", action="values").as_policy(jumpy).with_values(values)
    assert (policy.agent, policy.driver_values()) == (jumpy, values)


def test_the_reward_may_be_trips_or_a_function():
    figures = run("sr", 2).indicators
    _, trips, _ = play(small(reward="trips"), hands_off, seed=2)
    _, both, _ = play(
        small(reward=lambda step: step["revenue"] + step["rider_surplus"]), hands_off, 2
    )
    assert sum(trips) == figures["trips"]
    assert sum(both) == pytest.approx(figures["revenue"] + figures["rider_surplus"])


def test_a_day_without_a_seed_is_new_and_says_its_seed():
    env = small()
    env.reset(seed=1)
    (observation, info), (_, later_info) = env.reset(), env.reset()
    assert len({1, info["seed"], later_info["seed"]}) == 3
    assert env.reset(seed=info["seed"])[0].tolist() == observation.tolist()


def test_a_copy_goes_on_as_the_original_does():
    env = small()
    env.reset(seed=1)
    env.step([1, 0, -1])
    twin = copy.deepcopy(env)
    assert twin.step([0, 1, 0])[1:] == env.step([0, 1, 0])[1:]


@pytest.mark.parametrize("mode", ["sync", "async"])
def test_vector_environments_play_a_day_for_each_seed(mode):
    spawned = {"vector_kwargs": {"context": "spawn"}} if mode == "async" else {}
    envs = gymnasium.make_vec(ENV_ID, 2, vectorization_mode=mode, areas=3, **spawned, **SMALL)
    try:
        envs.reset(seed=10)
        steps = [envs.step(np.zeros((2, 3))) for _ in range(7)]  # The sixth starts the next day.
    finally:
        envs.close()
    revenue = sum(rewards for _, rewards, *_ in steps[:5])
    assert revenue == pytest.approx([run("sr", seed).indicators["revenue"] for seed in (10, 11)])
    assert [is_over.all() for _, _, is_over, *_ in steps] == [False] * 4 + [True, False, False]


@pytest.mark.parametrize(
    ("arguments", "fault"),
    [
        ({"action": "price"}, "'prices'"),
        ({"action": "values"}, "the policy 'sr' uses no drivers' values"),
        ({"action": "values", "policy": "msa"}, "the policy 'msa' uses no drivers' values"),
        ({"areas": 0}, "'areas' is 0"),
        ({"areas": 2.5}, "'areas' is 2.5"),
        ({"areas": 10_000}, "the city's 489 zones"),
        ({"step_minutes": 0}, "'step_minutes' is 0"),
        ({"step_minutes": "10"}, "'step_minutes' is '10'"),
        ({"reward": "profit"}, "revenue, trips"),
        ({"policy": "surge"}, "no method menus"),
        ({"onlin": 3}, "'online'"),
    ],
)
def test_a_faulty_argument_is_refused(arguments, fault):
    with pytest.raises(InputError, match=fault):
        small(**arguments)


def test_the_paper_s_market_is_refused():
    with pytest.raises(InputError, match="needs a working day"):
        MarketEnv("paper")


@pytest.mark.parametrize(
    ("action", "fault"),
    [([0, 0], r"shape \(2,\)"), ([0, np.nan, 0], "one is nan"), ("up", "not 'up'")],
)
def test_a_faulty_action_is_refused_and_the_day_goes_on(action, fault):
    env = small()
    env.reset(seed=0)
    with pytest.raises(InputError, match=f"each of the 3 areas.*{fault}"):
        env.step(action)
    assert env.step(np.zeros(3))[1] == play(small(), hands_off, seed=0)[1][0]
    with pytest.raises(InputError, match=rf"'sr\+agent', in period 1, is refused.*{fault}"):
        run(env.as_policy(lambda observation: action), 0)


def test_other_misuse_is_refused():
    env = small(reward=lambda step: None)
    with pytest.raises(InputError, match="Call reset"):
        env.step(np.zeros(3))
    env.reset(seed=0)
    with pytest.raises(InputError, match="is None: expected a number"):
        env.step(np.zeros(3))
    with pytest.raises(InputError, match="a city with 489 zones"):
        run(env.as_policy(hands_off), 0, city="built-in")


WITH_AND_WITHOUT = """
import sys
sys.modules["gymnasium"] = None
from menumatch import *
try:
    MarketEnv()
except InputError as error:
    print(error)

del sys.modules["gymnasium"], sys.modules["menumatch.env"]
import gymnasium
print(gymnasium.make("menumatch.env:menumatch/Market-v0").action_space.shape)
"""


def test_a_missing_extra_is_asked_for_and_make_needs_no_import_of_ours():
    command, root = [sys.executable, "-c", WITH_AND_WITHOUT], Path(__file__).parents[2]
    done = subprocess.run(command, cwd=root, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    advice, shape = done.stdout.splitlines()
    assert 'pip install ".[gymnasium]"' in advice
    assert shape == "(8,)"
