"""The error for bad input, and the wording that all such errors share."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from scenarios.spelling import containing, near

if TYPE_CHECKING:
    from pydantic import ValidationError

_MOST_LISTED = 12
_FEWEST_LEFT_OUT = 4
_MOST_GUESSES = 3
_LONGEST_QUOTE = 60
_OPTIONS = {
    "msa": ("menu=5", "overlap=5", "samples=50", "solver=cbc", "time_limit=60", "forecast=1"),
    "erm": ("failure_price=2", "waiting=0.5", "learn=false", "bonuses=none", "match_value=5"),
    "broadcast": ("radius=5",),
}
_OPTION = "It is a policy's option, as in {}. To compare values, list the policy once for each."
NOT_KEYS = {
    **{
        example.partition("=")[0]: _OPTION.format(f"{policy}:{example}")
        for policy, examples in _OPTIONS.items()
        for example in examples
    },
    "consensus": _OPTION.format("msa:consensus=exact"),
    "menu_size": _OPTION.format("msa:menu=5"),
    **dict.fromkeys(
        ("policy", "policies"),
        "Give it with --policy. In Python, `run` takes a `policy`, and `compare` a list of "
        "`policies`.",
    ),
    **dict.fromkeys(
        ("drivers", "couriers"), "On a working day, set 'online'. Did you mean 'suppliers'?"
    ),
    "seed": "Give it with --seed, at the top of a study, or to MarketModel as run_seed.",
    "replications": "It is an option of `compare`, and stands at the top of a study.",
}
"""Names that users try as scenario keys, and where each belongs."""


class InputError(ValueError):
    """Something that the user gave can't be used. The message says what, and how to mend it."""


def unknown(kind: str, name: str, valid: Iterable[str]) -> str:
    """A sentence about a name that doesn't exist, and one on what does."""
    names = list(valid)
    if kind == "key" and name in NOT_KEYS:
        return f"'{name}' is no scenario key. {NOT_KEYS[name]}"
    if hint := did_you_mean(name, names):
        return f"Unknown {kind} '{name}'.{hint}"
    if len(names) > _MOST_LISTED and (related := containing(name, names)):
        return f"Unknown {kind} '{name}'. Names that contain it: {_first_few(related)}."
    if kind == "key" and len(names) > _MOST_LISTED:
        return f"Unknown key '{name}'. The manual lists the keys, in docs/reference/keys.md."
    choices = f"Choose from {_first_few(names)}" if names else "There are none"
    return f"Unknown {kind} '{name}'. {choices}."


def did_you_mean(name: str, valid: Iterable[str]) -> str:
    """A question to put after a sentence, with its space. It is empty unless a name is near."""
    guesses = [f"'{guess}'" for guess in near(name, valid)]
    return f" Did you mean {' or '.join(guesses)}?" if 0 < len(guesses) <= _MOST_GUESSES else ""


def _first_few(names: list[str]) -> str:
    more = len(names) - _MOST_LISTED
    if more < _FEWEST_LEFT_OUT:
        return ", ".join(names)
    return f"{', '.join(names[:_MOST_LISTED])} and {more:,} more"


def explain(error: "ValidationError", kind: str, valid: Iterable[str], depth: int = 0) -> str:
    """Pydantic's first complaint as one sentence that names the key, `depth` tables down."""
    first = error.errors()[0]
    key, *within = first["loc"][depth:] or ("",)
    if first["type"] == "extra_forbidden":
        return unknown(kind, str(first["loc"][-1]), valid)
    if first["type"] == "missing":
        return f"The {kind} '{key}' is missing."
    message = first["msg"].removeprefix("Value error, ").rstrip(".")
    if not key:
        return message if message.endswith("?") else f"{message}."
    given = repr(first["input"])
    if len(given) > _LONGEST_QUOTE:
        given = given[: _LONGEST_QUOTE - len("...")] + "..."
    message = message.removeprefix("Input ")
    ending = "" if message.endswith("?") else "."
    return f"The {kind} '{key}' {'holds' if within else 'is'} {given}: {message}{ending}"
