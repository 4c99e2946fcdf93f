"""The two ends of a path, or a point, that one cell holds as JSON or as well-known text."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from scenarios.formats.tables.numbers import to_numbers
from scenarios.formats.tables.texts import captured

_NUMBER = r"[-+]?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?"
_X, _Y = f"(?P<x>{_NUMBER})", f"(?P<y>{_NUMBER})"
_WELL_KNOWN = r"(?i)^(?:SRID=\d+;)?(?:POINT|(?:MULTI)?LINESTRING) ?Z?M? ?\("
_GEOJSON = r"""(?s)^\{.*?["']coordinates["']\s*:\s*([\[(][^"'}]*).*$"""
_BARE_LIST = rf"^[\[(][\s\[(]*{_X}\s*,\s*{_Y}"
_PAIRS = (
    # In well-known text, a point is its numbers with spaces between.
    (rf"{_WELL_KNOWN}[\s(]*{_X}\s+{_Y}", rf"(?s)^.*[(,]\s*{_X}\s+{_Y}[^,]*\)$"),
    # In JSON and in Python, it is a list of them.
    (_BARE_LIST, rf"(?s)^.*[\[(]\s*{_X}\s*,\s*{_Y}[^\[(]*[\])][\s,]*$"),
)
"""For each notation, what finds the first point and what finds the last."""
_KEYS = {"x": "lon|lng|long|longitude", "y": "lat|latitude"}


def path_ends(cells: pa.Array) -> NDArray[np.float64]:
    """Each cell's first and last point, as rows × 2 ends × (x, y). NaN where it holds no path."""
    if pa.types.is_nested(cells.type):
        cells = pa.array([str(cell) for cell in cells.to_pylist()], pa.string())
    ends = np.full((len(cells), 2, 2), np.nan)
    if not pa.types.is_string(cells.type):
        return ends
    cells = pc.replace_substring_regex(cells, _GEOJSON, r"\1")
    for first_point, last_point in _PAIRS:
        first = pc.extract_regex(cells, first_point)
        if first.null_count < len(cells):
            last = pc.extract_regex(cells, last_point)
            points = np.stack([_point(first), _point(last)], axis=1)
            is_written_so = np.isfinite(points[:, 0, 0])
            ends[is_written_so] = points[is_written_so]
    if (unread := np.isnan(ends[:, 0, 0])).any():
        ends[unread] = _keyed_ends(cells.filter(pa.array(unread)))
    return ends


def leaves_order_open(cells: pa.Array) -> bool:
    """Whether the first path is a bare list of numbers, in which either may be the longitude."""
    texts = (str(cell.as_py()) for cell in cells)
    first_path = next((text for text in texts if re.search(r"[\[({].*\d", text, re.S)), "")
    return bool(re.match(_BARE_LIST, first_path))


def _keyed_ends(cells: pa.Array) -> NDArray[np.float64]:
    """Of paths like [{"lat": 30.3, "lng": -97.7}, ...]."""
    ends = np.empty((len(cells), 2, 2))
    for end, before in enumerate(("^.*?", "^.*")):
        for axis, (name, keys) in enumerate(_KEYS.items()):
            pattern = rf"""(?is){before}["'](?:{keys})["']\s*:\s*["']?(?P<{name}>{_NUMBER})"""
            ends[:, end, axis] = _axis(pc.extract_regex(cells, pattern), name)
    return ends


def _point(matches: pa.StructArray) -> NDArray[np.float64]:
    return np.column_stack([_axis(matches, "x"), _axis(matches, "y")])


def _axis(matches: pa.StructArray, name: str) -> NDArray[np.float64]:
    return to_numbers(captured(matches, name), "point")
