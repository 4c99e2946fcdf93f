"""How a working day is judged, printed and drawn."""

import re
import tomllib

import numpy as np
import pytest
from matplotlib.figure import Figure

import menumatch
from tests.viz.made_up_runs import DAYS, WOBBLE, runs_of, swept
from viz.blocks import Chart, Table
from viz.report.study import study_report
from viz.rows import headlines
from viz.style import styled
from viz.units import Units
from viz.verdict.findings import Findings
from viz.verdict.verdict import verdict_of

HEADLINES = ["revenue", "pay_per_online_hour", "trips", "total_wait_minutes"]
ON_SHIFTS = Units("USD", paid=True, priced=True, working_day=True)
CLOSEST = {"trips": 50, "pay_per_online_hour": 20, "total_wait_minutes": 5 + WOBBLE / 10}
# It has more matches and serves a larger share of those who book, but makes fewer trips.
CHOOSY = {"revenue": DAYS + 20 + WOBBLE, "assignments": 60, "served_share": 0.9}
CHOOSY |= {"trips": 40, "pay_per_online_hour": 24, "total_wait_minutes": 8}
# Its last hour has 30 minutes.
DAY = {"online": 8, "requests": 80, "periods": 30, "period_minutes": 5, "currency": "USD"}
DAY |= {"city": "town", "traffic": 1, "fare_per_mile": 2, "pay_share": 0.5, "pickup_cost": 0}


@pytest.fixture(autouse=True)
def _terminal(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")


@pytest.fixture(scope="module")
def study():
    scenario = {key: value for key, value in DAY.items() if key != "online"}
    design = {"replications": 3, "policies": ["sr", "cr"], "scenario": scenario}
    return menumatch.sweep(design | {"vary": {"online": [4, 8]}}, jobs=1)


def test_it_is_judged_by_its_four_headlines():
    findings = Findings(runs_of(sr=CLOSEST, erm=CHOOSY), ON_SHIFTS, against="sr")
    winners = {measure.indicator: ranking.winner for measure, ranking in findings.rankings.items()}
    assert winners == dict(zip(HEADLINES, ["erm", "erm", "sr", "sr"], strict=True))
    assert findings.shortfall("erm") == ("erm", "sr", pytest.approx(20))
    # Ten trips fewer, at the mean of 2 and 3 a trip.
    assert findings.split.from_matches.difference == pytest.approx(-25)


def test_its_first_line_tells_of_fewer_riders():
    verdict = verdict_of(runs_of(sr=CLOSEST, erm=CHOOSY), ON_SHIFTS)
    assert verdict.headline == (
        "Use erm if revenue comes first, but it carries 20.0% fewer riders than sr. "
        "Riders wait less under sr."
    )
    assert "25.0 USD is lost through fewer trips" in verdict.split
    assert re.search("most trips.*shortest total wait", verdict.parties["requests"])


def test_orders_are_judged_at_the_door():
    """A courier who comes just as the meal is ready makes the total wait long, and harms nobody."""
    early = {"trips": 50, "total_wait_minutes": 5, "door_minutes": 40 + WOBBLE}
    in_time = CHOOSY | {"trips": 60, "total_wait_minutes": 15, "door_minutes": 30}
    runs = runs_of(sr=CLOSEST | early, fastest=in_time)
    units = Units.of(menumatch.Scenario(preset="meal-delivery"))
    verdict = verdict_of(runs, units)
    assert verdict.headline.endswith("delivered the most orders and was quickest to the door.")
    assert "30.0 minutes. That is 25.0% shorter than sr" in verdict.parties["requests"]
    assert not re.search("rider|trip|wait", str(verdict))
    assert "door_minutes" in headlines(runs, units)
    assert "door_minutes" not in headlines(runs, ON_SHIFTS)


def test_a_short_wait_of_few_riders_is_said_to_be_one():
    def on_requests(trips):
        quick = CHOOSY | {"trips": trips, "total_wait_minutes": 3}
        return verdict_of(runs_of(sr=CLOSEST, erm=quick), ON_SHIFTS).parties["requests"]

    assert on_requests(40).endswith("a policy carries, and erm carries fewer than sr.")
    assert "count only" not in on_requests(60)


def test_the_advice_tells_of_a_longer_wait_than_today_s_among_any_number_of_policies():
    """t is 3.5, which passes at 5% and not at 5% over all the comparisons."""
    slower = CLOSEST | {"revenue": CHOOSY["revenue"], "total_wait_minutes": 5.25}
    headline = verdict_of(runs_of(sr=CLOSEST, cr=CLOSEST, erm=slower), ON_SHIFTS).headline
    assert headline == "Use erm if revenue comes first. Riders wait less under sr."


def test_the_cost_of_long_pickups_is_no_gain_for_drivers():
    far = CLOSEST | {"pay_per_online_hour": 30, "occupied_share": DAYS / 400}
    runs = runs_of(sr=CLOSEST | {"occupied_share": DAYS / 200}, cr=far)
    assert verdict_of(runs, Units.of(menumatch.Scenario(online=5))).headline.startswith("Use sr")
    paid = Units.of(menumatch.Scenario(online=5, min_pay_per_hour=15))
    assert verdict_of(runs, paid).headline.startswith("Use cr")


def test_a_sweep_over_both_kinds_of_market_is_judged_by_what_they_share():
    runs = swept(runs_of(sr=CLOSEST, erm=CHOOSY), runs_of(sr={}, erm={}))
    rankings = Findings(runs, ON_SHIFTS, against="sr").rankings
    assert [measure.indicator for measure in rankings] == [
        "revenue",
        "supplier_wait",
        "served_share",
    ]


def test_its_tables_have_the_headlines_and_no_bound(study):
    run = menumatch.run(DAY, "sr")
    for result in (run, study):
        text = str(result).partition("What it rests on")[0]
        assert all(re.search(rf"^  {name}\b", text, re.MULTILINE) for name in HEADLINES)
        assert not re.search(r"^  (upper_bound|gap)\b", text, re.MULTILINE)
    trips = re.findall(r"^hour \d(?: \(30 min\))? +\S+ +(\d+) ", str(run), re.MULTILINE)
    assert sum(map(int, trips)) == run.indicators["trips"] > 0


def test_its_report_compares_the_headlines_and_draws_them_by_hour(study):
    report = study_report(study, None, [])
    (changes,) = (block for block in report.sections["Changes"] if isinstance(block, Table))
    assert set(changes.data["indicator"]) == set(HEADLINES)
    assert not {"upper_bound", "gap"} & set(report.sections["Means"][0].data["indicator"])
    (chart,) = (block for block in report.sections["By hour"] if isinstance(block, Chart))
    with styled():
        panels = chart.draw().axes
    assert len(panels) == 2 * len(HEADLINES)
    assert [panel.get_ylabel() for panel in panels[:2]] == [
        "Revenue per hour (USD)",
        "Trips per hour",
    ]
    trips = study.runs.query("online == 4 and policy == 'sr'")["trips"].mean()
    assert panels[1].lines[0].get_ydata() @ [1, 1, 0.5] == pytest.approx(trips)


def test_joined_policies_get_a_what_if_study(tmp_path):
    policies = ["sr", "sr+flat:multiplier=1.2"]
    menumatch.compare(DAY, policies, replications=2, jobs=1, periods=3, out=tmp_path)
    study = tomllib.loads((tmp_path / "what-if.toml").read_text())
    assert (study["policies"], study["vary"]["case"]["online halved"]) == (policies, {"online": 4})


def test_each_result_draws_its_hours(study):
    run = menumatch.run(DAY, "sr")
    (line,) = run.plot(Figure()).lines
    assert line.get_ydata() @ [1, 1, 0.5] == pytest.approx(run.indicators["revenue"])
    for result in (menumatch.compare(DAY, ["sr", "cr"], replications=2, jobs=1), study):
        lines = result.plot(Figure(), indicator="total_wait_minutes", by_hour=True).lines
        waits = result.hours.query("policy == 'cr'").groupby("hour")["total_wait_minutes"].mean()
        np.testing.assert_allclose(lines[1].get_ydata(), waits)
    with pytest.raises(menumatch.InputError, match="hourly indicator"):
        run.plot(Figure(), indicator="unhappiness")
    with pytest.raises(menumatch.InputError, match="by hour or by a factor"):
        study.plot(Figure(), factor="online", by_hour=True)


def test_elsewhere_its_names_are_the_user_s():
    def trips(records):
        return (records["event"] == "assignment").sum()

    def rider_surplus(records):
        return records["pickup"].sum()

    scenario = {"periods": 2, "suppliers": 9, "requests": 9, "currency": "USD"}
    scenario["indicators"] = [trips, rider_surplus]
    design = {"replications": 2, "policies": ["sr", "cr"], "scenario": scenario}
    results = menumatch.sweep(design, jobs=1)
    assert re.search(r"yours\n  trips +\d.*\n  rider_surplus +\d", str(results))
    assert "share served" in results.verdict.parties["requests"].lower()
    (means,) = study_report(results, None, []).sections["Means"]
    assert {"Trips", "Rider surplus"} <= {label for label, *_ in means.rows}
    with pytest.raises(menumatch.InputError, match="Only a working day has hours"):
        results.plot(Figure(), by_hour=True)


def test_a_later_level_s_city_may_bring_the_shifts(shared):
    instance = str(shared / "data/mdrp/0o50t100s1p100")
    design = {"replications": 1, "policies": ["sr"], "vary": {"city": ["town", instance]}}
    assert "yours" not in str(menumatch.sweep(design, jobs=1, period_minutes=30)).split("\n")
    with pytest.raises(menumatch.InputError, match="'poisson' can't hold when the city"):
        menumatch.Scenario(city=instance, arrivals="poisson")
