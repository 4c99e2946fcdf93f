"""Where a policy is asked for menus: by the Platform agent, or for one live state."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any, TypeVar, cast

import numpy as np

from abm.beliefs.believed import BelievedBehaviour
from abm.plugins.menu_check import checked_menus
from abm.plugins.policy_spec import PolicySpec
from abm.plugins.user_code import users_fault
from abm.records.far_offers import FarOffers
from platform_policies.catalogue import POLICIES
from platform_policies.core.pairs import Pairs
from platform_policies.core.pricing import OfferTerms
from platform_policies.errors import PolicyError
from platform_policies.market_side import MarketSide
from platform_policies.offers import Answers, Offers
from platform_policies.parts import PARTS
from platform_policies.policy import Menus
from platform_policies.service import Service
from platform_policies.view import MOST_DENSE_PAIRS, Guess, MarketView, check_size
from scenarios.errors import InputError
from scenarios.market.market import Market

Checked = TypeVar("Checked")
_SPAWNED_LATER = 2**32
"""Beyond the numbers of the generators that a policy spawns itself."""


class PolicyRunner:
    """One run's policy, with the beliefs and the rules that its views carry."""

    def __init__(self, market: Market, spec: PolicySpec, rng: np.random.Generator) -> None:
        scenario = market.scenario
        self.spec, self.policy, self.seconds = spec, spec.make(), 0.0
        self._market, self._rng = market, rng
        self.beliefs, self.pricing = BelievedBehaviour(market), market.pricing
        self.far_offers = FarOffers(scenario)
        self.no_offers = Offers.none(self.pricing)
        self._latest_menus: Menus = ()
        self.service = Service(**market.service_rules)
        parts = spec.parts if scenario.is_working_day else ("menus",)
        self._rng_of = {part: _rng_of_part(rng, part) for part in parts}
        check_menu_limit(spec, scenario.menu_limit)
        check_parts(spec, scenario.is_working_day)

    @property
    def unproven_samples(self) -> int:
        return int(getattr(self.policy, "unproven_samples", 0))

    def view(
        self,
        period: int,
        suppliers: MarketSide,
        requests: MarketSide,
        answered: Offers | None = None,
        last_offers: Offers | None = None,
        **more: Any,
    ) -> MarketView:
        """`answered` holds the offers on the menus that these suppliers have answered before.

        `more` are further fields of the view, such as `on_shift` and `declined`.
        """
        scenario = self._market.scenario
        return MarketView(
            period=period,
            periods=self._market.periods,
            menu_limit=scenario.menu_limit,
            protocol=scenario.protocol,
            suppliers=suppliers,
            requests=requests,
            answers=Answers(answered or self.no_offers, suppliers.id),
            pricing=self.pricing,
            beliefs=self.beliefs,
            last_offers=last_offers or self.no_offers,
            period_minutes=scenario.period_minutes,
            service=self.service,
            **more,
        )

    def prepare(self, view: MarketView) -> None:
        """Draw now what beliefs would draw on first use, so that it takes none of a time limit."""
        self.beliefs.prepare(view.suppliers)

    def check_size(self, suppliers: int, requests: int) -> None:
        # An oracle of the user's own states no limit, but is handed a table of all pairs.
        most = getattr(self.policy, "most_pairs", MOST_DENSE_PAIRS if self.spec.oracle else None)
        if self._market.scenario.is_working_day:
            most = getattr(self.policy, "most_pairs_on_shifts", most)
        with _refusing(f"The policy '{self.spec.label}'"):
            check_size(suppliers, requests, most)

    def menus(self, view: MarketView, truth: Guess | None = None) -> Menus:
        """The policy's menus, unchecked. It isn't asked if a side of the market is empty.

        `truth` is for oracles.
        """
        if 0 in view.shape:
            return [[] for _ in range(len(view.suppliers))]
        self.check_size(*view.shape)
        started = time.perf_counter()
        with self._answering_for_policy(view):
            if truth is None:
                menus = self.policy.menus(view, self._rng)
            else:
                menus = self.policy.menus(view, self._rng, truth)
            # A generator runs now, so that an error inside it is told as the policy's.
            self._latest_menus = list(menus) if isinstance(menus, Iterator) else menus
        self.seconds += time.perf_counter() - started
        return self._latest_menus

    def has(self, part: str) -> bool:
        return part in self._rng_of

    def ask(
        self, part: str, view: MarketView, check: Callable[[Any, MarketView], Checked]
    ) -> Checked:
        """What the policy's `prices`, `bundles` or `moves` says, as `check` hands it back."""
        started = time.perf_counter()
        with self._answering_for_policy(view):
            answer = getattr(self.policy, part)(view, self._rng_of[part])
            self.seconds += time.perf_counter() - started
            return check(answer, view)

    def check(self, menus: Menus, view: MarketView) -> tuple[Pairs, OfferTerms]:
        """Menus as pairs in the order shown, and their terms.

        Raises:
            InputError: If they break a rule of the market.
        """
        if menus is self._latest_menus:
            with self._answering_for_policy(view):
                pairs, terms = checked_menus(menus, view)
        else:
            with _refusing(f"What finish_period was given, in period {view.period},"):
                pairs, terms = checked_menus(menus, view)
        self.far_offers.add(terms, np.diff(pairs.first))
        return pairs, terms

    @contextmanager
    def _answering_for_policy(self, view: MarketView) -> Iterator[None]:
        """Tell a refusal, or an exception in a user's code, as the policy's."""
        who = f"The policy '{self.spec.label}', in period {view.period},"
        with users_fault(who) if self.spec.has_users_code else nullcontext(), _refusing(who):
            yield


@contextmanager
def _refusing(who: str) -> Iterator[None]:
    try:
        yield
    except PolicyError as error:
        raise InputError(f"{who} is refused: {error}") from None


def _rng_of_part(rng: np.random.Generator, part: str) -> np.random.Generator:
    """A stream for each part, so that adding one leaves the others' draws as they were."""
    if part == "menus":
        return rng
    seeds = cast(np.random.SeedSequence, rng.bit_generator.seed_seq)
    key = (*seeds.spawn_key, _SPAWNED_LATER + PARTS.index(part))
    return np.random.default_rng(np.random.SeedSequence(seeds.entropy, spawn_key=key))


def check_parts(spec: PolicySpec, is_working_day: bool) -> None:
    """Refuse the parts that only a working day has a place for. `fastest` does without its own."""
    pieces = (piece for piece in spec.pieces if piece.built_in not in POLICIES)
    for part in (part for piece in pieces for part in piece.sure_parts):
        if part != "menus" and not is_working_day:
            raise InputError(
                f"The policy '{spec.label}' has `{part}`, which needs a working day. Set "
                "`online` or `shifts`, or use the preset working-day."
            )


def check_menu_limit(spec: PolicySpec, menu_limit: int) -> None:
    """Refuse a built-in policy up front, and not only on the day that it fills a menu."""
    menu = getattr(spec.of_menus.make(), "menu", 0) if spec.of_menus.built_in else 0
    if menu > menu_limit:
        raise InputError(
            f"The policy '{spec.label}' has menu={menu}, but menu_limit is {menu_limit}. "
            "Lower the one, or raise the other."
        )
