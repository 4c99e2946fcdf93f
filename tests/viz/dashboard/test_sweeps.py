"""Browsing the folders that --results named."""

import base64
import shutil

import pandas as pd
import pytest

from menumatch import compare, sweep
from viz.dashboard.views.notices import notices_view
from viz.dashboard.views.sweeps import sweeps_view
from viz.style import POLICY_COLOURS


def browse(session, *folders):
    tab = session(results=folders)
    tab.act(["tab", "Sweeps"])
    return tab


def test_the_changes_are_those_of_the_chosen_runs(session, sweep_folder):
    tab = browse(session, sweep_folder)
    for control, value in {"level.periods": "1", "base": "cr", "other": "sr"}.items():
        tab.act(["pick", control, value])
    view, changes = sweeps_view(tab.saved_sweeps)
    runs = pd.read_csv(sweep_folder / "pickiness" / "runs.csv").query("periods == 6")
    means = runs.groupby("policy")["revenue"].mean()
    revenue = changes["main"][0]["rows"][0]
    assert revenue["means"] == [f"{means['cr']:,.0f}", f"{means['sr']:,.0f}"]
    assert revenue["change"] == f"{100 * (means['sr'] / means['cr'] - 1):+z.1f}"
    chart = base64.b64decode(view["charts"][0]["image"].partition(",")[2]).decode()
    assert "acceptance" in chart
    assert changes["policies"][0]["colour"] == POLICY_COLOURS["cr"]
    assert POLICY_COLOURS["cr"] in chart


def test_a_folder_that_ends_later_is_found_even_with_one_policy_and_seed(session, tmp_path):
    tab = browse(session, tmp_path)
    assert sweeps_view(tab.saved_sweeps)[0]["folders"] == []
    compare(policies=["sr"], replications=1, out=tmp_path / "later")
    tab.act(["tab", "Sweeps"])
    view, changes = sweeps_view(tab.saved_sweeps)
    assert (view["folders"], changes) == ([f"{tmp_path.name}/later"], None)
    assert len(view["charts"]) == 1


def test_a_study_with_ranges_opens_with_its_own_warnings(session, tmp_path):
    keys = {"periods": 1, "utility": {"pickup_miles": -0.1}, "fitted": {"pickup_miles": [0, 0.5]}}
    study = {"replications": 2, "points": 4, "policies": ["sr", "cr"], "scenario": keys}
    study |= {"ranges": {"fee": [50, 90]}, "vary": {"suppliers": [8, 12]}}
    runs = sweep(study, out=tmp_path / "ranges", jobs=1).runs
    tab = browse(session, tmp_path)
    tab.act(["pick", "level.suppliers", "1"])
    means = runs.query("suppliers == 12").groupby("policy")["revenue"].mean()
    revenue = sweeps_view(tab.saved_sweeps)[1]["main"][0]["rows"][0]
    assert revenue["change"] == f"{100 * (means['cr'] / means['sr'] - 1):+z.1f}"
    assert "far outside the log" in notices_view(tab)["warnings"][0]
    tab.act(["tab", "Watch"])
    assert notices_view(tab)["warnings"] == []


def test_only_what_lies_in_the_named_folders_is_opened(session, sweep_folder, tmp_path):
    outside = sweep_folder / "pickiness"
    (tmp_path / "link").symlink_to(outside)
    shutil.copytree(outside, tmp_path / "copy")
    (tmp_path / "copy/runs.csv").unlink()
    (tmp_path / "copy/runs.csv").symlink_to(outside / "runs.csv")
    tab = browse(session, tmp_path)
    assert list(tab.saved_sweeps.folders) == [f"{tmp_path.name}/copy"]
    assert "leads outside" in tab.saved_sweeps.error
    tab.act(["open", str(outside)])
    assert (tab.saved_sweeps.results, "only the folders" in tab.saved_sweeps.error) == (None, True)


@pytest.mark.parametrize("name", ["runs.csv", "manifest.json"])
def test_a_damaged_folder_is_a_message(session, sweep_folder, tmp_path, name):
    folder = shutil.copytree(sweep_folder / "pickiness", tmp_path / "damaged")
    (folder / name).write_text("{")
    view, changes = sweeps_view(browse(session, folder).saved_sweeps)
    assert name in view["error"]
    assert changes is None
