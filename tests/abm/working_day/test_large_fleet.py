"""`sr` matches a large fleet zone by zone, and must find as good a matching as pair by pair."""

from unittest.mock import patch

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from abm import MarketModel
from menumatch import InputError
from platform_policies import sr
from tests.abm.working_day.mixes import TOWN

MONEY = {"fare_per_mile": 2, "pay_share": 0.5, "pickup_cost": 0}


def best_by_pairs(view):
    """The most pairs that can be matched, and their least total pickup."""
    pickup = np.where(view.rewards() >= 0, view.table("pickup_miles"), 1e6)
    matched = pickup[linear_sum_assignment(pickup)]
    return (matched < 1e6).sum(), matched[matched < 1e6].sum()


@pytest.mark.parametrize(
    "keys",
    [MONEY, MONEY | {"max_pickup": 1.5}, MONEY | {"pickup_cost": 1}, {"fee": 3}],
    ids=["all pairs", "near pairs", "pairs that pay", "the paper's rewards"],
)
def test_groups_give_the_best_matching(keys):
    day = {"online": 150, "requests": 320, "periods": 12, "period_minutes": 1, "no_response": 0.2}
    model = MarketModel("sr", 1, _city=TOWN, _each_period=False, **day, **keys)
    with (
        patch.object(sr, "_FEW_PAIRS", 0),
        patch.object(sr, "_menus_by_group", wraps=sr._menus_by_group) as by_group,
    ):
        while model.running:
            view = model.begin_period()
            model.finish_period(model.policy_menus())
            offers = model.offers
            assert len(set(offers.request)) == len(set(offers.supplier)) == len(offers)
            if view.pricing.closer_earns_more:
                rewards = view.rewards().clip(min=0)
                best = rewards[linear_sum_assignment(rewards, maximize=True)].sum()
                assert offers.reward.sum() == pytest.approx(best)
            else:
                found = len(offers), offers.pickup_miles.sum()
                assert found == pytest.approx(best_by_pairs(view))
    assert sum(len(call.args[0].declined) > 0 for call in by_group.call_args_list) >= 3


def test_a_fleet_may_be_too_large_for_a_table_of_all_pairs():
    size = {"requests": 1300, "periods": 1, "_city": TOWN, **MONEY}
    model = MarketModel("sr", online=20_000, **size)
    model.begin_period()
    assert sum(map(len, model.policy_menus())) == 1300
    with pytest.raises(InputError, match="at most 25,000,000"):
        MarketModel("sr", suppliers=20_000, **size)
