"""TNTP trip tables: `Origin 1`, and then `destination : trips;` for each of its destinations."""

import itertools
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa

from scenarios.cities.arrays import Floats
from scenarios.cities.draft import places_among
from scenarios.cities.limits import MAX_TRIPS
from scenarios.errors import InputError
from scenarios.formats.tables import Table
from scenarios.formats.tables.numbers import Mark
from scenarios.formats.tntp.syntax import ORIGIN, TntpFile
from scenarios.notes import WARNING

_ENTRY = re.compile(r"\s*(\d{1,18})\s*[:,]\s*(\S+)\s*", re.ASCII)
_BATCH = 200_000
"""Entries that are held as text at once. Sydney has ten million."""
_ROUNDING = 1e-5
"""Totals are rounded, to six digits at worst."""
_MOST_SHORTFALL = 1e-3
_MOST_SURPLUS = 0.1
"""A surplus is no sign of a cut: the total may leave out the trips within zones."""


def read_trips(
    path: Path, zone_ids: Sequence[str], decimal: Mark | None, notes: list[str]
) -> Floats:
    """A trip table over these zones, checked against its own totals."""
    file, size = TntpFile(path, decimal), len(zone_ids)
    if not file.body:
        raise InputError(f"{path} has no `Origin` line. Is it cut off?")
    declared = file.count("NUMBER OF ZONES")
    if declared is not None and declared > size:
        raise InputError(f"{path} is for {declared:,} zones, but the city has {size:,}.")
    demand, listed = np.zeros(size * size), np.zeros(size * size, dtype=bool)
    entries = _entries(file)
    while batch := list(itertools.islice(entries, _BATCH)):
        lines, *cells = map(list, zip(*batch, strict=True))
        columns = dict(zip(("origin", "destination", "trips"), cells, strict=True))
        table = file.as_table(columns, lines)
        pair = np.zeros(len(table), dtype=np.int64)
        for column in ("origin", "destination"):
            names, codes = table.labels(column)
            zone = places_among(names, zone_ids)[codes]
            table.refuse(zone < 0, column, "one of the city's zones")
            pair = pair * size + zone
        again = np.ones(len(pair), dtype=bool)
        again[np.unique(pair, return_index=True)[1]] = False
        table.refuse(again | listed[pair], "destination", "listed once for its origin")
        trips = table.numbers("trips")
        table.refuse(trips >= MAX_TRIPS, "trips", "far smaller")
        demand[pair], listed[pair] = trips, True
    every_pair = declared is not None and int(listed.sum()) == declared**2
    _check_total(file, float(demand.sum()), every_pair, notes)
    return demand.reshape(size, size)


def _entries(file: TntpFile) -> Iterator[tuple[int, str, str, str]]:
    origin = None
    for number, line in file.body:
        if start := ORIGIN.match(line):
            origin, line = start[1], start[2]
        for part in line.split(";"):
            entry = _ENTRY.fullmatch(part)
            if entry and origin is not None:
                yield number, origin, entry[1], entry[2]
            elif part.strip():
                expected = "`Origin 1`" if origin is None else "`destination : trips;`"
                raise InputError(
                    f"{file.path}, line {number}: expected {expected}, found "
                    f"'{part.strip()[:40]}'. Is the file cut off or damaged?"
                )


def _check_total(file: TntpFile, total: float, every_pair: bool, notes: list[str]) -> None:
    cell = pa.array([file.tags.get("TOTAL OD FLOW", "").strip("; \t")])
    tag = Table(file.path, {"total": cell}, np.ones(1, np.int64), file.decimal or "point")
    declared = float(tag.loose_numbers("total")[0])
    if not 0 <= declared < np.inf:
        notes.append(f"{file.path.name} states no usable total, so a cut-off would go unnoticed.")
        return
    relative_error = max(abs(total - declared) - 0.5, 0.0) / max(declared, 1.0)
    last = file.body[-1][1].rstrip()
    if not (last.endswith(";") or ORIGIN.match(last)):
        allowed = 0.0
    elif every_pair or file.path.name.startswith("Sydney_trips.tntp"):
        allowed = np.inf  # Nothing is cut off. As published, Sydney's disagrees with its tag.
    else:
        allowed = _MOST_SURPLUS if total > declared else _MOST_SHORTFALL
    sums = f"{file.path.name} holds {total:,.2f} trips, but its <TOTAL OD FLOW> is {declared:,.2f}"
    if relative_error > allowed:
        raise InputError(f"{sums}. Is it cut off? If you changed it, correct or remove that tag.")
    if relative_error > _ROUNDING:
        notes.append(f"{WARNING}{sums}. Check that it is whole.")
