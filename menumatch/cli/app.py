"""The `menumatch` command. Commands import the model only when they run, so `--help` is quick."""

import importlib
import io
import os
import sys
from typing import Annotated

import typer

from menumatch.cli.hints import Command, Commands
from scenarios.errors import InputError
from scenarios.memory import OUT_OF_MEMORY
from scenarios.version import VERSION

COMMANDS = (
    *("compare", "run", "sweep", "reproduce", "report"),
    *("fit", "calibrate", "experiment", "offer", "check", "preset", "city", "get", "dashboard"),
)

app = typer.Typer(
    cls=Commands,
    help="What should a platform offer drivers who are free to say no? Simulate and compare.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _name in COMMANDS:
    _module = importlib.import_module(f"menumatch.cli.{_name}")
    app.command(_name, cls=Command)(getattr(_module, _name))


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"menumatch {VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version and exit."
        ),
    ] = False,
) -> None:
    """Declares the options that go before a command."""


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A code page may lack a name's letters.
    try:
        app(prog_name="menumatch")
    except InputError as error:
        typer.echo(f"Error: {error}", err=True)
        sys.exit(2)
    except MemoryError:
        typer.echo(f"Error: {OUT_OF_MEMORY}", err=True)
        sys.exit(1)
    except OSError as error:
        where = f"{os.fsdecode(error.filename)}: " if error.filename else ""
        typer.echo(f"Error: {where}{error.strerror or error}.", err=True)
        sys.exit(1)
