"""Words and colours that several parts of the page share."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from abm.plugins.policy_spec import PolicySpec
from abm.records.events import Outcome
from scenarios.notes import WARNING, is_warning
from viz.dashboard.state.playback import SIDES, Frame
from viz.dashboard.state.setup import Setup
from viz.style import ORACLE_NOTE, policy_colours, policy_label
from viz.verdict.policies import in_words

View = dict[str, Any]

OUTCOMES = {
    Outcome.ASSIGNED: "matched",
    Outcome.FAILED: "failed selection",
    Outcome.REJECTED: "said no",
    Outcome.IGNORED: "didn’t answer",
    Outcome.EMPTY_MENU: "no offer",
}
_SUPPLIER = re.compile(r"(?<![\w`/.])[Ss]upplier(?=s?(?![\w`/]|\.py))")
"""The word itself, and no part of the name of a key or a file."""


def reworded(text: str, working_day: bool) -> str:
    """On a working day, a supplier is called a driver."""
    if not working_day:
        return text
    return _SUPPLIER.sub(lambda word: "Driver" if word[0].istitle() else "driver", text)


def nouns(working_day: bool) -> dict[str, str]:
    """What to call one of each side."""
    return {side: reworded(side, working_day) for side in SIDES}


def about(spec: PolicySpec) -> str:
    """A sentence on each piece of a policy."""
    if spec.oracle and not spec.of_menus.built_in:
        return ORACLE_NOTE
    sentences = []
    for piece in spec.pieces:
        heading = "" if "menus" in piece.parts else f"+{piece.built_in or piece.parts[0]}: "
        sentences.append(heading + in_words(piece.built_in or ""))
    return " ".join(sentences)


def colours_of(specs: Sequence[PolicySpec]) -> list[str]:
    """Each policy's colour, whatever its options. The second of a kind takes a spare one."""
    names: list[str] = []
    for spec in specs:
        name = spec.of_menus.built_in or spec.label
        names.append(f"{name} again" if name in names else name)
    colours = policy_colours(names)
    return [colours[name] for name in names]


def badges(setup: Setup) -> list[View]:
    """How each of the two policies is named and coloured."""
    return [
        {
            "name": policy_label(spec.label, spec.oracle),
            "colour": colour,
            "about": reworded(about(spec), setup.scenario.is_working_day),
        }
        for spec, colour in zip(setup.specs, colours_of(setup.specs), strict=True)
    ]


def outcome_class(outcome: Outcome | None) -> str:
    """Its class in the style sheet."""
    return "waiting" if outcome is None else outcome.name.lower()


def outcome_words(outcome: Outcome | None) -> str:
    return "waiting" if outcome is None else OUTCOMES[outcome]


def fate(frame: Frame, offer: int) -> str:
    """`match`, `failure`, `tick` (of a supplier who got another request) or just `offer`."""
    if not frame.offers.picked[offer]:
        return "offer"
    if frame.offers.assigned[offer]:
        return "match"
    supplier = frame.suppliers[frame.pair_of(offer).supplier]
    return "failure" if supplier.outcome == Outcome.FAILED else "tick"


def load_in_words(requests: Sequence[int]) -> str:
    """What a trip carries: a request, or a bundle."""
    *others, last = map(str, requests)
    return (
        f"a bundle of the requests {', '.join(others)} and {last}" if others else f"request {last}"
    )


def warnings_among(notes: Iterable[str]) -> list[str]:
    """The notes that cast doubt on the figures, as the page words them."""
    return [without_backticks(note.removeprefix(WARNING)) for note in notes if is_warning(note)]


def without_backticks(message: str) -> str:
    """Notes and errors put names in backticks for a terminal. On the page they would be litter."""
    return message.replace("`", "")
