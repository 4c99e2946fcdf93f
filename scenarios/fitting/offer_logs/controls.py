"""Controls: columns that are fitted although the simulator doesn't know them."""

import numpy as np

from scenarios.cities.arrays import Floats
from scenarios.errors import InputError
from scenarios.fitting.offer_logs.amounts import numbers_in
from scenarios.fitting.offer_logs.answers import Answer, yes_or_no
from scenarios.fitting.offer_logs.offer_log import OfferLog
from scenarios.formats.tables import Table

MOST_CATEGORIES = 30


def control_column(name: str) -> str:
    """What a control is called in the table, where it must not be taken for a role."""
    return f"control {name}"


def add_control(log: OfferLog, table: Table, name: str) -> None:
    """Give the log numbers, yes and no as 1 and 0, or a column for each category.

    Raises:
        InputError: If a cell among numbers is none, or there are too many categories.
    """
    column = control_column(name)
    blank, answers = table.blank(column), yes_or_no(table, column)
    if not (answers == Answer.UNKNOWN).any():
        numbers = {name: np.where(blank, np.nan, answers == Answer.YES)}
    elif np.isfinite(table.loose_numbers(column)[~blank]).mean() > 1 / 2:
        numbers = {name: numbers_in(table, column)}
    else:
        numbers = _categories(log, table, name)
    log.numbers |= numbers
    log.controls += numbers


def _categories(log: OfferLog, table: Table, name: str) -> dict[str, Floats]:
    """A column of 1 and 0 for each category but the commonest."""
    labels, codes = table.labels(control_column(name))
    if len(labels) > MOST_CATEGORIES:
        raise InputError(
            f"The control `{name}` holds {len(labels):,} different texts. It should hold "
            f"numbers, or at most {MOST_CATEGORIES} categories."
        )
    commonest = labels[int(np.bincount(codes[codes >= 0]).argmax())]
    log.notes.append(f"Each category of `{name}` is set against its commonest, '{commonest}'.")
    return {
        f"{name}={label}": np.where(codes < 0, np.nan, codes == labels.index(label))
        for label in sorted(labels)
        if label != commonest or len(labels) == 1
    }
