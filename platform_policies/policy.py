"""What a policy is."""

from collections.abc import Mapping, Sequence
from typing import Annotated, ClassVar, Protocol

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, PrivateAttr

from platform_policies.view import Guess, MarketView

Menus = Sequence[Sequence[int] | Mapping[int, float]]
"""For each supplier of the view, the positions of the requests to show, in the order shown: a
list, or a dict that gives each position's bonus."""
Cap = Annotated[int, Field(ge=1, le=1_000_000, strict=True)]


class Policy(Protocol):
    """Whatever decides the menus. It needs one method, and no base class."""

    def menus(self, view: MarketView, rng: np.random.Generator) -> Menus:
        """This period's menus.

        Args:
            view: What the platform knows of the market.
            rng: Where all of the policy's randomness should come from.

        Returns:
            A menu for each supplier of the view, in their order.
        """


class Oracle(Protocol):
    """A policy that sets `oracle = True` is handed the present suppliers' true preferences."""

    oracle: ClassVar[bool]

    def menus(self, view: MarketView, rng: np.random.Generator, truth: Guess) -> Menus: ...


class Options(BaseModel):
    """Base of the built-in policies, whose fields are the options of their SPEC."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    oracle: ClassVar[bool] = False
    _cut_short: bool = PrivateAttr(False)
    _name: str | None = PrivateAttr(None)

    @property
    def name(self) -> str:
        """What results call it, if it is passed as an object."""
        return self._name or type(self).__name__

    @name.setter
    def name(self, name: str) -> None:
        self._name = name

    @property
    def cut_short(self) -> bool:
        """Whether the view's deadline left the latest menus with less work than usual."""
        return self._cut_short

    @property
    def most_pairs(self) -> int | None:
        """The largest suppliers × requests that the policy takes on in a period."""
        return None
