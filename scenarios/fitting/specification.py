"""Which attributes and spreads a log can support, and why it can't support the others."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from scipy.special import chdtrc

from scenarios.errors import InputError, unknown
from scenarios.fitting import refusals
from scenarios.fitting.estimation.choices import CONSTANT, Choices
from scenarios.fitting.estimation.identification import Dependences
from scenarios.fitting.estimation.logit import NoEstimate, fit_logit
from scenarios.fitting.offer_logs.columns import ATTRIBUTES, LENGTHS
from scenarios.fitting.offer_logs.offer_log import OfferLog
from scenarios.notes import WARNING

MOST_SPREADS = 8
_FEWEST_SUPPLIERS = 10
_SUPPLIERS_PER_PARAMETER = 2
_ANSWERS_PER_COEFFICIENT = 10
"""The usual rule of thumb for a logit. It counts the rarer of yes and no."""
_CLOSE = 0.02
"""An attribute with less of its variation to itself gets a warning."""
_CLEAR = 0.01
"""The p-value below which an effect is clear."""


def attributes_of(log: OfferLog, asked: Sequence[str], constant: bool) -> list[str]:
    """The columns to fit: the constant, the `asked` attributes or else the usual, and the controls.

    Raises:
        InputError: If the log lacks some that were asked for, or has none at all.
    """
    if absent := [name for name in asked if name not in (CONSTANT, *log.numbers)]:
        pairs = ",".join(f"{name}=NAME" for name in absent)
        places = ", or give the places that it runs between" if {*absent} & {*LENGTHS} else ""
        raise InputError(
            f"{log.name} has no values of {log.columns(absent)}. Name the column that holds each "
            f"with --columns {pairs}{places}."
        )
    log.optional -= {*asked}
    usual = {*log.numbers}
    if not log.simulated:
        # A city's miles and minutes say much the same, so its minutes stand for both.
        usual -= {name for name in log.optional if name.endswith("_miles")}
    names = [name for name in ATTRIBUTES if name in (asked or usual)]
    if not names and not log.controls:
        raise InputError(
            f"{log.name} has no attribute to fit, such as `pay` or `pickup_minutes`. Name its "
            "columns with --columns, or give its zones or coordinates and a --city."
        )
    return [CONSTANT, *names, *log.controls] if constant else [*names, *log.controls]


def estimable(log: OfferLog, choices: Choices) -> Choices:
    """The choices, less the optional attributes that can't be estimated.

    Raises:
        InputError: If the answers are all alike or too few, or any other attribute doesn't vary
            or follows from the rest.
    """
    refusals.check_both_answers(log, choices)
    choices = _without_repeated_constant(log, choices)
    _check_enough_answers(log, choices)
    dependences = Dependences(choices)
    # Pay comes last, so that it never takes up the effect of a length that sets it.
    order = sorted(choices.names, key=lambda name: (name == "pay", name in log.optional))
    kept: list[str] = []
    faults = []
    for name in order:
        dependence = dependences.of(name, kept)
        if not dependence.hopeless:
            kept.append(name)
            continue
        fault = refusals.describe(log, dependence, choices.forced)
        if name not in log.optional:
            faults.append(dependence)
        elif name == "pay":
            log.notes.append(
                f"{WARNING}{fault}. It was left out, so the other coefficients include what pay "
                f"does under this tariff. {refusals.RANDOM_BONUSES}"
            )
        else:
            log.notes.append(f"{fault}. It was left out.")
    if faults:
        raise refusals.for_dependences(log, choices, faults, kept)
    choices = choices.with_attributes([name for name in choices.names if name in kept])
    if log.simulated:
        choices = _without_idle_destinations(log, choices)
    _note_closeness(log, dependences, [name for name in kept if name in choices.names])
    return choices


def _without_repeated_constant(log: OfferLog, choices: Choices) -> Choices:
    """A survey often has a column of 0 and 1 for each alternative, and these add up to 1.

    The model is then the same without the constant, unless that differs between suppliers.
    """
    if CONSTANT not in choices.names or log.supplier is not None:
        return choices
    flags = [name for name in log.controls if _is_flag(choices, name)]
    if not flags or np.any(sum(map(choices.column, flags)) != 1):
        return choices
    log.notes.append(f"{log.columns(flags)} add up to 1, so they take the constant's place.")
    return choices.with_attributes([name for name in choices.names if name != CONSTANT])


def _is_flag(choices: Choices, name: str) -> bool:
    values = choices.column(name)
    return bool(np.ptp(values) and np.isin(values, (0, 1)).all())


def _check_enough_answers(log: OfferLog, choices: Choices) -> None:
    picks, coefficients = int(choices.picked.sum()), len(choices.names)
    rarer = min(picks, len(choices.picked) - picks)
    if rarer >= _ANSWERS_PER_COEFFICIENT * coefficients:
        return
    fact = (
        f"{log.column('picked')} has only {rarer:,} offers that were "
        f"{'picked' if rarer == picks else 'not picked'}, for {coefficients} coefficients"
    )
    if rarer <= coefficients:
        raise InputError(f"{log.name}: {fact}. Use a longer log.")
    log.notes.append(f"{WARNING}{fact}, so the estimates and their intervals are rough.")


def _without_idle_destinations(log: OfferLog, choices: Choices) -> Choices:
    """Lengths to a supplier's own destination blur the other estimates, so they must earn a place.

    They get it by a joint Wald test in the plain logit.
    """
    optional = [name for name in choices.names if name in log.optional]
    tested = [name for name in optional if name.startswith(("onward", "detour"))]
    if not tested:
        return choices
    with suppress(NoEstimate):
        logit, columns = fit_logit(choices), [choices.names.index(name) for name in tested]
        estimates = np.array([logit.coefficients[name].estimate for name in tested])
        precision = np.linalg.pinv(logit.covariance[np.ix_(columns, columns)])
        if chdtrc(len(tested), estimates @ precision @ estimates) < _CLEAR:
            return choices
    log.notes.append(
        f"{log.columns(tested)} were left out, having no clear effect. See --attributes."
    )
    return choices.with_attributes([name for name in choices.names if name not in tested])


def _note_closeness(log: OfferLog, dependences: Dependences, kept: list[str]) -> None:
    mentioned = {CONSTANT}
    for name in reversed(kept):
        dependence = dependences.of(name, [other for other in kept if other != name])
        if dependence.unexplained < _CLOSE and name not in mentioned:
            mentioned |= {name, *dependence.others}
            log.notes.append(
                f"{WARNING}{log.columns(dependence.others)} explain "
                f"{1 - dependence.unexplained:.1%} of the variation in {log.column(name)}. Their "
                "coefficients are far less sure one by one than together."
            )


def spreads_of(log: OfferLog, choices: Choices, asked: Sequence[str]) -> list[str]:
    """The constant unless `asked` holds `none`, and the `asked`, if the log can show spreads.

    Raises:
        InputError: If one that was asked for isn't fitted, or the suppliers can't show it.
    """
    named = [name for name in asked if name != "none"]
    for name in named:
        if name not in choices.names:
            raise InputError(f"For --spread: {unknown('attribute', name, choices.names)}")
    constant_differs = log.supplier is not None and "none" not in asked
    wanted = [*named, CONSTANT] if constant_differs else named
    spreads = [name for name in choices.names if name in wanted]
    if len(spreads) > MOST_SPREADS:
        raise InputError(f"At most {MOST_SPREADS} spreads can be estimated at once.")
    if not spreads or not (lack := _lack_for_spreads(log, choices, len(spreads))):
        return spreads
    if named:
        raise InputError(f"{log.name}: a spread of {log.columns(named)} needs {lack}.")
    log.notes.append(f"How suppliers differ was not estimated: that needs {lack}.")
    return []


def _lack_for_spreads(log: OfferLog, choices: Choices, spreads: int) -> str | None:
    if log.supplier is None:
        return "a column `supplier`"
    repeating = int((np.diff(choices.first_choice) > 1).sum())
    needed = max(_FEWEST_SUPPLIERS, _SUPPLIERS_PER_PARAMETER * (len(choices.names) + spreads))
    if repeating >= needed:
        return None
    return (
        f"{needed} suppliers who answered more than once, and {log.column('supplier')} shows "
        f"{repeating}"
    )
