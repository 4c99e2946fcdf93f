"""Putting a log's offers together in menus, and its answered menus in choices."""

from collections.abc import Sequence

import numpy as np

from scenarios.cities.arrays import Flags, Ints
from scenarios.errors import InputError
from scenarios.fitting.estimation.choices import CONSTANT, Choices, runs_of
from scenarios.fitting.offer_logs.offer_log import OfferLog, distinct, numbered
from scenarios.notes import WARNING

LONGEST_MENU = 1000
_MOST_DROPPED = 0.1
"""Leaving out a larger share of the offers gets a warning."""


def arrange(log: OfferLog, needed: Sequence[str]) -> None:
    """Sort the log by supplier and menu, less the menus that have a gap.

    Args:
        log: Changed in place. Its notes count what was left out.
        needed: The `numbers` in which a blank is a gap.

    Raises:
        InputError: If no menu is left, or one is too long.
    """
    _number_menus_by_supplier(log)
    rows = np.flatnonzero(_without_gaps(log, needed))
    _doubt_scattered_picks(log, rows)
    log.keep(rows[np.argsort(log.menu[rows], kind="stable")])
    _check_sizes(log)
    _ignore_whole_menus(log)
    if log.supplier is not None and np.ptp(log.supplier) == 0:
        log.supplier = None
        log.notes.append(
            f"{log.column('supplier')} names one supplier, so the fit is theirs alone."
        )


def _number_menus_by_supplier(log: OfferLog) -> None:
    if log.supplier is None:
        return
    logged_menu = log.menu
    log.menu = numbered(log.supplier, logged_menu)
    lacks_supplier = np.isin(logged_menu, logged_menu[log.supplier < 0])
    if distinct(log.menu[~lacks_supplier]) > distinct(logged_menu):
        log.notes.append(
            f"Suppliers share numbers in {log.column('menu')}, so each one's menus were "
            "taken to be numbered apart."
        )
    else:
        # An offer with a blank supplier spoils the menu that it was on, whoever's that was.
        log.gaps[f"a blank in {log.column('supplier')}"] |= lacks_supplier


def _without_gaps(log: OfferLog, needed: Sequence[str]) -> Flags:
    """Which offers are on a menu with no gap."""
    blanks = {f"a blank in {log.column(name)}": np.isnan(log.numbers[name]) for name in needed}
    kept, losses = np.ones(len(log.menu), bool), []
    for reason, has_gap in (log.gaps | blanks).items():
        if (lost := kept & np.isin(log.menu, log.menu[has_gap])).any():
            losses.append(f"{lost.sum():,} for {reason}")
            kept &= ~lost
    if not kept.any():
        raise InputError(f"{log.name}: every offer was left out: {', '.join(losses)}.")
    if losses:
        note = (
            f"Of {len(kept):,} offers, some were left out, with the rest of their menus: "
            f"{', '.join(losses)}."
        )
        log.notes.append(WARNING + note if (~kept).mean() > _MOST_DROPPED else note)
    return kept


def _doubt_scattered_picks(log: OfferLog, rows: Ints) -> None:
    """Logs that were stacked, each with menus numbered from 1, look like one log of ticks."""
    menu, picked = log.menu[rows], log.picked[rows]
    has_several_picks = np.bincount(menu, picked) > 1
    stretches = np.bincount(menu[runs_of(menu)[:-1]])
    scattered = int((has_several_picks & (stretches > 1)).sum())
    if scattered > has_several_picks.sum() / 2 and not log.simulated:
        log.notes.append(
            f"{WARNING}{scattered:,} menus with several picks have their rows in separate parts "
            f"of the file. If logs were stacked and share numbers in {log.column('menu')}, give "
            "every menu a number of its own, and have it there once."
        )


def _check_sizes(log: OfferLog) -> None:
    largest = np.diff(runs_of(log.menu)).max()
    if largest > LONGEST_MENU:
        raise InputError(
            f"{log.name}: {log.column('menu')} gives a menu of {largest:,} offers, and the "
            f"limit is {LONGEST_MENU:,}. It should tell which offers were shown together. If "
            "each stood alone, add --columns menu=."
        )


def _ignore_whole_menus(log: OfferLog) -> None:
    """A menu with an ignored offer is ignored, unless it also has a pick."""
    if log.ignored is None:
        return
    first_offer = runs_of(log.menu)
    has_ignored_offer = np.logical_or.reduceat(log.ignored, first_offer[:-1])
    has_pick = np.logical_or.reduceat(log.picked, first_offer[:-1])
    # A platform may let the rest of a menu expire once one offer is taken.
    log.ignored = np.repeat(has_ignored_offer & ~has_pick, np.diff(first_offer))
    if both := int((has_ignored_offer & has_pick).sum()):
        log.notes.append(
            f"{both:,} menus have both a pick and an ignored offer, and were taken as answered."
        )


def menus_with_several_picks(log: OfferLog) -> int:
    """How many of an arranged log's menus have more than one pick."""
    return int((np.bincount(log.menu[log.picked]) > 1).sum())


def several_picks_by_chance(sizes: Ints, chance: float) -> float:
    """How many menus of these `sizes` would have several picks, if each offer had this `chance`."""
    at_most_one = (1 - chance) ** (sizes - 1) * (1 + (sizes - 1) * chance)
    return float((1 - at_most_one).sum())


def choices_in(log: OfferLog, names: Sequence[str]) -> Choices:
    """The answered menus of an arranged log.

    Args:
        log: If any of its menus has several picks, every offer is a choice of its own.
        names: The attributes to take, which may include the constant.

    Returns:
        The choices, grouped by supplier, or else by menu. They are forced if none was declined
        and there is no constant.

    Raises:
        InputError: If every menu was ignored.
    """
    rows = log.answered_rows()
    if not len(rows):
        raise InputError(f"{log.name}: {log.column('ignored')} says that no menu was answered.")
    values = np.ones((len(rows), len(names)))
    for column, name in enumerate(names):
        if name != CONSTANT:
            values[:, column] = log.numbers[name][rows]
    picked = log.picked[rows]
    first_offer = runs_of(rows if menus_with_several_picks(log) else log.menu[rows])
    group = (log.menu if log.supplier is None else log.supplier)[rows]
    every_choice_has_a_pick = picked.sum() == len(first_offer) - 1
    return Choices(
        names=tuple(names),
        values=values,
        picked=picked,
        first_offer=first_offer,
        first_choice=runs_of(group[first_offer[:-1]]),
        forced=bool(every_choice_has_a_pick) and CONSTANT not in names,
    )
