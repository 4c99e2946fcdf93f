"""The Platform agent: it shows its policy the market, makes the offers, and assigns."""

from collections.abc import Iterable
from typing import Any

import mesa
import numpy as np

from abm.agents.assignment import winners
from abm.agents.offers import Offer, OfferList, PeriodOffers
from abm.agents.participant import Agent
from abm.plugins.part_checks import checked_bundles, checked_moves, checked_prices
from abm.plugins.policy_runner import PolicyRunner
from abm.plugins.scenario_code import AgentKind
from platform_policies.bundling import Bundles
from platform_policies.core.pairs import Pairs
from platform_policies.declined import Declined, rows_of
from platform_policies.fleet import Fleet
from platform_policies.market_side import MarketSide
from platform_policies.view import MarketView
from scenarios.errors import InputError
from scenarios.market.draws import Bools, Floats, Ints

_SOME_PICKS = "a list of some of the picks"


class Platform(Agent):
    """Offers what its policy says. A subclass, named by `platform_class`, may override `assign`,
    and on a working day `quote_minutes` and `top_up`."""

    view: MarketView
    """What the policy saw in the latest period."""
    offers: Pairs
    """What it offered then."""
    period_orders: MarketSide
    """The requests of that period, one by one."""
    period_bundles: Bundles | None = None
    """Which of them made up each request of the view, if any went together."""
    period_multipliers: Floats | None = None
    """That period's prices, by zone."""

    def __init__(self, model: mesa.Model, runner: PolicyRunner, kind: AgentKind) -> None:
        super().__init__(model)
        self.runner, self._kind = runner, kind
        self._last_offers = runner.no_offers
        self._answered = runner.no_offers
        """The offers on the menus that the suppliers who still wait have answered."""
        self._declined = Declined()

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

    def quote_minutes(self, origins: Ints, fleet: Fleet) -> Floats:
        """The wait to quote at each origin: the soonest that any driver could be there.

        Args:
            origins: The zones of those who ask.
            fleet: The drivers on shift, as a view has them.
        """
        return fleet.soonest_arrivals(origins, self.model.minute, self.runner.pricing)

    def top_up(self, pay: Floats, hours: Floats) -> Floats:
        """What to add to the pay of some shifts that have ended, with so many online hours."""
        shortfall: Floats = self.model.market.scenario.min_pay_per_hour * hours - pay
        return shortfall.clip(min=0)

    def checked_quotes(self, origins: Ints, fleet: Fleet) -> Floats:
        with self._kind.guard(self.model.period):
            waits = self.quote_minutes(origins, fleet)
        return self._amounts("quote_minutes", waits, len(origins), most=np.inf)

    def checked_top_ups(self, pay: Floats, hours: Floats) -> Floats:
        with self._kind.guard(self.model.period):
            top_ups = self.top_up(pay.copy(), hours.copy())
        return self._amounts("top_up", top_ups, len(pay), most=np.finfo(float).max)

    def set_prices(self) -> Floats | None:
        """Each zone's multiplier for this period's quotes, if the policy has `prices`."""
        if self.runner.has("prices"):
            self.period_multipliers = self.runner.ask("prices", self.look(), checked_prices)
        return self.period_multipliers

    def observe(self) -> MarketView:
        """Take in what is public about those present, with the orders that the policy bundles."""
        view, self.period_bundles = self.look(), None
        self.period_orders = view.requests
        if self.runner.has("bundles") and 0 not in view.shape:
            self.period_bundles = self.runner.ask("bundles", view, checked_bundles)
        self.view = view if self.period_bundles is None else view.with_bundles(self.period_bundles)
        return self.view

    def suggest_moves(self) -> Ints | None:
        """A zone for each driver who is still idle, if the policy has `moves`."""
        if not self.runner.has("moves") or not len(self.model.drivers.present):
            return None
        return self.runner.ask("moves", self.look(), checked_moves)

    def look(self) -> MarketView:
        """The market as it is now, with its orders one by one."""
        drivers, riders = self.model.drivers, self.model.riders
        requests = riders.as_seen()
        if len(self._declined):
            self._declined = self._declined.of_requests(requests.id)
        return self.runner.view(
            self.model.period,
            drivers.as_seen(),
            requests,
            answered=self._answered,
            last_offers=self._last_offers,
            on_shift=drivers.fleet(),
            declined=self._declined,
            last_quotes=riders.last_quotes.copy(),
        )

    def make_matches(self, offers: PeriodOffers) -> None:
        """Mark as assigned the picks that `assign` says, once they are checked."""
        self.offers = offers.rows
        picks = OfferList(offers, np.flatnonzero(offers.picked))
        if len(picks):
            with self._kind.guard(self.model.period):
                offers.assigned[self._checked(self.assign(picks), picks)] = True

    def remember(self, offers: PeriodOffers, still_waiting: Bools) -> None:
        """Keep what came of the offers, and the answers of the suppliers who still wait.

        `still_waiting` has a flag for each supplier of the view.
        """
        if 0 not in self.view.shape:
            self._last_offers = offers.take(np.arange(len(offers)))
        if len(offers) and not self.model.market.scenario.reoffers:
            self._remember_declined(offers)
        if len(self._answered):
            waiting_ids = self.view.suppliers.id[still_waiting]
            kept = rows_of(self._answered.supplier, waiting_ids) >= 0
            if not kept.all():
                self._answered = self._answered.take(kept)
        answered_now = still_waiting[offers.rows.supplier] & ~offers.ignored
        if answered_now.any():
            self._answered = self._answered.joined(offers.take(answered_now))

    def _remember_declined(self, offers: PeriodOffers) -> None:
        """Those on a menu that was rejected or ignored may not be shown to its driver again."""
        has_picked = np.zeros(offers.rows.suppliers, bool)
        has_picked[offers.rows.supplier[offers.picked]] = True
        declined = ~has_picked[offers.rows.supplier]
        if not declined.any():
            return
        driver, rows = offers.driver[declined], offers.rows.request[declined]
        if self.period_bundles is not None:
            driver, rows = (
                driver.repeat(self.period_bundles.sizes[rows]),
                self.period_bundles.members(rows),
            )
        self._declined = self._declined.adding(driver, self.period_orders.id[rows])

    def _amounts(self, method: str, returned: Any, count: int, most: float) -> Floats:
        try:
            amounts = np.array(returned, np.float64)
        except (TypeError, ValueError):
            amounts = np.full(count, np.nan)
        if amounts.shape != (count,) or not ((amounts >= 0) & (amounts <= most)).all():
            raise self._refusal(method, returned, f"{count} numbers, none of them negative")
        return amounts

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
