import asyncio
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).parent.parent

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_make_parametrize_id(val, argname):
    """Keep files' bytes out of ids. Workers must agree on them, and an archive holds the time."""
    return argname if isinstance(val, bytes) else None


@pytest.fixture(scope="session")
def missing():
    """Call with a reason when something that a test needs isn't there: skips, or fails in CI."""

    def report(reason):
        if os.environ.get("CI") == "true":
            pytest.fail(reason)
        pytest.skip(reason)

    return report


@pytest.fixture(scope="session")
def shared(missing):
    folder = ROOT.parent / "shared"
    if not (folder / "data").is_dir():
        missing("the real data in ../shared is not there")
    return folder


@pytest.fixture(scope="session")
def faults(shared):
    """Small inputs of kinds that real files have shown, each in a folder."""
    return shared / "faults"


@pytest.fixture(scope="session", autouse=True)
def private_folders(tmp_path_factory):
    """Keep the tests out of the user's own cache and data folders."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MENUMATCH_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("MENUMATCH_DATA_DIR", str(tmp_path_factory.mktemp("data")))
        yield


@pytest.fixture(autouse=True)
def leave_no_trace(tmp_path_factory):
    """Undo what a test did to the process, so that the order of tests can't matter.

    Loading a user's file adds its folder to `sys.path` and imports its neighbours, and Dask's
    local cluster sets variables of the environment.
    """
    search_path, environment, modules = list(sys.path), dict(os.environ), set(sys.modules)
    yield
    sys.path[:] = search_path
    for name in os.environ.keys() - environment.keys():
        del os.environ[name]
    os.environ.update(environment)
    scratch_folder = str(tmp_path_factory.getbasetemp())
    for name in sys.modules.keys() - modules:
        if str(getattr(sys.modules[name], "__file__", None)).startswith(scratch_folder):
            del sys.modules[name]
    assert not is_event_loop_running(), "Later tests could start no event loop of their own."


def is_event_loop_running():
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return False
    return True


@pytest.fixture(scope="session")
def chromium_path(missing):
    return shutil.which("chromium") or missing("there is no chromium on the PATH")


@pytest.fixture
def browser(chromium_path):
    """Chromium, for one test.

    Playwright keeps an event loop running in this thread until it stops. If it outlived the test,
    it would be in the way of whatever next uses asyncio, such as Jupyter's client or Dask.
    """
    from benchmarks.dashboard_browser import chromium

    with chromium(chromium_path) as browser:
        yield browser


@pytest.fixture
def cli(tmp_path):
    """Run the real command line in a scratch folder."""

    def call(*arguments):
        command = [sys.executable, "-m", "menumatch", *map(str, arguments)]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=600)

    return call
