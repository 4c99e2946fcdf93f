"""Reading TOML, from a file or from the command line, with advice on the usual slips."""

import re
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from scenarios.errors import InputError
from scenarios.formats.decoding import read_plain_text

LARGEST_FILE = 5_000_000
_MOST_DIGITS = 100
"""Of a whole number. Far longer ones fit no float, and Python refuses to read or print them."""
_TOO_LONG = f"a whole number of over {_MOST_DIGITS} digits, which no setting takes"
_SLIPS = {
    r"[^\S \t\r]|\u200b": "The line holds a no-break or invisible space: type it again.",
    r"[\u201c\u201d\u2018\u2019]": "Use straight quotes.",
    r'".*\\': "Put a path with backslashes in 'single quotes'.",
    r"=\s*\d+,\d": "Write numbers with a decimal point, and without commas.",
    r"=\s*(True|False|TRUE|FALSE)\b": "Write true and false in lower case.",
    r"=\s*[^\W\d]": 'Put text in "quotes".',
}
"""What to tell of a line that isn't TOML, by what it holds."""
_GARBLED = re.compile(r"[^\0-\x7f]{3}|[\x80-\x9f]")
"""What other code pages look like as Windows-1252, and Western words don't."""


class _TooLongError(Exception):
    """TOML holds a whole number of more than `_MOST_DIGITS`."""


def read_toml(path: Path) -> dict[str, Any]:
    """A settings file's tables, however an editor encoded it."""
    if not path.is_file():
        raise InputError(f"{path}: there is no such file.")
    if path.stat().st_size > LARGEST_FILE:
        raise InputError(f"{path}: over {LARGEST_FILE:,} bytes, so it is no settings file.")
    file = read_plain_text(path)
    try:
        tables = _parsed(file.text)
    except _TooLongError:
        raise InputError(f"{path}{_line_of_long_number(file.text)} holds {_TOO_LONG}.") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        advice = _advice(error, file.text, file.used_code_page)
        raise InputError(f"{path}: not valid TOML: {error}. {advice}".rstrip()) from None
    if file.used_code_page:
        _refuse_garbled(path, tables)
    return tables


def encoding_notes(path: Path) -> list[str]:
    """A sentence for the user, if a settings file needs a code page to be read."""
    if not read_plain_text(path).used_code_page:
        return []
    return [
        f"{path.name} is not UTF-8, so it was read as Windows-1252. "
        "If names look wrong, save it as UTF-8."
    ]


def parse_value(text: str) -> Any:
    """A TOML value, or else the bare words as a string.

    Raises:
        InputError: If it holds a whole number that is too long to work with.
    """
    try:
        parsed = _parsed(f"value = {text}")
    except _TooLongError:
        raise InputError(f"The value {text.strip():.20}... holds {_TOO_LONG}.") from None
    except (tomllib.TOMLDecodeError, RecursionError):
        return text.strip()
    return parsed["value"] if len(parsed) == 1 else text.strip()


def _parsed(text: str) -> dict[str, Any]:
    try:
        tables = tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        raise
    except ValueError:  # Python's own limit on digits, which tomllib lets through.
        raise _TooLongError from None
    if any(isinstance(leaf, int) and abs(leaf) >= 10**_MOST_DIGITS for leaf in _leaves(tables)):
        raise _TooLongError
    return tables


def _line_of_long_number(text: str) -> str:
    number = re.search(rf"[\d_]{{{_MOST_DIGITS},}}|0x[\da-fA-F_]{{{_MOST_DIGITS // 2},}}", text)
    if number is None:
        return ""
    line = text.count("\n", 0, number.start()) + 1
    return f", line {line},"


def _advice(error: Exception, text: str, used_code_page: bool) -> str:
    line_number = re.search(r"at line (\d+)", str(error))
    line = text.split("\n")[int(line_number[1]) - 1] if line_number else ""
    if used_code_page and _GARBLED.search(line or text):
        return "Save the file as UTF-8."
    return next((advice for slip, advice in _SLIPS.items() if re.search(slip, line)), "")


def _refuse_garbled(path: Path, tables: dict[str, Any]) -> None:
    for leaf in _leaves(tables):
        if isinstance(leaf, str) and _GARBLED.search(leaf):
            raise InputError(
                f"{path} is neither UTF-8 nor Western text, so it would read as {leaf[:40]!r}. "
                "Save it as UTF-8."
            )


def _leaves(tables: dict[str, Any]) -> Iterator[Any]:
    """Every name and every single value, however deep in tables and lists."""
    waiting: list[Any] = [tables]
    while waiting:
        value = waiting.pop()
        if isinstance(value, dict):
            waiting += [*value, *value.values()]
        elif isinstance(value, list):
            waiting += value
        else:
            yield value
