"""What a step of `MarketEnv` costs, beside the same periods of a model as `run` plays it.

    python benchmarks/env_step.py

The target is at most 10% more. The two take turns at every step, so that a busy spell slows both
alike, and are timed by the processor's clock.
"""

import gc
import time

import numpy as np

import menumatch
from abm import MarketModel

DAYS = 2
CASES = [("sr", "prices"), ("sr+surge", "prices"), ("erm", "values")]


def seconds_of_a_day(env: menumatch.MarketEnv, policy: str, seed: int) -> tuple[float, float]:
    """In the environment's steps, and in the plain model's periods."""
    env.reset(seed=seed)
    model = MarketModel(policy, seed, scenario="working-day", _each_period=False)
    action, in_steps, in_periods = np.zeros(env.action_space.shape), 0.0, 0.0
    gc.collect()
    gc.disable()  # One pause would outweigh the difference, on whichever side it fell.
    while model.running:
        started = time.process_time()
        env.step(action)
        between = time.process_time()
        # Between steps, the environment has begun its next period.
        while model.running and model.period < env.model.period - env.model.running:
            model.step()
        in_steps += between - started
        in_periods += time.process_time() - between
    gc.enable()
    return in_steps, in_periods


if __name__ == "__main__":
    for policy, action in CASES:
        env = menumatch.MarketEnv("working-day", action, policy)
        menumatch.run("working-day", policy)  # Whatever a process does once is then done.
        stepped, ran = np.mean([seconds_of_a_day(env, policy, day) for day in range(DAYS)], axis=0)
        more = 100 * (stepped / ran - 1)
        print(f"{policy}, {action}: a day takes {stepped:.2f} s against {ran:.2f} s, {more:+.1f}%")
