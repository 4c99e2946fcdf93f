"""The bonuses under consideration: where they start, and how those of whole requests move."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from menumatch_jit import compiled_in_place, subroutine
from platform_policies.core.margins import BonusUtility, Odds, Samples
from platform_policies.core.parallel import Floats, in_blocks
from platform_policies.erm.contests import EMPTY, Contests
from platform_policies.erm.lone_offer import lone_bonus
from platform_policies.erm.plan_options import PlanOptions
from platform_policies.erm.problem import Problem

DIRECTIONS = 0.0, -1.0, 1.0
"""The bonuses that a sweep tries: the same, a step lower and a step higher. The first wins ties."""
_LOGISTIC_DEVIATION = math.pi / math.sqrt(3)
"""Of the standard logistic distribution."""
_LEAST_DOUBT = 1e-5
"""About the bonus that a supplier needs, as a share of the largest. It outweighs rounding."""
_LEAST_RISE = 1e-9
"""Of the mean margin from one knot to the next. It keeps a slope from being 0."""
_LANES = 16
"""Sums over samples are kept in this many parts, which the processor adds at once."""


class Bonuses(NamedTuple):
    """Each pair's present bonus, and what is needed to try others."""

    utility: BonusUtility
    odds: Odds
    amount: Floats
    """Per pair."""
    most: Floats
    """Per pair: the limit, or the reward if that is less."""
    scale: Floats
    """Per pair: a change of bonus that changes the odds of acceptance about e-fold."""
    deviation: Floats
    """Per pair: that of the margin, between samples."""
    limit: float
    shared: bool
    """Whether all pairs of a request have one bonus."""
    shared_gain: Floats
    """If so, requests × `DIRECTIONS`: what the request's offers would add with that bonus."""


class _Scratch(NamedTuple):
    """One thread's room for fitting curves."""

    margin: Samples
    lane_totals: Samples
    lane_squares: Samples


def first_bonuses(
    problem: Problem, utility: BonusUtility, reward: Floats, options: PlanOptions
) -> Bonuses:
    """Each pair's best bonus as a lone offer, or if they are shared, its request's best pair's."""
    pairs, samples = problem.margin.shape
    requests = int(problem.pairs.request.max()) + 1
    bonuses = Bonuses(
        utility=utility,
        odds=Odds(log_odds=np.empty(pairs), per_bonus=np.empty(pairs)),
        amount=np.empty(pairs),
        most=options.most_bonus(reward),
        scale=np.empty(pairs),
        deviation=np.empty(pairs),
        limit=options.bonus_limit,
        shared=options.shared_bonuses,
        shared_gain=np.zeros((requests, len(DIRECTIONS))),
    )

    def fit_block(first: int, end: int) -> None:
        scratch = _Scratch(
            margin=np.empty(samples, np.float32),
            lane_totals=np.empty(_LANES, np.float32),
            lane_squares=np.empty(_LANES, np.float32),
        )
        _fit_curves(problem, bonuses, first, end, scratch)

    in_blocks(fit_block, pairs, work=problem.margin.size // _LANES)
    if bonuses.shared:
        _share_best_pairs_bonus(problem, bonuses)
    return bonuses


def _share_best_pairs_bonus(problem: Problem, bonuses: Bonuses) -> None:
    """Give each pair the bonus of its request's pair that would earn the most as a lone offer."""
    request = problem.pairs.request
    earnings = acceptance_of(bonuses) * (problem.worth - bonuses.amount)
    worst_first = np.argsort(earnings, kind="stable")
    highest_rank = np.zeros(len(bonuses.shared_gain), np.int64)
    np.maximum.at(highest_rank, request[worst_first], np.arange(len(request)))
    best_pair = worst_first[highest_rank][request]
    bonuses.amount[:] = bonuses.amount[best_pair]
    bonuses.scale[:] = bonuses.scale[best_pair]


def acceptance_of(bonuses: Bonuses) -> Floats:
    """Roughly each pair's chance of being acceptable with its present bonus."""
    chance: Floats = expit(bonuses.odds.log_odds + bonuses.odds.per_bonus * bonuses.amount)
    return chance * (bonuses.amount <= bonuses.most)


def move_shared(problem: Problem, contests: Contests, bonuses: Bonuses, step_size: float) -> None:
    """Give each request the best of the bonuses that a sweep at this `step_size` has tried."""
    best_direction = np.array(DIRECTIONS)[bonuses.shared_gain.argmax(axis=1)]
    change = step_size * best_direction[problem.pairs.request] * bonuses.scale
    bonuses.amount[:] = np.clip(bonuses.amount + change, 0, bonuses.limit)
    bonuses.shared_gain[:] = 0

    filled = np.flatnonzero(contests.slots["pair"] != EMPTY)
    pair = contests.slots["pair"][filled]
    contests.slots["precedence"][filled] = problem.precedence[pair] - bonuses.amount[pair]
    contests.slots["worth"][filled] = problem.worth[pair] - bonuses.amount[pair]


@subroutine
def margins_at(
    margin: Samples, utility: BonusUtility, pair: int, bonus: float, out: Samples
) -> None:
    """Write a pair's margins with a bonus to `out`."""
    position = bonus / utility.spacing[pair]
    last_line = utility.at_knots.shape[1] - 2
    knot = min(int(position), last_line)
    beyond_knot = np.float32(position - knot)
    without_bonus, row = margin[pair], utility.row[pair]
    low, high = utility.at_knots[row, knot], utility.at_knots[row, knot + 1]
    for sample in range(len(out)):
        rise = beyond_knot * (high[sample] - low[sample])
        out[sample] = without_bonus[sample] + low[sample] + rise


@subroutine
def _mean_and_deviation(values: Samples, scratch: _Scratch) -> tuple[float, float]:
    """The sums are of differences from the first value, since 32 bits would lose the rest."""
    lane_totals, lane_squares = scratch.lane_totals, scratch.lane_squares
    lanes, reference = len(lane_totals), values[0]
    whole_blocks = len(values) // lanes
    for lane in range(lanes):
        lane_totals[lane], lane_squares[lane] = 0, 0
    for block in range(whole_blocks):
        block_values = values[block * lanes :]
        for lane in range(lanes):
            difference = block_values[lane] - reference
            lane_totals[lane] += difference
            lane_squares[lane] += difference * difference

    total = squares = np.float64(0)
    for lane in range(lanes):
        total += lane_totals[lane]
        squares += lane_squares[lane]
    for sample in range(whole_blocks * lanes, len(values)):
        total = total + values[sample] - reference
        squares += (values[sample] - reference) ** 2
    mean = total / len(values)
    return reference + mean, math.sqrt(max(squares / len(values) - mean * mean, 0.0))


@compiled_in_place
def _fit_curves(
    problem: Problem, bonuses: Bonuses, first: int, end: int, scratch: _Scratch
) -> None:
    """Fit a logistic curve of acceptance to each pair's samples, and start at its best bonus.

    The curve is fitted at the *median bonus*, which half of the samples would accept.
    """
    utility = bonuses.utility
    knots = utility.at_knots.shape[1]
    for pair in range(first, end):
        spacing = utility.spacing[pair]
        mean, deviation = _mean_and_deviation(problem.margin[pair], scratch)
        median_bonus = slope = 0.0
        # Follow the mean margin from knot to knot, up to the line on which it passes 0.
        for knot in range(1, knots):
            margins_at(problem.margin, utility, pair, knot * spacing, scratch.margin)
            next_mean, next_deviation = _mean_and_deviation(scratch.margin, scratch)
            slope = max(next_mean - mean, _LEAST_RISE) / spacing
            share_of_line = -mean / (slope * spacing)
            median_bonus = (knot - 1 + share_of_line) * spacing
            if next_mean >= 0 or knot == knots - 1:
                deviation += min(max(share_of_line, 0.0), 1.0) * (next_deviation - deviation)
                break
            mean, deviation = next_mean, next_deviation

        deviation = max(deviation, _LEAST_DOUBT * slope * spacing * (knots - 1))
        per_bonus = slope * _LOGISTIC_DEVIATION / deviation
        log_odds = -median_bonus * per_bonus
        bonuses.odds.log_odds[pair] = log_odds
        bonuses.odds.per_bonus[pair] = per_bonus
        bonuses.scale[pair] = min(1 / per_bonus, bonuses.most[pair] / 2)
        bonuses.deviation[pair] = deviation
        worth = problem.worth[pair] - problem.pick_cost
        bonuses.amount[pair], _ = lone_bonus(worth, log_odds, per_bonus, bonuses.most[pair])
