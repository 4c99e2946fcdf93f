"""Presets work by name, say where their values come from, and give believable figures."""

import json
import re
import tomllib

import pandas as pd
import pytest
from typer.testing import CliRunner

import menumatch
from abm import MarketModel
from menumatch import InputError, Scenario
from menumatch.cli.app import app
from scenarios.presets import PRESETS, preset_keys, preset_text
from scenarios.settings.files import read_scenario


def command(*words):
    result = CliRunner().invoke(app, list(words), catch_exceptions=False)
    assert result.exit_code == 0
    return result.stdout


@pytest.mark.parametrize("name", PRESETS)
def test_a_printed_copy_is_the_preset(name, tmp_path):
    (copy := tmp_path / "mine.toml").write_text(command("preset", name), encoding="utf-8")
    assert read_scenario(copy) == read_scenario(name) == Scenario(preset=name)
    assert name in command("preset")


@pytest.mark.parametrize("name", PRESETS)
def test_each_value_says_whether_it_has_a_source(name):
    sourced, table = set(), ""
    for line in preset_text(name).partition("\n[sources]")[0].splitlines():
        if heading := re.match(r"\[(\w+)\]", line):
            table = f"{heading[1]}."
        elif re.match(r"\w", line) and not line.startswith("currency"):
            assert re.search("# (Sourced|Made up)", line), line
            sourced |= {table + line.split()[0]} if "# Sourced" in line else set()
    assert sourced == set(preset_keys(name)["sources"])


def test_the_paper_is_the_default():
    ours, default = (menumatch.run(name, policy="cr").indicators for name in ("paper", None))
    assert ours["revenue"] == default["revenue"]


def test_ride_hailing_is_believable_under_sr():
    days = [menumatch.run("ride-hailing", policy="sr", seed=seed) for seed in range(4)]
    means = pd.DataFrame([day.indicators for day in days]).mean(numeric_only=True)
    records = pd.concat([day.records for day in days])
    assert 3 < records.query("event == 'offer'").ride_miles.mean() < 6
    assert means.pickup_minutes < 8
    assert 0.6 < 1 - means.rejection_rate < 0.85
    assert 0.7 < means.supplier_pay / means.fares < 0.8


def test_the_name_works_wherever_a_scenario_does():
    printed = json.loads(command("run", "crowd-delivery", "--policy", "cr", "--json"))
    revenue = printed["revenue"]
    assert menumatch.run("crowd-delivery", policy="cr").indicators["revenue"] == revenue
    for keys in ({"scenario": "crowd-delivery"}, {"preset": "crowd-delivery"}):
        model = MarketModel(policy="cr", **keys)
        model.run_model()
        assert model.datacollector.model_vars["revenue"][-1] == pytest.approx(revenue)


def test_a_file_of_the_same_name_comes_first(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "paper").write_text("periods = 2")
    (tmp_path / "ride-hailing").mkdir()
    assert read_scenario("paper").periods == 2
    assert read_scenario("ride-hailing").currency == "USD"


def test_a_changed_value_loses_its_source(tmp_path):
    (copy := tmp_path / "mine.toml").write_text(preset_text("ride-hailing"), encoding="utf-8")
    preset = Scenario(preset="ride-hailing")
    cases = [
        ({"pay_share": 0.5}, {"pay_share"}),
        ({"pay_share": 0.75, "utility.pay": 0.4}, set()),
        ({"utility.constant": 0}, {"utility.constant"}),
        ({"utility": {"pay": 1, "pickup_minutes": -0.125}}, {"utility.constant"}),
    ]
    for keys, lost in cases:
        for changed in (
            preset.replace(**keys),
            Scenario(preset="ride-hailing", **keys),
            read_scenario(copy, (), keys),
        ):
            assert preset.sources.keys() - changed.sources.keys() == lost


def test_sources_may_be_written_without_quotes():
    keys = tomllib.loads('[utility]\npay = 1\n[sources]\nutility.pay = "Our survey"')
    assert Scenario(**keys).sources == {"utility.pay": "Our survey"}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"preset": "ride_hailing"}, "ride-hailing"),
        ({"sources": {"pay_shares": "Ours"}}, "pay_share'"),
        ({"sources": {"fee": 3}}, "'fee' should be a text"),
        ({"preset": "paper", "sources": "Ours"}, "should be a table"),
    ],
)
def test_mistakes_are_named(keys, message):
    with pytest.raises(InputError, match=message):
        Scenario(**keys)
