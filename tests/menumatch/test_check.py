"""`menumatch check` passes a sound policy, and each of its checks catches what it is for."""

import json
import os
from pathlib import Path
from typing import ClassVar

import pytest
from typer.testing import CliRunner

from menumatch import InputError, check_policy, checking
from menumatch.cli.app import app

EXAMPLE = f"{Path(__file__).parents[2] / 'examples' / 'my_policy.py'}:MyPolicy"


class Sound:
    def menus(self, view, rng):
        return [[row.argmax()] if row.max() >= 0 else [] for row in view.rewards()]


class Careless:
    def menus(self, view, rng):
        return [[0, 1]] * len(view.suppliers)


class Mute:
    def menus(self, view, rng):
        return [[]] * len(view.suppliers)


class Hoarder(Sound):
    seen: ClassVar = []

    def menus(self, view, rng):
        self.seen.append(view.period)
        menus = super().menus(view, rng)
        return [menu * ((len(self.seen) + row) % 11 > 0) for row, menu in enumerate(menus)]


class Homebody(Sound):
    def __init__(self):
        self.home = os.getpid()

    def menus(self, view, rng):
        return (super() if os.getpid() == self.home else Mute()).menus(view, rng)


def failed(policy, **keys):
    result = check_policy(policy, **keys)
    names = {name for name, fault in result.faults.items() if fault}
    assert bool(result) == (not names)
    return names


@pytest.fixture
def without_workers(monkeypatch):
    monkeypatch.setattr(checking, "_travels", lambda *given: None)


@pytest.mark.usefixtures("without_workers")  # The guide's own example runs it with them.
def test_the_example_passes():
    assert failed(EXAMPLE) == set()


@pytest.mark.usefixtures("without_workers")
def test_awkward_markets_find_what_the_scenario_does_not():
    names = failed(Careless)
    assert {"one supplier and one request", "pairs that may not be offered"} <= names
    assert "the scenario" not in names
    assert "the scenario" in failed(Careless, menu_limit=1)


@pytest.mark.usefixtures("without_workers")
@pytest.mark.parametrize(
    ("policy", "check"), [(Mute, "offers something"), (Hoarder, "same seed, same menus")]
)
def test_silent_faults_are_found(policy, check):
    assert failed(policy) == {check}


def test_a_policy_that_changes_in_a_worker_is_found():
    assert failed(Homebody()) == {"same results in another process"}


class Dear:
    def prices(self, view, rng):
        return 1.2


class ByShortage:
    def prices(self, view, rng):
        return 1 + len(view.requests) / len(view.fleet)


class Pairing:
    def bundles(self, view, rng):
        return [[0, 1]] if len(view.requests) > 1 else []


class ToTheFirstRequest:
    def moves(self, view, rng):
        return [view.requests.origin[0]] * len(view.suppliers)


class DearAndStaying(Dear):
    def moves(self, view, rng):
        return [None] * len(view.suppliers)


@pytest.mark.usefixtures("without_workers")
@pytest.mark.parametrize("policy", [DearAndStaying, "flat"])
def test_sound_parts_pass_on_working_days(policy):
    assert failed(policy) == set()


@pytest.mark.usefixtures("without_workers")
def test_awkward_working_days_find_a_part_s_faults():
    assert failed(ByShortage()) == {"a time with nobody on shift"}
    assert "different origins" in check_policy(Pairing).faults["the scenario"]
    assert "IndexError" in check_policy(ToTheFirstRequest).faults["no requests"]
    with pytest.raises(InputError, match="`prices`, which needs a working day"):
        check_policy(Dear, "ride-hailing")


class WithoutRng:
    def prices(self, view):
        return 2


class Forgetful(WithoutRng, Sound):
    def moves(self, idle, draws):
        return None


def test_a_method_that_only_looks_like_a_part_is_named(monkeypatch):
    monkeypatch.setattr(checking, "_fault", lambda check: None)
    result = check_policy(Forgetful)
    assert [note.split("`")[1] for note in result.notes] == ["menus", "prices", "moves"]
    assert "prices(self, view, rng)" in result.notes[1]
    assert "`prices`" in str(result)
    assert check_policy(Forgetful, "working-day").notes == (
        "The parts that were checked: `menus`, `moves`.",
        result.notes[1],
    )
    with pytest.raises(InputError, match="none named prices, bundles or moves"):
        check_policy(type("Misspelt", (), {"price": Dear.prices}))
    with pytest.raises(InputError, match=r"no method prices\(self, view, rng\)"):
        check_policy(WithoutRng)


def test_a_faulty_scenario_is_not_blamed_on_the_policy():
    with pytest.raises(InputError, match="no-such-city"):
        check_policy(Sound, city="no-such-city")


@pytest.mark.usefixtures("without_workers")
def test_the_command_exits_with_1_and_keeps_prints_out_of_its_json(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "p.py").write_text("class P:\n  def menus(self, view, rng):\n    print('hello')\n")
    done = CliRunner().invoke(app, ["check", "p.py:P", "--json"])
    told = json.loads(done.stdout)

    assert (done.exit_code, told["policy"], told["passed"]) == (1, "p.py:P", False)
    assert "one list of request positions" in told["faults"]["the scenario"]


def test_the_guide_shows_the_example_and_its_two_commands_in_under_25_lines():
    example = Path(EXAMPLE.rpartition(":")[0])
    guide = (example.parents[1] / "docs" / "guides" / "own-policy.md").read_text(encoding="utf-8")
    _, code, _, commands = (block.partition("\n")[2] for block in guide.split("```")[:4])

    assert code == example.read_text()
    assert len((code + commands).splitlines()) < 25
