"""Merged headers, decimal columns, money, and repeated rows."""

from decimal import Decimal
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pytest
from numpy.testing import assert_allclose

from scenarios.errors import InputError
from scenarios.formats.tables import Table
from scenarios.formats.tables.money import read_money
from scenarios.formats.tables.repeats import find_repeats, fingerprints
from tests.scenarios.cities.samples import load
from tests.scenarios.formats.tables.whole import read_table


def sheet(path, rows, merged):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merged.split():
        book.active.merge_cells(cells)
    book.save(path)
    return path


def test_skims_whose_header_is_merged_over_two_rows(faults):
    city = load(faults / "two-row-header/skims.xlsx")
    assert city.time.tolist() == [[0, 9], [10, 0]]
    assert_allclose(1.609344 * city.distance, [[0, 4.5], [4.7, 0]])


@pytest.mark.parametrize(
    ("upper", "lower", "merged", "names"),
    [
        (["id", "Skims", None], [None, "km", "min"], "A2:A3 B2:C2", ("id", "km", "min")),
        (
            ["Pickup", None, "Dropoff", None],
            ["lat", "lon", "lat", "lon"],
            "A2:B2 C2:D2",
            ("pickup_lat", "pickup_lon", "dropoff_lat", "dropoff_lon"),
        ),
    ],
)
def test_a_header_with_groups_of_columns(tmp_path, upper, lower, merged, names):
    rows = [["Spring survey"], upper, lower, list(range(1, len(upper) + 1))]
    table = read_table(sheet(tmp_path / "book.xlsx", rows, merged))
    assert (table.columns, table.lines.tolist()) == (names, [4])


def test_a_cell_that_is_merged_down_below_the_header_holds_for_each_row(tmp_path):
    rows = [["origin", "destination"], ["A", "B"], [None, "C"]]
    assert read_table(sheet(tmp_path / "book.xlsx", rows, "A2:A3")).text("origin") == ["A", "A"]


def test_zone_0_in_a_decimal_column(tmp_path):
    zones = pa.array([Decimal(0), Decimal(12)], pa.decimal128(38, 9))
    pyarrow.parquet.write_table(pa.table({"zone": zones}), tmp_path / "zones.parquet")
    assert read_table(tmp_path / "zones.parquet").labels("zone")[0] == ["0", "12"]


def money(*cells):
    table = Table(Path("fares.csv"), {"fare": pa.array(cells)}, np.arange(len(cells)) + 2)
    return read_money(table, "fare", signed=True)


def test_money_in_one_currency():
    assert_allclose(money("$9.50", "-$7", "", "4 USD", "US$1,200.5"), [9.5, -7, np.nan, 4, 1200.5])
    assert_allclose(money("9,50\u00a0€", "EUR 3"), [9.5, 3])


@pytest.mark.parametrize(
    "cells", [("9", "950¢"), ("£9", "50p"), ("$9", "38 PLN"), ("9 USD", "9 CAD"), ("9", "free")]
)
def test_cents_and_a_second_currency_are_refused_by_their_line(cells):
    with pytest.raises(InputError, match=f"line 3: `fare` is '{cells[1]}'"):
        money(*cells)


def test_repeats_are_those_that_pandas_finds():
    random = np.random.default_rng(0)
    rows = pd.DataFrame(random.integers(0, 6, (300, 3)), columns=["hour", "origin", "fare"])
    when = fingerprints(rows["hour"].to_numpy())
    what = fingerprints(pa.array(rows["origin"].astype(str)), rows["fare"].to_numpy() / 2)
    repeats = find_repeats(when, what)
    assert repeats.rows.tolist() == np.flatnonzero(rows.duplicated()).tolist()
    assert (rows.to_numpy()[repeats.rows] == rows.to_numpy()[repeats.originals]).all()
    assert not repeats.beyond_chance
    assert find_repeats(np.tile(when, 2), np.tile(what, 2)).beyond_chance


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,234", "", "5.125", "-12,345,678.5"], [1234, np.nan, 5.125, -12_345_678.5]),
        (["1,234", "1,5", "7"], [1.234, 1.5, 7]),
        (["1,234", "x"], [1234, np.nan]),
    ],
)
def test_commas_group_thousands_unless_their_column_shows_otherwise(cells, values):
    table = Table(Path("t.csv"), {"seconds": pa.array(cells)}, np.arange(len(cells)))
    assert_allclose(table.loose_numbers("seconds"), values)
