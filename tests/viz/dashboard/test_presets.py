"""The presets, against what the command line makes of their names."""

import pytest

from scenarios.presets import PRESETS
from scenarios.settings.files import read_scenario
from scenarios.settings.scenario import Scenario
from viz.dashboard.state.exports import scenario_text
from viz.dashboard.views.start import start_view


def values(scenario):
    return scenario.model_dump(exclude={"sources"})


@pytest.mark.parametrize("first", PRESETS)
def test_each_preset_is_itself_whichever_came_before(session, first, tmp_path):
    tab = session(preset=first)
    assert [card["name"] for card in start_view(tab)["presets"] if card["chosen"]] == [first]
    for name in PRESETS:
        tab.act(["edit", "suppliers", "7"])
        tab.act(["preset", name])
        (tmp_path / "scenario.toml").write_text(scenario_text(tab.form.setup.scenario), "utf-8")
        assert values(read_scenario(tmp_path / "scenario.toml")) == values(Scenario(preset=name))


def test_the_first_preset_gets_its_own_town_back_after_another_city(session):
    tab = session(preset="meal-delivery", city="built-in")
    tab.act(["edit", "city", "town"])
    assert values(tab.form.setup.scenario) == values(Scenario(preset="meal-delivery"))


def test_an_edited_value_loses_its_source(session):
    tab = session()
    tab.act(["preset", "ride-hailing"])
    for edit in ("pay_share", "0.5"), ("utility.constant", "0"), ("fare_per_minute", ""):
        tab.act(["edit", *edit])
    assert set(tab.form.setup.scenario.sources) == {"fare_per_mile", "utility.pickup_minutes"}


def test_a_preset_is_played_on_the_users_city_and_their_own_settings_come_back(session, shared):
    log = str(shared / "data/trips/yellow_2016-03_lonlat.csv")
    tab = session(city=log, replay_start="2016-03-10 07:07", replay_minutes=4, suppliers=9)
    started = tab.form.setup.scenario
    tab.act(["preset", "ride-hailing"])
    scenario = tab.form.setup.scenario
    assert (tab.error, scenario.city, scenario.pay_share, tab.watch.steps) == ("", log, 0.75, 2)
    tab.act(["preset", ""])
    assert tab.form.setup.scenario == started
