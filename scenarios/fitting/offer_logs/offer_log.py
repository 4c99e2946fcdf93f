"""A log of offers, as arrays with a row for each offer."""

from dataclasses import dataclass, field

import numpy as np

from scenarios.cities.arrays import Flags, Floats, Ints


@dataclass
class OfferLog:
    """What a log says of each offer, in miles, minutes and whole units of money.

    Attributes:
        name: The file's name, for messages.
        picked: Whether the offer was picked.
        ignored: Whether its menu got no answer, or None if the log doesn't say.
        menu: The same number on the offers that were shown together.
        supplier: A number for each supplier, or None if the log doesn't say.
        has_menus: Whether a column says which offers were shown together.
        bundled: Whether the offer holds several orders, where a run's records say.
        numbers: The attributes, the controls, `fare` and `bonus`, by name.
        controls: Which of the `numbers` the simulator doesn't know.
        optional: Attributes that nobody asked for, and that may be left out if they can't be
            estimated.
        from_city: The lengths that a city gave.
        simulated: Whether it is a run's records, which hold every attribute.
        headings: What the file calls a role, where that is another name.
        gaps: For each reason to leave a menu out, the offers that it applies to.
        notes: What was assumed or dropped.
    """

    name: str
    picked: Flags
    ignored: Flags | None
    menu: Ints
    supplier: Ints | None
    has_menus: bool = False
    bundled: Flags | None = None
    numbers: dict[str, Floats] = field(default_factory=dict)
    controls: list[str] = field(default_factory=list)
    optional: set[str] = field(default_factory=set)
    from_city: list[str] = field(default_factory=list)
    simulated: bool = False
    headings: dict[str, str] = field(default_factory=dict)
    gaps: dict[str, Flags] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def column(self, role: str) -> str:
        """A role's column, as a message names it."""
        heading = self.headings.get(role)
        return f"`{role}`" if heading is None else f"`{heading}` ({role})"

    def columns(self, roles: list[str]) -> str:
        """Several columns, as a message names them."""
        *first, last = map(self.column, roles)
        return f"{', '.join(first)} and {last}" if first else last

    def answered_rows(self) -> Ints:
        """The offers whose menu was not ignored."""
        return np.arange(len(self.menu)) if self.ignored is None else np.flatnonzero(~self.ignored)

    def keep(self, rows: Ints) -> None:
        """Keep only these `rows`, in this order."""
        self.picked, self.menu = self.picked[rows], self.menu[rows]
        self.ignored = None if self.ignored is None else self.ignored[rows]
        self.supplier = None if self.supplier is None else self.supplier[rows]
        self.bundled = None if self.bundled is None else self.bundled[rows]
        self.numbers = {name: values[rows] for name, values in self.numbers.items()}
        self.gaps = {reason: has_gap[rows] for reason, has_gap in self.gaps.items()}


def numbered(*keys: Ints) -> Ints:
    """A number from 0 for each distinct combination of the `keys`, in their sorted order."""
    number = np.zeros(len(keys[0]), np.int64)
    for key in keys:
        rank = np.unique(key, return_inverse=True)[1]
        number = np.unique(number * (rank.max(initial=0) + 1) + rank, return_inverse=True)[1]
    return number


def distinct(numbers: Ints) -> int:
    """How many different `numbers` there are. They run from -1, for a blank, with few gaps."""
    return int(np.count_nonzero(np.bincount(numbers + 1)))
