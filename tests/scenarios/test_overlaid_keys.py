"""Keys that are laid over a preset, a file or a scenario change what they say, and no more."""

import pickle

import pytest

from abm import MarketModel
from menumatch import InputError, Scenario, run
from scenarios.presets import preset_keys
from scenarios.settings.files import read_scenario

PRESET = {"preset": "ride-hailing"}
WEIGHTS = preset_keys("ride-hailing")["utility"]


class Flat:
    def utilities(self, offers, tastes):
        return offers.pay * 0


def saved(folder, text):
    (folder / "mine.toml").write_text('preset = "ride-hailing"\n' + text)
    return folder / "mine.toml"


def test_an_unquoted_entry_beside_a_preset_is_refused(tmp_path):
    with pytest.raises(InputError, match=r'drop its \'pay\'.* in quotes: "utility.constant"'):
        read_scenario(saved(tmp_path, "utility.constant = -2"))
    quoted = read_scenario(saved(tmp_path, '"utility.constant" = -2'))
    assert quoted.utility == WEIGHTS | {"constant": -2}


def test_the_mesa_model_takes_a_file_and_keys_beside_it(tmp_path):
    file = saved(tmp_path, "pay_share = 0.5\nperiods = 3")
    scenario = MarketModel("sr", scenario=file, periods=2).market.scenario
    assert (scenario.pay_share, scenario.periods, scenario.utility) == (0.5, 2, WEIGHTS)


def test_a_whole_table_replaces_a_file_s_entries(tmp_path):
    file = saved(tmp_path, '"utility.constant" = -2')
    assert read_scenario(file, [], {"utility": {"pay": 1}}).utility == {"pay": 1}


def test_a_believed_entry_goes_on_following_the_true_table():
    first = Scenario(**PRESET, **{"believed_utility.pay": 0.6})
    copied = pickle.loads(pickle.dumps(first.replace(traffic=2)))
    changed = copied.replace(**{"utility.constant": -3})
    assert changed.believed_utility == WEIGHTS | {"constant": -3, "pay": 0.6}
    whole = first.replace(believed_utility=WEIGHTS).replace(**{"utility.constant": -3})
    assert whole.believed_utility == WEIGHTS


def test_a_believed_entry_is_refused_where_segments_have_their_own_tables():
    segments = [{"name": "a", "share": 0.5, "utility": {"pay": 1}}, {"name": "b", "share": 0.5}]
    believing = Scenario(**PRESET, **{"believed_utility.pay": 0.3})
    with pytest.raises(InputError, match=r"'believed_utility.pay' can't say which.*'segments'"):
        believing.replace(segments=segments)


def test_a_utility_class_takes_the_preset_s_spreads_away():
    assert Scenario(**PRESET, utility=Flat).utility_spread is None
    with pytest.raises(InputError, match="'utility_spread' needs"):
        Scenario(**PRESET, utility=Flat, utility_spread={"constant": 1})


def test_a_preset_can_be_the_beliefs():
    assert Scenario(preset="crowd-delivery", beliefs="ride-hailing").believed_utility == WEIGHTS


def test_a_replayed_log_takes_the_place_of_a_preset_s_arrivals(shared):
    log = shared / "data/trips/yellow_2016-03_lonlat.csv"
    keys = {"city": log, "replay_start": "2016-03-10 07:00", "policy": "sr", "bound": False}
    of_preset, plain = run("ride-hailing", **keys), run(**keys, period_minutes=2, suppliers=150)
    arrivals = "event == 'arrival' and request.notna()"
    counts = [len(day.records.query(arrivals, engine="python")) for day in (of_preset, plain)]
    assert counts[0] == counts[1] != 150
