"""Mesa's own SolaraViz, on the example."""

import os
import re
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest
from playwright.sync_api import expect

import menumatch
from tests.viz.dashboard.actions import PATIENCE, press

EXAMPLE = Path(__file__).parents[2] / "examples" / "solara_viz.py"
SETTINGS = {
    "SOLARA_APP": str(EXAMPLE),
    "SOLARA_MODE": "production",
    "SOLARA_TELEMETRY_MIXPANEL_ENABLE": "False",
    "SOLARA_ASSETS_CDN": "offline:",
    "SOLARA_ASSETS_FONTAWESOME_ENABLED": "False",
}


@pytest.fixture
def viewer(browser, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    address, log = f"http://127.0.0.1:{port}", tmp_path / "log"
    # The server behind `solara run`, which itself would look online for a newer Solara.
    command = [sys.executable, "-m", "uvicorn", "solara.server.starlette:app", "--port", str(port)]
    env = os.environ | SETTINGS
    with (
        log.open("w") as stream,
        subprocess.Popen(command, env=env, stdout=stream, stderr=stream) as server,
        browser.new_page(viewport={"width": 1280, "height": 720}) as page,
    ):
        try:
            while server.poll() is None and not is_listening(port):
                time.sleep(0.2)
            page.set_default_timeout(PATIENCE)
            page.route(lambda url: not url.startswith(address), lambda route: route.abort())
            page.goto(address)
            yield page
        finally:
            server.kill()
    assert "Traceback" not in log.read_text(), log.read_text()


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def test_mesas_viewer_renders_steps_and_resets_the_model(viewer):
    def first_period(policy):
        records = menumatch.run(policy=policy).records
        earned = records.query("event == 'assignment' and period == 1")["reward"].sum()
        return f"Period 1: revenue so far {earned:,.0f}"

    line, picture = viewer.get_by_text("revenue so far"), viewer.locator("img").first
    expect(line).to_have_text("Period 0: revenue so far 0")
    empty = picture.get_attribute("src")
    press(viewer, "Step")
    expect(line).to_have_text(first_period("cr"))
    expect(picture).not_to_have_attribute("src", empty)

    viewer.locator(".v-select").click()
    viewer.get_by_role("option", name=re.compile("^sr$")).click()
    press(viewer, "Reset")
    expect(line).to_have_text("Period 0: revenue so far 0")
    press(viewer, "Step")
    expect(line).to_have_text(first_period("sr"))
