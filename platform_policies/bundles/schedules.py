"""A schedule of trips for each courier, which together deliver the known orders soonest.

Orders are put one by one where they add the least cost. Each round of the search then empties a few
couriers' schedules and puts their orders back in a random turn, and keeps the result unless it is
worse.
"""

from typing import NamedTuple

import numpy as np

from menumatch_jit import compiled, subroutine
from platform_policies.core.parallel import Bools, Floats, Ints

LOST_ORDER = 10_000.0
"""The cost of an order that is in no schedule, in minutes: more than any delay."""
BUSY_MINUTE = 0.2
"""What a minute of a courier's shift costs, as it is lost to the orders that are yet to come."""
_UNPLANNED = -1
_RIVALS = 8
"""A round empties the schedules of up to two of the couriers who suit one order best."""


class Orders(NamedTuple):
    """Arrays with an entry for each order."""

    origin: Ints
    destination: Ints
    ride_minutes: Floats
    """From leaving the origin to reaching the door, if it is a trip's first."""
    ready_minute: Floats
    due_minute: Floats
    """The latest for its drop-off."""
    last_offer_minute: Floats
    """Its customer may leave if it hasn't been assigned by then."""


class Couriers(NamedTuple):
    """Arrays with an entry for each courier on shift."""

    zone: Ints
    free_minute: Floats
    shift_end: Floats
    last_pickup_minute: Floats
    credit: Floats
    """Taken off the cost of a schedule that isn't empty."""


class Problem(NamedTuple):
    """All that the schedules must allow for."""

    orders: Orders
    couriers: Couriers
    eligible: Bools
    """Couriers × orders."""
    minutes: Floats
    """Zones × zones."""
    period_minutes: float
    overhead_minutes: float
    boarding_minutes: float
    dropoff_minutes: float
    limit: int
    """Of the orders on one trip."""


class Schedules(NamedTuple):
    """Courier c delivers `stops[c, :length[c]]`, in that order."""

    stops: Ints
    joins: Bools
    """Whether each stop's order is on the same trip as the one before."""
    length: Ints
    cost: Floats
    courier_of: Ints
    """Each order's."""

    @classmethod
    def empty(cls, couriers: int, orders: int, most_stops: int) -> "Schedules":
        return cls(
            stops=np.zeros((couriers, most_stops), np.int64),
            joins=np.zeros((couriers, most_stops), np.bool_),
            length=np.zeros(couriers, np.int64),
            cost=np.zeros(couriers),
            courier_of=np.full(orders, _UNPLANNED),
        )

    def first_trip(self, courier: int) -> list[int]:
        length = self.length[courier]
        size = _trip_end(self.joins[courier], 0, length) if length else 0
        orders: list[int] = self.stops[courier, :size].tolist()
        return orders


def plan(problem: Problem, most_stops: int, rounds: int, rng: np.random.Generator) -> Schedules:
    """The best schedules that so many rounds find, each of at most `most_stops` orders."""
    # Copies are all of one kind, where a view's arrays would each have the loops compiled anew.
    problem = problem._replace(
        orders=Orders._make(map(np.array, problem.orders)),
        couriers=Couriers._make(map(np.array, problem.couriers)),
    )
    couriers, orders = problem.eligible.shape
    best, trial = (Schedules.empty(couriers, orders, most_stops) for _ in range(2))
    alone = _costs_alone(problem)
    rivals = np.ascontiguousarray(alone.argsort(axis=1, kind="stable")[:, :_RIVALS])
    first_turn = problem.orders.ready_minute.argsort(kind="stable")
    draws = rng.integers(2**31, size=(rounds, 3 + most_stops))
    _search(problem, alone, rivals, first_turn, draws, best, trial)
    return best


@compiled
def _costs_alone(problem: Problem) -> Floats:
    """Orders × couriers: the cost of a schedule with only that order."""
    couriers, orders = problem.eligible.shape
    costs = np.full((orders, couriers), np.inf)
    stops, joins = np.zeros(1, np.int64), np.zeros(1, np.bool_)
    for order in range(orders):
        stops[0] = order
        for courier in range(couriers):
            if problem.eligible[courier, order]:
                costs[order, courier] = _cost(problem, courier, stops, joins, 1)
    return costs


@compiled
def _search(
    problem: Problem,
    alone: Floats,
    rivals: Ints,
    first_turn: Ints,
    draws: Ints,
    best: Schedules,
    trial: Schedules,
) -> None:
    """Fill in `best`. A row of `draws` picks a round's order, two rivals, and the turn."""
    most_stops = best.stops.shape[1]
    stops, joins = np.zeros(most_stops, np.int64), np.zeros(most_stops, np.bool_)
    freed = np.zeros(3 * most_stops + 1, np.int64)
    for order in first_turn:
        _insert(problem, alone, best, order, stops, joins)
    for draw in draws:
        _copy(best, trial)
        order, count = draw[0] % len(alone), 0
        if trial.courier_of[order] == _UNPLANNED:
            freed[0], count = order, 1
        else:
            count = _empty(trial, trial.courier_of[order], freed, count)
        for rival in range(1, 3):
            count = _empty(trial, rivals[order, draw[rival] % rivals.shape[1]], freed, count)
        while count:
            next_up = draw[3 + count % most_stops] % count
            _insert(problem, alone, trial, freed[next_up], stops, joins)
            count -= 1
            freed[next_up] = freed[count]
        if _total_cost(trial) <= _total_cost(best):
            _copy(trial, best)


@subroutine
def _cost(problem: Problem, courier: int, stops: Ints, joins: Bools, length: int) -> float:
    """The minutes from each order's being ready to its drop-off, and the courier's time.

    It times trips as `Service` does, and is infinite if the schedule breaks a rule.
    """
    orders, couriers = problem.orders, problem.couriers
    minute, zone = couriers.free_minute[courier], couriers.zone[courier]
    cost, first = -couriers.credit[courier], 0
    while first < length:
        end = _trip_end(joins, first, length)
        periods = np.ceil(minute / problem.period_minutes - 1e-9)
        offered = periods * problem.period_minutes
        if end - first > problem.limit or offered >= couriers.shift_end[courier]:
            return np.inf
        approach = problem.minutes[zone, orders.origin[stops[first]]] + problem.overhead_minutes
        minute = offered + approach + problem.boarding_minutes / 2
        for stop in range(first, end):
            minute = max(minute, orders.ready_minute[stops[stop]])
            if offered > orders.last_offer_minute[stops[stop]]:
                return np.inf
        if minute > couriers.last_pickup_minute[courier]:
            return np.inf
        minute += problem.boarding_minutes / 2
        for stop in range(first, end):
            order = stops[stop]
            door = orders.destination[order]
            minute += orders.ride_minutes[order] if stop == first else problem.minutes[zone, door]
            dropoff = minute + problem.dropoff_minutes / 2
            if dropoff > orders.due_minute[order]:
                return np.inf
            cost += dropoff - orders.ready_minute[order]
            minute, zone = minute + problem.dropoff_minutes, door
        first = end
    busy = min(minute, couriers.shift_end[courier]) - couriers.free_minute[courier]
    return float(cost + BUSY_MINUTE * busy)


@subroutine
def _trip_end(joins: Bools, first: int, length: int) -> int:
    end = first + 1
    while end < length and joins[end]:
        end += 1
    return end


@subroutine
def _insert(
    problem: Problem, alone: Floats, schedules: Schedules, order: int, stops: Ints, joins: Bools
) -> None:
    """Put an order where it adds the least, if anywhere. `stops` and `joins` are for scratch."""
    origin = problem.orders.origin
    least, chosen, chosen_stop, chosen_mate = LOST_ORDER, _UNPLANNED, 0, 0
    for courier in range(len(schedules.length)):
        length = schedules.length[courier]
        if length == 0:
            if alone[order, courier] < least:
                least, chosen, chosen_stop, chosen_mate = alone[order, courier], courier, 0, 0
            continue
        if length == len(stops) or alone[order, courier] == np.inf:
            continue
        for stop in range(length + 1):
            is_mid_trip = stop < length and schedules.joins[courier, stop]
            # It shares a trip with the stop before it, with none, or with the one after it.
            for mate in range(-1, 0 if is_mid_trip else 2):
                beside = stop + min(mate, 0)
                if mate and not (
                    0 <= beside < length
                    and origin[schedules.stops[courier, beside]] == origin[order]
                ):
                    continue
                _with_order(schedules, courier, order, stop, mate, stops, joins)
                added = _cost(problem, courier, stops, joins, length + 1) - schedules.cost[courier]
                if added < least:
                    least, chosen, chosen_stop, chosen_mate = added, courier, stop, mate
    if chosen != _UNPLANNED:
        stops, joins = schedules.stops[chosen], schedules.joins[chosen]
        _with_order(schedules, chosen, order, chosen_stop, chosen_mate, stops, joins)
        schedules.length[chosen] += 1
        schedules.cost[chosen] += least
        schedules.courier_of[order] = chosen


@subroutine
def _with_order(
    schedules: Schedules, courier: int, order: int, stop: int, mate: int, stops: Ints, joins: Bools
) -> None:
    """Write a schedule with one more stop into `stops` and `joins`, which may be its own."""
    for old in range(schedules.length[courier] - 1, -1, -1):
        new = old + (old >= stop)
        stops[new], joins[new] = schedules.stops[courier, old], schedules.joins[courier, old]
    stops[stop], joins[stop] = order, mate < 0
    if mate > 0:
        joins[stop + 1] = True


@subroutine
def _empty(schedules: Schedules, courier: int, freed: Ints, count: int) -> int:
    """Move a courier's orders to the `count` that are `freed`, and return the new count."""
    for stop in range(schedules.length[courier]):
        freed[count] = schedules.stops[courier, stop]
        schedules.courier_of[freed[count]] = _UNPLANNED
        count += 1
    schedules.length[courier], schedules.cost[courier] = 0, 0.0
    return count


@subroutine
def _total_cost(schedules: Schedules) -> float:
    cost = LOST_ORDER * len(schedules.courier_of)
    for courier in range(len(schedules.length)):
        cost += schedules.cost[courier] - LOST_ORDER * schedules.length[courier]
    return cost


@subroutine
def _copy(source: Schedules, target: Schedules) -> None:
    for courier in range(len(source.length)):
        target.length[courier], target.cost[courier] = source.length[courier], source.cost[courier]
        for stop in range(source.length[courier]):
            target.stops[courier, stop] = source.stops[courier, stop]
            target.joins[courier, stop] = source.joins[courier, stop]
    for order in range(len(source.courier_of)):
        target.courier_of[order] = source.courier_of[order]
