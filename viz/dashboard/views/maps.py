"""The two maps: who is where, what was offered, and what came of it."""

import cmath
import math
from collections import Counter
from typing import NamedTuple

from abm.records.events import Outcome
from viz.dashboard.state.playback import SIDES, Frame, Playback, Side, Who
from viz.dashboard.state.prospects import left_off
from viz.dashboard.state.watch import Watch
from viz.dashboard.views.ground import box_of, ground_of
from viz.dashboard.views.words import OUTCOMES, View, badges, outcome_class, outcome_words
from viz.numbers import number

_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))
_APART, _APART_WITH_LABELS = 7.0, 19.0
"""Pixels between those who share a zone."""
_ROOMY_ZONE = 16
"""More people than this stand closer together, so that their spiral grows no wider."""
_LEAST_SCALE = 10
"""Small amounts get the decimals of this one, and no more."""


class _Spot(NamedTuple):
    """Somebody and their zone, which may differ between the maps once drivers come back."""

    who: Who
    zone: int


class Mark(NamedTuple):
    """Somebody on a map. There may be thousands, so the page gets each as a plain list."""

    x: int
    y: int
    nudge_x: float
    """In pixels, whereas `x` and `y` are in the map's units."""
    nudge_y: float
    side: Side
    number: int
    look: str
    """Its classes in the style sheet."""
    title: str
    in_focus: bool


_Nudges = dict[_Spot, tuple[float, float]]


def maps_view(watch: Watch, chosen: Who | None = None, near: bool = False) -> View:
    """Both policies' maps of the moment on screen.

    Args:
        watch: The day.
        chosen: The maps close in on them, and on those whom they had to do with.
        near: Whether to close in on the nearest who were left off, too.
    """
    ground, frames = ground_of(watch.market.city), watch.frames
    focus_by_map = [_in_focus(frame, chosen, near) for frame in frames]
    in_focus = {spot for focus in focus_by_map for spot in focus}
    nudges = _nudges({spot for frame in frames for spot in _spots(frame)}, _APART)
    nudges |= _nudges(in_focus, _APART_WITH_LABELS)

    cards: list[View] = [
        badge | {"marks": [], "lines": [], "trips": []} | _score(watch, playback)
        for badge, playback in zip(badges(watch.setup), watch.playbacks, strict=True)
    ]
    for index, frame in enumerate(frames):
        cards[index] |= _drawing(frame, chosen, focus_by_map[index], ground.zones, nudges)
    framed = [ground.zones[spot.zone] for spot in in_focus]
    framed += [trip["end"] for card in cards for trip in card["trips"]]
    return {
        "cards": cards,
        "box": box_of(framed) if framed else ground.frame,
        "close": chosen is not None,
        "started": bool(frames),
        "ticks": watch.setup.scenario.protocol == "willingness",
    }


def fate(frame: Frame, offer: int) -> str:
    """`match`, `failure`, `tick` (of a supplier who got another request) or just `offer`."""
    if not frame.offers.picked[offer]:
        return "offer"
    if frame.offers.assigned[offer]:
        return "match"
    supplier = frame.suppliers[frame.pair_of(offer).supplier]
    return "failure" if supplier.outcome == Outcome.FAILED else "tick"


def _drawing(
    frame: Frame, chosen: Who | None, focus: set[_Spot], zones: list[list[int]], nudges: _Nudges
) -> View:
    """Lines and trips refer to marks by their index. Those in focus come last, to be on top."""
    spots = sorted(_spots(frame), key=lambda spot: (spot in focus, spot.who == chosen))
    index_of = {spot.who: index for index, spot in enumerate(spots)}

    def mark(spot: _Spot) -> Mark:
        who, state = spot.who, frame.person(spot.who).state
        look = outcome_class(state)
        if who == chosen:
            look += " chosen"
        elif chosen is not None and spot not in focus:
            look += " faded"
        (x, y), (nudge_x, nudge_y) = zones[spot.zone], nudges[spot]
        title = f"{who.side.capitalize()} {who.number}: {outcome_words(state)}"
        return Mark(x, y, nudge_x, nudge_y, who.side, who.number, look, title, spot in focus)

    def line(offer: int) -> tuple[int, int, str]:
        pair = frame.pair_of(offer)
        return index_of[pair.on("supplier")], index_of[pair.on("request")], fate(frame, offer)

    offers = frame.offers_of(chosen) if chosen else range(len(frame.offers))
    return {
        "marks": [mark(spot) for spot in spots],
        "lines": [line(offer) for offer in offers],
        "trips": [
            {"mark": index_of[spot.who], "end": zones[frame.person(spot.who).destination]}
            for spot in spots
            if spot in focus
        ],
    }


def _spots(frame: Frame) -> list[_Spot]:
    return [
        _Spot(Who(side, number), person.origin)
        for side in SIDES
        for number, person in frame.people(side).items()
    ]


def _in_focus(frame: Frame, chosen: Who | None, near: bool) -> set[_Spot]:
    if chosen is None or not frame.has(chosen):
        return set()
    pairs = [frame.pair_of(offer) for offer in frame.offers_of(chosen)]
    if near:
        pairs += left_off(frame, chosen)
    people = {chosen, *(pair.on(side) for pair in pairs for side in SIDES)}
    return {_Spot(who, frame.person(who).origin) for who in people}


def _nudges(spots: set[_Spot], apart: float) -> _Nudges:
    """A spiral for each zone, alike on both maps, so that nobody hides another."""
    crowds = Counter(spot.zone for spot in spots)
    placed: Counter[int] = Counter()
    nudges = {}
    for spot in sorted(spots):
        crowd, turn = crowds[spot.zone], placed[spot.zone]
        squeeze = min(1, math.sqrt(_ROOMY_ZONE / crowd))
        radius = apart * math.sqrt(turn + 0.5) * squeeze if crowd > 1 else 0
        nudge = cmath.rect(radius, turn * _GOLDEN_ANGLE)
        nudges[spot] = round(nudge.real, 1), round(nudge.imag, 1)
        placed[spot.zone] += 1
    return nudges


def _score(watch: Watch, playback: Playback) -> View:
    """The day so far, and how the period on screen went for its suppliers."""
    scenario, bound = watch.setup.scenario, watch.bound
    frames = [frame for _, frame in watch.today(playback)]
    today, now = _outcomes(frames), _outcomes(frames[-1:])
    revenue = watch.money_today(playback, "revenue")[-1]
    fares = watch.money_today(playback, "fares")[-1]
    bonuses = watch.money_today(playback, "bonuses")[-1]

    def amount(value: float) -> str:
        return number(value, max(fares, revenue, _LEAST_SCALE)) if value else "0"

    money = {
        "currency": scenario.currency,
        "fares": amount(fares),
        "pay": amount(fares - revenue),
        "bonuses": amount(bonuses) if scenario.bonus_limit else None,
    }
    return {
        "figures": [
            ("Revenue so far", amount(revenue)),
            ("Of the bound", f"{revenue / bound:.1%}" if bound else "-"),
            ("Matches", number(today[Outcome.ASSIGNED])),
            ("Failed selections", number(today[Outcome.FAILED])),
            ("Said no", number(today[Outcome.REJECTED])),
        ],
        "money": money if scenario.has_money else None,
        "outcomes": [
            {"look": outcome_class(outcome), "words": words, "count": now[outcome]}
            for outcome, words in OUTCOMES.items()
            if now[outcome]
        ],
    }


def _outcomes(frames: list[Frame]) -> Counter[Outcome | None]:
    return Counter(person.outcome for frame in frames for person in frame.suppliers.values())
