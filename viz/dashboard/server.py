"""Solara's server, offline and without telemetry."""

import ipaddress
import os
import socket
import sys
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Self

from scenarios.errors import InputError
from scenarios.extras import require
from viz.dashboard.launch import Launch
from viz.dashboard.state.session import Session
from viz.dashboard.views.stories import stories_view

_SETTINGS = {
    "SOLARA_APP": "viz.dashboard.pages.app",
    "SOLARA_MODE": "production",
    "SOLARA_TELEMETRY_MIXPANEL_ENABLE": "False",
    "SOLARA_TELEMETRY_SERVER_USER_ID": "none",
    "SOLARA_ASSETS_PROXY": "True",
    # Solara fetches a script that it lacks from here, and this leads nowhere.
    "SOLARA_ASSETS_CDN": "offline:",
    "SOLARA_ASSETS_FONTAWESOME_ENABLED": "False",
    "SOLARA_KERNEL_CULL_TIMEOUT": "2h",
    "SOLARA_THEME_LOADER": "plain",
    "SOLARA_THEME_SHOW_BANNER": "False",
    "SOLARA_THEME_TITLE": "menumatch",
    "SOLARA_THEME_VARIANT": "light",
}
_A_SCRIPT = Path("share/solara/cdn/*/require.js")
"""Where solara-assets puts one of the page's scripts, under an environment's prefix."""


class Server:
    """It takes its port at once, so that a busy one is refused before a city is loaded."""

    def __init__(self, host: str, port: int) -> None:
        _load_solara()
        if not host.strip():
            raise InputError("--host needs an address, such as 127.0.0.1.")
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        try:
            self._socket = socket.create_server((host, port), family=family)
        except (OSError, TypeError) as error:
            raise InputError(
                f"Can't listen on {host}, port {port}: {error}. Choose another --port or --host."
            ) from None
        address, port = self._socket.getsockname()[:2]
        bound = ipaddress.ip_address(address)
        if bound.is_unspecified:
            address = "localhost"
        elif family == socket.AF_INET6:
            address = f"[{address}]"
        self.url = f"http://{address}:{port}"
        self._local = bound.is_loopback

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._socket.close()

    def prepare(self, launch: Launch) -> list[str]:
        """Check the launch and load the compiled loops, so that the first click is quick.

        Returns what the user should be told.
        """
        from viz.dashboard.pages import app

        watch = Session(launch).watch
        watch.show(1)
        if watch.error:
            raise InputError(watch.error)
        if len((frame := watch.frames[0]).offers):
            watch.chosen = frame.pair_of(0).on("supplier")
            for question in ("answer", "menu"):
                stories_view(watch, question)
        app.serve(launch)
        notes = list(watch.market.notes)
        if not self._local:
            notes.append("The page has no password: whoever can reach this address can use it.")
        return notes

    def run(self, ready: Callable[[], None]) -> None:
        """Serve until Ctrl-C, which ends the process."""
        import uvicorn

        class Abrupt(uvicorn.Server):
            """A server that Ctrl-C ends at once."""

            def handle_exit(self, sig: int, frame: object) -> None:
                """Nothing is left to save, and tabs at work would fail loudly in a shutdown."""
                with suppress(OSError, RuntimeError):
                    sys.stdout.flush()
                os._exit(0)

        warnings.filterwarnings("ignore", "Cookies with samesite=none")  # It is for iframes.
        warnings.filterwarnings("ignore", module="websockets|uvicorn|solara")
        from solara.server.starlette import app

        from viz.dashboard.guard import guarded

        # A tab's answer to a ping isn't read during a long step, and would be taken as lost.
        config = uvicorn.Config(guarded(app, self._local), log_level="error", ws_ping_timeout=None)
        # The socket listens already, so a browser that comes early just waits. A terminal
        # browser would hold up the server, were it not in a thread.
        threading.Thread(target=ready, daemon=True).start()
        with suppress(KeyboardInterrupt):
            Abrupt(config).run([self._socket])


def _load_solara() -> None:
    """It reads its settings as it is imported.

    It looks for the page's scripts under `sys.prefix`, where they aren't in an environment that
    borrows another's packages.
    """
    os.environ.update(_SETTINGS)
    if prefix := _prefix_of_scripts():
        os.environ["SOLARA_ASSETS_PROXY_CACHE_DIR"] = str(prefix / "share/solara/cdn")
        os.environ["JUPYTER_PATH"] = str(prefix / "share/jupyter")
        os.environ["JUPYTER_CONFIG_PATH"] = str(prefix / "etc/jupyter")
    require("solara", "dashboard", "The dashboard")
    if prefix is None:
        raise InputError(
            "The dashboard works offline with the scripts in solara-assets, which is missing. "
            'Run `pip install "solara[assets]"`.'
        )


def _prefix_of_scripts() -> Path | None:
    with suppress(metadata.PackageNotFoundError):
        for file in metadata.files("solara-assets") or ():
            if file.match(str(_A_SCRIPT)):
                return Path(os.path.abspath(str(file.locate()))).parents[len(_A_SCRIPT.parts) - 1]
    return None
