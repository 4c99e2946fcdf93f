"""Numbers as spreadsheets write them: either decimal mark, and grouped thousands."""

import re
from collections.abc import Iterable
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

Mark = Literal["point", "comma"]

BLANKS = ("", "na", "n/a", "#n/a", "nan", "null", "none", "\\n", "-")
"""Cells that stand for no value, in lower case."""

_PLAIN = r"^[+-]?((\d+\.?\d*|\.\d+)([eE][+-]?\d+)?|(?i:inf|infinity))$"
_GROUPED_BY_COMMAS = r"^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$"
_FITS_EITHER_MARK = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_SPACE_IN_THOUSANDS = re.compile(r"(?<=\d)[ \u00a0\u202f'’](?=\d{3}(\D|$))")
_SPELLINGS: dict[Mark, re.Pattern[str]] = {
    "point": re.compile(r"[+-]?([1-9]\d{0,2}(,\d{3})+|\d*)(\.\d*)?([eE][+-]?\d+)?", re.ASCII),
    "comma": re.compile(r"[+-]?([1-9]\d{0,2}(\.\d{3})+|\d*)(,\d*)?([eE][+-]?\d+)?", re.ASCII),
}


class AmbiguousNumber(Exception):
    """A cell such as 1,234, with nothing around it that shows which mark is the decimal one."""

    def __init__(self, row: int, cell: str) -> None:
        super().__init__(
            f"'{cell}' could hold decimals or thousands. Set `decimal` to `point` or `comma`."
        )
        self.row = row


def decimal_mark(cells: Iterable[str]) -> Mark | None:
    """The decimal mark, if some cells can be read in one way only and they all agree."""
    seen: set[Mark] = set()
    for cell in cells:
        if ("." in cell or "," in cell) and any(map(str.isdigit, cell)):
            tidy = _tidy(cell)
            fits = [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(tidy)]
            if len(fits) == 1:
                seen.add(fits[0])
    return seen.pop() if len(seen) == 1 else None


def to_numbers(cells: pa.Array, mark: Mark | None, insist: bool = False) -> NDArray[np.float64]:
    """The cells' values, with NaN for what is no number.

    `mark` settles cells such as 1,234, unless their own column shows another and `insist` is off.
    """
    if not pa.types.is_string(cells.type):
        return _floats(cells)
    if mark == "point":
        filled = pc.if_else(pc.equal(cells, ""), None, cells)
        others = filled.filter(pc.invert(pc.match_substring_regex(filled, _PLAIN)))
        if not len(others):
            return _floats(filled)
        if pc.all(pc.match_substring_regex(others, _GROUPED_BY_COMMAS)).as_py():
            return _floats(pc.replace_substring(filled, ",", ""))
    # Only the distinct cells go through Python, and most columns repeat themselves.
    coded = pc.dictionary_encode(cells)
    distinct = coded.dictionary.to_pylist()
    if not insist:
        mark = decimal_mark(distinct) or mark
    index = coded.indices.to_numpy()
    if mark is None:
        for position, cell in enumerate(distinct):
            if _FITS_EITHER_MARK.fullmatch(cell):
                raise AmbiguousNumber(int(np.argmax(index == position)), cell)
    values = np.array([_number(cell, mark or "point") for cell in distinct], dtype=np.float64)
    result: NDArray[np.float64] = values[index]
    return result


def _floats(cells: pa.Array) -> NDArray[np.float64]:
    values = pc.cast(cells, pa.float64(), safe=False).to_numpy(zero_copy_only=False)
    return np.array(values, dtype=np.float64)


def _tidy(cell: str) -> str:
    return _SPACE_IN_THOUSANDS.sub("", cell.replace("−", "-"))


def _number(cell: str, likelier: Mark) -> float:
    """The value by the `likelier` decimal mark, or else by the other."""
    tidy = _tidy(cell)
    if tidy.lower().lstrip("+-") in ("inf", "infinity"):
        return -np.inf if tidy.startswith("-") else np.inf
    other: Mark = "comma" if likelier == "point" else "point"
    for mark in (likelier, other):
        if _SPELLINGS[mark].fullmatch(tidy):
            decimal, thousands = (".", ",") if mark == "point" else (",", ".")
            try:
                return float(tidy.replace(thousands, "").replace(decimal, "."))
            except ValueError:
                break
    return np.nan
