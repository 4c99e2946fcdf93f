"""The model trusts no policy: its prices, bundles and moves are checked here.

A fault raises `PolicyError`.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from abm.whole_numbers import is_whole
from platform_policies.bundling import Bundles
from platform_policies.core.parallel import Floats, Ints
from platform_policies.errors import PolicyError
from platform_policies.view import MarketView

HIGHEST_MULTIPLIER = 1_000.0


def checked_prices(prices: Any, view: MarketView) -> Floats:
    """A multiplier for each zone. One number stands for all of them."""
    zones = len(view.minutes)
    expected = f"`prices` should return a multiplier for each of the {zones:,} zones"
    try:
        given = np.asarray(prices)
    except ValueError:
        raise PolicyError(f"{expected}.") from None
    if given.dtype.kind not in "iuf":
        raise PolicyError(f"{expected}, as numbers, and returned {prices!r:.60}.")
    if given.shape not in ((), (zones,)):
        raise PolicyError(f"{expected}, and returned an array of shape {given.shape}.")
    multipliers: Floats = given + np.zeros(zones)
    if (faulty := ~((multipliers >= 0) & (multipliers <= HIGHEST_MULTIPLIER))).any():
        zone = int(faulty.argmax())
        raise PolicyError(
            f"`prices` gives the zone at position {zone} the multiplier {multipliers[zone]:g}. "
            f"Expected a number from 0 to {HIGHEST_MULTIPLIER:,g}."
        )
    return multipliers


def checked_bundles(bundles: Any, view: MarketView) -> Bundles | None:
    """The bundles with every other order alone, or None if no two orders go together."""
    expected = "`bundles` should return lists of requests' positions"
    lists = [_listed(bundle, expected) for bundle in _listed(bundles, expected)]
    requests, seen = view.requests, set()
    for bundle in lists:
        if not all(map(is_whole, bundle)):
            raise PolicyError(f"{expected}, and one is {bundle!r:.60}.")
        name = f"the bundle {[*map(int, bundle)]!r:.60}"
        for position in bundle:
            if not 0 <= position < len(requests):
                raise PolicyError(
                    f"{name} names a request that is absent: positions run from 0 to "
                    f"{len(requests) - 1}."
                )
            if position in seen:
                raise PolicyError(f"{name} repeats a request that is in a bundle already.")
            seen.add(position)
        if len(set(requests.origin[bundle].tolist())) > 1:
            raise PolicyError(f"{name} has requests with different origins.")
        stops = requests.destination[bundle]
        if np.isinf(view.minutes[stops[:-1], stops[1:]]).any():
            raise PolicyError(f"{name} has no path from one drop-off to the next.")
    return Bundles.of(lists, len(requests)) if any(len(bundle) > 1 for bundle in lists) else None


def checked_moves(moves: Any, view: MarketView) -> Ints:
    """A zone for each idle driver. None stands for the one where they are."""
    origins, zones = view.suppliers.origin, len(view.minutes)
    expected = f"`moves` should return a zone's position for each of the {len(origins):,} suppliers"
    if not (isinstance(moves, np.ndarray) and moves.dtype.kind in "iu" and moves.ndim == 1):
        moves = _listed(moves, expected)
        for zone in moves:
            if zone is not None and not (is_whole(zone) and abs(zone) < 2**62):
                raise PolicyError(f"{expected}, and one is {zone!r:.60}.")
        if len(moves) == len(origins):
            moves = [origins[row] if zone is None else zone for row, zone in enumerate(moves)]
    if len(moves) != len(origins):
        raise PolicyError(f"{expected}, and returned {len(moves):,} positions.")
    targets = np.array(moves, np.int64)
    is_zone = (targets >= 0) & (targets < zones)
    reachable = np.isfinite(view.minutes[origins, np.where(is_zone, targets, origins)])
    if not (is_zone & reachable).all():
        row = int((is_zone & reachable).argmin())
        why = "which they can't reach" if is_zone[row] else f"but zones run from 0 to {zones - 1}"
        raise PolicyError(
            f"`moves` sends the supplier at position {row} to the zone {targets[row]}, {why}."
        )
    return targets


def _listed(items: Any, expected: str) -> list[Any]:
    if not isinstance(items, Iterable) or isinstance(items, str | Mapping):
        raise PolicyError(f"{expected}, and returned {items!r:.60}.")
    return list(items)
