"""A user's own choice rule: loading it, and checking its answers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from abm.plugins.user_code import (
    FileCode,
    UserClass,
    check_method,
    installed,
    parse_spec,
    users_fault,
)
from abm.whole_numbers import is_whole
from scenarios.errors import InputError, unknown
from scenarios.settings.key_types import BUILT_IN_CHOICES, ChoiceRule


@dataclass(frozen=True)
class FileRule(FileCode):
    """A choice rule from a user's file."""

    def choose(
        self, utilities: Sequence[float], threshold: float, rng: np.random.Generator
    ) -> int | None:
        pick: int | None = self.instance.choose(utilities, threshold, rng)
        return pick


class CheckedRule:
    """A user's rule, whose answers are checked."""

    def __init__(self, rule: ChoiceRule, label: str) -> None:
        self._rule = rule
        self._label = label

    def choose(
        self, utilities: Sequence[float], threshold: float, rng: np.random.Generator
    ) -> int | None:
        with users_fault(f"The choice rule '{self._label}'"):
            pick: Any = self._rule.choose(list(utilities), threshold, rng)
        if pick is None:
            return None
        if not (is_whole(pick) and 0 <= pick < len(utilities)):
            raise InputError(
                f"The choice rule '{self._label}' returned {pick!r} for a menu of "
                f"{len(utilities)}. Expected a position from 0, or None."
            )
        return int(pick)


def load_choice(choice: Any) -> Any:
    """A rule that a name stands for. Objects and the built-in names stay as they are."""
    if not isinstance(choice, str) or choice in BUILT_IN_CHOICES:
        return choice
    named, options = parse_spec("Choice rule", choice)
    if isinstance(named, UserClass):
        _check_rule(named(**options), choice)
        return FileRule(choice, named, options)
    return _installed_rule(named, options, choice)


def _installed_rule(name: str, options: dict[str, Any], choice: str) -> Any:
    if name in BUILT_IN_CHOICES:
        raise InputError(f"The choice '{name}' takes no options, so '{choice}' can't be read.")
    plugins = installed("choice_rules")
    if name not in plugins:
        raise InputError(unknown("choice", name, [*BUILT_IN_CHOICES, *plugins]))
    with users_fault(f"Loading the choice rule '{choice}'"):
        rule = plugins[name].load()(**options)
    _check_rule(rule, choice)
    return rule


def _check_rule(rule: Any, label: str) -> None:
    check_method(f"The choice rule '{label}'", rule, "choose", "utilities", "threshold", "rng")
