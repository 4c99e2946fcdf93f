"""Damage to a folder of results is named, and mended. Releases wrote `format_1` and `format_2`."""

import json
import re
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest

import menumatch
from abm.studies.design.plan import plan_of
from abm.studies.design.study_file import study_of
from abm.studies.running.engines.choosing import choose_engine
from abm.studies.running.sweeps import sweep_into
from abm.studies.storage.folder import read_folder
from menumatch import InputError
from platform_policies.catalogue import POLICIES

STORED = Path(__file__).parent / "format_1"
STUDY = {
    "replications": 2,
    "policies": ["sr", "psp"],
    "records": True,
    "scenario": {"periods": 1, "suppliers": 3, "requests": 3, "acceptance": 0.6, "days": 2}
    | {"segments": [{"name": name, "share": 0.5} for name in ("early", "late")]},
    "vary": {"traffic": [1, "high"]},
}
FILES = ("manifest.json", "runs.csv", "days.csv", "zones.csv", "records.csv")


def swept(folder, tables=STUDY, progress=None):
    sweep_into(Path(folder), plan_of(study_of(tables)), choose_engine(1), progress)


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).glob("[!.]*.*")}


def edit(path, change):
    Path(path).write_text(change(Path(path).read_text()))


def without_last_line(text):
    return "".join(text.splitlines(True)[:-1])


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    swept(folder := tmp_path_factory.mktemp("stored") / "out")
    return folder


@pytest.fixture(params=["format_1", "format_2", "fresh"])
def folder(request, stored, fresh, tmp_path):
    if request.param == "fresh":
        return shutil.copytree(fresh, tmp_path / "out")
    return stored(request.param)


def test_a_folder_of_any_format_opens(folder):
    results = read_folder(folder)
    assert results.varied == ("traffic",)
    assert results.runs["traffic"].unique().tolist() == [1, "high"]
    assert len(results.days) == 2 * len(results.runs) == 16
    revenue = pd.read_csv(folder / "runs.csv").groupby("policy")["revenue"].mean()
    change = results.summary.set_index(["policy", "indicator"])["change"]["psp", "revenue"]
    assert change == pytest.approx(100 * (revenue["psp"] / revenue["sr"] - 1))


def test_a_finished_study_is_known_again_when_a_policy_gains_an_option(folder, monkeypatch):
    class Later(POLICIES["psp"]):
        new_option: int = 0

    monkeypatch.setitem(POLICIES, "psp", Later)
    before = contents(folder)
    swept(folder)
    assert contents(folder) == before


@pytest.mark.parametrize("name", FILES)
def test_a_file_that_is_cut_anywhere_or_missing_is_named(folder, name):
    whole = (folder / name).read_bytes()
    ends = [found.end() for found in re.finditer(b"\n", whole)][:-1]
    for size in {0, len(whole) - 3, *ends[:: len(ends) // 4], *ends[-3:]}:
        (folder / name).write_bytes(whole[:size])
        with pytest.raises(InputError, match=name):
            read_folder(folder)
    (folder / name).unlink()
    with pytest.raises(InputError, match=f"{name} is missing"):
        read_folder(folder)


@pytest.mark.parametrize(
    ("name", "damage", "complaint"),
    [
        ("manifest.json", lambda text: text.replace('version": 1', 'version": 99'), "Upgrade"),
        ("runs.csv", lambda text: text + text.splitlines(True)[-1], "repeated"),
        ("runs.csv", lambda text: text.replace(",", ";"), "no column 'setting'"),
        ("runs.csv", lambda text: text.replace("psp", "msa"), "no such run"),
        ("runs.csv", lambda text: text.replace("False,0,2", "False,0,3", 1), "edited run"),
        ("days.csv", lambda text: text.replace("participation", "other"), "no column"),
        ("days.csv", lambda text: text.replace("207.78", "207.79"), "doesn't agree"),
        ("zones.csv", lambda text: text.replace("263,1,0,0.0", "263,2,0,0.0"), "doesn't agree"),
    ],
)
def test_an_edited_or_newer_folder_of_format_1_is_refused(tmp_path, name, damage, complaint):
    folder = shutil.copytree(STORED, tmp_path / "copy")
    edit(folder / name, damage)
    with pytest.raises(InputError, match=re.escape(complaint)):
        read_folder(folder)


@pytest.mark.parametrize("name", FILES)
def test_one_changed_digit_is_noticed(fresh, tmp_path, name):
    folder = shutil.copytree(fresh, tmp_path / "copy")
    edit(folder / name, lambda text: "7".join(text.rsplit("6", 1)))
    with pytest.raises(InputError, match=f"{name}.* changed since it was written"):
        read_folder(folder)


def test_windows_line_endings_are_no_damage(folder):
    before = read_folder(folder)
    for name in FILES:
        (folder / name).write_bytes((folder / name).read_bytes().replace(b"\n", b"\r\n"))
    pd.testing.assert_frame_equal(read_folder(folder).runs, before.runs)


@pytest.mark.parametrize("name", FILES)
def test_the_same_command_mends_a_file_and_keeps_the_damaged_one(folder, name, caplog):
    before, whole = read_folder(folder), contents(folder)
    edit(folder / name, without_last_line)
    damaged = (folder / name).read_bytes()
    swept(folder)
    assert name in caplog.text
    assert (folder / "damaged" / name).read_bytes() == damaged
    after = read_folder(folder)
    for table in ("runs", "days", "zones"):
        columns = [column for column in getattr(before, table) if "seconds" not in column]
        pd.testing.assert_frame_equal(
            getattr(after, table)[columns], getattr(before, table)[columns]
        )
    assert name == "runs.csv" or (folder / "runs.csv").read_bytes() == whole["runs.csv"]
    assert contents(folder).keys() == whole.keys()


@pytest.mark.parametrize("name", ["runs.csv", "zones.csv", "manifest.json"])
def test_runs_that_do_not_repeat_mend_nothing(tmp_path, monkeypatch, name):
    folder = shutil.copytree(STORED, tmp_path / "copy")
    edit(folder / name, without_last_line)
    before = contents(folder)
    monkeypatch.setattr(POLICIES["sr"], "menus", lambda self, view, rng: [[]] * view.shape[0])
    with pytest.raises(InputError, match=f"(?s){name}.*don't repeat.*policy=sr, seed=0, revenue"):
        swept(folder)
    assert contents(folder) == before


def test_a_damaged_table_can_be_left_out_with_a_warning(folder):
    (folder / "zones.csv").unlink()
    results = read_folder(folder, skip_damaged=True)
    assert (len(results.runs), len(results.days), len(results.zones)) == (8, 16, 0)
    assert "zones.csv is missing" in results.warnings[0]


def test_run_mends_its_own_folder(runner):
    keys = {"periods": 1, "suppliers": 4, "requests": 4}
    menumatch.run(keys, "sr", bound=False, out="day")
    whole = Path("day/records.csv").read_bytes()
    edit("day/records.csv", without_last_line)
    menumatch.run(keys, "sr", bound=False, out="day")
    assert Path("day/records.csv").read_bytes() == whole


def test_a_missing_list_of_failures_is_named(runner):
    tables = {"replications": 1, "policies": ["mine.py:Fussy", "sr"], "vary": {"requests": [4, 5]}}
    swept("out", tables | {"scenario": {"periods": 1, "suppliers": 4}})
    Path("out/failures.csv").unlink()
    with pytest.raises(InputError, match=r"failures\.csv is missing"):
        read_folder("out")
    manifest = json.loads(Path("out/manifest.json").read_text())
    del manifest["files"], manifest["checksum"], manifest["data_hashes"]
    Path("out/manifest.json").write_text(json.dumps(manifest | {"format_version": 1}))
    with pytest.raises(InputError, match=r"failures\.csv is missing"):
        read_folder("out")


@pytest.mark.parametrize("damage", ["a figure", "cut off"])
def test_damaged_progress_is_computed_again(fresh, tmp_path, untimed, caplog, damage):
    def stop(done, total):
        if done == 5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        swept(tmp_path, progress=stop)
    path = tmp_path / "progress.sqlite"
    if damage == "cut off":
        path.write_bytes(path.read_bytes()[:20_000])
    else:
        with closing(sqlite3.connect(path)) as journal, journal:
            journal.execute("UPDATE runs SET row = replace(row, '3', '4') WHERE rowid = 2")
        assert len(read_folder(tmp_path, unfinished=True).runs) == 4
    swept(tmp_path)
    assert "progress.sqlite" in caplog.text
    assert untimed(tmp_path) == untimed(fresh)
