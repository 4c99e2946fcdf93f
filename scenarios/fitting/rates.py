"""The rates of fares and pay that a log shows."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from scenarios.cities.arrays import Floats, Ints
from scenarios.fitting.estimation.intervals import Estimate, symmetric
from scenarios.fitting.offer_logs.offer_log import OfferLog
from scenarios.notes import WARNING

RATES = {
    "fare": {"fee": None, "fare_per_mile": "ride_miles", "fare_per_minute": "ride_minutes"},
    "pay": {
        "pay_base": None,
        "pay_share": "fare",
        "pay_per_mile": "ride_miles",
        "pay_per_minute": "ride_minutes",
        "pickup_cost": "pickup_miles",
    },
}
"""For each amount, its scenario keys and the column that each one multiplies."""
_POOR_FIT = 0.5
"""Rates that explain a smaller share of the variation get a warning."""
_FEWEST_OFFERS = 10
_MOST_NEGATIVE = 0.01
"""With a larger share of negative amounts, the column isn't what a tariff gives."""
_ROUNDING = 1e-11
"""A smaller share of a sum of squares is a float's error."""
_LEAST_INDEPENDENCE = 1e-6
"""Columns whose scaled moments have a smaller eigenvalue follow from each other."""
_WHOLE_FARE = 1 + 1e-9


class Tariff(NamedTuple):
    """The rates that best give an amount. A rate that isn't among them is 0."""

    rates: dict[str, Estimate]
    explained: float
    """The share of the amount's variation that the rates give."""


def fit_tariffs(log: OfferLog) -> dict[str, Tariff]:
    """Estimate by least squares, with no rate below 0 and no share above 1.

    Args:
        log: Gains notes on what the rates leave out.

    Returns:
        A tariff for `fare` and one for `pay` less any bonus, where the log has them.
    """
    tariffs, numbers = {}, log.numbers
    if log.bundled is not None and log.bundled.any():
        numbers = {name: values[~log.bundled] for name, values in numbers.items()}
        log.notes.append(
            f"The rates are for one order, so they leave out {log.bundled.sum():,} bundles."
        )
    for amount, column_of_key in RATES.items():
        if amount not in numbers:
            continue
        amounts = numbers[amount]
        if amount == "pay":
            amounts = amounts - numbers.get("bonus", 0)
        columns = {
            key: np.ones(len(amounts)) if column is None else numbers[column]
            for key, column in column_of_key.items()
            if column is None or column in numbers
        }
        design = np.column_stack(list(columns.values()))
        known = np.isfinite(amounts + design.sum(axis=1))
        if known.sum() < _FEWEST_OFFERS or (amounts[known] < 0).mean() > _MOST_NEGATIVE:
            log.notes.append(f"{log.column(amount)} is too often blank or negative to give rates.")
            continue
        if not known.all():
            log.notes.append(
                f"The rates of {log.column(amount)} leave out {(~known).sum():,} with a blank."
            )
        tariffs[amount] = _tariff(list(columns), _distinct_trips(design[known], amounts[known]))
        if (share := tariffs[amount].explained) < _POOR_FIT:
            log.notes.append(
                f"{WARNING}The rates explain only {share:.0%} of the variation in "
                f"{log.column(amount)}, so a run's will vary less than the log's."
            )
    return tariffs


class _Trips(NamedTuple):
    """What each rate multiplies, the amounts, and how many offers each row stands for."""

    design: Floats
    amounts: Floats
    copies: Ints


def _distinct_trips(design: Floats, amounts: Floats) -> _Trips:
    """A request that is on many menus brings the same fare each time, and is no new evidence."""
    # With irrational weights, only equal rows get the same sum. That is quicker than sorting rows.
    fingerprints = design @ np.sqrt(np.arange(2, design.shape[1] + 2)) + np.pi * amounts
    _, rows, copies = np.unique(fingerprints, return_index=True, return_counts=True)
    if len(rows) < _FEWEST_OFFERS:
        return _Trips(design, amounts, np.ones(len(amounts), np.int64))
    return _Trips(design[rows], amounts[rows], copies)


def _tariff(keys: list[str], trips: _Trips) -> Tariff:
    design, amounts, copies = trips
    count, squares = len(amounts), copies @ amounts**2
    if not squares:
        return Tariff(rates={}, explained=1.0)
    kept, rates = _fewest_rates(keys, trips)
    residuals = amounts - design[:, kept] @ rates
    weighted = design[:, kept] * copies[:, None]
    influence = (weighted * residuals[:, None]) @ np.linalg.inv(weighted.T @ design[:, kept])
    variances = (influence**2).sum(axis=0) * count / max(count - len(kept), 1)
    estimates = {
        keys[column]: symmetric(rate, variance, count, least=0)
        for column, rate, variance in zip(kept, rates, variances, strict=True)
    }
    variation = copies @ (amounts - np.average(amounts, weights=copies)) ** 2
    explained = 1 - copies @ residuals**2 / variation if variation > _ROUNDING * squares else 1.0
    return Tariff(estimates, max(float(explained), 0.0))


def _fewest_rates(keys: list[str], trips: _Trips) -> tuple[list[int], Floats]:
    """The columns that fit best by the Bayesian information criterion, and their rates.

    A share of the fare may equal rates per mile and minute exactly, so not all can be estimated.
    """
    design, amounts, copies = trips
    weighted, count = design * copies[:, None], len(amounts)
    moments, with_amounts, squares = weighted.T @ design, weighted.T @ amounts, copies @ amounts**2
    most_rates = np.array([_WHOLE_FARE if key == "pay_share" else np.inf for key in keys])
    best_columns: list[int] = []
    best_rates, best_criterion = np.empty(0), np.inf
    for size in range(1, len(keys) + 1):
        for columns in map(list, combinations(range(len(keys)), size)):
            their_moments = moments[np.ix_(columns, columns)]
            if not _are_independent(their_moments):
                continue
            rates = np.asarray(np.linalg.solve(their_moments, with_amounts[columns]), np.float64)
            unexplained = max(squares - rates @ with_amounts[columns], _ROUNDING * squares)
            criterion = count * np.log(unexplained) + size * np.log(count)
            are_possible = ((rates >= 0) & (rates <= most_rates[columns])).all()
            if are_possible and criterion < best_criterion:
                best_columns, best_rates, best_criterion = columns, rates, criterion
    return best_columns, best_rates


def _are_independent(moments: Floats) -> bool:
    sizes = np.sqrt(np.diag(moments))
    if not sizes.all():
        return False
    return bool(np.linalg.eigvalsh(moments / np.outer(sizes, sizes))[0] >= _LEAST_INDEPENDENCE)
