"""Offers that are in a log twice, as after two overlapping exports were stacked."""

import numpy as np

from scenarios.cities.arrays import Flags, Ints
from scenarios.fitting.offer_logs.offer_log import OfferLog, numbered
from scenarios.fitting.offer_logs.unused import UnusedColumns
from scenarios.formats.tables.repeats import Repeats, find_repeats, fingerprints
from scenarios.notes import WARNING

_MOSTLY = 0.9
_NAMING = 1 / 3
"""Columns with at least this many values for each row are taken to name offers, as an id does."""
_FEWEST_DISAGREEMENTS = 10
"""Look-alikes must be expected to give this many differing answers, for their lack to be a sign."""
_FAR_FEWER = 0.2


def without_repeats(log: OfferLog, unused: UnusedColumns) -> Flags:
    """Which offers to keep: all but the copies of whole menus, which their numbers give away.

    Other rows that are alike may be separate offers. They stay, and the log gains a warning if
    chance doesn't explain them.
    """
    kept = np.ones(len(log.picked), bool)
    supplier = np.zeros(len(kept), np.int64) if log.supplier is None else log.supplier
    known_names = fingerprints(supplier, log.menu) if log.has_menus else fingerprints(supplier)
    terms = fingerprints(np.zeros(len(kept)), *log.numbers.values())
    alike = find_repeats(fingerprints(known_names, terms))
    if not alike:
        return kept

    names = fingerprints(known_names, unused.fingerprints())
    contents = fingerprints(terms, log.picked)
    if log.has_menus or len(np.unique(names)) >= _NAMING * len(names):
        exact = find_repeats(names, contents)
    else:
        exact = find_repeats(fingerprints(names, contents))
    if log.has_menus:
        if exact.beyond_chance:
            kept = ~_copies_of_menus(log, numbered(supplier, log.menu), exact)
        if not kept.all():
            log.notes.append(
                f"{WARNING}{(~kept).sum():,} of {len(kept):,} rows repeat a whole menu in every "
                "column, as when exports overlap, and were left out. If they are separate offers, "
                "add a column that tells them apart."
            )
    elif exact.beyond_chance or _answers_always_agree(log.picked, alike):
        count = len(exact) if exact.beyond_chance else len(alike)
        log.notes.append(
            f"{WARNING}{count:,} of {len(kept):,} rows repeat an earlier offer and its answer, far "
            "more than chance would give. They count twice, which makes the intervals too narrow. "
            "If exports overlap, remove the repeats."
        )
    return kept


def _copies_of_menus(log: OfferLog, menu: Ints, repeats: Repeats) -> Flags:
    """The repeated rows of the menus that are there twice in full.

    None are, if the repeats look like twins instead: two requests for the same trip on one menu.
    Those mostly stand beside other offers, and aren't both picked.
    """
    is_repeat = np.zeros(len(menu), bool)
    is_repeat[repeats.rows] = True
    is_there_once = ~is_repeat
    is_there_once[repeats.originals] = False
    is_copy: Flags = is_repeat & ~np.isin(menu, menu[is_there_once])
    if is_copy.sum() >= _MOSTLY * len(repeats) and log.picked[is_copy].any():
        return is_copy
    return np.zeros(len(menu), bool)


def _answers_always_agree(picked: Flags, alike: Repeats) -> bool:
    """Separate offers with the same terms often get different answers, and copies never do."""
    share = picked[alike.originals].mean()
    expected = 2 * share * (1 - share) * len(alike)
    differing = (picked[alike.rows] != picked[alike.originals]).sum()
    return bool(expected >= _FEWEST_DISAGREEMENTS and differing < _FAR_FEWER * expected)
