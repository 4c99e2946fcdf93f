"""`calibrate`, on markets so small that a search takes about a second."""

import json

import pandas as pd
import pytest
from matplotlib.figure import Figure
from typer.testing import CliRunner

import menumatch
from menumatch import InputError, Scenario, calibrate
from menumatch.cli.app import app

TOWN = {"city": "town", "town_zones": 30, "traffic": 1}
DAY = TOWN | {"online": 60, "requests": 150, "periods": 12, "period_minutes": 5, "fee": 50}
PAPER = TOWN | {"suppliers": 20, "requests": 20, "periods": 1, "fee": 20}
FEE = {"fee": (10, 50)}


def fares_of_all_served(fee, use=("fit", "fit", "test")):
    """Every request finds a driver, so the fares are the requests times the fee."""
    requests = pd.Series([4, 6, 10])
    return pd.DataFrame({"requests": requests, "fares": requests * fee, "use": use})


ALL_SERVED = TOWN | {"online": 30, "periods": 1, "pickup_cost": 0}


def no_run(done, total):
    pytest.fail("It ran.")


@pytest.fixture(scope="module")
def fee_found():
    return calibrate(ALL_SERVED, fares_of_all_served(17), FEE, replications=1)


def test_it_recovers_the_values_behind_days_that_it_never_simulates():
    scenario = DAY | {"requests": 400, "online": 200, "utility": {"constant": 0, "pay": 0.01}}
    truth = {"pickup_overhead_minutes": 3.0, "utility.constant": -0.5}
    rows = []
    for online in (180, 260):
        days = menumatch.compare(scenario, ["sr"], replications=2, seed=99, online=online, **truth)
        rows.append({"online": online, **days.runs[["pickup_minutes", "acceptance_rate"]].mean()})
    free = {"pickup_overhead_minutes": (0, 10), "utility.constant": (-2, 3)}
    result = calibrate(scenario, pd.DataFrame(rows), free, replications=1)
    assert result.values["pickup_overhead_minutes"] == pytest.approx(3, abs=0.7)
    assert result.values["utility.constant"] == pytest.approx(-0.5, abs=0.25)
    assert result.scenario.utility["constant"] == result.values["utility.constant"]
    assert (result.at_limit, result.undetermined) == ((), ())


def test_the_errors_are_those_worked_on_paper(fee_found):
    assert fee_found.values == {"fee": 17}
    assert fee_found.errors == {"fit": {"fares": 0}, "test": {"fares": 0}}
    # The constant is 5 requests' fares: against 4 and 6, and then against 10.
    assert fee_found.baseline_errors["fit"]["fares"] == pytest.approx(100 * (1 / 4 + 1 / 6) / 2)
    assert fee_found.baseline_errors["test"]["fares"] == pytest.approx(50)


def test_it_minimises_squared_relative_errors_and_skips_blanks():
    observed = pd.DataFrame({"requests": [1, 10, 5], "fares": [20, 400, None]})
    result = calibrate(ALL_SERVED, observed, FEE, replications=1)
    # (fee / 20 - 1)² + (fee / 40 - 1)² is least at 24.
    assert result.values["fee"] == pytest.approx(24, abs=0.02)
    assert result.errors["test"] == {}
    assert any("no target were left out: 1" in note for note in result.notes)


def test_held_out_rows_and_workers_change_no_value():
    fitted = pd.DataFrame({"suppliers": [15, 25], "assignments": [7, 12]})
    odd = pd.DataFrame({"suppliers": [20], "assignments": [1], "use": ["Test"]})
    free, told = {"acceptance": (0.1, 0.9)}, []
    alone = calibrate(PAPER, fitted, free, progress=lambda *work: told.append(work))
    beside = calibrate(PAPER, pd.concat([odd, fitted]), free, jobs=2)
    assert beside.values == alone.values
    assert beside.errors["fit"] == alone.errors["fit"]
    assert beside.errors["test"]["assignments"] > 100
    assert told[-1] == (alone.runs, alone.runs)
    assert all(done < total for done, total in told[:-1])


def test_a_whole_key_is_found_as_a_whole_number():
    observed = pd.DataFrame({"online_hours": [37 / 60]})
    scenario = ALL_SERVED | {"requests": 1, "period_minutes": 1}
    result = calibrate(scenario, observed, {"online": (10, 80)}, replications=1)
    assert json.dumps(result.values) == '{"online": 37}'


def test_it_warns_of_a_key_at_its_limit_and_of_one_that_the_data_leaves_open():
    free = FEE | {"boarding_minutes": (0, 5)}
    result = calibrate(ALL_SERVED, fares_of_all_served(52), free, replications=1)
    assert (result.values["fee"], result.at_limit) == (50, ("fee",))
    assert result.undetermined == ("boarding_minutes",)
    assert "`fee` ended at a limit" in result.notes[0]
    assert "can't tell the values of `boarding_minutes` apart" in result.notes[1]


def test_a_target_that_days_lack_is_warned_of():
    observed = pd.DataFrame({"online": [0, 5], "pickup_minutes": [4, 4], "use": ["test", "fit"]})
    result = calibrate(ALL_SERVED, observed, FEE, replications=1, requests=3)
    assert result.errors["test"]["pickup_minutes"] == 100
    assert any("days have no `pickup_minutes`" in note for note in result.notes)


def test_a_row_s_mean_is_over_the_days_that_have_the_target():
    keys = ALL_SERVED | {"requests": 1, "arrivals": "poisson", "fee": 17}
    fares = menumatch.compare(keys, ["sr"], replications=6).runs["revenue_per_assignment"]
    assert 0 < fares.count() < 6
    result = calibrate(keys, pd.DataFrame({"revenue_per_assignment": [17]}), FEE, replications=6)
    assert result.values == {"fee": 17}


def test_it_warns_of_offers_far_from_the_log_that_drivers_were_fitted_to():
    behaviour = {"utility": {"constant": 20}, "fitted": {"ride_minutes": [0, 0.1]}}
    result = calibrate(ALL_SERVED | behaviour, fares_of_all_served(17), FEE, replications=1)
    assert "The offers of 'sr' lie far outside the log" in result.notes[0]


@pytest.mark.parametrize(
    ("table", "free", "message"),
    [
        ("revenu\n5", FEE, "column 'revenu' is neither .* Did you mean 'revenue'"),
        ("date,revenue\nMonday,5", FEE, "column 'date' is neither .* call it `name`"),
        ("requests\n5", FEE, "has no target"),
        ("trips\n5", FEE, "doesn't produce `trips`. That needs a working day"),
        ("request_wait_minutes\n5", FEE, "needs 'period_minutes'"),
        ("online,gap\n5,5", FEE, "doesn't produce `gap`"),
        ("online,rider_surplus\n5,5", FEE, "doesn't produce `rider_surplus`"),
        ("revenue,use\n5,\n6,test", FEE | {"noise": (0, 1)}, "fewer targets than free keys: 1"),
        ("revenue,use\n5,hold", FEE, "line 2: `use` is 'hold'"),
        ("revenue\n5\n0", FEE, "line 3: `revenue` is '0'"),
        ("served_share\n74", FEE, "line 2: `served_share` is '74', and should be a share"),
        ("revenue\nmuch", FEE, "line 2: `revenue` is 'much'"),
        ("name,revenue\nMon,5\nTue,6\nTotal,11", FEE, "line 4: a row of totals"),
        ("revenue,Revenue\n5,6", FEE, "two columns"),
        ("revenue,fee\n5,6", FEE, "'fee' is free, and also a column"),
        ("revenue,periods,use\n5,1,\n5,-1,test", FEE, "line 3, .*'periods' is -1"),
        ("revenue,choice\n5,mine.py:Rule", FEE, "names the Python code"),
        ("revenue\n5", {}, "at least one free key"),
        ("revenue\n5", {"fe": (1, 2)}, "Did you mean 'fee'"),
        ("revenue\n5", {"city": (1, 2)}, "'city' is no number"),
        ("revenue\n5", {"fee": (2, 1)}, "low end should come first"),
        ("revenue\n5", {"requests": (1.5, 9)}, "expected whole numbers"),
        ("revenue\n5", {"acceptance": (0.5, 2)}, "acceptance=2"),
    ],
)
def test_bad_input_is_refused_before_any_run(table, free, message, tmp_path):
    (tmp_path / "seen.csv").write_text(table + "\n")
    with pytest.raises(InputError, match=message):
        calibrate(TOWN, tmp_path / "seen.csv", free, progress=no_run)


def test_a_spreadsheets_table_has_lists_weights_money_and_percentages(tmp_path):
    header = "Name;Online;Utility.Constant;Reoffer;Requests;Fares;Served share"
    text = f"{header}\nMon;[30, 30];50,5;TRUE;4;70,40 €;99,5 %\n"
    (tmp_path / "seen.csv").write_text(text, encoding="utf-8-sig")
    result = calibrate(ALL_SERVED, tmp_path / "seen.csv", FEE, replications=1)
    assert result.values == {"fee": 17.6}
    assert result.rows["name"].tolist() == ["Mon", "Mon"]
    assert result.rows["observed"].tolist() == pytest.approx([70.4, 0.995])


def test_the_plot_has_a_dot_for_each_row(fee_found):
    fitted, held_out, _ = fee_found.plot(Figure()).lines
    assert fitted.get_xydata().tolist() == [[68, 68], [102, 102]]
    assert held_out.get_xydata().tolist() == [[170, 170]]
    assert "beats the constant for fares" in " ".join(repr(fee_found).split())


def test_the_command_saves_a_scenario_that_runs_from_anywhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "out").mkdir()
    (tmp_path / "skim.csv").write_text("origin,destination,miles,minutes\na,b,2,6\nb,a,2,6\n")
    (tmp_path / "day.toml").write_text("online = 30\nperiods = 1\n")
    fares_of_all_served(17).to_csv("seen.csv", index=False)
    command = "calibrate day.toml --city skim.csv seen.csv --free fee=10:50 --jobs 1 --json"
    arguments = [*command.split(), "--set", "max_pickup=none", "--out", "out/found.toml"]
    printed = json.loads(CliRunner().invoke(app, arguments, catch_exceptions=False).stdout)
    assert printed["values"] == {"fee": 17}
    assert printed["errors"] == {"fit": {"fares": 0}, "test": {"fares": 0}}
    assert printed["baseline_errors"]["test"] == {"fares": pytest.approx(50)}
    assert 'id="chart-calibration"' in (tmp_path / "out/found.html").read_text(encoding="utf-8")
    assert "is not overwritten" in str(CliRunner().invoke(app, arguments).exception)
    monkeypatch.chdir("out")
    assert menumatch.run("found.toml", "sr", requests=3).indicators["fares"] == 51


def test_a_scenario_that_no_file_can_hold_is_refused_before_any_run(tmp_path):
    def rows(records):
        return len(records)

    scenario = Scenario(**PAPER, indicators=[rows])
    with pytest.raises(InputError, match="can't be saved"):
        calibrate(
            scenario, pd.DataFrame({"rows": [9]}), FEE, out=tmp_path / "x.toml", progress=no_run
        )
