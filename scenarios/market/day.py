"""One draw of a scenario: who arrives when, and what each of them privately prefers."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from scenarios.cities.city import TimedTrips
from scenarios.market.draws import Bools, Floats, Ints, Stream, generator, stream_key
from scenarios.market.market import Market
from scenarios.market.preferences import Preferences
from scenarios.market.shifts import ANYWHERE, Shifts
from scenarios.market.traits import ENDLESS_PATIENCE
from scenarios.market.utility import draw_tastes


@dataclass(frozen=True, eq=False)
class Arrivals:
    """One side of the market, in order of arrival. Periods count from 1."""

    origin: Ints
    destination: Ints
    period: Ints
    patience: Ints

    def __len__(self) -> int:
        return len(self.period)

    def arriving_in(self, period: int) -> Ints:
        first, end = self.period.searchsorted([period, period + 1]).tolist()
        return np.arange(first, end, dtype=np.int64)


class WorkingDay(NamedTuple):
    """What only a working day has."""

    shifts: Shifts
    booked_minute: Floats
    """When each rider asks for a quote."""
    ready_minute: Floats
    """When each one's order is ready to be picked up."""
    rider_error: Floats
    """Each rider's own part of the trip's utility."""


@dataclass(frozen=True, eq=False)
class Day:
    """All that a seed fixes of one day, whatever the policy."""

    suppliers: Arrivals
    """An entry for each driver. On a working day, it is of their first shift."""
    requests: Arrivals
    fare: Floats
    """Each request's."""
    full_time: Bools
    preferences: Preferences
    working: WorkingDay | None = None

    @property
    def segment(self) -> Ints:
        """Each driver's."""
        return self.preferences.segment


class _Trips(NamedTuple):
    origin: Ints
    destination: Ints
    period: Ints


def draw_day(market: Market, seed: int, number: int = 0) -> Day:
    """Day `number` of a run, from 0.

    Later days keep the first day's suppliers, with their trips, hours, patience and thresholds.
    Their requests, and what suppliers think of them, are new.
    """
    traits, replay = market.traits, market.city.replay
    rng = generator(seed, Stream.SUPPLIERS)
    if market.shifts is None:
        shifts = None
        trips = _trips(market, market.supplier_rate, replay.suppliers if replay else None, rng)
    else:
        shifts = _with_origins(market, market.shifts, rng)
        trips = _first_shifts(market, shifts)
    segment_draws, full_time_draws = generator(seed, Stream.SEGMENTS).random((len(trips[0]), 2)).T
    segment = traits.draw_segments(segment_draws)
    suppliers = Arrivals(**trips._asdict(), patience=_patience(traits.patience[segment], rng))
    requests = _requests(market, seed, number)
    return Day(
        suppliers=suppliers,
        requests=requests,
        fare=_fares(market, requests),
        full_time=full_time_draws < traits.full_time_share[segment],
        preferences=_preferences(market, suppliers, segment, seed, number),
        working=None if shifts is None else _working_day(market, shifts, requests, seed, number),
    )


def _requests(market: Market, seed: int, number: int) -> Arrivals:
    keys, replay = market.scenario, market.city.replay
    rng, rate = generator(seed, Stream.REQUESTS, number), market.request_rate
    if keys.demand_spread:
        variance = math.log1p(keys.demand_spread**2)
        level = generator(seed, Stream.DEMAND_LEVEL, number)
        rate = rate * level.lognormal(mean=-variance / 2, sigma=math.sqrt(variance))
    trips = _trips(market, rate, replay.requests if replay else None, rng)
    count = len(trips.period)
    if keys.request_patience_minutes is None:
        patience = _patience(np.tile(keys.request_patience, (count, 1)), rng)
    else:
        least, most = keys.request_patience_minutes
        minutes = least + rng.random(count) * (most - least)
        patience = market.whole_periods(minutes).clip(1, ENDLESS_PATIENCE)
    return Arrivals(**trips._asdict(), patience=patience)


def _fares(market: Market, requests: Arrivals) -> Floats:
    replay = market.city.replay
    if replay and replay.requests.fare is not None and market.scenario.fares == "log":
        return replay.requests.fare.copy()
    return market.pricing.fares(requests.origin, requests.destination)


def _preferences(
    market: Market, suppliers: Arrivals, segment: Ints, seed: int, number: int
) -> Preferences:
    keys = generator(seed, Stream.THRESHOLDS).integers(2**63, size=len(suppliers))
    threshold, own_delta = market.utility.thresholds(suppliers.destination, segment, keys)
    return Preferences(
        model=market.utility,
        key=stream_key(seed, Stream.PREFERENCES, number),
        redrawn=market.scenario.redraw_preferences,
        segment=segment,
        tastes=draw_tastes(keys, market.utility.tastes),
        threshold=threshold,
        own_delta=own_delta,
        noise=market.traits.noise[segment],
        temperature=market.traits.temperature[segment],
    )


def _working_day(
    market: Market, shifts: Shifts, requests: Arrivals, seed: int, number: int
) -> WorkingDay:
    replay = market.city.replay
    booked_minute = replay.requests.minute if replay else market.minute_of(requests.period)
    ready_minute = replay.requests.ready_minute if replay else None
    if ready_minute is None or market.scenario.preparation_minutes is not None:
        least, most = market.scenario.preparation_minutes or (0.0, 0.0)
        rng = generator(seed, Stream.PREPARATION, number)
        ready_minute = booked_minute + rng.uniform(least, most, len(requests))
    return WorkingDay(
        shifts=shifts,
        booked_minute=booked_minute,
        ready_minute=ready_minute,
        rider_error=generator(seed, Stream.RIDERS, number).logistic(size=len(requests)),
    )


def _with_origins(market: Market, shifts: Shifts, rng: np.random.Generator) -> Shifts:
    """A shift that has no place of its own starts at an origin drawn from the demand."""
    drawn, _ = market.facts.draw_trips(rng.random(len(shifts.start)))
    return shifts._replace(origin=np.where(shifts.origin == ANYWHERE, drawn, shifts.origin))


def _first_shifts(market: Market, shifts: Shifts) -> _Trips:
    """A driver on a shift is bound nowhere, so their trip ends where it starts."""
    _, first = np.unique(shifts.driver, return_index=True)
    origin = shifts.origin[first]
    return _Trips(origin, origin, market.first_period_from(shifts.start[first]))


def _trips(
    market: Market, rate: Floats, logged: TimedTrips | None, rng: np.random.Generator
) -> _Trips:
    if logged is not None:
        period = market.period_of_logged(logged.minute)
        return _Trips(logged.origin.copy(), logged.destination.copy(), period)
    count = round(rate.sum())
    if market.scenario.arrivals == "poisson":
        count = int(rng.poisson(count))
    if count == 0:
        return _Trips(*np.empty((3, 0), np.int64))
    cumulative = np.cumsum(rate)
    moments = np.sort(rng.random(count))
    period = np.searchsorted(cumulative / cumulative[-1], moments, side="right") + 1
    origin, destination = market.facts.draw_trips(rng.random(count))
    return _Trips(origin, destination, period.astype(np.int64))


def _patience(ranges: Ints, rng: np.random.Generator) -> Ints:
    # Scaling one uniform number keeps days paired when only the range changes.
    least, most = ranges.T
    patience: Ints = least + (rng.random(len(ranges)) * (most - least + 1)).astype(np.int64)
    return patience
