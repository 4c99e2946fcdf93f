"""Finished runs, saved as they come. SQLite keeps them whole through a crash or a full disk."""

import errno
import io
import json
import shutil
import sqlite3
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from abm.studies.storage.columns import SERIES
from scenarios.errors import InputError

JOURNAL = "progress.sqlite"
JOURNAL_FILES = (f"{JOURNAL}-wal", JOURNAL)
Key = tuple[str, str, int]
"""The digests of the setting and the policy, and the seed."""

_SETUP = """
PRAGMA locking_mode = EXCLUSIVE; -- Needs no shared memory, so it works on a network drive.
PRAGMA journal_mode = WAL;
PRAGMA synchronous = NORMAL;
CREATE TABLE IF NOT EXISTS runs (
    setting TEXT, policy TEXT, seed INTEGER,
    row TEXT, days TEXT, zones TEXT, records BLOB, error TEXT,
    PRIMARY KEY (setting, seed, policy)
);
-- Format 1 has neither of these.
CREATE TABLE IF NOT EXISTS checksums (run INTEGER PRIMARY KEY, crc INTEGER);
CREATE TABLE IF NOT EXISTS settings (number INTEGER PRIMARY KEY, digest TEXT);
"""


class Outcome(NamedTuple):
    """A run as it is saved: its records as an Arrow file, and the rest as JSON."""

    row: str | None = None
    days: str | None = None
    zones: str | None = None
    records: bytes | None = None
    error: str | None = None
    hours: str | None = None


JSON_TABLES = (*SERIES, "zones")
"""The fields of an outcome that hold a table, as a list for each column."""
_KEY_COLUMNS = ("setting", "policy", "seed")
_COLUMNS = (*_KEY_COLUMNS, *Outcome._fields)
_FIRST_COLUMN_COUNT = 8
"""Formats 1 and 2 have this many. Later ones come after them, and are added on opening."""


class DamagedJournalError(InputError):
    """A journal can't be read as a database."""


class Journal:
    """The saved runs of one study, or of several that share runs."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection
        self.checks: list[Callable[[Key, Outcome], None]] = []
        """Each sees a run before it is saved, and may refuse it by raising."""

    def has(self, key: Key, records: bool) -> bool:
        """Whether the run is saved. One that failed is not."""
        return self._select(["records IS NOT NULL" if records else "row IS NOT NULL"], key) == (1,)

    def get(self, key: Key, records: bool = False) -> Outcome:
        """An empty outcome if the run has not been tried. Its records are read only if asked."""
        columns = [
            "NULL" if name == "records" and not records else name for name in Outcome._fields
        ]
        return Outcome._make(self._select(columns, key) or Outcome())

    def order_of_saving(self, key: Key) -> int:
        """A number that is lower for a run that was saved earlier."""
        (number,) = self._select(["rowid"], key) or (0,)
        return int(number)

    def succeeded(self) -> Iterator[Key]:
        """The keys of the runs that have a result."""
        return self._connection.execute("SELECT setting, policy, seed FROM runs WHERE row NOTNULL")

    def save(self, outcomes: Iterable[tuple[Key, Outcome]]) -> None:
        execute, placeholders = self._connection.execute, ", ".join("?" for _ in _COLUMNS)
        with self._connection:
            for key, outcome in outcomes:
                for check in self.checks:
                    check(key, outcome)
                values = (*key, *outcome)
                run = execute(f"REPLACE INTO runs VALUES ({placeholders})", values).lastrowid
                execute("REPLACE INTO checksums VALUES (?, ?)", (run, _crc(values)))

    def settings(self) -> list[str]:
        """The digests of the study's settings in their order, if they were saved."""
        rows = self._connection.execute("SELECT digest FROM settings ORDER BY number")
        return [digest for (digest,) in rows]

    def save_settings(self, digests: Sequence[str]) -> None:
        """With these, the runs can be put in their tables without the study's files."""
        if self.settings() != digests:
            with self._connection:
                self._connection.execute("DELETE FROM settings")
                self._connection.executemany(
                    "INSERT INTO settings VALUES (?, ?)", enumerate(digests)
                )

    def drop_damaged(self) -> int:
        """Remove the runs that are not as they were saved, and return how many."""
        execute = self._connection.execute
        if (verdict := execute("PRAGMA integrity_check(1)").fetchone()[0]) != "ok":
            raise sqlite3.DatabaseError(verdict.splitlines()[-1])
        rows = execute(
            "SELECT runs.rowid, crc, runs.* FROM runs LEFT JOIN checksums ON run = runs.rowid"
        )
        damaged = [(run,) for run, crc, *values in rows if not _is_whole(values, crc)]
        with self._connection:
            self._connection.executemany("DELETE FROM runs WHERE rowid = ?", damaged)
        return len(damaged)

    def _select(self, columns: Sequence[str], key: Key) -> tuple[Any, ...] | None:
        query = (
            f"SELECT {', '.join(columns)} FROM runs WHERE setting = ? AND policy = ? AND seed = ?"
        )
        values: tuple[Any, ...] | None = self._connection.execute(query, key).fetchone()
        return values


def _crc(values: Sequence[Any]) -> int:
    """An added column counts only where it is filled, so that older runs keep their checksums."""
    added = [value for value in values[_FIRST_COLUMN_COUNT:] if value is not None]
    crc = 0
    for value in [*values[:_FIRST_COLUMN_COUNT], *added]:
        crc = zlib.crc32(value if isinstance(value, bytes) else ascii(value).encode(), crc)
    return crc


def _is_whole(values: Sequence[Any], crc: int | None) -> bool:
    """Format 1 has no checksums, so there it is enough that the run can be read."""
    if crc is not None:
        return crc == _crc(values)
    import pyarrow.feather

    outcome = Outcome._make(values[len(_KEY_COLUMNS) :])
    try:
        for text in filter(None, (outcome.row, outcome.days, outcome.zones)):
            json.loads(text)
        if outcome.records is not None:
            pyarrow.feather.read_table(io.BytesIO(outcome.records))
    except (ValueError, TypeError, OSError, pyarrow.ArrowException):
        return False
    return True


@contextmanager
def open_journal(folder: Path | None, migrate: bool = True) -> Iterator[Journal]:
    """The folder's journal, or without a folder, one in memory.

    Once it is migrated to this format, the release that began it can no longer add runs to it.

    Raises:
        DamagedJournalError: If it is no longer a database.
        OSError: If it can't be written.
    """
    path = ":memory:" if folder is None else str(folder / JOURNAL)
    try:
        with closing(sqlite3.connect(path)) as connection:
            connection.text_factory = lambda text: text.decode(errors="replace")
            connection.executescript(_SETUP)
            if migrate:
                _add_missing_columns(connection)
            yield Journal(connection)
    except (sqlite3.DatabaseError, UnicodeDecodeError) as error:
        # A damaged schema gives the plain SQLITE_ERROR, and a fault of the disk a code of its own.
        if isinstance(error, sqlite3.OperationalError) and error.sqlite_errorname != "SQLITE_ERROR":
            reason = f"can't save runs ({error}). Is the disk full?"
            raise OSError(errno.EIO, reason, path) from error
        raise DamagedJournalError(f"{path} is damaged ({error}).") from None


def _add_missing_columns(connection: sqlite3.Connection) -> None:
    present = {name for (name,) in connection.execute("SELECT name FROM pragma_table_info('runs')")}
    for name in _COLUMNS[_FIRST_COLUMN_COUNT:]:
        if name not in present:
            connection.execute(f"ALTER TABLE runs ADD COLUMN {name} TEXT")


@contextmanager
def journal_copy(folder: Path) -> Iterator[Journal]:
    """A copy to read, since opening a journal changes it, and a sweep may be writing to it."""
    with TemporaryDirectory(prefix="menumatch-") as scratch:
        for name in JOURNAL_FILES:
            with suppress(FileNotFoundError):
                shutil.copyfile(folder / name, Path(scratch, name))
        try:
            with open_journal(Path(scratch)) as journal:
                yield journal
        except DamagedJournalError as error:
            raise DamagedJournalError(str(error).replace(scratch, str(folder))) from None


def remove_journal(folder: Path) -> None:
    for name in JOURNAL_FILES:
        (folder / name).unlink(missing_ok=True)
