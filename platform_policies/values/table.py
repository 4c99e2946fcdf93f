"""Drivers' values by area and time, from rehearsals of the day."""

from typing import NamedTuple

import numpy as np

from platform_policies.core.parallel import Floats, Ints
from platform_policies.values.marginal import marginal_values
from platform_policies.values.rehearsal import Values, rehearse
from platform_policies.values.sketch import sketch_of
from platform_policies.view import MarketView

_SEED = 0
"""The values are a function of the beliefs, so that a live platform gets the simulated ones."""
_ROUNDS = 10
_REQUESTS_PER_ROUND = 8000
"""A small market is rehearsed on more days, as each of them says less."""
_MOST_DAYS = 12
_SMOOTHING_MINUTES = 10
"""On either side of a step."""


class ValueTable(NamedTuple):
    """The values of a driver who works to the day's end."""

    area_of_zone: Ints
    step_minutes: float
    values: Values
    mean_staying: Floats
    """Per step, over the areas in which requests start."""

    def look_up(self, zones: Ints, minutes: Floats, shift_ends: Floats, after_trip: bool) -> Floats:
        """A driver who stops sooner forgoes what an average one adds from then on."""
        table = self.values.freed if after_trip else self.values.staying
        last_step = table.shape[1] - 1
        position = np.minimum(minutes / self.step_minutes, last_step)
        step = np.minimum(position.astype(np.int64), last_step - 1)
        area = self.area_of_zone[zones]
        value = table[area, step] + (position - step) * (table[area, step + 1] - table[area, step])
        end_step = np.minimum(shift_ends / self.step_minutes, last_step).astype(np.int64)
        return np.where(minutes < shift_ends, np.maximum(value - self.mean_staying[end_step], 0), 0)


def value_table(view: MarketView, match_value: float) -> ValueTable:
    """Rehearse with the values so far, move them towards the marginal ones, and repeat."""
    rng = np.random.default_rng(_SEED)
    sketch = sketch_of(view, match_value, rng)
    shape = sketch.trips.worth.shape[1], len(sketch.asking) + 1
    values = Values.zeros(shape)
    days = int(np.clip(_REQUESTS_PER_ROUND / max(sketch.asking.sum(), 1), 1, _MOST_DAYS))
    reach = round(_SMOOTHING_MINUTES / sketch.step_minutes)
    for rounds_done in range(_ROUNDS):
        marginal = marginal_values(sketch, rehearse(sketch, values, days, rng), values)
        # Values that are too high keep drivers idle, so that one more adds too little, and the
        # other way round. Ever shorter moves settle between the two.
        weight = 2 / (rounds_done + 3)
        for table, target in zip(values, marginal, strict=True):
            table += weight * (_smoothed(target, reach) - table)
    mean_staying = np.bincount(sketch.start_area, minlength=shape[0]) @ values.staying
    return ValueTable(
        sketch.area_of_zone, sketch.step_minutes, values, mean_staying / len(sketch.start_area)
    )


def _smoothed(table: Floats, reach: int) -> Floats:
    """Means over up to `reach` steps on either side. As many on both, or a slope would bend."""
    step = np.arange(table.shape[1])
    reaches = np.minimum(np.minimum(step, step[::-1] - 1).clip(min=0), reach)
    sums = np.pad(table.cumsum(axis=1), ((0, 0), (1, 0)))
    means: Floats = (sums[:, step + reaches + 1] - sums[:, step - reaches]) / (2 * reaches + 1)
    return means
