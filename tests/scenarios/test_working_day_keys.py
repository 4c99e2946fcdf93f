"""The working day's keys: what they take, what they rule out, and what gives way to them."""

import pickle

import numpy as np
import pandas as pd
import pytest

from scenarios.errors import InputError
from scenarios.presets import preset_keys
from scenarios.settings.carried_file import CarriedFile
from scenarios.settings.files import parse_assignments, read_scenario
from scenarios.settings.first_keys import FIRST_KEYS
from scenarios.settings.scenario import DECLARATIONS, LATER_KEYS, Scenario

PAY = {"pay": 0.3}
REPLAY = {"replay_start": "2016-03-10 07:00"}


def refusal(**keys):
    with pytest.raises(InputError) as error:
        Scenario(**keys)
    return str(error.value)


def one_segment(**keys):
    return {"segments": [{"name": "a", "share": 1, **keys}]}


def test_every_key_is_declared_with_a_label():
    assert [*DECLARATIONS] == [*Scenario.model_fields]
    assert all(declared.label for declared in DECLARATIONS.values())
    assert DECLARATIONS.keys() >= FIRST_KEYS


def test_the_ends_of_each_plausible_range_are_allowed():
    for key, declared in DECLARATIONS.items():
        beside = {"utility": PAY} if key in ("bonus_limit", "utility_spread") else {}
        beside |= {"online": 5} if key in LATER_KEYS else {}
        ranges = {f"{key}.{name}": ends for name, ends in declared.weights.items()}
        for name, ends in (ranges | {key: declared.plausible}).items():
            for end in (ends.least, ends.most) if ends else ():
                assert Scenario(**beside | {name: end}).is_set(key)


def test_values_may_come_from_numpy_and_from_the_command_line():
    typed = [
        "online=[3, 5]",
        "request_patience_minutes=2.5",
        "rider_utility.fare=-1",
        "shifts=none",
    ]
    scenario = Scenario(**parse_assignments(typed))
    assert (scenario.online, scenario.request_patience_minutes) == ((3, 5), (2.5, 2.5))
    assert scenario.replace(**{"rider_utility.constant": 2}).rider_utility == {
        "constant": 2,
        "fare": -1,
    }
    assert Scenario(online=np.array([3.0, 5.0])).online == (3, 5)
    assert Scenario(online=np.int64(4)).online == 4
    assert hash(scenario) == hash(Scenario(**scenario.given()))


@pytest.mark.parametrize(
    ("keys", "is_working_day", "reoffers"),
    [
        ({}, False, True),
        ({"reoffer": False}, False, False),
        ({"online": 0}, True, False),
        ({"shifts": "a.csv"}, True, False),
        ({"online": 3, "reoffer": True}, True, True),
    ],
)
def test_what_makes_a_working_day(keys, is_working_day, reoffers):
    scenario = Scenario(**keys)
    assert (scenario.is_working_day, scenario.reoffers) == (is_working_day, reoffers)
    assert scenario.has_period_length == is_working_day


OUT_OF_RANGE = {
    "online": [-1, 2.5, "many", [], [3, -1], [[3]], True, 10**400, float("nan"), {"a": 1}],
    "shifts": ["", 3, ["a.csv", "b.csv"]],
    "pickup_overhead_minutes": [-1, float("inf")],
    "boarding_minutes": [-1, True],
    "dropoff_minutes": [-1],
    "warm_up_minutes": [-1],
    "request_patience_minutes": [0, -1, [6, 2], [1, 2, 3], "2-6", float("nan")],
    "preparation_minutes": [-1, [6, 2], "soon"],
    "follow_chance": [-0.1, 1.1],
    "strict_shifts": [2, "sometimes"],
    "max_door_minutes": [-1, float("nan")],
    "town_miles": [0, -1, "wide"],
    "town_zones": [0, 2.5, 10**9],
    "town_speed": [0, -1],
    "town_ride_miles": [0, -1],
    "town_balanced": [2, "sometimes"],
    "reoffer": [2, "sometimes"],
    "min_pay_per_hour": [-1],
    "demand_spread": [-0.1, 7],
    "reservation_wage": [0, -5],
    "rider_utility": [{}, 3, {"pay": 1}, {"wait_minutes": 0.1}, {"surge": "x"}, "constant"],
}


@pytest.mark.parametrize("key", LATER_KEYS)
def test_a_value_out_of_range_is_refused_by_its_key(key):
    for value in OUT_OF_RANGE[key]:
        assert refusal(**{"online": 3, "days": 2, key: value}).startswith(f"The key '{key}' ")


@pytest.mark.parametrize("day", [{"online": 3}, {"shifts": "a.csv"}], ids=["online", "shifts"])
@pytest.mark.parametrize(
    ("keys", "name"),
    [
        ({"suppliers": 90}, "'suppliers'"),
        ({"supplier_profile": [1, 2]}, "'supplier_profile'"),
        ({"supplier_patience": 2}, "'supplier_patience'"),
        ({"supplier_log": "a.csv"}, "'supplier_log'"),
        ({"full_time_share": 1}, "'full_time_share'"),
        ({"acceptance": 0.3}, "'acceptance'"),
        ({"heterogeneity": 0.2}, "'heterogeneity'"),
        ({"delta_per_supplier": True}, "'delta_per_supplier'"),
        ({"believed_acceptance": 0.3}, "'believed_acceptance'"),
        ({"believed_heterogeneity": 0.3}, "'believed_heterogeneity'"),
        ({"utility": {"onward_miles": -1}}, "'utility.onward_miles'"),
        ({"utility": PAY, "utility_spread.detour_miles": 1}, "'utility_spread.detour_miles'"),
        ({"believed_utility.detour_minutes": -1}, "'believed_utility.detour_minutes'"),
        (one_segment(supplier_patience=2), "'supplier_patience' in segment 'a'"),
        (one_segment(acceptance=0.5), "'acceptance' in segment 'a'"),
        (one_segment(utility={"detour_miles": -1}), "'utility.detour_miles' in segment 'a'"),
        ({"noise": 2}, "'noise' needs a 'utility'"),
        (one_segment(choice="logit"), "'logit' in segment 'a' needs a 'utility'"),
    ],
)
def test_what_has_no_place_on_a_shift_is_refused_by_name(day, keys, name):
    message = refusal(**day, **keys)
    assert name in message
    assert f"'{next(iter(day))}'" in message


@pytest.mark.parametrize(
    ("keys", "names"),
    [
        ({"online": 3, "shifts": "a.csv"}, "'online' 'shifts'"),
        ({"boarding_minutes": 1}, "'boarding_minutes' 'online'"),
        ({"dropoff_minutes": 1}, "'dropoff_minutes' 'online'"),
        ({"preparation_minutes": 5}, "'preparation_minutes' 'online'"),
        ({"follow_chance": 0.5}, "'follow_chance' 'online'"),
        ({"warm_up_minutes": 1}, "'warm_up_minutes' 'online'"),
        ({"min_pay_per_hour": 1}, "'min_pay_per_hour' 'online'"),
        ({"reservation_wage": 1, "days": 2}, "'reservation_wage' 'online'"),
        ({"rider_utility.constant": 1}, "'rider_utility' 'online'"),
        ({"online": 3, "reservation_wage": 20}, "'reservation_wage' 'days'"),
        ({"online": 3, "warm_up_minutes": 90}, "'warm_up_minutes' 'periods' 90"),
        ({"online": 3, "warm_up_minutes": 60, **REPLAY}, "'warm_up_minutes' 'replay_minutes'"),
        ({"demand_spread": 0.1, **REPLAY}, "'demand_spread' 'replay_start'"),
        (
            {"request_patience": [3, 5], "request_patience_minutes": 4},
            "'request_patience' 'request_patience_minutes'",
        ),
    ],
)
def test_contradictions_are_refused_by_name(keys, names):
    message = refusal(**keys)
    assert [name for name in names.split() if name not in message] == []


@pytest.mark.parametrize(
    "keys",
    [
        {"pickup_overhead_minutes": 1, "request_patience_minutes": [2, 6], "demand_spread": 0.1},
        {"online": [2, 0], "warm_up_minutes": 89, "reservation_wage": 20, "days": 2},
        {"shifts": "a.csv", "utility": {"pay": 1, "detour_miles": 0}, "noise": 1},
    ],
)
def test_a_scenario_survives_being_written_out(keys):
    scenario = Scenario(**keys)
    assert Scenario(**scenario.given()) == scenario
    assert Scenario(**scenario.model_dump()).model_dump() == scenario.model_dump()
    assert set(scenario.stored_keys()) == FIRST_KEYS | keys.keys()


def test_a_dump_that_lacks_the_later_keys_still_opens():
    scenario = Scenario(preset="ride-hailing")
    assert Scenario(**scenario.model_dump(include=FIRST_KEYS)).utility == scenario.utility


@pytest.mark.parametrize(
    "lay_over",
    [
        lambda preset, keys: Scenario(preset=preset, **keys),
        lambda preset, keys: read_scenario(preset, overrides=keys),
        lambda preset, keys: (
            pickle.loads(pickle.dumps(Scenario(preset=preset)))
            .replace(periods=12, **{"utility.pay": 0.4})
            .replace(**keys)
        ),
    ],
    ids=["keywords", "set", "replace"],
)
def test_what_only_a_preset_supplied_gives_way(lay_over):
    scenario = lay_over("crowd-delivery", {"online": 100, "request_patience_minutes": 5})
    dropped = preset_keys("crowd-delivery").keys() - scenario.given().keys()
    assert dropped == {"suppliers", "supplier_patience", "request_patience"}
    assert scenario.utility == {"constant": -1, "pay": 0.4}
    assert scenario.utility_spread == {"constant": 1}
    assert not {"acceptance", "suppliers"} & Scenario(preset="paper", online=3).sources.keys()


@pytest.mark.parametrize("name", ["suppliers", "utility.detour_minutes"])
def test_what_the_user_set_beside_a_preset_does_not_give_way(name):
    assert f"'{name}'" in refusal(preset="crowd-delivery", online=3, **{name: 1})
    with pytest.raises(InputError, match=name):
        Scenario(preset="crowd-delivery", **{name: 1}).replace(online=3)


def test_shifts_are_found_beside_their_scenario_file(tmp_path):
    (tmp_path / "2024").touch()
    (tmp_path / "s.toml").write_text('shifts = "2024"')
    assert read_scenario(tmp_path / "s.toml").shifts == str(tmp_path / "2024")
    assert parse_assignments(["shifts=2024"]) == {"shifts": "2024"}


def test_a_data_frame_of_shifts_is_known_by_its_content():
    table = pd.DataFrame({"start": [0], "end": [60], "place": ["a"]})
    first, same, other = (Scenario(shifts=t) for t in (table, table.copy(), table.assign(end=61)))
    assert first == same != other
    assert pd.read_parquet(first.shifts).equals(table)


def test_a_carried_file_can_be_read_where_the_file_is_changed_or_missing(tmp_path):
    (file := tmp_path / "shifts.csv").write_text("as read")
    scenario = Scenario(shifts=CarriedFile.read(str(file), "shifts")).replace(periods=3)
    sent = pickle.loads(pickle.dumps(scenario)).shifts
    assert (sent, sent.name, sent.local_path()) == (str(file), "shifts.csv", file)
    file.write_text("edited since")
    assert sent.local_path().read_text() == "as read"
    file.unlink()
    assert CarriedFile.read(sent, "shifts").local_path().read_text() == "as read"
    with pytest.raises(InputError, match=r"`shifts` file .* doesn't exist"):
        CarriedFile.read(str(file), "shifts")
