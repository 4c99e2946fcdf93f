"""`erm` in markets with money, against the closed form and against enumeration."""

import itertools

import numpy as np
import pytest
from scipy import stats
from scipy.special import expit, lambertw

import menumatch
from tests.abm.stage import STREET
from tests.platform_policies.markets import ask, random_view, subsets

LOGIT = {"constant": -1.0, "pay": 0.5, "pickup_miles": -0.4, "ride_miles": -0.6}
MONEY = {"fee": 6, "fare_per_mile": 2, "pay_share": 0.2, "pickup_cost": 0.1, "utility": LOGIT}
LIMIT = 9


@pytest.mark.parametrize("bonuses", ["per-offer", "per-request"])
@pytest.mark.parametrize(
    ("reward", "constant", "weight", "limit", "match_value"),
    [
        (10, -2, 0.5, 30, 0),
        (20, 0, 0.3, 30, 0),
        (50, -10, 1, 60, 0),
        (2000, -4, 0.005, 3000, 0),  # In cents
        (10, 3, 0.5, 30, 0),  # None is needed
        (20, -4, 0.5, 3, 0),  # The limit binds
        (10, -2, 0.5, 30, 8),
        (10, -6, 0.5, 30, 100),  # The reward binds
    ],
)
def test_a_lone_offer_gets_the_bonus_of_the_closed_form(
    bonuses, reward, constant, weight, limit, match_value
):
    keys = {"fee": reward, "pickup_cost": 0, "utility": {"constant": constant, "pay": weight}}
    view = random_view(0, 1, 1, STREET, periods=1, bonus_limit=limit, **keys)
    worth = reward + match_value
    best = worth - (1 + lambertw(np.exp(constant + weight * worth - 1)).real) / weight
    best = np.clip(best, 0, min(limit, reward))
    for seed in range(3):
        (menu,) = ask(f"erm:bonuses={bonuses},match_value={match_value}", view, seed)
        assert menu == {0: pytest.approx(best, abs=0.25 / weight)}
        earned, most = (
            expit(constant + weight * paid) * (worth - paid) for paid in (menu[0], best)
        )
        assert earned > 0.995 * most


class TwoSuppliers:
    """Expected revenue on the street under `MONEY`, by the logit's formula alone."""

    def __init__(self, view):
        pickup = abs(view.suppliers.origin[:, None] - view.requests.origin)
        ride = abs(view.requests.origin - view.requests.destination)
        pay = 0.2 * (6 + 2 * ride) + 0.1 * pickup
        self.reward = 6 + 2 * ride - pay
        self.utility = -1 + 0.5 * pay - 0.4 * pickup - 0.6 * ride

    def revenues(self, *choices):
        """For each menu of the first supplier and each of the second."""
        sides = []
        for row, menus in enumerate(choices):
            bonus = np.array([[menu.get(r, np.nan) for r in range(3)] for menu in menus])
            odds = np.nan_to_num(np.exp(self.utility[row] + 0.5 * bonus))
            picked = odds / (1 + odds.sum(axis=1, keepdims=True))
            sides.append((picked, np.nan_to_num(self.reward[row] - bonus)))
        (first, reward), (second, other) = [table[:, None] for table in sides[0]], sides[1]
        both = first * second * np.minimum(reward, other)
        return (first * reward + second * other - both).sum(axis=2)

    def all_menus(self, row, levels):
        """Those of up to two requests, where `levels` holds each request's possible bonuses."""
        return [
            dict(zip(shown, bonuses, strict=True))
            for shown in subsets(range(3), 2)
            for bonuses in itertools.product(*(levels[request] for request in shown))
            if (np.array(bonuses) <= self.reward[row, list(shown)]).all()
        ]

    def best(self, levels):
        return self.revenues(self.all_menus(0, levels), self.all_menus(1, levels)).max()


@pytest.mark.parametrize("bonuses", ["none", "per-request", "per-offer"])
def test_on_tiny_markets_menus_and_bonuses_are_near_the_best_of_all(bonuses):
    shares = []
    for seed in range(8):
        view = random_view(seed, 2, 3, STREET, periods=1, bonus_limit=LIMIT, **MONEY)
        truth, menus = TwoSuppliers(view), ask(f"erm:menu=2,bonuses={bonuses}", view)
        if bonuses == "none":
            best, menus = truth.best([[0]] * 3), [dict.fromkeys(menu, 0) for menu in menus]
        elif bonuses == "per-offer":
            best = truth.best([np.linspace(0, LIMIT, 13)] * 3)
        else:
            grid = np.linspace(0, LIMIT, 7)[:, None]
            best = max(map(truth.best, itertools.product(grid, repeat=3)))
        shares.append(truth.revenues(*([menu] for menu in menus)).item() / best)
    assert min(shares) > 0.95, shares
    assert 0.985 < np.mean(shares) < 1.01, shares


@pytest.mark.parametrize("protocol", ["top-choice", "first-accept"])
def test_per_request_everybody_is_offered_the_same_bonus(protocol):
    view = random_view(0, 40, 20, STREET, bonus_limit=LIMIT, protocol=protocol, **MONEY)
    for bonuses, alike in ("per-request", True), ("per-offer", False):
        offers = {item for menu in ask(f"erm:bonuses={bonuses}", view) for item in menu.items()}
        assert max(bonus for _, bonus in offers) > 1
        assert (len(offers) == len(dict(offers))) == alike


def test_the_best_request_is_found_though_it_is_far_and_leads_the_wrong_way():
    view = random_view(0, 100, 400, None, periods=1, **MONEY | {"utility": {"pay": 0.5}})
    pickup = view.pricing.distance[np.ix_(view.suppliers.origin, view.requests.origin)]
    offered = {request for menu in ask("erm", view) for request in menu}
    best = np.argsort(-view.fares)[:40]
    assert set(best) <= offered
    assert pickup[:, best].mean() > pickup.mean()


def days(scenario, policy, count=5, **keys):
    runs = [menumatch.run(scenario, policy, seed=s, bound=False, **keys) for s in range(count)]
    return [np.array([run.indicators[name] for run in runs]) for name in ("revenue", "assignments")]


@pytest.mark.parametrize("preset", ["ride-hailing", "crowd-delivery"])
def test_erm_earns_significantly_more_than_msa_and_cr_on_the_presets(preset):
    erm, msa, cr = (days(preset, policy, 6)[0] for policy in ("erm", "msa", "cr"))
    for baseline in msa, cr:
        assert stats.ttest_rel(erm, baseline, alternative="greater").pvalue < 0.05


def test_in_manhattan_bonuses_earn_more_and_match_value_serves_more(shared):
    """benchmarks/erm_money.py has the same on more days and shares."""
    market, bonuses = shared / "manhattan.toml", {"pay_share": 0.3, "bonus_limit": 30}
    (cr, cr_served), (plain, _) = days(market, "cr"), days(market, "erm")
    assert plain.mean() > 1.06 * cr.mean()
    paying, served = days(market, "erm", **bonuses)
    assert paying.mean() > 1.08 * plain.mean()
    serving, more_served = days(market, "erm:match_value=10", **bonuses)
    assert more_served.mean() > cr_served.mean() > served.mean()
    assert paying.mean() > serving.mean() > cr.mean()


def test_bonuses_do_not_depend_on_the_number_of_threads(monkeypatch):
    keys, records = {"suppliers": 1400, "requests": 1400, "periods": 2, "bound": False}, []
    for threads in "1", "3":
        monkeypatch.setenv("MENUMATCH_THREADS", threads)
        day = menumatch.run("ride-hailing", "erm", pay_share=0.3, bonus_limit=LIMIT, **keys)
        records.append(day.records)
    assert day.indicators["bonuses"] > 0
    assert records[0].equals(records[1])
