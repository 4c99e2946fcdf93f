"""`rebalance`: idle drivers go from where they are spare to where they will be short."""

import numpy as np
from pydantic import Field
from scipy.optimize import linprog

from platform_policies.core.parallel import Floats, Ints
from platform_policies.policy import Options
from platform_policies.view import MarketView


class Rebalance(Options):
    """Sends spare drivers towards expected demand."""

    horizon: float = Field(15.0, gt=0, description="Minutes of demand and supply to plan for.")
    longest: float = Field(20.0, gt=0, description="Minutes that a move may take.")
    every: float = Field(2.0, gt=0, description="Minutes from one plan to the next.")
    areas: int = Field(30, ge=1, le=200, strict=True, description="Groups of zones to plan by.")

    def moves(self, view: MarketView, rng: np.random.Generator) -> Ints:
        zones = view.suppliers.origin.copy()
        if (view.period - 1) % max(round(self.every / view.period_minutes), 1):
            return zones
        area_of_zone, centres = view.areas(self.areas)
        fleet, until = view.fleet, view.minute + self.horizon
        available = (fleet.free_minute < until) & (until <= fleet.shift_end)
        supply = np.bincount(area_of_zone[fleet.zone[available]], minlength=len(centres))
        expected = np.bincount(area_of_zone, weights=view.expected_requests(self.horizon))
        # Rounding the running total keeps a thin demand from being rounded away everywhere.
        demand = np.diff(expected.cumsum().round(), prepend=0)

        movable = np.flatnonzero(until <= view.suppliers.shift_end)
        area = area_of_zone[zones[movable]]
        spare = np.minimum(supply - demand, np.bincount(area, minlength=len(centres)))
        minutes = view.minutes[np.ix_(centres, centres)]
        for source, target, drivers in self._flow(spare, demand - supply, minutes):
            candidates = np.flatnonzero(area == source)
            driving = view.minutes[zones[movable[candidates]], centres[target]]
            closest = driving.argsort(kind="stable")[:drivers]
            chosen = candidates[closest[driving[closest] <= self.longest]]
            zones[movable[chosen]], area[chosen] = centres[target], target
        return zones

    def _flow(self, spare: Floats, short: Floats, minutes: Floats) -> list[list[int]]:
        """Rows of source, target and drivers. Filling a gap is worth `longest` minutes."""
        sources, targets = np.nonzero(np.outer(spare > 0, short > 0) & (minutes < self.longest))
        if not len(sources):
            return []
        each_area = np.arange(len(minutes))[:, None]
        plan = linprog(
            minutes[sources, targets] - self.longest,
            A_ub=(sources == each_area) | (targets == each_area),
            b_ub=np.maximum(spare, short).clip(min=0),
        )
        drivers = plan.x.round().astype(int)  # A flow's optimum is whole, but for rounding errors.
        flows: list[list[int]] = np.column_stack([sources, targets, drivers])[drivers > 0].tolist()
        return flows
