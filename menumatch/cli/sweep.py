"""`menumatch sweep`: every combination of some settings and policies, on paired days."""

from pathlib import Path
from typing import Annotated

import typer

from menumatch.cli.console import print_json, print_notes
from menumatch.cli.options import (
    CityOption,
    JobsOption,
    JsonOption,
    PluginOption,
    SetOption,
    overrides,
)
from menumatch.cli.studying import OutOption, SchedulerOption, print_failures, report_on, working


def sweep(
    file: Annotated[Path, typer.Argument(metavar="STUDY.toml", help="The study to run.")],
    out: OutOption,
    jobs: JobsOption = None,
    scheduler: SchedulerOption = None,
    city: CityOption = None,
    assignments: SetOption = None,
    plugins: PluginOption = None,
    as_json: JsonOption = False,
) -> None:
    """Run a study on all cores or a cluster, saving as it goes, and write its report."""
    from abm.studies.design.plan import plan_of
    from abm.studies.design.study_file import read_study
    from abm.studies.running.engines.choosing import choose_engine
    from abm.studies.running.sweeps import sweep_into
    from abm.studies.storage.folder import read_folder
    from scenarios.formats.text import code_page_note
    from viz.text.comparison import study_blocks
    from viz.text.display import as_text
    from viz.text.json_objects import answer_object, head_object, summary_object
    from viz.units import Units
    from viz.verdict.assumptions import study_values
    from viz.verdict.study import study_verdict

    make_engine = choose_engine(jobs, scheduler)
    study = read_study(file, plugins or [], overrides(city, assignments))
    typer.echo(study.size_in_words(), err=True)
    plan = plan_of(study)
    print_notes([*code_page_note(file), *plan.notes])
    with working(out) as progress:
        sweep_into(out, plan, make_engine, progress)
    results = read_folder(out)
    print_notes(note for note in results.notes if note not in plan.notes)
    baseline = study.policies[0].label
    if as_json:
        printed = head_object(results.notes, Units.of_study(results.manifest).currency)
        printed |= {"runs": len(results.runs), "failures": results.failures.to_dict("records")}
        summary = summary_object(results.summary, baseline)
        printed |= answer_object(study_verdict(results), study_values(results.manifest))
        print_json({**printed, "summary": summary, "notes": results.notes})
    else:
        typer.echo(as_text(study_blocks(results)))
    failed = print_failures(results, out)
    del results  # The report reads them again.
    report_on(out)
    if failed:
        raise typer.Exit(1)
