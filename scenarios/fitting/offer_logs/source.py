"""Opening a log, whether it is a file or a DataFrame."""

import os
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
import pyarrow.parquet

from scenarios.errors import InputError
from scenarios.formats.in_memory import as_arrow
from scenarios.formats.tables import TableFile
from scenarios.formats.tables.numbers import Mark

LogLike = str | os.PathLike[str] | pd.DataFrame


@contextmanager
def opened(log: LogLike, expected: Collection[str], decimal: Mark | None) -> Iterator[TableFile]:
    """The log as a table, which can be read until the block ends.

    Args:
        log: A DataFrame, a file's path, or a folder of results that holds `records.csv`.
        expected: Names that its header may have.
        decimal: The decimal mark, if the user set it.

    Raises:
        InputError: If it is none of those, or can't be read.
    """
    if isinstance(log, str | os.PathLike):
        path = Path(os.path.expanduser(log))
        if path.is_dir():
            folder_of_results, path = path, path / "records.csv"
            if not path.is_file():
                raise InputError(
                    f"{folder_of_results} is a folder with no records.csv. Name the log's file."
                )
        yield TableFile(path, expected, decimal)
    elif isinstance(log, pd.DataFrame):
        # As a file it meets the same rules. A platform's log is private, so no copy is kept.
        with TemporaryDirectory() as folder:
            path = Path(folder, "DataFrame")
            pyarrow.parquet.write_table(as_arrow(log), path, compression="none")
            try:
                yield TableFile(path, expected, decimal)
            except InputError as error:
                message = str(error).replace(f"{path}, line", "DataFrame, row")
                raise InputError(message.replace(str(path), "The DataFrame")) from None
    else:
        raise InputError(f"The log should be a DataFrame or a file's path, not {log!r:.60}.")
