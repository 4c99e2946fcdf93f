"""A city while it is being read: readers fill it in, and `build` completes it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from scenarios.cities.arrays import Floats, Ints
from scenarios.cities.city import NO_LOG_NO_FARES, Replay, RowCount
from scenarios.cities.fares import LogFares
from scenarios.cities.network import Network
from scenarios.cities.outlines import Outlines
from scenarios.errors import InputError


@dataclass(eq=False)
class Draft:
    """Zones with either a network or ready skims, and whatever else the files had."""

    format: str
    zone_ids: list[str]
    network: Network | None = None
    distance: Floats | None = None
    time: Floats | None = None
    demand: Floats | None = None
    coordinates: Floats | None = None
    """Of zones."""
    outlines: Outlines | None = None
    nodes: Floats | None = None
    """Coordinates of the network's nodes."""
    node_ids: Sequence[str] = ()
    """Their names, if the files have no zones and so the demand may name nodes."""
    geographic: bool = False
    crs: str | None = None
    """The system that the files state. It is needed only to set degrees beside projected points."""
    zone_sizes: Floats | None = None
    """Nodes in each zone, if the zones were made from a network that had none."""
    named_zones: bool = True
    """Whether the zones' names are the user's, so that other files can refer to them."""
    units: dict[str, str] = field(default_factory=dict)
    logs: list[RowCount] = field(default_factory=list)
    replay: Replay | None = None
    replay_offset: float | None = None
    """Seconds that the log's clock is ahead of UTC when the window opens, if the log says."""
    used_zone_file: bool = False
    fares: LogFares | None = None
    why_no_fares: str = NO_LOG_NO_FARES

    def require_named_zones(self, path: Path) -> None:
        """Refuse a file that refers to zones by name, if ours were made up."""
        if not self.named_zones:
            raise InputError(
                f"{path} refers to zones, but the city's files have none. "
                "Set `zone_file` to a table of those zones and their coordinates."
            )


def places_among(names: Sequence[str], known: Sequence[str]) -> Ints:
    """Each name's place among the known ones, or -1. A spreadsheet may have cut `007` to `7`."""
    exact = {name: place for place, name in enumerate(known)}
    loose = {_loose(name): place for place, name in enumerate(known)}
    if len(loose) < len(known):
        loose = {}  # the known names themselves differ only in such ways
    places = [exact[name] if name in exact else loose.get(_loose(name), -1) for name in names]
    return np.array(places, dtype=np.int64)


def match_names(
    names: Sequence[str], known: Sequence[str], source: str, other: str, notes: list[str]
) -> Ints:
    """Like `places_among`, with a note if names in `source` and `other` differ in letter case."""
    places = places_among(names, known)
    pairs = ((name, known[at]) for name, at in zip(names, places.tolist(), strict=True) if at >= 0)
    if differ := [(name, match) for name, match in pairs if name != match and not name.isdigit()]:
        name, match = differ[0]
        notes.append(
            f"Zones whose names differ only in letter case were taken to be one: {len(differ):,}, "
            f"such as '{name}' in {source} and '{match}' in {other}."
        )
    return places


def case_notes(zone_ids: Sequence[str]) -> list[str]:
    """A note if some of these zones have names that differ only in letter case."""
    first: dict[str, str] = {}
    twins = [name for name in zone_ids if first.setdefault(name.casefold(), name) != name]
    if not twins:
        return []
    return [
        f"Zones whose names differ only in letter case were kept apart: {len(twins):,}, such as "
        f"'{twins[0]}' beside '{first[twins[0].casefold()]}'. If they are one, spell them alike."
    ]


def in_order(names: Sequence[str]) -> list[str]:
    """Distinct names, with numbers by value: 2 before 10."""
    return sorted(set(names), key=lambda name: (not name.isdigit(), name.zfill(24), name))


def _loose(name: str) -> str:
    return name.lstrip("0") if name.isdigit() else name.casefold()
