"""Reading a folder's tables, and checking that their rows belong to the study."""

from collections.abc import Collection
from pathlib import Path

import pandas as pd

from abm.studies.storage.columns import FRAMES, LAST, SERIES, WITHOUT_FACTORS, indicator_columns
from abm.studies.storage.csv_files import FIRST_ROW_LINE, read_csv
from abm.studies.storage.manifest import Manifest, seeds_of, settings_of
from scenarios.errors import InputError

_NEEDED = {
    "runs.csv": ("seed", "oracle", "revenue", "unproven_samples"),
    "days.csv": ("seed", "day", "revenue", "participation"),
    "hours.csv": ("seed", "hour"),
    "zones.csv": ("zone", "requests", "served", "served_share", "request_wait"),
    "failures.csv": ("seed", "error"),
}


def read_tables(
    folder: Path, manifest: Manifest, without: Collection[str] = ()
) -> dict[str, pd.DataFrame]:
    """Each of `FRAMES` by its name. It is empty if its file is missing or among `without`."""
    tables = {}
    for name in FRAMES:
        path = folder / f"{name}.csv"
        wanted = path.exists() and path.name not in without
        tables[name] = read_table(path, manifest) if wanted else pd.DataFrame()
    return tables


def read_table(path: Path, manifest: Manifest) -> pd.DataFrame:
    """A table with the factors' labels typed as the manifest has them.

    Raises:
        InputError: If it is missing, lacks a column, or has a row that the study can't have.
    """
    settings = [labels for labels, _ in settings_of(manifest)]
    factors = [] if path.stem in WITHOUT_FACTORS else [*settings[0]]
    table = read_csv(path, ["policy", "error", "zone", *factors])
    if absent := [name for name in ("setting", "policy", *_NEEDED[path.name]) if name not in table]:
        raise InputError(f"{path} has no column '{absent[0]}', as if a spreadsheet had saved it.")
    _check_rows(path, table, manifest, len(settings))
    for name in factors:
        by_setting = pd.Series([labels[name] for labels in settings])
        table[name] = by_setting.take(table["setting"].to_numpy(int) - 1).array
    for name in _figures(table, path.name):
        if len(table) and not pd.api.types.is_numeric_dtype(table[name]):
            raise InputError(f"{path} is damaged: the column '{name}' holds text.")
    return table


def _check_rows(path: Path, table: pd.DataFrame, manifest: Manifest, setting_count: int) -> None:
    known = table["setting"].isin(range(1, setting_count + 1))
    known &= table["policy"].isin([policy["label"] for policy in manifest["policies"]])
    if "seed" in table:
        known &= table["seed"].isin(seeds_of(manifest))
    if not known.all():
        line = known.argmin() + FIRST_ROW_LINE
        raise InputError(f"{path}, line {line}: the study has no such run.")
    step = SERIES.get(path.stem)
    which = [name for name in ("setting", "policy", "seed", "day", "zone", step) if name in table]
    if (repeated := table.duplicated(which)).any():
        raise InputError(f"{path}, line {repeated.argmax() + FIRST_ROW_LINE}: a repeated row.")


def _figures(table: pd.DataFrame, file: str) -> list[str]:
    """The columns that must hold numbers."""
    if file == "zones.csv":
        return [name for name in _NEEDED[file] if name != "zone"]
    if file == "failures.csv":
        return []
    return [*indicator_columns(table.columns), *(name for name in ("day", *LAST) if name in table)]
