"""What the platform should expect of a set of menus, whichever policy made them."""

from typing import NamedTuple

import numpy as np

from menumatch_jit import compiled
from platform_policies.core.margins import Samples
from platform_policies.core.matching import best_b_matching, worth_matching
from platform_policies.core.pairs import Pairs
from platform_policies.core.parallel import Bools, Floats, in_blocks
from platform_policies.core.pricing import OfferTerms
from platform_policies.view import MarketView

_SCORES = 20_000_000
"""Offers × samples to draw, within the limits below."""
_SCORES_TO_MATCH = 2_000_000
"""The same under willingness, where each sample takes a matching."""
_FEWEST_SAMPLES, _MOST_SAMPLES = 64, 16_384
_MOMENTS = 32
"""Exact for up to 63 rivals."""


class Expectation(NamedTuple):
    """What should come of some offers, by the platform's beliefs."""

    picked: Floats
    """Each offer's chance of being picked, or ticked."""
    assigned: Floats
    """Each offer's chance of becoming a match."""
    failures: float
    """The expected number of suppliers who pick or tick something, and get nothing."""


def expect(
    view: MarketView, offers: Pairs, rng: np.random.Generator, bonus: Floats | None = None
) -> Expectation:
    """Chances from fresh utilities: those that a policy chose its menus on would flatter them."""
    if not len(offers.request):
        return Expectation(np.empty(0), np.empty(0), 0.0)
    affordable = _SCORES_TO_MATCH if view.protocol == "willingness" else _SCORES
    samples = min(max(affordable // len(offers.request), _FEWEST_SAMPLES), _MOST_SAMPLES)
    scores = view.beliefs.scores(view, offers, samples, rng, learn=True, bonus=bonus)
    return expect_given(view, offers, scores, rng, bonus)


def expect_given(
    view: MarketView,
    offers: Pairs,
    scores: Samples,
    rng: np.random.Generator,
    bonus: Floats | None = None,
) -> Expectation:
    """Chances under given `scores`, which are offers × samples. There is at least one offer."""
    suppliers, samples = offers.suppliers, scores.shape[1]
    menu_sizes = np.diff(offers.first)
    by_menu_size = view.beliefs.answer_chances(view.suppliers, menu_sizes.max())
    answer_chance = by_menu_size[np.arange(suppliers), menu_sizes]
    precedence = np.maximum(view.offers(offers, bonus).precedence, 0)
    if view.protocol == "willingness":
        answering = rng.random((suppliers, samples)) < answer_chance[:, None]
        ticks = (scores >= 0) & answering[offers.supplier]
        picked = ticks.mean(axis=1)
        assigned = _matched_shares(offers, precedence, ticks)
        menu_starts = offers.first[:-1][menu_sizes > 0]
        selections = np.logical_or.reduceat(ticks, menu_starts).sum() / samples
    else:
        picked = _pick_shares(offers, scores) * answer_chance[offers.supplier]
        assigned = assignment_chances(view.protocol, offers, precedence, picked)
        selections = picked.sum()
    return Expectation(picked, assigned, failures=max(float(selections - assigned.sum()), 0.0))


def keep_chances(
    view: MarketView, pairs: Pairs, offers: OfferTerms, delay: Floats | float = 0.0
) -> Floats:
    """For each pair, the chance that a rider who booked at the quoted wait doesn't cancel at the
    real one. `offers` are the pairs' terms, and the drivers set off in `delay` minutes."""
    requests, beliefs = view.requests, view.beliefs
    waited = np.fmax(view.minute - requests.booked_minute, 0)[pairs.request]
    quoted = np.fmax(requests.quote_minutes, 0)[pairs.request]
    would_go = beliefs.going_chance(view, pairs, offers, waited + delay + offers.pickup_minutes)
    did_book = beliefs.going_chance(view, pairs, offers, quoted)
    chance: Floats = np.minimum(would_go / np.maximum(did_book, np.finfo(float).tiny), 1)
    return chance


def answer_moments(count: int) -> tuple[Floats, Floats]:
    """Moments from 0 to 1 and their weights, to take a mean over when a supplier answers.

    This is Gauss's rule, which is exact if there are fewer than twice `count` rivals.
    """
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


def assignment_chances(protocol: str, offers: Pairs, precedence: Floats, picked: Floats) -> Floats:
    """Exact, given the chances of the picks, because suppliers choose independently."""
    assigned = np.zeros(len(picked))
    if protocol == "first-accept":
        for moment, weight in zip(*answer_moments(_MOMENTS), strict=True):
            log_not_yet = np.log1p(-picked * moment)
            log_no_rival = np.bincount(offers.request, log_not_yet)[offers.request] - log_not_yet
            assigned += weight * picked * np.exp(log_no_rival)
        return assigned
    unclaimed = np.ones(offers.request.max(initial=0) + 1)
    for offer in np.argsort(-precedence, kind="stable"):
        request = offers.request[offer]
        assigned[offer] = picked[offer] * unclaimed[request]
        unclaimed[request] *= 1 - picked[offer]
    return assigned


@compiled
def _pick_shares(offers: Pairs, scores: Samples) -> Floats:
    """The share of samples in which each offer is the best of its menu, and acceptable."""
    picks, samples = np.zeros(len(scores)), scores.shape[1]
    for row in range(len(offers.first) - 1):
        first, end = offers.first[row], offers.first[row + 1]
        if first == end:
            continue
        for sample in range(samples):
            best = first + scores[first:end, sample].argmax()
            picks[best] += scores[best, sample] >= 0
    shares: Floats = picks / samples
    return shares


def _matched_shares(offers: Pairs, precedence: Floats, ticks: Bools) -> Floats:
    """The share of samples in which each offer is in the best matching of the ticks."""
    weight, requests = worth_matching(precedence), int(offers.request.max()) + 1
    samples = ticks.shape[1]

    def count_matches(first_sample: int, end_sample: int) -> Floats:
        matches = np.zeros(len(weight))
        for ticked in ticks.T[first_sample:end_sample]:
            matching = best_b_matching(offers.where(ticked), weight[ticked], requests)
            matches[ticked] += matching.chosen
        return matches

    shares: Floats = np.sum(in_blocks(count_matches, samples, work=ticks.size), axis=0) / samples
    return shares
