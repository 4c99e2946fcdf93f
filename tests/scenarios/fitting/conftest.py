import re
import runpy
import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

from menumatch import fitting
from menumatch.cli.app import app

EXAMPLE = Path(__file__).parents[3] / "examples/fitting"


@pytest.fixture
def example():
    return EXAMPLE


@pytest.fixture(scope="session")
def made_up_log():
    return runpy.run_path(str(EXAMPLE / "made_up_log.py"))["made_up_log"]


@pytest.fixture
def log(made_up_log):
    return made_up_log(600, 40)


@pytest.fixture
def singles(made_up_log):
    """Offers that stood alone, with no supplier and none ignored."""
    columns = ["picked", "pay", "pickup_minutes", "ride_minutes"]
    return made_up_log(800, largest_menu=1, spread={}, no_response=0)[columns]


@pytest.fixture
def follow(tmp_path, monkeypatch):
    """Run the command on a log, with an option exactly as a message advises it."""
    option = r"(?:add|as in|just|with|name:) (--no-constant|--[a-z]+ (?:'[^']*'|\"'\"|[^\s'])+)"
    fit, results = fitting.fit, []

    def recorded_fit(*arguments, **options):
        results.append(fit(*arguments, **options))
        return results[-1]

    def follow(log, message, *more, number=0):
        advised = shlex.split(re.findall(option, message)[number].rstrip(".,"))
        log.to_csv(tmp_path / "followed.csv", index=False)
        command = ["fit", str(tmp_path / "followed.csv"), *advised, *more]
        assert CliRunner().invoke(app, command, catch_exceptions=False).exit_code == 0
        return results[-1]

    monkeypatch.setattr(fitting, "fit", recorded_fit)
    return follow
