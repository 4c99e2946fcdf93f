"""`menumatch experiment`: which test would find what a change of policy really does."""

from typing import Annotated

import typer

from menumatch.cli.console import print_json, print_notes, print_written
from menumatch.cli.loading import lasting_imports
from menumatch.cli.options import (
    CityOption,
    JobsOption,
    JsonOption,
    PluginOption,
    ReportOption,
    ScenarioFiles,
    SeedOption,
    SetOption,
    scenario_from,
)
from menumatch.cli.studying import working


def experiment(
    files: ScenarioFiles = None,
    policies: Annotated[
        list[str] | None,
        typer.Option("--policy", metavar="SPEC", help="Twice: the one in use, then the new one."),
    ] = None,
    designs: Annotated[
        list[str] | None,
        typer.Option(
            "--design",
            metavar="SPEC",
            help="drivers, switchback:minutes=60,washout=0 or days. Repeatable; unset, all three.",
        ),
    ] = None,
    indicator: Annotated[str, typer.Option(metavar="NAME", help="What is measured.")] = "trips",
    replications: Annotated[int, typer.Option(metavar="N", help="Days for each design.")] = 20,
    seed: SeedOption = 0,
    jobs: JobsOption = None,
    report: ReportOption = None,
    city: CityOption = None,
    assignments: SetOption = None,
    plugins: PluginOption = None,
    as_json: JsonOption = False,
) -> None:
    """Simulate tests of a new policy, and say which design to use and for how long."""
    with lasting_imports():
        scenario = scenario_from(files, city, assignments, plugins)

        from menumatch import experimenting
        from menumatch.results.new_files import new_file
        from viz.experiment import experiment_blocks, experiment_object
        from viz.text.display import as_text
        from viz.text.json_objects import head_object

    if report is not None:
        new_file(report, ".html")  # Refused now, and not after the work.
    with working(None) as progress:
        found = experimenting.experiment(
            scenario,
            policies or [],
            designs,
            indicator=indicator,
            replications=replications,
            seed=seed,
            jobs=jobs,
            progress=progress,
        )
    print_notes(found.notes)
    if as_json:
        print_json(head_object(found.notes, scenario.currency or "") | experiment_object(found))
    else:
        typer.echo(as_text(experiment_blocks(found)))
    if report is not None:
        print_written(None, found.report(report))
