"""The names of zones and nodes, so that one name is the same text in every table."""

import re
import unicodedata
from collections.abc import Iterable

from scenarios.formats.tables.numbers import BLANKS, Mark

_WHOLE = re.compile(r"(-?\d+)[.,]0{1,2}|(-?\d+)\.0+")
_EXPONENT = re.compile(r"\d(\.\d+)?[eE]\+[01]?\d|0\.?E-\d+", re.ASCII)
"""R writes 100000 as 1e+05, and Arrow a `decimal` 0 as 0E-9, or in older versions 0.E-9."""
_DOTTED = re.compile(r"[1-9]\d{0,2}(\.\d{3})+")
_GROUPED = re.compile(r"[1-9]\d{0,2}([, ]\d{3})+")
_PLAIN_NUMBER = re.compile(r"0*(?P<whole>\d+)(?:\.(?P<decimals>\d*?)0*)?", re.ASCII)
_INVISIBLE = re.compile(r"[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
_OTHER_FORMS = re.compile(r"[\ufb00-\ufb06\uff01-\uffee]+")
"""Ligatures, and wide or narrow forms. Unicode's whole NFKC would also make 2 of ² and ②."""


def one_spelling(text: str) -> str:
    """The text with composed accents, single plain spaces, and no invisible marks."""
    if not text.isascii():
        text = _OTHER_FORMS.sub(lambda match: unicodedata.normalize("NFKC", match[0]), text)
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return " ".join(text.split())


def label(cell: str, mark: Mark | None = "point") -> str:
    """A zone's or node's name in `one_spelling`, less what a spreadsheet adds: `12.0` is `12`."""
    cell = one_spelling(cell)
    if cell.isdigit():
        return cell
    if mark != "point" and _DOTTED.fullmatch(cell):
        return cell.replace(".", "") if mark == "comma" else cell
    if whole := _WHOLE.fullmatch(cell):
        return whole[1] or whole[2]
    if _EXPONENT.fullmatch(cell) and float(cell).is_integer():
        return str(int(float(cell)))
    if _GROUPED.fullmatch(cell):
        return re.sub(r"\D", "", cell)
    return "" if cell.lower() in BLANKS else cell


def as_number(name: str) -> str:
    """What is left of a name that was saved as a number: `4101.1` of `4101.10`, `7` of `007`."""
    number = _PLAIN_NUMBER.fullmatch(name)
    if number is None:
        return name
    return f"{number['whole']}.{number['decimals']}" if number["decimals"] else number["whole"]


def same_numbers(names: Iterable[str]) -> dict[str, str]:
    """The longest spelling, for each name that is another spelling of the same number."""
    longest: dict[str, str] = {}
    shorter = {}
    for name in sorted(names, key=len, reverse=True):
        if (spelling := longest.setdefault(as_number(name), name)) != name:
            shorter[name] = spelling
    return shorter
