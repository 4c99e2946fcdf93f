"""`menumatch run`: one policy on one day."""

import sys
from contextlib import redirect_stdout
from dataclasses import replace
from typing import Annotated

import typer

from menumatch.cli.console import explain_compiling, print_json, print_notes
from menumatch.cli.options import (
    CityOption,
    JsonOption,
    PluginOption,
    ScenarioFiles,
    SeedOption,
    SetOption,
    scenario_from,
)
from menumatch.cli.studying import OptionalOutOption

_NO_BOUND = "The upper bound was stopped, so `upper_bound` and `gap` are left out."


def run(
    files: ScenarioFiles = None,
    policy: Annotated[str, typer.Option(metavar="SPEC", help="Such as msa:menu=5.")] = "msa",
    seed: SeedOption = 0,
    no_bound: Annotated[bool, typer.Option("--no-bound", help="Skip the upper bound.")] = False,
    out: OptionalOutOption = None,
    city: CityOption = None,
    assignments: SetOption = None,
    plugins: PluginOption = None,
    as_json: JsonOption = False,
) -> None:
    """Simulate one policy on one day, and print every indicator."""
    scenario = scenario_from(files, city, assignments, plugins)

    from abm.studies.running.single import run_one
    from menumatch.cli.run_progress import RunProgress
    from menumatch.results.run import Run
    from viz.text.display import as_text
    from viz.text.json_objects import head_object

    explain_compiling()
    progress, stopped = RunProgress(), False
    try:
        # A bar puts back the standard output that it found, so the bars must end first.
        with redirect_stdout(sys.stderr), progress.shown:
            played = run_one(scenario, policy, seed, not no_bound, out, progress)
    except KeyboardInterrupt:
        advice = f" The run isn't saved in {out}. The same command starts it again." if out else ""
        typer.echo(f"Stopped.{advice}", err=True)
        if progress.without_bound is None:
            raise typer.Exit(130) from None
        played, stopped = progress.without_bound(), True
        played = replace(played, notes=(*played.notes, _NO_BOUND))
    result = Run.of(played, scenario)
    print_notes(result.remarks)
    if as_json:
        print_json(head_object(result.notes, scenario.currency or "") | result.indicators)
    else:
        typer.echo(as_text(result.figures()))
    if stopped:
        raise typer.Exit(130)
