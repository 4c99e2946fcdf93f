"""A study: policies on the same seeds, in every combination of some factors' levels.

A study with ranges runs each combination at a sample of values from them.
"""

import json
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from abm.plugins import user_code
from abm.plugins.policy_spec import PolicyLike, PolicySpec, resolve_policy
from abm.seeds import checked_seed
from abm.studies.design.ranges import Range
from abm.studies.storage.manifest import Label
from scenarios.errors import InputError
from scenarios.formats.in_memory import short_name
from scenarios.settings.scenario import Segment

MOST_REPLICATIONS = 100_000
MOST_SETTINGS = 100_000
MOST_RUNS = 20_000_000


class Level(NamedTuple):
    """One of a factor's values."""

    label: Label
    keys: Mapping[str, Any]
    """The scenario keys that it sets."""
    named: bool = False
    """Whether the user named it, as against listing it among a key's values."""


@dataclass(frozen=True)
class Study:
    """What to run, before its settings are checked and its cities loaded."""

    scenario: Mapping[str, Any]
    """The keys that all settings share."""
    factors: Mapping[str, Sequence[Level]]
    policies: Sequence[PolicySpec]
    seeds: range
    records: bool = False
    bound: bool = True
    ranges: Mapping[str, Range] = field(default_factory=dict)
    points: int = 0
    """Of the Sobol sequence. Each gives a setting for every range, and two more."""

    def __post_init__(self) -> None:
        if self.setting_count > MOST_SETTINGS or self.run_count > MOST_RUNS:
            raise InputError(
                f"The study has {self.setting_count:,} settings and {self.run_count:,} runs, and "
                f"the limits are {MOST_SETTINGS:,} and {MOST_RUNS:,}. Split it, or vary less."
            )

    @property
    def setting_count(self) -> int:
        sampled = self.points * (len(self.ranges) + 2) if self.ranges else 1
        return sampled * math.prod(map(len, self.factors.values()))

    @property
    def run_count(self) -> int:
        return self.setting_count * len(self.policies) * len(self.seeds)

    def size_in_words(self) -> str:
        """How many runs it takes, and why."""
        parts = [
            _counted(len(self.policies), "policy", "policies"),
            _counted(self.setting_count, "setting", "settings"),
            _counted(len(self.seeds), "seed", "seeds"),
        ]
        text = f"The study takes {_counted(self.run_count, 'run', 'runs')}: {' x '.join(parts)}."
        if self.ranges:
            each = self.setting_count // self.points
            text += f" Each of its {self.points:,} points gives {each:,} settings."
        if any(span.whole for span in self.ranges.values()):
            text += " Those that come out equal are computed once."
        return text


def _counted(count: int, one: str, many: str) -> str:
    return f"{count:,} {one if count == 1 else many}"


def checked_policies(policies: Sequence[PolicyLike]) -> list[PolicySpec]:
    if isinstance(policies, str) or not isinstance(policies, Sequence) or not policies:
        raise InputError(f'Expected a list of policies, such as ["sr", "msa"], not {policies!r}.')
    specs = [resolve_policy(policy) for policy in policies]
    labels = [spec.label for spec in specs]
    if twice := next((label for label in labels if labels.count(label) > 1), None):
        raise InputError(
            f"The policy '{twice}' is given twice. Objects of one class need a `name` each."
        )
    return specs


def checked_seeds(seed: int, replications: int) -> range:
    whole = isinstance(replications, Integral) and not isinstance(replications, bool)
    if not whole or not 1 <= replications <= MOST_REPLICATIONS:
        raise InputError(
            f"'replications' is {replications!r}: expected a whole number from 1 to "
            f"{MOST_REPLICATIONS:,}."
        )
    first = checked_seed(seed)
    return range(first, checked_seed(first + int(replications) - 1) + 1)


def plain(value: Any) -> Any:
    """A key's value as JSON can hold it. A choice rule stands as its name."""
    if isinstance(value, Segment):
        value = {name: part for name, part in value if part is not None}
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, Mapping):
        return {str(name): plain(part) for name, part in value.items()}
    if isinstance(value, list | tuple):
        return [plain(part) for part in value]
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if callable(value) or hasattr(value, "choose") or hasattr(value, "utilities"):
        return user_code.label_of(value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return short_name(value) or str(value)


def label_of(value: Any) -> Label:
    """What stands for a key's value in a table."""
    simple = plain(value)
    if isinstance(simple, Label):
        return simple
    return "none" if simple is None else json.dumps(simple, ensure_ascii=False)


def describe(labels: Mapping[str, Any]) -> str:
    """A setting in words: traffic=5, acceptance=0.3."""
    return ", ".join(f"{name}={label}" for name, label in labels.items())
