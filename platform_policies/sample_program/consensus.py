"""From the samples' votes to one set of menus."""

from typing import Literal

import numpy as np

from platform_policies.core.matching import best_b_matching
from platform_policies.core.pairs import Pairs
from platform_policies.core.parallel import Bools, Floats, Ints
from platform_policies.core.ranking import ranks_in_groups

Method = Literal["exact", "cbc", "greedy"]


def consensus(
    pairs: Pairs, votes: Ints, menu: int, overlap: int, method: Method, rng: np.random.Generator
) -> Bools:
    """Which of the pairs, all with at least one vote, to offer. Ties fall at random."""
    # All the tie-breaks of a solution add up to less than one vote.
    most_offers = max(1, min(len(votes), pairs.suppliers * menu))
    weight = votes + rng.random(len(votes)) / (2 * most_offers)
    if method == "greedy":
        top_for_supplier = _ranks_by_weight(pairs.supplier, weight) < menu
        top_for_request = _ranks_by_weight(pairs.request, weight) < overlap
        return top_for_supplier & top_for_request
    if method == "cbc":
        from platform_policies.sample_program.integer_program import CBC_LOCK, consensus_by_cbc

        with CBC_LOCK:
            return consensus_by_cbc(pairs, weight, menu, overlap)
    requests = int(pairs.request.max(initial=-1)) + 1
    return best_b_matching(pairs, weight, requests, menu, overlap).chosen


def _ranks_by_weight(group: Ints, weight: Floats) -> Ints:
    """Each pair's rank within its group, from 0 for the heaviest."""
    order = np.lexsort((-weight, group))
    ranks = np.empty(len(order), np.int64)
    ranks[order] = ranks_in_groups(group[order])
    return ranks
