"""`menumatch calibrate`: the values of some keys, from observed totals."""

from pathlib import Path
from typing import Annotated

import typer

from menumatch.cli.console import print_json, print_notes, print_written
from menumatch.cli.options import (
    CityOption,
    JobsOption,
    JsonOption,
    PluginOption,
    ReportOption,
    ScenarioOutOption,
    SeedOption,
    SetOption,
    scenario_from,
)
from menumatch.cli.studying import working
from scenarios.errors import InputError


def calibrate(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="[SCENARIO]... OBSERVED",
            help="TOML files or presets, and last a table with a row for each thing observed.",
            show_default=False,
        ),
    ],
    free: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=LOW:HIGH", help="A key to find, and its range. Repeatable."),
    ] = None,
    policy: Annotated[
        str, typer.Option(metavar="SPEC", help="The policy that the platform used.")
    ] = "sr",
    replications: Annotated[
        int | None,
        typer.Option(metavar="N", help="Days for each row. Unset, enough for five in all."),
    ] = None,
    seed: SeedOption = 0,
    jobs: JobsOption = None,
    out: ScenarioOutOption = None,
    report: ReportOption = None,
    city: CityOption = None,
    assignments: SetOption = None,
    plugins: PluginOption = None,
    as_json: JsonOption = False,
) -> None:
    """Find the values of some keys with which the model gives what you observed."""
    from menumatch import calibrating
    from scenarios.presets import names_preset
    from viz.calibration import json_object, summary_blocks
    from viz.text.display import as_text

    *scenario_files, observed = files
    if observed.suffix.lower() == ".toml" or names_preset(observed):
        raise InputError(f"{observed} is a scenario. Give the table of observations after it.")
    ranges = _ranges(free or [])
    scenario = scenario_from(scenario_files, city, assignments, plugins)
    with working(None) as progress:
        result = calibrating.calibrate(
            scenario,
            observed,
            ranges,
            policy,
            replications=replications,
            seed=seed,
            jobs=jobs,
            out=out,
            report=report,
            plugins=plugins or (),
            progress=progress,
        )
    print_notes(result.notes)
    if as_json:
        print_json(json_object(result))
    else:
        typer.echo(as_text(summary_blocks(result)))
    print_written(out, report)


def _ranges(texts: list[str]) -> dict[str, list[float]]:
    ranges = {}
    for text in texts:
        key, _, ends = (part.strip() for part in text.partition("="))
        try:
            low, high = map(float, ends.split(":"))
        except ValueError:
            raise InputError(
                f"Expected --free KEY=LOW:HIGH, such as acceptance=0.2:0.9, but got '{text}'."
            ) from None
        if key in ranges:
            raise InputError(f"'{key}' is free twice. Give it one range.")
        ranges[key] = [low, high]
    return ranges
