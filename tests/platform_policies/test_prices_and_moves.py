"""`surge`, `rebalance` and the demand that they plan for, on paper and by brute force."""

import itertools
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import menumatch
from abm import MarketModel
from platform_policies import PolicyError
from platform_policies.areas import group_zones
from platform_policies.moves.rebalance import Rebalance
from tests.abm.stage import ONE_WAY, STREET, finish, on_shift, rows

RUSH_HOUR = Path(__file__).parents[2] / "examples" / "what_ifs" / "rush_hour" / "day.toml"


def starting_at(city, **trips_from):
    """The city with trips that start in the zones `z0`, `z1` and so on, and end in zone 0."""
    demand = np.zeros_like(city.demand)
    for zone, trips in trips_from.items():
        demand[int(zone[1:]), 0] = trips
    return replace(city, demand=demand)


def first_view(city, **keys):
    return MarketModel("sr", _city=city, online=1, period_minutes=1, **keys).begin_period()


def test_expected_requests_follow_the_profile_and_the_origins():
    keys = {"periods": 20, "requests": 400, "request_profile": [1, 3]}  # 10 a minute, and then 30.
    view = first_view(starting_at(STREET, z2=1, z7=3), **keys)

    assert view.expected_requests(4) == pytest.approx([0, 0, 10, 0, 0, 0, 0, 30, 0, 0, 0])
    assert view.expected_requests(11.5).sum() == pytest.approx(9 * 10 + 2.5 * 30)
    assert view.expected_requests(1000).sum() == pytest.approx(390)


def test_areas_gather_the_trips_around_their_middles():
    trips = np.array([1, 1, 1, 0, 0, 0, 0, 0, 1, 1, 5.0])
    of_zone, centres = group_zones(STREET.time, trips, 2)
    assert (of_zone.tolist(), centres.tolist()) == ([0] * 6 + [1] * 5, [1, 10])


@pytest.mark.parametrize("count", [1, 3, 14, 99])
def test_no_area_is_empty_even_where_zones_have_no_trips_or_no_path(count):
    of_zone, centres = first_view(starting_at(ONE_WAY, z3=1)).areas(count)
    assert of_zone[centres].tolist() == [*range(min(count, 14))]


def test_no_areas_are_refused():
    with pytest.raises(PolicyError, match="whole number from 1"):
        first_view(STREET).areas(0)


def test_surge_follows_fading_requests_over_idle_drivers_nearby():
    # Nobody is offered anything, so a driver stays in zone 0, two minutes from zone 2.
    spec = "broadcast:radius=0.1+surge:radius=2,memory=1,threshold=1,slope=0.5,cap=3"
    requests = (
        [(2, 0, 0)] * 6 + [(9, 0, 0)] * 6 + [(2, 0, 1), (4, 0, 1), (6, 0, 1), (9, 0, 1), (9, 0, 2)]
    )
    result = finish(on_shift(spec, [(0, 0, 60)], requests, periods=3))

    multipliers = [multiplier for (multiplier,) in rows(result, "quote", "multiplier")]
    # Zone 2 has six requests over 1 + 1 drivers. The ratio is 6 in zones 4 and 9, and 0 in zone 6.
    assert multipliers[:-1] == [1] * 12 + [2, 3, 1, 3]
    assert multipliers[-1] == pytest.approx(1 + 0.5 * (6 / np.e + 1 - 1))


def test_surge_forgets_the_day_before():
    keys = {"periods": 5, "requests": 200, "online": 2, "days": 2}
    quotes = rows(menumatch.run("working-day", "sr+surge", **keys), "quote", "period", "multiplier")
    assert {multiplier for period, multiplier in quotes if period == 1} == {1}
    assert max(multiplier for _, multiplier in quotes) == 2


def test_sr_goes_by_the_pickup_when_prices_set_flat_fares_apart():
    class DearInZone5:
        menus = menumatch.policy("sr").menus

        def prices(self, view, rng):
            return np.where(np.arange(11) == 5, 3, 1)

    result = finish(on_shift(DearInZone5, [(0, 0, 60)], [(5, 6, 0), (1, 6, 0)], periods=1))
    assert rows(result, "offer", "request") == [(1,)]


def moves_of(shifts, expected, **options):
    """Where drivers go first, with so many requests expected in some zones in 15 minutes."""

    class Expecting(Rebalance):
        def menus(self, view, rng):
            return []

    view = on_shift(Expecting, shifts, []).begin_period()
    vars(view)["expected_requests"] = lambda minutes: np.bincount(
        list(expected), list(expected.values()), minlength=11
    )
    return Rebalance(**options).moves(view, None).tolist()


def test_spare_drivers_fill_the_gaps_by_the_shortest_ways():
    shifts = [(zone, 0, 60) for zone in (0, 0, 4, 10, 10)]
    # The closest to zone 3 is in zone 4, but is needed more in zone 6. One is needed at 10.
    assert moves_of(shifts, {3: 1, 6: 1, 10: 2}) == [3, 0, 6, 10, 10]
    assert moves_of(shifts, {3: 1, 6: 1, 10: 2}, longest=2.5) == [0, 0, 3, 10, 10]


def test_a_thin_demand_still_draws_a_driver():
    assert moves_of([(0, 0, 60)], {7: 0.3, 8: 0.3, 9: 0.3}) == [8]


def test_a_driver_who_is_about_to_stop_neither_moves_nor_fills_a_gap():
    assert moves_of([(5, 0, 10), (4, 0, 10), (0, 0, 60)], {5: 1}) == [5, 4, 5]


@pytest.mark.parametrize("seed", range(5))
def test_the_flow_is_the_best_that_brute_force_finds(seed):
    rng = np.random.default_rng(seed)
    origins, gaps = rng.integers(0, 11, 4), rng.integers(0, 11, 3)
    demand = np.bincount(gaps, minlength=11)
    moved = moves_of([(zone, 0, 60) for zone in origins], dict(enumerate(demand)), longest=6)

    def cost(zones):
        unmet = (demand - np.bincount(zones, minlength=11)).clip(min=0).sum()
        return STREET.time[origins, zones].sum() + 6 * unmet

    assert cost(np.array(moved)) == min(
        cost(np.array(zones)) for zones in itertools.product(*([zone, *gaps] for zone in origins))
    )


def test_a_driver_on_the_way_counts_so_that_no_second_one_is_sent():
    city, keys = starting_at(STREET, z10=1), {"periods": 40, "period_minutes": 1, "requests": 3}
    shifts = on_shift("sr", [(0, 0, 60)] * 5, []).market.shifts
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("scenarios.market.market.shifts_for", lambda *given: shifts)
        model = MarketModel("sr+rebalance", _city=city, online=5, utility={"constant": -99}, **keys)
    assert rows(finish(model), "activity", "origin", "destination") == [("0", "10")]


def test_nobody_is_sent_where_no_path_leads():
    keys = {"online": 30, "periods": 40, "period_minutes": 2, "requests": 60}
    result = finish(MarketModel("sr+rebalance:areas=3,longest=100", _city=ONE_WAY, **keys))
    assert result.indicators["moving_share"] > 0


def test_rebalancing_gains_trips_in_the_rush_hour():
    runs = menumatch.compare(
        RUSH_HOUR, ["sr", "sr+rebalance"], replications=2, period_minutes=2, periods=90
    ).runs
    means = runs.groupby("policy")[["trips", "total_wait_minutes"]].mean()
    trips, wait = means.loc["sr+rebalance"] / means.loc["sr"]
    assert trips > 1.02
    assert wait < 0.9
