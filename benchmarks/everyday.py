"""Time and peak memory of the work that users wait for, in the paper's market and with money.

python benchmarks/everyday.py [--city CITY] [--rows NAME ...] [--scale SHARE] [--keep FOLDER]

Each measurement has a process of its own, which runs `workloads.py` or the command.
"""

import argparse
import shutil
import tempfile
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from markdown_table import marked, print_head, print_row
from timing import DEFAULT_CITY
from versions import Cost, Version, quickest, this_checkout


class Row(NamedTuple):
    """Some work to measure."""

    title: str
    work: str
    """A `day` or a `bound` of `workloads.py`, or the command's `compare` or `first compare`."""
    policy: str = "cr"
    size: int = 0
    """Arrivals on each side, or 0 for the market's own."""
    periods: int = 0
    days: int = 1
    turns: int = 1
    """How often each version is measured. The versions take turns, and the quickest counts."""


ROWS = {
    "compare-first": Row("menumatch compare, on its first run", "first compare"),
    "compare": Row("menumatch compare", "compare", turns=5),
    "erm-day": Row("a default day of erm", "day", "erm", days=10, turns=5),
    "bound-period": Row("the bound of one period", "bound", size=30_000, periods=1),
    "bound-day": Row("the bound of a long day", "bound", size=100_000, periods=1440),
    "erm-period": Row("erm on one period", "day", "erm", size=100_000, periods=1),
    "sr-day": Row("sr on a long day", "day", "sr", size=100_000, periods=1440, turns=3),
    "msa-day": Row("a default day of msa", "day", "msa", days=30, turns=7),
}
WITH_MONEY = ("erm-day", "erm-period", "bound-period", "bound-day")
"""The rows that are measured on the preset `ride-hailing` too."""
MOST_GROWTH = 20
"""How many times as long a bound may take with ten times the agents."""
WARM_UP_SHARE = 0.01
"""The share of a row's size that is run to fill the caches."""


class Market(NamedTuple):
    """Where a row is measured: the paper's market on a city, or a preset on its own."""

    city: str | None = None
    preset: str | None = None


def cost(version: Version, row: Row, market: Market) -> Cost:
    """A first run starts with no caches, and any other with full ones."""
    if row.work == "first compare":
        shutil.rmtree(version.caches, ignore_errors=True)
        _fill_caches.cache_clear()
    else:
        _fill_caches(version, resized(row, WARM_UP_SHARE)._replace(days=1, turns=1), market)
    return _launch(version, row, market)


def _launch(version: Version, row: Row, market: Market) -> Cost:
    """Measure a row with the caches as they are."""
    if row.work.endswith("compare"):
        spent, _ = version.watched(["-m", "menumatch", "compare"], sample_memory=True)
        return spent
    keys: dict[str, Any] = {"city": market.city} if market.city else {}
    if row.size:
        keys |= {"suppliers": row.size, "requests": row.size, "periods": row.periods}
    task = {"work": row.work, "policy": row.policy, "days": row.days}
    return version.script_cost("workloads.py", task | {"preset": market.preset, "keys": keys})


@cache
def _fill_caches(version: Version, row: Row, market: Market) -> None:
    """Compiling and reading the city would count in the time and the memory."""
    _launch(version, row, market)


def resized(row: Row, share: float) -> Row:
    """A long day keeps its arrivals in a period."""
    if not row.size:
        return row
    return row._replace(
        size=max(1, round(row.size * share)), periods=max(1, round(row.periods * share))
    )


def title(row: Row) -> str:
    return f"{row.title}, {row.size:,} a side" if row.size else row.title


def measure(version: Version, row: Row, market: Market) -> None:
    spent = quickest([cost(version, row, market) for _ in range(row.turns)])
    growth = ""
    if row.work == "bound":
        # Its caches are those that the full size has just filled.
        tenth = _launch(version, resized(row, 0.1)._replace(days=5), market)
        ratio = spent.seconds / tenth.seconds
        growth = marked(f"{ratio:.1f}", "missed", when=ratio > MOST_GROWTH)
    print_row(
        title(row),
        market.preset or "paper",
        f"{spent.seconds:.3g} s",
        f"{spent.cpu_seconds:.3g} s",
        f"{spent.gigabytes:.2f} GB",
        growth,
    )


def _as_city(name_or_path: str) -> str:
    """The measurements run in another folder, where a relative path would lead nowhere."""
    path = Path(name_or_path)
    return str(path.resolve()) if path.exists() else name_or_path


def options_parser(description: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description.splitlines()[0])
    parser.add_argument("--city", type=_as_city, default=DEFAULT_CITY, help="of the paper's market")
    parser.add_argument("--rows", nargs="+", choices=ROWS, default=[*ROWS], help="all, unless set")
    parser.add_argument("--scale", type=float, default=1, help="a share of the large sizes")
    parser.add_argument("--keep", type=Path, help="a folder that keeps the caches for next time")
    return parser


def main() -> None:
    asked = options_parser(__doc__).parse_args()
    growth_head = f"against a tenth of the agents (at most {MOST_GROWTH})"
    print_head("work", "market", "time", "CPU time", "memory", growth_head)
    with tempfile.TemporaryDirectory() as temporary:
        now = this_checkout((asked.keep or Path(temporary)).resolve())
        for name in asked.rows:
            row = resized(ROWS[name], asked.scale)
            measure(now, row, Market(asked.city))
            if name in WITH_MONEY:
                measure(now, row, Market(preset="ride-hailing"))


if __name__ == "__main__":
    main()
