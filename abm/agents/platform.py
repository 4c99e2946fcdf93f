"""The Platform agent: it shows its policy the market, makes the offers, and assigns."""

from collections.abc import Iterable

import mesa
import numpy as np

from abm.agents.assignment import winners
from abm.agents.offers import Offer, OfferList, PeriodOffers
from abm.agents.participant import Agent
from abm.plugins.policy_runner import PolicyRunner
from platform_policies.core.pairs import Pairs
from platform_policies.market_side import MarketSide
from platform_policies.view import MarketView
from scenarios.errors import InputError
from scenarios.market.draws import Bools, Ints

_SOME_PICKS = "a list of some of the picks"


class Platform(Agent):
    """Offers what its policy says. A subclass, named by `platform_class`, may override `assign`."""

    view: MarketView
    """What the policy saw in the latest period."""
    offers: Pairs
    """What it offered then."""

    def __init__(self, model: mesa.Model, runner: PolicyRunner) -> None:
        super().__init__(model)
        self.runner = runner
        self._last_offers = runner.no_offers
        self._answered = runner.no_offers
        """The offers on the menus that the suppliers who still wait have answered."""

    def assign(self, picks: OfferList) -> Iterable[Offer]:
        """Decide who gets each request, by the scenario's `protocol`.

        Args:
            picks: Each `Offer` that was picked or ticked in this period.

        Returns:
            Those that become matches: at most one for each request and for each supplier.
        """
        offers, picked = picks.table, np.asarray(picks.indices)
        won = winners(
            self.view.protocol,
            offers.rows.take(picked),
            precedence=offers.terms.precedence[picked],
            answer_time=offers.answer_time[picked],
        )
        return OfferList(offers, picked[won])

    def observe(self, suppliers: MarketSide, requests: MarketSide) -> MarketView:
        """Take in what is public about those present."""
        self.view = self.runner.view(
            self.model.period,
            suppliers,
            requests,
            answered=self._answered,
            last_offers=self._last_offers,
        )
        return self.view

    def make_matches(self, offers: PeriodOffers) -> None:
        """Mark as assigned the picks that `assign` says, once they are checked."""
        self.offers = offers.rows
        picks = OfferList(offers, np.flatnonzero(offers.picked))
        if len(picks):
            offers.assigned[self._checked(self.assign(picks), picks)] = True

    def remember(self, offers: PeriodOffers, still_waiting: Bools) -> None:
        """Keep what came of the offers, and the answers of the suppliers who still wait.

        `still_waiting` has a flag for each supplier of the view.
        """
        if 0 not in self.view.shape:
            self._last_offers = offers.take(np.arange(len(offers)))
        if len(self._answered):
            waiting_ids = self.view.suppliers.id[still_waiting]
            kept = np.isin(self._answered.supplier, waiting_ids)
            if not kept.all():
                self._answered = self._answered.take(kept)
        answered_now = still_waiting[offers.rows.supplier] & ~offers.ignored
        if answered_now.any():
            self._answered = self._answered.joined(offers.take(answered_now))

    def _checked(self, matches: Iterable[Offer], picks: OfferList) -> Ints:
        """The matches' indices in the table of offers."""
        if isinstance(matches, OfferList) and matches.table is picks.table:
            indices = np.asarray(matches.indices, np.int64)
        else:
            listed = list(matches) if isinstance(matches, Iterable) else [None]
            index_of = dict(zip(picks, picks.indices, strict=True))
            if not all(isinstance(match, Offer) and match in index_of for match in listed):
                raise self._refusal("assign", matches, _SOME_PICKS)
            indices = np.array([index_of[match] for match in listed], np.int64)
        for side in ("request", "supplier"):
            rows = getattr(picks.table.rows, side)[indices]
            if np.bincount(rows).max(initial=0) > 1:
                raise InputError(
                    f"{type(self).__name__}.assign, in period {self.model.period}, matched a "
                    f"{side} twice. Expected {_SOME_PICKS}, with each {side} at most once."
                )
        return indices
