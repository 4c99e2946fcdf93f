"""Options that several commands share, and the scenario that they add up to."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from menumatch.cli.console import print_notes
from menumatch.endings import warn_of_folder_named_as_file
from scenarios.notes import WARNING

if TYPE_CHECKING:
    from scenarios.settings.scenario import Scenario

_KEYS_OF_LOGS = ("city", "demand", "supplier_log")
"""Keys that may name several logs. Setting one twice doesn't add a second log."""


def home_path(text: str) -> Path:
    """A shell leaves the tilde of `--out=~/results` as it is."""
    return Path(os.path.expanduser(text))


def results_folder(text: str) -> Path:
    """The parser of an `--out` that names a folder."""
    folder = home_path(text)
    warn_of_folder_named_as_file(folder)
    return folder


ScenarioFiles = Annotated[
    list[Path] | None,
    typer.Argument(
        metavar="[SCENARIO]...",
        help="A TOML file of scenario keys, or a preset's name. Each goes over those before it.",
        show_default=False,
    ),
]
CityOption = Annotated[
    list[str] | None,
    typer.Option("--city", metavar="PATH", help="A city's files or name. Repeat for more logs."),
]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Set a scenario key. Repeatable."),
]
PluginOption = Annotated[
    list[Path] | None,
    typer.Option("--plugin", metavar="FILE.py", help="Let settings files name classes in here."),
]
ScenarioOutOption = Annotated[
    Path | None,
    typer.Option(
        "--out", metavar="FILE.toml", help="Save the scenario, with the report beside it."
    ),
]
ReportOption = Annotated[
    Path | None, typer.Option("--report", metavar="FILE.html", help="Save the report here.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON.")]
SeedOption = Annotated[int, typer.Option("--seed", min=0, metavar="N", help="Fixes the day.")]
JobsOption = Annotated[
    int | None, typer.Option("--jobs", min=1, metavar="N", help="Processes to use.")
]


def overrides(city: str | list[str] | None, assignments: list[str] | None) -> dict[str, object]:
    """The keys that `--city` and `--set` give."""
    from scenarios.settings.files import parse_assignments

    each_assignment = [parse_assignments([text]) for text in assignments or []]
    keys = {key: value for assigned in each_assignment for key, value in assigned.items()}
    for key in _KEYS_OF_LOGS:
        logs = [assigned[key] for assigned in each_assignment if assigned.get(key)]
        if any(log != logs[-1] for log in logs):
            advice = f"To read several logs as one, give a pattern, or a list: {key}={logs}"
            print_notes([f"{WARNING}`{key}` is set more than once, and the last counts. {advice}"])
    if isinstance(city, list) and len(city) < 2:
        city = next(iter(city), None)
    return keys if city is None else {**keys, "city": city}


def scenario_from(
    files: Path | list[Path] | None,
    city: str | list[str] | None,
    assignments: list[str] | None,
    plugins: list[Path] | None = None,
) -> "Scenario":
    """The files' keys, laid over each other in order, and the command line's over all."""
    from menumatch.misplaced import refuse_misplaced
    from scenarios.settings.files import read_scenario
    from scenarios.settings.toml_files import encoding_notes

    keys = overrides(city, assignments)
    files = [files] if isinstance(files, Path) else files or []
    for file in files:
        refuse_misplaced(file, command_line=True)
    scenario = read_scenario(files, plugins or [], keys)
    print_notes(note for file in files if file.is_file() for note in encoding_notes(file))
    return scenario
