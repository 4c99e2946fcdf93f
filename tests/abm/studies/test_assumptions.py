"""The values that are listed are the ones that the run used."""

import pandas as pd
import pytest

import menumatch
from abm.studies.design.assumptions import merged, values_of
from menumatch import Scenario
from scenarios.market.market import Market
from scenarios.presets import preset_keys, preset_text
from scenarios.settings.scenario import LATER_KEYS

SMALL = {"periods": 2, "suppliers": 12, "requests": 12}
UTILITY = {"utility": {"constant": -1, "pay": 0.5}, "utility_spread": {"constant": 1}}
MONEY = {"fare_per_mile": 2, "pay_share": 0.5, "currency": "USD", **UTILITY}
SEGMENTS = [{"name": "a", "share": 0.5, "noise": 2}, {"name": "b", "share": 0.5}]


def listed(**keys):
    return {value["key"]: value for value in values_of(Market(Scenario(**keys)))}


@pytest.mark.parametrize("keys", [{}, {"choice": "logit"}, MONEY, {**MONEY, "segments": SEGMENTS}])
def test_setting_every_listed_value_gives_the_same_day(keys):
    values = {key: value["value"] for key, value in listed(**SMALL, **keys).items()}
    del values["believed_*"], values["city"]
    assert {"fee", "noise"} <= set(values)
    first, again = (menumatch.run(given, "cr").records for given in ({**SMALL, **keys}, values))
    assert first.equals(again)


def test_beside_a_utility_the_paper_s_keys_give_way_to_its_weights():
    values = listed(**MONEY)
    assert not {"acceptance", "heterogeneity", "utility", "currency"} & set(values)
    told = {key: (value["value"], value["source"]) for key, value in values.items()}
    assert told["utility.pay"] == (0.5, "set")
    assert told["utility_spread.constant"] == (1, "set")
    assert (told["fee"], told["temperature"]) == ((0, "assumed"), (1, "assumed"))


def test_a_value_keeps_its_source_until_it_is_changed():
    values = listed(preset="ride-hailing")
    assert values["pay_share"]["source"] == values["utility.pickup_minutes"]["source"] == "cited"
    assert "New York" in values["pay_share"]["note"]
    assert values["utility.pay"]["source"] == "preset"
    assert values["city"]["note"] == "made up"
    assert listed(preset="ride-hailing", pay_share=0.5)["pay_share"]["source"] == "set"
    assert listed(**MONEY, sources={"utility": "Our survey"})["utility.pay"]["note"] == "Our survey"


@pytest.mark.parametrize("name", ["ride-hailing", "crowd-delivery", "working-day"])
def test_a_preset_s_made_up_values_are_told_from_the_user_s(name):
    made_up = preset_text(name).count("  # Made up")
    copied = {key: value for key, value in preset_keys(name).items() if key != "sources"}
    values = listed(preset=name, periods=7)
    sources = [value["source"] for value in values.values()]
    assert (sources.count("preset"), sources.count("set")) == (made_up - 1, 1)
    assert values["periods"]["source"] == "set"
    assert listed(**copied)["requests"]["source"] == "preset"
    assert listed(requests=copied["requests"])["requests"]["source"] == "set"


def test_a_default_is_listed_once_it_has_an_effect():
    assert not {"experience_weight", "segments_known", "speed"} & set(listed())
    assert listed(days=2)["experience_weight"]["source"] == "assumed"
    assert listed(segments=SEGMENTS)["segments_known"]["value"] is False


@pytest.mark.parametrize(
    ("minutes", "speed"), [(None, (20, "assumed")), ([4, 8, 12], (15, "data")), ([4, 5, 6], None)]
)
def test_one_speed_for_every_trip_is_listed(minutes, speed):
    log = pd.DataFrame({"origin": [*"abc"], "destination": [*"bca"], "miles": [1, 2, 3]})
    found = listed(city=log if minutes is None else log.assign(minutes=minutes)).get("speed")
    assert (found and (found["value"], found["source"])) == speed


def test_only_the_weight_that_differs_is_varied():
    one, other = ([*listed(**MONEY, **{"utility.pay": pay}).values()] for pay in (0.25, 1))
    varied = [value for value in merged(one, other) if value["source"] == "varied"]
    assert [(value["key"], value["value"]) for value in varied] == [("utility.pay", [0.25, 1])]


def test_a_value_that_follows_a_varied_key_keeps_its_rule():
    def noise_of(*settings):
        together = merged(*([*listed(**keys).values()] for keys in settings))
        return next(value for value in together if value["key"] == "noise")

    noise = noise_of({"traffic": 1}, {"traffic": 5})
    assert (noise["source"], noise["note"]) == ("varied", listed()["noise"]["note"])
    assert noise_of({"traffic": 1}, {"noise": 1})["note"] == "" != noise["note"]


def test_a_working_day_lists_only_what_is_in_force():
    values = listed(online=5, request_patience_minutes=4)
    out_of_force = {"suppliers", "supplier_patience", "request_patience", "acceptance", "noise"}
    assert not {*out_of_force, "heterogeneity", "choice"} & set(values)
    assert (values["reoffer"]["value"], values["period_minutes"]["value"]) == (False, 10)
    assert values["utility"]["note"] == "drivers take the first offer"
    assert not set(LATER_KEYS) & set(listed())


def test_a_preset_s_values_stay_its_own_on_a_working_day():
    values = listed(preset="ride-hailing", online=100, **{"rider_utility.constant": 1})
    told = {key: value["source"] for key, value in values.items()}
    assert (told["requests"], told["choice"]) == ("preset", "assumed")
    assert told["online"] == told["rider_utility.constant"] == "set"


class Never:
    def choose(self, utilities, threshold, rng):
        return None


@pytest.mark.parametrize(
    ("keys", "unknown"),
    [
        ({"supplier_class": "mine.py:Homebody"}, "supplier_class"),
        ({"request_class": "mine.py:Hasty"}, "request_class"),
        ({"choice": Never}, "choice"),
        ({"segments": [{"name": "a", "share": 1, "choice": Never}]}, "choice"),
    ],
)
def test_beliefs_are_not_called_correct_beside_code_that_the_platform_does_not_know(keys, unknown):
    assert listed(choice="satisficing")["believed_*"]["value"] == "correct"
    beliefs = listed(**keys)["believed_*"]
    assert beliefs["value"] != "correct"
    assert beliefs["note"] == f"the platform doesn't know your {unknown}"


def test_a_preset_is_not_mistaken_for_the_one_that_the_platform_believes():
    assert listed(preset="crowd-delivery", beliefs="ride-hailing")["fee"]["source"] == "preset"
