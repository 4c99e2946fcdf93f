"""Sizes past which a city is refused, before its memory is taken."""

from pathlib import Path

from scenarios.errors import InputError
from scenarios.formats.parts import on_disk
from scenarios.formats.sources import FileRole, is_omx, is_polygons, is_tntp
from scenarios.formats.text import MAX_STREAM_BYTES, MAX_TEXT_BYTES, check_size, plain_size
from scenarios.memory import memory_limit
from scenarios.settings.city_keys import MAX_ZONES

LIMITS = {"zones": MAX_ZONES, "nodes": 2_000_000, "links": 5_000_000}
MAX_GRAPHML_BYTES = 2**30
MAX_MAGNITUDE = 1e12
"""Of a length, a time, a volume or a coordinate. More is damage, and its sums could overflow."""
MAX_TRIPS = 1e15
"""Between two zones, likewise."""

SAVED_EDITS = "saved edits"
"""The role of a GeoPackage's `-wal` file."""

_QUICKLY_HASHED = 2**28
_BYTES_A_PAIR = 7 * 8
"""A run holds up to seven tables of zones × zones, as `benchmarks/city_memory.py` measures."""

_ADVICE = {
    "zones": "Merge zones, or cut out the area that you need.",
    "nodes": "Simplify the network, or cut out the area that you need.",
    "links": "Simplify the network, or cut out the area that you need.",
}


def check_count(path: Path, count: int, counted: str) -> None:
    """Refuse too many `zones`, `nodes` or `links`, and zones that the memory can't hold."""
    if count > LIMITS[counted]:
        raise InputError(
            f"{path} has at least {count:,} {counted}, and the limit is {LIMITS[counted]:,}. "
            + _ADVICE[counted]
        )
    # Linux ends a process that takes too much, and leaves it no chance to say why.
    needed = _BYTES_A_PAIR * count**2
    if counted == "zones" and needed > (memory := memory_limit() or needed):
        raise InputError(
            f"{path} has at least {count:,} zones, whose tables take {needed / 1e9:.1f} GB in a "
            f"run, but this machine has {memory / 1e9:.1f} GB of memory. {_ADVICE[counted]}"
        )


def check_file(role: str, path: Path) -> None:
    """Refuse by its start a file that its reader would, if hashing it first would take long."""
    size = on_disk(path).stat().st_size
    check_size(path, size, MAX_STREAM_BYTES)
    is_companion = role in (FileRole.SHAPEFILE_PART, SAVED_EDITS)
    if size < _QUICKLY_HASHED or is_omx(path) or is_polygons(path) or is_companion:
        return
    if role == FileRole.GRAPH:
        check_size(path, plain_size(path), MAX_GRAPHML_BYTES)
    elif role in ("net", "flow", "trips") or is_tntp(path):
        check_size(path, plain_size(path), MAX_TEXT_BYTES)
    else:
        from scenarios.formats.tables import TableFile

        TableFile(path).check_length()
