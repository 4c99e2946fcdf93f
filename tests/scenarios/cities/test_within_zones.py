"""Trips within a zone are said to have no length only where they have none."""

import pytest

from scenarios.cities.loading import load_city
from scenarios.market.market import Market
from scenarios.settings.scenario import Scenario
from tests.scenarios.cities.samples import BY_ZONE, rides, saved, told, warned


@pytest.mark.parametrize(("inside", "is_warning"), [(2, False), (8, True)])
def test_the_note_follows_intrazonal_though_the_city_is_cached(tmp_path, inside, is_warning):
    trips = rides()[BY_ZONE]
    rows = trips.index[::3][:inside]
    trips.loc[rows, "destination"] = trips.loc[rows, "origin"]
    path = saved(trips, tmp_path / "trips.csv")
    for intrazonal in (False, True, False):
        scenario = Scenario(city=path, intrazonal=intrazonal)
        city = load_city(scenario)
        assert told(city, f"have no length here: {inside}.") != intrazonal
        assert warned(city, "have no length") == (is_warning and not intrazonal)
        assert any("no length" in note for note in Market(scenario).notes) != intrazonal
