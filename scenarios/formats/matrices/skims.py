"""A city of ready skims, with no network."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from scenarios.cities import units
from scenarios.cities.arrays import Floats
from scenarios.cities.draft import Draft, in_order, match_names
from scenarios.cities.limits import check_count
from scenarios.cities.matrix import Matrix, NamedMatrices
from scenarios.cities.nodes import StraightLines
from scenarios.cities.units import Clue, Evidence, Weight
from scenarios.cities.units.measuring import unit_from_companion
from scenarios.cities.zoning import place_zones
from scenarios.errors import InputError
from scenarios.formats.matrices.choosing import UNITS, choose, matrices_in, named_like
from scenarios.formats.matrices.demand import as_demand
from scenarios.formats.matrices.no_path import clean_skim
from scenarios.formats.sources import is_omx, stem
from scenarios.formats.tables.header import listed
from scenarios.settings.city_keys import CitySettings

_USUAL_MILES = (0.01, 300.0)
"""The median distance between zones. Some tools' zones are junctions, tens of metres apart."""
_DETOUR = (0.97, 1.55)
_SAMPLE = 1_000_000
"""Cells that are enough to judge a unit by."""


def read_skims(
    paths: Sequence[Path], settings: CitySettings, notes: list[str], zone_file: Path | None = None
) -> Draft:
    """A city of distances or times or both, and trips if they are there too.

    Args:
        paths: The files that hold the matrices.
        settings: The keys that say how to read them.
        notes: Gets a sentence on all that was assumed or left out.
        zone_file: Where the zones are, which is evidence on the unit of distance.

    Raises:
        InputError: The files are damaged, or leave open which matrix is which or in what unit.
    """
    matrices: NamedMatrices = {}
    for path in paths:
        for name, read in matrices_in(path, settings).items():
            matrices[f"{stem(path)}/{name}" if name in matrices else name] = read
    where = paths[0] if len(paths) == 1 else paths[0].parent
    chosen = {quantity: choose(matrices, quantity, settings, where) for quantity in UNITS}
    skims = {
        quantity: matrices[name](trips=False)
        for quantity, name in chosen.items()
        if name is not None
    }
    if not skims:
        next(iter(matrices.values()))(trips=False)  # a table that is no matrix has a better message
        raise InputError(
            f"{where} has no matrix named like a distance or a time, only {listed(matrices)}. Set "
            "`distance_matrix` or `time_matrix`. If it holds trips, give it as `demand` beside "
            "a network."
        )
    _name_zones(skims, notes)
    zone_ids = _all_zones(list(skims.values()))
    check_count(where, len(zone_ids), "zones")
    draft = Draft("OMX skims" if is_omx(paths[0]) else "CSV skims", zone_ids)
    tables, clues = {}, {}
    for quantity in list(skims):
        tables[quantity] = clean_skim(skims[quantity], quantity, zone_ids, settings, notes)
        # The matrix is let go, since it is as large as its table.
        clues[quantity] = _said_of(skims.pop(quantity), quantity, matrices, settings)
    if zone_file is not None:
        place_zones(draft, zone_file, settings, notes)
    if "distance" in tables:
        clues["distance"].append(_clue_from_zones(draft, tables["distance"]))
    evidence = {name: Evidence(name, _sample(tables[name]), clues[name]) for name in tables}
    draft.units |= units.settle(evidence.get("distance"), evidence.get("time"), notes, _USUAL_MILES)
    for quantity, table in tables.items():
        table *= UNITS[quantity][draft.units[quantity]]
    draft.distance, draft.time = units.complete(
        tables.get("distance"), tables.get("time"), settings.speed, notes
    )
    apart = np.isinf(draft.distance) | np.isinf(draft.time)
    draft.distance[apart] = draft.time[apart] = np.inf
    rest = {name: read for name, read in matrices.items() if name not in chosen.values()}
    if settings.demand is None and (trips := choose(rest, "demand", settings, where)):
        draft.demand = as_demand(rest[trips](trips=True), draft, notes)
    return draft


def _all_zones(skims: list[Matrix]) -> list[str]:
    """In the files' order, if both skims have the same zones."""
    first, last = skims[0].zone_ids, skims[-1].zone_ids
    return first if set(first) == set(last) else in_order([*first, *last])


def _said_of(
    matrix: Matrix, quantity: str, matrices: NamedMatrices, settings: CitySettings
) -> list[Clue]:
    """The user's unit, and that in its name, or else that which a named twin of it shows."""
    setting, sizes = getattr(settings, f"{quantity}_unit"), UNITS[quantity]
    in_name = units.unit_in(matrix.name, sizes)
    if setting or in_name:
        return [units.certain(setting), units.stated(in_name, "the matrix's name")]
    for name in named_like(quantity, matrices):
        twin_unit = units.unit_in(name, sizes)
        if twin_unit and (twin := matrices[name](trips=False)).zone_ids == matrix.zone_ids:
            unit = unit_from_companion(
                _sample(matrix.values), _sample(twin.values), twin_unit, sizes
            )
            if unit is not None:
                return [Clue((unit,), Weight.STATED, f"'{name}' beside them shows")]
    return []


def _clue_from_zones(draft: Draft, distance: Floats) -> Clue:
    """Only a hint, since whole trips' detours differ as much as miles and kilometres do."""
    start, end = np.divmod(np.arange(0, distance.size, _step(distance)), len(distance))
    lines = StraightLines.of(draft, draft.coordinates, start, end)
    return Clue(
        lines.clue(_sample(distance), _DETOUR).units, Weight.HINT, "the coordinates suggest"
    )


def _sample(table: Floats) -> Floats:
    return table.ravel()[:: _step(table)]


def _step(table: Floats) -> int:
    return table.size // _SAMPLE + 1


def _name_zones(skims: dict[str, Matrix], notes: list[str]) -> None:
    """Both skims spell a zone alike, and one of bare numbers has the zones of the other."""
    named = next((matrix for matrix in skims.values() if matrix.labelled), None)
    for quantity, matrix in skims.items():
        notes += matrix.notes
        if matrix.labelled and named is not None:
            names, known = matrix.zone_ids, named.zone_ids
            positions = match_names(names, known, f"'{matrix.name}'", f"'{named.name}'", notes)
            alike = [
                known[at] if at >= 0 else name for name, at in zip(names, positions, strict=True)
            ]
            if len(set(alike)) == len(names):
                skims[quantity] = replace(matrix, zone_ids=alike)
            continue
        zones = "numbered from 1"
        if named is not None:
            if len(named.zone_ids) != len(matrix.zone_ids):
                raise InputError(
                    f"{matrix.path} has {len(matrix.zone_ids):,} unnamed zones, but "
                    f"{named.path.name} has {len(named.zone_ids):,}."
                )
            skims[quantity] = replace(matrix, zone_ids=named.zone_ids)
            zones = f"those of {named.path.name}, in order"
        notes.append(f"{matrix.path.name} doesn't name its zones, so they are {zones}.")
