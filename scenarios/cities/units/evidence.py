"""What a reader knows of the unit of some values. It decides nothing: `weigh` does."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

from scenarios.cities.arrays import Floats


class Weight(IntEnum):
    """How far a clue can be trusted."""

    HINT = 1
    """A likeness that chance could give. It steers a guess."""
    ESTIMATED = 2
    """Enough where nothing else speaks, but too rough to refuse a file for."""
    MEASURED = 3
    """Shown by other columns, or by the coordinates."""
    DECLARED = 4
    """Said of the whole file: by its format, or in another file."""
    STATED = 5
    """Said of these very values, as by their column's name."""
    CERTAIN = 6
    """Set by the user, or true of values that the reader worked out itself."""


@dataclass(frozen=True)
class Clue:
    """The units that agree with one piece of evidence, likeliest first. With none, it is silent."""

    units: tuple[str, ...]
    weight: Weight
    source: str = ""
    """A subject and its verb, such as `the header says` or `the coordinates show`."""
    detail: str = ""
    """A sentence to go with the clue, wherever it is cited."""

    @property
    def unit(self) -> str:
        return self.units[0]


@dataclass(frozen=True, eq=False)
class Evidence:
    """A file's values of `distance`, `time` or `speed`, with all the clues to their unit."""

    quantity: str
    values: Floats
    """NaN for a blank."""
    clues: Sequence[Clue]
    column: str = ""
    """What to call the values in a refusal."""

    @property
    def given(self) -> str | None:
        """The unit that is set or said, for a reader that needs it to measure another by."""
        said = [clue for clue in self.clues if clue.units and clue.weight >= Weight.DECLARED]
        return max(said, key=lambda clue: clue.weight).unit if said else None


def certain(unit: str | None) -> Clue:
    """The clue of a key like `distance_unit`, which may be unset."""
    return Clue((unit,) if unit else (), Weight.CERTAIN)


def stated(unit: str | None, by: str) -> Clue:
    """The clue of a header or the like, which may name no unit."""
    return Clue((unit,) if unit else (), Weight.STATED, f"{by} says")


def declared(unit: str | None, by: str) -> Clue:
    """The clue of a format or of another file, which may name no unit."""
    return Clue((unit,) if unit else (), Weight.DECLARED, f"{by} says")
