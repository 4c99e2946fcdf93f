"""A working day's hours reach every result, however its runs were computed."""

import json
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from abm.studies.design.identity import setting_digest
from abm.studies.design.plan import plan_of
from abm.studies.design.study_file import study_of
from abm.studies.running.engines.choosing import choose_engine
from abm.studies.running.sweeps import sweep_into
from abm.studies.storage.folder import read_folder
from menumatch import InputError, Scenario, compare, run
from menumatch.cli.app import app

DAY = {"online": 3, "periods": 12, "period_minutes": 10}
STUDY = {
    "replications": 2,
    "policies": ["sr"],
    "scenario": DAY,
    "vary": {"requests": [6, 12]},
}


def swept(folder, tables=STUDY, progress=None, jobs=1):
    sweep_into(Path(folder), plan_of(study_of(tables)), choose_engine(jobs), progress)
    return read_folder(folder)


def assert_hours_of(table, seed, **keys):
    alone = run(DAY | keys, "sr", seed=seed).hours
    assert alone["hour"].tolist() == [0, 1]
    rows = table[table["seed"] == seed].reset_index(drop=True)
    pd.testing.assert_frame_equal(rows[alone.columns], alone)


def test_a_comparison_has_each_runs_hours():
    assert_hours_of(compare(DAY, ["sr"], replications=2, requests=12).hours, seed=1, requests=12)
    assert compare({"periods": 1}, ["sr"], replications=1).hours.empty


def test_the_json_of_a_comparison_has_them():
    keys = [f"--set={key}={value}" for key, value in DAY.items()]
    command = ["compare", "--policy=sr", "--replications=1", "--jobs=1", "--json", *keys]
    hours = json.loads(CliRunner().invoke(app, command).stdout)["hours"]
    assert [row["trips"] for row in hours] == run(DAY, "sr").hours["trips"].tolist()


def test_hours_pass_through_a_stop_workers_and_mending(runner):
    def stop(done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        swept("out", progress=stop)
    assert_hours_of(read_folder("out", unfinished=True).hours, seed=0, requests=6)
    hours = swept("out", jobs=2).hours
    assert_hours_of(hours[hours["setting"] == 2], seed=1, requests=12)
    whole = Path("out/hours.csv").read_bytes()
    Path("out/hours.csv").unlink()
    with pytest.raises(InputError, match=r"hours\.csv is missing"):
        read_folder("out")
    swept("out")
    assert Path("out/hours.csv").read_bytes() == whole


def test_only_the_settings_that_are_a_working_day_have_hours(runner):
    vary = {"market": {"paper": {}, "shifts": DAY}}
    results = swept("out", STUDY | {"scenario": {"requests": 6}, "vary": vary, "records": True})
    assert results.hours["setting"].unique().tolist() == [2]
    assert results.runs["trips"].notna().tolist() == [False, False, True, True]
    dropoffs = pd.read_csv("out/records.csv").query("event == 'dropoff'")
    assert len(dropoffs) == results.runs["trips"].sum() > 0


def test_a_table_of_shifts_is_known_by_its_contents(runner):
    def digest(folder, text):
        Path(folder).mkdir()
        Path(folder, "shifts.csv").write_text(f"start,end,place\n{text}\n")
        return setting_digest(Scenario(shifts=f"{folder}/shifts.csv"), city="")

    assert digest("first", "0,30,1") == digest("moved", "0,30,1") != digest("edited", "0,20,1")


def test_a_factor_cannot_take_the_column_of_a_working_days_indicator():
    vary = {"trips": {"few": {"requests": 6}, "many": {"requests": 12}}}
    with pytest.raises(InputError, match=r"\[vary\.trips\] needs another name"):
        plan_of(study_of(STUDY | {"vary": vary}))
