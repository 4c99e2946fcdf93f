"""The distributions of a day's draws."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from scenarios.cities.city import City, Replay, TimedTrips
from scenarios.market.day import draw_day
from scenarios.market.draws import branch, gumbel, normal, uniform
from scenarios.market.market import Market
from scenarios.market.paper_utility import draw_rank
from scenarios.settings.scenario import Scenario
from tests.abm.stage import fits, true_utilities

MANY = 20_000
MILES = np.array([[0.0, 4, 9], [5, 0, 2], [7, 3, 0]])
MINUTES = np.array([[0.0, 10, 30], [12, 0, 6], [21, 8, 0]])
DEMAND = np.array([[0.0, 5, 1], [2, 0, 0], [3, 8, 1]])
TOWN = City("town", "test", ("a", "b", "c"), MILES, MINUTES, DEMAND)


def day_of(seed=0, city=TOWN, **keys):
    return draw_day(Market(Scenario(**{"suppliers": MANY, "requests": MANY, **keys}), city), seed)


def follows(values, law):
    return stats.kstest(values, law.cdf).pvalue > 0.001


def utilities(day, suppliers, requests):
    pairs = np.meshgrid(suppliers, requests, indexing="ij")
    return true_utilities(Market(Scenario(), TOWN), day, pairs[0].ravel(), pairs[1].ravel(), 1)[
        0
    ].reshape(pairs[0].shape)


@pytest.fixture(scope="module")
def keys():
    return [branch(12345, number) for number in range(5 * MANY)]


@pytest.mark.parametrize(
    ("draw", "law"), [(uniform, stats.uniform), (normal, stats.norm), (gumbel, stats.gumbel_r)]
)
def test_keyed_numbers_follow_their_law(keys, draw, law):
    assert follows(list(map(draw, keys)), law)


def test_the_normal_has_its_tails_and_is_independent_of_the_uniform(keys):
    drawn, edges = np.array(list(map(normal, keys))), [-np.inf, -3.2, -2.7, 2.7, 3.2, np.inf]
    assert fits(np.histogram(drawn, edges)[0], np.diff(stats.norm.cdf(edges)))
    assert stats.pearsonr(drawn, list(map(uniform, keys))).pvalue > 0.001


def test_the_rank_is_a_rounded_normal_from_1_to_100(keys):
    ranks = np.array([draw_rank(0.6, 0.5, key) for key in keys[:MANY]])
    edges = [-np.inf, *np.arange(1.5, 100), np.inf]
    assert fits(np.bincount(ranks)[1:], np.diff(stats.norm(60, 30).cdf(edges)))


@pytest.mark.parametrize("side", ["suppliers", "requests"])
def test_trips_follow_demand_and_periods_and_patience_are_uniform(side):
    drawn = getattr(day_of(), side)
    trips = np.bincount(3 * drawn.origin + drawn.destination).reshape(3, 3)

    assert len(drawn) == MANY == trips[DEMAND > 0].sum()
    assert fits(trips[DEMAND > 0], DEMAND[DEMAND > 0])
    assert set(drawn.period) == set(range(1, 10))
    assert set(drawn.patience) == {3, 4, 5}
    assert fits(np.bincount(3 * (drawn.period - 1) + drawn.patience - 3), np.ones(27))


def test_arrivals_follow_their_profiles():
    day = day_of(periods=3, supplier_profile=[1, 3], request_profile=[2, 0, 1])
    suppliers, requests = (np.bincount(side.period)[1:] for side in (day.suppliers, day.requests))

    assert fits(suppliers, [1, 2, 3])  # The middle period straddles both halves of the day.
    assert requests[1] == 0
    assert fits(requests[::2], [2, 1])


def test_poisson_counts_are_poisson_in_each_period_and_independent():
    keys = {"periods": 2, "suppliers": 4, "requests": 4, "supplier_profile": [1, 3]}
    market = Market(Scenario(arrivals="poisson", **keys), TOWN)
    days = [draw_day(market, seed) for seed in range(1500)]
    counts = np.array(
        [[len(s.arriving_in(p)) for s in (d.suppliers, d.requests) for p in (1, 2)] for d in days]
    )

    for drawn, rate in zip(counts.T, (1, 3, 2, 2), strict=True):
        law = stats.poisson(rate)
        assert fits(np.bincount(drawn.clip(max=4)), [*law.pmf(range(4)), law.sf(3)])
    assert np.corrcoef(counts.T) == pytest.approx(np.eye(4), abs=0.08)


@pytest.mark.parametrize("own_delta", [False, True])
def test_utility_weighs_distance_against_time_from_the_drop_off(own_delta):
    day = day_of(noise=0, delta_per_supplier=own_delta)
    suppliers = np.flatnonzero(day.suppliers.destination == 0)
    table = utilities(day, suppliers, np.flatnonzero(day.requests.destination == 2)[:2])

    assert follows(table[:, 0], stats.uniform(30 - 21, 21 - 7))
    assert np.corrcoef(table.T)[0, 1] == pytest.approx(float(own_delta), abs=0.05)


@pytest.mark.parametrize(("noise", "deviation"), [(4, 4), (None, 9.6 / 3)])
def test_noise_is_normal_and_defaults_to_a_third_of_the_60th_percentile(noise, deviation):
    day = day_of(noise=noise)
    at_home = [
        np.flatnonzero(side.destination == 1)[:100] for side in (day.suppliers, day.requests)
    ]
    assert follows(utilities(day, *at_home).ravel(), stats.norm(30, deviation))


@pytest.mark.parametrize("own_delta", [False, True])
@pytest.mark.parametrize("acceptance", [0.3, 0.6])
def test_the_share_accepted_is_that_of_the_kth_best_among_100(acceptance, own_delta):
    keys = {"acceptance": acceptance, "heterogeneity": 0, "delta_per_supplier": own_delta}
    day, rank = day_of(city=None, suppliers=300, **keys), round(100 * acceptance)
    table = utilities(day, np.arange(300), np.arange(MANY))

    shares = (table >= day.preferences.threshold[:, None]).mean(axis=1)
    assert follows(shares, stats.beta(rank, 101 - rank))


def test_segments_have_their_own_patience_and_share_of_full_time_drivers():
    behaviour = {"supplier_patience": [7, 8], "full_time_share": 0.25}
    day = day_of(segments=[{"name": "a", "share": 0.2, **behaviour}, {"name": "b", "share": 0.8}])
    first = day.segment == 0

    assert fits(np.bincount(day.segment), [0.2, 0.8])
    assert set(day.suppliers.patience[first]) == {7, 8}
    assert set(day.suppliers.patience[~first]) == {3, 4, 5}
    assert fits(np.bincount(day.full_time[first]), [0.75, 0.25])
    assert not day.full_time[~first].any()


@pytest.mark.parametrize("tenths", [1, 2, 7, 100])
def test_a_replayed_trip_on_a_period_s_edge_arrives_in_the_period_that_opens(tenths):
    zones, minutes = np.zeros(22, np.int64), np.append(np.arange(21.0), 21 - 1e-12)
    city = replace(TOWN, replay=Replay(21, TimedTrips(zones, zones + 1, minutes)))
    market = Market(Scenario(replay_start="2024-03-14", period_minutes=tenths / 10), city)

    assert market.periods == -(-210 // tenths)
    expected = [10 * minute // tenths + 1 for minute in range(21)] + [market.periods]
    assert draw_day(market, 0).requests.period.tolist() == expected


def test_a_day_too_short_for_full_time_drivers_to_come_back_is_told():
    """The town's mean trip takes (5 × 10 + 30 + 2 × 12 + 3 × 21 + 8 × 8) / 20 = 11.55 minutes."""

    def notes(**keys):
        return Market(Scenario(**keys), TOWN).notes

    (note,) = notes(periods=2, full_time_share=0.5)
    assert "about 12 minutes without its pickup, and the day has 20," in note
    assert notes(periods=3, full_time_share=0.5) == notes(periods=2) == ()
