"""Results go to standard output. Progress and notes go to standard error."""

import json
import math
import textwrap
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import typer

from scenarios.notes import is_warning, warnings_first
from viz.text.tables import width


def print_notes(notes: Iterable[str]) -> None:
    for note in warnings_first(notes):
        line = note if is_warning(note) else f"Note: {note}"
        typer.echo(textwrap.fill(line, width(), subsequent_indent="  "), err=True)


def print_written(out: Path | None, report: Path | None) -> None:
    """Name a scenario's file and its report, which lies beside it unless it is named."""
    if out is not None and report is None:
        report = out.with_suffix(".html")
    if written := [str(file) for file in (out, report) if file is not None]:
        typer.echo(f"Wrote {' and '.join(written)}.", err=True)


def explain_compiling() -> None:
    """Say why the first run after installing is slow, if this turns out to be it."""
    from numba.core import event

    class Notice(event.Listener):  # type: ignore[misc]
        was_shown = False

        def on_start(self, _: object) -> None:
            if not self.was_shown:
                self.was_shown = True
                print_notes(["Compiling the fast loops. This is done once, and can take a minute."])

        def on_end(self, _: object) -> None:
            pass

    event.register("numba:compile", Notice())


def print_json(value: Any) -> None:
    typer.echo(json.dumps(_without_nan(value), indent=2, allow_nan=False))


def _without_nan(value: Any) -> Any:
    """JSON has no NaN, so a missing value becomes null."""
    if isinstance(value, dict):
        return {key: _without_nan(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_without_nan(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
