"""Runs of different code are never mixed.

Release 0.1.0 began the folders `format_1_unfinished*`, and release 0.2.0 `format_2_unfinished`.
`format_2_mixed` is `format_1_unfinished_records` as release 0.2.0 finished it.
"""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from abm.runs import simulate
from abm.studies.design.plan import plan_of
from abm.studies.design.study_file import study_of
from abm.studies.running.engines.choosing import choose_engine
from abm.studies.running.sweeps import sweep_into
from abm.studies.storage.folder import read_folder
from abm.studies.storage.versions import source_digest, versions
from menumatch import InputError, run
from menumatch.cli.app import app

STUDY = {
    "replications": 2,
    "policies": ["sr", "msa"],
    "scenario": {"periods": 2, "suppliers": 4, "requests": 4},
    "vary": {"choice": ["rational", "logit"], "traffic": [1, 3]},
}
WITH_RECORDS = {
    "replications": 4,
    "policies": ["sr"],
    "records": True,
    "scenario": {"periods": 1, "suppliers": 4, "requests": 4, "acceptance": 0.6},
}
WITH_USERS_NAMES = {
    "replications": 1,
    "policies": ["sr"],
    "records": True,
    "scenario": {
        "preset": "ride-hailing",
        "periods": 2,
        "days": 2,
        "indicators": ["mine.py:trips"],
    },
    "vary": {
        "shifts": {"few": {"suppliers": 3}, "many": {"suppliers": 5}},
        "online": {"quiet": {"requests": 3}, "busy": {"requests": 5}},
    },
}
TRIPS = """def trips(records):
    return 100 + (records["event"] == "assignment").sum()
"""
RULE = """class First:
    def choose(self, utilities, threshold, rng):
        return 0 if utilities[0] >= threshold - 1 else None
"""


def swept(folder, tables=STUDY, progress=None, jobs=1):
    sweep_into(Path(folder), plan_of(study_of(tables)), choose_engine(jobs), progress)
    return read_folder(folder)


def stop_at(count):
    def progress(done, total):
        if done >= count:
            raise KeyboardInterrupt

    return progress


def change_journal(folder, script):
    with closing(sqlite3.connect(Path(folder, "progress.sqlite"))) as journal:
        journal.executescript(script)


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).glob("[!.]*")}


@pytest.fixture
def begun(stored):
    return stored("format_1_unfinished")


@pytest.mark.parametrize(
    ("keys", "setting", "study"),
    [
        ({}, "f472232addb35b8bee356dd3b99ba1bc", "c1e8922de09d9c642163e4904e6cbd1e"),
        (
            {"choice": "rational", "period_minutes": 10, "acceptance": 0.3, "traffic": 3},
            "f472232addb35b8bee356dd3b99ba1bc",
            "c1e8922de09d9c642163e4904e6cbd1e",
        ),
        (
            {"choice": "logit", "fee": 12.5, "supplier_patience": 2, "traffic": "low", "days": 2}
            | {"full_time_share": 0.5, "period_minutes": 5},
            "203bea5feb510f5cc96fa76b52813685",
            "e840dc121fce1894e940b55a5bf1536a",
        ),
        (
            {"choice": "mine.py:First"},
            "1ebc99ccd5198fd39a22c2e9e42ca4fc",
            "32f4f59eea1cbcb1b900f8f31bbc6176",
        ),
        (
            {
                "segments": [
                    {"name": "a", "share": 0.5, "choice": "mine.py:First"},
                    {"name": "b", "share": 0.5, "acceptance": 0.3},
                ]
            },
            "d86ecf0bed52c71ceb2442827f3d5c55",
            "d192c4d2353867d8f0d6648a4a4262e7",
        ),
    ],
)
def test_digests_are_those_that_release_0_1_0_gave(runner, keys, setting, study):
    (runner / "mine.py").write_text(RULE)
    policies = ["sr", "msa:menu=5", "erm"]
    plan = plan_of(study_of({"replications": 1, "policies": policies, "scenario": keys}))
    assert (plan.settings[0].key, plan.manifest("sweep")["fingerprint"]) == (setting, study)


def test_a_sweep_that_release_0_1_0_began_opens_and_carries_on(begun, tmp_path):
    whole = swept(tmp_path / "whole").runs.set_index(["choice", "traffic", "policy", "seed"])
    saved = read_folder(begun, unfinished=True).runs.set_index(whole.index.names)
    assert len(saved) == 7
    pd.testing.assert_series_equal(saved["revenue"], whole["revenue"][saved.index])

    results = swept(begun)
    runs = results.runs.set_index(whole.index.names)
    figures = [name for name in whole if "seconds" not in name]
    pd.testing.assert_frame_equal(runs[figures], whole[figures])
    assert "fares" not in saved
    assert runs["fares"].notna().all()
    assert results.manifest["versions"]["menumatch"] == "0.1.0"
    assert results.manifest["carried_on_with"] == [versions()]


def test_a_sweep_that_release_0_2_0_began_opens_and_carries_on(runner, stored, untimed):
    (runner / "mine.py").write_text(TRIPS)
    folder = stored("format_2_unfinished")
    saved = read_folder(folder, unfinished=True).runs
    assert saved[["shifts", "online"]].to_numpy().tolist() == [["few", "quiet"], ["few", "busy"]]
    runs = swept(folder, WITH_USERS_NAMES).runs
    pd.testing.assert_frame_equal(runs[:2], saved, obj="the saved runs, with their timings")
    assert runs["trips"].tolist() == (100 + 2 * runs["assignments"]).tolist()
    swept("whole", WITH_USERS_NAMES)
    assert untimed(folder) == untimed("whole")
    for name in ("days.csv", "zones.csv", "records.csv"):
        assert contents(folder)[name] == contents("whole")[name]


def fares_add_up(folder):
    records = pd.read_csv(folder / "records.csv").query("event == 'assignment'")
    fares = records.groupby("seed")["fare"].sum().reindex(range(4), fill_value=0)
    expected = [
        run(WITH_RECORDS["scenario"], "sr", seed=seed).indicators["fares"] for seed in range(4)
    ]
    return fares.tolist() == pytest.approx(expected)


def test_columns_that_a_later_release_adds_are_filled_in_every_run(stored):
    folder = stored("format_1_unfinished_records")
    assert not any("records.csv" in note for note in swept(folder, WITH_RECORDS).notes)
    assert fares_add_up(folder)


def test_records_that_release_0_2_0_mixed_get_a_warning_whose_advice_works(stored):
    folder = stored("format_2_mixed")
    assert not fares_add_up(folder)
    assert swept(folder, WITH_RECORDS).notes[0].startswith("Warning: two releases")
    (folder / "zones.csv").unlink()
    assert swept(folder, WITH_RECORDS).notes[0].startswith("Warning: two releases")
    (folder / "records.csv").unlink()
    assert not any("two releases" in note for note in swept(folder, WITH_RECORDS).notes)
    assert fares_add_up(folder)


def without_indicator(result):
    return {
        "indicators": {
            name: result.indicators[name] for name in result.indicators if name != "detour"
        }
    }


@pytest.mark.parametrize(
    "less",
    [
        without_indicator,
        lambda result: {"days": result.days.drop(columns="detour")},
        lambda result: {"days": result.days[[]]},
        lambda result: {"records": result.records.drop(columns="pay")},
        lambda result: {"records": result.records.assign(pay=float("nan"))},
        lambda result: {"records": result.records.query("event != 'offer'").reset_index(drop=True)},
    ],
    ids=["indicator", "column of days", "table", "column of records", "values", "event"],
)
def test_whatever_earlier_code_did_not_record_is_filled_in(runner, monkeypatch, untimed, less):
    tables = WITH_RECORDS | {"scenario": WITH_RECORDS["scenario"] | {"days": 2}}

    def earlier(*arguments, **keywords):
        result = simulate(*arguments, **keywords)
        vars(result).update(less(result))
        return result

    with monkeypatch.context() as edited:
        edited.setattr("abm.studies.storage.versions.CODE", "earlier")
        edited.setattr("abm.studies.running.tasks.simulate", earlier)
        with pytest.raises(KeyboardInterrupt):
            swept("out", tables, stop_at(3))
    with pytest.raises(KeyboardInterrupt):  # Which leaves some runs of each code.
        swept("out", tables, stop_at(1))
    swept("out", tables)
    swept("whole", tables)
    assert untimed("out") == untimed("whole")
    for name in ("days.csv", "records.csv"):
        assert contents("out")[name] == contents("whole")[name]


def test_an_indicator_that_only_some_saved_runs_have_is_left_empty(begun):
    with pytest.raises(KeyboardInterrupt):
        swept(begun, progress=stop_at(2))
    runs = read_folder(begun, unfinished=True).runs
    assert runs["revenue"].count() == 7
    assert runs["fares"].isna().all(), "a mean over the later runs alone would mislead"


def test_a_run_that_differs_at_one_level_only_stops_it_and_the_report_still_opens(begun):
    change_journal(begun, "UPDATE runs SET row = json_set(row, '$.unhappiness', 9) WHERE rowid = 6")
    before = contents(begun)
    with pytest.raises(InputError, match=r"menumatch 0\.1\.0.*logit.*msa.*unhappiness was 9 and"):
        swept(begun)
    assert contents(begun) == before
    assert CliRunner().invoke(app, ["report", str(begun), "--indicator", "revenue"]).exit_code == 0
    assert "these are 7 of its 16 runs" in (begun / "report.html").read_text()


def test_edited_code_of_the_same_release_must_repeat_the_saved_runs(runner, monkeypatch):
    tables = {"replications": 4, "policies": ["sr"], "scenario": STUDY["scenario"]}
    with monkeypatch.context() as edited:
        edited.setattr("abm.studies.storage.versions.CODE", "edited")
        edited.setattr("abm.runs.MarketModel.__init__", seeded_otherwise())
        with pytest.raises(KeyboardInterrupt):
            swept("out", tables, stop_at(2))
    with pytest.raises(InputError, match=r"\(code edited\).*don't repeat"):
        swept("out", tables)


def seeded_otherwise():
    from abm import MarketModel

    original = MarketModel.__init__
    return lambda self, policy, seed, **keys: original(self, policy, seed + 100, **keys)


def test_a_refusal_lets_the_report_place_runs_that_format_1_does_not(runner):
    tables = STUDY | {"policies": ["sr"], "vary": {"choice": ["mine.py:First", "rational"]}}
    with pytest.raises(KeyboardInterrupt):
        swept("out", tables, stop_at(3))
    wrong = "UPDATE runs SET row = json_set(row, '$.revenue', 1);"
    change_journal("out", f"DROP TABLE settings; DROP TABLE checksums; {wrong}")
    manifest = json.loads(Path("out/manifest.json").read_text())
    del manifest["versions"]["code"]
    Path("out/manifest.json").write_text(json.dumps(manifest))
    with pytest.raises(InputError, match="Give the command that began it once"):
        read_folder("out", unfinished=True)
    with pytest.raises(InputError, match="don't repeat"):
        swept("out", tables)
    runs = read_folder("out", unfinished=True).runs
    assert runs["choice"].tolist() == ["mine.py:First", "mine.py:First", "rational"]


def test_local_workers_with_other_code_are_refused(runner, monkeypatch):
    monkeypatch.setattr("abm.studies.running.engines.local.CODE", "loaded before an upgrade")
    with pytest.raises(InputError, match="workers would run other code"):
        swept("out", STUDY | {"replications": 1, "policies": ["sr"], "vary": {}}, jobs=2)


def test_the_digest_of_the_code_goes_by_its_text_alone(tmp_path):
    def digest(folder, files):
        for name, text in files.items():
            (tmp_path / folder / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / folder / name).write_bytes(text)
        return source_digest({"abm": tmp_path / folder})

    first = digest("first", {"deep/a.py": b"FEE = 1\n"})
    assert digest("windows", {"deep/a.py": b"FEE = 1\r\n", ".copies/a.py": b""}) == first
    assert digest("edited", {"deep/a.py": b"FEE = 2\n"}) != first
    assert digest("preset", {"deep/a.py": b"FEE = 1\n", "b.toml": b"fee = 1"}) != first
