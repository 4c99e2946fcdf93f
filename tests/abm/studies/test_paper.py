import json
import math
import tomllib

import numpy as np
import pandas as pd
import pytest

from abm.studies.design.study_file import read_study
from abm.studies.paper import agreement, published
from abm.studies.paper.catalogue import EXPERIMENTS, experiments_for, study_path
from abm.studies.paper.reproduction import plan_paper, read_reproduction, reproduce_into
from abm.studies.running.engines.choosing import choose_engine
from abm.studies.running.tasks import Answer, Outcome, _as_arrow
from menumatch import run
from viz.blocks import Chart, Table
from viz.report.paper import paper_report
from viz.style import styled


def test_every_table_and_figure_has_a_study_file():
    names = [f"Table {n}" for n in range(2, 17)] + [f"figure{n}" for n in range(4, 23)]
    assert set(experiments_for([*names, "patience", "cbc"])) == set(EXPERIMENTS)
    assert {file.stem for file in study_path("").parent.iterdir()} == set(EXPERIMENTS)
    study = read_study(study_path("table13"))
    assert math.prod(map(len, study.factors.values())) * len(study.policies) == 12 * 3 * 12
    assert study.seeds == range(20)


def test_a_written_study_names_each_log_by_its_whole_path(runner):
    for name, trip in (("a.csv", "x,y,2,6"), ("b.csv", "y,x,2,7")):
        (runner / name).write_text(f"origin,destination,miles,minutes\n{trip}\n{trip}\n")
    (text,) = plan_paper(["table8"], {"city": ["a.csv", "b.csv"]}, 1).texts.values()
    city = tomllib.loads(text)["scenario"]["city"]
    assert city == [str(runner / "a.csv"), str(runner / "b.csv")]


def test_no_note_advises_against_the_paper_s_traffic(shared):
    city = {"city": str(shared / "data/tntp/SiouxFalls")}
    advice = "Set `traffic` to 1"
    assert advice in " ".join(run(city, "sr", periods=1).notes)
    assert advice not in " ".join(plan_paper(["table8"], city, 1).manifest["notes"])


def test_the_published_figures_are_copied_rightly(shared):
    changes = pd.read_csv(shared / "paper/changes.csv")
    for ours, row in zip(published.CONTRASTS, changes.to_dict("records"), strict=True):
        against = ours.against.get("policy", ours.where["policy"])
        assert (ours.source, ours.where["policy"], against) == tuple(row.values())[:3]
        padded = np.array([*ours.changes, *[None] * 4][:5], float)
        np.testing.assert_array_equal(padded, [row[name] for name in published.CHANGED])
    table = pd.read_csv(shared / "paper/table7.csv", index_col=[0, 1, 2])
    assert table.pop("forecast_pct").dropna().to_dict() == published.TABLE_15
    assert {levels: tuple(row) for levels, row in table.iterrows()} == published.TABLE_7


@pytest.mark.parametrize(
    ("ours", "low", "high", "expected"),
    [
        (12.5, 12, 13, "close"),
        (13, 9, 17, "in interval"),
        (7, 6, 8, "differs"),
        (13, math.nan, math.nan, "differs"),
        (math.nan, math.nan, math.nan, "missing"),
    ],
)
def test_verdicts(ours, low, high, expected):
    figures = {"paper": 10, "ours": ours, "low": low, "high": high}
    assert agreement.verdict(figures, 2.5) == expected


def made_up(scenario, spec, seed):
    """A revenue in which each policy and key has its own known factor."""
    policy = spec.make()
    value = {"sr": 1, "cr": 2, "eaa": 3, "msa": 4, "psp": 5, "msa-learning": 6}[spec.built_in]
    value *= 1 + (getattr(policy, "menu", 3) - 3) / 10
    value *= 1 + (getattr(policy, "overlap", 3) - 3) / 4
    value *= 1.5 if getattr(policy, "forecast", 0) else 1
    value *= 0.8 if getattr(policy, "consensus", "") == "greedy" else 1
    value *= 2 if scenario.protocol == "willingness" else 1
    value *= scenario.supplier_patience[1]
    value += scenario.periods - 9 + (5 if scenario.protocol == "willingness" else 0)
    return value * scenario.traffic * (1 + seed)


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    """All of `reproduce`, with made-up runs in place of the model's."""
    real, asked = run(policy="sr", periods=1), []
    records = real.records.astype({"event": str})[["event", "reward"]]

    def run_task(task, city):
        outcomes = []
        for planned in task.runs:
            asked.append((task.setting.key, planned.policy, planned.seed))
            value = abs(made_up(task.setting.scenario, planned.spec, planned.seed))
            row = real.indicators | dict.fromkeys((*published.CHANGED, "gap"), value)
            outcomes.append(Outcome(json.dumps(row), records=_as_arrow(records)))
        return Answer(outcomes, 0.0)

    folder = tmp_path_factory.mktemp("paper")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("abm.studies.running.engines.engine.run_task", run_task)
        for names in (["table7"], [*EXPERIMENTS]):
            reproduce_into(folder, plan_paper(names, {"city": "built-in"}, 2), choose_engine(1))
    return read_reproduction(folder), asked


def test_a_run_that_experiments_share_is_computed_once(whole):
    reproduction, asked = whole
    assert len(set(asked)) == len(asked)
    # msa, MSA(1,1) and sr come up again and again.
    assert (
        len(asked) < sum(len(results.runs) for results in reproduction.experiments.values()) - 400
    )
    assert reproduction.manifest["complete"]
    assert not (reproduction.folder / "progress.sqlite").exists()


def test_each_published_change_is_set_beside_the_right_runs(whole):
    changes = agreement.changes(agreement.grids_of(whole[0])).query("indicator == 'revenue'")
    ratios = [
        4,
        1.6,
        2.5,
        3,
        1.25,
        2,
        4,
        30 / 15,
        45 / 25,
        20 / 45,
        4 / 6,
        4 / 5,
        1.25,
        1.5,
        5,
        1.4,
        4,
    ]
    np.testing.assert_allclose(1 + changes["ours"] / 100, ratios)
    fitted = changes[changes["role"] == "calibration"]["source"].tolist()
    assert fitted == ["Table 2", "Table 6", "Table 8", "Table 12"]


def test_the_tables_by_setting_and_the_anova_take_the_right_axes(whole):
    grids = agreement.grids_of(whole[0])
    table = agreement.table_7(grids["table7"]).set_index("column")
    np.testing.assert_allclose(table.loc["msa", "ours"], 30 * table.loc["msa", "traffic"])
    np.testing.assert_allclose(table.loc[["eaa", "psp"], "ours"], [-25] * 12 + [25] * 12)
    np.testing.assert_allclose(agreement.table_15(grids["table15"])["ours"], 50)
    terms = agreement.table_16(grids["table16"]).set_index("term")
    assert set(terms["paper"].dropna().index) == set(published.TABLE_16)
    assert (
        terms.loc["overlap", "share"]
        > terms.loc["menu", "share"]
        > terms.loc["ratio", "share"]
        == 0
    )


def test_the_report_has_every_figure_and_says_that_this_is_not_chicago(whole):
    sections = paper_report(whole[0]).sections
    assert "need not agree" in sections["The study"][0].lines[0]
    assert [chart.name for chart in sections["Figures"]] == [f"figure{n}" for n in range(4, 23)]
    for block in (block for blocks in sections.values() for block in blocks):
        with styled():
            assert not isinstance(block, Chart) or block.draw().axes[0].has_data()
        assert not isinstance(block, Table) or block.rows
