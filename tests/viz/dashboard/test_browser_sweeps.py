"""The tab of sweeps, while folders come and go, in real Chromium."""

import shutil

import pandas as pd
import pytest
from playwright.sync_api import expect

from menumatch import compare, sweep
from tests.viz.dashboard.actions import go_to

TINY = {"periods": 2, "suppliers": 12, "requests": 12}


@pytest.fixture
def results(server_folder):
    """The dashboard's second folder of results, which is empty between tests."""
    yield server_folder / "results"
    for folder in (server_folder / "results").iterdir():
        shutil.rmtree(folder)


def expect_revenues(page, runs, base, other):
    """The boxes, and the means in the table, are of these two policies."""
    expect(page.locator(".changes .mean")).to_have_text([base, other])
    expect(page.get_by_label("Against")).to_have_value(base)
    expect(page.get_by_label("Compare")).to_have_value(other)
    means = runs.groupby("policy")["revenue"].mean()
    cells = page.locator("[data-indicator=revenue] td")
    for column, policy in enumerate((base, other), start=1):
        expect(cells.nth(column)).to_have_text(f"{means[policy]:,.0f}")


def test_the_boxes_the_table_and_the_charts_follow_the_folders(page, sweep_folder, results):
    def write(name, policies, **keys):
        return compare(TINY | keys, policies, replications=2, out=results / name).runs

    two = write("two", ["sr", "msa"], fee=500)
    three = write("three", ["sr", "msa", "cr"], fee=600)
    study = {"replications": 2, "points": 4, "policies": ["sr", "cr"], "scenario": TINY}
    sweep(study | {"ranges": {"fee": [50, 90], "noise": [1, 9]}}, out=results / "ranges", jobs=1)

    go_to(page, "Sweeps")
    page.wait_for_function("document.querySelector('.browser img')?.naturalWidth > 0")
    page.get_by_label("Level of acceptance").select_option("0.6")
    page.get_by_label("Compare").select_option("cr")
    runs = pd.read_csv(sweep_folder / "pickiness" / "runs.csv")
    expect_revenues(page, runs[runs["acceptance"] == 0.6], "sr", "cr")

    page.get_by_label("Folder").select_option("results/two")
    expect_revenues(page, two, "sr", "msa")
    page.get_by_label("Folder").select_option("results/three")
    expect_revenues(page, three, "sr", "cr")

    go_to(page, "Start")
    shutil.rmtree(results / "three")
    anew = write("three", ["sr", "msa", "cr"], fee=900)
    go_to(page, "Sweeps")
    expect_revenues(page, anew, "sr", "cr")
    shutil.rmtree(results / "three")
    anew = write("three", ["cr", "sr"], fee=1200)
    page.evaluate("window.dispatchEvent(new Event('focus'))")
    expect_revenues(page, anew, "cr", "sr")

    page.get_by_label("Folder").select_option("results/ranges")
    expect(page.locator("[data-chart=sensitivity] img")).to_be_visible()
    charts = page.locator("[data-chart]").evaluate_all("all => all.map(one => one.dataset.chart)")
    assert charts == ["winners", "sensitivity", "along-ranges"]
