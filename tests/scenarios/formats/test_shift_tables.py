"""A table of shifts gives the minutes that one would work out by hand, or names its bad line."""

from dataclasses import replace
from datetime import time

import numpy as np
import pandas as pd
import pytest

from scenarios.cities.city import City
from scenarios.errors import InputError
from scenarios.formats.shift_tables import read_shifts
from scenarios.notes import is_warning
from scenarios.settings.scenario import Scenario

MILES = 1 - np.eye(2)
CITY = City("two", "matrix", ("north", "south"), MILES, MILES, MILES)
TEN_HOURS = {"periods": 60, "period_minutes": 10}
HEADER = "start,end,place"


@pytest.fixture
def read(tmp_path):
    def read_lines(*lines, city=CITY, **keys):
        (file := tmp_path / "shifts.csv").write_text("\n".join(lines))
        return read_shifts(Scenario(shifts=file, **keys or TEN_HOURS), city)

    return read_lines


def spans(shifts):
    return list(zip(shifts.start.tolist(), shifts.end.tolist(), strict=True))


@pytest.mark.parametrize(
    "lines",
    [
        (HEADER, "90,480,south", "0,240,north"),
        ("on_time;off_time;zone", "90,0;480,0;South", "0,0;240,0;north"),
        ("Start minute,End minute,Location", "90,480,south", "0,240,north"),
        ("from,to,place", "09:30,16:00,south", "8:00,12:00:00,north"),
        ("Shift start,Shift end,Origin", "9:30 AM,4 PM,south", "8 am,12:00 PM,north"),
        (HEADER, "23:30,06:00,south", "22:00,26:00,north"),
        (
            HEADER,
            "2024-03-02 00:30,2024-03-02 07:00,south",
            "2024-03-01 23:00,2024-03-02 03:00,north",
        ),
        (
            HEADER,
            "13/03/2024 09:30,13/03/2024 16:00,south",
            "13/03/2024 08:00,13/03/2024 12:00,north",
        ),
        (f"date,{HEADER}", "2024-03-02,00:30,07:00,south", "2024-03-01,23:00,03:00,north"),
        (
            "start_date,start_time,end_date,end_time,place",
            "2024-03-02,00:30,2024-03-02,07:00,south",
            "2024-03-01,23:00,2024-03-02,03:00,north",
        ),
        (
            "start_date,end_date,place",
            "2024-03-10T01:30-05:00,2024-03-10T09:00-04:00,south",
            "2024-03-10T00:00-05:00,2024-03-10T05:00-04:00,north",
        ),
        (HEADER, "1700005400,1700028800,south", "1700000000,1700014400,north"),
    ],
)
def test_every_way_to_write_the_times_gives_the_same_shifts(read, lines):
    shifts, notes = read(*lines)
    assert spans(shifts) == [(90, 480), (0, 240)]
    assert (shifts.origin.tolist(), shifts.driver.tolist()) == ([1, 0], [0, 1])
    assert not any(map(is_warning, notes))


@pytest.mark.parametrize(
    "as_time",
    [
        lambda hour: 60 * (hour - 8),
        time,
        lambda hour: pd.Timedelta(hours=hour),
        lambda hour: pd.Timestamp(2024, 3, 1, hour),
    ],
)
@pytest.mark.parametrize("ending", [None, ".parquet"])
def test_a_data_frame_or_parquet_may_have_typed_times(as_time, ending, tmp_path):
    table = pd.DataFrame({"start": map(as_time, [8, 9]), "end": map(as_time, [12, 10])})
    source = table = table.assign(place="north")
    if ending:
        table.to_parquet(source := tmp_path / f"shifts{ending}")
    assert spans(read_shifts(Scenario(shifts=source), CITY)[0]) == [(0, 240), (60, 120)]


@pytest.mark.parametrize("replay_start", ["2024-03-01 23:00", "23:00"])
def test_a_replay_s_start_opens_the_day(read, replay_start):
    replay = {"replay_start": replay_start, "replay_minutes": 180}
    undated, _ = read(
        HEADER, "22:00,00:30,north", "01:00,05:00,north", "12:00,13:00,north", **replay
    )
    assert spans(undated) == [(-60, 90), (120, 360), (780, 840)]
    dated, _ = read(HEADER, "2024-03-01 22:00,2024-03-02 00:30,north", **replay)
    assert spans(dated) == [(-60, 90)]


def test_a_driver_may_work_one_shift_after_another(read):
    shifts, _ = read(f"driver,{HEADER}", "ann,60,90,north", "bo,0,90,north", "ann,0,60,south")
    assert shifts.driver.tolist() == [0, 1, 0]


def test_a_count_stands_for_so_many_drivers(read):
    shifts, _ = read(f"{HEADER},drivers", "0,60,north,2", "0,70,north,0", "60,90,south,1")
    assert (spans(shifts), shifts.driver.tolist()) == ([(0, 60), (0, 60), (60, 90)], [0, 1, 2])


def test_coordinates_go_to_the_nearest_zone(read):
    centres = np.array([[-74.0, 40.72], [-74.0, 40.70]])
    city = replace(CITY, coordinates=centres, geographic=True)
    shifts, notes = read("start,end,lat,lon", "0,60,40.701,-74", "0,60,40.719,-74", city=city)
    assert shifts.origin.tolist() == [1, 0]
    assert "put in the nearest zone" in notes[0]
    assert read("start,end,lat,lon", "0,60,40.72,-74", city=city)[1] == ()


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ((HEADER, "0,60,north", "60,30,north"), "line 3: the end, 30, is not after the start, 60"),
        ((HEADER, "17:00,09:00,north"), "line 2: the end, 09:00, is not after"),
        ((HEADER, "08:00,08:00,north"), "line 2: the end"),
        ((HEADER, "0,60,north", "0,60,nort"), "line 3: Unknown zone 'nort'"),
        ((HEADER, "0,60,north", "0,,north"), "line 3: `end` is blank"),
        ((HEADER, "0,60,north", "08:00,09:00,north"), "line 3: `start` is '08:00'"),
        ((HEADER, "08:00,09:00,north", "8,09:00,north"), "line 3: `start` is '8'"),
        ((HEADER, "2024-03-01 08:00,09:00,north"), "line 2: `end` is '09:00'"),
        ((HEADER, "soon,60,north"), "line 2: `start` is 'soon'"),
        ((HEADER, "01/02/2024 08:00,01/02/2024 09:00,north"), "line 2: the dates.*`date_order`"),
        (
            (f"driver,{HEADER}", "a,50,70,north", "b,0,60,north", "a,0,60,south"),
            "line 4: the driver 'a' is then on another shift, in line 2",
        ),
        (
            (f"driver,{HEADER}", "a,0,60,north", "a,0,60,north"),
            "line 3: the driver 'a' has this shift already, in line 2",
        ),
        ((f"day,{HEADER}", "Mon,08:00,09:00,north", "Tue,08:00,09:00,north"), "line 3: `day` is"),
        ((f"{HEADER},count", "0,60,north,1.5"), "line 2: `count` is '1.5'"),
        (("start_hour,start_minute,end,zip", "8,30,600,1"), "no column 'start' or 'place'"),
        ((f"driver,{HEADER}", "a,0,60,north", "Total,0,60,north"), "line 3: .* holds sums"),
        (("start;Off time;place", "0;1,250;north"), "line 2: in `Off time`, '1,250' could hold"),
        ((HEADER,), "no shifts"),
    ],
)
def test_a_bad_table_is_refused_with_its_line(read, lines, words):
    with pytest.raises(InputError, match=rf"shifts\.csv.*{words}"):
        read(*lines)


def test_the_advice_on_dates_works(read):
    lines = (
        HEADER,
        "01/02/2024 08:00,01/02/2024 09:00,north",
        "02/02/2024 08:00,02/02/2024 09:00,north",
    )
    assert spans(read(*lines, date_order="day-first")[0])[1] == (24 * 60, 25 * 60)
    assert spans(read(*lines, date_order="month-first")[0])[1][0] == 31 * 24 * 60


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (("8,16,north", "9.5,17,north"), "look like hours"),
        (("0800,1630,north",), "with no colon"),
        (("0,60,north", "0,70,north", "0,60,north"), "further drivers: 1, the first in line 4"),
    ],
)
def test_a_doubtful_table_gets_a_warning(read, rows, words):
    (warning,) = filter(is_warning, read(HEADER, *rows)[1])
    assert words in warning


def test_shifts_that_may_not_have_been_worked_get_a_warning(read):
    _, notes = read(f"{HEADER},status", "0,60,north,worked", "0,70,north,No show")
    (warning,) = filter(is_warning, notes)
    assert "'No show' count as shifts that were worked: 1, the first in line 3" in warning


def test_a_table_is_read_once_until_it_changes(read):
    first, again, edited = (read(HEADER, f"0,{end},north")[0] for end in (60, 60, 90))
    assert again is first
    assert spans(edited) == [(0, 90)]
