"""`menumatch dashboard`: the model in the browser."""

from pathlib import Path
from typing import Annotated

import typer

from menumatch.cli.console import print_notes
from menumatch.cli.options import (
    PluginOption,
    ScenarioFiles,
    SeedOption,
    SetOption,
    home_path,
    scenario_from,
)


def dashboard(
    files: ScenarioFiles = None,
    policies: Annotated[
        list[str] | None,
        typer.Option(
            "--policy",
            metavar="SPEC",
            help="Repeatable. The page starts with the first two, or else msa and erm.",
        ),
    ] = None,
    seed: SeedOption = 0,
    cities: Annotated[
        list[str] | None,
        typer.Option("--city", metavar="PATH", help="A city that the page may open. Repeatable."),
    ] = None,
    assignments: SetOption = None,
    plugins: PluginOption = None,
    results: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="DIR",
            parser=home_path,
            help="A folder whose sweeps the page may open. Repeatable.",
        ),
    ] = None,
    port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help="0 takes any free port.")
    ] = 8765,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="The address to listen on.")
    ] = "127.0.0.1",
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Don't open the page.")] = False,
) -> None:
    """Watch two policies in the browser, ask why, and try what-ifs."""
    scenario = scenario_from(files, cities[0] if cities else None, assignments, plugins)

    import webbrowser

    from viz.dashboard.launch import Launch
    from viz.dashboard.server import Server

    launch = Launch(scenario, policies or (), seed, cities or (), results or ())
    with Server(host, port) as server:
        typer.echo("Loading the city and the policies. The first time takes longest.", err=True)
        print_notes(server.prepare(launch))

        def ready() -> None:
            typer.echo(f"The dashboard is at {server.url} (Ctrl-C stops it).")
            if not no_browser:
                webbrowser.open(server.url)

        server.run(ready)
