"""The user's code that a scenario names: read once, sent to workers, and made for each run."""

import copy
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from typing import Any, NamedTuple

from abm.agents.choice_rules import Rational, Satisficing
from abm.plugins.own_choice import CheckedRule, load_choice
from abm.plugins.own_utility import OwnUtility
from abm.plugins.user_code import FileCode, UserClass, label_of, parse_spec, users_fault
from scenarios.cities.city import City
from scenarios.errors import InputError
from scenarios.market.market import Market
from scenarios.settings.carried_file import CarriedFile
from scenarios.settings.key_types import BUILT_IN_CHOICES, CODE_KEYS, ChoiceRule
from scenarios.settings.scenario import Scenario, Segment


def portable(scenario: Scenario) -> Scenario:
    """The scenario with the files that it names read, for workers that don't have them."""
    changes = _read_code(scenario)
    segment_changes = [_read_code(segment) for segment in scenario.segments]
    if any(segment_changes):
        changes["segments"] = [
            segment.model_copy(update=update)
            for segment, update in zip(scenario.segments, segment_changes, strict=True)
        ]
    if scenario.shifts is not None and not isinstance(scenario.shifts, CarriedFile):
        changes["shifts"] = CarriedFile.read(scenario.shifts, "shifts")
    return scenario.replace(**changes)


def own_code(scenario: Scenario) -> Iterator[Any]:
    """Each of the user's classes, objects and functions, or `FileCode` for one from a file."""
    for settings in (scenario, *scenario.segments):
        for key in CODE_KEYS:
            value = getattr(settings, key, None)
            sources = value if key == "indicators" and value else [value]
            # Text is a built-in name here, and a dict is a table of weights.
            yield from (code for code in sources if code and not isinstance(code, str | dict))


def market_of(scenario: Scenario, city: City | None = None) -> Market:
    """The scenario's market, with any utility of the user's own loaded and checked."""
    return Market(portable(scenario), city, OwnUtility)


def make_rule(choice: Any) -> ChoiceRule:
    """A fresh rule for one run, from a portable scenario's `choice`."""
    if choice in BUILT_IN_CHOICES:
        return Satisficing() if choice == "satisficing" else Rational()
    with users_fault(f"Making the choice rule '{label_of(choice)}'"):
        return CheckedRule(copy.deepcopy(choice), label_of(choice))


class AgentKind(NamedTuple):
    """How a run makes its agents of one kind."""

    make: Callable[..., Any]
    label: str | None
    """The name of the user's subclass, if there is one."""

    @classmethod
    def of(cls, scenario: Scenario, key: str, base: type) -> "AgentKind":
        """From a key of a portable scenario, which should name a subclass of `base`."""
        source = getattr(scenario, key)
        if source is None or source is base:
            return cls(base, None)
        from_file = isinstance(source, FileCode)
        subclass = source.code.find(type, "class") if from_file else source
        if not issubclass(subclass, base):
            raise InputError(
                f"'{key}' is {label_of(source)}, which is no subclass of abm.{base.__name__}."
            )
        make = partial(subclass, **source.options) if from_file else subclass
        return cls(make, label_of(source))

    @property
    def is_subclass(self) -> bool:
        return self.label is not None

    def guard(self, period: int) -> AbstractContextManager[None]:
        """Tells an exception in the subclass in one line."""
        if not self.is_subclass:
            return nullcontext()
        return users_fault(f"The class '{self.label}', in period {period},")


def _read_code(settings: Scenario | Segment) -> dict[str, Any]:
    """The keys that name code by text, with that code read."""
    changes: dict[str, Any] = {}
    for key in CODE_KEYS:
        value = getattr(settings, key, None)
        if key == "indicators" and value and any(isinstance(source, str) for source in value):
            changes[key] = [
                _from_file(key, source) if isinstance(source, str) else source for source in value
            ]
        elif isinstance(value, str) and value not in BUILT_IN_CHOICES:
            changes[key] = load_choice(value) if key == "choice" else _from_file(key, value)
    return changes


def _from_file(key: str, spec: str) -> FileCode:
    code, options = parse_spec(f"The key '{key}' is", spec)
    if not isinstance(code, UserClass):
        raise InputError(f"The key '{key}' is '{spec}': expected FILE.py:NAME.")
    return FileCode(spec, code, options)
