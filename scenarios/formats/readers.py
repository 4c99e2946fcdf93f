"""Which reader each of a city's files goes to."""

from pathlib import Path

from scenarios.cities.builtin import built_in
from scenarios.cities.draft import Draft, case_notes
from scenarios.cities.town import refuse_town_keys, town
from scenarios.cities.zoning import make_zones, outline_zones, place_zones
from scenarios.errors import InputError
from scenarios.formats.gmns.network import EDGE_TABLE, read_gmns
from scenarios.formats.graphml import read_graphml
from scenarios.formats.matrices import read_demand_matrix, read_skims
from scenarios.formats.meal_instances.city import read_instance_city
from scenarios.formats.meal_instances.files import FORMAT as INSTANCE
from scenarios.formats.node_zones import zones_at_nodes
from scenarios.formats.sources import FileRole, Sources, is_tntp
from scenarios.formats.tables import TableFile
from scenarios.formats.tables.names import same_numbers
from scenarios.formats.tntp.network import read_tntp
from scenarios.formats.tntp.trips import read_trips
from scenarios.formats.trip_logs.alone import city_from_log
from scenarios.formats.trip_logs.beside import place_log
from scenarios.formats.trip_logs.choosing import logs_among, shares_mapping
from scenarios.formats.trip_logs.fares import estimate_fares
from scenarios.formats.trip_logs.joining import read_log
from scenarios.formats.trip_logs.log import Log
from scenarios.formats.trip_logs.roles import END
from scenarios.formats.trip_logs.use import use_as_demand, use_as_suppliers
from scenarios.formats.zone_files.reading import has_polygons
from scenarios.notes import WARNING
from scenarios.settings.city_keys import TOWN, CitySettings


def read_city(sources: Sources, settings: CitySettings, notes: list[str]) -> Draft:
    """Zones, and a network or skims."""
    if settings.supplier_log is not None and settings.replay_start is None:
        raise InputError("`supplier_log` is replayed, so it needs `replay_start` too.")
    draft = _read_format(sources, settings, notes)
    _complete_zones(draft, sources, settings, notes)
    notes += case_notes(draft.zone_ids) + _same_number_warnings(draft.zone_ids)
    if (gmns_demand := sources.files.get("demand")) is not None:
        draft.demand = read_demand_matrix(gmns_demand, draft, settings, notes)
    return draft


def read_demand(draft: Draft, sources: Sources, settings: CitySettings, notes: list[str]) -> None:
    """The files that `demand` and `supplier_log` name, once the draft has its skims."""
    path = sources.first(FileRole.DEMAND)
    # A zone file that hasn't placed the city's zones places those of the logs.
    zone_file = None if draft.used_zone_file else sources.first(FileRole.ZONE_FILE)
    if path is not None and is_tntp(path):
        draft.require_named_zones(path)
        draft.demand = read_trips(path, draft.zone_ids, settings.decimal, notes)
    elif requests := _placed_log(FileRole.DEMAND, draft, sources, zone_file, settings, notes):
        use_as_demand(requests, draft, settings, notes)
    elif path is not None:
        draft.demand = read_demand_matrix(path, draft, settings, notes)
    if settings.replay_start is not None and draft.replay is None:
        raise InputError("`replay_start` needs a trip log, as the city or as its `demand`.")
    if suppliers := _placed_log(FileRole.SUPPLIER_LOG, draft, sources, zone_file, settings, notes):
        use_as_suppliers(suppliers, draft, settings, notes)
    _tell_of_idle_keys(draft, sources, settings, notes)


def _read_format(sources: Sources, settings: CitySettings, notes: list[str]) -> Draft:
    if sources.format == "built-in" and sources.name == TOWN:
        return town(settings, notes)
    refuse_town_keys(settings)
    if sources.format == "built-in":
        return built_in(notes)
    if sources.format == "tntp":
        return read_tntp(sources.files, settings, notes)
    if sources.format == "gmns":
        return read_gmns(sources.files, settings, notes)
    if sources.format == INSTANCE:
        return read_instance_city(sources.files, settings, notes)
    if sources.format == "graphml":
        return read_graphml(sources.every(FileRole.GRAPH)[0], settings, notes)
    if logs := logs_among(sources, FileRole.CITY, settings, notes):
        return _read_logs_as_city(logs, sources, settings, notes)
    matrices = sources.every(FileRole.CITY) or sources.every(FileRole.MATRIX)
    return read_skims(matrices, settings, notes, sources.first(FileRole.ZONE_FILE))


def _read_logs_as_city(
    logs: list[TableFile], sources: Sources, settings: CitySettings, notes: list[str]
) -> Draft:
    zone_file = sources.first(FileRole.ZONE_FILE)
    log = read_log(
        logs,
        settings,
        notes,
        prefer_zones=zone_file is not None and not has_polygons(zone_file, settings),
        shared=shares_mapping(sources, FileRole.CITY, settings),
        time_unit=settings.time_unit,
    )
    draft = city_from_log(log, zone_file, settings, notes)
    if settings.demand is None:
        use_as_demand(log, draft, settings, notes)
    else:
        log.count(notes)
        estimate_fares(log, draft)
    return draft


def _complete_zones(
    draft: Draft, sources: Sources, settings: CitySettings, notes: list[str]
) -> None:
    """Give a network zones if it has none, and the zones their coordinates and outlines."""
    zone_file = sources.first(FileRole.ZONE_FILE)
    if draft.network is not None:
        if not draft.zone_ids and zone_file is None:
            gmns_demand = [sources.files["demand"]] if "demand" in sources.files else []
            demand = sources.every(FileRole.DEMAND) or gmns_demand
            supplier_logs = sources.every(FileRole.SUPPLIER_LOG)
            zones_at_nodes(draft, demand, settings, notes, supplier_logs=supplier_logs)
        if not draft.zone_ids:
            make_zones(draft, zone_file, settings, notes)
        if draft.nodes is not None:
            draft.coordinates = draft.nodes[draft.network.zone_nodes]
    if zone_file is None:
        return
    if draft.coordinates is None:
        place_zones(draft, zone_file, settings, notes)
    elif not draft.used_zone_file:
        outline_zones(draft, zone_file, settings, notes)


def _same_number_warnings(zone_ids: list[str]) -> list[str]:
    if not (longer := same_numbers(zone_ids)):
        return []
    short, long = next(iter(longer.items()))
    return [
        f"{WARNING}zones whose names are the same number were kept apart: {len(longer):,}, such "
        f"as '{short}' beside '{long}'. If they are one, spell them alike."
    ]


def _placed_log(
    role: FileRole,
    draft: Draft,
    sources: Sources,
    zone_file: Path | None,
    settings: CitySettings,
    notes: list[str],
) -> Log | None:
    """The log that has this role, on the draft's zones. None if there is no such log."""
    if not (logs := logs_among(sources, role, settings, notes)):
        return None
    goes_by_names = zone_file is not None or draft.used_zone_file or draft.coordinates is None
    log = read_log(
        logs,
        settings,
        notes,
        prefer_zones=goes_by_names and draft.outlines is None,
        shared=shares_mapping(sources, role, settings),
        untold=END if role is FileRole.SUPPLIER_LOG else (),
    )
    draft.used_zone_file |= zone_file is not None and "zones" in log.columns
    place_log(log, draft, zone_file, settings, notes)
    log.columns.pop("points", None)
    return log


def _tell_of_idle_keys(
    draft: Draft, sources: Sources, settings: CitySettings, notes: list[str]
) -> None:
    has_skims = draft.format.endswith("skims")
    has_demand_matrix = "demand" in sources.files or bool(settings.demand and not draft.logs)
    has_matrices = has_skims or has_demand_matrix
    has_table = draft.format == EDGE_TABLE or bool(sources.every(FileRole.CITY))
    is_built_in = sources.format == "built-in"
    is_used = {
        "zones": not draft.named_zones,
        "zone_file": draft.used_zone_file,
        "zone_column": draft.used_zone_file,
        "columns": bool(draft.logs) or has_matrices or has_table,
        "date_order": bool(draft.logs) or sources.format == "table",
        "distance_matrix": has_skims,
        "time_matrix": has_skims,
        "no_path": has_skims,
        "demand_matrix": has_matrices,
        "zone_lookup": has_matrices,
        "distance_unit": not is_built_in,
        "time_unit": not is_built_in,
        "crs": not is_built_in,
        "speed_unit": "speed" in draft.units,
        "speed": any("`speed`" in note for note in notes),
    }
    for key, used in is_used.items():
        if not used and getattr(settings, key) is not None:
            notes.append(f"`{key}` has no effect on this city.")
    if settings.replay_start is None and settings.replay_minutes != CitySettings().replay_minutes:
        notes.append("`replay_minutes` has no effect without `replay_start`.")
