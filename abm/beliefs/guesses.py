"""Tables of utilities, for the policies that look at all pairs."""

from collections.abc import Iterator, Sequence

import numpy as np

from abm.beliefs.thresholds import THRESHOLD_WORK
from menumatch_jit import compiled
from platform_policies.core.parallel import in_parallel
from platform_policies.view import Guess, MarketView
from scenarios.market.draws import Bools, Floats, Ints, branch
from scenarios.market.fares_and_pay import OfferTerms, Pricing
from scenarios.market.traits import Traits
from scenarios.market.utility import UtilityModel, choice_error, draw_tastes, utility

_BLOCK = 200_000
"""Pairs × samples whose terms are held at once."""
_WORTH_HALVES = 500_000


def all_offers(
    view: MarketView, pricing: Pricing, first: int, end: int, samples: int = 1
) -> Iterator[tuple[slice, OfferTerms]]:
    """Blocks of the suppliers from `first` to `end`, each with their offers of all requests."""
    suppliers, requests = view.suppliers, view.requests
    step = max(1, _BLOCK // max(1, samples * len(requests)))
    for start in range(first, end, step):
        rows = slice(start, min(start + step, end))
        trips = suppliers.origin[rows, None], suppliers.destination[rows, None]
        yield rows, pricing.offers(*trips, requests.origin, requests.destination, view.fares)


def draw_guesses(
    view: MarketView,
    pricing: Pricing,
    model: UtilityModel,
    traits: Traits,
    generators: Sequence[np.random.Generator],
    menu_size: int,
) -> list[Guess]:
    """A guess from each generator, with choice errors included."""
    suppliers, count, size = view.suppliers, len(generators), len(view.suppliers)
    draws, bits = np.empty((3, count, size)), np.empty((2, count, size), np.uint64)
    for sample, rng in enumerate(generators):
        draws[:2, sample] = rng.random((2, size))
        bits[:, sample] = rng.bit_generator.random_raw((2, size))
        draws[2, sample] = rng.gumbel(size=size)
    keys = (bits >> np.uint64(1)).astype(np.int64)
    segments = np.where(suppliers.segment < 0, traits.draw_segments(draws[0]), suppliers.segment)
    noise, temperature = traits.noise[segments], traits.temperature[segments]
    tastes, tables = draw_tastes(keys[0], model.tastes), np.empty((count, *view.shape))
    thresholds, own_delta = temperature * draws[2], np.empty((count, size))

    def draw(part: tuple[int, int]) -> None:
        for rows, offers in all_offers(view, pricing, *part, count):
            # Supplier by supplier, so that what their destination needs stays in the cache.
            home = np.repeat(suppliers.destination[rows], count)
            drawn = model.thresholds(
                home, segments[:, rows].T.flatten(), keys[0, :, rows].T.flatten()
            )
            thresholds[:, rows] += drawn[0].reshape(-1, count).T
            own_delta[:, rows] = drawn[1].reshape(-1, count).T
            level, span = model.terms(offers, segments[:, rows, None], tastes[:, rows, None])
            level = np.ascontiguousarray(level if level.ndim == 3 else level[None])
            _fill(tables, rows.start, level, span, (own_delta, noise, temperature), keys[1])

    halves = [(0, size // 2), (size // 2, size)]
    work = 5 * THRESHOLD_WORK * (count - 1) * size
    in_parallel(draw, halves if count > 1 and work >= _WORTH_HALVES else [(0, size)], work)
    guesses = list(map(Guess, tables, thresholds))
    if traits.satisficing.any():
        pairs = zip(guesses, traits.satisficing[segments], strict=True)
        guesses = [as_guess(view, *guess, satisficing) for guess, satisficing in pairs]
    ignoring = draws[1] >= traits.answer_chance(segments, menu_size)
    for place in np.flatnonzero(ignoring.any(axis=1)):
        guesses[place].threshold[ignoring[place]] = np.inf
    return guesses


@compiled
def _fill(
    tables: Floats,
    first: int,
    level: Floats,
    span: Floats,
    parameters: tuple[Floats, Floats, Floats],
    keys: Ints,
) -> None:
    """Write the utilities of the suppliers from `first` on. `parameters` holds own δ, noise and
    temperature, which like `keys` are samples × suppliers."""
    for place in range(len(span)):
        row, spans = first + place, span[place]
        for sample in range(len(keys)):
            own_delta, noise = parameters[0][sample, row], parameters[1][sample, row]
            temperature, key = parameters[2][sample, row], keys[sample, row]
            levels, table = level[min(sample, len(level) - 1), place], tables[sample, row]
            for column in range(len(spans)):
                value = utility(
                    levels[column], spans[column], own_delta, noise, branch(key, column)
                )
                table[column] = value + choice_error(key, column, 0, temperature)


def as_guess(view: MarketView, utility: Floats, threshold: Floats, satisficing: Bools) -> Guess:
    """Shown a menu in order of reward, a satisficer acts as if they preferred higher rewards."""
    if satisficing.any():
        ranking = np.where(utility >= threshold[:, None], view.rewards(), -np.inf)
        utility = np.where(satisficing[:, None], ranking, utility)
        threshold = np.where(satisficing, 0.0, threshold)
    return Guess(utility, threshold)
