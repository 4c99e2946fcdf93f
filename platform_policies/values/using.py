"""What the built-in policies that count a driver's time have in common."""

from typing import Self

from pydantic import PrivateAttr

from platform_policies.errors import PolicyError
from platform_policies.policy import Options
from platform_policies.values.driver_values import DriverValues


class ValuesDrivers(Options):
    """A policy with `DriverValues`, which a user may replace."""

    _driver_values: DriverValues | None = PrivateAttr(None)

    @property
    def uses_values(self) -> bool:
        return True

    def with_values(self, values: DriverValues) -> Self:
        """A copy of the policy that uses these values."""
        if not self.uses_values:
            raise PolicyError("with_values needs the option values=true.")
        if not isinstance(values, DriverValues):
            raise PolicyError(f"with_values takes an object of DriverValues, not {values!r:.60}.")
        policy = self.model_copy()
        policy.name = f"{self.name} with {type(values).__name__}"
        policy._driver_values = values
        return policy

    def driver_values(self, match_value: float = 0.0) -> DriverValues:
        """The user's, or else the built-in ones, which are kept for the whole run."""
        if self._driver_values is None:
            self._driver_values = DriverValues(match_value)
        return self._driver_values
