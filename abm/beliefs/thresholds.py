"""Believed thresholds by destination, kept between days because they are costly to draw."""

from collections.abc import Hashable
from weakref import WeakKeyDictionary

import numpy as np

from platform_policies.core.parallel import in_blocks
from scenarios.market.city_facts import CityFacts
from scenarios.market.draws import Ints
from scenarios.market.utility import UtilityModel

TYPES = 256
"""How many types of supplier stand for each segment."""
THRESHOLD_WORK = 100
"""Steps to draw one threshold: the paper's ranks so many requests."""
_LOWEST = -1e5
"""Stands for the threshold of a supplier who accepts anything that can be driven."""
_TABLES_PER_CITY = 4


class ThresholdTable:
    """Draws of threshold and own δ, as destinations × segments × `TYPES`.

    Each draw depends only on its cell of the table, so results don't depend on which days a
    process has run before.
    """

    def __init__(self, zones: int, segments: int) -> None:
        self.threshold = np.zeros((zones, segments, TYPES))
        self.own_delta = np.zeros((zones, segments, TYPES))
        self._types_drawn = np.zeros(zones, np.int64)

    def fill(self, model: UtilityModel, destinations: Ints, types: int = TYPES) -> None:
        """Draw the first so many types for these destinations, unless that is done."""
        missing = destinations[self._types_drawn[destinations] < types]
        if not len(missing):
            return
        missing = np.unique(missing)
        segments = self.threshold.shape[1]

        def draw(first: int, end: int) -> None:
            row, segment, supplier_type = np.indices((end - first, segments, types)).reshape(3, -1)
            destination = missing[first + row]
            keys = (destination * segments + segment) * TYPES + supplier_type
            threshold, own_delta = model.thresholds(destination, segment, keys)
            self.threshold[destination, segment, supplier_type] = np.maximum(threshold, _LOWEST)
            self.own_delta[destination, segment, supplier_type] = own_delta

        in_blocks(draw, len(missing), work=len(missing) * types * THRESHOLD_WORK)
        self._types_drawn[missing] = types


_TABLES: WeakKeyDictionary[CityFacts, dict[Hashable, ThresholdTable]] = WeakKeyDictionary()
"""Each city's tables, with the one that was used last at the end."""


def table_for(facts: CityFacts, model: UtilityModel, segments: int) -> ThresholdTable:
    tables, law = _TABLES.setdefault(facts, {}), (model.threshold_law, segments)
    table = tables.pop(law) if law in tables else ThresholdTable(facts.zones, segments)
    tables[law] = table
    _TABLES[facts] = dict(list(tables.items())[-_TABLES_PER_CITY:])
    return table
