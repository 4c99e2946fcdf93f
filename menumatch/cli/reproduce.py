"""`menumatch reproduce`: the paper's experiments, with our figures beside the published ones."""

from typing import TYPE_CHECKING, Annotated

import typer

from menumatch.cli.console import print_json, print_notes
from menumatch.cli.options import CityOption, JobsOption, JsonOption, SetOption, overrides
from menumatch.cli.studying import (
    OutOption,
    SchedulerOption,
    print_failures,
    report_on,
    working,
)
from viz.numbers import interval, number, percent
from viz.text.tables import table

if TYPE_CHECKING:
    import pandas as pd


def reproduce(
    out: OutOption,
    experiments: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[EXPERIMENT]...",
            help="table2 to table16, figure4 to figure22, patience or cbc. All by default.",
            show_default=False,
        ),
    ] = None,
    replications: Annotated[int, typer.Option(metavar="N", help="Days for each setting.")] = 20,
    jobs: JobsOption = None,
    scheduler: SchedulerOption = None,
    city: CityOption = None,
    assignments: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Run the paper's experiments on Chicago, and set our figures beside the published ones."""
    from abm.studies.paper import agreement
    from abm.studies.paper.catalogue import experiments_for
    from abm.studies.paper.reproduction import plan_paper, read_reproduction, reproduce_into
    from abm.studies.running.engines.choosing import choose_engine
    from abm.studies.statistics.summary import unproven_notes

    names = experiments_for(experiments or [])
    make_engine = choose_engine(jobs, scheduler)
    paper = plan_paper(names, overrides(city, assignments), replications)
    print_notes([*paper.manifest["notes"], *agreement.cautions(paper.manifest)])
    with working(out) as progress:
        reproduce_into(out, paper, make_engine, progress)
    reproduction = read_reproduction(out)
    for name, results in reproduction.experiments.items():
        print_notes(
            f"{name}: {note}" for note in unproven_notes(results.runs["unproven_samples"].sum())
        )
    grids = agreement.grids_of(reproduction)
    tables = {
        "changes": agreement.changes(grids),
        "means": agreement.means(grids),
        "run_times": agreement.run_times(grids),
    }
    page = report_on(out)
    if as_json:
        rows = {name: frame.to_dict("records") for name, frame in tables.items()}
        print_json({"report": str(page), **rows})
    else:
        parts = _revenue(tables["changes"]), _means(tables["means"]), _times(tables["run_times"])
        typer.echo("\n\n".join(filter(None, parts)))
    failed = [
        print_failures(results, out / name) for name, results in reproduction.experiments.items()
    ]
    if any(failed):
        raise typer.Exit(1)


def _revenue(changes: "pd.DataFrame") -> str:
    rows = [["", "paper", "ours", "95% interval", ""]]
    for row in changes[changes["indicator"] == "revenue"].to_dict("records"):
        table_number = row["source"].split()[-1]
        if row["role"] == "calibration":
            table_number += "*"
        figures = percent(row["paper"]), percent(row["ours"]), interval(row["low"], row["high"])
        mark = "!" if row["verdict"] == "differs" else ""
        rows.append([f"{table_number:<3} {row['comparison']}", *figures, mark])
    notes = "* Calibration: the model's readings were chosen to fit these.  ! Differs."
    if not all(ends for *_, ends, _ in rows):
        notes += "\nA blank interval needs more days: raise --replications."
    text = f"Change in revenue in percent, by the paper's table\n\n{table(rows)}\n\n{notes}"
    return text if len(rows) > 1 else ""


def _means(means: "pd.DataFrame") -> str:
    rows = [["", "paper", "ours"]]
    for row in means.to_dict("records"):
        name = f"{row['indicator']} of {row['policy']}"
        if row["oracle"]:
            name += " (oracle)"
        if row["protocol"] == "willingness":
            name += ", willingness"
        if row["indicator"] == "gap":
            name += "*"
        scale = 10 if row["paper"] > 1 else 1
        rows.append([name, number(row["paper"], scale), number(row["ours"], scale)])
    return f"Means\n\n{table(rows)}" if len(rows) > 1 else ""


def _times(times: "pd.DataFrame") -> str:
    rows = [["", "mean", "worst", "paper's mean", "paper's worst"]]
    for row in times.to_dict("records"):
        ours = [f"{row[key]:.3g}" for key in ("mean", "worst")]
        paper = [number(row[key], 10) for key in ("paper_mean", "paper_worst")]
        rows.append([f"{row['experiment']}: {row['size']}, {row['solver']}", *ours, *paper])
    return (
        f"Seconds for one program, by requests x suppliers\n\n{table(rows)}"
        if len(rows) > 1
        else ""
    )
