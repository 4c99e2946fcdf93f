"""Keeping the best few of many items, and ranking items within groups."""

import numpy as np

from menumatch_jit import subroutine
from platform_policies.core.parallel import Floats, Ints


@subroutine
def insert_ranked(items: Ints, scores: Floats, count: int, item: int, score: float) -> int:
    """Put an item in a list of `count`, highest score first, and return the list's new length.

    A full list drops its last, so the caller first checks that the item beats that one. Of equal
    scores, the one that came first stays ahead.
    """
    count = min(count + 1, len(items))
    rank = count - 1
    while rank > 0 and scores[rank - 1] < score:
        items[rank] = items[rank - 1]
        scores[rank] = scores[rank - 1]
        rank -= 1
    items[rank] = item
    scores[rank] = score
    return count


def ranks_in_groups(sorted_groups: Ints) -> Ints:
    """For each item, how many before it are in the same group."""
    return np.arange(len(sorted_groups)) - np.searchsorted(sorted_groups, sorted_groups)
