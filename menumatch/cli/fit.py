"""`menumatch fit`: suppliers' behaviour from a log of offers."""

from pathlib import Path
from typing import Annotated

import typer

from menumatch.cli.console import explain_compiling, print_json, print_notes, print_written
from menumatch.cli.options import JsonOption, ReportOption, ScenarioOutOption, SetOption, overrides


def fit(
    log: Annotated[
        Path,
        typer.Argument(metavar="LOG", help="A table with a row per offer, or a run's records."),
    ],
    out: ScenarioOutOption = None,
    report: ReportOption = None,
    columns: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ROLE=NAME,...",
            help="The log's own names and units: picked=taken,pickup_minutes=eta:seconds.",
        ),
    ] = None,
    statuses: Annotated[
        list[str] | None,
        typer.Option(
            "--status",
            metavar="STATUS=MEANING,...",
            help="Count a status as accepted, declined, ignored or unavailable, or drop its menus: "
            "RIDER_CANCELED=drop,ignored=declined.",
        ),
    ] = None,
    attributes: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME,...", help="Fit only these. Unset, all that the log has."),
    ] = None,
    controls: Annotated[
        list[str] | None,
        typer.Option(
            "--control",
            metavar="COLUMN",
            help="Also fit a column that the simulator doesn't know. Repeatable.",
        ),
    ] = None,
    spread: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME,...",
            help="Let these differ between suppliers, beside the constant. `none` drops that one.",
        ),
    ] = None,
    constant: Annotated[bool, typer.Option(help="Whether utility has a constant.")] = True,
    city: Annotated[
        str | None,
        typer.Option(metavar="PATH", help="Gives lengths to a log of zones or coordinates."),
    ] = None,
    assignments: SetOption = None,
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="Fixes who is held out.")] = 0,
    as_json: JsonOption = False,
) -> None:
    """Estimate suppliers' behaviour from a log of offers, as a scenario file."""
    from menumatch import fitting
    from viz.fitting import summary
    from viz.text.display import as_text

    explain_compiling()
    result = fitting.fit(
        log,
        attributes=attributes or (),
        controls=controls or (),
        spread=spread or (),
        constant=constant,
        columns=",".join(columns or ()),
        statuses=",".join(statuses or ()),
        seed=seed,
        out=out,
        report=report,
        progress=True,
        keys=overrides(city, assignments),
    )
    print_notes(result.notes)
    if as_json:
        print_json(summary.as_json(result))
    else:
        typer.echo(as_text(summary.summary(result)))
    print_written(out, report)
