"""A segment: a type of supplier, with behaviour of its own."""

from typing import Any

from pydantic import BaseModel, ConfigDict, model_validator

from scenarios.settings.key_types import Chance, Choice, Name, Patience, Share, Size, plain_values
from scenarios.settings.utility_tables import Spread, Utility


class Segment(BaseModel):
    """A type of supplier. A key that is left out takes the scenario's value."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    name: Name
    share: Chance
    acceptance: Share | None = None
    heterogeneity: Size | None = None
    noise: Size | None = None
    supplier_patience: Patience | None = None
    choice: Choice | None = None
    temperature: Size | None = None
    no_response: Chance | None = None
    no_response_growth: Chance | None = None
    quit_chance: Chance | None = None
    full_time_share: Chance | None = None
    utility: Utility | None = None
    utility_spread: Spread | None = None

    @property
    def keys_given(self) -> set[str]:
        """The keys for which the segment has a value of its own."""
        return {key for key, value in self if value is not None}

    @model_validator(mode="before")
    @classmethod
    def _plain(cls, keys: Any) -> Any:
        return plain_values(keys, cls)
