"""`menumatch city`: what was understood of a city's files."""

import json
import shutil
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from menumatch.cli.options import CityOption, JsonOption, SetOption, scenario_from
from scenarios.errors import InputError
from scenarios.notes import is_warning

if TYPE_CHECKING:
    from scenarios.cities.city import City

_WIDEST_TEXT = 100


def city(
    paths: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[PATH]...",
            help="A city's files or its name, or scenarios to lay over each other.",
            show_default=False,
        ),
    ] = None,
    city_option: CityOption = None,
    assignments: SetOption = None,
    map_file: Annotated[
        Path | None, typer.Option("--map", metavar="FILE", help="Save a map: PNG, SVG or PDF.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Describe a city: its format, units, zones and trips, and all that was assumed or dropped."""
    from scenarios.cities.loading import load_city

    paths = paths or []
    scenario_files = [Path(path) for path in paths if _is_scenario(path)]
    cities = [path for path in paths if not _is_scenario(path)]
    if cities and (len(paths) > 1 or city_option is not None):
        raise InputError("Give the city once: as PATH, or with --city beside any scenarios.")
    if map_file is not None:
        from viz.city_map import check_map_file, save_map

        check_map_file(map_file)
    loaded = load_city(scenario_from(scenario_files, cities or city_option, assignments))
    facts = _facts(loaded)
    if map_file is not None:
        save_map(loaded, map_file)
        typer.echo(f"Saved the map as {map_file}.", err=True)
    typer.echo(json.dumps(facts, indent=2) if as_json else _text(facts))


def _is_scenario(path: str) -> bool:
    """A folder may well be named like a preset, and is then a city."""
    from scenarios.presets import names_preset

    return path.lower().endswith(".toml") or (names_preset(path) and not Path(path).is_dir())


def _facts(city: "City") -> dict[str, Any]:
    import numpy as np

    from scenarios.cities.plausibility import mean_trip

    facts: dict[str, Any] = {
        "name": city.name,
        "format": city.format,
        "units": dict(city.units),
        "zones": len(city.zone_ids),
        "links": city.links,
        "trips": float(city.demand.sum()),
        "max_distance": float(np.max(city.distance, where=np.isfinite(city.distance), initial=0)),
        "mean_trip_distance": mean_trip(city.distance, city.demand),
        "mean_trip_time": mean_trip(city.time, city.demand),
        "traffic": city.traffic,
    }
    for log, prefix in zip(city.logs, ("", "supplier_"), strict=False):
        facts[f"{prefix}rows_read"], facts[f"{prefix}rows_used"] = log.read, log.used
        facts[f"{prefix}rows_dropped"] = dict(log.dropped)
    if city.replay is not None:
        facts["replayed_requests"] = len(city.replay.requests.minute)
        if city.replay.suppliers is not None:
            facts["replayed_suppliers"] = len(city.replay.suppliers.minute)
    warnings = list(filter(is_warning, city.assumptions))
    return {"warnings": warnings, **facts, "assumptions": list(city.assumptions)}


def _rows(facts: dict[str, Any]) -> list[tuple[str, str]]:
    trip = f"{facts['mean_trip_distance']:,.2f} miles, {facts['mean_trip_time']:,.1f} minutes"
    rows = [
        ("city", facts["name"]),
        ("format", facts["format"]),
        (
            "units",
            ", ".join(f"{quantity}: {unit}" for quantity, unit in facts["units"].items()) or "none",
        ),
        ("zones", f"{facts['zones']:,}"),
        ("links", f"{facts['links']:,}"),
        ("trips", f"{facts['trips']:,.0f}"),
        ("longest distance", f"{facts['max_distance']:,.1f} miles"),
        (
            "mean trip",
            trip if facts["traffic"] is None else f"{trip} at traffic {facts['traffic']:g}",
        ),
    ]
    for key, value in facts.items():
        if key.endswith("rows_dropped"):
            rows.append((key.replace("_", " "), f"{sum(value.values()):,}"))
            rows += [("", f"{count:>9,}  {reason}") for reason, count in value.items()]
        elif "rows_" in key or key.startswith("replayed_"):
            rows.append((key.replace("_", " "), f"{value:,}"))
    return rows


def _text(facts: dict[str, Any]) -> str:
    """The warnings, the table of facts, and the other assumptions."""
    rows = _rows(facts)
    name_width = max(len(name) for name, _ in rows) + 2
    columns = min(shutil.get_terminal_size().columns, _WIDEST_TEXT)
    warning = textwrap.TextWrapper(columns, subsequent_indent="  ")
    bullet = textwrap.TextWrapper(columns, initial_indent="- ", subsequent_indent="  ")
    notes = [bullet.fill(note) for note in facts["assumptions"] if not is_warning(note)]
    blocks = [
        [warning.fill(note) for note in facts["warnings"]],
        [f"{name:<{name_width}}{value}" for name, value in rows],
        ["Assumptions", *notes] if notes else [],
    ]
    return "\n\n".join("\n".join(lines) for lines in blocks if lines)
