"""Grubhub's instances: a tiny one that is worked out on paper, and real ones with the evaluator."""

import runpy
import shutil

import numpy as np
import pandas as pd
import pytest

import menumatch
from abm.studies.storage.folder import read_folder
from menumatch import InputError, Scenario
from scenarios.cities.loading import load_city
from viz.dashboard.launch import Launch
from viz.dashboard.state.form import Form
from viz.dashboard.views.controls import _key_control
from viz.report.what_if import what_if_study

TINY = {
    "restaurants": "restaurant x y\nr1 0 0\nr2 0 5000",
    "orders": "order x y placement_time restaurant ready_time\n"
    "o1 0 5450 60 r2 60\no2 1000 0 3 r1 20\no3 600 0 5 r1 20",
    "couriers": "courier x y on_time off_time\nc1 0 4000 50 170\nc2 -300 -400 0 25",
    "instance_parameters": "meters_per_minute pickup_service_minutes dropoff_service_minutes "
    "target_click-to-door maximum_click-to-door pay_per_order guaranteed_pay_per_hour\n"
    "100 4 4 40 90 10 15",
}


def write_instance(folder, table=None, old="", new=""):
    folder.mkdir(exist_ok=True)
    for name, text in TINY.items():
        edited = text.replace(old, new) if name == table else text
        (folder / f"{name}.txt").write_text(edited.replace(" ", "\t") + "\n")
    return folder


@pytest.fixture
def tiny(tmp_path):
    return write_instance(tmp_path / "tiny")


def lines(folder, name):
    return (folder / f"solution_info_{name}.txt").read_text().splitlines()[1:]


def test_a_day_on_paper_and_its_solution_files(tiny, tmp_path):
    out = tmp_path / "out"
    figures = menumatch.run(policy="fastest", city=tiny, out=out).indicators

    # c2 is 5 minutes from r1, so leaves at 13 for the pickup at 20. The doors are 6 and 4 further.
    # c1 is 10 minutes from r2, and the 450 metres to o1 take 5 whole minutes.
    assert lines(out, "assignments") == ["13 20 c2 o3 o2", "60 72 c1 o1"]
    assert lines(out, "orders") == ["o3 5 20 20 30 c2", "o2 3 20 20 38 c2", "o1 60 60 72 81 c1"]
    assert lines(out, "couriers") == [
        *("c2 13 0 r1", "c2 22 r1 o3", "c2 32 o3 o2"),
        *("c1 60 0 r2", "c1 74 r2 o1"),
    ]
    assert figures["door_minutes"] == pytest.approx((25 + 35 + 21) / 3)
    assert (figures["fares"], figures["supplier_pay"]) == (30, 20 + 2 * 15)
    assert read_folder(out).runs["trips"].tolist() == [3]


def test_the_guarantee_covers_the_booked_shift_and_not_a_trip_that_outlasts_it(tiny):
    figures = menumatch.run(policy="fastest", city=tiny, min_pay_per_hour=60).indicators
    assert figures["supplier_pay"] == pytest.approx(25 + 120)
    assert figures["online_hours"] == pytest.approx((40 + 120) / 60)


class AllToR1:
    def moves(self, view, rng):
        return [0 if view.minute == 0 else None] * len(view.suppliers)

    menus = menumatch.policy("sr").menus


def test_a_move_is_among_the_couriers_drives(tiny, tmp_path):
    menumatch.run(policy=AllToR1(), city=tiny, out=tmp_path / "out")
    assert lines(tmp_path / "out", "couriers")[:2] == ["c2 0 0 r1", "c2 5 r1 r1"]


def test_a_key_that_is_set_wins_and_a_copy_takes_another_city_s_keys(tiny, tmp_path):
    scenario = Scenario(city=tiny, period_minutes=4, fee=12, max_door_minutes=120)
    assert (scenario.period_minutes, scenario.fee, scenario.pay_base) == (4, 12, 10)
    assert scenario.request_patience_minutes == (120, 120)
    other = write_instance(tmp_path / "other", "instance_parameters", "90 10 15", "90 7 15")
    assert scenario.replace(city=other).pay_base == 7
    assert scenario.replace(city=other).shifts == str(other / "couriers.txt")
    assert not Scenario(city=tiny).replace(city="town").is_working_day


def test_an_edit_is_seen(tiny):
    assert Scenario(city=tiny).pay_base == 10
    write_instance(tiny, "instance_parameters", "90 10 15", "90 7.5 15")
    assert Scenario(city=tiny).pay_base == 7.5


@pytest.mark.parametrize("preset", ["ride-hailing", "working-day", "meal-delivery"])
def test_the_day_goes_over_a_preset_whose_couriers_stay(tiny, preset):
    for scenario in (
        Scenario(preset=preset, city=tiny),
        Scenario(preset=preset).replace(city=tiny),
    ):
        assert (scenario.period_minutes, scenario.pay_share, scenario.online) == (1, 0, None)
        assert scenario.utility["pay"] == Scenario(preset=preset).utility["pay"]
        records = menumatch.run(scenario, "sr").records
        assert records["ready_minute"].dropna().tolist() == [20, 20, 60]


def test_speed_replaces_the_instance_s(tiny):
    a_mile_a_minute = load_city(Scenario(city=tiny, speed=60))
    assert a_mile_a_minute.time[0, 1] == np.ceil(5000 / 1609.344)


def test_an_odd_speed_gets_advice_that_an_instance_can_follow(tmp_path):
    in_km = write_instance(tmp_path, "instance_parameters", "\n100", "\n0.32")
    warning = load_city(Scenario(city=in_km)).assumptions[0]
    assert warning.startswith("Warning")
    assert warning.endswith("the speed in metres a minute.")


@pytest.mark.parametrize(
    ("keys", "reason"), [({"online": 3}, "aren't the instance's own"), ({"days": 2}, "one day")]
)
def test_a_run_that_is_no_solution_says_so(tiny, tmp_path, keys, reason):
    result = menumatch.run(policy="sr", city=tiny, out=tmp_path / "out", **keys)
    assert reason in result.notes[-1]
    assert not list((tmp_path / "out").glob("solution*"))


def test_a_sweep_over_instances_gives_each_its_own_day_on_workers(tiny, tmp_path):
    write_instance(tmp_path / "other", "instance_parameters", "90 10 15", "90 10 60")
    study = 'replications = 1\npolicies = ["fastest"]\n[vary]\ncity = ["tiny", "other"]'
    (tmp_path / "study.toml").write_text(study)
    runs = menumatch.sweep(tmp_path / "study.toml", out=tmp_path / "out", jobs=2).runs
    assert runs["supplier_pay"].tolist() == pytest.approx([50, 145])


def test_the_what_ifs_of_a_comparison_start_from_the_day_that_ran(tiny, tmp_path):
    keys = {"city": tiny, "period_minutes": 10, "strict_shifts": False, "min_pay_per_hour": 0}
    out = tmp_path / "out"
    menumatch.compare(policies=["sr", "fastest"], replications=2, out=out, jobs=1, fee=12, **keys)
    again = Scenario(**what_if_study(read_folder(out))["scenario"])
    assert again.model_dump() == Scenario(fee=12, **keys).model_dump()
    assert menumatch.run(again, "sr").indicators["trips"] > 0


def test_the_dashboard_shows_the_day_s_values_and_takes_a_default_as_an_edit(tiny):
    form = Form.first(Launch(Scenario(city=tiny)))
    assert _key_control(form, "period_minutes")["value"] == "1"
    assert form.edited("period_minutes", "10").setup.scenario.period_minutes == 10


def test_a_fare_that_earns_nothing_is_noted(tiny):
    for keys, notes in ({}, 1), ({"fee": 12}, 0):
        result = menumatch.run(policy="sr", city=tiny, **keys)
        assert sum("Raise `fee`" in note for note in result.notes) == notes


def test_one_of_its_files_is_no_city(tiny):
    with pytest.raises(InputError, match="Give its folder"):
        menumatch.run(policy="sr", city=tiny / "orders.txt")


def test_an_archive_is_read_as_its_folder(tiny, tmp_path):
    archive = shutil.make_archive(str(tmp_path / "packed"), "zip", tiny)
    assert menumatch.run(policy="fastest", city=archive).indicators["door_minutes"] == 27


@pytest.mark.parametrize("table", TINY)
def test_a_missing_file_is_named(tiny, table):
    (tiny / f"{table}.txt").unlink()
    with pytest.raises(InputError, match=rf"{table}\.txt is missing"):
        menumatch.run(policy="sr", city=tiny)


@pytest.mark.parametrize(
    ("table", "old", "new", "fault"),
    [
        ("orders", "3 r1", "3 r9", "line 3: .*restaurants.txt.*'r9'"),
        ("orders", "5 r1 20", "5 r1 4", "line 4: `ready_time` is '4'"),
        ("orders", "o3", "o2", "line 4: the name 'o2' is taken, in line 3"),
        ("orders", "o2 1000", "o2 east", "line 3: `x` is 'east'"),
        ("orders", "ready_time", "done", "ready_time"),
        ("restaurants", "5000", "5000\nTotal 0 5000", "line 4: .* holds sums"),
        ("couriers", "0 25", "25 25", "line 3: `off_time`"),
        ("couriers", "c1", "r2", "line 2: the name 'r2' is taken"),
        ("instance_parameters", "\n100", "\n0", "line 2: `meters_per_minute` is '0'"),
    ],
)
def test_a_fault_is_told_with_its_file_and_line(tmp_path, table, old, new, fault):
    with pytest.raises(InputError, match=rf"{table}\.txt.*{fault}"):
        menumatch.run(policy="sr", city=write_instance(tmp_path, table, old, new))


@pytest.mark.parametrize(
    "keys", [{"requests": 9}, {"periods": 9}, {"demand_spread": 0.1}, {"replay_start": "08:00"}]
)
def test_a_key_that_the_files_settle_is_refused(tiny, keys):
    with pytest.raises(InputError, match=next(iter(keys))):
        menumatch.run(policy="sr", city=tiny, **keys)


@pytest.mark.filterwarnings("ignore")  # The evaluator's, on its use of pandas.
@pytest.mark.parametrize(("policy", "period_minutes"), [("fastest", 1), ("sr+bundle", 5)])
def test_the_evaluator_agrees_on_the_short_staffed_day(shared, tmp_path, policy, period_minutes):
    folder = shared / "data" / "mdrp"
    instance = folder / "1o50t100s1p100"
    run = menumatch.run(policy=policy, city=instance, out=tmp_path, period_minutes=period_minutes)
    evaluate = runpy.run_path(str(folder / "compute_performance_summary.py"))
    feasible, trips, pay, _, orders, _ = evaluate["compute_performance_summary"](
        instance, tmp_path, tmp_path
    )

    assert feasible
    ours = [run.indicators[name] for name in ("trips", "supplier_pay", "door_minutes")]
    assert ours == pytest.approx([trips, pay, orders["click-to-door"].mean()])
    assert run.indicators["bundled_share"] > 0
    assert policy != "fastest" or trips >= 0.93 * 269
    assert orders["click-to-door"].max() <= 90
    check_service_times(instance, tmp_path, orders)


def check_service_times(instance, solution, orders):
    """Two minutes before and after each pickup and drop-off, which the evaluator doesn't check."""
    tables = [pd.read_table(instance / f"{name}.txt", index_col=0) for name in list(TINY)[:3]]
    points = pd.concat(table[["x", "y"]] for table in tables)
    pickups = {}
    for line in lines(solution, "assignments"):
        assigned, pickup, courier, *_ = line.split()
        pickups[courier, int(assigned)] = int(pickup)
    free = tables[2]["on_time"].to_dict()
    for courier, departure, origin, destination in map(str.split, lines(solution, "couriers")):
        assert int(departure) >= free[courier]
        way = points.loc[destination] - points.loc[courier if origin == "0" else origin]
        arrival = int(departure) + np.ceil(np.hypot(*way) / 320)
        if destination in orders.index:
            served = orders.at[destination, "dropoff_time"]
            assert served == arrival + 2
        else:
            served = pickups[courier, int(departure)]
            assert served >= arrival + 2
        free[courier] = served + 2
