"""The offers that the search has made so far, and what one more pick of a request would add.

An offer is in a *slot*: one position of one supplier's menu. The offers of one request are rivals
in its *contest*.

A cap on overlap works as an auction. Each offer has a reservation price, which is what its menu
would lose without it. A request that is on as many menus as it may be is *full*. A newcomer gets
it by gaining more than the lowest of those prices, and ousts that offer. Without the auction,
requests would go to the suppliers who happen to be swept first.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from menumatch_jit import subroutine
from platform_policies.core.expectation import answer_moments

EMPTY = -1
_MOMENTS, _MOMENT_WEIGHTS = answer_moments(8)
"""Exact for up to 15 rivals."""

# Records keep together what is read together: a large market's search mostly waits for memory.
_SLOT = np.dtype(
    [
        ("pair", np.int32),  # Or EMPTY.
        ("next_slot", np.int32),  # On the request's list.
        ("precedence", np.float64),  # After the bonus.
        ("worth", np.float64),  # After the bonus.
        ("pick_chance", np.float64),
        ("reservation", np.float32),  # In steps, summed over the samples.
        ("priority", np.float32),  # A menu shows the highest first.
    ]
)
_CONTEST = np.dtype(
    [
        ("first_slot", np.int32),  # On the request's list.
        ("weakest_slot", np.int32),  # The one that a newcomer would oust, or EMPTY if not full.
        ("price", np.float32),  # That slot's reservation price.
        ("unclaimed", np.float32),  # A newcomer's chance of winning, if they take no precedence.
        ("displaced", np.float32),  # The worth that a newcomer displaces, if they take it.
    ]
)


class Contests(NamedTuple):
    """The offers, by supplier and by request."""

    slots: NDArray[Any]
    """The supplier in a row has those from row × menu size on. A request's slots form a linked
    list, in the order in which they would get it."""
    by_request: NDArray[Any]
    """For each request, the start of its list and a summary of it."""
    overlap: int
    first_accept: bool


def empty_contests(slots: int, requests: int, overlap: int, first_accept: bool) -> Contests:
    """With no offers yet."""
    contests = Contests(np.zeros(slots, _SLOT), np.zeros(requests, _CONTEST), overlap, first_accept)
    contests.slots["pair"] = EMPTY
    contests.by_request["first_slot"] = EMPTY
    contests.by_request["weakest_slot"] = EMPTY
    contests.by_request["unclaimed"] = 1
    return contests


@subroutine
def _beats(
    precedence: float, slot: int | np.int64, rival_precedence: float, rival: int | np.int64
) -> bool | np.bool_:
    return precedence > rival_precedence or (precedence == rival_precedence and slot < rival)


@subroutine
def add_offer(contests: Contests, slot: int, request: int) -> None:
    """Put a slot, whose fields are set, on its request's list. A full one drops its weakest."""
    slots, contest = contests.slots, contests.by_request[request]
    if contest["weakest_slot"] != EMPTY:
        remove_offer(contests, np.int64(contest["weakest_slot"]), request)
    precedence = slots[slot]["precedence"]
    before, after = EMPTY, contest["first_slot"]
    while after != EMPTY and _beats(slots[after]["precedence"], np.int64(after), precedence, slot):
        before, after = after, slots[after]["next_slot"]
    slots[slot]["next_slot"] = after
    if before == EMPTY:
        contest["first_slot"] = slot
    else:
        slots[before]["next_slot"] = slot
    _summarise(contests, request)


@subroutine
def remove_offer(contests: Contests, slot: int | np.int64, request: int) -> None:
    """Take a slot off its request's list."""
    slots, contest = contests.slots, contests.by_request[request]
    slots[slot]["pair"] = EMPTY
    if contest["first_slot"] == slot:
        contest["first_slot"] = slots[slot]["next_slot"]
    else:
        before = contest["first_slot"]
        while slots[before]["next_slot"] != slot:
            before = slots[before]["next_slot"]
        slots[before]["next_slot"] = slots[slot]["next_slot"]
    _summarise(contests, request)


@subroutine
def _summarise(contests: Contests, request: int) -> None:
    """Bring a request's contest up to date with its list."""
    slots, contest = contests.slots, contests.by_request[request]
    offers = 0
    weakest = rival = contest["first_slot"]
    while rival != EMPTY:
        if slots[rival]["reservation"] < slots[weakest]["reservation"]:
            weakest = rival
        offers += 1
        rival = slots[rival]["next_slot"]
    if offers >= contests.overlap:
        contest["weakest_slot"], contest["price"] = weakest, slots[weakest]["reservation"]
    else:
        contest["weakest_slot"], contest["price"] = EMPTY, 0

    # Where the first to answer wins, these are means over the moment of the newcomer's answer.
    mean_unclaimed = mean_displaced = 0.0
    for node in range(len(_MOMENTS) if contests.first_accept else 1):
        moment = _MOMENTS[node] if contests.first_accept else 1.0
        weight = _MOMENT_WEIGHTS[node] if contests.first_accept else 1.0
        unclaimed, displaced = 1.0, 0.0
        rival = contest["first_slot"]
        while rival != EMPTY:
            if rival != contest["weakest_slot"]:
                has_picked = slots[rival]["pick_chance"] * moment
                if contests.first_accept:
                    displaced *= 1 - has_picked
                displaced += unclaimed * has_picked * slots[rival]["worth"]
                unclaimed *= 1 - has_picked
            rival = slots[rival]["next_slot"]
        mean_unclaimed += weight * unclaimed
        mean_displaced += weight * displaced
    contest["unclaimed"], contest["displaced"] = mean_unclaimed, mean_displaced


@subroutine
def rough_gain(contests: Contests, request: int, worth: float) -> float:
    """What a pick adds, from the request's summary alone.

    It is exact under first-accept, and otherwise the better of coming last and of coming first
    among the rivals.
    """
    contest = contests.by_request[request]
    gain: float = contest["unclaimed"] * worth
    if contests.first_accept:
        gain -= contest["displaced"]
    else:
        gain = max(gain, worth - contest["displaced"])
    return gain


@subroutine
def gain_of_pick(
    contests: Contests, slot: int, request: int, precedence: float, worth: float
) -> tuple[float, float]:
    """What a pick adds, and its chance of winning the request.

    It wins if nobody ahead of it picks the request, and then displaces whoever would have had it.
    """
    contest = contests.by_request[request]
    if contests.first_accept:
        return rough_gain(contests, request, worth), np.float64(contest["unclaimed"])
    unclaimed, win_chance, displaced = 1.0, 1.0, 0.0
    rival = contest["first_slot"]
    while rival != EMPTY:
        rival_offer = contests.slots[rival]
        if rival != contest["weakest_slot"]:
            if _beats(rival_offer["precedence"], np.int64(rival), precedence, slot):
                win_chance *= 1 - rival_offer["pick_chance"]
            else:
                displaced += unclaimed * rival_offer["pick_chance"] * rival_offer["worth"]
            unclaimed *= 1 - rival_offer["pick_chance"]
        rival = rival_offer["next_slot"]
    return win_chance * worth - displaced, win_chance
