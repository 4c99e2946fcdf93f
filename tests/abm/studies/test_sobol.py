"""The design and the estimators, on functions whose Sobol indices are known."""

import numpy as np
import pytest
from scipy import stats

from abm.studies.design.ranges import Range, saltelli_design
from abm.studies.statistics.sobol import luck_share, sobol_indices

# Ishigami and Homma (1990), with a = 7 and b = 0.1: the variances of x1, x2, and x1 with x3.
PARTS = np.array([(1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * np.pi**8 * 8 / 225])
FIRST_ORDER = np.array([PARTS[0], PARTS[1], 0]) / PARTS.sum()
TOTAL = np.array([PARTS[0] + PARTS[2], PARTS[1], PARTS[2]]) / PARTS.sum()


def ishigami(points, seed=0):
    x1, x2, x3 = (2 * np.pi * saltelli_design(3, points, seed) - np.pi).T
    return np.sin(x1) + 7 * np.sin(x2) ** 2 + 0.1 * x3**4 * np.sin(x1)


@pytest.mark.parametrize(("points", "offset"), [(2048, 0), (3000, 1e6)])
def test_the_indices_of_the_ishigami_function(points, offset):
    found = sobol_indices(ishigami(points) + offset, 3)
    assert found.first_order == pytest.approx(FIRST_ORDER, abs=0.02)
    assert found.total == pytest.approx(TOTAL, abs=0.02)


def test_the_estimates_equal_scipy_s():
    outcomes = ishigami(64)
    rows = outcomes.reshape(64, 5).T.copy()
    # SciPy wants two outputs or more to keep its axes.
    first, second, mixed = (np.stack([part, part], -2) for part in (rows[0], rows[1], rows[2:]))
    theirs = stats.sobol_indices(func={"f_A": first, "f_B": second, "f_AB": mixed}, n=64)
    ours = sobol_indices(outcomes, 3)
    assert ours.first_order == pytest.approx(theirs.first_order[0])
    assert ours.total == pytest.approx(theirs.total_order[0])


def test_the_intervals_cover_the_truth_and_narrow_with_more_points():
    found = [sobol_indices(ishigami(128, seed), 3) for seed in range(40)]
    for name, truth in (("first_order", FIRST_ORDER), ("total", TOTAL)):
        low, high = (
            np.array([getattr(o, f"{name}_{end}") for o in found]) for end in ("low", "high")
        )
        assert ((low <= truth) & (truth <= high)).mean() >= 0.93
    more = sobol_indices(ishigami(2048), 3)
    assert (more.total_high - more.total_low < (high - low).mean(axis=0) / 3).all()


def test_a_point_with_a_missing_run_is_left_out_whole():
    outcomes = ishigami(32)
    holed = np.where(np.arange(len(outcomes)) == 3, np.nan, outcomes)
    found = sobol_indices(holed, 3)
    assert found.points == 31
    assert found.total == pytest.approx(sobol_indices(outcomes[5:], 3).total)


def test_a_constant_has_no_indices():
    assert sobol_indices(np.full(20, 0.1), 3) is None


def test_luck_is_the_variance_that_more_seeds_would_remove():
    rng = np.random.default_rng(0)
    settings, days = rng.normal(size=(4000, 1)), 50 * rng.normal(size=4)
    noise = 2 * rng.normal(size=(4000, 4))  # A variance of 1 in a mean of four, as the settings'.
    assert luck_share(settings + days + noise) == pytest.approx(0.5, abs=0.03)
    assert luck_share(settings) is None


def test_whole_numbers_are_equally_likely_with_both_ends():
    values = Range(1, 4, whole=True).at(saltelli_design(1, 64, 0)[::3, 0])
    assert np.bincount(values).tolist() == [0, 16, 16, 16, 16]
