"""Where drivers come back: what a request is worth if it is held for a later period.

It could then go to a driver who is idle now, or to one who is about to finish a trip nearby.
"""

import numpy as np
from scipy.special import expit

from platform_policies.core.parallel import Floats, Ints
from platform_policies.core.ranking import ranks_in_groups
from platform_policies.erm.plan_options import PlanOptions
from platform_policies.erm.shortlist import shortlist
from platform_policies.values.driver_values import DriverValues
from platform_policies.view import MarketView

_HORIZON_MINUTES = 6.0
"""Drivers who are free later than this seldom beat those who are free sooner."""
_AVAILABLE = 0.6
"""The chance that no other request gets a driver first."""


def holding_values(
    view: MarketView,
    values: DriverValues,
    options: PlanOptions,
    nearest: int,
    rng: np.random.Generator,
) -> Floats:
    """For each request, the expected worth of its best later match."""
    later, delay = _with_drivers_soon_free(view)
    pairs, offers = shortlist(later, options, nearest, rng)
    worth = values.worth_of(later, pairs, offers, delay)
    worthwhile = worth > 0
    pairs, worth = pairs.where(worthwhile), worth[worthwhile]
    if not len(worth):
        return np.zeros(len(view.requests))

    answer_chance = view.beliefs.answer_chances(later.suppliers, 1)[pairs.supplier, 1]
    acceptance = answer_chance * expit(view.beliefs.odds(later, pairs, None).log_odds)
    periods_held = np.ceil(delay / view.period_minutes).astype(np.int64)[pairs.supplier]
    lasting = _lasting(view, view.requests.age[pairs.request], periods_held)
    return _expected_best(
        pairs.request, lasting * worth, _AVAILABLE * acceptance, len(view.requests)
    )


def _with_drivers_soon_free(view: MarketView) -> tuple[MarketView, Floats]:
    """The view with those drivers too, and in how many minutes each can next get an offer."""
    fleet, next_period = view.fleet, np.full(len(view.suppliers), view.period_minutes)
    free_in = fleet.free_minute - view.minute
    soon = (free_in > 0) & (free_in <= _HORIZON_MINUTES) & (fleet.free_minute < fleet.shift_end)
    if not soon.any():
        return view, next_period
    busy = fleet.as_if_idle(np.flatnonzero(soon))
    later = view.with_sides(view.suppliers.joined(busy), view.requests)
    return later, np.append(next_period, free_in[soon])


def _lasting(view: MarketView, age: Ints, periods: Ints) -> Floats:
    """The chance that a request of this age is still there so many periods from now."""
    by_age = view.beliefs.outlook().request_lasting
    now, then = by_age.take(age, mode="clip"), by_age.take(age + periods, mode="clip")
    day_goes_on = view.period + periods <= view.periods
    chance: Floats = day_goes_on * then / np.maximum(now, np.finfo(float).tiny)
    return chance


def _expected_best(request: Ints, worth: Floats, chance: Floats, requests: int) -> Floats:
    """For each request, the highest worth of those options that come about, each by its chance."""
    best_first = np.lexsort((-worth, request))
    request, worth, chance = request[best_first], worth[best_first], chance[best_first]
    log_missed = np.log1p(-chance)
    log_all_before = log_missed.cumsum() - log_missed
    first_option = np.arange(len(request)) - ranks_in_groups(request)
    no_better = np.exp(log_all_before - log_all_before[first_option])
    return np.bincount(request, worth * chance * no_better, requests).astype(np.float64)
