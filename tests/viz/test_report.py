import base64
import re
import shutil
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.anova import AnovaRM
from statsmodels.stats.multitest import multipletests

import menumatch
from abm.records.indicators import INDICATORS
from abm.studies.statistics.grid import Grid
from abm.studies.storage.folder import read_folder
from viz.blocks import Chart, Report, Table
from viz.charts.boxes import factor_boxes
from viz.charts.curves import day_curves
from viz.report.latex import as_latex
from viz.report.page import write_page
from viz.report.study import study_report
from viz.report.writing import write_report
from viz.style import INK, indicator_label, styled
from viz.text.display import as_text

ROOT = Path(__file__).parents[2]
MARKUP = "<script>alert(1)</script> $a_{ 5% & \x07"
SMALL = {"periods": 2, "suppliers": 12, "requests": 12}


class Page(HTMLParser):
    def __init__(self, folder):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed((folder / "report.html").read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, text):
        self.text += text


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("report")
    case = {MARKUP: {"acceptance": 0.2}, "=2+2": {"acceptance": 0.6}}
    vary = {"traffic": [1, 3, 5], "case": case}
    study = {"replications": 5, "policies": ["cr", "sr", "psp"], "scenario": SMALL, "vary": vary}
    menumatch.sweep(study, out, jobs=1)
    return out


@pytest.fixture(scope="module")
def runs(folder):
    return pd.read_csv(folder / "runs.csv")


def test_the_page_needs_nothing_else_and_holds_every_export(folder):
    embedded = set()
    for _, attributes in Page(folder).tags:
        link = attributes.get("href") or attributes.get("src") or "#"
        assert link.startswith(("data:", "#"))
        if name := attributes.get("download"):
            (file,) = folder.glob(f"*/{name}")
            assert base64.b64decode(link.partition(",")[2]) == file.read_bytes()
            embedded.add(file)
    assert embedded == set(folder.glob("*/*"))
    assert {file.suffix for file in embedded} == {".csv", ".tex", ".svg", ".pdf"}


def test_users_text_stays_text_and_oracles_are_marked(folder):
    page = Page(folder)
    assert MARKUP in page.text
    assert "script" not in {tag for tag, _ in page.tags}
    assert "psp (oracle)" in page.text
    chart = "".join(ElementTree.parse(folder / "charts/by-factor-case.svg").getroot().itertext())
    assert "$a_{" in chart
    assert "psp (oracle)" in chart
    assert "'=2+2" in pd.read_csv(folder / "tables/levels.csv")["level"].tolist()
    assert b"/Type3" not in (folder / "charts/changes.pdf").read_bytes()


@pytest.mark.parametrize("name", ["changes", "changes-by-level", "changes-by-setting", "levels"])
def test_every_change_is_that_of_a_t_test_over_seeds(folder, runs, name):
    table = pd.read_csv(folder / f"tables/{name}.csv")
    assert len(table) == {"levels": 9, "changes-by-setting": 12}.get(name, 10)
    for row in table.to_dict("records"):
        where = {"policy": row["policy"]} | {
            key: row[key] for key in ("traffic", "case") if key in row
        }
        where |= {row["factor"]: row["level"]} if "factor" in row else {}
        base = where | {row["factor"] if name == "levels" else "policy": row["against"]}
        ours, theirs = (
            runs[
                np.all(
                    [runs[key].astype(str) == str(value) for key, value in labels.items()], axis=0
                )
            ]
            .groupby("seed")[row["indicator"]]
            .mean()
            for labels in (where, base)
        )
        assert row["mean"] == pytest.approx(ours.mean())
        assert row["change"] == pytest.approx(100 * (ours.mean() / theirs.mean() - 1))
        if not ours.equals(theirs):
            assert row["p_value"] == pytest.approx(stats.ttest_rel(ours, theirs).pvalue)
    np.testing.assert_allclose(table["p_holm"], multipletests(table["p_value"], method="holm")[1])


def test_the_anova_is_statsmodels_on_runs_csv(folder, runs):
    theirs = AnovaRM(runs, "revenue", "seed", ["policy", "traffic", "case"]).fit().anova_table
    ours = pd.read_csv(folder / "tables/anova.csv")
    assert set(ours["indicator"]) == {"revenue"}
    np.testing.assert_allclose(
        ours["F"], theirs.loc[ours["term"].str.replace(" × ", ":"), "F Value"]
    )


def test_each_box_is_at_its_level_with_its_median(folder, runs):
    with styled():
        (axes,) = factor_boxes(Grid(read_folder(folder)), ["revenue"], "traffic").axes
    drawn = sorted(tuple(line.get_xydata()[0]) for line in axes.lines if line.get_color() == INK)
    medians = runs.groupby(["traffic", "policy"], sort=False)["revenue"].median()
    np.testing.assert_allclose([height for _, height in drawn], medians)
    assert [label.get_text() for label in axes.get_xticklabels()] == ["1", "3", "5"]


def test_a_settings_title_stays_on_the_chart():
    days = pd.DataFrame({"policy": "sr", "seed": 0, "day": [1, 2], "revenue": 5000, "gap": 1})
    title = "requests=10, supplier_patience=[2, 3], days=3"
    with styled():
        figure = day_curves({title: days}, ["gap", "revenue"], {"sr": False})
        figure.draw_without_rendering()
    assert figure.axes[-1].title.get_window_extent().x1 <= figure.bbox.x1


def test_latex_on_paper():
    shown = {"a_b": ["[1] 5% & $ #", "*x\\y\n<~^>"], "p × q": ["-1.5", "-"]}
    assert as_latex(Table.of_columns(shown, caption="Two\nlines.")).splitlines() == [
        "% Two lines.",
        r"% Needs \usepackage{booktabs}.",
        r"\begin{tabular}{lr}",
        r"\toprule",
        r"a\_b & p $\times$ q \\",
        r"\midrule",
        r"{[}1] 5\% \& \$ \# & $-$1.5 \\",
        r"{*}x\textbackslash{}y "
        r"\textless{}\textasciitilde{}\textasciicircum{}\textgreater{} & - \\",
        r"\bottomrule",
        r"\end{tabular}",
    ]


def test_a_stored_folder_gets_its_days_segments_and_zones_all_documented(folder, tmp_path):
    stored = shutil.copytree(ROOT / "tests/abm/studies/format_1", tmp_path / "stored")
    write_report(stored, "psp", ["assignments"])
    assert set(pd.read_csv(stored / "tables/changes.csv")["against"]) == {"psp"}
    segments = pd.read_csv(stored / "tables/segments.csv", index_col="indicator")
    means = pd.read_csv(stored / "tables/means.csv", index_col="indicator")
    total = segments.loc[["early.revenue", "late.revenue"]].sum()
    np.testing.assert_allclose(total, means.loc["revenue"])
    assert {"days.svg", "zones.svg"} <= {file.name for file in (stored / "charts").iterdir()}

    manual = (ROOT / "docs/reference/outputs.md").read_text(encoding="utf-8")
    named = set(re.findall(r"`([^`\n]+)`", manual))
    for file in (*stored.glob("*/*"), *folder.glob("*/*")):
        assert re.sub("(?<=by-factor-).*", "NAME", file.stem) in named
        if file.suffix == ".csv" and file.stem not in (
            "policies",
            "means",
            "segments",
            "busiest-zones",
        ):
            assert set(pd.read_csv(file).columns) - {"traffic", "case"} <= named


class Broken:
    def menus(self, view, rng):
        raise ValueError("no menus today")


@pytest.mark.parametrize(
    "study",
    [
        {"replications": 1, "policies": ["sr"]},
        {"replications": 2, "policies": [Broken]},
        {"replications": 2, "policies": [Broken, "sr"], "vary": {"days": [1, 2]}},
        {"replications": 2, "policies": ["sr", "cr"], "scenario": {"requests": 0}, "records": True},
        {"replications": 1, "policies": ["sr", "cr"], "vary": {"requests": [*range(40)]}},
    ],
)
def test_a_thin_or_wide_study_still_gets_a_report(study):
    results = menumatch.sweep(study, jobs=1, periods=1, suppliers=3)
    sections = study_report(results, None, ["revenue"]).sections
    blocks = [block for section in sections.values() for block in section]
    with styled():
        assert all(block.draw().axes for block in blocks if isinstance(block, Chart))
    tables = {block.name: block for block in blocks if isinstance(block, Table)}
    assert all(
        len(table.rows) == len(table.data) for table in tables.values() if table.data is not None
    )
    assert ("failures" in tables) == (Broken in study["policies"])
    assert ("means" in tables) == ("sr" in study["policies"])


def test_a_report_takes_away_the_exports_of_the_last_and_no_others(tmp_path):
    def table(name):
        return Table(["a", "b"], [["1", "2"]], name=name)

    write_page(tmp_path, Report("", {"": [table("means"), table("failures"), table("größe")]}))
    for name in ("failures-copy.tex", "failures.xlsx"):
        (tmp_path / "tables" / name).touch()
    write_page(tmp_path, Report("", {"": [table("means")]}))
    left = {file.name for file in (tmp_path / "tables").iterdir()}
    assert left == {"means.csv", "means.tex", "failures-copy.tex", "failures.xlsx"}


def test_the_means_say_which_rest_on_only_some_runs():
    study = {"replications": 2, "policies": ["sr"], "vary": {"full_time_share": [0, 0.5]}}
    (means,) = study_report(menumatch.sweep(study, jobs=1, **SMALL), None, []).sections["Means"]
    assert "of the 4 runs have a value of upper_bound (2), gap (2)" in means.caption


def test_the_first_page_can_be_read_as_text_too(folder):
    report = study_report(read_folder(folder), None, [])
    text = " ".join(as_text([*report.first_page, *report.sections["Changes"]]).split())
    for told in ("For the platform:", "What it rests on", "periods=2", "p (Holm)"):
        assert told in text


def test_every_indicator_has_words():
    assert indicator_label("policy_seconds") == "Time in the policy (s)"
    assert all(indicator.label for indicator in INDICATORS.values())


def test_a_browser_shows_every_chart_offline(folder, browser):
    page = browser.new_page(offline=True)
    page.set_default_timeout(180_000)
    page.goto((folder / "report.html").as_uri())
    widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
    with page.expect_download() as download:
        page.click("a[download='anova.tex']")
    assert Path(download.value.path()).read_bytes() == (folder / "tables/anova.tex").read_bytes()
    assert len(widths) == 5
    assert min(widths) > 500
