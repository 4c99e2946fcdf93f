"""A policy has up to four parts, each a method that takes a view and a generator."""

import inspect
from collections.abc import Sequence
from functools import cached_property
from typing import Any

PARTS = ("prices", "bundles", "menus", "moves")
"""In the order in which a period asks them."""


def parts_of(policy: Any) -> list[str]:
    """The parts that an object has. An attribute is one only if it can be called as one."""
    return [part for part in PARTS if _can_be_called(policy, part)]


def helpers_of(policy: Any) -> list[str]:
    """Methods beside `menus` that have a part's name, but not the names of a part's parameters.

    A policy that was written before there were parts may well have such a helper of its own.
    """
    parts = parts_of(policy)
    if "menus" not in parts:
        return []
    of_a_part: list[list[str]] = [["view", "rng"], _first_parameters(policy.menus), []]
    return [part for part in parts if _first_parameters(getattr(policy, part)) not in of_a_part]


def misfits_of(policy: Any) -> list[str]:
    """Methods that have a part's name and can't be called as that part, as when they lack `rng`."""
    return [
        part for part in PARTS if _has_method(policy, part) and not _can_be_called(policy, part)
    ]


def _first_parameters(method: Any) -> list[str]:
    """Their names, or none if it has no signature to read."""
    try:
        return [*inspect.signature(method).parameters][:2]
    except ValueError:
        return []


def _has_method(policy: Any, name: str) -> bool:
    if isinstance(inspect.getattr_static(policy, name, None), property | cached_property):
        return False  # Reading it would run the user's code before its time.
    return callable(getattr(policy, name, None))


def _can_be_called(policy: Any, part: str) -> bool:
    if not _has_method(policy, part):
        return False
    method = getattr(policy, part)
    is_oracle = part == "menus" and getattr(policy, "oracle", False)
    try:
        inspect.signature(method).bind(*("view", "rng", "truth")[: 3 if is_oracle else 2])
    except TypeError:
        return False
    except ValueError:
        pass  # A compiled method may have no signature to read.
    return True


class Joined:
    """One policy made of several objects, each of which brings some of the parts.

    Any other attribute is that of the object with the `menus`.
    """

    def __init__(self, name: str, pieces: Sequence[Any]) -> None:
        self.name, self.pieces = name, tuple(pieces)
        self._owners = {part: piece for piece in pieces for part in parts_of(piece)}

    def with_values(self, values: Any) -> "Joined":
        """The same parts, with menus that use these drivers' values."""
        of_menus = self._owners.get("menus")
        others = [piece for piece in self.pieces if piece is not of_menus]
        name = f"{self.name} with {type(values).__name__}"
        return Joined(name, [self.__getattr__("with_values")(values), *others])

    def __getattr__(self, name: str) -> Any:
        owner = vars(self).get("_owners", {}).get(name if name in PARTS else "menus")
        if owner is None or name.startswith("_"):
            raise AttributeError(name)
        return getattr(owner, name)
