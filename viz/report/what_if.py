"""A study file that tests a comparison's answer, by changing its uncertain values one at a time."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import tomli_w

from abm.studies.design.assumptions import is_number
from abm.studies.design.study import plain
from abm.studies.statistics.ranking import by_policy, rank
from abm.studies.storage.manifest import Manifest, PolicyEntry, ValueEntry
from abm.studies.storage.results import Results
from scenarios.errors import InputError
from scenarios.files import atomic
from scenarios.settings.declaration import WhatIf
from scenarios.settings.key_types import BUILT_IN_CHOICES, CODE_KEYS
from scenarios.settings.scenario import DECLARATIONS, Scenario
from scenarios.settings.utility_tables import key_of

WHAT_IF = "what-if.toml"
_FACTORS = {"halved": 0.5, "doubled": 2}
_FEWEST_REPLICATIONS = 2
"""An interval needs two days."""
_HEADER = """\
# Does the answer hold if a value is wrong? Each case halves, doubles or switches one.
# Run `menumatch sweep` on this file, from the folder where the comparison ran.

"""
Case = tuple[str, dict[str, Any]]
"""A name, and the keys that differ from the comparison's."""


def what_if_study(results: Results) -> dict[str, Any] | None:
    """The study's tables, for the first policy and the two that earned most.

    There are none for a sweep, for fewer than two policies, or where a file can't name the code
    that ran.
    """
    manifest = results.manifest
    no_oracles = {
        policy["label"]: policy for policy in manifest["policies"] if not policy["oracle"]
    }
    revenue = rank(by_policy(results.runs, "revenue", [*no_oracles]), 1)
    if manifest["kind"] != "compare" or revenue is None or not revenue.leads:
        return None
    baseline, best_two = next(iter(no_oracles)), [*revenue.means][:2]
    labels = [*dict.fromkeys([baseline, *best_two])]
    keys = _given(manifest)
    policies_have_names = all(_has_a_name(no_oracles[label]) for label in labels)
    if not (policies_have_names and _code_has_names(keys) and (cases := _cases(manifest, keys))):
        return None
    return {
        "replications": max(manifest["replications"], _FEWEST_REPLICATIONS),
        "seed": manifest["seed"],
        "policies": labels,
        "scenario": keys,
        "vary": {"case": {"as run": {}, **cases}},
    }


def write_what_if(folder: Path, results: Results) -> None:
    """A file that is there stays, as the user may have edited it."""
    if not (folder / WHAT_IF).exists() and (study := what_if_study(results)):
        with atomic(folder / WHAT_IF) as scratch:
            scratch.write_text(_HEADER + tomli_w.dumps(study), encoding="utf-8")


def _given(manifest: Manifest) -> dict[str, Any]:
    """The keys that give the comparison's scenario."""
    values = manifest.get("values", ())
    named = {value["key"] for value in values if value["source"] in ("set", "preset", "cited")}
    defaults = {key: plain(field.default) for key, field in Scenario.model_fields.items()}
    return {
        key: value
        for key, value in manifest["scenario"].items()
        if value is not None and (key in named or value != defaults.get(key))
    }


def _has_a_name(policy: PolicyEntry) -> bool:
    """Whether its label is a SPEC, as that of a class given in Python is not."""
    pieces = policy.get("joined") or [policy]
    return all(piece["built_in"] or ".py:" in piece["label"] for piece in pieces)


def _code_has_names(keys: dict[str, Any]) -> bool:
    """A manifest has code from a file by its path, and other code only by its name."""
    values = [table.get(key) for table in (keys, *keys.get("segments", ())) for key in CODE_KEYS]
    names = [name for value in values for name in (value if isinstance(value, list) else [value])]
    texts = (name for name in names if isinstance(name, str))
    return all(text in BUILT_IN_CHOICES or ".py:" in text for text in texts)


def _cases(manifest: Manifest, keys: dict[str, Any]) -> dict[str, dict[str, Any]]:
    if "values" not in manifest:  # An old folder, whose derived values are not known.
        return {}
    cases = [*_scaled_cases(manifest["values"]), *_switched_cases(keys)]
    return {name: change for name, change in cases if _is_valid(keys | change)}


def _scaled_cases(values: list[ValueEntry]) -> Iterator[Case]:
    for value in filter(_is_uncertain, values):
        name, as_run = value["key"], value["value"]
        if not (is_number(as_run) or isinstance(as_run, list)):
            continue
        for word, factor in _FACTORS.items():
            if (changed := _scaled(as_run, factor)) != as_run:
                yield f"{name} {word}", {name: changed}


def _switched_cases(keys: dict[str, Any]) -> Iterator[Case]:
    """For what doubling leaves as it is, and what often reverses an answer."""
    for key, declared in DECLARATIONS.items():
        if declared.instead_of_zero is not None and not keys.get(key):
            yield f"{key} {declared.instead_of_zero:g}", {key: declared.instead_of_zero}
    if _is_valid(keys):
        reoffers = Scenario.of(keys).reoffers
        yield "reoffer off" if reoffers else "reoffer on", {"reoffer": not reoffers}


def _is_uncertain(value: ValueEntry) -> bool:
    """A table's declaration holds for all its weights."""
    declared = DECLARATIONS.get(key_of(value["key"]))
    if declared is None or declared.what_if is None or value["source"] == "data":
        return False
    return declared.what_if is WhatIf.ALWAYS or value["source"] != "cited"


def _is_valid(keys: dict[str, Any]) -> bool:
    try:
        Scenario.of(keys)
    except InputError:  # Such as a share above 1.
        return False
    return True


def _scaled(value: Any, factor: float) -> Any:
    if isinstance(value, list):
        return [_scaled(item, factor) for item in value]
    if isinstance(value, int):
        return int(value * factor + 0.5)  # Half up, so that a patience of 1 stays 1.
    return float(f"{value * factor:.4g}")
