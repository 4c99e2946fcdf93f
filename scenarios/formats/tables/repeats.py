"""Rows that are in a table more than once, as after two overlapping exports were stacked."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from scenarios.formats.tables.texts import as_text

Fingerprints = NDArray[np.uint64]

_MIXERS = (np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB))
"""The multipliers of SplitMix64."""
_FEWEST_IN_A_COPY = 12
"""Distinct rows. That so many all come an even number of times has a chance of 1 in 4,000."""


@dataclass(frozen=True)
class Repeats:
    """The rows that are the same as an earlier one."""

    rows: NDArray[np.intp]
    """In rising order."""
    originals: NDArray[np.intp]
    """For each of them, the first row that is the same."""
    beyond_chance: bool
    """Whether there are far more of them than separate events that happen to look alike."""

    def __len__(self) -> int:
        return len(self.rows)

    @classmethod
    def none(cls) -> "Repeats":
        return cls(np.empty(0, np.intp), np.empty(0, np.intp), beyond_chance=False)


def fingerprints(*columns: NDArray[Any] | pa.Array) -> Fingerprints:
    """A number for each row, which two rows share if they are the same in all these columns."""
    combined = np.zeros(len(columns[0]), dtype=np.uint64)
    for column in columns:
        combined ^= _bits(column)
        # Mixed before the next column comes, so that no change in it can undo one in this.
        for multiplier in _MIXERS:
            combined ^= combined >> np.uint64(32)
            combined *= multiplier
    return combined


def find_repeats(*aspects: Fingerprints) -> Repeats:
    """The rows that are like an earlier one in every aspect.

    Args:
        aspects: Fingerprints of groups of columns that have little to do with each other, such
            as when a trip began and where it ran. How often each repeats by itself shows how many
            whole rows would by chance. With one aspect, only a copy of all rows is beyond chance.
    """
    whole = fingerprints(*aspects)
    in_order = np.sort(whole)
    repeated = in_order[1:][in_order[1:] == in_order[:-1]]
    if not len(repeated):
        return Repeats.none()
    involved = np.flatnonzero(pd.Series(whole).isin(repeated))
    _, firsts, group, copies = np.unique(
        whole[involved], return_index=True, return_inverse=True, return_counts=True
    )
    originals = involved[firsts[group]]
    is_repeat = involved != originals
    all_are_copied = (
        len(involved) == len(whole)
        and len(copies) >= _FEWEST_IN_A_COPY
        and np.gcd.reduce(copies) > 1
    )
    # Aspects are never quite independent, hence twice the mean, and then four deviations.
    expected = _chance_pairs(aspects)
    too_many = len(repeated) > 2 * expected + 4 * np.sqrt(expected)
    return Repeats(involved[is_repeat], originals[is_repeat], bool(all_are_copied or too_many))


def _chance_pairs(aspects: tuple[Fingerprints, ...]) -> float:
    """The pairs of rows that would be alike in all aspects, if those were independent."""
    rows = len(aspects[0])
    all_pairs = rows * (rows - 1) / 2
    expected = all_pairs
    for aspect in aspects:
        sizes = np.unique(aspect, return_counts=True)[1]
        expected *= float((sizes * (sizes - 1) / 2).sum()) / all_pairs
    return expected


def _bits(column: NDArray[Any] | pa.Array) -> Fingerprints:
    """A number's own bits, or else a hash."""
    if isinstance(column, np.ndarray) and column.dtype.kind in "biuf":
        widest = np.float64 if column.dtype.kind == "f" else np.uint64
        return column.astype(widest, copy=False).view(np.uint64)
    if isinstance(column, np.ndarray):
        return np.asarray(pd.util.hash_array(np.ascontiguousarray(column)), dtype=np.uint64)
    # Only the distinct cells go through Python.
    coded = pc.dictionary_encode(as_text(column))
    distinct = pd.util.hash_array(coded.dictionary.to_numpy(zero_copy_only=False), categorize=False)
    return np.asarray(distinct[coded.indices.to_numpy()], dtype=np.uint64)
