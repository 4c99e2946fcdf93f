"""What the commands that run studies share."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from menumatch.cli.console import explain_compiling
from menumatch.cli.options import results_folder
from menumatch.progress import progress_bar

if TYPE_CHECKING:
    from abm.studies.storage.folder import Results

OutOption = Annotated[
    Path,
    typer.Option(
        "--out", metavar="DIR", parser=results_folder, help="A new folder, or one to carry on in."
    ),
]
OptionalOutOption = Annotated[
    Path | None,
    typer.Option(
        "--out", metavar="DIR", parser=results_folder, help="A new folder for records and results."
    ),
]
SchedulerOption = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler.")
]
_FAILURES_SHOWN = 10
_INTERRUPTED = 130
"""The exit status that shells give a command which Ctrl-C has stopped."""


@contextmanager
def working(out: Path | None) -> Iterator[Callable[[int, int], None]]:
    """Show progress, keep what policies print off standard output, and say how to carry on."""
    advice = f"Finished runs are saved in {out}. The same command carries on."
    explain_compiling()
    try:
        with progress_bar("Runs") as progress, redirect_stdout(sys.stderr):
            yield progress
    except KeyboardInterrupt:
        typer.echo(f"Stopped. {advice}" if out else "Stopped.", err=True)
        raise typer.Exit(_INTERRUPTED) from None
    except OSError:
        if out is not None and (out / "manifest.json").exists():
            typer.echo(advice, err=True)
        raise


def report_on(folder: Path) -> Path:
    from viz.report.writing import write_report

    page = write_report(folder)
    typer.echo(f"Report: {page}", err=True)
    return page


def print_failures(results: "Results", folder: Path) -> bool:
    """Returns whether there were any."""
    from abm.studies.design.study import describe

    failures = results.failures
    for row in failures.head(_FAILURES_SHOWN).to_dict("records"):
        names = *results.varied, *results.ranges, "policy", "seed"
        which = describe({name: row[name] for name in names})
        typer.echo(f"Failed: {which}: {row['error']}", err=True)
    if len(failures):
        typer.echo(
            f"{len(failures):,} of {len(failures) + len(results.runs):,} runs failed: see "
            f"{folder / 'failures.csv'}. The same command tries them again.",
            err=True,
        )
    return bool(len(failures))
