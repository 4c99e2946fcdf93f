"""What holds of any working day, and of its draws."""

from itertools import pairwise

import numpy as np
import pytest
from scipy import stats

from abm import MarketModel, Request
from abm.runs import result_of
from menumatch import Scenario, run
from scenarios.market.day import draw_day
from scenarios.market.market import Market
from tests.abm.stage import STREET, events, finish, rows
from tests.abm.working_day.mixes import mix

SHARES = "idle_share", "pickup_share", "occupied_share", "moving_share"
SMALL = {"scenario": "working-day", "online": 12, "requests": 80, "periods": 60}


class Restless:
    """Offers the oldest request that it may, and sends a few idle drivers anywhere."""

    def menus(self, view, rng):
        return [np.flatnonzero(rewards >= 0)[:1] for rewards in view.rewards()]

    def moves(self, view, rng):
        here = view.suppliers.origin
        anywhere = rng.integers(len(view.minutes), size=len(here))
        return np.where(rng.random(len(here)) < 0.1, anywhere, here)


@pytest.mark.parametrize("seed", [*range(100, 106), "with moves"])
def test_every_driver_s_minutes_add_up_and_nobody_is_in_two_places(seed):
    if seed == "with moves":
        model = MarketModel(Restless(), **SMALL | {"online": [6, 12, 4], "period_minutes": 2})
    else:
        model = mix(seed).model
    result, counted = finish(model), model.market.counted
    shifts = events(result, "arrival", "supplier", "day", "driver", "origin").merge(
        events(result, "departure", "supplier", "start_minute", "end_minute"), validate="1:1"
    )
    columns = "supplier", "activity", "start_minute", "end_minute", "origin", "destination"
    activities = rows(result, "activity", *columns)
    minutes = dict.fromkeys(["idle", "pickup", "occupied", "moving"], 0)
    for shift in shifts.itertuples():
        free, zone = shift.start_minute, shift.origin
        for stay, activity, start, end, origin, destination in activities:
            if stay == shift.supplier:
                assert free - 1e-9 <= start <= end <= shift.end_minute
                assert origin == zone
                minutes["idle"] += counted.overlap(free, start)
                minutes[activity] += counted.overlap(start, end)
                free, zone = end, destination
        minutes["idle"] += counted.overlap(free, shift.end_minute)

    for _, of_driver in shifts.groupby(["day", "driver"]):
        for first, second in pairwise(of_driver.itertuples()):
            assert first.end_minute <= second.start_minute
    online = 60 * result.indicators["online_hours"] * model.market.scenario.days
    reported = [online * result.indicators[share] for share in SHARES]
    assert reported == pytest.approx(list(minutes.values()))
    assert minutes["occupied"] > 0
    assert (minutes["moving"] > 0) == (seed == "with moves")


def test_figures_in_mid_run_are_of_the_time_so_far_and_reading_them_changes_nothing():
    keys = SMALL | {"periods": 20, "period_minutes": 4, "warm_up_minutes": 6, "days": 2}
    keys |= {"experience_weight": 0, "min_pay_per_hour": 40}
    model = MarketModel("sr", **keys)
    while model.running:
        model.step()
        so_far = result_of(model)
        minutes = (model.day_number - 1) * (80 - 6) + max(4 * model.period - 6, 0)
        hours = so_far.indicators["online_hours"]
        assert hours == pytest.approx(12 * minutes / 60 / model.day_number)
        assert so_far.hours["online_hours"].sum() == pytest.approx(hours)
        assert not minutes or sum(so_far.indicators[share] for share in SHARES) == pytest.approx(1)

    unread = run(policy="sr", **keys).indicators
    for name, value in so_far.indicators.items():
        assert name.endswith("_seconds") or value == pytest.approx(unread[name]), name


def test_the_preset_s_trips_hardly_depend_on_the_length_of_a_period():
    usual = run("working-day", "sr").indicators["trips"]
    doubled = run("working-day", "sr", period_minutes=1, periods=300).indicators["trips"]
    assert doubled == pytest.approx(usual, rel=0.03)


def days(count, **keys):
    market = Market(Scenario(online=1, **keys), STREET)
    return [draw_day(market, seed=0, number=number) for number in range(count)]


def test_demand_spread_is_the_deviation_of_a_lognormal_factor_with_mean_1():
    # So wide a spread tells it from the deviation of the factor's logarithm, which is 0.70.
    factors = [len(day.requests) / 200 for day in days(1500, requests=200, demand_spread=0.8)]
    assert np.mean(factors) == pytest.approx(1, abs=0.05)
    assert np.std(factors) == pytest.approx(0.8, abs=0.08)
    assert np.std(np.log(factors)) == pytest.approx(np.log(1 + 0.8**2) ** 0.5, abs=0.03)


def test_patience_in_minutes_is_uniform_and_rounded_up_to_periods():
    keys = {"requests": 4000, "request_patience_minutes": (2, 6)}
    fine, coarse = (days(1, period_minutes=minutes, **keys)[0].requests for minutes in (0.5, 1.5))

    assert np.bincount(coarse.patience) / 4000 == pytest.approx(
        [0, 0, 1 / 4, 3 / 8, 3 / 8], abs=0.02
    )
    assert (coarse.patience == np.ceil(fine.patience / 3)).all()


def test_riders_errors_are_logistic_and_new_each_day():
    first, second = (day.working.rider_error for day in days(2, requests=4000))
    assert stats.kstest(first, "logistic").pvalue > 0.001
    assert abs(np.corrcoef(first, second)[0, 1]) < 0.05


def test_a_rider_has_the_same_error_under_every_policy():
    def errors(policy):
        seen = {}

        class Telling(Request):
            def books(self, quote):
                seen[self.id] = self.trip_utility(0) - (1.2 - 1.8 * (quote.multiplier - 1))
                return super().books(quote)

        run(policy=policy, request_class=Telling, **SMALL | {"periods": 20})
        return seen

    under_sr = errors("sr")
    assert len(set(under_sr.values())) == 80
    assert errors("msa:samples=2") == under_sr
    assert errors("cr+flat:multiplier=1.5") == pytest.approx(under_sr)
