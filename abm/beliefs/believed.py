"""The platform's beliefs: the scenario's distributions, or what it mistakes them for."""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np
from scipy.special import expit

from abm.beliefs.guesses import all_offers, draw_guesses, with_satisficers
from abm.beliefs.history import history_of
from abm.beliefs.leaving import Leaving
from abm.beliefs.outlook import outlook_of
from abm.beliefs.quick_odds import SupplierMoments, quick_odds
from abm.beliefs.random_parts import random_parts
from abm.beliefs.sampling import Question, sample_margins
from abm.beliefs.supplier_draws import Prior
from abm.beliefs.supplier_types import SupplierTypes
from abm.beliefs.thresholds import table_for
from platform_policies.core.margins import Margins, Odds, Samples, UtilityForm
from platform_policies.core.pairs import Pairs
from platform_policies.demand import ExpectedDemand
from platform_policies.market_side import UNKNOWN, MarketSide
from platform_policies.outlook import Outlook
from platform_policies.view import Guess, MarketView
from scenarios.market.draws import Floats, Ints
from scenarios.market.fares_and_pay import OfferTerms
from scenarios.market.market import Market
from scenarios.market.paper_utility import PaperUtility
from scenarios.market.traits import traits_of

_QUICK_TYPES = 16
"""For each segment, where only a mean and a variance are needed."""
_MEAN_DELTA = 0.5
_KEY_LIMIT = 2**62
"""Keys stay below this, so that adding a sample's number can't overflow."""
_STAY_BELOW_ONE = 1e-9


class BelievedBehaviour:
    """Implements `platform_policies.view.Beliefs`, which says what each method gives.

    It copies what it needs, and keeps neither the scenario nor the city: those hold the true
    behaviour, and a replayed log's future.
    """

    def __init__(self, market: Market) -> None:
        scenario = market.scenario
        traits = traits_of(scenario, market.facts.default_noise, believed=True)
        segments = len(traits.share)
        self.model = market.utility_model(traits, believed=True)
        self.demand = ExpectedDemand(
            market.request_rate.copy(),
            market.facts.origin_shares,
            market.facts.destination_shares,
            market.pricing.time,
        )
        self._facts = market.facts
        self._traits = traits
        self._redrawn = scenario.redraw_preferences
        self._suppliers_leaving = Leaving(traits.patience, traits.quit_chance)
        self._requests_leaving = Leaving(
            np.array([market.request_patience]), np.array([scenario.cancel_chance])
        )
        self._rates = np.column_stack([market.supplier_rate, market.request_rate]).tolist()
        self._outlook = outlook_of(market, traits, self._requests_leaving)
        self._rider_utility = market.rider_utility
        self._thresholds = table_for(market.facts, self.model, segments)
        self._types = SupplierTypes(self.model, segments)
        self._quick_types = SupplierTypes(self.model, segments, _QUICK_TYPES)
        pay_weights = self._types.pay_weights
        self.utility_form = UtilityForm(
            uses_destination=self.model.uses_destination,
            uses_ride=not isinstance(self.model, PaperUtility),
            uses_pay=pay_weights is None or bool((pay_weights > 0).any()),
            knots=self._types.knots,
        )

    def prepare(self, suppliers: MarketSide) -> None:
        """Draw the thresholds that samples of these suppliers will need."""
        self._thresholds.fill(self.model, suppliers.destination)

    def samples(
        self, view: MarketView, generators: Sequence[np.random.Generator], menu_size: int
    ) -> list[Guess]:
        return draw_guesses(view, self.model, self._traits, generators, menu_size)

    def average(self, view: MarketView) -> Guess:
        shares = self._segment_shares(view.suppliers)
        suppliers, segments = shares.shape
        each_segment, mean_tastes = np.arange(segments)[:, None, None], np.zeros(self.model.tastes)
        utility = np.empty(view.shape)
        for block, offers in all_offers(view, range(suppliers), segments):
            level, span = self.model.terms(offers, each_segment, mean_tastes)
            if level.ndim > utility.ndim:  # The segments differ.
                weight = shares[block].T[..., None]
                level = (weight * np.where(weight > 0, level, 0)).sum(axis=0)
            utility[block] = level + _MEAN_DELTA * span
        threshold = self.model.average_thresholds(view.suppliers.destination, shares)
        likely_satisficing = shares @ self._traits.satisficing > 0.5
        return with_satisficers(view, Guess(utility, threshold), likely_satisficing)

    def scores(
        self,
        view: MarketView,
        pairs: Pairs,
        samples: int,
        rng: np.random.Generator,
        learn: bool,
        menu_size: int | None = None,
        bonus: Floats | None = None,
    ) -> Samples:
        prior = self._prior(view, pairs, samples, rng, menu_size)
        scores, in_order, _ = self._sample(view, prior, pairs, learn, bonus=bonus)
        if in_order.any():  # To these suppliers all acceptable offers are alike: a score of 0.
            np.minimum(scores, 0, out=scores, where=in_order[pairs.supplier])
        return scores

    def margins(
        self,
        view: MarketView,
        pairs: Pairs,
        samples: int,
        rng: np.random.Generator,
        learn: bool,
        menu_size: int,
        most_bonus: Floats | None,
    ) -> Margins:
        prior = self._prior(view, pairs, samples, rng, menu_size)
        return self._sample(view, prior, pairs, learn, most_bonus=most_bonus)

    def odds(self, view: MarketView, pairs: Pairs, most_bonus: Floats | None) -> Odds:
        destination = view.suppliers.destination
        self._thresholds.fill(self.model, destination, _QUICK_TYPES)
        thresholds = self._thresholds.threshold[destination, :, :_QUICK_TYPES]
        suppliers = SupplierMoments(
            share=self._segment_shares_by_age(view.suppliers),
            threshold_mean=thresholds.mean(axis=2),
            threshold_variance=thresholds.var(axis=2),
            noise=self._traits.noise,
            temperature=self._traits.temperature,
        )
        terms = _terms_of(view, pairs)
        return quick_odds(self._quick_types, suppliers, terms, pairs.supplier, most_bonus)

    def answer_chances(self, suppliers: MarketSide, longest: int) -> Floats:
        return self._segment_shares_by_age(suppliers) @ self._traits.answer_chances(longest)

    def stay_chances(self, view: MarketView, ahead: int) -> tuple[Floats, Floats]:
        suppliers, requests = view.suppliers, view.requests
        shares, one_segment = self._segment_shares(suppliers), np.ones((len(requests), 1))
        of_suppliers = self._suppliers_leaving.staying(suppliers.age, shares, ahead)
        of_requests = self._requests_leaving.staying(requests.age, one_segment, ahead)
        day_goes_on = view.period + np.arange(ahead) < view.periods
        return of_suppliers * day_goes_on, of_requests * day_goes_on

    def arrival_rates(self, period: int) -> tuple[float, float]:
        suppliers, requests = self._rates[period - 1]
        return suppliers, requests

    def newcomers(self, ages: Ints, rng: np.random.Generator, evenly: bool = False) -> MarketSide:
        count = len(ages)
        uniform = rng.random(count)
        if evenly:
            uniform = (rng.permutation(count) + uniform) / (count + _STAY_BELOW_ONE)
        origin, destination = self._facts.draw_trips(uniform)
        unknown = np.full(count, UNKNOWN)
        return MarketSide(
            id=unknown, origin=origin, destination=destination, age=ages, segment=unknown
        )

    def longest_stay(self) -> int:
        sides = self._suppliers_leaving, self._requests_leaving
        return max(int(side.patience.max()) for side in sides)

    def outlook(self) -> Outlook:
        return self._outlook

    def going_chance(
        self, view: MarketView, pairs: Pairs, offers: Any, wait_minutes: Floats
    ) -> Floats:
        appeal = self._rider_utility.appeal(
            multiplier=view.requests.multiplier[pairs.request],
            fare=offers.fare,
            ride_miles=offers.ride_miles,
            ride_minutes=offers.ride_minutes,
        )
        chance: Floats = expit(self._rider_utility.after_waiting(appeal, wait_minutes))
        return chance

    def _prior(
        self,
        view: MarketView,
        pairs: Pairs,
        samples: int,
        rng: np.random.Generator,
        menu_size: int | None,
    ) -> Prior:
        """What is believed of those present, given that they answer a menu of that size."""
        suppliers, traits, table = view.suppliers, self._traits, self._thresholds
        self.prepare(suppliers)
        sizes = np.diff(pairs.first) if menu_size is None else np.full(len(suppliers), menu_size)
        answering = traits.answer_chance(np.arange(len(traits.share)), sizes[:, None])
        shares = _posterior(self._segment_shares_by_age(suppliers), answering)
        zones = len(table.threshold)
        return Prior(
            parts=random_parts(samples),
            threshold=table.threshold.reshape(zones, -1),
            own_delta=table.own_delta.reshape(zones, -1),
            destination=suppliers.destination,
            key=rng.integers(_KEY_LIMIT, size=len(suppliers)),
            cumulative_share=shares.cumsum(axis=1),
            noise=traits.noise,
            temperature=traits.temperature,
            satisficing=traits.satisficing,
            redrawn=self._redrawn,
            willingness=view.protocol == "willingness",
        )

    def _sample(
        self,
        view: MarketView,
        prior: Prior,
        pairs: Pairs,
        learn: bool,
        *,
        bonus: Floats | None = None,
        most_bonus: Floats | None = None,
    ) -> Margins:
        answers = view.answers if learn else view.answers.forgotten()
        history, past = history_of(answers, prior.willingness)
        request_id = view.requests.id[pairs.request]
        question = Question(pairs, request_id, _terms_of(view, pairs, bonus), most_bonus)
        return sample_margins(prior, self._types, question, history, past)

    def _segment_shares(self, suppliers: MarketSide) -> Floats:
        """Suppliers × segments: the chance of belonging to each."""
        share = self._traits.share
        if len(share) == 1:
            return np.ones((len(suppliers), 1))
        is_known = suppliers.segment != UNKNOWN
        return np.where(is_known[:, None], np.eye(len(share))[suppliers.segment], share)

    def _segment_shares_by_age(self, suppliers: MarketSide) -> Floats:
        """The same, given that they are still here."""
        shares = self._segment_shares(suppliers)
        if len(self._traits.share) == 1:
            return shares
        return _posterior(shares, self._suppliers_leaving.lasting(suppliers.age))


def _terms_of(view: MarketView, pairs: Pairs, bonus: Floats | None = None) -> OfferTerms:
    """The view promises less of its offers than the market's terms, which they are, can do."""
    return cast(OfferTerms, view.offers(pairs, bonus))


def _posterior(prior: Floats, likelihood: Floats) -> Floats:
    """Bayes's rule, row by row. What no segment explains leaves the prior."""
    joint = prior * likelihood
    total = joint.sum(axis=1, keepdims=True)
    posterior: Floats = np.divide(joint, total, out=prior.copy(), where=total > 0)
    return posterior
