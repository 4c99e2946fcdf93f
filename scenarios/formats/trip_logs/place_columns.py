"""Where trips start and end, in a log that has none of the usual names for that."""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from scenarios.cities.arrays import Floats
from scenarios.errors import InputError
from scenarios.formats.tables import TableFile
from scenarios.formats.tables.layout import normalise
from scenarios.formats.tables.paths import path_ends
from scenarios.formats.trip_logs.names import NAMES
from scenarios.formats.trip_logs.roles import Positions, Role
from scenarios.notes import WARNING

_START_WORDS = (
    "pickup|pick_?up|pu|p|origin|orig|o|start|begin|from|source|src|departure|dep|first|1|a|"
    "restaurant|store|merchant|depot|sender"
)
_END_WORDS = (
    "dropoff|drop_?off|drop|do|d|destination|dest|dst|end|finish|to|target|arrival|arr|last|2|b|"
    "delivery|recipient"
)
_AXES = {"x": "longitude|long|lon|lng", "y": "latitude|lat"}
_PAIR_ENDS = (*NAMES[Role.DESTINATION], "target", "w_geocode", "v", "to_node", "to_node_id")
"""A table with one of these names its zones or nodes, whatever shapes it has besides."""
_MOST_COLUMNS = 60
_SAMPLE = 50


@dataclass(frozen=True)
class Places:
    """The columns of both ends of a trip, if they were found."""

    positions: Positions = field(default_factory=dict)
    notes: tuple[str, ...] = ()


def find_places(file: TableFile) -> Places:
    """Two pairs of columns that say latitude and longitude, or else cells of points or paths."""
    if file.find_all(*_PAIR_ENDS) or file.looks_like_data():
        return Places()
    pairs = coordinate_pairs(file)
    if ends := _two_ends(pairs):
        origin, destination = pairs[ends.origin], pairs[ends.destination]
        positions: Positions = {
            Role.ORIGIN_X: origin["x"],
            Role.ORIGIN_Y: origin["y"],
            Role.DESTINATION_X: destination["x"],
            Role.DESTINATION_Y: destination["y"],
        }
        remedy = "If they run the other way, set `columns` to " + (
            f'"origin_x={file.header[destination["x"]]},origin_y={file.header[destination["y"]]},'
            f'destination_x={file.header[origin["x"]]},destination_y={file.header[origin["y"]]}".'
        )
        doubt = _doubt(file, origin["y"], destination["y"], remedy)
        return Places(positions, (doubt,) if ends.is_a_guess else ())
    return _in_cells(file)


def coordinate_pairs(file: TableFile) -> dict[str, dict[str, int]]:
    """The positions of each `x` and `y` whose names are otherwise the same, by that rest."""
    pairs: defaultdict[str, dict[str, int]] = defaultdict(dict)
    for position, name in enumerate(file.header[:_MOST_COLUMNS]):
        words = _words(name)
        for axis, spellings in _AXES.items():
            # The word may be joined to that for its end, as in `pickuplat`.
            ends = f"(?:{_START_WORDS}|{_END_WORDS})?"
            pattern = rf"((?:^|_){ends})(?:{spellings})({ends}(?:_|$))"
            rest, count = re.subn(pattern, r"\1_\2", words, count=1)
            if count:
                pairs[normalise(rest)].setdefault(axis, position)
    return {rest: axes for rest, axes in pairs.items() if len(axes) == len(_AXES)}


@dataclass(frozen=True)
class _Ends:
    origin: str
    destination: str
    is_a_guess: bool = False


def _two_ends(names: Collection[str]) -> _Ends | None:
    """Which of these is the origin and which the destination, if that can be told or guessed."""
    says_start = {name for name in names if re.search(rf"(^|_)({_START_WORDS})(_|$)", name)}
    says_end = {name for name in names if re.search(rf"(^|_)({_END_WORDS})(_|$)", name)}
    origins, destinations = says_start - says_end, says_end - says_start
    if len(origins) == len(destinations) == 1:
        return _Ends(origins.pop(), destinations.pop())
    if len(names) != 2:
        return None
    first, second = names
    if origins == {second} or destinations == {first}:
        return _Ends(second, first)
    return _Ends(first, second, is_a_guess=origins != {first} and destinations != {second})


def _in_cells(file: TableFile) -> Places:
    points: dict[str, int] = {}
    for position, ends in _sampled_paths(file).items():
        name = file.header[position]
        if (ends[:, 0] != ends[:, 1]).any():
            note = f"Each trip runs from the first point of its '{name}' to the last."
            return Places({Role.ORIGIN_POINT: position, Role.DESTINATION_POINT: position}, (note,))
        points[_words(name)] = position
    if (named := _two_ends(points)) is None:
        return Places()
    origin, destination = points[named.origin], points[named.destination]
    doubt = _doubt(file, origin, destination, "To settle it, name them `pickup` and `dropoff`.")
    positions: Positions = {Role.ORIGIN_POINT: origin, Role.DESTINATION_POINT: destination}
    return Places(positions, (doubt,) if named.is_a_guess else ())


def _sampled_paths(file: TableFile) -> dict[int, Floats]:
    """The ends of the first paths, for each column that mostly holds paths or points."""
    positions = range(min(len(file.header), _MOST_COLUMNS))
    try:
        head = file.head({str(position): position for position in positions})
    except (InputError, pa.ArrowException):
        return {}  # reading the rows in earnest reports it
    if head is None:
        return {}
    sampled = {}
    for position in positions:
        cells = head.cells[str(position)][:_SAMPLE]
        if pa.types.is_nested(cells.type) or _has_brackets(cells):
            ends = path_ends(cells)
            is_path = np.isfinite(ends).all(axis=(1, 2))
            if 2 * is_path.sum() > len(cells):
                sampled[position] = ends[is_path]
    return sampled


def _has_brackets(cells: pa.Array) -> bool:
    is_text = pa.types.is_string(cells.type)
    return bool(is_text and pc.any(pc.match_substring_regex(cells, r"[\[({]")).as_py())


def _words(name: str) -> str:
    """`PickupLat2` becomes `pickup_lat_2`."""
    return normalise(re.sub(r"(?<=[a-z])(?=[A-Z\d])", "_", name))


def _doubt(file: TableFile, origin: int, destination: int, remedy: str) -> str:
    return (
        f"{WARNING}as a guess, trips were taken to run from '{file.header[origin]}' to "
        f"'{file.header[destination]}'. {remedy}"
    )
