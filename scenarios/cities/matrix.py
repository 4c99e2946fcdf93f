"""A zone-to-zone table as a file holds it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from scenarios.cities.arrays import Floats


@dataclass(frozen=True, eq=False)
class Matrix:
    """One table of values between zones, with the file and the name that it has there."""

    path: Path
    name: str
    zone_ids: list[str]
    values: Floats
    """NaN where the file has no value."""
    labelled: bool = True
    """Whether the file names its zones. If not, they are numbered from 1."""
    notes: tuple[str, ...] = ()
    """What was assumed in reading it."""


class MatrixReader(Protocol):
    """Reads a matrix when called. `trips` says whether it counts trips, or is a skim."""

    def __call__(self, *, trips: bool) -> Matrix: ...


NamedMatrices = dict[str, MatrixReader]
"""A file's matrices by name."""
