"""The two maps: who is where, what was offered, and what came of it."""

import cmath
import math
from collections import Counter
from typing import NamedTuple

from abm.records.events import Outcome
from viz.dashboard.state.playback import SIDES, Frame, Playback, Who
from viz.dashboard.state.prospects import left_off
from viz.dashboard.state.street import STATES
from viz.dashboard.state.watch import Watch
from viz.dashboard.views.ground import box_of, ground_of
from viz.dashboard.views.marks import GOLDEN_ANGLE, Mark
from viz.dashboard.views.street_map import street_drawing
from viz.dashboard.views.words import (
    OUTCOMES,
    View,
    badges,
    fate,
    nouns,
    outcome_class,
    outcome_words,
)
from viz.numbers import number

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


_Nudges = dict[_Spot, tuple[float, float]]
_Score = tuple[list[tuple[str, str]], list[View]]
"""Figures by name, and how many suppliers are in each state."""


def maps_view(watch: Watch, chosen: Who | None = None, near: bool = False) -> View:
    """Both policies' maps of the moment on screen.

    Args:
        watch: The day.
        chosen: The maps close in on them, and on those whom they had to do with.
        near: Whether to close in on the nearest who were left off, too.
    """
    ground, scenario = ground_of(watch.market.city), watch.setup.scenario
    cards: list[View] = [
        badge | {"marks": [], "lines": [], "trips": []} | _score(watch, playback)
        for badge, playback in zip(badges(watch.setup), watch.playbacks, strict=True)
    ]
    framed: list[list[int]] = []
    if scenario.is_working_day:  # Its maps never close in, as everybody moves.
        drawings = [
            street_drawing(frame, frame.street, chosen, ground.zones)
            for frame in watch.frames
            if frame.street
        ]
    else:
        drawings, framed = _drawings(watch.frames, chosen, near, ground.zones)
    for index, drawing in enumerate(drawings):
        cards[index] |= drawing
    parts = {part for spec in watch.setup.specs for part in spec.parts}
    return {
        "cards": cards,
        "box": box_of(framed) if framed else ground.frame,
        "close": chosen is not None,
        "started": bool(watch.frames),
        "ticks": scenario.protocol == "willingness",
        "working_day": scenario.is_working_day,
        "nouns": nouns(scenario.is_working_day),
        "parts": sorted(parts),
    }


def _drawings(
    frames: list[Frame], chosen: Who | None, near: bool, zones: list[list[int]]
) -> tuple[list[View], list[list[int]]]:
    """Each map's people and offers, and the points that the maps should close in on."""
    focus_by_map = [_in_focus(frame, chosen, near) for frame in frames]
    in_focus = {spot for focus in focus_by_map for spot in focus}
    nudges = _nudges({spot for frame in frames for spot in _spots(frame)}, _APART)
    nudges |= _nudges(in_focus, _APART_WITH_LABELS)
    drawings = [
        _drawing(frame, chosen, focus, zones, nudges)
        for frame, focus in zip(frames, focus_by_map, strict=True)
    ]
    framed = [zones[spot.zone] for spot in in_focus]
    framed += [trip["end"] for drawing in drawings for trip in drawing["trips"]]
    return drawings, framed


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
        nudge = cmath.rect(radius, turn * GOLDEN_ANGLE)
        nudges[spot] = round(nudge.real, 1), round(nudge.imag, 1)
        placed[spot.zone] += 1
    return nudges


def _score(watch: Watch, playback: Playback) -> View:
    """The day so far, and how its suppliers stand in the period on screen."""
    scenario = watch.setup.scenario
    revenue = watch.today_so_far(playback, "revenue")[-1]
    fares = watch.today_so_far(playback, "fares")[-1]
    bonuses = watch.today_so_far(playback, "bonuses")[-1]
    # Both policies' amounts get the same decimals.
    scale = max(watch.today_so_far(either, "fares")[-1] for either in watch.playbacks)

    def amount(value: float) -> str:
        return number(value, max(scale, _LEAST_SCALE)) if value else "0"

    money = {
        "currency": scenario.currency,
        "fares": amount(fares),
        "pay": amount(fares - revenue),
        "bonuses": amount(bonuses) if scenario.bonus_limit else None,
    }
    if scenario.is_working_day:
        figures, states = _working_day_score(watch, playback)
    else:
        figures, states = _one_trip_score(watch, playback, revenue)
    return {
        "figures": [("Revenue so far", amount(revenue)), *figures],
        "money": money if scenario.has_money else None,
        "outcomes": [state for state in states if state["count"]],
    }


def _one_trip_score(watch: Watch, playback: Playback, revenue: float) -> _Score:
    frames = [frame for _, frame in watch.today(playback)]
    today, now = _outcomes(frames), _outcomes(frames[-1:])
    figures = [
        ("Of the bound", f"{revenue / watch.bound:.1%}" if watch.bound else "-"),
        ("Matches", number(today[Outcome.ASSIGNED])),
        ("Failed selections", number(today[Outcome.FAILED])),
        ("Said no", number(today[Outcome.REJECTED])),
    ]
    return figures, [
        {"look": outcome_class(outcome), "words": words, "count": now[outcome]}
        for outcome, words in OUTCOMES.items()
    ]


def _working_day_score(watch: Watch, playback: Playback) -> _Score:
    frame = playback.frames[watch.shown - 1] if watch.shown else None
    fleet = frame.street.fleet if frame and frame.street else Counter[str]()

    def mean(indicator: str) -> str:
        value = frame.values[indicator] if frame else None
        return "-" if value is None else f"{value:,.1f}"

    days = ", all days" if frame and frame.day > 1 else ""
    wait, indicator = "Wait", "total_wait_minutes"
    if playback.units.delivery:
        wait, indicator = "To the door", "door_minutes"
    figures = [
        ("Trips", f"{watch.today_so_far(playback, 'trips')[-1]:,.0f}"),
        (f"{wait} (min){days}", mean(indicator)),
        (f"Pay per online hour{days}", mean("pay_per_online_hour")),
    ]
    states = [
        {"look": state, "words": words, "count": fleet[state]} for state, words in STATES.items()
    ]
    return figures, states


def _outcomes(frames: list[Frame]) -> Counter[Outcome | None]:
    return Counter(person.outcome for frame in frames for person in frame.suppliers.values())
