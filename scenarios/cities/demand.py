"""Demand for a city whose files give none."""

import numpy as np

from scenarios.cities.arrays import Floats
from scenarios.cities.gravity import fit_beta, gravity, mean_length
from scenarios.cities.network import Network
from scenarios.notes import WARNING

NOMINAL_TRIPS = 1000
_CLOSE_ENOUGH = 0.01


def from_volumes(network: Network, time: Floats, miles: Floats, notes: list[str]) -> Floats | None:
    """A gravity model that agrees with the link volumes, if any of them leave and enter zones.

    `time` is at traffic 1, and `miles` is the length of those fastest paths.
    """
    assert network.load is not None
    volume = network.load[0]
    nodes = len(network.through)
    leaving = np.bincount(network.tail, volume, nodes)[network.zone_nodes].astype(np.float64)
    arriving = np.bincount(network.head, volume, nodes)[network.arrival_nodes].astype(np.float64)
    if not (leaving.sum() > 0 and arriving.sum() > 0):
        return None
    implied_miles = float(np.sum(volume * network.miles) / leaving.sum())
    beta = fit_beta(leaving, arriving, time, miles, implied_miles)
    demand = gravity(leaving, arriving, time, beta)
    if not demand.sum() > 0:
        return None
    mean = mean_length(demand, miles)
    notes.append(
        "There is no trip table, so demand is estimated from the link volumes, by a gravity "
        f"model with beta = {beta:.3g} a minute and {mean:.2f} miles a trip."
    )
    if abs(mean - implied_miles) > _CLOSE_ENOUGH * implied_miles:
        notes.append(
            f"{WARNING}no beta gives the {implied_miles:.2f} miles a trip that the volumes imply."
        )
    return demand


def by_default(time: Floats, sizes: Floats | None, notes: list[str]) -> Floats:
    """Trips between all zones that are joined, in proportion to the zones' sizes if known."""
    demand = np.isfinite(time).astype(np.float64)
    np.fill_diagonal(demand, 0.0)
    spread = "evenly over all pairs of zones"
    if sizes is not None:
        demand *= np.outer(sizes, sizes)
        spread = "over pairs of zones in proportion to the nodes in each"
    notes.append(
        f"The files give no demand, so a nominal {NOMINAL_TRIPS:,} trips are spread {spread}. "
        "Set `demand` to a matrix or a trip log to use your own."
    )
    return demand * (NOMINAL_TRIPS / max(float(demand.sum()), 1.0))
