"""The columns of a log that have no role. No fault in them may stop a fit."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from scenarios.cities.arrays import Flags, Ints
from scenarios.errors import InputError
from scenarios.formats.tables import Table, TableFile, label
from scenarios.formats.tables.header import LONGEST_SHOWN
from scenarios.formats.tables.repeats import Fingerprints, fingerprints
from scenarios.formats.tables.texts import text_or_blanks

_SAMPLE_CELLS = 2_000_000
"""A longer log is judged by its first rows, so that columns of no use cost little."""


class Column(NamedTuple):
    """An unused column, for some offers."""

    heading: str
    codes: Ints
    """The same number for the same value, and -1 for a blank."""
    texts: pa.Array
    """For each code."""

    def value(self, code: int) -> str:
        """What a code stands for, for a message."""
        return "" if code < 0 else label(self.texts[code].as_py())[:LONGEST_SHOWN]


@dataclass(frozen=True)
class UnusedColumns:
    """Reads them on demand.

    Attributes:
        file: The log's table.
        indices: Where they stand in its header.
        rows: The row of the file that each offer is, from 0 and rising.
    """

    file: TableFile
    indices: list[int]
    rows: Ints

    @classmethod
    def of(cls, file: TableFile, used: Collection[int], rows: Ints) -> Self:
        """All that have a heading, but for the `used` indices."""
        named = [index for index, heading in enumerate(file.header) if heading]
        return cls(file, [index for index in named if index not in used], rows)

    @property
    def headings(self) -> list[str]:
        return [self.file.header[index] for index in self.indices]

    def only(self, offers: Flags) -> Self:
        """The same columns, for some of the offers."""
        return replace(self, rows=self.rows[offers])

    def fingerprints(self) -> Fingerprints:
        """A number for each offer, which two share if they are the same in all these columns."""
        parts = [
            fingerprints(np.zeros(len(batch)), *batch.cells.values()) for batch in self._batches()
        ]
        if sum(map(len, parts)) <= self.rows[-1]:
            return np.zeros(len(self.rows), np.uint64)
        return np.concatenate(parts)[self.rows]

    def sample(self) -> list[Column]:
        """The columns for the first offers, which are all of them unless the log is long."""
        batches: list[Table] = []
        for batch in self._batches():
            batches.append(batch)
            if sum(map(len, batches)) * len(self.indices) >= _SAMPLE_CELLS:
                break
        rows = self.rows[self.rows < sum(map(len, batches))]
        if not len(rows):
            return []
        columns = []
        for name in batches[0].columns:
            coded = pc.dictionary_encode(pa.concat_arrays([batch.cells[name] for batch in batches]))
            blank = np.concatenate([batch.blank(name) for batch in batches])
            codes = np.where(blank, -1, coded.indices.to_numpy().astype(np.int64))
            columns.append(Column(self.file.header[int(name)], codes[rows], coded.dictionary))
        return columns

    def _batches(self) -> Iterator[Table]:
        """The rows as text, with each column named by its index."""
        if not self.indices:
            return
        with suppress(InputError):
            for batch in self.file.batches({str(index): index for index in self.indices}, pad=True):
                texts = {name: text_or_blanks(cells) for name, cells in batch.cells.items()}
                yield replace(batch, cells=texts)
