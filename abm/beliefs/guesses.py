"""Tables of utilities, for the policies that look at all pairs."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, cast

import numpy as np

from abm.beliefs.thresholds import THRESHOLD_WORK
from menumatch_jit import compiled
from platform_policies.core.parallel import WORTH_THREADS, in_parallel
from platform_policies.view import Guess, MarketView
from scenarios.market.draws import Bools, Floats, Ints, branch
from scenarios.market.fares_and_pay import OfferTerms
from scenarios.market.traits import Traits
from scenarios.market.utility import UtilityModel, choice_error, draw_tastes, utility

_TERMS_AT_ONCE = 200_000
"""Pairs × samples."""
_WORK_PER_SUPPLIER = 5 * THRESHOLD_WORK
"""In each guess: their threshold, and their row of utilities."""


class _Chances(NamedTuple):
    """All that is taken from the generators, as samples × suppliers."""

    segment: Floats
    """Uniform."""
    ignoring: Floats
    """Uniform."""
    supplier_key: Ints
    """For the threshold and the tastes."""
    pairs_key: Ints
    decline_error: Floats
    """Standard Gumbel."""


class _Randomness(NamedTuple):
    """What the random parts of utilities follow from, as samples × suppliers."""

    key: Ints
    own_delta: Floats
    noise: Floats
    temperature: Floats


def all_offers(
    view: MarketView, rows: range, samples: int = 1
) -> Iterator[tuple[slice, OfferTerms]]:
    """The suppliers in these rows, block by block, each with their offers of all requests."""
    rows_at_once = max(1, _TERMS_AT_ONCE // max(1, samples * len(view.requests)))
    for first in rows[::rows_at_once]:
        block = slice(first, min(first + rows_at_once, rows.stop))
        offers = cast(OfferTerms, view.all_offers(block))
        yield block, offers


def draw_guesses(
    view: MarketView,
    model: UtilityModel,
    traits: Traits,
    generators: Sequence[np.random.Generator],
    menu_size: int,
) -> list[Guess]:
    """A guess from each generator, with choice errors included."""
    samples, suppliers = len(generators), len(view.suppliers)
    chances = _draw_chances(generators, suppliers)
    known_segment = view.suppliers.segment
    segment = np.where(known_segment < 0, traits.draw_segments(chances.segment), known_segment)
    tastes = draw_tastes(chances.supplier_key, model.tastes)
    randomness = _Randomness(
        key=chances.pairs_key,
        own_delta=np.empty((samples, suppliers)),
        noise=traits.noise[segment],
        temperature=traits.temperature[segment],
    )
    utilities = np.empty((samples, *view.shape))
    thresholds = randomness.temperature * chances.decline_error

    def draw(rows: range) -> None:
        for block, offers in all_offers(view, rows, samples):
            # Supplier by supplier, so that what their destination needs stays in the cache.
            threshold, own_delta = model.thresholds(
                np.repeat(view.suppliers.destination[block], samples),
                segment[:, block].T.flatten(),
                chances.supplier_key[:, block].T.flatten(),
            )
            thresholds[:, block] += threshold.reshape(-1, samples).T
            randomness.own_delta[:, block] = own_delta.reshape(-1, samples).T
            level, span = model.terms(offers, segment[:, block, None], tastes[:, block, None])
            level = np.ascontiguousarray(level if level.ndim == utilities.ndim else level[None])
            _fill_utilities(utilities, block.start, level, span, randomness)

    # A single guess is never split: its caller may already be one of several threads.
    work = _WORK_PER_SUPPLIER * (samples - 1) * suppliers
    halves = [range(suppliers // 2), range(suppliers // 2, suppliers)]
    in_parallel(draw, halves if work >= WORTH_THREADS else [range(suppliers)], work)

    guesses = list(map(Guess, utilities, thresholds))
    if traits.satisficing.any():
        guesses = [
            with_satisficers(view, guess, satisficing)
            for guess, satisficing in zip(guesses, traits.satisficing[segment], strict=True)
        ]
    ignores_menu = chances.ignoring >= traits.answer_chance(segment, menu_size)
    for sample in np.flatnonzero(ignores_menu.any(axis=1)):
        guesses[sample].threshold[ignores_menu[sample]] = np.inf
    return guesses


def _draw_chances(generators: Sequence[np.random.Generator], suppliers: int) -> _Chances:
    shape = len(generators), suppliers
    uniforms, gumbels = np.empty((2, *shape)), np.empty(shape)
    bits = np.empty((2, *shape), np.uint64)
    for sample, rng in enumerate(generators):
        uniforms[:, sample] = rng.random((2, suppliers))
        bits[:, sample] = rng.bit_generator.random_raw((2, suppliers))
        gumbels[sample] = rng.gumbel(size=suppliers)
    segment, ignoring = uniforms
    supplier_key, pairs_key = (bits >> np.uint64(1)).astype(np.int64)
    return _Chances(segment, ignoring, supplier_key, pairs_key, decline_error=gumbels)


@compiled
def _fill_utilities(
    utilities: Floats, first_row: int, level: Floats, span: Floats, randomness: _Randomness
) -> None:
    """Write the utilities of a block of suppliers.

    `span` is the block's suppliers × requests. `level` has such a table for each sample, or one
    for all.
    """
    for row_in_block in range(len(span)):
        row, spans = first_row + row_in_block, span[row_in_block]
        for sample in range(len(utilities)):
            key, own_delta = randomness.key[sample, row], randomness.own_delta[sample, row]
            noise, temperature = randomness.noise[sample, row], randomness.temperature[sample, row]
            levels, out = level[min(sample, len(level) - 1), row_in_block], utilities[sample, row]
            for request in range(len(spans)):
                pair_key = branch(key, request)
                lasting = utility(levels[request], spans[request], own_delta, noise, pair_key)
                out[request] = lasting + choice_error(key, request, 0, temperature)


def with_satisficers(view: MarketView, guess: Guess, satisficing: Bools) -> Guess:
    """Shown a menu in order of reward, a satisficer acts as if they preferred higher rewards."""
    if not satisficing.any():
        return guess
    acceptable = guess.utility >= guess.threshold[:, None]
    by_reward = np.where(acceptable, view.rewards(), -np.inf)
    return Guess(
        utility=np.where(satisficing[:, None], by_reward, guess.utility),
        threshold=np.where(satisficing, 0.0, guess.threshold),
    )
