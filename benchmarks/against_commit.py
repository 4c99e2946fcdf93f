"""Time and peak memory of this checkout against an earlier commit, on the work that users wait for.

python benchmarks/against_commit.py COMMIT [--city PATH] [--rows NAME ...] [--scale SHARE]

A second table sets the preset `ride-hailing` beside the paper's market, for this checkout alone.
Each measurement has a process of its own, which runs `workloads.py` on one version of the code.
"""

import argparse
import io
import json
import math
import os
import shutil
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import psutil
from timing import CHICAGO

HERE = Path(__file__).resolve().parent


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
MARKET_ROWS = {
    f"markets-{name}": name for name in ("erm-day", "erm-period", "bound-period", "bound-day")
}
"""The rows of the second table, and the work that each measures in both markets."""
MOST_SLOWDOWN = 1.1
"""A row that takes more than so many times as long as it did is marked."""
MOST_GROWTH = 20
"""How many times as long a bound may take with ten times the agents."""
MEMORY_NOISE = 0.005
"""Gigabytes by which two measurements of the same work differ."""
WARM_UP_SHARE = 0.01
"""The share of a row's size that is run to fill the caches."""


class Cost(NamedTuple):
    """What a measurement took, and the revenue or bound that it found."""

    seconds: float
    cpu_seconds: float
    gigabytes: float
    figure: float | None


class Market(NamedTuple):
    """Where a row is measured: the paper's market on a city, or a preset on its own."""

    city: str | None = None
    preset: str | None = None


class Version(NamedTuple):
    """A copy of the code, and the folder of its caches."""

    code: Path
    caches: Path

    def cost(self, row: Row, market: Market) -> Cost:
        """A first run starts with no caches, and any other with full ones."""
        if row.work == "first compare":
            shutil.rmtree(self.caches, ignore_errors=True)
            _fill_caches.cache_clear()
        else:
            _fill_caches(self, _resized(row, WARM_UP_SHARE)._replace(days=1, turns=1), market)
        return self.launch(row, market)

    def launch(self, row: Row, market: Market) -> Cost:
        """Measure a row in a process of its own, with the caches as they are."""
        if row.work.endswith("compare"):
            cost, _ = self.watched(["-m", "menumatch", "compare"], sample_memory=True)
            return cost
        keys: dict[str, Any] = {"city": market.city} if market.city else {}
        if row.size:
            keys |= {"suppliers": row.size, "requests": row.size, "periods": row.periods}
        task = {"work": row.work, "policy": row.policy, "days": row.days}
        task |= {"preset": market.preset, "keys": keys}
        arguments = [str(HERE / "workloads.py"), json.dumps(task)]
        _, printed = self.watched(arguments, sample_memory=False)
        return Cost(**json.loads(printed.splitlines()[-1]))

    def watched(self, arguments: list[str], sample_memory: bool) -> tuple[Cost, str]:
        """Run Python on this version, and return its cost and what it printed.

        The sampled memory is the peak of the sum over its processes.
        """
        command = [sys.executable, *arguments]
        environment = os.environ | {
            "PYTHONPATH": str(self.code),
            "NUMBA_CACHE_DIR": str(self.caches / "loops"),
            "MENUMATCH_CACHE_DIR": str(self.caches / "cities"),
        }
        with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
            started, peak_bytes = time.perf_counter(), 0
            process = psutil.Popen(
                command, env=environment, cwd=self.code, stdout=output, stderr=errors
            )
            while True:
                ended, status, usage = os.wait4(process.pid, os.WNOHANG if sample_memory else 0)
                if ended:
                    break
                with suppress(psutil.Error):
                    family = process, *process.children(recursive=True)
                    peak_bytes = max(peak_bytes, sum(map(_memory, family)))
                time.sleep(0.1)
            seconds = time.perf_counter() - started
            output.seek(0)
            errors.seek(0)
            if status:
                sys.exit(f"{' '.join(command)} failed in {self.code}:\n{errors.read()}")
            cpu_seconds = usage.ru_utime + usage.ru_stime
            return Cost(seconds, cpu_seconds, peak_bytes / 1e9, figure=None), output.read()


@cache
def _fill_caches(version: Version, row: Row, market: Market) -> None:
    """Compiling and reading the city would count in the time and the memory."""
    version.launch(row, market)


def _memory(process: psutil.Process) -> int:
    """Where the system can tell, pages that processes share count once."""
    used = process.memory_full_info()
    return getattr(used, "pss", used.rss)


def _resized(row: Row, share: float) -> Row:
    """A long day keeps its arrivals in a period."""
    if not row.size:
        return row
    return row._replace(
        size=max(1, round(row.size * share)), periods=max(1, round(row.periods * share))
    )


def _title(row: Row) -> str:
    return f"{row.title}, {row.size:,} a side" if row.size else row.title


def quickest(costs: list[Cost]) -> Cost:
    """A shared machine can run at half its speed for seconds on end, which only ever adds time."""
    seconds, cpu_seconds, gigabytes, figures = zip(*costs, strict=True)
    return Cost(min(seconds), min(cpu_seconds), statistics.median(gigabytes), figures[0])


def print_row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def print_head(*cells: str) -> None:
    print()
    print_row(*cells)
    print_row(*["---"] * len(cells))


def marked(cell: str, mark: str, when: bool) -> str:
    return f"{cell}, {mark}" if when else cell


def compare_versions(then: Version, now: Version, rows: list[Row], city: str) -> dict[Row, Cost]:
    """Print the first table, and return what each row costs now."""
    costs = {}
    print_head("work", "then", "now", "times as fast", "in CPU time", "memory then", "memory now")
    for row in rows:
        old_turns, new_turns = [], []
        for _ in range(row.turns):
            old_turns.append(then.cost(row, Market(city)))
            new_turns.append(now.cost(row, Market(city)))
        old, new = quickest(old_turns), quickest(new_turns)
        is_slower = new.seconds > MOST_SLOWDOWN * old.seconds
        is_larger = new.gigabytes > old.gigabytes + MEMORY_NOISE
        print_row(
            _title(row),
            f"{old.seconds:.3g} s",
            f"{new.seconds:.3g} s",
            marked(f"{old.seconds / new.seconds:.2f}", "slower", when=is_slower),
            f"{old.cpu_seconds / new.cpu_seconds:.2f}",
            f"{old.gigabytes:.2f} GB",
            marked(f"{new.gigabytes:.2f} GB", "higher", when=is_larger),
        )
        _check_agreement(row, old, new)
        costs[row] = new
    return costs


def _check_agreement(row: Row, old: Cost, new: Cost) -> None:
    """Both versions must have done the same work. Only `erm` may change its menus."""
    if row.policy == "erm" or not old.figure or new.figure is None:
        return
    if not math.isclose(new.figure, old.figure, rel_tol=1e-9):
        sys.exit(f"The versions disagree: {old.figure!r} then, and {new.figure!r} now.")


def compare_markets(now: Version, rows: list[Row], city: str, known: dict[Row, Cost]) -> None:
    """Print the second table. `known` has the rows that are measured in the paper's market."""
    growth_head = f"against a tenth of the agents (at most {MOST_GROWTH})"
    print_head("work", "market", "time", "CPU time", "memory", growth_head)
    paper = Market(city)
    markets = {"the paper's": paper, "ride-hailing": Market(preset="ride-hailing")}
    for row in rows:
        for name, market in markets.items():
            cost = known[row] if row in known and market == paper else now.cost(row, market)
            growth = ""
            if row.work == "bound":
                # Its caches are those that the full size has just filled.
                tenth = now.launch(_resized(row, 0.1)._replace(days=5), market)
                ratio = cost.seconds / tenth.seconds
                growth = marked(f"{ratio:.1f}", "missed", when=ratio > MOST_GROWTH)
            print_row(
                _title(row),
                name,
                f"{cost.seconds:.3g} s",
                f"{cost.cpu_seconds:.3g} s",
                f"{cost.gigabytes:.2f} GB",
                growth,
            )


def unpacked(commit: str, work: Path) -> Version:
    def git(*words: str) -> bytes:
        done = subprocess.run(["git", *words], cwd=HERE.parent, stdout=subprocess.PIPE, check=False)
        return done.stdout if done.returncode == 0 else sys.exit(f"'{commit}' is no commit.")

    folder = work / git("rev-parse", "--verify", f"{commit}^{{commit}}").decode().strip()
    with tarfile.open(fileobj=io.BytesIO(git("archive", folder.name))) as archive:
        archive.extractall(folder / "code", filter="data")
    return Version(folder / "code", folder / "caches")


def main() -> None:
    names = [*ROWS, *MARKET_ROWS]
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("commit", help="the earlier commit, such as 8ce8a09")
    parser.add_argument("--city", default=CHICAGO, help="the path of Chicago Regional")
    parser.add_argument("--rows", nargs="+", choices=names, default=names, help="all, unless set")
    parser.add_argument("--scale", type=float, default=1, help="a share of the large sizes")
    parser.add_argument("--keep", type=Path, help="a folder that keeps the caches for next time")
    asked = parser.parse_args()
    if not Path(asked.city).exists():
        parser.error(f"there is no {asked.city}: give the city's path with --city")
    city = str(Path(asked.city).resolve())
    rows = {name: _resized(row, asked.scale) for name, row in ROWS.items()}
    with tempfile.TemporaryDirectory() as temporary:
        work = (asked.keep or Path(temporary)).resolve()
        then, now = unpacked(asked.commit, work), Version(HERE.parent, work / "now")
        version_rows = [rows[name] for name in asked.rows if name in ROWS]
        market_rows = [rows[MARKET_ROWS[name]] for name in asked.rows if name in MARKET_ROWS]
        known = compare_versions(then, now, version_rows, city) if version_rows else {}
        if market_rows:
            compare_markets(now, market_rows, city, known)


if __name__ == "__main__":
    main()
