"""Road graphs in GraphML, as any version of OSMnx saves them."""

import itertools
import re
import warnings
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

import networkx as nx
import numpy as np

from scenarios.cities import units
from scenarios.cities.arrays import Floats, median, ratios
from scenarios.cities.draft import Draft
from scenarios.cities.limits import MAX_GRAPHML_BYTES, check_count
from scenarios.cities.network import Network
from scenarios.cities.nodes import StraightLines, fill_lengths, place_nodes
from scenarios.cities.osm_tags import bars_cars, speed_limit, values_of
from scenarios.cities.speeds import fill_speeds
from scenarios.cities.units import MILES, MINUTES, MPH, Clue, Evidence, Weight
from scenarios.cities.units.measuring import clue_from_speeds
from scenarios.cities.units.settling import POSSIBLE_MPH
from scenarios.errors import InputError
from scenarios.formats.text import read_text
from scenarios.settings.city_keys import CitySettings

_Edge = tuple[str, str, dict[str, Any]]


def read_graphml(path: Path, settings: CitySettings, notes: list[str]) -> Draft:
    """The part of the graph that cars may use, with no zones yet.

    Raises:
        InputError: The file is damaged or too large, or its units can't be settled.
    """
    graph = _parse(path)
    # networkx keeps the `<default>` of a key apart from the edges that it applies to.
    if isinstance(defaults := graph.graph.get("edge_default"), dict) and defaults:
        for *_, tags in graph.edges(data=True):
            tags.update(defaults | tags)
    edges = _drivable(graph, notes)
    if not edges:
        raise InputError(f"{path} has no edge that a car can use.")
    points = _points(path, graph)
    position = {node: at for at, node in enumerate(graph)}
    tail = np.array([position[start] for start, _, _ in edges])
    head = np.array([position[end] for _, end, _ in edges])
    length = _column(path, edges, "length")

    draft = Draft("OSMnx GraphML", [], node_ids=list(graph), crs=_crs(graph))
    place_nodes(draft, points, tail, head, length, settings.crs, notes)
    lines = StraightLines.of(draft, draft.nodes, tail, head)
    time, kph = _column(path, edges, "travel_time"), _column(path, edges, "speed_kph")
    draft.units |= _settle_units(length, time, kph, lines, settings, notes)
    lines.check(length, draft.units["distance"], notes)
    miles = length * MILES[draft.units["distance"]]
    minutes = time * MINUTES[draft.units.get("time", "second")]
    miles = fill_lengths(miles, minutes, lines, np.ones(len(edges), bool), settings.speed, notes)
    if (untimed := np.isnan(minutes)).any():
        notes.append("Where an edge has no `travel_time`, cars drive at its speed or speed limit.")
        minutes[untimed] = (60 * miles / _speeds(edges, kph, settings.speed, notes))[untimed]
    kept = np.isfinite(miles)
    draft.network = Network(
        tail=tail[kept],
        head=head[kept],
        miles=miles[kept],
        minutes=minutes[kept],
        through=np.ones(len(points), dtype=bool),
        zone_nodes=np.empty(0, dtype=np.int64),
    )
    return draft


def _points(path: Path, graph: nx.MultiGraph) -> Floats:
    """Each node's x and y. A minority of them may have NaN."""
    points = np.array([[_number(tags.get(axis)) for axis in "xy"] for tags in graph.nodes.values()])
    points[np.isinf(points)] = np.nan
    if (blank := np.isnan(points).any(axis=1)).mean() > 0.5:
        node = list(graph)[int(blank.argmax())]
        raise InputError(f"{path}: node {node[:40]} needs numbers for `x` and `y`, as OSMnx saves.")
    return points


def _speeds(edges: list[_Edge], kph: Floats, fallback: float | None, notes: list[str]) -> Floats:
    """Each edge's miles an hour: its own, or its limit, or that of roads like it."""
    limits = np.array([speed_limit(str(tags.get("maxspeed", ""))) for *_, tags in edges])
    highways = [min(values_of(str(tags.get("highway", ""))), default="") for *_, tags in edges]
    mph = np.where(kph > 0, kph * MPH["km/h"], limits)
    return fill_speeds(mph, np.unique(highways, return_inverse=True)[1], fallback, notes)


def _settle_units(
    length: Floats,
    time: Floats,
    kph: Floats,
    lines: StraightLines,
    settings: CitySettings,
    notes: list[str],
) -> dict[str, str]:
    """A graph that someone made by hand may have OSMnx's names, and other units."""
    length_clues = [
        units.certain(settings.distance_unit),
        units.declared("m", "OSMnx"),
        lines.clue(length),
        clue_from_speeds(length, time, kph, [settings.time_unit or "second"], ["km/h"]),
    ]
    time_clues = [units.certain(settings.time_unit), units.declared("second", "OSMnx")]
    mph = median(ratios(3600 * length * MILES[settings.distance_unit or "m"], time))
    if mph is not None and not POSSIBLE_MPH[0] <= mph <= POSSIBLE_MPH[1]:
        detail = f"Seconds give a median speed of {mph:,.1f} mph."
        time_clues.append(Clue(("minute", "hour"), Weight.MEASURED, "the lengths show", detail))
    times = Evidence("time", time, time_clues, "`travel_time`") if np.isfinite(time).any() else None
    return units.settle(Evidence("distance", length, length_clues, "`length`"), times, notes)


def _parse(path: Path) -> nx.MultiGraph:
    text = read_text(path, MAX_GRAPHML_BYTES).lstrip()
    if "<!ENTITY" in text:
        raise InputError(f"{path} defines XML entities, which GraphML has no use for.")
    check_count(path, text.count("<node "), "nodes")
    check_count(path, text.count("<edge "), "links")
    # networkx would merge parallel edges that share an id.
    keys = itertools.count()
    try:
        with warnings.catch_warnings(action="ignore"):
            return nx.parse_graphml(text, edge_key_type=lambda _: next(keys), force_multigraph=True)
    except ParseError as error:
        raise InputError(f"{path} is damaged or cut off, or isn't XML: {error}.") from None
    except (
        nx.NetworkXError,
        ValueError,
        KeyError,
        TypeError,
        AttributeError,
        RecursionError,
    ) as error:
        raise InputError(f"{path} isn't GraphML as OSMnx saves it: {str(error)[:100]}.") from None


def _drivable(graph: nx.MultiGraph, notes: list[str]) -> list[_Edge]:
    edges = [(start, end, tags) for start, end, tags in graph.edges.data() if not bars_cars(tags)]
    if closed := graph.number_of_edges() - len(edges):
        notes.append(
            "Edges outside OSMnx's `drive` network, such as tracks, service roads and footways, "
            f"were left out: {closed:,}."
        )
    if graph.is_directed():
        return edges
    notes.append("The graph is undirected, so edges are two-way unless marked `oneway` and `from`.")
    directed = []
    for start, end, tags in edges:
        only_from = str(tags.get("from")) if str(tags.get("oneway")).lower() == "true" else None
        for tail, head in ((start, end), (end, start)):
            if head != only_from or tail == head:
                directed.append((tail, head, tags))
    return directed


def _column(path: Path, edges: list[_Edge], name: str) -> Floats:
    """An attribute of each edge, or NaN."""
    values = np.array([_number(tags.get(name)) for *_, tags in edges])
    for at in np.flatnonzero(~((values >= 0) & (values < 1e12))):
        start, end, tags = edges[at]
        if str(tags.get(name)).strip().lower() not in ("none", "nan", ""):
            raise InputError(
                f"{path}: the edge from {start[:40]} to {end[:40]} has the {name} "
                f"'{str(tags[name])[:40]}', which should be a number, 0 or more."
            )
    return values


def _number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return np.nan


def _crs(graph: nx.MultiGraph) -> str | None:
    """Early versions saved it as a Python dict, like {'init': 'epsg:4326'}."""
    stated = str(graph.graph.get("crs", "")).strip()
    if stated.startswith("{"):
        pairs = re.findall(r"'(\w+)': u?'?([^,'}]+)", stated)
        stated = dict(pairs).get("init") or " ".join(f"+{key}={value}" for key, value in pairs)
    return stated or None
