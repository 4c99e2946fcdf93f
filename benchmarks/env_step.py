"""What stepping `MarketEnv` through a day costs, beside the same day in `run`.

    python benchmarks/env_step.py

The target is at most 10% more. The two take turns, and are timed by the processor's clock.
"""

import statistics
import time
from collections.abc import Callable
from functools import partial

import numpy as np

import menumatch

REPEATS = 7
CASES = [("sr", "prices"), ("sr+surge", "prices"), ("erm", "values")]


def play(env: menumatch.MarketEnv) -> None:
    env.reset(seed=0)
    is_over = False
    while not is_over:
        _, _, is_over, _, _ = env.step(np.zeros(env.action_space.shape))


def seconds(task: Callable[[], object]) -> float:
    started = time.process_time()
    task()
    return time.process_time() - started


if __name__ == "__main__":
    for policy, action in CASES:
        stepping = partial(play, menumatch.MarketEnv("working-day", action, policy))
        running = partial(menumatch.run, "working-day", policy, seed=0)
        running()  # It loads the compiled loops.
        pairs = [(seconds(stepping), seconds(running)) for _ in range(REPEATS)]
        stepped, ran = map(statistics.median, zip(*pairs, strict=True))
        more = statistics.median(100 * (in_env / in_run - 1) for in_env, in_run in pairs)
        print(f"{policy}, {action}: {stepped:.2f} s in steps, {ran:.2f} s in run, {more:+.1f}%")
