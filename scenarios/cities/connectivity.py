"""Which nodes are joined to the main part of a network, where some nodes can't be crossed."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from scenarios.cities.arrays import Flags, Floats, Ints

_STEP = 1e-8
"""The cost of a link that crosses no closed node. The longest path stays far below 1."""


def joined(tail: Ints, head: Ints, through: Flags) -> tuple[Flags, Flags]:
    """For each node, whether a path leads from it to the main part, and whether one leads back.

    Args:
        tail: Each link's first node.
        head: Each link's last node.
        through: For each node, whether a path may run through it.
    """
    hub = _main_node(tail, head, through)
    on_way_out, _ = _crossings(head, tail, through, hub)
    on_way_in, _ = _crossings(tail, head, through, hub)
    return on_way_out < 1, on_way_in < 1


def needed_junctions(tail: Ints, head: Ints, through: Flags, starts: Ints, ends: Ints) -> Flags:
    """The closed nodes that lie on the only way out of one of `starts`, or into one of `ends`."""
    hub, needed = _main_node(tail, head, through), np.zeros(len(through), dtype=bool)
    # The way out of a node is the way to it from the hub, with every link turned round.
    for first, last, nodes in ((head, tail, starts), (tail, head, ends)):
        count, before = _crossings(first, last, through, hub)
        for node in nodes[np.isfinite(count[nodes]) & (count[nodes] >= 1)]:
            while (node := before[node]) >= 0:
                needed[node] = not through[node]
    return needed


def _main_node(tail: Ints, head: Ints, through: Flags) -> int:
    """A node of the busiest set of nodes that can all reach each other."""
    inner, size = through[tail] & through[head], len(through)
    graph = csr_array((np.ones(inner.sum()), (tail[inner], head[inner])), (size, size))
    part = connected_components(graph, connection="strong")[1]
    links = np.bincount(part[np.concatenate([tail, head])], minlength=size)
    nodes = np.bincount(part)
    # An open node, in the part with the most nodes, or on a tie with the most links.
    return int(np.lexsort((-links[part], -nodes[part], ~through))[0])


def _crossings(tail: Ints, head: Ints, through: Flags, hub: int) -> tuple[Floats, Ints]:
    """The fewest closed nodes on a path from the hub to each node, and the node before it."""
    size = len(through)
    # SciPy would add up parallel links.
    tail, head = np.divmod(np.unique(tail * size + head), size)
    cells = (tail.astype(np.int32), head.astype(np.int32))
    graph = csr_array((np.where(through[tail], _STEP, 1.0), cells), (size, size))
    count, before = dijkstra(graph, indices=hub, return_predecessors=True)
    return count, before
