"""The indicators of a twin's days, each from its definition."""

from collections import Counter, defaultdict

import numpy as np

from tests.abm.twin import gini, mean, ratio
from tests.abm.working_day.twin import HAIR


def figures(twin, hour=None, segment=None, day=None):
    """Of the whole run after the warm-up, or of one hour, segment or day (from 0) of it."""
    keys, first, last = twin.keys, twin.keys.warm_up_minutes, twin.day_end
    if hour is not None:
        first, last = max(first, 60 * hour), min(last, 60 * hour + 60)

    def inside(minute):
        return first - HAIR <= minute < last - HAIR

    def minutes(start, end, first=first, last=last):
        return max(min(end, last) - max(start, first), 0)

    def is_wanted(shift):
        return segment in (None, shift.segment) and day in (None, shift.day)

    days = keys.days if day is None else 1
    all_shifts = list(filter(is_wanted, twin.shifts))
    shifts = [shift for shift in all_shifts if minutes(shift.start, shift.end)]
    quoted = [rider for rider in twin.riders if inside(rider.asked) and day in (None, rider.day)]
    booked = [rider for rider in quoted if rider.ending != "not_booked"]
    matched = [rider for rider in booked if rider.shift and is_wanted(rider.shift)]
    trips = [rider.trip for rider in matched if rider.trip]
    driven = [trip for shift in all_shifts for trip in shift.trips]
    turns = {shift: [turn for turn in shift.turns if inside(turn[0])] for shift in shifts}
    outcomes = Counter(outcome for shift in shifts for _, outcome, _ in turns[shift])
    menu_sizes = [size for shift in shifts for _, _, size in turns[shift] if size]
    waits = [sum(outcome != "matched" for _, outcome, _ in turns[shift]) for shift in shifts]
    unhappy, picks = (outcomes["failed"] + outcomes[other] for other in ("rejected", "matched"))

    online = sum(minutes(shift.start, shift.end) for shift in shifts)
    on_the_way = sum(minutes(trip.start, trip.arrival) for trip in driven)
    occupied = sum(minutes(trip.arrival, trip.end) for trip in driven)
    top_ups = sum(
        shift.top_up
        * minutes(shift.start, shift.end)
        / minutes(shift.start, shift.end, keys.warm_up_minutes, twin.day_end)
        for shift in shifts
    )
    fares, pay = sum(trip.rider.fare for trip in trips), top_ups + sum(trip.pay for trip in trips)
    served, trips_of_driver = defaultdict(list), {shift.driver: 0 for shift in shifts}
    for rider in booked:
        served[rider.origin].append(rider.trip is not None)
    for trip in trips:
        trips_of_driver[trip.shift.driver] = trips_of_driver.get(trip.shift.driver, 0) + 1
    price_matters = any((keys.rider_utility or {}).get(name) for name in ("surge", "fare"))
    return {
        "requests": len(quoted) / days,
        "minutes": last - first,
        "revenue": (fares - pay) / days,
        "assignments": len(matched) / days,
        "upper_bound": None,
        "gap": None,
        "revenue_per_assignment": ratio(fares - pay, len(matched)),
        "pickup_distance": mean(trip.pickup_miles for trip in trips),
        "menu_size": mean(menu_sizes),
        "fares": fares / days,
        "bonuses": sum(trip.bonus for trip in trips) / days,
        "supplier_pay": pay / days,
        "pay_per_hour": ratio(60 * pay, sum(t.pickup_minutes + t.ride_minutes for t in trips)),
        "supplier_wait_minutes": mean(wait * keys.period_minutes for wait in waits),
        "supplier_wait": mean(waits),
        "unhappiness": ratio(unhappy, len(shifts)),
        "rejections": ratio(outcomes["rejected"], len(shifts)),
        "failed_selections": ratio(outcomes["failed"], len(shifts)),
        "empty_menus": ratio(outcomes["empty"], len(shifts)),
        "ignored_menus": ratio(outcomes["ignored"], len(shifts)),
        "rejection_rate": ratio(outcomes["rejected"], len(menu_sizes)),
        "failure_rate": ratio(outcomes["failed"], picks),
        "unhappy_rate": ratio(unhappy, len(menu_sizes)),
        "top_choice_rate": mean(trip.is_top for trip in trips),
        "top_choice_share": ratio(len({trip.shift for trip in trips if trip.is_top}), len(shifts)),
        "matched_share": ratio(len({trip.shift for trip in trips}), len(shifts)),
        "quit_share": mean(shift.ending == "quit" for shift in shifts),
        "detour": None,
        "supplier_wait_gini": gini(waits),
        "supplier_match_gini": gini(list(trips_of_driver.values())),
        "participation": mean(twin.participation) if day is None else twin.participation[day],
        "request_wait": mean(rider.waited for rider in booked),
        "request_wait_minutes": mean(rider.waited * keys.period_minutes for rider in booked),
        "pickup_minutes": mean(trip.pickup_minutes for trip in trips),
        "served_share": ratio(len(trips), len(booked)),
        "cancelled_share": mean(rider.ending == "cancelled" for rider in booked),
        "request_wait_gini": gini([rider.waited for rider in booked]),
        "zone_service_gini": gini([mean(served[rider.origin]) for rider in booked]),
        "trips": len(trips) / days,
        "bundled_share": ratio(0, len(trips)),
        "online_hours": online / 60 / days,
        "pay_per_online_hour": ratio(60 * pay, online),
        "trips_per_online_hour": ratio(60 * len(trips), online),
        "idle_share": ratio(online - on_the_way - occupied, online),
        "pickup_share": ratio(on_the_way, online),
        "occupied_share": ratio(occupied, online),
        "moving_share": ratio(0, online),
        "acceptance_rate": ratio(picks, len(menu_sizes)),
        "booked_share": ratio(len(booked), len(quoted)),
        "late_cancel_share": mean(rider.ending == "late_cancel" for rider in booked),
        "total_wait_minutes": mean(trip.wait for trip in trips),
        "total_wait_p90_minutes": np.percentile([t.wait for t in trips], 90) if trips else None,
        "door_minutes": mean(trip.door - trip.asked for trip in trips),
        "rider_surplus": sum(trip.surplus for trip in trips) / days if price_matters else None,
    }
