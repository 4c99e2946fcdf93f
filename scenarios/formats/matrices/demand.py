"""A matrix as the trips between a city's zones."""

from pathlib import Path

import numpy as np

from scenarios.cities.arrays import Floats
from scenarios.cities.draft import Draft, match_names
from scenarios.cities.limits import MAX_TRIPS
from scenarios.cities.matrix import Matrix
from scenarios.errors import InputError
from scenarios.formats.matrices.choosing import UNITS, choose, matrices_in, named_like
from scenarios.formats.tables.header import listed
from scenarios.notes import WARNING
from scenarios.settings.city_keys import CitySettings

_MOST_UNKNOWN = 0.1
"""The share of a matrix's trips that may lie outside the city, as those of external zones do."""


def read_demand_matrix(
    path: Path, draft: Draft, settings: CitySettings, notes: list[str]
) -> Floats:
    """The file's trips, over the draft's zones.

    Raises:
        InputError: No matrix is plainly the trips, or too many are in zones that the city lacks.
    """
    matrices = matrices_in(path, settings)
    name = choose(matrices, "demand", settings, path)
    if name is None and len(matrices) == 1:
        name = next(iter(matrices))
        if any(named_like(quantity, [name]) for quantity in UNITS):
            name = None
    if name is None:
        raise InputError(
            f"{path} has no matrix named like trips. "
            f"Set `demand_matrix` to one of {listed(matrices)}."
        )
    if len(matrices) > 1:
        notes.append(f"Trips are '{name}' of {path.name}, which has {listed(matrices)}.")
    return as_demand(matrices[name](trips=True), draft, notes)


def as_demand(matrix: Matrix, draft: Draft, notes: list[str]) -> Floats:
    """The matrix over the draft's zones, less the few trips that lie outside them."""
    trips = np.where(np.isnan(matrix.values), 0.0, matrix.values)
    size, where = len(draft.zone_ids), f"{matrix.path}: '{matrix.name}'"
    if not 0 <= trips.min() <= trips.max() < MAX_TRIPS:
        raise InputError(f"{where} has a negative or an endless number of trips.")
    if not trips.any():
        raise InputError(f"{where} holds no trips.")
    if blank := int(np.isnan(matrix.values).sum()):
        notes.append(
            f"Pairs of zones that are blank in {matrix.path.name} have no trips: {blank:,}."
        )
    notes += matrix.notes
    draft.require_named_zones(matrix.path)
    if not matrix.labelled:
        if len(trips) != size:
            raise InputError(
                f"{where} has {len(trips):,} unnamed zones, but the city has {size:,}."
            )
        notes.append(
            f"{matrix.path.name} doesn't name its zones, so they are the city's, in order."
        )
        return trips
    position = match_names(matrix.zone_ids, draft.zone_ids, matrix.path.name, "the city", notes)
    busy = (trips.sum(axis=0) + trips.sum(axis=1)) > 0
    strangers = [matrix.zone_ids[at] for at in np.flatnonzero((position < 0) & busy)]
    inside = trips[np.ix_(position >= 0, position >= 0)]
    lost = float(trips.sum() - inside.sum())
    # A zone 0 that the city lacks means that every number is one off.
    if strangers and ("0" in strangers or lost > _MOST_UNKNOWN * trips.sum()):
        raise InputError(
            f"{where} has trips in zones that the city lacks: {listed(strangers, 5)}. "
            f"The city has {listed(draft.zone_ids, 5)}."
        )
    if strangers:
        notes.append(
            f"{WARNING}{lost:,.6g} trips of {matrix.path.name} were dropped, since the city lacks "
            f"their zones: {listed(strangers, 5)}."
        )
    demand = np.zeros((size, size))
    np.add.at(demand, np.ix_(position[position >= 0], position[position >= 0]), inside)
    return demand
