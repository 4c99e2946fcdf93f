"""What the user says about a log, beside the log itself."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from scenarios.errors import InputError
from scenarios.fitting.offer_logs.answers import Answer

PairsLike = str | Mapping[str, str] | None


class LogOptions(NamedTuple):
    """How to read a log."""

    columns: Mapping[str, str]
    """The log's name for some roles, with any unit attached. An empty name turns a role off."""
    statuses: Mapping[str, Answer]
    controls: Sequence[str]
    """Further columns to read."""
    attributes: Sequence[str]
    """Those that the user named, if any."""


def parse_pairs(pairs: PairsLike, option: str, example: str) -> dict[str, str]:
    """A mapping, or text of the form `a=b,c=d`, as a mapping of texts.

    Raises:
        InputError: For text of another form. It names the `option`, and shows the `example`.
    """
    if isinstance(pairs, Mapping):
        return {str(key): "" if value is None else str(value) for key, value in pairs.items()}
    parsed = {}
    for pair in filter(str.strip, str(pairs or "").split(",")):
        key, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"`{option}` is '{pairs}': expected pairs like {example}.")
        parsed[key.strip()] = value.strip()
    return parsed
