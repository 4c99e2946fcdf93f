"""A real dashboard and a real Chromium, for the benchmark and the tests alike."""

import re
import signal
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from playwright.sync_api import Browser, sync_playwright

_QUIET = (
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-sync",
    "--disable-background-networking",
    "--disable-component-update",
)


@contextmanager
def serving(
    arguments: Sequence[object], program: Sequence[str] = ("-m", "menumatch"), **popen: Any
) -> Iterator[str]:
    """Start `menumatch dashboard` on a free port, and yield its address."""
    command = [sys.executable, *program, "dashboard", "--port", "0", "--no-browser"]
    command += map(str, arguments)
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **popen) as server:
        try:
            assert server.stdout is not None
            address = re.search(r"http://\S+", server.stdout.readline())
            if address is None:
                raise RuntimeError("The dashboard didn't start.")
            yield address.group()
            server.send_signal(signal.SIGINT)
            if status := server.wait(120):
                raise RuntimeError(f"Ctrl-C ended the dashboard with status {status}.")
        finally:
            server.kill()


@contextmanager
def chromium(path: str) -> Iterator[Browser]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_QUIET)
        yield browser
        browser.close()
