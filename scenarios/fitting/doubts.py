"""Notes on what may make a fit misleading, although it has an answer."""

import shlex

import numpy as np

from scenarios.cities.arrays import Floats
from scenarios.fitting.estimation.choices import CONSTANT, Choices, runs_of
from scenarios.fitting.estimation.logit import FEW_GROUPS, Logit
from scenarios.fitting.estimation.validation import Validation
from scenarios.fitting.offer_logs.columns import ATTRIBUTES
from scenarios.fitting.offer_logs.menus import menus_with_several_picks, several_picks_by_chance
from scenarios.fitting.offer_logs.offer_log import OfferLog
from scenarios.notes import WARNING

_LONGEST_USUAL = {"minutes": 120, "miles": 150}
_SMALLER_UNIT = {"minutes": "seconds", "miles": "metres"}
_SLOWEST_MPH, _FASTEST_MPH = 3, 80
_OUTLYING = 25
"""How far from the median an outlier is, in widths of the middle 90% of the values."""
_FEW_DECLINED = 0.05
"""The share of menus with no pick that skipped questions may leave in a forced choice."""


def about_values(log: OfferLog, choices: Choices) -> list[str]:
    """Signs of a wrong unit, or of a code that stands for a missing value."""
    if log.simulated:
        return []
    logged = [name for name in choices.names if name in ATTRIBUTES and name not in log.from_city]
    notes = [note for name in logged for note in _about_column(log, name, choices.column(name))]
    for leg in ("pickup", "ride", "onward"):
        names = [f"{leg}_miles", f"{leg}_minutes"]
        if not {*names} <= {*logged}:
            continue
        miles, minutes = (np.median(choices.column(name)) for name in names)
        if min(miles, minutes) > 0 and not _SLOWEST_MPH <= 60 * miles / minutes <= _FASTEST_MPH:
            notes.append(
                f"{WARNING}{log.columns(names)} give a usual speed of "
                f"{60 * miles / minutes:,.1f} mph. Check their units."
            )
    return sorted(notes)


def _about_column(log: OfferLog, name: str, values: Floats) -> list[str]:
    low, median, high = np.quantile(values, [0.05, 0.5, 0.95])
    column, unit = log.column(name), name.partition("_")[2]
    notes = []
    if median > _LONGEST_USUAL.get(unit, np.inf):
        mapping = shlex.quote(f"{name}={log.headings.get(name, name)}:{_SMALLER_UNIT[unit]}")
        notes.append(
            f"{WARNING}The median of {column} is {median:,.0f} {unit}. If it has another unit, "
            f"give that, as in --columns {mapping}."
        )
    outliers = values[np.abs(values - median) > _OUTLYING * (high - low)]
    if high > low and len(outliers):
        notes.append(
            f"{WARNING}{column} has values far from the rest, such as {outliers[0]:,g}: "
            f"{len(outliers):,} of them. They weigh heavily. Blank them if they are mistakes."
        )
    if not name.startswith("detour") and (negative := int((values < 0).sum())):
        notes.append(
            f"{WARNING}{column} is negative in {negative:,} offers, which were kept. Blank those "
            "values if they stand for missing ones."
        )
    return notes


def about_ticks(log: OfferLog, choices: Choices) -> list[str]:
    """That offers were taken as ticks, and a warning if the picks don't look like ticks."""
    if not (several := menus_with_several_picks(log)):
        return []
    notes = [
        f"{several:,} menus have several picks, so every offer in the log was taken as a yes or "
        "no of its own, and the scenario's `protocol` is `willingness`."
    ]
    sizes = np.diff(runs_of(log.menu[log.answered_rows()]))
    expected = several_picks_by_chance(sizes, float(choices.picked.mean()))
    # Far fewer than expected, with a margin for a short log's luck.
    if several < expected / 4 - 2:
        notes.append(
            f"{WARNING}Ticks would give about {expected:,.0f} menus with several picks, and "
            f"{log.column('picked')} has {several:,}. If suppliers could pick only one, mend or "
            "remove those menus: they change how the whole log is read."
        )
    return notes


def about_declining(choices: Choices) -> list[str]:
    """That the choices were taken as forced, or a warning if they may have been."""
    if choices.forced:
        return [
            f"{WARNING}Every menu has a pick, so its offers were compared only with each other, "
            "in a conditional logit. The log doesn't show how often suppliers say no, so a run "
            "needs a `utility.constant` from elsewhere."
        ]
    declined = int((~choices.accepted).sum())
    has_menus = choices.count < len(choices.picked)
    if has_menus and CONSTANT not in choices.names and declined < _FEW_DECLINED * choices.count:
        return [
            f"{WARNING}Only {declined:,} of {choices.count:,} menus have no pick. If suppliers had "
            "to pick one, remove those menus: they change how the whole log is read."
        ]
    return []


def about_estimates(log: OfferLog, logit: Logit, validation: Validation | None) -> list[str]:
    """Coefficients of a doubtful sign, and fits that rest on little."""
    notes = []
    if (pay := logit.coefficients.get("pay")) and pay.low <= 0:
        notes.append(
            f"{WARNING}The coefficient of {log.column('pay')} isn't clearly positive: its 95% "
            f"interval is {pay.low:.3g} to {pay.high:.3g}. The platform may have raised pay on "
            "hard offers, which makes pay look useless. Bonuses can't be optimised on it. A log "
            "with random bonuses shows what pay does."
        )
    if log.supplier is not None and logit.groups < FEW_GROUPS:
        notes.append(
            f"{WARNING}{log.column('supplier')} shows only {logit.groups} who answered, so the "
            "intervals are rough, and may not hold for other suppliers."
        )
    if validation is None:
        whom = "menus" if log.supplier is None else "suppliers"
        notes.append(f"The log has too few {whom} to fit without a fifth, so none was held out.")
    elif validation.gain.estimate <= 0:
        notes.append(
            f"{WARNING}On held-out answers, the fit does no better than a constant chance."
        )
    return notes
