"""The work of `everyday.py` in this checkout against an earlier commit, to find what got slower.

python benchmarks/against_commit.py COMMIT [--city CITY] [--rows NAME ...] [--scale SHARE]
"""

import math
import sys
import tempfile
from pathlib import Path

from everyday import ROWS, Market, Row, cost, options_parser, resized, title
from markdown_table import marked, print_head, print_row
from versions import Cost, Version, quickest, this_checkout, unpacked

MOST_SLOWDOWN = 1.1
"""A row that takes more than so many times as long as it did is marked."""
MEMORY_NOISE = 0.005
"""Gigabytes by which two measurements of the same work differ."""


def compare_versions(then: Version, now: Version, rows: list[Row], city: str) -> None:
    print_head("work", "then", "now", "times as fast", "in CPU time", "memory then", "memory now")
    for row in rows:
        old_turns, new_turns = [], []
        for _ in range(row.turns):
            old_turns.append(cost(then, row, Market(city)))
            new_turns.append(cost(now, row, Market(city)))
        old, new = quickest(old_turns), quickest(new_turns)
        is_slower = new.seconds > MOST_SLOWDOWN * old.seconds
        is_larger = new.gigabytes > old.gigabytes + MEMORY_NOISE
        print_row(
            title(row),
            f"{old.seconds:.3g} s",
            f"{new.seconds:.3g} s",
            marked(f"{old.seconds / new.seconds:.2f}", "slower", when=is_slower),
            f"{old.cpu_seconds / new.cpu_seconds:.2f}",
            f"{old.gigabytes:.2f} GB",
            marked(f"{new.gigabytes:.2f} GB", "higher", when=is_larger),
        )
        _check_agreement(row, old, new)


def _check_agreement(row: Row, old: Cost, new: Cost) -> None:
    """Both versions must have done the same work. Only `erm` may change its menus."""
    if row.policy == "erm" or not old.figure or new.figure is None:
        return
    if not math.isclose(new.figure, old.figure, rel_tol=1e-9):
        sys.exit(f"The versions disagree: {old.figure!r} then, and {new.figure!r} now.")


def main() -> None:
    parser = options_parser(__doc__)
    parser.add_argument("commit", help="the earlier commit, such as 8ce8a09")
    asked = parser.parse_args()
    rows = [resized(ROWS[name], asked.scale) for name in asked.rows]
    with tempfile.TemporaryDirectory() as temporary:
        work = (asked.keep or Path(temporary)).resolve()
        compare_versions(unpacked(asked.commit, work), this_checkout(work), rows, asked.city)


if __name__ == "__main__":
    main()
