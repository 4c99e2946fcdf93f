"""The log-likelihood of ticks, where those on one menu share the error of saying no.

That is how the simulator's suppliers tick. With `t = exp(−error)`, which is exponential, an offer
of utility `u` stays unticked with the chance `exp(−t × exp(u))`, whatever happens to the others.
A menu's chance is the integral over `t`. Each tick on its own is still a binary logit.
"""

import math

from menumatch_jit import subroutine
from scenarios.fitting.estimation.loop_arguments import Answers, Nodes, TickWork

MOST_TICKS = 60
"""With more on one menu, its chance may be too small for a float."""
_LARGEST_UTILITY = 200.0
"""Odds beyond this would overflow when they are multiplied."""
_FIRST_Y = -2.4
"""Below this, about a millionth of the integral is left."""
_TAIL = 18
"""The integrand peaks where `scaled_t` is about the number of ticks. This far beyond twice that,
nothing is left of it."""
_WIDEST_STEP, _STEP_PER_WIDTH = 0.35, 0.8
"""The peak's width is about 1 / sqrt(ticks + 1), and the steps must resolve it."""
_NEARLY_ZERO = 1e-300


@subroutine
def add_ticks(answers: Answers, start: int, end: int, at: Nodes, work: TickWork) -> None:
    """Add the log-likelihood of the offers `start` to `end`, and its two derivatives."""
    for node in range(len(at.log_likelihood)):
        first = start
        for offer in range(start + 1, end + 1):
            if offer == end or not answers.follows[offer]:
                _add_menu(answers, first, offer - first, at, node, work)
                first = offer


@subroutine
def _add_menu(
    answers: Answers, first: int, size: int, at: Nodes, node: int, work: TickWork
) -> None:
    values, picked = answers.values, answers.picked
    odds, slope, bend, mean_bend = work.odds, work.slope, work.bend, work.mean_bend
    score, mean_score, score_squares = work.score, work.mean_score, work.score_squares
    attributes = len(at.coefficients)

    # Saying no counts among the unticked, with odds of 1.
    unticked_odds, ticks = 1.0, 0
    for offer in range(size):
        utility = 0.0
        for attribute in range(attributes):
            utility += values[first + offer, attribute] * at.coefficients[attribute, node]
        odds[offer] = math.exp(min(max(utility, -_LARGEST_UTILITY), _LARGEST_UTILITY))
        mean_bend[offer] = 0.0
        if picked[first + offer]:
            ticks += 1
        else:
            unticked_odds += odds[offer]
    for attribute in range(attributes):
        mean_score[attribute] = 0.0
        for other in range(attribute + 1):
            score_squares[attribute, other] = 0.0

    # The trapezoid rule in y, where t × unticked_odds = exp(y − exp(−y)), so both tails fall fast.
    step = min(_WIDEST_STEP, _STEP_PER_WIDTH / math.sqrt(ticks + 1))
    y, last_y = _FIRST_Y, math.log(2 * ticks + _TAIL)
    integral = _NEARLY_ZERO
    while y < last_y:
        fall = math.exp(-y)
        scaled_t = math.exp(y - fall)
        weight = step * scaled_t * (1 + fall) * math.exp(-scaled_t)
        for offer in range(size):
            rate = odds[offer] * scaled_t / unticked_odds
            slope[offer], bend[offer] = -rate, rate
            if picked[first + offer]:
                chance = -math.expm1(-rate)
                weight *= chance
                slope[offer] = rate * (1 - chance) / chance
                bend[offer] = slope[offer] * (rate + slope[offer] - 1)
        integral += weight
        for offer in range(size):
            mean_bend[offer] += weight * bend[offer]
        for attribute in range(attributes):
            score[attribute] = 0.0
            for offer in range(size):
                score[attribute] += slope[offer] * values[first + offer, attribute]
            mean_score[attribute] += weight * score[attribute]
            for other in range(attribute + 1):
                score_squares[attribute, other] += weight * score[attribute] * score[other]
        y += step

    # Louis's identity: the information is its mean over t, less the score's variance.
    at.log_likelihood[node] += math.log(integral) - math.log(unticked_odds)
    for attribute in range(attributes):
        mean_score[attribute] /= integral
        at.score[attribute, node] += mean_score[attribute]
        for other in range(attribute + 1):
            curvature = -score_squares[attribute, other]
            for offer in range(size):
                row = first + offer
                curvature += mean_bend[offer] * values[row, attribute] * values[row, other]
            at.information[attribute, other, node] += (
                curvature / integral + mean_score[attribute] * mean_score[other]
            )
