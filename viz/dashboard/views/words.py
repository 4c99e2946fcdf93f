"""Words and colours that several parts of the page share."""

from collections.abc import Iterable, Sequence
from typing import Any

from abm.plugins.policy_spec import PolicySpec
from abm.records.events import Outcome
from scenarios.notes import WARNING, is_warning
from viz.dashboard.state.playback import Frame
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


def about(spec: PolicySpec) -> str:
    """A sentence on each piece of a policy."""
    if spec.oracle and not spec.of_menus.built_in:
        return ORACLE_NOTE
    return " ".join(in_words(piece.built_in or "") for piece in spec.pieces)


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
            "about": about(spec),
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


def warnings_among(notes: Iterable[str]) -> list[str]:
    """The notes that cast doubt on the figures, as the page words them."""
    return [without_backticks(note.removeprefix(WARNING)) for note in notes if is_warning(note)]


def without_backticks(message: str) -> str:
    """Notes and errors put names in backticks for a terminal. On the page they would be litter."""
    return message.replace("`", "")


def count(amount: int, noun: str) -> str:
    return f"1 {noun}" if amount == 1 else f"{amount:,} {noun}s"
