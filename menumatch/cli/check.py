"""`menumatch check`: try a policy before trusting its results."""

import sys
from contextlib import redirect_stdout
from typing import Annotated

import typer

from menumatch.cli.console import print_json, print_notes
from menumatch.cli.options import (
    CityOption,
    JsonOption,
    PluginOption,
    ScenarioFiles,
    SetOption,
    scenario_from,
)


def check(
    policy: Annotated[str, typer.Argument(metavar="SPEC", help="Such as my_file.py:MyPolicy.")],
    files: ScenarioFiles = None,
    city: CityOption = None,
    assignments: SetOption = None,
    plugins: PluginOption = None,
    as_json: JsonOption = False,
) -> None:
    """Try a policy of your own on awkward markets. Exits with 1 if it fails."""
    scenario = scenario_from(files, city, assignments, plugins)

    from menumatch.checking import check_policy
    from viz.text.checks import check_blocks
    from viz.text.display import as_text

    with redirect_stdout(sys.stderr):
        result = check_policy(policy, scenario)
    print_notes(result.notes)
    if as_json:
        outcome = {"passed": bool(result), "faults": result.faults, "notes": result.notes}
        print_json({"policy": result.policy, **outcome})
    else:
        typer.echo(as_text(check_blocks(result.faults)))
    if not result:
        raise typer.Exit(1)
