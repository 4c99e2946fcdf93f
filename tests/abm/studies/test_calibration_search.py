"""The search, on formulas whose best values are known."""

import zlib

import numpy as np
import pytest

from abm.studies.calibration.search import Search
from abm.studies.design.ranges import Range

ROWS = np.array([0.6, 0.8, 1.0, 1.3, 1.7])


def searched(formula, truth, *ranges, noise=0.005):
    """Each point has a noise of its own, as if the least change reshuffled the day."""
    tried = []

    def errors(points, days=0):
        tried.extend(points)
        seeds = ([days, zlib.crc32(repr(point).encode())] for point in points)
        observed = formula(*truth)
        luck = [np.random.default_rng(seed).normal(1, noise, len(observed)) for seed in seeds]
        return [formula(*point) * by / observed - 1 for point, by in zip(points, luck, strict=True)]

    search = Search(ranges, errors, lambda points: errors(points, days=1))
    search.run()
    return search, tried


def wait_and_acceptance(overhead, constant):
    return np.r_[overhead + 5 / ROWS, 1 / (1 + np.exp(0.1 * overhead - constant - 0.3 * ROWS))]


@pytest.mark.parametrize("truth", [(0.5, -1.2), (3.3, 0.4), (1.7, 1.5)])
def test_it_finds_two_values_through_noise_in_few_tries(truth):
    search, tried = searched(wait_and_acceptance, truth, Range(0, 4, False), Range(-2, 3, False))
    assert search.best == pytest.approx(truth, abs=0.06)
    assert (search.rival(0), search.rival(1)) == (None, None)
    assert len(tried) <= 22


@pytest.mark.parametrize(("truth", "span"), [(37, (10, 1000)), (1, (1, 2)), (3, (1, 3))])
def test_a_whole_key_is_found_exactly_and_only_tried_whole(truth, span):
    search, tried = searched(lambda online: ROWS / online, [truth], Range(*span, True), noise=0)
    assert search.best == (truth,)
    assert all(type(online) is int and span[0] <= online <= span[1] for (online,) in tried)


def test_a_truth_beyond_the_range_gives_its_end():
    search, _ = searched(wait_and_acceptance, (6, 0), Range(0, 4, False), Range(-2, 3, False))
    assert search.best[0] == 4


def test_only_a_key_without_effect_has_a_rival():
    span = Range(1, 4, False)
    search, _ = searched(lambda used, idle: used + ROWS, (2, 2), span, span)
    assert search.rival(0) is None
    assert abs(search.rival(1)[1] - search.best[1]) >= 0.45


def test_a_rival_is_never_the_answer_itself():
    span = Range(1, 4, False)
    for truth in (1.5, 2, 2.5, 3):
        search, _ = searched(lambda used, idle: used + ROWS, (truth, 2), span, span, noise=0.03)
        assert search.squares(search.rival(1)) > search.squares(search.best)


def test_two_keys_that_only_act_together_have_rivals_with_the_same_product():
    span = Range(1, 4, False)
    search, _ = searched(lambda one, other: one * other * ROWS, (2, 2.5), span, span)
    for key in (0, 1):
        assert np.prod(search.rival(key)) == pytest.approx(5, rel=0.02)
