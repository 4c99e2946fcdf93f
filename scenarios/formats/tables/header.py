"""Finding a table's columns by name, however they are spelt."""

import difflib
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TypeVar

from scenarios.errors import InputError
from scenarios.formats.tables.layout import normalise, squash

Key = TypeVar("Key", bound=str)

LONGEST_SHOWN = 40
"""Letters of a name or a cell that a message quotes."""

_NUMBER = re.compile(r"[-+]?\d+([.,]\d+)?")
_TIME = re.compile(r".*\d:\d\d.*")


class Header:
    """The names of a table's columns. `path` is what messages call the table."""

    def __init__(self, path: Path, header: tuple[str, ...]) -> None:
        self.path, self.header = path, header
        self._positions: dict[str, list[int]] = {}
        for position, name in enumerate(self.header):
            self._positions.setdefault(squash(name), []).append(position)

    def find(self, *names: str) -> int | None:
        """The position of the first of these names that the header has.

        Of two columns that differ only in punctuation, such as `zone_id` and `_zone_id`, the one
        that is spelt exactly so is meant.
        """
        for name in names:
            alike = self.find_all(name)
            exact = [at for at in alike if self.header[at].casefold() == name.casefold()]
            if len(alike) > 1 and len(exact) != 1:
                twice = self.header[alike[0]]
                raise InputError(f"{self.path} has two columns named '{twice}'. Rename one.")
            if alike:
                return (exact or alike)[0]
        return None

    def find_all(self, *names: str) -> list[int]:
        """The positions of all the columns with these names, in the order of the names."""
        positions = (at for name in names for at in self._positions.get(squash(name), ()))
        return list(dict.fromkeys(positions))

    def need(self, *names: str) -> int:
        """Like `find`, but the column has to be there."""
        position = self.find(*names)
        if position is not None:
            return position
        if self.looks_like_data():
            raise self.missing_header()
        present = [normalise(name)[:LONGEST_SHOWN] for name in self.header if name]
        nearest = difflib.get_close_matches(normalise(names[0]), present, n=1, cutoff=0.7)
        hint = f"Its nearest is '{nearest[0]}'." if nearest else f"It has {listed(present)}."
        raise InputError(f"{self.path} has no column '{names[0]}'. {hint}")

    def places(self, aliases: Mapping[Key, Sequence[str]]) -> dict[Key, int]:
        """For each key, the position of the first of its names that is there."""
        positions = {key: self.find(*names) for key, names in aliases.items()}
        return {key: position for key, position in positions.items() if position is not None}

    def looks_like_data(self) -> bool:
        """Whether most names are numbers or times, as in a row of data or atop a square matrix."""
        names = [name for name in self.header if name]
        numbers = [name for name in names if _NUMBER.fullmatch(name)]
        times = [name for name in names if _TIME.fullmatch(name)]
        # pandas numbers the columns that have no names.
        if numbers == [str(position) for position in range(len(names))]:
            return False
        return 2 * (len(numbers) + len(times)) >= len(names)

    def missing_header(self) -> InputError:
        """The error for a table whose first row `looks_like_data`."""
        return InputError(
            f"{self.path} has no header: its first row holds values, {listed(self.header, 4)}. "
            "Put a row above it that names each column."
        )


def listed(names: Iterable[str], most: int = 12) -> str:
    """Some names, for a message."""
    every = list(names)
    shown = [" ".join(name.split())[:LONGEST_SHOWN] for name in every[:most]]
    return ", ".join(shown) + (", ..." if len(every) > most else "")
