"""`menumatch check`: try a policy before trusting its results."""

import sys
from contextlib import redirect_stdout
from typing import Annotated

import typer

from menumatch.cli.console import print_json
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

    with redirect_stdout(sys.stderr):
        result = check_policy(policy, scenario)
    if as_json:
        print_json({"policy": result.policy, "passed": bool(result), "faults": result.faults})
    else:
        typer.echo(str(result))
    if not result:
        raise typer.Exit(1)
