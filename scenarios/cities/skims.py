"""Shortest paths between all zones."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from scenarios.cities.arrays import Floats, Ints
from scenarios.cities.network import Network

_CELLS = 1_000_000
"""Origins × nodes that are searched at once, which bounds the memory."""


def skim(network: Network, cost: Floats) -> Floats:
    """The least total cost from each zone to each other."""
    graph, _, ends = _graph(network, cost)
    table = np.empty((len(ends), len(ends)))
    for rows in _batches(len(ends), graph.shape[0]):
        table[rows] = dijkstra(graph, indices=network.zone_nodes[rows])[:, ends]
    np.fill_diagonal(table, 0.0)
    return table


def skim_with_miles(network: Network, cost: Floats) -> tuple[Floats, Floats]:
    """The least costs, and the lengths of the paths that have them."""
    graph, miles, ends = _graph(network, cost)
    nodes = graph.shape[0]
    table, along = np.empty((2, len(ends), len(ends)))
    for rows in _batches(len(ends), nodes):
        least, parent = dijkstra(graph, indices=network.zone_nodes[rows], return_predecessors=True)
        table[rows] = least[:, ends]
        along[rows] = _sum_to_root(parent, miles)[:, ends]
    along[np.isinf(table)] = np.inf
    np.fill_diagonal(table, 0.0)
    np.fill_diagonal(along, 0.0)
    return table, along


def _graph(network: Network, cost: Floats) -> tuple[csr_array, csr_array, Ints]:
    """Costs and miles as sparse graphs, and the node where a path to each zone ends."""
    # Links into a node that no path may cross lead to a copy of it, which has no way out.
    arrival = np.arange(len(network.through))
    closed = np.flatnonzero(~network.through)
    arrival[closed] = len(arrival) + np.arange(len(closed))
    size = len(arrival) + len(closed)
    tail, head = network.tail, arrival[network.head]
    # SciPy would add up parallel links. It keeps links of zero cost, as explicit zeros.
    order = np.lexsort((network.miles, cost, head, tail))
    best = order[np.unique((tail * size + head)[order], return_index=True)[1]]
    cells = (tail[best].astype(np.int32), head[best].astype(np.int32))
    costs = csr_array((cost[best], cells), shape=(size, size))
    miles = csr_array((network.miles[best], cells), shape=(size, size))
    return costs, miles, arrival[network.arrival_nodes]


def _batches(zones: int, nodes: int) -> Iterator[slice]:
    step = max(1, _CELLS // nodes)
    return (slice(start, start + step) for start in range(0, zones, step))


def _sum_to_root(parent: Ints, miles: csr_array) -> Floats:
    """Each node's miles up its tree of shortest paths, by doubling the reach of each step."""
    trees, nodes = parent.shape
    node = np.tile(np.arange(nodes, dtype=parent.dtype), trees)
    root = parent.ravel() < 0
    above = np.where(root, node, parent.ravel())
    total: Floats = np.where(root, 0.0, miles[above, node])
    jump = above + np.repeat(np.arange(trees) * nodes, nodes)
    while not root[jump].all():
        total += total[jump]
        jump = jump[jump]
    return total.reshape(trees, nodes)
