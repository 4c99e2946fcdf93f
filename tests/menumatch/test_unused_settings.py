"""What a command can't use or can't write is said, and not passed over."""

from functools import partial

import pandas as pd
import pytest
from typer.testing import CliRunner

import menumatch
from abm import Platform, Supplier
from menumatch.cli.app import app

PEOPLE = pd.DataFrame({"id": ["a", "b"], "origin": [1, 2], "destination": [3, 4]})


class Never:
    def choose(self, utilities, threshold, rng):
        return None


class Homebody(Supplier):
    pass


class Strict(Platform):
    pass


class Nothing:
    def menus(self, view, rng):
        return [[] for _ in range(len(view.suppliers))]


def offer_notes(policy="sr", **keys):
    return " ".join(menumatch.offer(PEOPLE, PEOPLE, policy=policy, **keys).notes)


@pytest.mark.parametrize(
    ("key", "code"), [("supplier_class", Homebody), ("platform_class", Strict), ("choice", Never)]
)
def test_offer_names_the_code_that_it_ignores(key, code):
    assert f"ignores your `{key}`" in offer_notes(**{key: code})
    assert "ignores" not in offer_notes(choice="satisficing")


@pytest.mark.parametrize(
    ("policy", "is_noted"),
    [("sr", True), ("erm:bonuses=none", True), ("erm", False), (Nothing, False)],
)
def test_offer_says_when_no_bonus_can_be_given(policy, is_noted):
    notes = offer_notes(policy, scenario="ride-hailing", bonus_limit=5)
    assert ("`bonus_limit` has no effect" in notes) == is_noted


@pytest.mark.parametrize("name", ["x.xlsx", "x.PARQUET", "x.csv.gz", "x.json"])
def test_offers_are_not_saved_under_another_format_s_name(name, tmp_path):
    PEOPLE.to_csv(table := tmp_path / "people.csv", index=False)
    command = ["offer", "--suppliers", str(table), "--requests", str(table), "--policy", "sr"]
    refused = CliRunner().invoke(app, [*command, "--out", str(tmp_path / name)])
    assert str(refused.exception).endswith("Name it x.csv.")
    assert CliRunner().invoke(app, [*command, "--out", str(tmp_path / "x.csv")]).exit_code == 0
    assert {path.name for path in tmp_path.iterdir()} == {"people.csv", "x.csv"}


def test_a_folder_of_results_that_is_named_as_a_file_gets_a_warning(tmp_path, caplog):
    menumatch.run(policy="sr", periods=1, bound=False, out=tmp_path / "a.xlsx")
    command = ["run", "--policy", "sr", "--set", "periods=1", "--out", str(tmp_path / "b.csv")]
    assert CliRunner().invoke(app, command).exit_code == 0
    for name in ("a.xlsx", "b.csv"):
        assert f"{name} will be a folder" in caplog.text
        assert (tmp_path / name / "manifest.json").exists()


def test_a_second_key_after_one_set_is_not_taken_for_a_file():
    refused = CliRunner().invoke(app, ["run", "--set", "periods=2", "requests=5"])
    assert str(refused.exception).endswith("--set requests=5")


def test_run_and_compare_say_when_no_bonus_can_be_given():
    keys = {"scenario": "ride-hailing", "periods": 2, "suppliers": 8, "requests": 8}
    run = partial(menumatch.run, bound=False, **keys)
    compare = partial(menumatch.compare, replications=2, bonus_limit=5, **keys)

    def is_noted(result):
        return any("`bonus_limit` has no effect" in note for note in result.notes)

    assert is_noted(run(policy="sr", bonus_limit=5))
    assert is_noted(compare(policies=["sr", "cr"]))
    assert not is_noted(run(policy="sr"))
    assert not is_noted(compare(policies=["sr", "erm"]))
