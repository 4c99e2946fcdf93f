"""The kinds of value that scenario keys take."""

import math
import os
import re
import unicodedata
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Annotated, Any, Protocol, get_args, runtime_checkable

import numpy as np
from pydantic import AfterValidator, BaseModel, BeforeValidator, Field, PlainValidator

BUILT_IN_CHOICES = ("rational", "logit", "satisficing")
MOST_PATIENCE = 100_000
MINUTES_IN_A_YEAR = 366 * 24 * 60
AGENT_KEYS = ("supplier_class", "request_class", "platform_class")
CODE_KEYS = ("choice", "utility", "believed_utility", *AGENT_KEYS, "indicators")
"""Keys that may name a user's code. The first two are also keys of a segment."""
_LONGEST_NAME = 40


class NamedCode:
    """Base of what stands in a scenario for `file.py:Name`, once the file has been read."""


@runtime_checkable
class ChoiceRule(Protocol):
    """How a supplier answers a menu."""

    def choose(
        self, utilities: Sequence[float], threshold: float, rng: np.random.Generator
    ) -> int | None:
        """The position of the pick in the menu, which is never empty, or None to reject it."""


def means_unset(value: Any) -> bool:
    """Whether this is None, or the word that stands for it in TOML, which has no such value."""
    return value is None or (isinstance(value, str) and value.lower() == "none")


def is_finite_number(value: Any) -> bool:
    """True and false are no numbers here, nor is an integer that no float can hold."""
    if isinstance(value, bool) or not isinstance(value, Real):
        return False
    try:
        return math.isfinite(value)
    except OverflowError:
        return False


def names_code(value: Any) -> bool:
    """Whether this is `file.py:Name`, before or after the file was read."""
    return isinstance(value, NamedCode) or (isinstance(value, str) and ".py" in value)


def _as_range(expected: str) -> BeforeValidator:
    """Lets one number stand for a range with two equal ends."""

    def as_pair(value: Any) -> Any:
        if isinstance(value, int | float):
            return (value, value)
        if not isinstance(value, list | tuple) or len(value) != 2:
            raise ValueError(f"should be {expected}")
        return value

    return BeforeValidator(as_pair)


def _check_periods(ends: tuple[int, int]) -> tuple[int, int]:
    least, most = ends
    if not 1 <= least <= most <= MOST_PATIENCE:
        raise ValueError(f"should be [least, most], from 1 to {MOST_PATIENCE:,} periods")
    return ends


def _check_minutes(ends: tuple[float, float]) -> tuple[float, float]:
    least, most = ends
    if not 0 <= least <= most <= MINUTES_IN_A_YEAR:
        raise ValueError(f"should be [least, most], from 0 to {MINUTES_IN_A_YEAR:,} minutes")
    return ends


def _check_some_time(ends: tuple[float, float]) -> tuple[float, float]:
    if not any(ends):
        raise ValueError("should be more than 0 minutes")
    return ends


def _as_rates(value: Any) -> Any:
    if not isinstance(value, list | tuple):
        raise ValueError("should be a list of rates, such as [1, 3, 1]")
    return value


def _check_profile(rates: tuple[float, ...]) -> tuple[float, ...]:
    if not any(rates):
        raise ValueError("should hold at least one rate above 0")
    return rates


def _check_name(name: str) -> str:
    name = unicodedata.normalize("NFC", name)
    # Many scripts write vowels as combining marks, which \w doesn't match.
    unmarked = "".join(sign for sign in name if not unicodedata.category(sign).startswith("M"))
    if len(name) > _LONGEST_NAME or not re.fullmatch(r"\w[\w -]*", unmarked):
        raise ValueError(
            f"should be up to {_LONGEST_NAME} letters, digits, spaces, hyphens and underscores"
        )
    return name


def as_tables(value: Any) -> Any:
    """The value of `segments`, before each table is checked."""
    if means_unset(value):
        return ()
    is_list = isinstance(value, list | tuple)
    if not is_list or not all(isinstance(item, Mapping | BaseModel) for item in value):
        raise ValueError("should be a list of tables: in a file, one [[segments]] for each")
    return value


def _check_choice(value: Any) -> Any:
    if isinstance(value, type) and issubclass(value, ChoiceRule):
        try:
            return value()
        except TypeError as error:
            raise ValueError(f"should be an object, as it can't be made here: {error}") from None
    if not isinstance(value, str | ChoiceRule):
        raise ValueError("should be a name, or an object with a `choose` method")
    return value


def _check_agent_class(value: Any) -> Any:
    if not isinstance(value, type) and not names_code(value):
        raise ValueError("should be a class, or a class in a file, as in my_agents.py:Homebody")
    return value


def _as_indicators(value: Any) -> tuple[Any, ...]:
    if means_unset(value):
        return ()
    indicators = tuple(value) if isinstance(value, list | tuple) else (value,)
    if not all(names_code(indicator) or callable(indicator) for indicator in indicators):
        raise ValueError("should list functions, or functions in files, as in mine.py:my_share")
    return indicators


Size = Annotated[float, Field(ge=0, le=1e12)]
Chance = Annotated[float, Field(ge=0, le=1)]
Share = Annotated[float, Field(gt=0, le=1)]
Minutes = Annotated[float, Field(ge=0, le=MINUTES_IN_A_YEAR)]
Patience = Annotated[
    tuple[int, int],
    _as_range("a whole number of periods, or a range such as [3, 5]"),
    AfterValidator(_check_periods),
]
MinuteRange = Annotated[
    tuple[float, float],
    _as_range("a number of minutes, or a range such as [2, 6]"),
    AfterValidator(_check_minutes),
]
PatienceInMinutes = Annotated[MinuteRange, AfterValidator(_check_some_time)]
Profile = Annotated[tuple[Size, ...], BeforeValidator(_as_rates), AfterValidator(_check_profile)]
Name = Annotated[str, AfterValidator(_check_name)]
Choice = Annotated[Any, PlainValidator(_check_choice)]
"""A built-in name, `file.py:Class`, an entry point's name, or a `ChoiceRule`."""
AgentClass = Annotated[Any, PlainValidator(_check_agent_class)]
Indicators = Annotated[Any, PlainValidator(_as_indicators)]


def plain_values(keys: Any, model: type[BaseModel]) -> Any:
    """Unwrap NumPy values and paths, read "none" as unset, and keep true from passing for 1."""
    if not isinstance(keys, Mapping):
        return keys
    plain = {}
    for name, value in keys.items():
        field = model.model_fields.get(name)
        types = () if field is None else (field.annotation, *get_args(field.annotation))
        if isinstance(value, np.generic | np.ndarray):
            value = value.tolist()
        elif isinstance(value, os.PathLike):
            value = os.fspath(value)
        if means_unset(value) and type(None) in types:
            value = None
        items = value if isinstance(value, list | tuple) else [value]
        if types and bool not in types and any(isinstance(item, bool) for item in items):
            raise ValueError(f"The key '{name}' can't be true or false")
        plain[name] = value
    return plain
