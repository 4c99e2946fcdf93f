import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from platform_policies import PolicyError, solve_sample
from platform_policies.sample_program import integer_program
from platform_policies.sample_program.program import NextPeriod, Program
from platform_policies.sample_program.solve import solve
from tests.platform_policies.markets import all_menus, answers_to, best_revenue

PROTOCOLS = st.sampled_from(["top-choice", "willingness"])


@st.composite
def samples(draw, shapes):
    """With ties, pairs that can't be offered, and suppliers who accept all or nothing."""
    shape = draw(st.sampled_from(shapes))
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    reward, utility = rng.uniform(0, 10, shape), rng.normal(size=shape)
    if draw(st.booleans()):
        reward, utility = reward // 3, utility.round()
    reward[rng.random(shape) < draw(st.sampled_from([0, 0, 0.3]))] = -np.inf
    threshold = rng.choice([-np.inf, -1, 0, 0.5, np.inf], shape[0])
    return reward, utility, threshold, draw(st.integers(1, 5)), draw(st.integers(1, 4))


def worth(menus, reward, utility, threshold, menu, protocol):
    picks = answers_to(menus, utility, threshold, protocol == "willingness")
    dummies = menu * len(menus) - sum(map(len, menus))
    return best_revenue(reward, picks) - (reward.max(initial=0) + 1) * dummies


def check_menus(solution, reward, utility, threshold, menu, overlap, protocol):
    """The menus keep the caps, and really earn the objective when suppliers answer them."""
    assert solution.proven
    assert solution.menus.sum(axis=1).max() <= menu
    assert solution.menus.sum(axis=0).max() <= overlap
    assert (reward[solution.menus] >= 0).all()
    menus = [np.flatnonzero(row).tolist() for row in solution.menus]
    earned = worth(menus, reward, utility, threshold, menu, protocol)
    assert earned == pytest.approx(solution.objective)


@settings(max_examples=200)
@given(samples([(1, 1), (1, 5), (5, 1), (2, 2), (2, 4), (4, 2), (3, 3)]), PROTOCOLS)
def test_both_solvers_equal_brute_force(sample, protocol):
    reward, utility, threshold, menu, overlap = sample
    best = max(
        worth(menus, reward, utility, threshold, menu, protocol)
        for menus in all_menus(reward, menu, overlap)
    )
    for solver in ("auto", "cbc"):
        solution = solve_sample(*sample, solver, protocol=protocol)
        assert solution.objective == pytest.approx(best)
        check_menus(solution, *sample, protocol)


@settings(max_examples=100)
@given(samples([(5, 5), (7, 7), (3, 14), (12, 3), (6, 9), (9, 5)]), PROTOCOLS)
def test_auto_equals_cbc(sample, protocol):
    solution = solve_sample(*sample, "auto", protocol=protocol)
    exact = solve_sample(*sample, "cbc", protocol=protocol)
    assert solution.objective == pytest.approx(exact.objective)
    check_menus(solution, *sample, protocol)


def best_over_two_periods(program):
    """Next period's menus needn't be full, so any acceptable pair that is there can match."""
    reward, utility, threshold = program.reward, program.utility, program.threshold
    (suppliers, requests), later = program.now, program.next_period
    best = -np.inf
    for menus in all_menus(reward[:suppliers, :requests], program.menu, program.overlap):
        picks = answers_to(menus, utility, threshold, program.willingness)
        options = [
            [*picked, *np.flatnonzero(stays & later.requests & (rewards >= 0) & (utilities >= bar))]
            for picked, stays, rewards, utilities, bar in itertools.zip_longest(
                picks, later.suppliers, reward, utility, threshold, fillvalue=[]
            )
        ]
        dummies = program.menu * suppliers - sum(map(len, menus))
        best = max(best, best_revenue(reward, options) - (reward.max(initial=0) + 1) * dummies)
    return best


@given(samples([(3, 3), (4, 3), (3, 4)]), st.booleans(), st.integers(0, 1000))
def test_a_forecast_equals_brute_force_with_both_solvers(sample, willingness, seed):
    rng, shape = np.random.default_rng(seed), sample[0].shape
    now = [int(rng.integers(1, 4)) for _ in shape]
    there = [
        (rng.random(size) < 0.5) | (np.arange(size) >= old)
        for size, old in zip(shape, now, strict=True)
    ]
    program = Program(*sample, willingness, NextPeriod(*now, *there))
    best = best_over_two_periods(program)
    for solver in ("auto", "cbc"):
        solution = solve(program, solver, rng)
        assert solution.menus.shape == tuple(now)
        assert solution.proven
        assert solution.objective == pytest.approx(best)


def test_a_full_menu_costs_the_better_match():
    """Both requests must be shown, and the supplier prefers the one that earns 1 to that of 9."""
    solution = solve_sample([[9, 1]], [[0, 5]], [-1], menu=2)
    assert solution.menus.tolist() == [[True, True]]
    assert solution.objective == 1
    assert solve_sample([[9, 1]], [[0, 5]], [-1], menu=1).objective == 9
    assert solve_sample([[9, 1]], [[0, 5]], [-1], menu=3).objective == 1 - 10


@pytest.mark.parametrize("solver", ["auto", "cbc"])
def test_filler_is_fresh_each_time(solver):
    rng, nothing = np.random.default_rng(0), np.zeros((4, 8))
    menus = [
        solve_sample(nothing + 1, nothing, [1] * 4, 2, 2, solver, rng).menus for _ in range(150)
    ]
    assert np.mean(menus, axis=0) == pytest.approx(2 / 8, abs=0.14)


def test_only_cbc_goes_through_python_mip(monkeypatch):
    calls, real = [], integer_program.solve_by_cbc
    monkeypatch.setattr(integer_program, "solve_by_cbc", lambda *a: calls.append(1) or real(*a))
    reward, utility = np.random.default_rng(0).random((2, 12, 12))
    solve_sample(reward, utility, np.full(12, 0.7))
    assert not calls
    solve_sample(reward, utility, np.full(12, 0.7), solver="cbc")
    assert calls


@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (3, 0)])
@pytest.mark.parametrize("solver", ["auto", "cbc"])
def test_an_empty_market_has_only_dummies(shape, solver):
    solution = solve_sample(np.ones(shape), np.ones(shape), np.zeros(shape[0]), solver=solver)
    assert (solution.menus.shape, solution.proven) == (shape, True)
    assert solution.objective == -3 * shape[0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"utility": [[1]]}, "shapes"),
        ({"threshold": [np.nan]}, "NaN"),
        ({"menu": 0}, "above 0"),
        ({"solver": "gurobi"}, "Unknown solver"),
        ({"protocol": "auction"}, "Unknown protocol"),
    ],
)
def test_bad_arguments_are_named(change, message):
    with pytest.raises(PolicyError, match=message):
        solve_sample(**{"reward": [[1, 2]], "utility": [[1, 2]], "threshold": [0], **change})
