"""The controls' texts: those in force, and those refused, each with its reason."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, Self

from platform_policies.catalogue import OTHER_PARTS
from scenarios.errors import InputError
from scenarios.settings.scenario import DECLARATIONS
from scenarios.settings.utility_tables import TABLE_KEYS, key_of
from viz.dashboard.launch import Launch
from viz.dashboard.state.setup import PIECES, SLOTS, Setup, first_texts, setup_of
from viz.dashboard.state.watch import Watch

LONGEST_TEXT = 5_000
_KEYS_WITH_CONTROLS = tuple(key for key, declared in DECLARATIONS.items() if declared.group)


@dataclass(frozen=True)
class Form:
    """The settings and their day. A change makes a new form, so the page can show this one
    while another thread loads a city for the next."""

    launch: Launch
    accepted: dict[str, str]
    setup: Setup
    watch: Watch
    refused: dict[str, str] = field(default_factory=dict)
    errors: dict[str, str] = field(default_factory=dict)
    """Why each of the refused texts was refused."""

    @classmethod
    def first(cls, launch: Launch) -> Self:
        """The settings that the command line gave.

        Raises:
            InputError: If the page can't show them.
        """
        setup = setup_of(launch, texts := first_texts(launch))
        return cls(launch, texts, setup, Watch(setup))

    @property
    def texts(self) -> dict[str, str]:
        return self.accepted | self.refused

    @property
    def started(self) -> dict[str, Any]:
        """The scenario keys before any was edited."""
        return self.launch.keys_for(self.accepted["city"], self.accepted["preset"])

    def with_texts(self, texts: dict[str, str]) -> Self:
        """A form with these texts in place of all others. An unchanged day goes on.

        Raises:
            InputError: If any of them is refused.
        """
        setup = setup_of(self.launch, texts)
        watch = self.watch if self.watch.setup.day == setup.day else Watch(setup)
        return type(self)(self.launch, texts, setup, watch)

    def edited(self, control: str, text: str) -> Self:
        """A form in which one control's text is either in force, or refused with a reason.

        Raises:
            InputError: If there is no such control.
        """
        if key_of(control) not in (*first_texts(self.launch), *_KEYS_WITH_CONTROLS):
            raise InputError("The page has no such control.")
        waiting = {name: refused for name, refused in self.refused.items() if name != control}
        if control in (*SLOTS, *TABLE_KEYS):  # Its options or entries start anew.
            waiting = {
                name: refused for name, refused in waiting.items() if key_of(name) != control
            }
        waiting[control] = text[:LONGEST_TEXT]
        return self._with_any_of(waiting)

    def _with_any_of(self, waiting: dict[str, str]) -> Self:
        """A form with as many of these texts in force as can be, and the others refused.

        Keys depend on each other, so an edit may be what an earlier one was waiting for. The texts
        are tried all together, and then one by one, newest first, until none more is accepted.
        """
        if len(waiting) > 1:
            with suppress(InputError):
                return self.with_texts(_with_edits(self.accepted, waiting))
        form, errors = self, dict[str, str]()
        while untried := [name for name in waiting if name not in errors]:
            name = untried[-1]
            try:
                form = form.with_texts(_with_edits(form.accepted, {name: waiting[name]}))
            except InputError as error:
                errors[name] = str(error)
            else:
                waiting = {other: text for other, text in waiting.items() if other != name}
                errors = {}
        return replace(form, refused=waiting, errors=errors)

    def without_refused(self) -> Self:
        """A form whose controls show only what is in force."""
        return replace(self, refused={}, errors={})


def _with_edits(texts: dict[str, str], edits: dict[str, str]) -> dict[str, str]:
    """A newly chosen policy starts from its own defaults, but keeps the pieces that are joined to
    it. A table that is typed is whole."""
    new_policies = [slot for slot in SLOTS if edits.get(slot, texts[slot]) != texts[slot]]
    outdated = tuple(f"{name}." for name in (*new_policies, *edits.keys() & TABLE_KEYS))
    kept = {
        name: text
        for name, text in texts.items()
        if not name.startswith(outdated) or name.split(".")[1] in (*PIECES, *OTHER_PARTS)
    }
    return kept | edits
