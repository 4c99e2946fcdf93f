"""A policy that is no oracle can't depend on true preferences or on the future."""

import gc
import types
from dataclasses import replace

import numpy as np
import pytest

from abm import MarketModel, Supplier
from abm.agents.participant import Agent
from platform_policies.catalogue import POLICIES
from scenarios.cities.city import City, Replay, TimedTrips
from scenarios.market.day import Arrivals, Day
from scenarios.market.market import Market
from scenarios.market.preferences import Preferences
from scenarios.settings.scenario import Scenario
from tests.abm.stage import STREET, altered, finish, rows

HONEST = [name for name, kind in POLICIES.items() if not kind.oracle] + ["msa:forecast=1"]
SEGMENTS = [{"name": "a", "share": 0.5, "acceptance": 0.1}, {"name": "b", "share": 0.5}]
MARKET = {"periods": 3, "suppliers": 60, "requests": 60, "segments": SEGMENTS}


def another_truth(day):
    """The same first arrivals, with other preferences, patience, segments and future."""

    def other(side):
        later = side.period > 1
        origin, destination = (
            np.where(later, 0, zones) for zones in (side.origin, side.destination)
        )
        return Arrivals(origin, destination, np.where(later, 3, 1), side.patience[::-1] + 1)

    suppliers, requests, truth = other(day.suppliers), other(day.requests), day.preferences
    truth = truth._replace(
        key=truth.key // 2,
        threshold=truth.threshold[::-1].copy(),
        segment=1 - day.segment,
    )
    return Day(suppliers, requests, day.fare, day.full_time, truth)


def first_menus(model):
    offers = rows(finish(model), "offer", "period", "supplier", "request")
    return [offer for offer in offers if offer[0] == 1]


@pytest.mark.parametrize("policy", HONEST)
def test_first_menus_do_not_depend_on_the_truth_or_the_future(policy):
    menus = first_menus(MarketModel(policy, 2, **MARKET))
    assert len(menus) >= 10
    assert first_menus(altered(another_truth, policy, 2, **MARKET)) == menus


def test_an_oracle_s_first_menus_do():
    menus = first_menus(MarketModel("psp", 2, **MARKET))
    assert first_menus(altered(another_truth, "psp", 2, **MARKET)) != menus


@pytest.mark.parametrize("policy", HONEST)
def test_first_menus_follow_the_beliefs_whatever_the_true_behaviour(policy):
    beliefs = {"acceptance": 0.4, "heterogeneity": 0.2, "noise": 5, "choice": "rational"}
    keys = {f"believed_{key}": value for key, value in beliefs.items()} | {"periods": 3}
    truth = {"acceptance": 0.9, "heterogeneity": 0, "noise": 40, "choice": "logit"}

    assert first_menus(MarketModel(policy, **keys, **truth)) == first_menus(
        MarketModel(policy, **keys)
    )


def reachable(*roots):
    """Every object that attributes, containers and closures lead to, short of whole modules."""
    found, queue = {}, list(roots)
    while queue:
        thing = queue.pop()
        if id(thing) in found or isinstance(thing, type | types.ModuleType):
            continue
        found[id(thing)] = thing
        if isinstance(thing, types.FunctionType):
            queue += [thing.__closure__, thing.__defaults__]
        elif isinstance(thing, np.ndarray):
            queue.append(thing.base)
        else:
            queue += gc.get_referents(thing)
    return list(found.values())


def leaks(model, *roots):
    day, truth = model.day, model.day.preferences
    kinds = MarketModel, Agent, Day, Arrivals, Preferences, Market, Scenario, City, TimedTrips
    tables = [truth.threshold, truth.own_delta, day.segment, day.full_time]
    tables += [*vars(day.suppliers).values(), *vars(day.requests).values()]
    drawn = np.append(truth.threshold, truth.tastes)
    numbers = {model.run_seed, truth.key, *model.day_keys.values()}

    def private(thing):
        if isinstance(thing, np.ndarray):
            same = (np.may_share_memory(thing, own) for own in tables)
            return any(same) or np.isin(drawn[drawn != 0], thing).any()
        return isinstance(thing, kinds) or (type(thing) is int and thing in numbers)

    return list(filter(private, reachable(*roots)))


class Keeper:
    def menus(self, *given):
        self.given = given
        return [[own.argmax()] for own in given[0].rewards()]


class OwnSupplier(Supplier):
    pass


OWN = {"preset": "crowd-delivery", "supplier_class": OwnSupplier, "bonus_limit": 1}


def replayed():
    trips = TimedTrips(np.arange(10), np.arange(10)[::-1].copy(), np.arange(10) * 3.0)
    return {"_city": replace(STREET, replay=Replay(30, trips))}


@pytest.mark.parametrize("keys", [MARKET, replayed(), OWN], ids=["drawn", "replayed", "own"])
def test_nothing_that_a_policy_is_given_leads_to_the_truth(keys):
    model = MarketModel(Keeper(), 987654321, **keys)
    model.step()
    model.step()
    view, rng = model.platform.runner.policy.given

    assert any(view.answers)
    assert len(view.last_offers)
    assert leaks(model, view, rng, rng.bit_generator.seed_seq.entropy) == []
    assert leaks(model, view, model.platform.observe), "the search can't find what it looks for"


def test_a_policy_cannot_change_the_market_through_its_view():
    model = MarketModel(Keeper(), periods=1)
    model.step()
    view = model.platform.view

    for table in (view.pricing.distance, *vars(view.suppliers).values(), view.requests.origin):
        with pytest.raises(ValueError, match="read-only"):
            table[0] = 0
    with pytest.raises(AttributeError):
        view.menu_limit = 99


@pytest.mark.parametrize("policy", POLICIES)
def test_oracles_are_marked(policy):
    result = finish(MarketModel(policy, periods=1, suppliers=5, requests=5))
    assert result.indicators["oracle"] == (policy in ("psp", "msa-learning"))
