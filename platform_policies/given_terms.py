"""A live platform's own pickup minutes and pay for some pairs, in place of the scenario's."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from platform_policies.core.parallel import Floats, Ints
from platform_policies.declined import pair_codes


@dataclass(frozen=True, eq=False)
class GivenTerms:
    """Arrays with an entry for each of one or more pairs. A term that isn't given is NaN."""

    driver: Ints
    request: Ints
    """A request's id."""
    pickup_minutes: Floats
    """The whole wait for the driver, so the scenario's overhead isn't added."""
    pay: Floats
    """All of it, but for any bonus."""

    @cached_property
    def has_pickups(self) -> bool:
        return bool(np.isfinite(self.pickup_minutes).any())

    def of(self, driver: Ints, request: Ints) -> tuple[Floats, Floats]:
        """The pickup minutes and the pay of these pairs, whose two arrays broadcast."""
        codes, order = self._sorted
        wanted = pair_codes(driver, request)
        position = codes.searchsorted(wanted).clip(max=len(codes) - 1)
        # Made-up newcomers have no driver.
        is_listed, entry = (codes[position] == wanted) & (driver >= 0), order[position]
        return (
            np.where(is_listed, self.pickup_minutes[entry], np.nan),
            np.where(is_listed, self.pay[entry], np.nan),
        )

    def without_pay_for(self, requests: Ints) -> "GivenTerms":
        return replace(self, pay=np.where(np.isin(self.request, requests), np.nan, self.pay))

    @cached_property
    def _sorted(self) -> tuple[Ints, Ints]:
        codes = pair_codes(self.driver, self.request)
        order = codes.argsort()
        return codes[order], order
