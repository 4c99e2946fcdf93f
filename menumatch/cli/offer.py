"""`menumatch offer`: menus for one live state."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

import typer

from menumatch.cli.console import explain_compiling, print_json, print_notes
from menumatch.cli.options import (
    CityOption,
    JsonOption,
    PluginOption,
    ScenarioFiles,
    SetOption,
    scenario_from,
)
from menumatch.endings import refuse_other_format
from scenarios.errors import InputError

_COLUMNS = "A table of id, origin and destination, as zones or coordinates."


def offer(
    suppliers: Annotated[Path, typer.Option(metavar="FILE", help=_COLUMNS)],
    requests: Annotated[Path, typer.Option(metavar="FILE", help=_COLUMNS)],
    files: ScenarioFiles = None,
    pairs: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Pairs that were declined, or their own pickup and pay."),
    ] = None,
    policy: Annotated[str, typer.Option(metavar="SPEC", help="Such as erm:menu=5.")] = "erm",
    period: Annotated[int, typer.Option(metavar="N", help="Which of the day's it is.")] = 1,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Take the best menus found by then.")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="Fixes the samples.")] = 0,
    out: Annotated[Path | None, typer.Option(metavar="FILE.csv", help="Save the offers.")] = None,
    city: CityOption = None,
    assignments: SetOption = None,
    plugins: PluginOption = None,
    as_json: JsonOption = False,
) -> None:
    """Make menus for the suppliers and requests who are there now."""
    scenario = scenario_from(files, city, assignments, plugins)
    if out is not None:
        _check_new_csv(out)

    from abm.studies.storage.csv_files import new_csv, write_frame
    from menumatch import offering
    from viz.text.display import as_text
    from viz.text.json_objects import head_object
    from viz.text.offers import offer_blocks
    from viz.units import Units

    explain_compiling()
    with redirect_stdout(sys.stderr):
        result = offering.offer(
            suppliers,
            requests,
            scenario,
            policy,
            pairs=pairs,
            period=period,
            seed=seed,
            time_limit=time_limit,
        )
    print_notes(result.remarks)
    if out is not None:
        with new_csv(out) as stream:
            write_frame(stream, result.offers)
    if as_json:
        head = head_object(result.notes, result.currency)
        public = {name: value for name, value in vars(result).items() if not name.startswith("_")}
        offers = public.pop("offers").to_dict("records")
        print_json({**head, "policy": policy, "seed": seed, **public, "offers": offers})
    else:
        typer.echo(as_text(offer_blocks(result, Units.of(scenario))))


def _check_new_csv(out: Path) -> None:
    refuse_other_format(out, ".csv")
    if out.exists():
        raise InputError(f"{out} exists, and is not overwritten. Give --out another name.")
    if not out.absolute().parent.is_dir():
        raise InputError(f"There is no folder {out.parent} for --out.")
