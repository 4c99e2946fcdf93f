"""Zones for a network whose demand runs between its nodes."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from scenarios.cities.draft import Draft, in_order, places_among
from scenarios.cities.limits import check_count
from scenarios.errors import InputError
from scenarios.formats.sources import is_omx, is_tntp
from scenarios.formats.tables.header import listed
from scenarios.formats.tables.names import label
from scenarios.formats.trip_logs.columns import mapping_in, open_log, publisher_of
from scenarios.formats.trip_logs.names import NAMES, POINTS, ZONES
from scenarios.settings.city_keys import CitySettings


def zones_at_nodes(
    draft: Draft,
    demand: Sequence[Path],
    settings: CitySettings,
    notes: list[str],
    supplier_logs: Sequence[Path] = (),
) -> None:
    """Make a zone of each node that the tables name, if all that they name are nodes.

    Raises:
        InputError: Most of what they name are nodes, but not all.
    """
    if draft.network is None or not (draft.node_ids and demand) or settings.zones is not None:
        return
    named = [_places_named(path, settings) for path in demand]
    if not all(named):
        return
    named += [_places_named(path, settings) for path in supplier_logs]
    names = in_order([name for of_table in named for name in of_table])
    nodes = places_among(names, [label(node) for node in draft.node_ids])
    strangers = [name for name, node in zip(names, nodes, strict=True) if node < 0]
    if len(names) < 2 or 2 * len(strangers) >= len(names):
        return
    if strangers:
        raise InputError(
            f"Most places that {demand[0]} names are nodes of the network, but {len(strangers):,} "
            f"aren't: {listed(strangers, 5)}. Correct or delete their rows. Set `zone_file` "
            "instead, if the places are zones."
        )
    check_count(demand[0], len(names), "zones")
    draft.zone_ids, draft.network = names, replace(draft.network, zone_nodes=nodes)
    notes.append(
        f"Every place that {demand[0].name} names is also a node of the network, so those "
        f"{len(names):,} nodes were taken as the zones. If it means other zones, set `zone_file`."
    )


def _places_named(path: Path, settings: CitySettings) -> set[str]:
    """Empty for a log with coordinates, and for one whose publisher has zones of its own."""
    if is_omx(path) or is_tntp(path):
        return set()
    file = open_log(path, settings)
    mapping = mapping_in(file, settings)
    places = file.places(
        {role: [mapping[role]] if role in mapping else NAMES[role] for role in (*ZONES, *POINTS)}
    )
    if publisher_of(file) or all(role in places for role in POINTS):
        return set()
    if any(end not in places for end in ZONES):
        return {label(name) for name in file.header[1:]} - {""}  # those of a square matrix
    batches = file.batches({end: places[end] for end in ZONES})
    return {name for table in batches for end in ZONES for name in table.labels(end)[0]}
