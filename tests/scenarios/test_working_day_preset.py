"""The preset `working-day`, changed as users change it, and a table of shifts in a study."""

import tomllib

import pytest

import menumatch
from abm.studies.design.plan import plan_of
from abm.studies.design.study_file import study_of
from menumatch import Scenario
from viz.report.what_if import WHAT_IF

SHORT = {"periods": 40, "requests": 40}


def test_shifts_take_the_place_of_the_preset_s_drivers(tmp_path):
    (shifts := tmp_path / "shifts.csv").write_text("start,end,place\n0,20,12\n5,20,40\n")
    day = menumatch.run("working-day", "sr", shifts=shifts, periods=40, requests=0)
    assert day.indicators["online_hours"] == pytest.approx((20 + 15) / 60)


def test_what_only_a_working_day_can_have_gives_way_without_one():
    scenario = Scenario(preset="working-day", online=None, request_patience=3)
    assert (scenario.boarding_minutes, scenario.rider_utility) == (0, None)
    assert (scenario.pickup_overhead_minutes, scenario.request_patience_minutes) == (1, None)


@pytest.mark.parametrize("keys", [SHORT, {"replay_start": "2016-03-10 07:00", "replay_minutes": 9}])
def test_it_runs_on_a_trip_log(shared, keys):
    log = shared / "data/trips/yellow_2016-03_lonlat.csv"
    assert menumatch.run("working-day", "sr", city=log, **keys).indicators["trips"] > 0


def test_a_study_knows_its_shifts_by_their_content_wherever_they_lie(tmp_path):
    def identity(folder, text):
        (tmp_path / folder).mkdir(exist_ok=True)
        (file := tmp_path / folder / "shifts.csv").write_text(f"start,end,place\n{text}")
        keys = {"preset": "working-day", "shifts": file}
        plan = plan_of(study_of({"replications": 2, "policies": ["sr"], "scenario": keys}))
        assert "shifts.csv" in plan.input_hashes
        return plan.settings[0].key

    assert identity("a", "0,60,12") == identity("b", "0,60,12") != identity("a", "0,61,12")


def test_its_what_ifs_try_the_fleet_and_reoffering(tmp_path, monkeypatch):
    monkeypatch.setattr("viz.report.writing.write_page", lambda folder, report: None)
    compared = menumatch.compare(
        "working-day", ["sr", "cr"], replications=2, out=tmp_path, online=[4, 8], **SHORT
    )
    study = study_of(tomllib.loads((tmp_path / WHAT_IF).read_text(encoding="utf-8")))
    cases = {setting.labels["case"]: setting.scenario for setting in plan_of(study).settings}
    assert cases["as run"].model_dump() == compared.scenario.model_dump()
    assert (cases["online doubled"].online, cases["reoffer on"].reoffers) == ((8, 16), True)
    assert cases["request_patience_minutes halved"].request_patience_minutes == (1, 3)
