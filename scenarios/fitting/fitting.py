"""From a log of offers to the behaviour that it shows."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from scenarios.cities.city import City
from scenarios.errors import InputError, unknown
from scenarios.fitting import doubts, refusals
from scenarios.fitting.behaviour import FittedBehaviour, PickupValue
from scenarios.fitting.estimation.choices import CONSTANT, Choices, runs_of
from scenarios.fitting.estimation.intervals import of_ratio
from scenarios.fitting.estimation.logit import Logit, NoEstimate, fit_logit
from scenarios.fitting.estimation.validation import FOLDS, validate
from scenarios.fitting.no_response import about_ignoring, fit_no_response
from scenarios.fitting.offer_logs.answers import parse_statuses
from scenarios.fitting.offer_logs.columns import ATTRIBUTES
from scenarios.fitting.offer_logs.header import expected_names
from scenarios.fitting.offer_logs.menus import arrange, choices_in, menus_with_several_picks
from scenarios.fitting.offer_logs.offer_log import OfferLog
from scenarios.fitting.offer_logs.options import LogOptions, PairsLike, parse_pairs
from scenarios.fitting.offer_logs.reading import read_offers
from scenarios.fitting.offer_logs.source import LogLike, opened
from scenarios.fitting.rates import Tariff, fit_tariffs
from scenarios.fitting.specification import attributes_of, estimable, spreads_of
from scenarios.fitting.ticks import fit_ticks
from scenarios.formats.text import code_page_note
from scenarios.market.routes import Skims, with_intrazonal
from scenarios.notes import warnings_first
from scenarios.settings.scenario import Scenario

Progress = Callable[[int, int], None]

_READ, _SEARCHED, _CHECKED, _DONE = 20, 80, 99, 100
"""The percentage that is shown after each stage."""
_LEFT_AFTER_A_STEP = 0.75
"""Nobody knows how many steps a search will take, so each is shown as a quarter of what is left."""
_RAREST = 0.001
"""The share at each end that is left out of a range, so that a few odd offers don't stretch it."""


class FitOptions(NamedTuple):
    """What to fit. `menumatch.fit` describes each of these."""

    attributes: Sequence[str] = ()
    controls: Sequence[str] = ()
    spread: Sequence[str] = ()
    constant: bool = True
    columns: PairsLike = None
    statuses: PairsLike = None
    seed: int = 0


def fit_behaviour(
    source: LogLike, options: FitOptions, settings: Scenario, city: City | None, progress: Progress
) -> FittedBehaviour:
    """Read a log, and estimate all that it can show.

    Args:
        source: The log.
        options: What to fit.
        settings: For `decimal`, `crs`, `intrazonal` and `currency`.
        city: For the lengths that the log lacks.
        progress: Called with a rough percentage, and 100.

    Returns:
        The estimates, and how far to trust them.

    Raises:
        InputError: If the log can't be read, or can't answer.
    """

    def on_step(step: int) -> None:
        progress(round(_SEARCHED - (_SEARCHED - _READ) * _LEFT_AFTER_A_STEP**step), _DONE)

    def on_fold(folds: int) -> None:
        progress(_SEARCHED + (_CHECKED - _SEARCHED) * folds // FOLDS, _DONE)

    progress(0, _DONE)
    log = _read(source, options, settings, city)
    names = attributes_of(log, options.attributes, options.constant)
    arrange(log, needed=[name for name in names if name != CONSTANT])
    choices = estimable(log, choices_in(log, names))
    spreads = spreads_of(log, choices, options.spread)
    progress(_READ, _DONE)
    logit = _search(log, choices, spreads, on_step)
    validation = validate(logit, options.seed, on_fold)

    control_means = {name: float(choices.column(name).mean()) for name in log.controls}
    tariffs = fit_tariffs(log)
    notes = [
        *doubts.about_values(log, choices),
        *doubts.about_declining(choices),
        *doubts.about_estimates(log, logit, validation),
        *doubts.about_ticks(log, choices),
        *about_ignoring(log, [name for name in choices.names if name in ATTRIBUTES]),
        *log.notes,
        *_about_the_scenario(logit, {} if choices.forced else control_means, tariffs),
        *(city.assumptions if city else ()),
    ]
    behaviour = FittedBehaviour(
        log=log.name,
        offers=len(log.menu),
        menus=len(runs_of(log.menu)) - 1,
        suppliers=None if log.supplier is None else choices.groups,
        ticks=menus_with_several_picks(log) > 0,
        forced=choices.forced,
        log_likelihood=logit.log_likelihood,
        coefficients=logit.coefficients,
        spread=logit.spread,
        control_means=control_means,
        no_response=fit_no_response(log),
        tariffs=tariffs,
        pickup_value=_pickup_value(choices, logit),
        validation=validation,
        ranges=_ranges(log, choices),
        largest_menu=_largest_menu(log),
        currency=settings.currency or "",
        notes=warnings_first(notes),
    )
    progress(_DONE, _DONE)
    return behaviour


def _read(source: LogLike, options: FitOptions, settings: Scenario, city: City | None) -> OfferLog:
    attributes = [name for name in options.attributes if name != CONSTANT]
    for name in attributes:
        if name not in ATTRIBUTES:
            raise InputError(
                f"{unknown('attribute', name, ATTRIBUTES)} Give other columns with --control."
            )
    log_options = LogOptions(
        columns=parse_pairs(options.columns, "columns", "picked=taken,pay=usd"),
        statuses=parse_statuses(parse_pairs(options.statuses, "statuses", "CANCELED=drop")),
        controls=options.controls,
        attributes=attributes,
    )
    if city is not None and settings.intrazonal:
        skims = with_intrazonal(Skims(city.distance, city.time))
        city = replace(city, distance=skims.distance, time=skims.time)
    with opened(source, expected_names(log_options), settings.decimal) as file:
        log = read_offers(file, log_options, city, settings.crs)
        log.notes += code_page_note(file.path)
    return log


def _search(
    log: OfferLog, choices: Choices, spreads: Sequence[str], on_step: Callable[[int], None]
) -> Logit:
    try:
        if spreads and menus_with_several_picks(log):
            return fit_ticks(log, choices, spreads, on_step)
        return fit_logit(choices, spreads, on_step)
    except NoEstimate as failure:
        raise refusals.for_search(log, choices, failure) from None


def _about_the_scenario(
    logit: Logit, control_means: Mapping[str, float], tariffs: Mapping[str, Tariff]
) -> list[str]:
    """What a user of the written scenario should know."""
    notes = [
        f"The simulator doesn't know `{name}`. In the scenario it is folded into the constant at "
        f"its mean of {mean:.4g}, which adds {logit.coefficients[name].estimate * mean:.4g}."
        for name, mean in control_means.items()
    ]
    if "fare" not in tariffs and "pay" in tariffs:
        notes.append("The log gives no fares, so set the scenario's before you compare revenues.")
    if "pay" not in logit.coefficients and logit.coefficients.keys() & {*ATTRIBUTES}:
        notes.append("`pay` has no weight here, so a run can't show what other pay would do.")
    return notes


def _ranges(log: OfferLog, choices: Choices) -> dict[str, tuple[float, float]]:
    """Of attributes that were left out too: the fit holds only near the values that they had."""
    ranges = {}
    for name in ATTRIBUTES:
        if name in log.numbers and (name in (*choices.names, "pay") or name not in log.optional):
            low, high = np.nanquantile(log.numbers[name], [_RAREST, 1 - _RAREST]).tolist()
            ranges[name] = low, high
    return ranges


def _largest_menu(log: OfferLog) -> int:
    sizes = np.diff(runs_of(log.menu[log.answered_rows()]))
    return int(np.quantile(sizes, 1 - _RAREST, method="lower"))


def _pickup_value(choices: Choices, logit: Logit) -> PickupValue | None:
    names = choices.names
    pickups = [name for name in ("pickup_minutes", "pickup_miles") if name in names]
    if not pickups or "pay" not in names or logit.coefficients["pay"].low <= 0:
        return None
    # The cost of a pickup and the worth of pay, each as a weighted sum of the coefficients.
    cost_weights, pay_weights = weights = np.zeros((2, len(names)))
    cost_weights[names.index(pickups[0])] = -1
    pay_weights[names.index("pay")] = 1
    if len(pickups) == 2:
        # A further minute brings its miles with it, at the log's mean speed.
        minutes, miles = (np.abs(choices.column(name)).sum() for name in pickups)
        cost_weights[names.index("pickup_miles")] = -miles / minutes
    coefficients = [logit.coefficients[name].estimate for name in names]
    cost, pay = (weights @ coefficients).tolist()
    covariance = weights @ logit.covariance @ weights.T
    unit = "minute" if "pickup_minutes" in names else "mile"
    return PickupValue(unit, of_ratio(cost, pay, covariance, logit.groups))
