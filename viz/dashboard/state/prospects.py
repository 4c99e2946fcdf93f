"""What the platform could expect of somebody's offers, and of near ones that it didn't make."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from platform_policies.core.expectation import expect_given
from platform_policies.core.pairs import Pairs
from platform_policies.core.parallel import Floats
from viz.dashboard.state.belief import with_suppliers
from viz.dashboard.state.playback import Frame, Pair, Who

_LEFT_OFF_SHOWN = 2
_FEWEST_GUESSES, _MOST_GUESSES = 100, 2_000
_MOST_SCORES = 200_000
"""Guesses × pairs. It keeps a click quick where many suppliers are involved."""


class Variant(NamedTuple):
    """A pair with one of the bonuses that it had, or might have had."""

    pair: Pair
    bonus: float = 0.0


class Prospect(NamedTuple):
    """What the platform believed of an offer before anybody had answered."""

    picked: float
    matched: float
    worth: float
    """The chance of a match, times its reward after the bonus."""


def as_made(frame: Frame, offer: int) -> Variant:
    return Variant(frame.pair_of(offer), frame.offers.bonus.item(offer))


def not_offered(frame: Frame, who: Who) -> list[Pair]:
    """The pairs of a supplier or a request that weren't offered, from the shortest pickup."""
    if who.side == "supplier":
        pairs = [Pair(who.number, request) for request in frame.view.requests.id.tolist()]
    else:
        pairs = [Pair(supplier, frame.as_offered(who).number) for supplier in frame.suppliers]
    offered = {frame.pair_of(offer) for offer in frame.offers_of(who)}
    pairs = [pair for pair in pairs if pair not in offered]
    pickups = frame.view.pickups_of(frame.rows_of(pairs))
    return [pairs[index] for index in np.argsort(pickups, kind="stable")]


def left_off(frame: Frame, who: Who) -> list[Pair]:
    """The nearest few of those, which a card and a map show."""
    return not_offered(frame, who)[:_LEFT_OFF_SHOWN]


class Prospects:
    """The menus around some pairs, under one set of guesses, so that variants compare exactly.

    Args:
        frame: The period.
        asked: Only these variants and the period's own offers may be asked about.
        learn: Whether the guesses follow the suppliers' earlier answers.
    """

    def __init__(self, frame: Frame, asked: Sequence[Variant], learn: bool) -> None:
        self._frame = frame
        suppliers = _involved_suppliers(frame, [variant.pair for variant in asked])
        self._row_of = {supplier: row for row, supplier in enumerate(suppliers)}
        self._view = with_suppliers(frame.view, [frame.suppliers[who].row for who in suppliers])
        their_offers = np.flatnonzero(np.isin(frame.offers.driver, suppliers)).tolist()
        self._menus = [as_made(frame, offer) for offer in their_offers]

        variants = _by_supplier(list(dict.fromkeys([*self._menus, *asked])))
        guesses = min(max(_MOST_SCORES // max(len(variants), 1), _FEWEST_GUESSES), _MOST_GUESSES)
        rows, bonus = self._as_arrays(variants)
        scores = self._view.beliefs.scores(
            self._view, rows, guesses, frame_rng(frame), learn, bonus=bonus
        )
        self._scores = dict(zip(variants, scores, strict=True))
        self.offered = self._expect(self._menus)
        """Of the offers that were made."""

    def acceptable(self, variant: Variant) -> float:
        """The chance that the supplier would take the request, were it their only offer."""
        return float((self._scores[variant] >= 0).mean())

    def without_bonus(self, made: Variant) -> Prospect:
        """Had this offer had no bonus, and all others kept theirs."""
        plain = Variant(made.pair)
        menus = [plain if variant == made else variant for variant in self._menus]
        return self._expect(menus)[plain]

    def with_offer(self, added: Variant, instead_of: Variant | None) -> dict[Variant, Prospect]:
        """Like `offered`, had one more offer been made, or one in the place of another."""
        menus = [variant for variant in self._menus if variant != instead_of]

        def reward(variant: Variant) -> float:
            return self._frame.reward(variant.pair) - variant.bonus

        # Where a policy that shows the highest reward first would have put it.
        behind_it = (
            index
            for index, variant in enumerate(menus)
            if variant.pair.supplier == added.pair.supplier and reward(variant) < reward(added)
        )
        menus.insert(next(behind_it, len(menus)), added)
        return self._expect(menus)

    def _expect(self, menus: list[Variant]) -> dict[Variant, Prospect]:
        if not menus:
            return {}
        menus = _by_supplier(menus)
        rows, bonus = self._as_arrays(menus)
        scores = np.array([self._scores[variant] for variant in menus])
        picked, matched, _ = expect_given(self._view, rows, scores, frame_rng(self._frame), bonus)
        worth = matched * self._view.offers(rows, bonus).reward
        return dict(zip(menus, map(Prospect, picked, matched, worth), strict=True))

    def _as_arrays(self, variants: list[Variant]) -> tuple[Pairs, Floats]:
        """Their rows in the view of the involved suppliers, and their bonuses."""
        pairs = [variant.pair for variant in variants]
        supplier_rows = np.array([self._row_of[pair.supplier] for pair in pairs], np.int64)
        rows = Pairs.of(supplier_rows, self._frame.rows_of(pairs).request, len(self._row_of))
        return rows, np.array([variant.bonus for variant in variants])


def expected_revenue(prospects: Mapping[Variant, Prospect]) -> float:
    return sum(prospect.worth for prospect in prospects.values())


def frame_rng(frame: Frame) -> np.random.Generator:
    """Not the model's generator: looking must not change the day."""
    return np.random.default_rng([frame.day, frame.period])


def _involved_suppliers(frame: Frame, pairs: list[Pair]) -> list[int]:
    """The pairs' suppliers, and their rivals for the pairs' requests or for any on their menus."""
    offers = frame.offers
    suppliers = [pair.supplier for pair in pairs]
    on_their_menus = offers.request[np.isin(offers.driver, suppliers)].tolist()
    requests = [pair.request for pair in pairs] + on_their_menus
    rivals = offers.driver[np.isin(offers.request, requests)].tolist()
    return sorted({*suppliers, *rivals})


def _by_supplier(variants: list[Variant]) -> list[Variant]:
    """Each menu keeps its order."""
    return sorted(variants, key=lambda variant: variant.pair.supplier)
