"""A compiled test of whether a supplier would accept a request, to sift millions of pairs.

It may pass a pair that `KnownDay.rewards` then refuses, but never the other way round.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from abm.upper_bound.rewards import KnownDay
from menumatch_jit import subroutine
from scenarios.market.attribute_utility import AttributeUtility
from scenarios.market.draws import Floats, branch, gumbel, uniform
from scenarios.market.linear_utility import LinearUtility
from scenarios.market.paper_utility import PaperUtility
from scenarios.market.utility import DECLINE, error_key, pair_key, utility

_ROUNDING = 1e-9
"""What the screen's sums may differ by from the truth's, for each unit of weight."""
_QUANTILES = 1024
_GUMBELS = -np.log(-np.log(np.linspace(0, 1, _QUANTILES + 1).clip(1e-12, 1 - 1e-12)))
"""Quantiles of a choice error. The first and the last lie beyond any draw."""
_LEVEL, _SPAN = 0, 1
"""The last axis of the paper's table of utilities."""


def _record_of(*fields: str) -> np.dtype[Any]:
    return np.dtype([(field, np.float64) for field in fields])


_TRAITS = _record_of("threshold", "own_delta", "noise", "temperature", "pay_weight", "rounding")
_RIDE = _record_of("base_pay", "miles", "minutes")
_LEGS, _UNITS = ("ride", "pickup", "onward"), ("miles", "minutes")
_LENGTHS = [f"{leg}_{unit}" for leg in _LEGS for unit in _UNITS]
_WEIGHTS = _record_of("constant", "base_pay", *_LENGTHS)


class Screen(NamedTuple):
    """A day's preferences, as plain arrays."""

    key: int
    redrawn: bool
    traits: NDArray[Any]
    """Each supplier's `_TRAITS`."""
    paper_terms: Floats
    """The paper's utility, by the supplier's destination and the request's. Or empty."""
    weights: NDArray[Any]
    """Each supplier's `_WEIGHTS`, where utility comes from `[utility]` tables. Or empty."""
    rides: NDArray[Any]
    """Each request's `_RIDE`."""
    distance: Floats
    time: Floats
    bonus_limit: float

    @property
    def knows_utility(self) -> bool:
        """False for a user's own utility."""
        return bool(len(self.paper_terms) or len(self.weights))


class Meeting(NamedTuple):
    """A pair, its four zones, and the periods in which both are there."""

    supplier: int
    request: int
    supplier_origin: int
    supplier_destination: int
    request_origin: int
    request_destination: int
    first_period: int
    last_period: int


def screen_of(day: KnownDay) -> Screen:
    """The screen of a day. It passes every pair if the utility is the user's own."""
    truth, pricing, model = day.truth, day.pricing, day.truth.model
    traits = np.empty(len(truth.threshold), _TRAITS)
    traits["threshold"] = truth.threshold
    traits["own_delta"] = truth.own_delta
    traits["noise"] = truth.noise
    traits["temperature"] = truth.temperature
    traits["pay_weight"] = day.pay_weight
    traits["rounding"] = _ROUNDING

    paper_terms, weights = np.empty((0, 0, 2)), np.empty(0, _WEIGHTS)
    if isinstance(model, PaperUtility):
        paper_terms = model.tables.terms
    elif isinstance(model, AttributeUtility) and all(
        isinstance(rule, LinearUtility) for rule in model.rules
    ):
        weights = _weights_of(day, model)
        traits["rounding"] *= 1 + sum(abs(weights[term]) for term in ("base_pay", *_LENGTHS))
    else:
        traits["threshold"] = -np.inf
    paper_terms.flags.writeable = False  # Compiled code is made anew for each kind of array.

    rides = np.empty(len(day.base_pay), _RIDE)
    rides["base_pay"] = day.base_pay
    rides["miles"] = pricing.distance[day.requests.origin, day.requests.destination]
    rides["minutes"] = pricing.time[day.requests.origin, day.requests.destination]
    return Screen(
        key=truth.key,
        redrawn=truth.redrawn,
        traits=traits,
        paper_terms=paper_terms,
        weights=weights,
        rides=rides,
        distance=pricing.distance,
        time=pricing.time,
        bonus_limit=float(pricing.bonus_limit),
    )


def _weights_of(day: KnownDay, model: AttributeUtility) -> NDArray[Any]:
    """The tables' weights, with those of detours and of the pickup's pay folded into the legs'."""
    truth = day.truth

    def weight_of(attribute: str) -> Floats:
        weight = np.zeros(len(truth.segment))
        for segment, rule in enumerate(model.rules):
            if isinstance(rule, LinearUtility):
                members = truth.segment == segment
                weight[members] = rule.weight(attribute, truth.tastes[members])
        return weight

    weights = np.empty(len(truth.segment), _WEIGHTS)
    constant = weight_of("constant")
    for unit, skim in zip(_UNITS, day.pricing.skims, strict=True):
        # A detour is the three legs less the supplier's direct trip.
        detour_weight = weight_of(f"detour_{unit}")
        direct_trip = skim[day.suppliers.origin, day.suppliers.destination]
        constant -= detour_weight * np.where(detour_weight != 0, direct_trip, 0)
        for leg in _LEGS:
            weights[f"{leg}_{unit}"] = weight_of(f"{leg}_{unit}") + detour_weight
    constant += day.pricing.pickup_overhead_minutes * weights["pickup_minutes"]
    weights["constant"] = np.where(np.isfinite(constant), constant, -np.inf)
    weights["base_pay"] = weight_of("pay")
    weights["pickup_miles"] += day.pricing.pickup_cost * weights["base_pay"]
    return weights


@subroutine
def accepts(screen: Screen, meeting: Meeting, most_bonus: float) -> bool:
    """Whether some period of a meeting brings a yes, for a bonus within a limit."""
    level = span = 0.0
    if len(screen.paper_terms):
        terms = screen.paper_terms[meeting.supplier_destination, meeting.request_destination]
        level, span = terms[_LEVEL], terms[_SPAN]
    elif len(screen.weights):
        level = _linear_utility(screen, meeting)
    traits = screen.traits[meeting.supplier]
    bonus = min(most_bonus, screen.bonus_limit)
    threshold = traits["threshold"] - traits["pay_weight"] * bonus - traits["rounding"]
    supplier_key, temperature = branch(screen.key, meeting.supplier), traits["temperature"]

    lasting = level
    for period in range(meeting.first_period, meeting.last_period + 1):
        if (period == meeting.first_period or screen.redrawn) and (span or traits["noise"]):
            key = pair_key(supplier_key, meeting.request, period, screen.redrawn)
            lasting = utility(level, span, traits["own_delta"], traits["noise"], key)
        if temperature == 0:
            if lasting >= threshold or not screen.redrawn:
                return bool(lasting >= threshold)
            continue
        yes_key = error_key(supplier_key, meeting.request, period)
        no_key = error_key(supplier_key, DECLINE, period)
        # A table settles most pairs, which saves four logarithms for each.
        most_for_yes = _GUMBELS[int(uniform(yes_key) * _QUANTILES) + 1]
        least_for_no = _GUMBELS[int(uniform(no_key) * _QUANTILES)]
        if lasting + temperature * (most_for_yes - least_for_no) < threshold:
            continue
        if lasting + temperature * (gumbel(yes_key) - gumbel(no_key)) >= threshold:
            return True
    return False


@subroutine
def _linear_utility(screen: Screen, meeting: Meeting) -> float:
    """A term with no weight is left out: that saves a look-up, and its length may be infinite."""
    weights, ride = screen.weights[meeting.supplier], screen.rides[meeting.request]
    pickup = meeting.supplier_origin, meeting.request_origin
    onward = meeting.request_destination, meeting.supplier_destination
    level: float = weights["constant"]
    if weights["base_pay"]:
        level += weights["base_pay"] * ride["base_pay"]
    if weights["ride_miles"]:
        level += weights["ride_miles"] * ride["miles"]
    if weights["ride_minutes"]:
        level += weights["ride_minutes"] * ride["minutes"]
    if weights["pickup_miles"]:
        level += weights["pickup_miles"] * screen.distance[pickup]
    if weights["pickup_minutes"]:
        level += weights["pickup_minutes"] * screen.time[pickup]
    if weights["onward_miles"]:
        level += weights["onward_miles"] * screen.distance[onward]
    if weights["onward_minutes"]:
        level += weights["onward_minutes"] * screen.time[onward]
    return level
