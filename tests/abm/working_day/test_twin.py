"""Whole working days, under mixes of keys, against their plain twin."""

import math
from functools import cache

import pytest

from abm.records.working_day_indicators import declared_indicators
from abm.runs import result_of
from tests.abm.stage import events, rows
from tests.abm.working_day.mixes import mix
from tests.abm.working_day.twin import Twin
from tests.abm.working_day.twin_figures import figures

SEEDS = range(30)


@cache
def played(seed):
    model, table, multiplier = mix(seed)
    twin = Twin(model, table, multiplier)
    assert not model.running
    return result_of(model), twin


def assert_figures(row, expected, but=()):
    actual = {
        name: None if value is None or math.isnan(value) else value
        for name, value in row.items()
        if name not in but
    }
    assert actual == pytest.approx({name: expected[name] for name in actual}, abs=1e-7)


@pytest.mark.parametrize("seed", SEEDS)
def test_every_figure_and_record_equals_the_twin_s(seed):
    result, twin = played(seed)
    assert_tables(result, twin)
    assert_riders_stories(result, twin)
    assert_shifts(result, twin)


def assert_tables(result, twin):
    declared = declared_indicators(working_day=True)
    assert_figures({name: result.indicators[name] for name in declared}, figures(twin))
    for day, row in enumerate(result.days.to_dict("records")):
        assert_figures(row, figures(twin, day=day), but=["day"])
    assert result.hours["minutes"].sum() == twin.day_end - twin.keys.warm_up_minutes
    for row in result.hours.to_dict("records"):
        assert_figures(row, figures(twin, hour=row["hour"]), but=["hour"])
    assert len(result.segments) == len(twin.keys.segments)
    for segment, row in enumerate(result.segments.to_dict("records")):
        assert_figures(row, figures(twin, segment=segment), but=["segment", "suppliers"])


def assert_riders_stories(result, twin):
    def assert_minutes(event, column, expected):
        recorded = dict(rows(result, event, "request", column))
        assert recorded == pytest.approx(expected)

    riders = twin.riders
    trips = {rider.id: rider.trip for rider in riders if rider.trip}
    endings = sorted(rows(result, "departure", "request", "ending", "waited"))
    assert endings == [(rider.id, rider.ending, rider.waited) for rider in riders]
    assert_minutes("quote", "minute", {rider.id: rider.asked for rider in riders})
    assert_minutes("quote", "wait_minutes", {rider.id: rider.quote for rider in riders})
    assert_minutes("pickup", "minute", {id_: trip.arrival for id_, trip in trips.items()})
    assert_minutes("dropoff", "minute", {id_: trip.door for id_, trip in trips.items()})
    cancelled = sorted(events(result, "cancellation", "request")["request"])
    assert cancelled == [rider.id for rider in riders if rider.ending == "late_cancel"]


def assert_shifts(result, twin):
    driver_of = dict(rows(result, "arrival", "supplier", "driver"))
    columns = "day", "supplier", "start_minute", "end_minute", "top_up", "ending"
    departures = rows(result, "departure", *columns)
    departures.sort(key=lambda row: (row[0], driver_of[row[1]], row[1]))
    shifts = sorted(twin.shifts, key=lambda shift: (shift.day, shift.driver))
    for (day, stay, *times, ending), shift in zip(departures, shifts, strict=True):
        assert (day - 1, driver_of[stay], ending) == (shift.day, shift.driver, shift.ending)
        assert times == pytest.approx([shift.start, shift.end, shift.top_up])


def test_the_mixes_reach_the_rare_cases():
    twins = [played(seed)[1] for seed in SEEDS]
    shifts = [shift for twin in twins for shift in twin.shifts]

    assert {rider.ending for twin in twins for rider in twin.riders} == {
        *("matched", "not_booked", "late_cancel", "cancelled", "out_of_patience", "end_of_day")
    }
    assert {shift.ending for shift in shifts} == {"end_of_shift", "end_of_day", "quit"}
    assert any(shift.trips and shift.end > shift.planned_end for shift in shifts)
    assert any(shift.start > shift.planned_end for shift in shifts), "a shift lost to a trip"
    assert any(shift.top_up and shift.trips for shift in shifts)
    assert any(trip.bonus for shift in shifts for trip in shift.trips)
    assert any(twin.keys.reservation_wage and twin.participation[-1] < 1 for twin in twins)
    assert len({twin.keys.protocol for twin in twins}) == 3
