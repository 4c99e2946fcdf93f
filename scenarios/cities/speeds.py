"""Speeds for the links that state none."""

import numpy as np

from scenarios.cities.arrays import Floats, Ints
from scenarios.cities.units import DEFAULT_MPH


def fill_speeds(mph: Floats, road_class: Ints, fallback: float | None, notes: list[str]) -> Floats:
    """A missing speed is the median on its kind of road, else `fallback`, else the median of all.

    `road_class` numbers the kinds of road, with -1 for a link of no kind.
    """
    known = np.isfinite(mph) & (mph > 0)
    filled = np.where(known, mph, np.nan)
    for road in np.intersect1d(road_class[known & (road_class >= 0)], road_class[~known]):
        filled[~known & (road_class == road)] = np.median(mph[known & (road_class == road)])
    rest = np.isnan(filled)
    if by_kind := int((~known & ~rest).sum()):
        notes.append(
            f"{by_kind:,} of {len(mph):,} links have no speed, and took the median for their "
            "kind of road."
        )
    if rest.any():
        speed = fallback or (float(np.median(mph[known])) if known.any() else DEFAULT_MPH)
        filled[rest] = speed
        notes.append(
            f"{rest.sum():,} of {len(mph):,} links have no speed, nor has their kind of road, so "
            f"they took {speed:.3g} mph. Set `speed` for another."
        )
    return filled
