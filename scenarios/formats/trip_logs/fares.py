"""From a trip log's fares to those of a city. No fault in them stops the city from loading."""

import re
from dataclasses import dataclass

import numpy as np

from scenarios.cities.arrays import Flags, Floats
from scenarios.cities.draft import Draft
from scenarios.cities.fares import LogFares
from scenarios.errors import InputError
from scenarios.formats.tables.layout import normalise
from scenarios.formats.tables.money import Currency
from scenarios.formats.trip_logs.log import Log
from scenarios.formats.trip_logs.roles import Role
from scenarios.notes import WARNING

_ABSURD = 10
"""A fare is absurd at this many times the usual one, or at as small a part of it."""
_FEWEST_TO_COMPARE = 3
_OTHER_MONEY, _OTHER_PRICES = 3, 1.5
"""Times as much as another file's fares. Prices hardly triple, but they may rise by half."""
_FEWEST_TO_SHOW_ROUNDING = 20
_FEWEST_STEPS = 4
"""Distinct fares. Fewer may well be a flat tariff."""
_COARSE_STEP = 0.1
"""Of the median fare. A taximeter's own step is finer."""
_STRAY_SHARE = 0.02


@dataclass(frozen=True)
class _UsualFare:
    """Tukey's line through the medians of the outer thirds, which wild fares can't tilt."""

    median_fare: float
    median_miles: float
    per_mile: float
    of_a_short_trip: float

    @classmethod
    def of(cls, fare: Floats, miles: Floats) -> "_UsualFare":
        is_short, is_long = miles <= np.quantile(miles, 1 / 3), miles >= np.quantile(miles, 2 / 3)
        more_miles = float(np.median(miles[is_long]) - np.median(miles[is_short]))
        more_fare = float(np.median(fare[is_long]) - np.median(fare[is_short]))
        return cls(
            median_fare=float(np.median(fare)),
            median_miles=float(np.median(miles)),
            per_mile=max(more_fare / more_miles, 0.0) if more_miles > 0 else 0.0,
            of_a_short_trip=float(min(np.median(fare), np.median(fare[is_short]))),
        )

    def at(self, miles: Floats) -> Floats:
        line = self.median_fare + self.per_mile * (miles - self.median_miles)
        return np.maximum(line, self.of_a_short_trip)


def estimate_fares(log: Log, draft: Draft) -> None:
    """Give the draft the log's fares, or else why it has none."""
    fare = log.columns.pop("fare", None)
    try:
        if fault := next((file.fare_fault for file in log.files if file.fare_fault), ""):
            raise InputError(fault)
        if fare is None:
            raise InputError(
                f"{log.path.name} has no column of fares. If it has, name it: "
                '`columns` = "fare=NAME".'
            )
        assert draft.distance is not None
        draft.fares = _fit(log, fare, draft.distance)
        log.columns["fare"] = fare
    except InputError as error:
        draft.why_no_fares = str(error)


def _fit(log: Log, fare: Floats, distance: Floats) -> LogFares:
    """Also puts an estimate in place of each `fare` that can't be used."""
    origin, destination = log.columns["zones"].T
    miles = np.nan_to_num(distance[origin, destination], posinf=0.0)
    doubts = _compare_files(log, fare, miles)
    faults = {
        "of trips that weren't made": log.not_made,
        "blank or unreadable": np.isnan(fare) & ~log.not_made,
        "zero": fare == 0,
        "negative": fare < 0,
        "absurd": _absurd(fare, miles),
    }
    usable = ~np.logical_or.reduce(list(faults.values()))
    unused = ", ".join(f"{rows.sum():,} {fault}" for fault, rows in faults.items() if rows.any())
    name = next(file.names[Role.FARE] for file in log.files if Role.FARE in file.names)
    column = f"'{name}' in {log.path.name}"
    if not usable.any():
        raise InputError(f"{column} holds no fare that can be used: {unused}.")
    paid = fare[usable]
    if len(paid) < len(fare) / 2:
        doubts.append(
            f"Only {len(paid):,} of the {len(fare):,} trips have a fare that can be used."
        )
    if step := _rounding_step(paid):
        doubts.append(f"The fares seem rounded to {step:,.2f}, so each may be off by half of that.")
    if re.search(r"(^|_)(cents?|pence)(_|$)", normalise(name)):
        doubts.append("The fares seem to be in cents, so all other money must be in cents too.")

    pair = origin[usable].astype(np.int64) * len(distance) + destination[usable]
    pairs, pair_of_trip, trips = np.unique(pair, return_inverse=True, return_counts=True)
    base, per_mile = _least_squares(paid, miles[usable])
    sentences = [
        *doubts,
        f"Fares come from {column}, where {len(paid):,} trips paid {paid.mean():,.2f} on average.",
        "A trip with no fare of its own pays the mean of those between its two zones, or, if "
        f"there are none, {base:,.2f} plus {per_mile:,.2f} a mile.",
    ]
    if unused:
        sentences.append(f"Fares that were not used: {unused}.")
    note = " ".join(sentences)
    fares = LogFares(
        pairs=pairs,
        means=np.bincount(pair_of_trip, paid) / trips,
        line=np.array([base, per_mile, paid.min()]),
        distance=distance,
        note=f"{WARNING}{note}" if doubts else note,
    )
    fare[~usable] = fares.of(origin[~usable], destination[~usable])
    return fares


def _compare_files(log: Log, fare: Floats, miles: Floats) -> list[str]:
    """A sentence if one file's fares are unlike another's.

    Raises:
        InputError: If the files name different currencies, or their fares are too far apart.
    """
    currency = Currency()
    named = [file for file in log.files if file.currency]
    for file in named:
        if not currency.admit(file.currency):
            raise InputError(
                f"The logs' money differs: {named[0].path.name} has fares in {currency.sign}, and "
                f"{file.path.name} in {file.currency}. Convert them to one currency."
            )
    if len(log.files) == 1:
        return []
    priced = {
        file.path: rows.start + np.flatnonzero(_is_positive(fare[rows]))
        for file, rows in log.by_file()
    }
    priced = {path: rows for path, rows in priced.items() if len(rows) >= _FEWEST_TO_COMPARE}
    if len(priced) < 2:
        return []
    most_rows = max(priced.values(), key=len)
    usual = _UsualFare.of(fare[most_rows], miles[most_rows])
    level = {path: np.median(fare[rows] / usual.at(miles[rows])) for path, rows in priced.items()}
    cheapest, *_, dearest = sorted(level, key=level.__getitem__)
    ratio = level[dearest] / level[cheapest]
    finding = (
        f"For trips of the same length, fares in {dearest.name} are {ratio:,.1f} times those in "
        f"{cheapest.name}."
    )
    if ratio >= _OTHER_MONEY and len(named) < len(log.files):
        raise InputError(
            f"The logs' money seems to differ. {finding} Convert them to one currency and unit. "
            "If they are in one, say so in a column `currency` in each."
        )
    return [finding] if ratio >= _OTHER_PRICES else []


def _is_positive(fare: Floats) -> Flags:
    is_positive: Flags = (fare > 0) & np.isfinite(fare)
    return is_positive


def _absurd(fare: Floats, miles: Floats) -> Flags:
    """Judged against the log's own fares, since their currency may be unknown."""
    positive = _is_positive(fare)
    if not positive.any():
        return np.isposinf(fare)
    usual = _UsualFare.of(fare[positive], miles[positive])
    too_high = fare > _ABSURD * np.maximum(usual.at(miles), usual.median_fare)
    absurd: Flags = too_high | (positive & (fare < usual.of_a_short_trip / _ABSURD))
    return absurd


def _rounding_step(paid: Floats) -> float | None:
    """The amount that nearly all fares are multiples of, if that is coarse."""
    if len(paid) < _FEWEST_TO_SHOW_ROUNDING or paid.max() > np.iinfo(np.int32).max:
        return None
    cents, trips = np.unique(np.round(100 * paid).astype(np.int64), return_counts=True)
    common = cents[trips > _STRAY_SHARE * len(paid)]
    step = int(np.gcd.reduce(common)) if len(common) >= _FEWEST_STEPS else 0
    if step / 100 < _COARSE_STEP * np.median(paid):
        return None
    return step / 100 if trips[cents % step > 0].sum() <= _STRAY_SHARE * len(paid) else None


def _least_squares(fare: Floats, miles: Floats) -> tuple[float, float]:
    """The base and the rate a mile of a line through the mean trip that never falls."""
    spread = miles - miles.mean()
    per_mile = max(float(spread @ fare / (spread @ spread)), 0.0) if np.ptp(miles) > 1e-9 else 0.0
    return float(fare.mean() - per_mile * miles.mean()), per_mile
