import re
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from benchmarks.dashboard_browser import chromium, serving
from scenarios.settings.scenario import Scenario
from tests.viz.dashboard.actions import PATIENCE, expect_tab, start_long_comparison
from viz.dashboard.launch import Launch
from viz.dashboard.state.session import Session

# The server may open no connection of its own: no telemetry, and no script from a CDN. While
# there is a file "slow", the town can't be read, as if it were a large city.
OFFLINE = """
import os, sys, time

def offline(event, arguments):
    if event in ("socket.connect", "socket.getaddrinfo"):
        print("REACHED OUT", arguments, file=sys.stderr)
        raise OSError("offline")
    while event == "open" and str(arguments[0]).endswith("town.csv") and os.path.exists("slow"):
        time.sleep(0.05)

sys.addaudithook(offline)
from menumatch.cli.app import main
main()
"""
TOWN = "origin,destination,distance,duration\nA,B,2,8\nB,C,3,11\nC,A,4,15\nB,A,2,9\n"


@pytest.fixture
def session():
    """Call with scenario keys, for what a new browser tab would hold."""

    def make(policies=("cr", "sr"), cities=(), results=(), **keys):
        return Session(Launch(Scenario(**keys), policies, 0, cities, results))

    return make


@pytest.fixture(scope="session")
def sweep_folder(tmp_path_factory):
    """A folder that holds the finished sweep "pickiness"."""
    from menumatch import sweep

    study = {
        "replications": 4,
        "policies": ["sr", "cr", "cr:menu=5"],
        "scenario": {"suppliers": 30, "requests": 30},
        "vary": {"acceptance": [0.2, 0.6], "periods": [3, 6]},
    }
    folder = tmp_path_factory.mktemp("results")
    sweep(study, out=folder / "pickiness", jobs=1)
    return folder


@pytest.fixture(scope="session")
def server_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("server")
    (folder / "town.csv").write_text(TOWN)
    (folder / "results").mkdir()
    return folder


@pytest.fixture(scope="session")
def address(chromium_path, sweep_folder, server_folder):
    """Where the one dashboard of all the browser tests is served."""
    log_path = server_folder / "log"
    options = ["--results", sweep_folder, "--results", "results"]
    options += ["--city", "built-in", "--city", "town.csv"]
    with (
        log_path.open("w") as log,
        ExitStack() as after_the_server,
        serving(options, ["-c", OFFLINE], stderr=log, cwd=server_folder) as address,
    ):
        yield address
        # Ctrl-C must end it cleanly even while a tab is at work.
        busy_tab = after_the_server.enter_context(chromium(chromium_path)).new_page()
        busy_tab.set_default_timeout(PATIENCE)
        busy_tab.goto(address)
        start_long_comparison(busy_tab)
    logged = log_path.read_text()
    assert not re.search("REACHED OUT|Traceback", logged), logged


@pytest.fixture
def open_tab(browser, address):
    """Tabs of one browser window. A console error or a request to another host fails the test."""
    context = browser.new_context(viewport={"width": 1280, "height": 720})
    context.set_default_timeout(PATIENCE)
    faults = []

    def is_foreign(url):
        return not re.match(rf"(blob:)?(http|ws){re.escape(address[4:])}/|data:", url)

    def block(route):
        faults.append(route.request.url)
        route.abort()

    context.route(is_foreign, block)
    context.route_web_socket(is_foreign, lambda socket: faults.append(socket.url))
    context.on("console", lambda line: line.type == "error" and faults.append(line.text))
    context.on("weberror", lambda error: faults.append(error.error))

    def new():
        page = context.new_page()
        page.goto(address)
        expect_tab(page, "Start")
        expect(page.locator(".clock")).to_have_text("Period 0 of 9")
        return page

    yield new
    context.close()
    assert faults == []


@pytest.fixture
def page(open_tab):
    return open_tab()
