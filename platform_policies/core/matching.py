"""Maximum-weight matchings: dense by SciPy, and sparse with capacities by shortest paths."""

import heapq
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from menumatch_jit import compiled, subroutine
from platform_policies.core.pairs import Pairs
from platform_policies.core.parallel import Bools, Floats, Ints

UNMATCHED = -1
_LEAST_WEIGHT = 1e-12
"""As a share of the highest reward: enough to survive rounding, and too little to matter."""


def best_matching(weights: Floats) -> Ints:
    """Each row's column, or `UNMATCHED`. A weight of 0 stands for no pair."""
    rows, columns = linear_sum_assignment(weights, maximize=True)
    return _real_matches(weights, rows, columns)


@compiled
def _real_matches(weights: Floats, rows: Ints, columns: Ints) -> Ints:
    match = np.full(len(weights), UNMATCHED)
    for pair in range(len(rows)):
        if weights[rows[pair], columns[pair]] > 0:
            match[rows[pair]] = columns[pair]
    return match


@compiled
def weight_of(weights: Floats, match: Ints) -> float:
    total = 0.0
    for row in range(len(match)):
        if match[row] != UNMATCHED:
            total += weights[row, match[row]]
    return total


def worth_matching(reward: Floats) -> Floats:
    """Rewards as weights: an eligible pair that earns nothing is still better than no match."""
    floor = _LEAST_WEIGHT * max(1.0, float(reward.max(initial=0)))
    return np.where(reward >= 0, np.maximum(reward, floor), 0)


class BMatching(NamedTuple):
    """Which pairs are chosen, and the prices that prove the choice the best.

    The prices are optimal dual values: no pair left out weighs more than its two prices.
    """

    chosen: Bools
    supplier_price: Floats
    request_price: Floats


class _Holdings(NamedTuple):
    """The chosen pairs, with each request's in a run of slots."""

    chosen: Bools
    """Per pair."""
    slots: Ints
    first_slot: Ints
    """Per request."""
    taken: Ints
    """Per request: how many of its slots hold a pair."""


def best_b_matching(
    pairs: Pairs, weight: Floats, requests: int, menu: int = 1, overlap: int | Ints = 1
) -> BMatching:
    """The heaviest set of pairs with at most `menu` per supplier and `overlap` per request.

    SciPy's sparse matching has neither capacities nor dual values, and must match every row.
    """
    capacity = np.minimum(np.bincount(pairs.request, minlength=requests), overlap)
    first_slot = np.append(0, np.cumsum(capacity))
    holdings = _Holdings(
        chosen=np.zeros(len(weight), bool),
        slots=np.empty(first_slot[-1], np.int64),
        first_slot=first_slot,
        taken=np.zeros(requests, np.int64),
    )
    price = np.zeros(pairs.suppliers + requests)
    _successive_paths(pairs, weight, menu, holdings, price)
    return BMatching(holdings.chosen, price[: pairs.suppliers], price[pairs.suppliers :])


@compiled
def _successive_paths(
    pairs: Pairs, weight: Floats, menu: int, holdings: _Holdings, price: Floats
) -> None:
    """Give each supplier in turn their best alternating paths, found by Dijkstra's method.

    Nodes are the suppliers, then the requests. A path goes from a supplier to a request by a pair
    that isn't chosen, and back by one that is. It ends at a request with a free slot, or at a
    supplier who gives up a pair, which costs their price. `holdings` and `price` start empty, and
    are changed in place.
    """
    first_pair, supplier_of, request_of = pairs
    chosen, slots, first_slot, taken = holdings
    suppliers, nodes = len(first_pair) - 1, len(price)
    distance = np.full(nodes, np.inf)
    reached_by = np.empty(nodes, np.int64)
    reached_nodes = np.empty(nodes, np.int64)
    for root in range(suppliers):
        for pair in range(first_pair[root], first_pair[root + 1]):
            price[root] = max(price[root], weight[pair] - price[suppliers + request_of[pair]])
        for _ in range(menu):
            if price[root] <= 0:
                break
            shortest, last_node = price[root], root  # The empty path: the root gets no more.
            distance[root], reached_nodes[0], reached = 0.0, root, 1
            heap = [(0.0, root)]
            while heap and heap[0][0] < shortest:
                so_far, node = heapq.heappop(heap)
                if so_far > distance[node]:
                    continue
                from_supplier = node < suppliers
                start = first_pair[node] if from_supplier else first_slot[node - suppliers]
                stop = first_pair[node + 1] if from_supplier else first_slot[node - suppliers + 1]
                for edge in range(start, stop):
                    pair = edge if from_supplier else slots[edge]
                    if from_supplier and chosen[pair]:
                        continue
                    neighbour = suppliers + request_of[pair] if from_supplier else supplier_of[pair]
                    slack = price[node] + price[neighbour] - weight[pair]
                    length = so_far + max(slack if from_supplier else -slack, 0.0)
                    if length >= shortest or length >= distance[neighbour]:
                        continue
                    if distance[neighbour] == np.inf:
                        reached_nodes[reached] = neighbour
                        reached += 1
                    distance[neighbour], reached_by[neighbour] = length, pair
                    if from_supplier:
                        request = request_of[pair]
                        if first_slot[request] + taken[request] < first_slot[request + 1]:
                            shortest, last_node = length, neighbour
                            continue
                    elif length + price[neighbour] < shortest:
                        shortest, last_node = length + price[neighbour], neighbour
                    heapq.heappush(heap, (length, neighbour))

            _move_prices(price, distance, reached_nodes[:reached], shortest, suppliers)
            if last_node == root:
                break
            _flip_path(pairs, holdings, reached_by, root, last_node)


@subroutine
def _move_prices(
    price: Floats, distance: Floats, reached_nodes: Ints, shortest: float, suppliers: int
) -> None:
    """Take the slack out of the shortest path's pairs, and forget the distances."""
    for node in reached_nodes:
        shift = max(shortest - distance[node], 0.0)
        price[node] = max(price[node] - shift, 0.0) if node < suppliers else price[node] + shift
        distance[node] = np.inf


@subroutine
def _flip_path(pairs: Pairs, holdings: _Holdings, reached_by: Ints, root: int, node: int) -> None:
    """Choose or drop each pair along the path from `node` back to `root`."""
    chosen, slots, first_slot, taken = holdings
    suppliers = len(pairs.first) - 1
    while node != root:
        pair = reached_by[node]
        request = pairs.request[pair]
        chosen[pair] = node >= suppliers
        if chosen[pair]:
            slots[first_slot[request] + taken[request]] = pair
            taken[request] += 1
            node = pairs.supplier[pair]
        else:
            slot = first_slot[request]
            while slots[slot] != pair:
                slot += 1
            taken[request] -= 1
            slots[slot] = slots[first_slot[request] + taken[request]]
            node = suppliers + request
