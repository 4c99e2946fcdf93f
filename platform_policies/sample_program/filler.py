"""Filling menus around a matching, at random and as far as the caps allow: a maximum flow.

*Filler* is the offers that aren't meant to be picked. The paper's program wants full menus, so it
adds them wherever they don't lure a supplier away from their match.
"""

from typing import NamedTuple

import numpy as np

from menumatch_jit import compiled, subroutine
from platform_policies.core.matching import UNMATCHED
from platform_policies.core.parallel import Bools, Floats, Ints

_NONE = -1
_STRETCH, _SHIFT = 7919.0, 0.6180339887498949
"""A prime and the golden ratio. They make another uniform number out of one that is used up."""


class _Filling(NamedTuple):
    """The menus so far, and what may be added to them."""

    menus: Bools
    """Suppliers × requests."""
    reward: Floats
    utility: Floats
    match: Ints
    keeps_match_first: bool


class _Room(NamedTuple):
    """How far the caps are used up."""

    menu_size: Ints
    """Per supplier."""
    shown: Ints
    """Per request: how many menus it is on."""
    menu: int
    overlap: int


class _Paths(NamedTuple):
    """Room for a breadth-first search from one supplier."""

    taker: Ints
    """Per request: the supplier who would add it."""
    gives_up: Ints
    """Per supplier: the request that they would leave to its taker."""
    reached: Bools
    """Per supplier."""
    queue: Ints


@compiled
def fill_menus(
    reward: Floats,
    utility: Floats,
    match: Ints,
    requests: int,
    menu: int,
    overlap: int,
    keeps_match_first: bool,
    draws: Floats,
) -> tuple[Bools, int]:
    """Menus that hold `match` and the most filler, and their number of offers.

    With `keeps_match_first`, a matched supplier gets only requests that they rank below their
    match. `draws` has a row of uniform numbers for each supplier: the first is for their turn, and
    then there is one for each position of a full menu.
    """
    suppliers = len(match)
    menus = np.zeros((suppliers, requests), np.bool_)
    filling = _Filling(menus, reward, utility, match, keeps_match_first)
    room = _Room(
        menu_size=np.zeros(suppliers, np.int64),
        shown=np.zeros(requests, np.int64),
        menu=min(menu, requests),
        overlap=overlap,
    )
    for supplier in range(suppliers):
        if match[supplier] != UNMATCHED:
            menus[supplier, match[supplier]] = True
            room.menu_size[supplier] += 1
            room.shown[match[supplier]] += 1

    order = np.arange(suppliers)
    for last in range(1, suppliers):  # The shuffle of Fisher and Yates.
        other = int(draws[last, 0] * (last + 1))
        order[last], order[other] = order[other], order[last]

    deck = np.flatnonzero(room.shown < overlap)
    left_in_deck = _deal(filling, room, order, deck, draws)
    paths = _Paths(
        taker=np.full(requests, _NONE),
        gives_up=np.full(suppliers, _NONE),
        reached=np.zeros(suppliers, np.bool_),
        queue=np.empty(suppliers, np.int64),
    )
    return menus, _add_by_swaps(filling, room, order, deck[:left_in_deck], draws, paths)


@subroutine
def _may_add(filling: _Filling, supplier: int, request: int) -> bool:
    if filling.menus[supplier, request] or not filling.reward[supplier, request] >= 0:
        return False
    match = filling.match[supplier]
    if not filling.keeps_match_first or match == UNMATCHED:
        return True
    utility, match_utility = filling.utility[supplier, request], filling.utility[supplier, match]
    # Of two equal utilities, the earlier request ranks higher.
    ranks_lower: bool = utility < match_utility or (utility == match_utility and request > match)
    return ranks_lower


@subroutine
def _deal(filling: _Filling, room: _Room, order: Ints, deck: Ints, draws: Floats) -> int:
    """Deal one request at a time to each supplier in turn, from the `deck` of those with room.

    Returns how many still have room. They are left at the start of the deck.
    """
    left = len(deck)
    for turn in range(1, draws.shape[1]):
        for supplier in order:
            if room.menu_size[supplier] >= turn:
                continue
            draw = draws[supplier, turn]
            for tried in range(left):
                # Moving each miss aside keeps the draw uniform among the requests that fit.
                card = tried + int(draw * (left - tried))
                draw = (draw * _STRETCH + _SHIFT) % 1.0
                request = deck[card]
                deck[card], deck[tried] = deck[tried], request
                if _may_add(filling, supplier, request):
                    filling.menus[supplier, request] = True
                    room.menu_size[supplier] += 1
                    room.shown[request] += 1
                    if room.shown[request] == room.overlap:
                        left -= 1
                        deck[tried] = deck[left]
                    break
    return left


@subroutine
def _add_by_swaps(
    filling: _Filling, room: _Room, order: Ints, deck: Ints, draws: Floats, paths: _Paths
) -> int:
    """Finish the flow by augmenting paths, and return the number of offers.

    On such a path a supplier takes a full request, whose holder takes another, and so on.
    """
    suppliers, requests = filling.menus.shape
    offers: int = room.menu_size.sum()
    most_offers = min(suppliers * room.menu, requests * room.overlap)
    for root in order:
        while offers < most_offers and room.menu_size[root] < room.menu and not paths.reached[root]:
            request = _find_path(filling, room, deck, draws, paths, root)
            if request == _NONE:
                break  # What this search reached leads nowhere, so it stays marked.
            room.shown[request] += 1
            room.menu_size[root] += 1
            offers += 1
            while True:
                supplier = paths.taker[request]
                filling.menus[supplier, request] = True
                if supplier == root:
                    break
                request = paths.gives_up[supplier]
                filling.menus[supplier, request] = False
            paths.taker.fill(_NONE)
            paths.reached.fill(False)
    return offers


@subroutine
def _find_path(
    filling: _Filling, room: _Room, deck: Ints, draws: Floats, paths: _Paths, root: int
) -> int:
    """The request with room at which a path from `root` ends, or `_NONE`."""
    suppliers, requests = filling.menus.shape
    paths.reached[root], paths.queue[0] = True, root
    head, tail = 0, 1
    while head < tail:
        supplier = paths.queue[head]
        head += 1
        for request in deck:
            if room.shown[request] < room.overlap and _may_add(filling, supplier, request):
                paths.taker[request] = supplier
                return int(request)
        offset = int(draws[supplier, 0] * requests)
        for step in range(requests):
            request = (offset + step) % requests
            if paths.taker[request] == _NONE and _may_add(filling, supplier, request):
                paths.taker[request] = supplier
                for holder in range(suppliers):
                    is_filler = filling.menus[holder, request] and filling.match[holder] != request
                    if is_filler and not paths.reached[holder]:
                        paths.reached[holder], paths.gives_up[holder] = True, request
                        paths.queue[tail] = holder
                        tail += 1
    return _NONE
