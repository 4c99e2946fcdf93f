"""Notes are sentences on what was assumed or dropped. A warning is a note that casts doubt.

A warning starts with `Warning: `, so it stays one wherever notes are stored as plain text.
"""

from collections.abc import Iterable

WARNING = "Warning: "


def is_warning(note: str) -> bool:
    """Whether the note says that the figures may be wrong."""
    return note.startswith(WARNING)


def warnings_first(notes: Iterable[str]) -> tuple[str, ...]:
    """Each note once, with the warnings at the top, and otherwise in the order given."""
    return tuple(sorted(dict.fromkeys(notes), key=lambda note: not is_warning(note)))


def about(name: str, note: str) -> str:
    """The note with the name of its subject in front. A warning stays a warning."""
    prefix = WARNING if is_warning(note) else ""
    return f"{prefix}{name}: {note.removeprefix(WARNING)}"
