"""Reading a folder that `sweep`, `compare --out` or `run --out` wrote."""

import logging
import os
from collections.abc import Iterable
from pathlib import Path

from abm.studies.storage.csv_files import read_csv
from abm.studies.storage.manifest import Header, levels_of, read_manifest
from abm.studies.storage.opening import open_study
from abm.studies.storage.results import Results
from abm.studies.storage.tables import read_tables
from abm.studies.storage.unfinished import read_saved_runs
from scenarios.errors import InputError
from scenarios.market.draws import Floats

__all__ = ["Results", "assigned_rewards", "levels_of", "read_folder"]

_MENDING = "The command that wrote it mends it, by repeating the runs."
_SKIPPING = "`menumatch report --skip-damaged` does without it."


def read_folder(
    path: str | os.PathLike[str], unfinished: bool = False, skip_damaged: bool = False
) -> Results:
    """A folder's results. A study whose runs partly failed counts as finished.

    Args:
        path: The folder.
        unfinished: Whether to read the saved runs of a study that isn't finished.
        skip_damaged: Whether to leave a damaged table out with a warning, unless it is `runs.csv`.

    Raises:
        InputError: If the folder holds no results, or damaged ones.
    """
    folder = Path(path)
    if read_manifest(folder, Header)["kind"] == "reproduce":
        raise InputError(
            f"{folder} holds several experiments. Name one of them, such as {folder / 'table7'}."
        )
    manifest, has_tables, damage = open_study(folder)
    if has_tables:
        if "runs.csv" in damage:
            raise InputError(" ".join([*damage.values(), _MENDING]))
        if damage and not skip_damaged:
            raise InputError(" ".join([*damage.values(), _MENDING, _SKIPPING]))
        tables = read_tables(folder, manifest, without=damage)
        warnings = [f"{fault} What rests on it is left out." for fault in damage.values()]
    elif unfinished:
        tables, warnings = read_saved_runs(folder, manifest)
    else:
        raise InputError(
            f"The study in {folder} isn't finished. The command that began it carries it on."
        )
    for warning in warnings:
        logging.getLogger("menumatch").warning(warning)
    return Results(manifest, warnings=tuple(warnings), **tables)


def assigned_rewards(folder: Path, policies: Iterable[str]) -> dict[str, Floats]:
    """The reward of every match in a folder's records, by policy."""
    texts = ["policy", "event"]
    records = read_csv(folder / "records.csv", texts, [*texts, "reward"])
    matches = records[records["event"] == "assignment"]
    rewards = matches["reward"]
    return {policy: rewards[matches["policy"] == policy].to_numpy(float) for policy in policies}
