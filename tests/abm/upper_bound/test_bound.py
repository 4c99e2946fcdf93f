import itertools
from unittest.mock import patch

import mip
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from abm import MarketModel
from tests.abm.stage import ONE_WAY, STREET, finish, true_utilities


def tables(model):
    """Rewards, utilities, thresholds, and who is present in which period."""
    day, market, miles = model.day, model.market, model.market.city.distance
    suppliers, requests = day.suppliers, day.requests
    shape = len(suppliers), len(requests)
    reward = market.fee - miles[np.ix_(suppliers.origin, requests.origin)]
    reward[np.isinf(miles[np.ix_(requests.destination, suppliers.destination)].T)] = -np.inf
    utility = true_utilities(market, day, *np.indices(shape).reshape(2, -1), 1)[0].reshape(shape)
    periods = np.arange(1, market.periods + 1)[:, None]
    present = [
        (s.period <= periods) & (periods < s.period + s.patience) for s in (suppliers, requests)
    ]
    return reward, utility, day.preferences.threshold, present


def multi_period_optimum(reward, utility, threshold, present, menu, overlap):
    """The paper's program: offers x, picks w and assignments y in every period."""
    program = mip.Model(sense=mip.MAXIMIZE)
    program.verbose = 0
    x, w, y = {}, {}, {}
    for t, s, r in itertools.product(*map(range, (len(present[0]), *reward.shape))):
        if present[0][t, s] and present[1][t, r] and reward[s, r] >= 0:
            x[t, s, r], w[t, s, r], y[t, s, r] = (program.add_var(var_type="B") for _ in range(3))
    for t, s, r in x:
        menu_of = [key for key in x if key[:2] == (t, s)]
        acceptable = utility[s, r] >= threshold[s]
        program += y[t, s, r] <= w[t, s, r]
        program += w[t, s, r] <= int(acceptable) * x[t, s, r]
        program += mip.xsum(x[key] for key in menu_of) <= menu
        program += mip.xsum(w[key] for key in menu_of) <= 1
        program += mip.xsum(x[key] for key in x if key[::2] == (t, r)) <= overlap
        program += mip.xsum(y[key] for key in x if key[1] == s) <= 1
        program += mip.xsum(y[key] for key in x if key[2] == r) <= 1
        if acceptable:
            better = [key for key in menu_of if utility[s, key[2]] >= utility[s, r]]
            program += x[t, s, r] <= mip.xsum(w[key] for key in better)
    if not x:
        return 0.0
    program.objective = mip.xsum(reward[key[1:]] * y[key] for key in y)
    assert program.optimize() == mip.OptimizationStatus.OPTIMAL
    return program.objective_value


@settings(max_examples=30)
@given(
    *[st.integers(1, 8)] * 2, st.sampled_from([0.2, 0.6, 1]), st.integers(1, 3), st.integers(0, 99)
)
def test_the_bound_equals_the_multi_period_program(suppliers, requests, acceptance, cap, seed):
    keys = {"suppliers": suppliers, "requests": requests, "acceptance": acceptance, "periods": 4}
    patience = {"supplier_patience": [1, 3], "request_patience": [1, 2]}
    model = MarketModel("sr", seed, _city=ONE_WAY, **keys, **patience)
    optimum = multi_period_optimum(*tables(model), cap, cap)
    assert finish(model).indicators["upper_bound"] == pytest.approx(optimum)


@pytest.mark.parametrize(
    "keys",
    [
        {"suppliers": 500, "requests": 500, "periods": 1},
        {"suppliers": 700, "requests": 250, "periods": 3, "acceptance": 0.9},
        {"suppliers": 400, "requests": 900, "periods": 40, "acceptance": 0.05},
        {"suppliers": 300, "requests": 300, "periods": 2, "_city": ONE_WAY},
    ],
)
def test_the_sparse_bound_equals_the_matching_on_all_pairs(keys):
    model = MarketModel("cr", 1, **keys)
    reward, utility, threshold, present = tables(model)
    feasible = (present[0].T @ present[1]) & (utility >= threshold[:, None]) & (reward >= 0)
    weights = np.where(feasible, reward, 0)
    best = weights[linear_sum_assignment(weights, maximize=True)].sum()
    assert model.upper_bound() == pytest.approx(best, rel=1e-12)


def bound_with(model, few_pairs):
    """The bound by the search of large days if `few_pairs` is 0, and else from all pairs."""
    with patch("abm.upper_bound._FEW_PAIRS", few_pairs):
        return model.upper_bound()


FARES = {"fee": 3, "fare_per_mile": 1.2, "fare_per_minute": 0.3, "pickup_cost": 0.2}
FARES |= {"pay_base": 1, "pay_share": 0.3}
WEIGHTS = {"constant": -1, "pay": 0.5, "pickup_minutes": -0.1, "ride_minutes": -0.1}


def optimum_with_bonuses(model, limit):
    """An integer program in which each offer's bonus is a variable, as is whether it is taken."""
    day, city = model.day, model.market.city
    suppliers, requests, truth = day.suppliers, day.requests, day.preferences
    program = mip.Model(sense=mip.MAXIMIZE)
    program.verbose, program.max_mip_gap = 0, 0
    taken, earned = {}, []
    for s, r, t in itertools.product(range(len(suppliers)), range(len(requests)), range(1, 4)):
        pickup, ride = (
            (suppliers.origin[s], requests.origin[r]),
            (requests.origin[r], requests.destination[r]),
        )
        present = all(
            0 <= t - side.period[k] < side.patience[k]
            for side, k in ((suppliers, s), (requests, r))
        )
        onward = city.distance[requests.destination[r], suppliers.destination[s]]
        if not present or np.isinf(city.distance[pickup] + onward):
            continue
        fare = 3 + 1.2 * city.distance[ride] + 0.3 * city.time[ride]
        pay = 1 + 0.3 * fare + 0.2 * city.distance[pickup]
        utility = -1 + 0.5 * pay - 0.1 * city.time[pickup] - 0.1 * city.time[ride]
        lasting, perceived = true_utilities(model.market, day, [s], [r], t)
        utility += (perceived - lasting)[0] - truth.threshold[s]
        match, bonus = program.add_var(var_type="B"), program.add_var()
        program += bonus <= limit * match
        program += utility * match + 0.5 * bonus >= 0
        taken[s, r, t] = match
        earned.append((fare - pay) * match - bonus)
    if not taken:
        return 0.0
    for side in (0, 1):
        for agent in {key[side] for key in taken}:
            program += mip.xsum(taken[key] for key in taken if key[side] == agent) <= 1
    program.objective = mip.xsum(earned)
    assert program.optimize() == mip.OptimizationStatus.OPTIMAL
    return program.objective_value


@pytest.mark.parametrize("choice", ["logit", "rational"])
def test_with_money_and_bonuses_the_bound_equals_an_integer_program(choice):
    keys = {"suppliers": 9, "requests": 8, "periods": 3, "choice": choice, "utility": WEIGHTS}
    keys |= {"supplier_patience": [1, 3], "request_patience": [1, 2], **FARES}
    totals = []
    for limit in (0, 2, 30):
        models = [
            MarketModel("sr", seed, _city=ONE_WAY, bonus_limit=limit, **keys) for seed in range(4)
        ]
        optima = [optimum_with_bonuses(model, limit) for model in models]
        for few_pairs in (0, np.inf):
            assert [bound_with(model, few_pairs) for model in models] == pytest.approx(optima)
        totals.append(sum(optima))
    assert 0 < totals[0] < totals[1] < totals[2]


class Steps:
    """A utility that no table could state."""

    def utilities(self, offers, tastes):
        return np.floor(offers.pay / 4) - (offers.pickup_miles > 3) * 9 - 2 + tastes[:, 0]


SPREAD = {"constant": 1.5, "pay": 0.2, "pickup_minutes": 0.05}
DETOURS = {"pay": 0.4, "detour_minutes": -0.1, "detour_miles": -0.05, "onward_miles": 0.1}
SEGMENTS = [
    {"name": "keen", "share": 0.3, "utility": DETOURS, "choice": "rational"},
    {"name": "picky", "share": 0.7, "utility": {"constant": -4, "ride_miles": 0.1}},
]
MARKETS = {
    "paper": {},
    "paper, logit": {"choice": "logit", "acceptance": 0.05, "max_pickup": 6},
    "paper, redrawn": {"redraw_preferences": True, "delta_per_supplier": True},
    "paper, all equal": {"pickup_cost": 0, "acceptance": 0.05},
    "table": {**FARES, "utility": WEIGHTS, "utility_spread": SPREAD, "pickup_cost": 0},
    "bonuses": {**FARES, "utility": WEIGHTS, "utility_spread": SPREAD, "bonus_limit": 6},
    "detours": {**FARES, "utility": DETOURS, "noise": 1, "bonus_limit": 3, "intrazonal": True},
    "slow starts": {**FARES, "utility": WEIGHTS | {"constant": -6, "pickup_minutes": 0.2}}
    | {"pickup_overhead_minutes": 9},
    "segments": {**FARES, "segments": SEGMENTS},
    "on the threshold": {"fee": 8, "utility": {"constant": 0.3, "pickup_miles": -0.1}}
    | {"choice": "rational"},
    "own utility": {**FARES, "utility": Steps},
}


@pytest.mark.parametrize("market", MARKETS)
@settings(max_examples=12)
@given(
    sizes=st.tuples(*[st.sampled_from([1, 7, 60, 250])] * 2),
    periods=st.sampled_from([1, 4, 30]),
    patience=st.tuples(*[st.sampled_from([[1, 1], [1, 4], [2, 25]])] * 2),
    city=st.sampled_from([ONE_WAY, STREET]),
    seed=st.integers(0, 999),
)
def test_ruling_pairs_out_loses_nothing(market, sizes, periods, patience, city, seed):
    names = "suppliers", "requests", "supplier_patience", "request_patience"
    keys = dict(zip(names, sizes + patience, strict=True)) | MARKETS[market]
    model = MarketModel("cr", seed, _city=city, periods=periods, **keys)
    assert bound_with(model, 0) == pytest.approx(bound_with(model, np.inf), rel=1e-12)


def test_the_bound_is_the_same_on_any_number_of_threads(monkeypatch):
    model, bounds = MarketModel("cr", scenario="ride-hailing", suppliers=6000, requests=6000), []
    for threads in ("1", "3"):
        monkeypatch.setenv("MENUMATCH_THREADS", threads)
        bounds.append(model.upper_bound())
    assert bounds[0] == bounds[1] > 0


def test_in_a_single_period_the_oracle_with_menus_of_one_meets_the_bound():
    result = finish(MarketModel("psp:menu=1", 3, periods=1)).indicators
    assert result["revenue"] == pytest.approx(result["upper_bound"])
