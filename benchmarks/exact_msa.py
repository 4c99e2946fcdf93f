"""The exact fast path against bare assignment problems and against CBC.

python benchmarks/exact_msa.py [CITY]
"""

from functools import partial
from statistics import mean

import numpy as np
from scipy.optimize import linear_sum_assignment
from timing import city, side_by_side

import menumatch
from abm import MarketModel
from abm.plugins.policy_spec import resolve_policy
from platform_policies import MarketView, solve_sample
from platform_policies.view import Guess


def one_period(size: int, seed: int) -> MarketView:
    keys = {"suppliers": size, "requests": size, "periods": 1}
    model = MarketModel("cr", seed, city=city(), bound=False, **keys)
    model.step()
    return model.platform.view


def bare_assignment(view: MarketView, guess: Guess) -> partial[object]:
    acceptable = np.where(guess.utility >= guess.threshold[:, None], view.rewards(), 0)
    return partial(linear_sum_assignment, acceptable, maximize=True)


def one_sample() -> None:
    rng = np.random.default_rng(0)
    seconds_by_seed = []
    for seed in range(5):
        view = one_period(100, seed)
        guess = view.sample(rng)
        solve = partial(solve_sample, view.rewards(), guess.utility, guess.threshold, rng=rng)
        assignment, auto = side_by_side(bare_assignment(view, guess), solve, repeats=200)
        (cbc,) = side_by_side(partial(solve, solver="cbc"), repeats=1)
        seconds_by_seed.append([assignment, auto, cbc])
    assignment, auto, cbc = np.mean(seconds_by_seed, axis=0)
    print(
        f"solve_sample at 100 x 100: {1000 * auto:.2f} ms. That is {auto / assignment:.2f} times "
        f"the bare assignment (target: at most 3), and {cbc / auto:,.0f} times as fast as CBC's "
        f"{cbc:.1f} s (target: at least 500)."
    )


def one_day() -> None:
    def seconds(policy: str, seed: int = 0) -> float:
        day = menumatch.run(policy=policy, seed=seed, city=city(), bound=False)
        return float(day.indicators["simulation_seconds"])

    usual = mean(seconds("msa", seed) for seed in range(20))
    # Taking turns, period by period, lets a busy spell slow both alike.
    with_cbc = MarketModel("msa:solver=cbc", 0, city=city(), bound=False)
    turns = []
    while with_cbc.running:
        with_cbc.step()
        turns += [seconds("msa") for _ in range(5)]
    cbc, same_day = with_cbc.simulation_seconds, mean(turns)
    print(
        f"A default msa day: {1000 * usual:.0f} ms over 20 days (aim: 50). The first is "
        f"{cbc / same_day:,.0f} times as fast as with CBC, {cbc:.0f} s (target: at least 100)."
    )


def large_period() -> None:
    view, policy = one_period(1000, 0), resolve_policy("msa").make()
    rngs = np.random.default_rng(0).spawn(policy.samples)
    problems = [bare_assignment(view, view.sample(rng, policy.menu)) for rng in rngs]
    assignments, msa = side_by_side(
        lambda: [problem() for problem in problems],
        lambda: policy.menus(view, np.random.default_rng(0)),
        repeats=3,
    )
    print(
        f"msa at 1,000 x 1,000: {msa:.2f} s, {msa / assignments:.2f} times its 20 bare assignment "
        f"problems (target: at most 1). Unproven samples: {policy.unproven_samples}."
    )


if __name__ == "__main__":
    one_sample()
    one_day()
    large_period()
