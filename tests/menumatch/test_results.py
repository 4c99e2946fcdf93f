"""What the Python functions return: its text, its tables in a notebook, and its charts."""

import inspect
import json
import pickle
import re
import tomllib

import pandas as pd
import pytest
from matplotlib.figure import Figure
from typer.testing import CliRunner

import menumatch
from abm.studies.design.plan import plan_of
from abm.studies.design.study_file import study_of
from menumatch.cli.app import app
from viz.blocks import Chart, Facts, Table
from viz.report.latex import as_latex
from viz.report.page import write_page
from viz.report.study import study_report
from viz.report.what_if import WHAT_IF
from viz.style import styled

SMALL = {"periods": 3, "suppliers": 15, "requests": 15}
FLAGS = [f"--set={key}={value}" for key, value in SMALL.items()]
POLICIES = ["sr", "cr:menu=4", "broadcast:radius=3"]
COMPARE = ["compare", "ride-hailing", "--replications=3", *(f"--policy={p}" for p in POLICIES)]


def printed(*arguments):
    done = CliRunner().invoke(app, [*map(str, arguments)])
    assert done.exit_code == 0, done.output
    return done.stdout.strip()


def long_pickups(records):
    return (records.query("event == 'assignment'")["pickup"] > 1).sum()


@pytest.fixture(autouse=True)
def _terminal(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")


@pytest.fixture(scope="module")
def compared():
    return menumatch.compare("ride-hailing", POLICIES, replications=3, **SMALL)


@pytest.fixture(scope="module")
def swept():
    scenario = {"preset": "ride-hailing", "indicators": [long_pickups], **SMALL}
    study = {"replications": 3, "policies": ["sr", "cr"], "scenario": scenario}
    return menumatch.sweep({**study, "vary": {"pay_share": [0.5, 0.7]}}, jobs=1)


@pytest.fixture(scope="module")
def state():
    suppliers = pd.DataFrame({"id": ["<b>ann", "bo"], "origin": [1, 5], "destination": [3, 4]})
    return suppliers, pd.DataFrame({"id": [1, 2], "origin": [2, 6], "destination": [30, 40]})


def test_a_comparison_prints_as_the_command_does(compared):
    assert str(compared).endswith(printed(*COMPARE, *FLAGS))
    assert str(pickle.loads(pickle.dumps(compared))) == str(compared)


def test_a_run_prints_as_the_command_does():
    result = menumatch.run("ride-hailing", "sr", **SMALL)
    texts = str(result), printed("run", "ride-hailing", "--policy=sr", *FLAGS)
    ours, theirs = (re.sub(r"_seconds.*", "", text) for text in texts)
    assert ours.endswith(theirs)
    assert re.search(rf"fares \(USD\) +{result.indicators['fares']:,.1f}\n", ours)


def test_offers_print_as_the_command_does(state, tmp_path):
    for name, table in zip(("suppliers", "requests"), state, strict=True):
        table.to_csv(tmp_path / name, index=False)
    files = [f"--{name}={tmp_path / name}" for name in ("suppliers", "requests")]
    result = menumatch.offer(*state, "ride-hailing", "cr")
    assert str(result).endswith(printed("offer", "ride-hailing", "--policy=cr", *files))
    assert " USD. Expected assignments" in str(result)
    assert "&lt;b&gt;ann" in result._repr_html_()
    drawn = sum(bar.get_width() for bar in result.plot(Figure()).patches)
    assert drawn == pytest.approx(result.expected_assignments)


@pytest.mark.parametrize("columns", [80, 120])
def test_money_and_minutes_fit_the_terminal(compared, monkeypatch, columns):
    monkeypatch.setenv("COLUMNS", str(columns))
    text = str(compared)
    assert columns - 20 < max(map(len, text.splitlines())) <= columns
    means = compared.runs.groupby("policy", sort=False).mean()
    for name in ("revenue (USD)", "supplier_pay (USD)", "pickup_minutes", "request_wait_minutes"):
        (row,) = re.findall(rf"^  {re.escape(name)} +(.*)", text, re.MULTILINE)
        assert [*map(float, row.split())] == pytest.approx([*means[name.split()[0]]], abs=0.051)
    assert "over 3 days of 6 minutes" in text
    assert "What it rests on\n- Drivers leave after one trip" in text
    assert re.search("^With a source: fare_per_mile=1.81", text.replace("- ", ""), re.MULTILINE)


def test_json_starts_with_the_warnings_and_has_the_currency(faults):
    city = f"--city={faults / 'crawl'}"
    for command in ("run", "compare"):
        found = json.loads(
            printed(command, "--policy=sr", city, "--set=currency=€", "--json", *FLAGS)
        )
        assert [*found][:2] == ["warnings", "currency"]
        assert "0.26 mph" in found["warnings"][0]
    ending = " ".join(printed("run", "--policy=sr", city, *FLAGS).split())
    assert "See the warnings at the top." in ending
    assert "traffic=3 (multiplies your files' link volumes)" in ending


def test_a_notebook_gets_tables(compared, swept):
    for result in (compared, swept, menumatch.run(policy="sr", **SMALL)):
        rows = re.findall("<tr>(.*?)</tr>", result._repr_html_())
        assert any("revenue" in row and row.count("<td") > 1 for row in rows)
    assert swept.verdict.headline in " ".join(str(swept).split())


def test_plots_draw_the_figures_on_the_axes_given(compared, swept):
    axes = Figure().add_subplot()
    assert compared.plot(axes, indicator="supplier_pay") is axes
    pay = compared.runs.groupby("policy", sort=False)["supplier_pay"].mean()
    drawn = axes.collections[-1].get_offsets()[:, 0]
    assert [*drawn] == pytest.approx([*(100 * (pay[1:] / pay["sr"] - 1))])

    revenue = swept.runs.groupby(["policy", "pay_share"])["revenue"].mean()
    drawn = swept.plot(Figure()).lines[-1].get_ydata()
    assert [*drawn] == pytest.approx([*(100 * (revenue["cr"] / revenue["sr"] - 1))])

    day = menumatch.run(policy="sr", **SMALL)
    ends = [line.get_ydata()[-1] for line in day.plot(Figure()).lines]
    assert ends == [15, 15, day.indicators["assignments"]]
    with pytest.raises(menumatch.InputError, match="Did you mean 'revenue'"):
        compared.plot(indicator="revenu")


def test_a_comparison_s_records_add_up_to_its_runs(compared):
    matches = compared.records.query("event == 'assignment'")
    sums = matches.groupby(["policy", "seed"])["pay"].sum()
    runs = compared.runs.set_index(["policy", "seed"])
    assert sums.to_dict() == pytest.approx(runs["supplier_pay"].to_dict())


def test_progress_is_told_or_shown(capsys):
    told, keys = [], {"policies": ["sr"], "replications": 2, **SMALL}
    menumatch.compare(**keys, progress=lambda *counts: told.append(counts))
    assert told[-1] == (2, 2)
    assert not capsys.readouterr().err
    menumatch.compare(**keys, progress=True)
    assert "Runs: 2 of 2" in capsys.readouterr().err


def test_notebooks_know_every_key():
    keys = {"preset", *menumatch.Scenario.model_fields}
    for function in (menumatch.run, menumatch.compare):
        assert keys <= set(inspect.signature(function).parameters)


def test_the_report_has_money_and_a_user_s_indicator_like_any_other(swept):
    report = study_report(swept, None, [])
    blocks = [
        block for section in (report.first_page, *report.sections.values()) for block in section
    ]
    tables = {block.name: block for block in blocks if isinstance(block, Table)}
    means = swept.runs.groupby("policy")["long_pickups"].mean()
    (row,) = tables["changes"].data.query("indicator == 'long_pickups'").itertuples()
    assert row.change == pytest.approx(100 * (means["cr"] / means["sr"] - 1))
    assert re.search(r"yours\n  long_pickups", str(swept))
    for label in ("Long pickups", "Suppliers' pay per day (USD)", "Request wait (minutes)"):
        assert label in as_latex(tables["means"])
        assert label in as_latex(tables["changes"])
    (facts,) = (block for block in blocks if isinstance(block, Facts))
    values = {fact.key: fact.value for group in facts.groups.values() for fact in group}
    assert (values["fare_per_mile"], values["supplier_patience"]) == ("1.81 USD", "3 to 6")
    assert (values["pay_share"], values["intrazonal"]) == ("50% to 70%", "yes")
    assert any(
        isinstance(block, str) and "in a made-up city" in block for block in report.first_page
    )
    assert report.first_page[-2].startswith("Drivers leave after one trip")
    assert "fare_per_mile" in [key for key, *_ in tables["sources"].rows]
    (boxes,) = (block for block in blocks if isinstance(block, Chart) and block.name == "by-policy")
    with styled():
        assert {"Revenue per day (USD)", "Long pickups"} <= {
            axes.get_ylabel() for axes in boxes.draw().axes
        }


def test_the_what_if_study_of_a_preset_repeats_the_comparison(tmp_path, monkeypatch):
    def first_page_only(folder, report):
        return write_page(folder, report._replace(sections={}))

    monkeypatch.setattr("viz.report.writing.write_page", first_page_only)
    found = menumatch.compare("ride-hailing", ["sr", "cr"], replications=2, out=tmp_path, **SMALL)
    study = tomllib.loads((tmp_path / WHAT_IF).read_text(encoding="utf-8"))
    settings = {
        setting.labels["case"]: setting.scenario for setting in plan_of(study_of(study)).settings
    }
    assert settings["as run"].model_dump() == found.scenario.model_dump()
    assert settings["utility.pay doubled"].utility == found.scenario.utility | {"pay": 0.6}
    made_up = {
        value["key"] for value in found.values if value["source"] == "preset" and value["value"]
    }
    untried = {key for key in made_up if f"{key} doubled" not in settings}
    assert "utility.ride_minutes" in made_up
    assert untried == {"city", "period_minutes", "intrazonal"}
    assert settings["no_response_growth 0.15"].no_response_growth == 0.15
    assert not settings["reoffer off"].reoffers
    assert settings["suppliers doubled"].suppliers == 2 * found.scenario.suppliers


def test_a_user_s_total_over_several_days_is_not_called_per_day(tmp_path, monkeypatch):
    def matches(records):
        return (records["event"] == "assignment").sum()

    reports = []
    monkeypatch.setattr("viz.report.writing.write_page", lambda _, report: reports.append(report))
    keys = {**SMALL, "days": 3, "indicators": matches}
    found = menumatch.compare(policies=["sr", "cr"], replications=2, out=tmp_path, jobs=1, **keys)
    assert found.runs["matches"].tolist() == pytest.approx(3 * found.runs["assignments"])
    for result in (found, menumatch.run(policy="sr", **keys)):
        assert "yours, per run (not per day)\n  matches" in str(result)
    for title in ("Means", "Changes", "Spread"):
        caption = reports[0].sections[title][-1].caption
        assert caption.endswith('"Matches" is per run of several days, not per day.')


class Idle:
    """Offers <b>nothing</b>
    to anybody.

    This paragraph is for programmers.
    """

    def menus(self, view, rng):
        return [[] for _ in range(len(view.suppliers))]


def test_a_policy_is_described_by_its_defaults_or_its_docstring():
    found = menumatch.compare(policies=["cr", Idle], replications=1, **SMALL)
    study = {"replications": 1, "policies": ["cr", Idle], "scenario": SMALL}
    first_page = study_report(menumatch.sweep(study, jobs=1), None, []).first_page
    (table,) = (block for block in first_page if isinstance(block, Table))
    told = [
        "Shows each supplier their closest requests. Menus hold at most 3.",
        "Offers <b>nothing</b> to anybody.",
    ]
    assert [words for _, words, *_ in table.rows] == told
    assert f"- cr: {told[0]}\n- Idle: {told[1]}\n" in str(pickle.loads(pickle.dumps(found)))


def test_means_over_several_currencies_come_with_a_caution(swept):
    levels = {"us": {"currency": "USD", "fee": 90}, "eu": {"currency": "EUR", "fee": 80}}
    study = {"replications": 1, "policies": ["sr"], "scenario": SMALL, "vary": {"place": levels}}
    mixed, told = menumatch.sweep(study, jobs=1), "The settings differ in currency (EUR, USD)"
    assert told in str(mixed)
    assert study_report(mixed, None, []).first_page[0].lines[0].startswith(told)
    assert "differ in currency" not in str(swept)
