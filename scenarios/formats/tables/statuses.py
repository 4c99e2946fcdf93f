"""Columns that say a row didn't happen: it was cancelled, say, or nobody came."""

import re
from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from scenarios.formats.tables.layout import normalise
from scenarios.formats.tables.table import Table

RowTest = Callable[[Table, str], NDArray[np.bool_]]
"""Flags the rows that a column marks."""

_FAILURE = (
    r"cancel|no.?show|fail|reject|declin|expir|abandon|abort|void|timed?.?out|incomplete|"
    r"un(fulfil|serve|match|assign|deliver|success)|not?.?(car|driver|complet|deliver|serve|found)"
)
_STATUS_NAME = re.compile(r"(status|state|outcome|result)(_?(name|text|desc|description))?$")
_FAILED_NAME = re.compile(rf"(^|_|is)({_FAILURE})(?!.*(rate|count|policy|prob))")
_TALLY_OR_TERM = re.compile(
    r"(^|_)(n|num|number)_|attempt|(ion|decline|reject|cancel|failure|timeout)s$|"
    r"cancell?able|expir(es|y|ation)"
)
"""A trip that was made may have had `rejections`, or an `expiry_time`."""
_COMPLETED_NAME = re.compile(r"((is|was|trip|ride)_?)?(completed?|fulfilled|served|delivered)")
_NO = ("0", "0.0", "0.00", "false", "f", "no", "n")


def failure_test(name: str) -> RowTest | None:
    """How a column of this name marks the rows that didn't happen, if it may do so."""
    name = normalise(name)
    if _STATUS_NAME.search(name):
        return _says_failure
    if _FAILED_NAME.search(name) and not _TALLY_OR_TERM.search(name):
        return _is_set
    return _says_no if _COMPLETED_NAME.fullmatch(name) else None


def _says_failure(table: Table, column: str) -> NDArray[np.bool_]:
    return np.asarray(pc.match_substring_regex(table.strings(column), _FAILURE, ignore_case=True))


def _says_no(table: Table, column: str) -> NDArray[np.bool_]:
    return np.asarray(pc.is_in(pc.utf8_lower(table.strings(column)), pa.array(_NO)))


def _is_set(table: Table, column: str) -> NDArray[np.bool_]:
    """A flag that is true, or a time or a reason that is filled in."""
    return ~table.blank(column) & ~_says_no(table, column)
