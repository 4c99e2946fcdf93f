"""`menumatch preset`: list the ready scenarios, or print one to copy."""

from typing import Annotated

import typer

from menumatch.cli.console import print_json
from menumatch.cli.options import JsonOption
from scenarios.presets import PRESETS, preset_keys, preset_summary, preset_text


def preset(
    name: Annotated[
        str | None,
        typer.Argument(metavar="[NAME]", help="Such as ride-hailing. With none, list them all."),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Print a ready scenario. Its name also works in place of a scenario file."""
    if name is not None and as_json:
        print_json(preset_keys(name))
    elif name is not None:
        typer.echo(preset_text(name), nl=False)
    elif as_json:
        print_json(
            {"presets": [{"name": name, "summary": preset_summary(name)} for name in PRESETS]}
        )
    else:
        typer.echo("\n".join(f"{name:<16}{preset_summary(name)}" for name in PRESETS))
