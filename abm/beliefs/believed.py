"""The platform's beliefs: the scenario's distributions, or what it mistakes them for."""

from collections.abc import Sequence
from typing import cast

import numpy as np

from abm.beliefs.guesses import all_offers, as_guess, draw_guesses
from abm.beliefs.history import history_of
from abm.beliefs.quick_odds import quick_odds
from abm.beliefs.random_parts import random_parts
from abm.beliefs.sampling import sample_margins
from abm.beliefs.supplier_draws import Prior
from abm.beliefs.supplier_types import SupplierTypes
from abm.beliefs.thresholds import table_for
from platform_policies.core.margins import Margins, Odds, Samples, UtilityForm
from platform_policies.core.pairs import Pairs
from platform_policies.market_side import UNKNOWN, MarketSide
from platform_policies.view import Guess, MarketView
from scenarios.market.draws import Floats, Ints
from scenarios.market.fares_and_pay import OfferTerms
from scenarios.market.market import Market
from scenarios.market.paper_utility import PaperUtility
from scenarios.market.traits import traits_of

_QUICK_DEPTH = 16


class BelievedBehaviour:
    """Implements `platform_policies.view.Beliefs`.

    It copies what it needs, and keeps neither the scenario nor the city: those hold the true
    behaviour, and a replayed log's future.
    """

    def __init__(self, market: Market) -> None:
        scenario = market.scenario
        self._facts, self._pricing = market.facts, market.pricing
        self._traits = traits = traits_of(scenario, market.facts.default_noise, believed=True)
        self.model = market.utility_model(traits, believed=True)
        self._redrawn = scenario.redraw_preferences
        self._request_patience = np.array([scenario.request_patience])
        self._cancel_chance = np.array([scenario.cancel_chance])
        self._rates = np.column_stack([market.supplier_rate, market.request_rate]).tolist()
        self._thresholds = table_for(self._facts, self.model, len(traits.share))
        self._types = SupplierTypes(self.model, len(traits.share))
        self._quick_types = SupplierTypes(self.model, len(traits.share), _QUICK_DEPTH)
        weights = self._types.pay_weights
        self.utility_form = UtilityForm(
            uses_destination=self.model.uses_destination,
            uses_ride=not isinstance(self.model, PaperUtility),
            uses_pay=weights is None or bool((weights > 0).any()),
            knots=self._types.knots,
        )

    def prepare(self, suppliers: MarketSide) -> None:
        self._thresholds.fill(self.model, suppliers.destination)

    def samples(
        self, view: MarketView, generators: Sequence[np.random.Generator], menu_size: int
    ) -> list[Guess]:
        return draw_guesses(view, self._pricing, self.model, self._traits, generators, menu_size)

    def average(self, view: MarketView) -> Guess:
        mix, table = self._mix(view.suppliers), np.empty(view.shape)
        segments, tastes = np.arange(mix.shape[1])[:, None, None], np.zeros(self.model.tastes)
        for rows, offers in all_offers(view, self._pricing, 0, len(mix), mix.shape[1]):
            level, span = self.model.terms(offers, segments, tastes)
            if level.ndim == 3:
                weight = mix[rows].T[..., None]
                level = (weight * np.where(weight > 0, level, 0)).sum(axis=0)
            table[rows] = level + 0.5 * span
        threshold = self.model.average_thresholds(view.suppliers.destination, mix)
        return as_guess(view, table, threshold, mix @ self._traits.satisficing > 0.5)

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
        scores, in_order, _ = self._sample(view, prior, pairs, learn, bonus, None)
        if in_order.any():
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
        return self._sample(view, prior, pairs, learn, None, most_bonus)

    def odds(self, view: MarketView, pairs: Pairs, most_bonus: Floats | None) -> Odds:
        home = view.suppliers.destination
        self._thresholds.fill(self.model, home, _QUICK_DEPTH)
        drawn = self._thresholds.threshold[home, :, :_QUICK_DEPTH]
        suppliers = self._mix_by_age(view.suppliers), drawn.mean(axis=2), drawn.var(axis=2)
        offers = self._offers(view, pairs, None)
        return quick_odds(
            self._quick_types, self._traits, offers, pairs.supplier, suppliers, most_bonus
        )

    def answer_chances(self, suppliers: MarketSide, longest: int) -> Floats:
        return self._mix_by_age(suppliers) @ self._traits.answer_chances(longest)

    def stay_chances(self, view: MarketView, ahead: int) -> tuple[Floats, Floats]:
        suppliers, requests, traits = view.suppliers, view.requests, self._traits
        day_goes_on = view.period + np.arange(ahead) < view.periods
        everyone = np.ones((len(requests), 1))
        mix = self._mix(suppliers)
        of_suppliers = _staying(suppliers.age, mix, traits.patience, traits.quit_chance, ahead)
        of_requests = _staying(
            requests.age, everyone, self._request_patience, self._cancel_chance, ahead
        )
        return of_suppliers * day_goes_on, of_requests * day_goes_on

    def arrival_rates(self, period: int) -> tuple[float, float]:
        suppliers, requests = self._rates[period - 1]
        return suppliers, requests

    def newcomers(self, ages: Ints, rng: np.random.Generator, evenly: bool = False) -> MarketSide:
        unknown, draws = np.full(len(ages), UNKNOWN), rng.random(len(ages))
        if evenly:
            draws = (rng.permutation(len(ages)) + draws) / (len(ages) + 1e-9)
        return MarketSide(unknown, *self._facts.draw_trips(draws), ages, unknown)

    def longest_stay(self) -> int:
        return int(max(self._traits.patience.max(), self._request_patience.max()))

    def _offers(self, view: MarketView, pairs: Pairs, bonus: Floats | None) -> OfferTerms:
        return cast(OfferTerms, view.offers(pairs, bonus))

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
        return Prior(
            random_parts(samples),
            table.threshold.reshape(len(table.threshold), -1),
            table.own_delta.reshape(len(table.own_delta), -1),
            suppliers.destination,
            rng.integers(2**62, size=len(suppliers)),
            _given(self._mix_by_age(suppliers), answering).cumsum(axis=1),
            traits.noise,
            traits.temperature,
            traits.satisficing,
            self._redrawn,
            view.protocol == "willingness",
        )

    def _sample(
        self,
        view: MarketView,
        prior: Prior,
        pairs: Pairs,
        learn: bool,
        bonus: Floats | None,
        most_bonus: Floats | None,
    ) -> Margins:
        answers = view.answers if learn else view.answers.forgotten()
        past = history_of(answers, prior.willingness)
        offers = pairs, view.requests.id[pairs.request], self._offers(view, pairs, bonus)
        return sample_margins(prior, self._types, offers, past, most_bonus)

    def _mix(self, suppliers: MarketSide) -> Floats:
        """Suppliers × segments: the chance of belonging to each."""
        share = self._traits.share
        if len(share) == 1:
            return np.ones((len(suppliers), 1))
        mix: Floats = np.vstack([np.eye(len(share)), share])[suppliers.segment]
        return mix

    def _mix_by_age(self, suppliers: MarketSide) -> Floats:
        """The same, given that they are still here."""
        if len(self._traits.share) == 1:
            return self._mix(suppliers)
        lasting = _lasting(suppliers.age, self._traits.patience, self._traits.quit_chance)
        return _given(self._mix(suppliers), lasting)


def _given(prior: Floats, likelihood: Floats) -> Floats:
    """Bayes's rule, row by row. What no segment explains leaves the prior."""
    joint = prior * likelihood
    total = joint.sum(axis=1, keepdims=True)
    posterior: Floats = np.divide(joint, total, out=prior.copy(), where=total > 0)
    return posterior


def _lasting(age: Ints, patience: Ints, leaving: Floats) -> Floats:
    """For each age and segment, the chance that one who is unmatched gets that old."""
    waited, (least, most) = np.maximum(age, 0)[..., None], patience.T
    chance: Floats = np.clip((most - waited) / (most - least + 1), 0, 1) * (1 - leaving) ** waited
    return chance


def _staying(age: Ints, mix: Floats, patience: Ints, leaving: Floats, ahead: int) -> Floats:
    lasting = _lasting(age[:, None] + np.arange(ahead + 1), patience, leaving)
    present = (mix[:, None, :] * lasting).sum(axis=2)
    staying: Floats = present[:, 1:] / np.maximum(present[:, :-1], 1e-300)
    return staying
