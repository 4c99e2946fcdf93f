"""Signs that an unused column changes what the rows mean.

Most are sought in the cells and not in the heading, so they are found in any log's language.
"""

import shlex
from collections.abc import Collection

import numpy as np
from scipy.special import pdtr

from scenarios.cities.arrays import Flags, Ints
from scenarios.fitting.offer_logs.answers import Answer, meaning_of
from scenarios.fitting.offer_logs.menus import several_picks_by_chance
from scenarios.fitting.offer_logs.offer_log import OfferLog, numbered
from scenarios.fitting.offer_logs.unused import Column, UnusedColumns
from scenarios.formats.tables.header import listed
from scenarios.formats.tables.layout import normalise
from scenarios.notes import WARNING

_MOST_STATUSES = 30
_UNLIKELY_GROUPS = 0.01
_UNLIKELY_MISSES = 1e-3
"""How seldom chance may give a sign. Each value of a column can give the second."""
_FAR_FEWER = 0.25
_MARK_IGNORED = "If they got no answer, mark them in a column `ignored`."
_NAMES_OF_COUNTS = {"n", "count", "freq", "frequency", "weight", "weights", "sample_weight"}
_NAMES_OF_UNITS = {"unit", "uom"}
_NAMES_OF_PAY = {"pay", "payout", "payment", "earning", "earnings", "wage", "compensation"}


def about_unused(log: OfferLog, unused: UnusedColumns, turned_off: Collection[str]) -> list[str]:
    """A note that lists the unused columns, and a warning for each that seems to matter.

    Args:
        log: The offers, in the file's order.
        unused: Their other columns.
        turned_off: The roles that the user says no column has.
    """
    if not unused.indices:
        return []
    is_answered = np.ones(len(log.picked), bool) if log.ignored is None else ~log.ignored
    is_answered &= ~np.logical_or.reduce(list(log.gaps.values()))
    doubts: list[str | None] = []
    for column in unused.only(is_answered).sample():
        offers = np.flatnonzero(is_answered)[: len(column.codes)]
        doubts.append(_doubt_from_heading(column, log, turned_off))
        if "available" not in turned_off:
            doubts.append(_rows_never_picked(column, log.picked[offers]))
        if "menu" not in turned_off:
            doubts.append(_other_menus(column, log, offers))
    warnings = [WARNING + doubt for doubt in doubts if doubt]
    return [f"Columns that were not used: {listed(unused.headings)}.", *warnings]


def _as_role(column: Column, role: str) -> str:
    return f"--columns {shlex.quote(f'{role}={column.heading}')}"


def _other_menus(column: Column, log: OfferLog, offers: Ints) -> str | None:
    """A doubt if the column seems to put single offers together, or to split the log's menus."""
    picked = log.picked[offers]
    supplier = np.zeros(len(offers), np.int64) if log.supplier is None else log.supplier[offers]
    if not log.has_menus:
        if not _groups_single_picks(column, supplier, picked):
            return None
        return (
            "Each offer was taken to stand alone, but the rows that share a value of "
            f"`{column.heading}` hardly ever have two picks. If they were shown together, add "
            f"{_as_role(column, 'menu')}. If not, add --columns menu=."
        )
    menu = numbered(supplier, log.menu[offers])
    if np.bincount(menu, picked).max() <= 1 or not _groups_single_picks(column, menu, picked):
        return None
    return (
        "Menus have several picks, but hardly ever among the rows that share a value of "
        f"`{column.heading}`. If the numbers in {log.column('menu')} start again for each such "
        "value, give every menu a number of its own. If they are the same menus, keep one of each."
    )


def _groups_single_picks(column: Column, within: Ints, picked: Flags) -> bool:
    """Whether the offers that share a value have several picks far less often than by chance.

    That is the mark of menus. Only offers that also share their number in `within` are grouped.
    """
    group = numbered(within, column.codes)
    is_grouped = (np.bincount(group)[group] > 1) & (column.codes >= 0)
    if is_grouped.mean() < 1 / 2:
        return False
    group, picked = group[is_grouped], picked[is_grouped]
    sizes = np.bincount(group)
    expected = several_picks_by_chance(sizes[sizes > 0], float(picked.mean()))
    observed = (np.bincount(group, picked) > 1).sum()
    return bool(observed <= _FAR_FEWER * expected and pdtr(observed, expected) < _UNLIKELY_GROUPS)


def _rows_never_picked(column: Column, picked: Flags) -> str | None:
    """A doubt if some value marks rows that were never picked, so may not have been declined."""
    codes, value_of_offer = np.unique(column.codes, return_inverse=True)
    if not 2 <= len(codes) <= _MOST_STATUSES:
        return None
    values = [column.value(code) for code in codes.tolist()]
    offers, picks = np.bincount(value_of_offer), np.bincount(value_of_offer, picked)
    for index in np.flatnonzero(picks == 0):
        value, count = values[index], offers[index]
        share_elsewhere = picks.sum() / (len(picked) - count)
        # If all the others were picked, the column only repeats the answer.
        is_flag = len(values) == 2 and share_elsewhere < 1
        remedy = _remedy_for_a_status(column, value, values)
        if is_flag and (1 - share_elsewhere) ** count < _UNLIKELY_MISSES:
            remedy = _remedy_for_a_flag(column, value)
        if remedy:
            shown = f"'{value}'" if value else "blank"
            return (
                f"The {count:,} offers where `{column.heading}` is {shown} were never picked, and "
                f"were counted as declined. {remedy} If they were declined, add --columns "
                "available=."
            )
    return None


def _remedy_for_a_flag(column: Column, value: str) -> str:
    if meaning_of(value) == Answer.NO:
        return f"If they were not on offer, add {_as_role(column, 'available')}."
    remove = "If they were not on offer, remove those rows."
    if meaning_of(value) == Answer.YES:
        return f"If they got no answer, add {_as_role(column, 'ignored')}. {remove}"
    return f"{_MARK_IGNORED} {remove}"


def _remedy_for_a_status(column: Column, value: str, values: list[str]) -> str | None:
    """None unless the `value` says `expired`, or stands beside `accepted` and `declined`."""
    meanings = {meaning_of(word) for word in values if not word.isdigit()}
    is_ignored = meaning_of(value) == Answer.IGNORED
    is_third_answer = value and meaning_of(value) == Answer.UNKNOWN and Answer.NO in meanings
    if Answer.YES in meanings and (is_ignored or is_third_answer):
        return f"To read the answers from that column, add {_as_role(column, 'picked')}."
    return _MARK_IGNORED if is_ignored else None


def _doubt_from_heading(column: Column, log: OfferLog, turned_off: Collection[str]) -> str | None:
    """A doubt about a column whose cells can't show that it matters."""
    words = normalise(column.heading).split("_")
    values = np.unique(column.codes[column.codes >= 0])
    if len(values) < 2:
        return None
    if words[-1] in _NAMES_OF_UNITS or "currency" in words:
        units = listed(map(column.value, values[:_MOST_STATUSES].tolist()))
        return (
            f"`{column.heading}` holds {units}, but all rows were read in one unit. Convert them, "
            "or fit each unit's rows apart."
        )
    if "_".join(words) in _NAMES_OF_COUNTS:
        return (
            f"Each row counted as one offer, whatever `{column.heading}` says. If a row stands "
            "for several, repeat it that often, each time with a `menu` of its own, and remove "
            "the column."
        )
    if _NAMES_OF_PAY.intersection(words) and "pay" not in (*log.numbers, *turned_off):
        return (
            f"No pay was fitted, so the other coefficients include what pay does. If "
            f"`{column.heading}` holds it, add {_as_role(column, 'pay')}."
        )
    return None
