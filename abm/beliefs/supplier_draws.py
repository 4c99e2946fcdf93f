"""Samples of one supplier from the beliefs, and the margins that an offer then has.

Samples come in *batches*. Without earlier answers the first batch is all that is needed. With
them, further batches are drawn until enough samples agree with the answers.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from abm.beliefs.random_parts import RandomParts, start_of
from abm.beliefs.thresholds import TYPES
from menumatch_jit import subroutine
from platform_policies.core.margins import Samples
from scenarios.market.draws import Bools, Floats, Ints, branch

UNWANTED = -1e6
"""Stands for a utility of minus infinity, with which no mean could be taken."""
_DELTA, _EPSILON, _CHOICE_ERROR, _DECLINE_ERROR, _SEGMENT = range(5)
"""What a key is used for."""
# Branches of a key are negative where those from 0 on are taken, by batches or by requests.
_THIS_PERIOD, _FIRST_BATCH = -1, -2
_PAST_PERIODS = -1


class Prior(NamedTuple):
    """What the platform believes of the suppliers who are present, before any answers."""

    parts: RandomParts
    threshold: Floats
    """Destinations × profiles. `supplier_types` says what a profile is."""
    own_delta: Floats
    """Destinations × profiles: the δ for all requests, or NaN where each pair has its own."""
    destination: Ints
    """Per supplier."""
    key: Ints
    """Per supplier: all their draws follow from it."""
    cumulative_share: Floats
    """Suppliers × segments: the chance of being in that segment or an earlier one."""
    noise: Floats
    """Per segment."""
    temperature: Floats
    """Per segment."""
    satisficing: Bools
    """Per segment."""
    redrawn: bool
    willingness: bool


class UtilityTerms(NamedTuple):
    """The levels and spans of a run of offers, as in `scenarios.market.utility`."""

    first_offer: int
    level: Floats
    """Offers × profiles, or × 1 if all profiles agree."""
    span: Floats


class OfferKeys(NamedTuple):
    """Where an offer's random parts come from."""

    taste: int
    """Its δ and ε, which may last from one period to the next."""
    choice_error: int


class Draws(NamedTuple):
    """Samples of one supplier."""

    profile: NDArray[np.uint32]
    serial: NDArray[np.uint32]
    """The sample's number over all batches, which fixes its taste for each request."""
    threshold: Samples
    """With the period's error of saying no."""
    own_delta: Samples
    noise: Samples
    temperature: Samples
    satisficing: Bools
    recalled_delta: Samples
    """For one request that was shown before."""
    recalled_epsilon: Samples


def empty_draws(samples: int) -> Draws:
    return Draws(
        profile=np.zeros(samples, np.uint32),
        serial=np.zeros(samples, np.uint32),
        threshold=np.zeros(samples, np.float32),
        own_delta=np.zeros(samples, np.float32),
        noise=np.zeros(samples, np.float32),
        temperature=np.zeros(samples, np.float32),
        satisficing=np.zeros(samples, bool),
        recalled_delta=np.zeros(samples, np.float32),
        recalled_epsilon=np.zeros(samples, np.float32),
    )


@subroutine
def this_period_key(supplier_key: int) -> int:
    return branch(supplier_key, _THIS_PERIOD)


@subroutine
def past_period_key(supplier_key: int, batch: int, period: int) -> int:
    return branch(branch(branch(supplier_key, _FIRST_BATCH - batch), _PAST_PERIODS), period)


@subroutine
def lasting_taste_key(supplier_key: int, batch: int, request: int) -> int:
    return branch(branch(supplier_key, _FIRST_BATCH - batch), request)


@subroutine
def draw_profiles(prior: Prior, row: int, batch: int | np.int64, draws: Draws) -> None:
    """Fill in the profiles and the serial numbers of one of a supplier's batches."""
    samples, key, cumulative_share = len(draws.profile), prior.key[row], prior.cumulative_share[row]
    for sample in range(samples):
        serial = batch * samples + sample
        draws.serial[sample] = serial
        # The types are taken in turn, so that they are evenly covered.
        draws.profile[sample] = (key + serial) % TYPES
    table_row, start = start_of(prior.parts.uniform, branch(key, int(batch)), _SEGMENT)
    uniform = prior.parts.uniform[table_row, start:]
    for segment in range(len(cumulative_share) - 1):
        for sample in range(samples):
            draws.profile[sample] += TYPES * (uniform[sample] > cumulative_share[segment])


@subroutine
def begin_period(prior: Prior, row: int, period_key: int, draws: Draws) -> None:
    """Look up what follows from the profiles, and draw a period's error of saying no."""
    destination = prior.destination[row]
    thresholds, own_deltas = prior.threshold[destination], prior.own_delta[destination]
    table_row, start = start_of(prior.parts.gumbel, period_key, _DECLINE_ERROR)
    errors = prior.parts.gumbel[table_row, start:]
    for sample in range(len(draws.profile)):
        profile = draws.profile[sample]
        segment = np.uint32(profile // TYPES)
        draws.own_delta[sample] = own_deltas[profile]
        draws.noise[sample] = prior.noise[segment]
        draws.temperature[sample] = prior.temperature[segment]
        draws.satisficing[sample] = prior.satisficing[segment]
        draws.threshold[sample] = thresholds[profile] + prior.temperature[segment] * errors[sample]


@subroutine
def recall_tastes(prior: Prior, row: int, request: int, draws: Draws) -> None:
    """Fill in the δ and ε that each sample had for a request when its batch was drawn."""
    samples, sample = len(draws.serial), 0
    while sample < samples:
        batch = int(draws.serial[sample] // samples)
        key, first_serial = lasting_taste_key(prior.key[row], batch, request), batch * samples
        table_row, start = start_of(prior.parts.uniform, key, _DELTA)
        deltas = prior.parts.uniform[table_row, start:]
        table_row, start = start_of(prior.parts.normal, key, _EPSILON)
        epsilons = prior.parts.normal[table_row, start:]
        while sample < samples and first_serial <= draws.serial[sample] < first_serial + samples:
            draws.recalled_delta[sample] = deltas[draws.serial[sample] - first_serial]
            draws.recalled_epsilon[sample] = epsilons[draws.serial[sample] - first_serial]
            sample += 1


@subroutine
def offer_margins(
    parts: RandomParts,
    terms: UtilityTerms,
    offer: int,
    keys: OfferKeys,
    recalled: bool | np.bool_,
    draws: Draws,
    out: Samples,
) -> None:
    """Write an offer's margin in each sample to `out`.

    If its δ and ε have been `recalled`, they are taken from the `draws` and not from the key.
    """
    level = terms.level[offer - terms.first_offer]
    span = np.float32(terms.span[offer - terms.first_offer])
    deltas, epsilons = draws.recalled_delta, draws.recalled_epsilon
    if not recalled:
        table_row, start = start_of(parts.uniform, keys.taste, _DELTA)
        deltas = parts.uniform[table_row, start:]
        table_row, start = start_of(parts.normal, keys.taste, _EPSILON)
        epsilons = parts.normal[table_row, start:]
    table_row, start = start_of(parts.gumbel, keys.choice_error, _CHOICE_ERROR)
    errors = parts.gumbel[table_row, start:]

    # Short loops over few arrays are the ones that the compiler vectorises.
    if len(level) == 1:
        for sample in range(len(out)):
            out[sample] = max(level[0], UNWANTED)
    else:
        for sample in range(len(out)):
            out[sample] = max(level[draws.profile[sample]], UNWANTED)
    for sample in range(len(out)):
        supplier_delta, pair_delta = draws.own_delta[sample], deltas[sample]
        delta = supplier_delta if supplier_delta >= 0 else pair_delta
        out[sample] += delta * span - draws.threshold[sample]
    for sample in range(len(out)):
        out[sample] += (
            draws.noise[sample] * epsilons[sample] + draws.temperature[sample] * errors[sample]
        )
