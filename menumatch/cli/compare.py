"""`menumatch compare`: several policies on the same days."""

from typing import Annotated

import typer

from menumatch.cli.console import print_json, print_notes
from menumatch.cli.loading import lasting_imports
from menumatch.cli.options import (
    CityOption,
    JobsOption,
    JsonOption,
    PluginOption,
    ScenarioFiles,
    SeedOption,
    SetOption,
    scenario_from,
)
from menumatch.cli.studying import OptionalOutOption, report_on, working


def compare(
    files: ScenarioFiles = None,
    policies: Annotated[
        list[str] | None,
        typer.Option(
            "--policy",
            metavar="SPEC",
            help="Such as msa:menu=5. Repeatable; changes are against the first.",
        ),
    ] = None,
    replications: Annotated[int, typer.Option(metavar="N", help="Days for each policy.")] = 20,
    seed: SeedOption = 0,
    jobs: JobsOption = None,
    out: OptionalOutOption = None,
    city: CityOption = None,
    assignments: SetOption = None,
    plugins: PluginOption = None,
    as_json: JsonOption = False,
) -> None:
    """Run policies on the same days, and print their means, changes and a verdict."""
    with lasting_imports():
        scenario = scenario_from(files, city, assignments, plugins)

        from abm.studies.running.comparison import compare_policies
        from abm.studies.storage.columns import SERIES
        from viz.text.comparison import comparison_blocks
        from viz.text.display import as_text
        from viz.text.json_objects import answer_object, head_object, summary_object
        from viz.units import Units
        from viz.verdict.study import comparison_verdict

    with working(out) as progress:
        comparison = compare_policies(
            scenario,
            policies or None,
            replications,
            seed=seed,
            progress=progress,
            jobs=jobs,
            out=out,
            automatic=jobs is None,
        )
    print_notes(comparison.notes)
    if as_json:
        runs = comparison.runs.to_dict("records")
        printed = head_object(comparison.notes, Units.of(scenario).currency)
        printed |= {"runs": runs, "summary": summary_object(comparison.summary, runs[0]["policy"])}
        printed |= answer_object(comparison_verdict(comparison), comparison.values)
        for name in SERIES:
            if rows := getattr(comparison, name).to_dict("records"):
                printed[name] = rows
        print_json({**printed, "notes": comparison.notes})
    else:
        typer.echo(as_text(comparison_blocks(comparison)))
    if out is not None:
        report_on(out)
