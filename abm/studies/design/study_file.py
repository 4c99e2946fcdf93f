"""A study from its TOML file, or from the same tables in Python."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from abm.plugins.policy_spec import PolicySpec, policy_in_file, resolve_policy
from abm.studies.design.factors import (
    KEYS,
    Keys,
    check_clashes,
    check_named_levels,
    factors_of,
    ranges_of,
)
from abm.studies.design.ranges import checked_points
from abm.studies.design.study import Study, checked_policies, checked_seeds
from scenarios.errors import InputError, unknown
from scenarios.presets import names_preset
from scenarios.settings.files import allowed_code, from_file, read_toml
from scenarios.settings.scenario import Scenario
from scenarios.settings.value_sources import overlaid

STUDY_KEYS = (
    *("replications", "policies", "seed", "records", "points"),
    *("scenario", "vary", "ranges"),
)


def read_study(
    path: Path, plugins: Iterable[str | Path] = (), overrides: Keys | None = None
) -> Study:
    """The file may name Python classes only in the `plugins` files."""
    if names_preset(path):
        raise InputError(
            f"'{path}' is a preset, and no study. To sweep it, write scenario = \"{path}\" at the "
            f"top of a study file. `menumatch compare {path}` runs it as it is."
        )
    allowed, tables = list(plugins), read_toml(path)

    def policy(name: Any) -> PolicySpec:
        if not isinstance(name, str):
            raise InputError(f'A policy is text, such as "msa:menu=5", not {name!r}.')
        return policy_in_file(name, path.parent, lambda piece: allowed_code(piece, path, allowed))

    try:
        study = study_of(tables, overrides, lambda keys: from_file(keys, path, allowed), policy)
        check_named_levels(study.factors, study.scenario)
        return study
    except InputError as error:
        names_the_file = str(error).startswith(str(path))
        raise InputError(str(error) if names_the_file else f"{path}: {error}") from None


def study_of(
    tables: Keys,
    overrides: Keys | None = None,
    settle: Callable[[Keys], Keys] = dict,
    policy: Callable[[Any], PolicySpec] = resolve_policy,
) -> Study:
    """`overrides` go over the scenario's keys. `settle` and `policy` look up what a file names."""
    for name in tables:
        if name in KEYS:
            raise InputError(f"The key '{name}' belongs under [scenario] or [vary].")
        if name not in STUDY_KEYS:
            raise InputError(unknown("study key", str(name), STUDY_KEYS))
    scenario, vary, sampled = (_table(tables, name) for name in ("scenario", "vary", "ranges"))
    required = ["replications", "policies", "points"] if sampled else ["replications", "policies"]
    for name in required:
        if name not in tables:
            raise InputError(f"The study needs '{name}', above its first [table].")
    if "points" in tables and not sampled:
        raise InputError("'points' needs a table [ranges], with lines such as fee = [10, 70].")
    factors = {
        name: [level._replace(keys=settle(level.keys)) for level in levels]
        for name, levels in factors_of(vary).items()
    }
    ranges = ranges_of(sampled)
    check_clashes(factors, ranges, scenario, overrides or {})
    policies, records = tables["policies"], tables.get("records", False)
    if not isinstance(records, bool):
        raise InputError(f"'records' is {records!r}: expected true or false.")
    keys = overlaid(settle(scenario), overrides or {})
    if isinstance(policies, list):
        policies = [policy(name) for name in policies]
    return Study(
        scenario=keys,
        factors=factors,
        policies=checked_policies(policies),
        seeds=checked_seeds(tables.get("seed", 0), tables["replications"]),
        records=records,
        ranges=ranges,
        points=checked_points(tables["points"]) if ranges else 0,
    )


def _table(tables: Keys, name: str) -> Keys:
    table = tables.get(name, {})
    if isinstance(table, Scenario):
        return given_keys(table)
    if name == "scenario" and isinstance(table, str):
        return {"preset": table}
    if not isinstance(table, Mapping):
        raise InputError(f"'{name}' should be a table, [{name}], not {table!r}.")
    if misplaced := [key for key in table if key in (*STUDY_KEYS, "policy")]:
        key = "policies" if misplaced[0] == "policy" else misplaced[0]
        raise InputError(f"'{key}' belongs at the top of the study, and not under [{name}].")
    return table


def given_keys(scenario: Scenario) -> Keys:
    """The keys that were set, as against those left at their defaults."""
    return {name: getattr(scenario, name) for name in scenario.model_fields_set}
