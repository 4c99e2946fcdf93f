import gc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from platform_policies.erm.plan_options import PlanOptions
from platform_policies.erm.shortlist import shortlist
from tests.abm.stage import ONE_WAY, on_shift
from tests.platform_policies.markets import ask, best_revenue, random_view

CITIES = st.sampled_from([ONE_WAY, None])
SEEDS = st.integers(0, 1000)


@given(SEEDS, st.integers(1, 40), st.integers(1, 40), st.integers(1, 5), CITIES, st.booleans())
def test_cr_offers_the_closest_eligible_requests(seed, suppliers, requests, menu, city, capped):
    view = random_view(seed, suppliers, requests, city, max_pickup=8 if capped else None)
    for rewards, offered in zip(view.rewards(), ask(f"cr:menu={menu}", view), strict=True):
        assert len(set(offered)) == len(offered)
        assert rewards[offered].tolist() == sorted(rewards[rewards >= 0], reverse=True)[:menu]


@given(SEEDS, st.integers(1, 5), st.integers(1, 5))
def test_sr_offers_the_best_matching(seed, suppliers, requests):
    view = random_view(seed, suppliers, requests)
    reward, menus = view.rewards(), ask("sr", view)
    best = best_revenue(reward, [np.flatnonzero(row >= 0) for row in reward])
    assert sum(reward[s, r] for s, menu in enumerate(menus) for r in menu) == pytest.approx(best)


def test_sr_s_menus_for_a_large_fleet_are_lists_that_a_wrapper_may_add_to(monkeypatch):
    monkeypatch.setattr("platform_policies.sr._FEW_PAIRS", 0)
    menus = ask("sr", on_shift("sr", [(0, 0, 60)] * 4, [(1, 2, 0)]).begin_period())
    menus[1].append(0)
    assert menus == [[0], [0], [], []]
    assert gc.isenabled()


@given(SEEDS, st.integers(1, 60), st.integers(1, 60), CITIES)
def test_a_shortlist_holds_everyone_s_nearest_by_pickup(seed, suppliers, requests, city):
    view = random_view(seed, suppliers, requests, city)
    pairs, reward = shortlist(view, PlanOptions(3), 3, np.random.default_rng(0))[0], view.rewards()
    listed = np.full(reward.shape, -np.inf)
    listed[pairs.supplier, pairs.request] = view.rewards_of(pairs)
    assert np.count_nonzero(listed >= 0) == len(pairs.request)
    assert (np.sort(listed, axis=1)[:, -3:] == np.sort(reward, axis=1)[:, -3:]).all()
    assert (np.sort(listed, axis=0)[-3:] == np.sort(reward, axis=0)[-3:]).all()
