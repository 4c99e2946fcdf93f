"""compare, run, sweep, report and reproduce, called as the command line calls them."""

import json
import re
import shlex
from pathlib import Path

import pandas as pd
import pytest

import menumatch
from abm.records.events import COLUMNS
from abm.records.indicators import INDICATORS
from abm.studies.design.study_file import STUDY_KEYS
from abm.studies.paper.catalogue import EXPERIMENTS
from abm.studies.paper.reproduction import PaperManifest
from abm.studies.storage.manifest import Manifest
from menumatch.cli.app import main

ROOT = Path(__file__).parents[2]
STORED = ROOT / "tests/abm/studies/format_1"
SMALL = "--set periods=2 --set suppliers=12 --set requests=12"


@pytest.fixture
def call(tmp_path, monkeypatch, capsys):
    """In this process, which saves loading the model again."""
    monkeypatch.chdir(tmp_path)

    def command(line):
        monkeypatch.setattr("sys.argv", ["menumatch", *shlex.split(line)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return command


def named_in(page):
    return set(re.findall(r"`([^`\n]+)`", (ROOT / "docs" / page).read_text(encoding="utf-8")))


def test_compare_prints_what_it_writes_and_what_python_gets(call):
    status, out, _ = call(f"compare {SMALL} --replications 2 --seed 5 --json --out here")
    printed = json.loads(out)
    assert status == 0
    assert [*printed["summary"]] == ["sr", "cr", "eaa", "msa", "erm", "psp"]
    assert {run["seed"] for run in printed["runs"]} == {5, 6}
    twin = menumatch.compare(replications=2, seed=5, periods=2, suppliers=12, requests=12)
    assert [run["revenue"] for run in printed["runs"]] == twin.runs["revenue"].tolist()
    assert pd.read_csv("here/runs.csv")["revenue"].tolist() == pytest.approx(twin.runs["revenue"])
    assert Path("here/report.html").is_file()
    alone = json.loads(call(f"run {SMALL} --policy psp --seed 6 --json")[1])
    assert alone.keys() == printed["runs"][-1].keys()
    assert alone["revenue"] == printed["runs"][-1]["revenue"]


def test_compare_fits_80_columns(call):
    lines = call(f"compare {SMALL} --replications 2 --set days=2")[1].splitlines()
    assert max(map(len, lines)) <= 80
    assert {"Means per day, over 2 runs of 2 days", "Day by day"} <= set(lines)


def test_a_failed_run_shows_with_its_setting_and_seed_and_in_the_exit_status(call):
    Path("bad.py").write_text(
        "class Bad:\n    def menus(self, view, rng):\n        print('noise')\n"
        "        return [[] for _ in range(len(view.suppliers) // (len(view.requests) != 3))]"
    )
    Path("study.toml").write_text(
        'replications = 1\nseed = 4\npolicies = ["bad.py:Bad"]\n[vary]\nrequests = [2, 3]'
    )
    status, out, err = call(
        "sweep study.toml --out out --jobs 1 --plugin bad.py --set periods=1 --json"
    )
    assert status == 1
    assert "Failed: requests=3, policy=bad.py:Bad, seed=4" in err
    assert "ZeroDivisionError" in err
    assert (json.loads(out)["runs"], len(json.loads(out)["failures"])) == (1, 1)
    assert "Failed runs: 1" in Path("out/report.html").read_text(encoding="utf-8")
    assert {file.name for file in Path("out").glob("*.*")} <= named_in("reference/outputs.md")
    out = call("sweep study.toml --out out --jobs 1 --plugin bad.py --set periods=1")[1]
    assert "Failed runs: 1. Means leave them out" in out


def test_a_tilde_that_the_shell_left_is_the_home_folder(call, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    assert call(f"run {SMALL} --policy sr --out=~/day")[0] == 0
    assert call("report ~/day")[0] == 0
    assert (tmp_path / "home/day/report.html").is_file()
    assert not (tmp_path / "~").exists()


def test_a_name_that_the_output_cannot_encode_is_escaped(call, monkeypatch):
    Path("new.toml").write_text('segments = [{name = "Я", share = 1}]', encoding="utf-8")
    with open("out.txt", "w", encoding="cp1252") as narrow, monkeypatch.context() as patch:
        patch.setattr("sys.stdout", narrow)
        assert call(f"run new.toml {SMALL} --policy sr")[0] == 0
    assert r"segment \u042f" in Path("out.txt").read_text(encoding="cp1252")


def test_a_scenario_file_in_a_code_page_gets_a_note(call):
    Path("old.toml").write_bytes('segments = [{name = "Müde", share = 1}]'.encode("cp1252"))
    status, out, err = call(f"run old.toml {SMALL} --policy sr")
    assert (status, "segment Müde" in out) == (0, True)
    assert "read as Windows-1252" in err


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("report nowhere", "no such folder"),
        ("report .", "no manifest.json"),
        ("report {stored} --against msa", "Unknown policy"),
        ("report {stored} --indicator revenu", "Did you mean 'revenue'"),
        ("sweep nothing.toml --out out", "no such file"),
        ("reproduce table99 --out out", "Unknown experiment"),
        ("reproduce --out out", "menumatch get chicago-regional"),
        ("reproduce --out out --city built-in --set traffic=2", "'traffic' is varied"),
        ("reproduce --out out --city built-in --replications 0", "'replications' is 0"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(call, tmp_path, line, complaint):
    status, _, err = call(line.format(stored=shlex.quote(str(STORED))))
    assert (status, complaint in err) == (2, True), err
    assert not [*tmp_path.iterdir()]


def test_reproduce_adds_experiments_whose_study_files_sweep_accepts(call):
    options = "--out paper --city built-in --replications 2 --jobs 1"
    status, out, err = call(f"reproduce 'Table 8' {options} --json")
    assert status == 0
    assert "need not agree" in " ".join(err.split())
    runs = pd.read_csv("paper/table8/runs.csv").groupby(["horizon", "policy"])["revenue"].mean()
    found = [row for row in json.loads(out)["changes"] if row["indicator"] == "revenue"]
    for row, horizon, paper in zip(found, ("short", "long"), (31.7, 19.7), strict=True):
        ours = 100 * (runs[horizon, "msa"] / runs[horizon, "sr"] - 1)
        assert (row["ours"], row["difference"]) == pytest.approx((ours, ours - paper))

    status, out, _ = call(f"reproduce figure18 {options}")
    assert status == 0
    assert max(map(len, out.splitlines())) <= 80
    assert ("A blank interval" in out) == any(row["low"] is None for row in found)
    assert {file.stem for file in Path("paper/charts").iterdir()} == {
        "figure11",
        "figure18",
        "revenue",
    }

    before = Path("paper/table8/runs.csv").read_bytes()
    assert call("sweep paper/table8/study.toml --out paper/table8 --jobs 1")[0] == 0
    assert Path("paper/table8/runs.csv").read_bytes() == before
    status, _, err = call(f"reproduce table8 {options} --set noise=1")
    assert (status, "different study" in err) == (2, True)


def test_the_manual_names_every_file_column_and_key():
    named = named_in("reference/outputs.md")
    assert {*Manifest.__annotations__, *PaperManifest.__annotations__} <= named
    result = menumatch.run(periods=1, policy="sr")
    tables = result.indicators, result.days, result.zones, result.records
    assert {name for table in tables for name in table} - set(INDICATORS) <= named
    for file in STORED.glob("*.csv"):
        assert file.name in named
        columns = {name.rpartition(".")[2] for name in pd.read_csv(file).columns}
        assert columns - {*INDICATORS, "traffic"} <= named
    manual = (ROOT / "docs/reference/outputs.md").read_text(encoding="utf-8")
    assert all(f"| `{name}` | {meaning} |" in manual for name, meaning in COLUMNS.items())
    assert set(STUDY_KEYS) <= {name.strip("[]") for name in named_in("reference/studies.md")}
    assert set(EXPERIMENTS) <= named_in("paper.md")
