"""Matrices in tables: long, with a row for each pair of zones, or square."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from scenarios.cities.arrays import Floats, Ints
from scenarios.cities.draft import in_order, match_names, places_among
from scenarios.cities.limits import check_count
from scenarios.cities.matrix import Matrix, NamedMatrices
from scenarios.errors import InputError
from scenarios.formats.sources import stem
from scenarios.formats.tables import Table, TableFile, label
from scenarios.formats.tables.header import listed
from scenarios.formats.tables.layout import squash
from scenarios.formats.tables.repeats import find_repeats, fingerprints
from scenarios.notes import WARNING

ORIGINS = (
    *("origin", "o_zone_id", "origin_zone", "origin_zone_id", "origin_id", "from_zone"),
    *("from_zone_id", "from_id", "orig_taz", "origin_taz", "otaz", "orig", "from"),
    *("source_id", "source_zone", "o", "i"),
)
DESTINATIONS = (
    *("destination", "d_zone_id", "destination_zone", "destination_zone_id", "destination_id"),
    *("to_zone", "to_zone_id", "to_id", "dest_taz", "destination_taz", "dtaz", "dest", "to"),
    *("dst_id", "target_id", "target_zone", "d", "j"),
)
COUNTS = (
    *("trips", "flow", "od_flow", "trip_count", "count"),
    *("n_trips", "num_trips", "number_of_trips", "total_trips"),
)
TRIPS = (*COUNTS, "volume", "demand", "total")
"""Names for a number of trips. In a log, those beyond `COUNTS` may be a parcel's size or a fare."""
_MARGINS = ("total", "grandtotal", "sum", "all")
"""What pivot tables call their last row and column."""
_FAR_FROM_SQUARE = 20
"""A table with so many rows for each column is refused without being read."""


def table_matrices(file: TableFile, names: Mapping[str, Sequence[str]]) -> NamedMatrices:
    """A long table's matrices are named by their columns, and a square one by its file.

    Args:
        file: The table.
        names: What a long table may call its `origin` and its `destination`, likeliest first.
    """
    origin, destination = file.find(*names["origin"]), file.find(*names["destination"])
    if origin is None or destination is None or _is_zone(file, destination):
        return {stem(file.path): functools.partial(_square, file)}
    ends = {"origin": origin, "destination": destination}
    others = {name: at for at, name in enumerate(file.header) if name and at not in ends.values()}
    if not others:
        raise InputError(f"{file.path} has origins and destinations, but no column of values.")
    matrices: NamedMatrices = {}
    for name, place in others.items():
        file.find(name)  # refuses a name that is there twice
        unnamed = len(others) == 1 and name.lower() in ("value", "values", "matrix")
        column = stem(file.path) if unnamed else name
        matrices[column] = functools.partial(_long, file, ends, column, place)
    return matrices


def _is_zone(file: TableFile, place: int) -> bool:
    """Whether a name like `D` heads a zone's column in a square table, and not all destinations."""
    if len(file.header[place]) > 1 or len(file.header) < 5:
        return False
    head = file.head({"side": 0})
    return head is not None and set(head.text("side")) >= set(file.header[1:-1])


def _long(file: TableFile, ends: dict[str, int], name: str, place: int, trips: bool) -> Matrix:
    column = f"{name} " if name in ends else name
    headers = {end: file.header[at] for end, at in ends.items()}
    table = replace(file.read({**ends, column: place}), headers=headers)
    origins, origin = table.labels("origin")
    destinations, destination = table.labels("destination")
    zone_ids = in_order([*origins, *destinations])
    check_count(file.path, len(zone_ids), "zones")
    if not zone_ids:
        raise InputError(f"{file.path} has no rows.")
    table.refuse(origin < 0, "origin", "a zone")
    table.refuse(destination < 0, "destination", "a zone")
    size = len(zone_ids)
    origin_zone = places_among(origins, zone_ids)[origin]
    pair = origin_zone * size + places_among(destinations, zone_ids)[destination]
    numbers = table.numbers(column, blanks=True, signed=not trips, infinite=not trips)
    if trips:
        values = np.bincount(pair, np.nan_to_num(numbers), size * size).astype(np.float64)
        blank = pair[np.isnan(numbers)]
        values[blank[values[blank] == 0]] = np.nan
    else:
        values = np.full(size * size, np.nan)
        values[pair] = numbers
        differs = (values[pair] != numbers) & ~np.isnan(numbers)
        same = "the same as in the other row for this pair of zones. Keep one hour or one mode"
        table.refuse(differs, column, same)
    notes = _notes_on_sums(file, ends, pair, table.lines) if trips else ()
    return Matrix(file.path, name, zone_ids, values.reshape(size, size), notes=notes)


def _notes_on_sums(
    file: TableFile, ends: dict[str, int], pair: Ints, lines: Ints
) -> tuple[str, ...]:
    """Rows for one pair add up, which is right for hours or modes, and wrong for copies."""
    further = len(pair) - np.count_nonzero(np.bincount(pair))
    if not further:
        return ()
    others = {str(at): at for at in range(len(file.header)) if at not in ends.values()}
    cells = file.read(others).cells.values()
    repeats = find_repeats(fingerprints(pair), fingerprints(*cells))
    if repeats.beyond_chance:
        again, first = lines[repeats.rows[0]], lines[repeats.originals[0]]
        return (
            f"{WARNING}{len(repeats):,} rows of {file.path.name} are the same as an earlier one, "
            f"as line {again:,} is as line {first:,}, and their trips were added up. If they are "
            "copies, delete them.",
        )
    return (f"Rows of {file.path.name} that were added to another for their pair: {further:,}.",)


def _square(file: TableFile, trips: bool) -> Matrix:
    """A table with its zones along the top and the side, or else one of bare numbers."""
    header = list(file.header)
    while header and (not header[-1] or squash(header[-1]) in _MARGINS):
        header.pop()
    check_count(file.path, len(header) - 1, "zones")
    if len(header) < 2 or file.rows_at_least > _FAR_FROM_SQUARE * len(header):
        raise _unrecognised(file, header)
    table = file.read({str(place): place for place in range(len(header))})
    if len(table) and squash(table.text("0")[-1]) in _MARGINS:
        table = table.only(np.arange(len(table)) < len(table) - 1)
    top = [label(cell, table.mark) for cell in header[1:]]
    side = [label(cell, table.mark) for cell in table.text("0")]
    if len(side) != len(top):
        if len(side) > 1 and (places_among(side, top) >= 0).all():
            raise InputError(
                f"{file.path} has {len(top):,} columns of zones, but {len(side):,} rows. "
                "Is it cut off?"
            )
        raise _unrecognised(file, header)

    notes: list[str] = []
    order = match_names(top, side, f"the top of {file.path.name}", "its side", notes)
    edges_agree = all(top) and len(set(order.tolist()) - {-1}) == len(top) > 1
    corner_is_number = not np.isnan(_as_numbers(header[:1], table)[0])
    if edges_agree and (not corner_is_number or all(map(str.isdigit, top))):
        values = _cells(table, table.columns[1:], trips)[order]
        if corner_is_number and top == side and np.array_equal(values, values.T, equal_nan=True):
            raise InputError(
                f"{file.path} is symmetric and has a number in its corner, so its first row could "
                "be zones or values. Name the zones along its top and side, with a blank corner."
            )
        return Matrix(file.path, stem(file.path), top, values, notes=tuple(notes))
    if not corner_is_number and (order >= 0).mean() > 0.5:
        raise InputError(
            f"{file.path} should have the same zones along its top and side, each once. The top "
            f"has {listed(top, 5)}, and '{top[int(order.argmin())][:40]}' has no row of its own."
        )
    return _of_bare_numbers(file, header, table, trips)


def _of_bare_numbers(file: TableFile, header: list[str], table: Table, trips: bool) -> Matrix:
    """With no names at all, what was taken for the header is the first row."""
    first_row = _as_numbers(header, table)
    if not first_row[0] >= 0:
        raise _unrecognised(file, header)
    values = np.vstack([first_row, _cells(table, table.columns, trips)])
    if np.isnan(first_row).any() or _count_up(first_row[1:]) or _count_up(values[1:, 0]):
        raise _unrecognised(file, header)
    zone_ids = [str(zone + 1) for zone in range(len(values))]
    return Matrix(file.path, stem(file.path), zone_ids, values, labelled=False)


def _as_numbers(header: list[str], table: Table) -> Floats:
    """Cells of the header, read with the table's decimal mark."""
    lines = np.ones(len(header), np.int64)
    return replace(table, cells={"cell": pa.array(header)}, lines=lines).loose_numbers("cell")


def _unrecognised(file: TableFile, header: list[str]) -> InputError:
    return InputError(
        f"{file.path} is neither a trip log, nor a table with `origin` and `destination`, nor a "
        f"square matrix with the same zones along its top and side. It has {listed(header, 8)}. "
        "If its rows are trips or pairs of zones, set `columns` to "
        '"origin=NAME,destination=NAME", or for coordinates to '
        '"origin_x=NAME,origin_y=NAME,destination_x=NAME,destination_y=NAME".'
    )


def _count_up(values: Floats) -> bool:
    """Whether these look like the numbers of zones, which would then be misread as values."""
    return len(values) > 2 and bool((np.diff(values) > 0).all() and (values % 1 == 0).all())


def _cells(table: Table, columns: Sequence[str], trips: bool) -> Floats:
    """Read as one column, since a matrix has one decimal mark and thousands of columns."""
    cells = pa.concat_arrays([table.cells[name].cast(pa.string()) for name in columns])
    lines: Ints = np.tile(table.lines, len(columns))
    flat = replace(table, cells={"a cell": cells.fill_null("")}, lines=lines)
    values = flat.numbers("a cell", blanks=True, signed=not trips, infinite=not trips)
    return values.reshape(len(columns), len(table)).T
