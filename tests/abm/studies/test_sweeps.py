import json
import math
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import menumatch
from abm.studies.design.plan import plan_of
from abm.studies.design.study_file import study_of
from abm.studies.running.engines import local
from abm.studies.running.engines.choosing import choose_engine
from abm.studies.running.sweeps import sweep_into
from abm.studies.storage.folder import read_folder
from menumatch import InputError

SMALL = {"periods": 1, "suppliers": 6}


def study(*policies, replications=3, **more):
    tables = {"scenario": SMALL, "vary": {"requests": [4, 5]}}
    return {"replications": replications, "policies": list(policies), **tables, **more}


def swept(tables, out="out", jobs=1, progress=None):
    sweep_into(Path(out), plan_of(study_of(tables)), choose_engine(jobs), progress)
    return read_folder(out)


def test_every_row_is_what_run_gives_for_its_setting_policy_and_seed(runner):
    vary = {"traffic": ["low", 5], "supplier_patience": [1, [2, 3]]}
    tables = study("sr", "msa", replications=2, seed=3, scenario={"periods": 3}, vary=vary)
    runs = menumatch.sweep(tables, jobs=1, suppliers=20, requests=20).runs
    assert len(runs) == 16
    for row in runs.to_dict("records"):
        keys = {
            "traffic": row["traffic"],
            "supplier_patience": json.loads(str(row["supplier_patience"])),
        }
        alone = menumatch.run(
            None, row["policy"], seed=row["seed"], periods=3, suppliers=20, requests=20, **keys
        ).indicators
        for name, value in alone.items():
            assert "seconds" in name or (
                math.isnan(row[name]) if value is None else row[name] == value
            )
    assert (runs.groupby(["setting", "seed"])["upper_bound"].nunique() == 1).all()


def test_two_workers_write_the_same_runs_as_one_process(runner, untimed, calls, capfd):
    class Chatty:
        def menus(self, view, rng):
            print("A worker's answers travel on standard output.")
            return [[int(rng.integers(len(view.requests)))] for _ in range(len(view.suppliers))]

    tables = study("msa", Chatty(), "mine.py:Logged", replications=6, records=True)
    tables["vary"] |= {"traffic": [1, 5], "choice": ["rational", "mine.py:First"]}
    swept(tables, "two", jobs=2)
    assert {threads for _, threads in calls()} == {"1"}
    assert capfd.readouterr().out == ""
    swept(tables, "one")
    assert untimed("two") == untimed("one")
    for name in ("records.csv", "zones.csv"):
        assert (runner / "two" / name).read_bytes() == (runner / "one" / name).read_bytes()


def test_a_failing_run_is_listed_and_tried_again_and_the_others_are_kept(runner, calls):
    results = swept(study("mine.py:Fussy", "sr"))
    assert len(results.runs) == 9
    assert results.failures[["requests", "seed"]].to_numpy().tolist() == [[5, 0], [5, 1], [5, 2]]
    assert results.failures["error"].str.contains("five is too many").all()
    assert not results.manifest["complete"]
    (runner / "mended").touch()
    results = swept(study("mine.py:Fussy", "sr"))
    assert (len(results.runs), len(results.failures), len(calls())) == (12, 0, 6)
    assert results.manifest["complete"]


def test_the_manifest_keeps_the_versions_that_began_the_study(runner, monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr("platform.python_version", lambda: "3.11.0")
        swept(study("mine.py:Fussy"))
    (runner / "mended").touch()
    manifest = swept(study("mine.py:Fussy")).manifest
    assert (manifest["complete"], manifest["versions"]["python"]) == (True, "3.11.0")


def test_only_the_run_that_kills_its_worker_fails(runner, monkeypatch):
    monkeypatch.setattr("abm.studies.running.execution._TRIES_ALONE", 1)
    sweep_into(
        runner / "out",
        plan_of(study_of(study("mine.py:Deadly", "sr", replications=1))),
        lambda runs: local.Local(1),
    )
    results = read_folder("out")
    assert len(results.runs) == 3
    assert results.failures[["requests", "policy"]].to_numpy().tolist() == [[5, "mine.py:Deadly"]]
    assert "worker died" in results.failures["error"][0]


def test_workers_that_cannot_start_stop_the_sweep(runner, monkeypatch):
    (runner / "abm.py").write_text("raise SystemExit(3)")
    monkeypatch.syspath_prepend(runner)
    with pytest.raises(OSError, match="can't start"):
        swept(study("sr"), jobs=2)


def test_a_finished_study_is_not_run_again(runner, calls):
    swept(study("mine.py:Logged"))
    before = (runner / "out/runs.csv").read_bytes()
    swept(study("mine.py:Logged"))
    assert len(calls()) == 6
    assert (runner / "out/runs.csv").read_bytes() == before


@pytest.mark.parametrize(
    ("other", "part"),
    [
        (study("sr", replications=4), "replications"),
        (study("sr", seed=1), "seed"),
        (study("sr", records=True), "records"),
        (study("cr"), "policies"),
        (study("sr", vary={"requests": [5, 4]}), "vary"),
        (study("sr", scenario={**SMALL, "acceptance": 0.5}), "acceptance"),
    ],
)
def test_a_folder_with_another_study_is_refused(runner, other, part):
    swept(study("sr"))
    before = {path: path.read_bytes() for path in (runner / "out").iterdir()}
    with pytest.raises(InputError, match=f"different study .its '{part}' differs"):
        swept(other)
    assert {path: path.read_bytes() for path in (runner / "out").iterdir()} == before


def test_edited_code_makes_another_study(runner):
    swept(study("mine.py:Logged"))
    (runner / "mine.py").write_text((runner / "mine.py").read_text().replace("[[i]", "[[0]"))
    with pytest.raises(InputError, match="other files that it reads, differ"):
        swept(study("mine.py:Logged"))


def test_copies_of_one_file_that_read_their_own_folders_are_told_apart(runner):
    for size in (0, 1):
        (runner / f"v{size}").mkdir()
        (runner / f"v{size}/own.py").write_text(
            "from pathlib import Path\n"
            "SIZE = int(Path(__file__).parent.name[1])\n"
            "class Own:\n"
            "    def menus(self, view, rng): return [[0] * SIZE] * len(view.suppliers)\n"
            "    def choose(self, utilities, threshold, rng): return 0 if SIZE else None\n"
        )
    copies = ["v0/own.py:Own", "v1/own.py:Own"]
    runs = swept(study(*copies, replications=1, vary={"choice": copies})).runs
    assert runs["assignments"].tolist() == [0, 0, 0, 1]


def trips(records):
    return len(records)


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({**SMALL, "full_time_share": 1}, "come back in time"),
        ({"periods": 1, "online": 2, "indicators": [trips]}, "`trips` is your own indicator"),
    ],
)
def test_a_study_has_the_notes_that_a_run_has(keys, said):
    notes = menumatch.run(keys, "sr").notes
    assert any(said in note for note in notes)
    assert menumatch.compare(keys, ["sr"], replications=1).notes == notes


def test_each_warning_on_far_offers_names_the_policies_that_it_holds_for(runner):
    fitted = {"largest_menu": 1, "ride_minutes": [0, 0.01]}
    keys = {**SMALL, "utility": {"constant": 1}, "fitted": fitted}
    rides, menus, *_ = swept(study("sr", "cr", "cr:menu=2", replications=1, scenario=keys)).notes
    assert rides.startswith("Warning: The offers of 'sr' with requests=4 lie far outside")
    assert rides.endswith("for 'cr', 'cr:menu=2' too. It arises in 2 of the 2 settings.")
    assert menus.startswith("Warning: The offers of 'cr' with requests=4 come in larger menus")
    assert "That holds for 'cr:menu=2' too." in menus


def test_a_factor_that_changed_no_run_gets_a_warning(runner):
    """Neither policy uses the platform's beliefs."""
    vary = {"believed_acceptance": [0.1, 0.9], "requests": [4, 5], "periods": [1]}
    results = swept(study("sr", "cr", scenario={"suppliers": 6}, vary=vary))
    assert results.idle_factors == ("believed_acceptance",)
    assert results.notes[0].startswith("Warning: varying 'believed_acceptance' changed no run")

    one_differs = results.runs.copy()
    one_differs.loc[5, "unhappiness"] += 1
    assert replace(results, runs=one_differs).idle_factors == ()
    one_level = results.runs.query("believed_acceptance == 0.1")
    assert replace(results, runs=one_level).idle_factors == ()


def test_a_range_that_changed_no_run_gets_a_warning(runner):
    ranges = {"believed_acceptance": [0.1, 0.9], "fee": [100, 200]}
    results = swept(study("sr", replications=1, vary={}, ranges=ranges, points=2))
    assert results.idle_factors == ("believed_acceptance",)


def scripted(position):
    class Scripted:
        def menus(self, view, rng):
            return [self.menu() for _ in range(len(view.suppliers))]

        def menu(self):
            return list(position)

    return Scripted


def test_a_class_of_a_script_is_known_by_its_code_and_what_it_uses(runner):
    swept(study(scripted((0,))))
    swept(study(scripted((0,))))
    with pytest.raises(InputError, match="different study"):
        swept(study(scripted((1,))))


def test_other_peoples_files_are_left_alone(runner):
    with pytest.raises(InputError, match="holds other files"):
        swept(study("sr"), ".")
    with pytest.raises(InputError, match="is a file"):
        swept(study("sr"), "mine.py")
    (runner / "app").mkdir()
    (runner / "app/manifest.json").write_text('{"name": "an app"}')
    with pytest.raises(InputError, match="no manifest of menumatch"):
        swept(study("sr"), "app")
    assert (runner / "app/manifest.json").read_text() == '{"name": "an app"}'


def test_compare_and_run_never_overwrite(runner):
    alone = menumatch.run(SMALL, "sr", out="day")
    assert read_folder("day").runs["revenue"].tolist() == [alone.indicators["revenue"]]
    records = pd.read_csv("day/records.csv").query("event == 'assignment'")
    assert records["reward"].sum() == pytest.approx(alone.indicators["revenue"])
    with pytest.raises(InputError, match="these results already"):
        menumatch.run(SMALL, "sr", out="day")
    with pytest.raises(InputError, match="different study"):
        menumatch.compare(SMALL, ["sr"], out="day")


def test_a_comparison_that_fails_at_once_leaves_its_folder_free(runner):
    with pytest.raises(InputError, match="five is too many"):
        menumatch.compare(SMALL, ["mine.py:Fussy"], requests=5, out="out")
    assert menumatch.run(SMALL, "sr", out="out").indicators["policy"] == "sr"


def test_days_and_zones_add_up_to_the_runs(runner):
    results = swept(study("sr", "cr", records=True, scenario={**SMALL, "days": 3}))
    runs = results.runs.set_index(["setting", "policy", "seed"]).sort_index()
    by_day = results.days.groupby(["setting", "policy", "seed"])["revenue"].mean()
    pd.testing.assert_series_equal(by_day, runs["revenue"])
    zones = results.zones.groupby(["setting", "policy"])[["requests", "served"]].sum()
    assert zones["requests"].tolist() == [36, 36, 45, 45]
    served = 3 * runs["assignments"].groupby(["setting", "policy"]).sum()
    assert zones["served"].tolist() == pytest.approx(served.tolist())


def test_text_stays_text_for_a_spreadsheet_and_reads_back_unchanged(runner):
    labels = ["=1+1", "@x", "-2", "'quoted", "NA", "007", 'a,"b"\nc', "c\rd"]
    levels = {label: {"requests": count} for count, label in enumerate(labels)}
    results = swept(study("sr", replications=1, vary={"case": levels}))
    assert results.runs["case"].tolist() == labels
    cells = pd.read_csv("out/runs.csv", dtype=str, keep_default_na=False)["case"].tolist()
    assert cells == ["'=1+1", "'@x", "'-2", "''quoted", *labels[4:]]
