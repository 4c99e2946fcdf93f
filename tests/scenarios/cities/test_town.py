"""The keys that shape the built-in town."""

import numpy as np
import pytest

from abm.studies.design.identity import city_digest
from menumatch import InputError, Scenario
from scenarios.cities.loading import load_city

SMALL = {"city": "town", "town_zones": 60, "traffic": 1}


def town(**keys):
    return load_city(Scenario(**SMALL | keys))


def mean_ride(city):
    miles, minutes = (np.average(skim, weights=city.demand) for skim in (city.distance, city.time))
    return miles, 60 * miles / minutes


def test_the_usual_town_is_the_released_one():
    city = load_city(Scenario(city="town", traffic=1))
    assert (len(city.zone_ids), city.links) == (489, 1856)
    assert mean_ride(city) == pytest.approx((4.4574003389, 22.2527049371), rel=1e-9)


@pytest.mark.parametrize("zones", [9, 60, 201])
def test_it_has_the_zones_and_about_the_width_that_are_set(zones):
    city = town(town_zones=zones, town_miles=30)
    assert len(city.zone_ids) == zones
    assert np.isfinite(city.distance).all()
    assert 2 * np.hypot(*city.coordinates.T).max() == pytest.approx(30, rel=0.2)


def test_a_wider_town_is_the_same_one_stretched():
    assert town(town_miles=24).distance == pytest.approx(2 * town().distance)


def test_the_speed_and_the_mean_ride_are_as_set_and_leave_each_other_alone():
    assert mean_ride(town(town_speed=13, town_ride_miles=3.5)) == pytest.approx((3.5, 13), rel=1e-4)
    assert town(town_speed=13).demand == pytest.approx(town().demand)
    assert any(
        "where `traffic` is 1" in note for note in town(town_speed=13, traffic=3).assumptions
    )


def test_only_a_balanced_town_gets_back_the_trips_that_leave_each_zone():
    balanced, usual = town(town_balanced=True).demand, town().demand
    assert balanced.sum(axis=0) == pytest.approx(balanced.sum(axis=1), rel=1e-4)
    assert (usual.sum(axis=0) / usual.sum(axis=1)).max() > 1.5


def test_each_key_makes_another_city_for_a_sweep():
    changes = [{}, {"town_miles": 9}, {"town_zones": 61}, {"town_speed": 9}, {"town_ride_miles": 3}]
    digests = {city_digest(Scenario(**SMALL | keys), town(**keys)) for keys in changes}
    assert len(digests) == len(changes)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"town_ride_miles": 9}, "is at most 5.* raise 'town_miles'"),
        ({"town_ride_miles": 0.2}, "is at least 1.* raise 'town_zones'"),
        ({"city": "built-in"}, "'town_zones' shapes the built-in town"),
    ],
)
def test_what_the_town_cannot_be_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        town(**keys)
