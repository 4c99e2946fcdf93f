"""Formats that people bring and menumatch doesn't read as a city, each named for what it is."""

import re
from pathlib import Path

from scenarios.errors import InputError
from scenarios.formats.sources import ending, is_polygons
from scenarios.formats.text import open_text

_AS_TABLES = "Save its nodes and links as GMNS tables, node.csv and link.csv"
_AS_LOG = "Save its trips as a table with a row for each, and give that as a trip log"
_FROM_OSMNX = "Build a road graph from it with OSMnx, and save that as GraphML"
_BY_ROOT = {
    "network": ("a MATSim network", _AS_TABLES),
    **dict.fromkeys(("population", "plans"), ("a MATSim file of plans", _AS_LOG)),
    "events": ("a MATSim file of events", _AS_LOG),
    **dict.fromkeys(
        ("config", "facilities", "transitSchedule", "vehicleDefinitions", "counts"),
        ("a MATSim file", "Save its network as GMNS tables, and its trips as a trip log"),
    ),
    **dict.fromkeys(("net", "edges", "nodes", "connections"), ("a SUMO network", _AS_TABLES)),
    **dict.fromkeys(("routes", "trips", "tripinfos"), ("a SUMO file of trips", _AS_LOG)),
    **dict.fromkeys(
        ("configuration", "sumoConfiguration", "additional", "tazs", "fcd-export"),
        ("a SUMO file", "Save its network as GMNS tables, and its trips as a trip log"),
    ),
    "osm": ("an OpenStreetMap extract", _FROM_OSMNX),
    "kml": ("a KML map", "Save its zones as GeoJSON, and give that as `zone_file`"),
}
"""What an XML file is and what to do with it, by its root element."""
_HEAD_LETTERS = 2**16
_ROOT = re.compile(r"\s*(?:(?:<\?[^>]*>|<!--.*?-->|<!DOCTYPE[^>]*>)\s*)*+<([\w-]+)[\s>/]", re.S)


def refuse_foreign(path: Path) -> None:
    """Raise an InputError that names the format, if the file is another program's own."""
    root = "osm" if ending(path) == ".pbf" else _xml_root(path)
    if root in _BY_ROOT:
        description, advice = _BY_ROOT[root]
        raise InputError(f"{path} is {description}, which menumatch doesn't read. {advice}.")


def refuse_polygons(path: Path, key: str) -> None:
    """Raise an InputError if a file of shapes was given for a key that takes none."""
    if ending(path) == ".json":
        raise InputError(
            f"{path} is JSON, which can't be the `{key}`. If it holds zones as GeoJSON, give it as "
            "`zone_file`. If it holds trips, save them as CSV or Parquet."
        )
    if is_polygons(path):
        raise InputError(
            f"{path} holds shapes, which can't be the `{key}`. If they are zones, give it as "
            "`zone_file`, beside a trip log or a network."
        )


def _xml_root(path: Path) -> str:
    try:
        with open_text(path) as stream:
            root = _ROOT.match(stream.read(_HEAD_LETTERS))
    except InputError:
        return ""  # the file's own reader says what is wrong with it
    return root[1] if root else ""
