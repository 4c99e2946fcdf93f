"""The values in a skim that stand for no path."""

import re

import numpy as np

from scenarios.cities.arrays import Flags, Floats
from scenarios.cities.draft import places_among
from scenarios.cities.matrix import Matrix
from scenarios.notes import WARNING
from scenarios.settings.city_keys import CitySettings

_ENDLESS = 1e9
_MOST_REAL_ZEROS = 0.1
"""The share of pairs that may truly be no way apart. More zeros mean no path."""
_SURE_MARKERS = (1e6, 1e8)


def clean_skim(
    matrix: Matrix, quantity: str, zone_ids: list[str], settings: CitySettings, notes: list[str]
) -> Floats:
    """The skim over these zones: infinite where there is no path, and 0 within a zone."""
    values = matrix.values
    between = ~np.eye(len(values), dtype=bool)
    notes.append(f"{quantity.capitalize()}s are '{matrix.name}' of {matrix.path.name}.")
    if (np.diagonal(values) > 0).any():
        notes.append(
            f"The {quantity} within a zone was set to 0, or where `intrazonal` is true to half of "
            "that to the nearest zone."
        )
    absent = ~(values >= 0) | (values >= _ENDLESS)
    markers = _stand_ins(matrix, between & ~absent, settings.no_path, notes)
    zeros = int((between & (values == 0)).sum())
    if zeros > _MOST_REAL_ZEROS * between.sum() and settings.no_path is None:
        markers.append(0.0)
    for marker in markers:
        marked = between & _equal(values, marker)
        absent |= marked
        notes.append(
            f"A {quantity} of {marker:.10g} was taken to mean no path, for {marked.sum():,} pairs."
            + (" Set `no_path` if another value does." if settings.no_path is None else "")
        )
    if kept := int((between & (values == 0) & ~absent).sum()):
        notes.append(f"Pairs of different zones with a {quantity} of 0 were kept so: {kept:,}.")
    table = np.full((len(zone_ids), len(zone_ids)), np.inf)
    position = places_among(matrix.zone_ids, zone_ids)
    table[np.ix_(position, position)] = np.where(absent, np.inf, values)
    np.fill_diagonal(table, 0.0)
    return table


def _stand_ins(matrix: Matrix, real: Flags, chosen: float | None, notes: list[str]) -> list[float]:
    """The large values that mean no path. Each tool has its own, mostly a run of nines."""
    values, markers = matrix.values, [] if chosen is None else [chosen]
    real = real if chosen is None else real & ~_equal(values, chosen)
    top = float(np.max(values, where=real, initial=0))
    while top:
        below = float(np.max(values, where=real & (values < top), initial=0))
        # No shortest path is longer than two others together, so this one is hardly a path.
        alone, digits = top > 3 * below > 0, f"{top:.7g}"
        sure = not markers and (re.fullmatch(r"9{4,}(\.9+)?", digits) or top in _SURE_MARKERS)
        likely = alone and re.fullmatch(r"9{3,}(\.9+)?|10{3,}|1e\+\d+", digits)
        if chosen is not None or not (sure or likely):
            if alone:
                notes.append(
                    f"{WARNING}the largest value of '{matrix.name}', {digits}, is over three "
                    "times any other. If it means no path, set `no_path` to it."
                )
            break
        markers.append(top)
        top = below
    return markers


def _equal(values: Floats, marker: float) -> Flags:
    """OMX files mostly hold single precision, in which 999.99 is another number."""
    with np.errstate(over="ignore"):
        equal: Flags = (values == marker) | (values == float(np.float32(marker)))
    return equal
