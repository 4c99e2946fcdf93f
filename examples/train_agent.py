"""Train a small agent to set prices, with NumPy alone, and compare it with the built-in parts:

    python examples/train_agent.py

The agent is linear, and learns by random search: it tries weights on either side of its own, on
the same day, and moves towards the side that did better. Any higher fare earns more revenue, so
the goal also counts each trip as worth something to the platform.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from scipy import stats

import menumatch

DAY = Path(__file__).parent / "what_ifs" / "rush_hour" / "day.toml"
TRIP_VALUE = 5.0
FIRST_TRAINING_SEED = 1000
"""The agent is judged on the seeds from 0."""
BASELINES = [
    "sr",
    *(f"sr+flat:multiplier={multiplier}" for multiplier in (1.1, 1.2, 1.3)),
    "sr+surge",
    "sr+surge:radius=20,threshold=0,cap=3",
]
EXPLORATION = 0.1
"""The deviation of the weights that are tried."""
STEP_SIZE = 0.15
"""Of the first round. It falls to 0, so that the weights settle."""
FEATURES = 7


def goal(figures):
    return figures["revenue"] + TRIP_VALUE * figures["trips"]


@cache
def environment():
    return menumatch.MarketEnv(DAY, action="prices", policy="sr", areas=4, reward=goal)


def act(weights, observation):
    """All areas share the weights: of the town's three counts, and of how far theirs differ."""
    counts = np.log1p(observation[1:].reshape(3, -1))  # Idle, soon free, and requests.
    of_town = counts.mean(axis=1)
    constant, for_town, for_area = weights[0], weights[1:4], weights[4:]
    return np.tanh(constant + for_town @ (of_town - 0.5) + for_area @ (counts - of_town[:, None]))


def play(weights, seed):
    """The sum of a day's rewards."""
    env, total, is_over = environment(), 0.0, False
    observation, _ = env.reset(seed=seed)
    while not is_over:
        observation, reward, is_over, _, _ = env.step(act(weights, observation))
        total += reward
    return total


def train(rounds, trials, play_all=map):
    """Each trial plays one new day twice, so that the day's luck cancels out."""
    rng, weights = np.random.default_rng(0), np.zeros(FEATURES)
    for done in range(rounds):
        directions = rng.normal(size=(trials, FEATURES))
        tried = [*(weights + EXPLORATION * directions), *(weights - EXPLORATION * directions)]
        seeds = [FIRST_TRAINING_SEED + done * trials + trial for trial in range(trials)]
        ahead, behind = np.reshape([*play_all(play, tried, 2 * seeds)], (2, trials))
        gains = ahead - behind
        slope = gains @ directions / trials / (np.sqrt(np.mean(gains**2)) or 1)
        weights = weights + STEP_SIZE * (1 - done / rounds) * slope
        print(f"Round {done + 1} of {rounds}: {np.mean([ahead, behind]):,.0f}", flush=True)
    return weights


def judge(weights, days, jobs=1, baselines=BASELINES):
    """Each policy's means on fresh days, and the agent's lead in the goal, with a 95% margin."""
    agent = environment().as_policy(partial(act, weights), name="agent")
    runs = menumatch.compare(DAY, [*baselines, agent], replications=days, jobs=jobs).runs
    runs = runs.assign(goal=goal(runs))
    shown = ["goal", "revenue", "trips", "total_wait_minutes", "rider_surplus"]
    table = runs.groupby("policy", sort=False)[shown].mean()
    by_day = runs.pivot(index="seed", columns="policy", values="goal")
    leads = by_day.rsub(by_day["agent"], axis=0)
    return table.assign(lead=leads.mean(), margin=stats.t.ppf(0.975, days - 1) * leads.sem())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Train an agent to set prices, and judge it.")
    parser.add_argument("--rounds", type=int, default=25)
    parser.add_argument("--trials", type=int, default=8, help="pairs of days in a round")
    parser.add_argument("--days", type=int, default=20, help="to judge it on")
    parser.add_argument("--jobs", type=int, default=2, help="processes")
    options = parser.parse_args()
    with ProcessPoolExecutor(options.jobs, get_context("spawn")) as workers:
        learned = train(options.rounds, options.trials, workers.map)
    print("Weights:", learned.round(2))
    print(judge(learned, options.days, options.jobs).round(1).to_string())
