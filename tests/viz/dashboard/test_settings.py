"""The controls, what they may reach, and the files that repeat them."""

import io
import shlex
import tomllib

import pandas as pd
import pytest

from abm.runs import simulate
from abm.studies.statistics.summary import summarise
from scenarios.settings.city_keys import PATH_KEYS, CitySettings
from scenarios.settings.files import read_scenario
from scenarios.settings.key_types import AGENT_KEYS, CODE_KEYS
from scenarios.settings.scenario import Scenario
from viz.dashboard.state.exports import compare_command, scenario_text
from viz.dashboard.views.changes import changes_view, trial_view
from viz.dashboard.views.controls import controls_view
from viz.dashboard.views.stories import stories_view
from viz.units import Units

CODE = """
from pathlib import Path
Path(__file__).with_suffix(".loaded").touch()

class First:
    def choose(self, utilities, threshold, rng):
        return 0

    def menus(self, view, rng):
        return [[0]] * len(view.suppliers)

from abm import Platform, Supplier

class Keen(Supplier):
    def choose(self, menu):
        return 0

class Aloof(Supplier):
    def choose(self, menu):
        return None

    def stays(self):
        return False

class Shut(Platform):
    def assign(self, picks):
        return []

class ByPay:
    def utilities(self, offers, tastes):
        return offers.pay - 10

def events(records):
    return len(records)
"""


def fields(tab):
    groups = controls_view(tab.form, {})["groups"]
    return {field["name"]: field for group in groups for field in group["fields"]}


def finished(tab):
    tab.trial.thread.join(300)
    assert not tab.trial.thread.is_alive()
    return tab.trial


@pytest.fixture
def code(tmp_path):
    (tmp_path / "mine.py").write_text(CODE)
    return tmp_path / "mine.py"


def test_every_key_but_those_for_files_has_an_explained_control_that_takes_its_own_value(session):
    segments = [{"name": "a", "share": 0.5, "supplier_patience": 2}, {"name": "b", "share": 0.5}]
    tab = session(("msa:samples=5", "erm"), segments=segments, request_profile=[1, 2.5])
    found, before = fields(tab), tab.form.setup
    without = {*CitySettings.model_fields, *AGENT_KEYS, "indicators"}
    without |= {"sources", "fitted", "believed_fitted", "shifts"}
    assert set(Scenario.model_fields) - set(found) <= without
    assert set(found) & set(PATH_KEYS) == {"city"}
    for name, field in found.items():
        assert field["help"], name
        assert field["value"] in field.get("options", [field["value"]]), name
        tab.act(["edit", name, field["value"]])
    assert tab.form.errors == {}
    assert tab.form.setup.labels == before.labels
    assert tab.form.setup.scenario.model_dump() == before.scenario.model_dump()


@pytest.mark.parametrize(
    "text", ["", "-1", "1e400", "nan", "9" * 30, "true", "[]", "{a = 1}", "x\ny = 1", "\0", "0,5"]
)
def test_any_text_in_any_control_is_taken_or_refused_there(session, text):
    tab = session(("msa", "broadcast"), periods=2, suppliers=6, requests=6)
    for name in [*fields(tab), "replications"]:
        tab.act(["edit", name, text])
        assert set(tab.form.errors) <= {name}
        tab.act(["step"])
        assert (tab.error, tab.watch.error, tab.watch.shown) == ("", "", 1), name
        tab.act(["reset"])
        tab.act(["restore"])


@pytest.mark.parametrize(
    ("control", "text"),
    [("suppliers", "50000"), ("periods", "5000"), ("days", "900"), ("a.samples", "9999")],
)
def test_an_oversized_market_is_refused_and_the_day_goes_on(session, control, text):
    tab = session(("msa", "sr"))
    tab.act(["step"])
    tab.act(["edit", control, text])
    assert "Too large for the dashboard" in fields(tab)[control]["error"]
    tab.act(["compare"])
    assert (tab.watch.shown, tab.trial) == (1, None)


def test_a_refused_value_holds_once_the_key_that_it_needs_is_set(session):
    tab = session()
    tab.act(["edit", "a.menu", "8"])
    assert list(tab.form.errors) == ["a.menu"]
    tab.act(["edit", "menu_limit", "8"])
    assert (tab.form.errors, tab.form.setup.labels) == ({}, ("cr:menu=8", "sr"))
    tab.act(["edit", "a", "msa"])
    assert tab.form.setup.labels == ("msa", "sr")


@pytest.mark.parametrize(
    ("control", "text"),
    [
        ("a", "CODE:First"),
        ("a.menu", "CODE:First"),
        ("choice", "CODE:First"),
        ("segments", "[{name = 'x', share = 1, choice = 'CODE:First'}]"),
        ("segments", "[{name = 'x', share = 1, utility = 'CODE:ByPay'}]"),
        *((key, "CODE:First") for key in CODE_KEYS if key != "choice"),
        ("indicators", "['CODE:events']"),
        ("city", "CODE"),
        ("demand", "CODE"),
        ("beliefs", "CODE"),
    ],
)
def test_the_page_loads_no_file_that_the_command_line_did_not_name(session, code, control, text):
    tab = session()
    before = tab.form.setup
    tab.act(["edit", control, text.replace("CODE", str(code))])
    assert tab.error or tab.form.errors[control]
    assert tab.form.setup.same_as(before)
    assert not code.with_suffix(".loaded").exists()


def test_the_scenario_file_and_command_work_from_another_folder(session, code, shared, monkeypatch):
    monkeypatch.chdir(code.parent)
    (code.parent / "town").symlink_to(shared / "data/tntp/SiouxFalls")
    tab = session(cities=["town"], choice="mine.py:First", fee=None)
    assert code.with_suffix(".loaded").exists()
    tab.act(["edit", "city", "town"])
    tab.act(["edit", "supplier_patience", "2"])
    text, words = scenario_text(tab.form.setup.scenario), compare_command(tab.form.setup)
    (elsewhere := code.parent / "downloads").mkdir()
    monkeypatch.chdir(elsewhere)
    (elsewhere / "scenario.toml").write_text(text)
    assert shlex.split(words)[-2] == "--plugin"
    assert read_scenario("scenario.toml", shlex.split(words)[-1:]) == Scenario(
        city=str(code.parent / "town"),
        choice=f"{code}:First",
        supplier_patience=2,
    )


@pytest.mark.parametrize("city", ["logs", "logs/*.csv", ["logs/a.csv", "logs/b.csv"]])
def test_several_logs_are_found_from_another_folder(session, city, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder in ("logs", "downloads"):
        (tmp_path / folder).mkdir()
    for name, trips in {"a": ["A,B", "B,A"], "b": ["B,C", "C,A"]}.items():
        rows = "".join(f"{trip},2024-03-01 08:00,2,8\n" for trip in trips)
        (tmp_path / f"logs/{name}.csv").write_text(
            f"origin,destination,start,distance,duration\n{rows}"
        )
    tab = session(city=city, periods=2)
    for action in ["preset", "ride-hailing"], ["edit", "periods", "2"], ["show", 2]:
        tab.act(action)
    (tmp_path / "downloads/scenario.toml").write_text(scenario_text(tab.form.setup.scenario))
    monkeypatch.chdir("downloads")
    again = simulate(read_scenario("scenario.toml"), "cr", 0)
    assert again.indicators["revenue"] == tab.watch.frames[0].values["revenue"] > 0
    assert len(again.zones) == 3


def test_every_kind_of_own_code_is_played_and_exported(session, code, monkeypatch):
    monkeypatch.chdir(code.parent)
    keys = {"utility": "mine.py:ByPay", "supplier_class": "mine.py:Keen"}
    keys |= {"platform_class": "mine.py:Shut", "indicators": ["mine.py:events"]}
    tab = session(periods=2, suppliers=9, requests=9, **keys)
    for action in ["step"], ["tab", "Ask why"]:
        tab.act(action)
    assert "your Platform" in stories_view(tab.watch)["cards"][0]["sentence"]
    for name, field in fields(tab).items():
        tab.act(["edit", name, field["value"]])
    for action in ["edit", "platform_class", ""], ["compare"]:
        tab.act(action)
    runs = finished(tab).result.runs
    assert (tab.form.errors, runs["rejections"].sum()) == ({}, 0)
    assert runs["assignments"].sum() > 0
    group = trial_view(tab)[1]["main"][-1]
    assert (group["side"], group["rows"][0]["name"]) == ("Your own", "events")

    text, words = scenario_text(tab.form.setup.scenario), compare_command(tab.form.setup)
    (elsewhere := code.parent / "downloads").mkdir()
    monkeypatch.chdir(elsewhere)
    (elsewhere / "scenario.toml").write_text(text)
    assert shlex.split(words)[-2:] == ["--plugin", str(code)]
    again = simulate(read_scenario("scenario.toml", [code]), "cr", 0).indicators
    assert [again["revenue"], again["events"]] == runs.loc[0, ["revenue", "events"]].tolist()


def test_a_built_in_cause_is_not_given_for_what_the_users_class_did(session, code):
    told = []
    for keys in {"supplier_class": f"{code}:Aloof"}, {"supplier_patience": 1}:
        tab = session(utility={"constant": -50}, **keys)
        tab.act(["tab", "Ask why"])
        card = stories_view(tab.watch)["cards"][0]
        told.append((card["sentence"], card["rows"][0]["answer"]))
    assert told == [
        (
            "Said no. Then left by a rule of your own. They choose by a rule of your own.",
            "not picked",
        ),
        (
            "Said no: nothing on the menu reached their threshold. Then ran out of patience.",
            "below threshold",
        ),
    ]


@pytest.mark.parametrize(
    ("keys", "edits"),
    [
        ({"utility": {"pay": 1}, "choice": "rational"}, []),
        ({"utility": {"pay": 1}}, [("choice", "rational")]),
        ({}, [("utility", "{pay = 1}"), ("choice", "rational")]),
    ],
)
def test_a_rational_choice_beside_a_utility_is_kept(session, keys, edits):
    tab = session(**keys)
    for edit in edits:
        assert fields(tab)["choice"]["value"] == tab.form.setup.scenario.choice
        tab.act(["edit", *edit])
    exported = tomllib.loads(scenario_text(tab.form.setup.scenario))
    assert exported == {"choice": "rational", "utility": {"pay": 1}}


def test_a_rate_that_is_slid_to_zero_does_not_bring_back_the_papers_fee(session):
    tab = session(fare_per_mile=2)
    tab.act(["edit", "fare_per_mile", "0"])
    assert tab.watch.market.fee == 0


def test_a_weight_and_its_table_follow_each_other(session):
    tab = session(utility={"constant": -1, "pay": 0.5})
    tab.act(["edit", "utility.pay", "0.25"])
    assert fields(tab)["utility"]["value"] == "{constant = -1, pay = 0.25}"
    tab.act(["edit", "utility", "{pay = 2}"])
    assert tab.form.setup.scenario.utility == {"pay": 2}
    assert fields(tab)["utility.pay"]["slider"]["at"] == 2
    assert not {"acceptance", "utility.constant"} & set(fields(tab))


def test_a_replayed_log_can_be_watched(session, shared):
    log = str(shared / "data/trips/yellow_2016-03_lonlat.csv")
    tab = session(city=log, replay_start="2016-03-10 07:00", replay_minutes=30, period_minutes=5)
    tab.act(["show", 99])
    assert tab.watch.clock == "Period 6 of 6"
    assert [fields(tab)[key]["value"] for key in ("periods", "suppliers")] == ["", "90"]


def test_the_records_add_up_to_the_day(session):
    tab, tables = session(), []
    for name in ("day.csv", "records.csv"):
        tab.act(["download", name])
        tables.append(pd.read_csv(io.StringIO(tab.download.text)))
    earned = tables[1].query("event == 'assignment'").groupby("policy")["reward"].sum()
    assert earned.to_dict() == pytest.approx(tables[0].set_index("policy")["revenue"].to_dict())
    assert tab.watch.shown == 0


def test_cancelling_stops_the_work(session):
    tab = session()
    for action in (["edit", "replications", "1000"], ["compare"], ["cancel"]):
        tab.act(action)
    assert finished(tab).done < 1000
    assert (tab.comparison, trial_view(tab)[0]["state"]) == (None, "cancelled")


def test_a_policy_is_not_compared_with_itself(session):
    tab = session(suppliers=5)
    for action in (["edit", "b", "cr"], ["compare"]):
        tab.act(action)
    assert (tab.trial, "A and B are the same" in tab.error) == (None, True)


def test_a_comparison_of_other_settings_is_marked_and_not_handed_out(session):
    tab = session(suppliers=20)
    tab.act(["compare"])
    assert finished(tab).result is tab.comparison is not None
    tab.act(["edit", "suppliers", "21"])
    tab.act(["download", "summary.csv"])
    assert (trial_view(tab)[0]["stale"], tab.download.serial) == (True, 0)


def test_a_verdict_follows_the_test_and_what_is_good_for_that_side():
    days = {
        "revenue": ([100, 100, 100], [112, 94, 100]),
        "assignments": ([50, 51, 52], [55, 56, 57.1]),
        "unhappiness": ([1, 1, 1], [2, 2, 2.1]),
        "rejections": ([1, 2, 3], [1, 2, 3]),
        "failed_selections": ([0, 0, 0], [1, 1, 1.1]),
        "request_wait": ([2, 2, 2], [1, 1, 1.1]),
    }
    runs = pd.DataFrame({"policy": list("aaabbb"), "oracle": False, "seed": [0, 1, 2] * 2})
    runs = runs.assign(**{name: first + second for name, (first, second) in days.items()})
    view = changes_view(summarise(runs), {"a": "red", "b": "blue"}, "a", "b", [], "day", Units())
    verdicts = [row["verdict"] for group in view["main"] for row in group["rows"]]
    assert verdicts == ["unclear", "better", "worse", "", "worse", "better"]
    assert view["headline"] == "b earned 2.0% more than a, over 3 paired days. That may be chance."
