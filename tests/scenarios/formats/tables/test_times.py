from datetime import UTC, datetime

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scenarios.formats.tables.times import to_times

SPELLINGS = {
    "month-first": ["%m/%d/%Y %I:%M:%S %p", "%m/%d/%y %H:%M:%S", "%B %d, %Y %I:%M:%S %p"],
    "day-first": ["%d/%m/%Y %H:%M:%S", "%d-%m-%Y %H:%M:%S"],
    "either": [
        *("%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%S.000", "%Y-%m-%d %H:%M:%S UTC"),
        *("%Y/%m/%d %H:%M:%S", "%d.%m.%Y %H:%M:%S", "%a, %d %b %Y %H:%M:%S -0500"),
        "%Y %b %d %I:%M:%S %p",
    ],
}


@given(st.integers(10**9, 2 * 10**9))
def test_every_spelling_of_a_moment_gives_that_moment(seconds):
    moment = datetime.fromtimestamp(seconds, UTC)
    for order, spellings in SPELLINGS.items():
        cells = [moment.strftime(spelling) for spelling in spellings]
        if order == "either":
            cells += [str(seconds), f"{seconds}000", f"{seconds / 86_400 + 25_569:.8f}"]
        times = to_times(pa.array(cells))
        for reading in ("month-first", "day-first") if order == "either" else (order,):
            assert times.read(reading).tolist() == [seconds] * len(cells)


def test_parquet_times_are_read_on_their_own_zone_s_clock():
    times = to_times(pa.array([1_700_000_000], pa.timestamp("s", "America/New_York")))
    assert (times.month_first[0], times.offset[0]) == (1_700_000_000 - 5 * 3600, -5 * 3600)


@pytest.mark.parametrize("cell", ["", "soon", "07:15", "2016-13-40", "1/2/2016 25:00", "12"])
def test_what_is_no_moment_is_missing(cell):
    assert np.isnan(to_times(pa.array([cell])).month_first).all()


@pytest.mark.parametrize(
    ("cell", "hours_ahead"),
    [
        ("2024-03-14 08:00:23 +0000 UTC", 0),
        ("2024-03-14 08:00:23.000 -0500 CDT", -5),
        ("2024-03-14 08:00:23 +0530 +0530", 5.5),
        ("2024-03-14T08:00:23+01:00[Europe/Oslo]", 1),
        ("Thu Mar 14 2024 08:00:23 GMT-0700 (Pacific Daylight Time)", -7),
        ("Thu Mar 14 08:00:23 EDT 2024", -4),
        ("14/Mar/2024:08:00:23 +0200", 2),
        ("2024-03-14 08:00:23 UTC+8", 8),
        ("20240314T080023Z", 0),
        ("2024-03-14 08:00:23 America/Chicago", None),
        ("2024-03-14 08:00:23 AEDT", None),
        ("14MAR2024:08:00:23", None),
        ("20240314080023", None),
        ("20240314 080023", None),
    ],
)
def test_a_time_with_a_zone_or_in_bare_digits_is_read_as_written(cell, hours_ahead):
    times = to_times(pa.array([cell]))
    assert times.day_first[0] == datetime(2024, 3, 14, 8, 0, 23, tzinfo=UTC).timestamp()
    assert (None if times.offset is None else times.offset[0] / 3600) == hours_ahead


@pytest.mark.parametrize("cell", ["202403140800", 202403140800, 202403140800.0])
def test_twelve_digits_are_a_date_and_no_milliseconds(cell):
    assert (
        to_times(pa.array([cell])).day_first[0] == datetime(2024, 3, 14, 8, tzinfo=UTC).timestamp()
    )
