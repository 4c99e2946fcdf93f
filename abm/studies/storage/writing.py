"""From a journal to a folder's files, a row at a time."""

import io
from collections.abc import Callable, Collection, Iterator
from functools import partial
from pathlib import Path

import pyarrow as pa
import pyarrow.csv
import pyarrow.feather

from abm.studies.storage.checksums import file_entries
from abm.studies.storage.columns import LAST, SERIES
from abm.studies.storage.csv_files import cell, new_csv, write_rows
from abm.studies.storage.manifest import Manifest, write_manifest
from abm.studies.storage.saved import Row, Saved
from scenarios.files import atomic

_NO_RUNS = ("setting", "policy", "oracle", "seed", "revenue", *LAST)
"""The header of `runs.csv` if every run has failed."""


def write_results(folder: Path, saved: Saved, manifest: Manifest, tables: Collection[str]) -> None:
    """Write some of a study's tables, and then its manifest, with the checksums of them all."""
    unwanted = () if manifest["records"] else ("zones.csv", "records.csv")
    write_tables(folder, saved, [name for name in tables if name not in unwanted])
    manifest = manifest.copy()
    manifest["notes"] = [*dict.fromkeys([*saved.notes(), *manifest["notes"]])]
    manifest["files"] = file_entries(folder)
    manifest["complete"] = "failures.csv" not in manifest["files"]
    write_manifest(folder, manifest)


def write_tables(folder: Path, saved: Saved, tables: Collection[str]) -> None:
    """A table with no rows gets no file, but for `runs.csv`, which is written last."""
    sources: dict[str, Callable[[], Iterator[Row]]] = {
        **{f"{name}.csv": partial(saved.series, name) for name in SERIES},
        "zones.csv": saved.zones,
        "failures.csv": saved.failures,
    }
    for name in sources.keys() & tables:
        _write(folder / name, sources[name])
    if "records.csv" in tables:
        _write_records(folder / "records.csv", saved)
    if "runs.csv" in tables and not _write(folder / "runs.csv", saved.runs):
        with new_csv(folder / "runs.csv") as stream:
            write_rows(stream, [_NO_RUNS])


def _write(path: Path, rows: Callable[[], Iterator[Row]]) -> bool:
    """Returns whether there were any rows."""
    # Settings may differ in their segments and indicators, so the columns are gathered first.
    gathered: Row = {}
    for row in rows():
        gathered |= row
    if not gathered:
        path.unlink(missing_ok=True)
        return False
    columns = sorted(gathered, key=lambda name: name in LAST)
    with new_csv(path) as stream:
        write_rows(stream, [columns])
        write_rows(stream, (map(row.get, columns) for row in rows()))
    return True


def _write_records(path: Path, saved: Saved) -> None:
    # Markets with money have more columns.
    names: dict[str, None] = {}
    for _, records in _records(saved):
        names |= dict.fromkeys(pa.ipc.open_file(records).schema.names)
    if not names:
        path.unlink(missing_ok=True)
        return
    with atomic(path) as scratch, scratch.open("wb") as stream:
        for which, records in _records(saved):
            table = pyarrow.feather.read_table(records)
            columns = {name: pa.repeat(cell(value), len(table)) for name, value in which.items()}
            columns |= dict.fromkeys(names, pa.nulls(len(table), pa.float64()))
            columns |= {name: _as_cells(table[name]) for name in table.column_names}
            options = pyarrow.csv.WriteOptions(include_header=stream.tell() == 0)
            pyarrow.csv.write_csv(pa.table(columns), stream, options)


def _records(saved: Saved) -> Iterator[tuple[Row, io.BytesIO]]:
    for which, outcome in saved.outcomes(records=True):
        if outcome.records is not None:
            yield which, io.BytesIO(outcome.records)


def _as_cells(column: pa.ChunkedArray) -> pa.Array:
    if not (pa.types.is_string(column.type) or pa.types.is_large_string(column.type)):
        return column
    coded = column.combine_chunks().dictionary_encode()
    texts = pa.array([cell(text) for text in coded.dictionary.to_pylist()], pa.string())
    return texts.take(coded.indices)
