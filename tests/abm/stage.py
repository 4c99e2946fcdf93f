"""Cities, days and policies that are simple enough to work out on paper."""

from dataclasses import replace
from unittest.mock import patch

import numpy as np
from scipy import stats

from abm import MarketModel
from abm.runs import result_of
from scenarios.cities.city import City
from scenarios.market.day import Arrivals, WorkingDay, draw_day
from scenarios.market.market import Market
from scenarios.market.shifts import Shifts
from scenarios.settings.scenario import Scenario

ANYTHING, NOTHING = -1000.0, 1000.0
"""Thresholds."""


def city_of(miles, minutes, **more):
    zones = tuple(map(str, range(len(miles))))
    return City("test", "test", zones, miles, minutes, np.isfinite(miles) * 1.0, **more)


_MILES = abs(np.subtract.outer(np.arange(11.0), np.arange(11.0)))
STREET = city_of(_MILES, _MILES)
"""Zones 0 to 10, a mile and a minute apart. The fee is 10, and without noise a request's utility
is 10 less the miles between its destination and the supplier's."""


def _islands():
    rng = np.random.default_rng(0)
    x, y = rng.random((2, 14)) * 20
    miles = np.hypot(np.subtract.outer(x, x), np.subtract.outer(y, y))
    miles *= rng.uniform(1, 1.2, miles.shape)
    miles[10:, :10] = np.inf
    return city_of(miles, miles * rng.uniform(1, 3, miles.shape))


ONE_WAY = _islands()
"""No table is symmetric, and four of the zones have no way back to the other ten."""


class Script:
    """Shows the menus that it is given, as {period: {supplier id: request ids}}."""

    def __init__(self, script):
        self.script = script

    def menus(self, view, rng):
        ids, menus = view.requests.id.tolist(), self.script.get(view.period, {})
        return [[ids.index(request) for request in menus.get(s, [])] for s in view.suppliers.id]


class Oldest:
    """Shows everybody the requests that came first."""

    def __init__(self, menu):
        self.menu = menu

    def menus(self, view, rng):
        return [range(min(self.menu, len(view.requests)))] * len(view.suppliers)


class RandomBonuses:
    """Each supplier's best-paying requests, with random bonuses that the rewards can bear."""

    def menus(self, view, rng):
        return [
            {
                int(request): rng.random() * min(view.bonus_limit, own[request])
                for request in np.argsort(-own, kind="stable")[:3]
                if own[request] >= 0
            }
            for own in view.rewards()
        ]


def finish(model):
    while model.running:
        model.step()
    return result_of(model)


def altered(change, *arguments, **keys):
    """A model whose first day has gone through `change`."""
    with patch("abm.model.draw_day", lambda *given: change(draw_day(*given))):
        return MarketModel(*arguments, **keys)


def staged(policy, suppliers, requests, seed=0, **keys):
    """A model of a given day on the street. A request is (origin, destination, period, patience),
    and a supplier is that and a threshold."""

    def side(rows):
        return Arrivals(*np.array([row[:4] for row in rows], np.int64).T.copy())

    def stage(day):
        drivers, orders = side(suppliers), side(requests)
        threshold = np.array([row[4] for row in suppliers], float)
        truth = day.preferences._replace(threshold=threshold)
        fare = pricing.fares(orders.origin, orders.destination)
        return replace(day, suppliers=drivers, requests=orders, fare=fare, preferences=truth)

    sizes = {"suppliers": len(suppliers), "requests": len(requests)}
    keys = {"periods": 1, "noise": 0, **sizes, **keys}
    pricing = Market(Scenario(**keys), STREET).pricing
    return altered(stage, policy, seed, _city=STREET, **keys)


def on_shift(policy, shifts, requests, seed=0, **keys):
    """A model of a given working day on the street, in periods of a minute unless set.

    A shift is (zone, start, end) and may name its driver. A request is (origin, destination,
    minute) and may say when it is ready. Riders have no errors of their own.
    """
    keys = {"periods": 60, "period_minutes": 1, "request_patience_minutes": 1000, **keys}
    zones, starts, ends = np.array([shift[:3] for shift in shifts], float).T
    drivers = np.array([(*shift, row)[3] for row, shift in enumerate(shifts)])
    planned = Shifts(starts, ends, zones.astype(np.int64), drivers)
    table = np.array([(*request, request[2])[:4] for request in requests], float).reshape(-1, 4).T
    origin, destination = table[:2].astype(np.int64)

    def stage(market, seed, number=0):
        day = draw_day(market, seed, number)
        period, patience = market.first_period_from(table[2]), day.requests.patience
        working = WorkingDay(day.working.shifts, table[2], table[3], np.zeros(len(requests)))
        arrivals = Arrivals(origin, destination, period, patience)
        fare = market.pricing.fares(origin, destination)
        return replace(day, requests=arrivals, fare=fare, working=working)

    with (
        patch("scenarios.market.market.shifts_for", return_value=planned),
        patch("abm.model.draw_day", stage),
    ):
        return MarketModel(policy, seed, _city=STREET, online=1, requests=len(requests), **keys)


def true_utilities(market, day, suppliers, requests, period, start=None):
    """For pairs of the day's suppliers and requests: what lasts, and what is perceived."""
    suppliers, requests = np.asarray(suppliers), np.asarray(requests)
    origin = day.suppliers.origin[suppliers] if start is None else np.full(len(suppliers), start)
    trips = origin, day.suppliers.destination[suppliers]
    trips += day.requests.origin[requests], day.requests.destination[requests]
    offers = market.pricing.offers(*trips, day.fare[requests])
    return day.preferences.utilities(offers, suppliers, requests, period)


def events(result, event, *columns):
    """The records of one kind that have all of these columns."""
    records = result.records
    return records.loc[records["event"] == event, list(columns)].dropna()


def rows(result, event, *columns):
    return list(events(result, event, *columns).itertuples(index=False, name=None))


def fits(counts, chances):
    """Whether counts could have come from these chances, by a chi-squared test."""
    expected = np.sum(counts) * np.asarray(chances) / np.sum(chances)
    return stats.chisquare(np.asarray(counts), expected).pvalue > 0.001
