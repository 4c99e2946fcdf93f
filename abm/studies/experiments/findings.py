"""What a design would find, how far that is from the truth, and how long it would take."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import optimize, stats

from abm.studies.statistics.paired import CONFIDENCE, differences, holm
from scenarios.market.draws import Floats

POWER = 0.8
LEVEL = 1 - CONFIDENCE
MOST_DAYS = 100_000
LARGEST_FAIR_BIAS = 0.5
"""As a share of the true change. A design that is clearly further off misleads."""


class Estimate(NamedTuple):
    """A mean over simulated days, in percent, with its 95% interval."""

    mean: float
    low: float
    high: float
    p_value: float

    @classmethod
    def of(cls, daily: Floats) -> "Estimate":
        mean, error = float(daily.mean()), float(daily.std(ddof=1)) / math.sqrt(len(daily))
        law = stats.t(len(daily) - 1)
        margin = error * float(law.isf(LEVEL / 2))
        p_value = float(2 * law.sf(abs(mean) / error)) if error else float(mean == 0)
        return cls(mean, mean - margin, mean + margin, p_value)

    @property
    def is_clear(self) -> bool:
        """Whether its interval leaves out 0."""
        return self.p_value < LEVEL


class Finding(NamedTuple):
    """How one design fares. Changes are in percent of A's figure."""

    design: str
    estimate: float
    """Its mean over the simulated days, whose 95% interval runs from `low` to `high`."""
    low: float
    high: float
    bias: float
    """The estimate less the true change."""
    deviation: float
    """Of one day's estimate."""
    days_needed: int | None
    """For the test to find its estimate 80% of the time, at 5%. None if no length would."""
    days_low: int | None
    days_high: int | None
    """A rough 95% interval for that length, since the simulated days are few."""
    wrong_sign: bool
    """Whether the estimate and the true change point in opposite directions."""
    misleads: bool
    """Whether the bias is clear, and more than half of the true change."""

    @property
    def is_clear(self) -> bool:
        return self.low > 0 or self.high < 0

    @property
    def is_far_off(self) -> bool:
        """Whether the bias is over half of the true change, be that by chance or not."""
        return _is_far_off(self.bias, true_change=self.estimate - self.bias)


class Arms(NamedTuple):
    """What a design's two arms showed, on each simulated day."""

    design: str
    of_a: Floats
    of_b: Floats
    same_day: bool
    """Whether a real test has both arms in one day."""


def daily_changes(of_a: Floats, of_b: Floats) -> Floats:
    """In percent of A's mean. A day's own ratio would lean upwards, even between equal policies."""
    changes: Floats = 100 * differences(of_b, of_a) / abs(of_a.mean())
    return changes


def judge(designs: Sequence[Arms], true_changes: Floats) -> list[Finding]:
    """`true_changes` are of the same days, from A for all to B for all."""
    truth = Estimate.of(true_changes)
    changes = [daily_changes(arms.of_a, arms.of_b) for arms in designs]
    biases = [Estimate.of(differences(daily, true_changes)) for daily in changes]
    # Several designs are judged at once, and none should be blamed by chance.
    is_biased = holm([bias.p_value for bias in biases]) < LEVEL
    findings = []
    for index, (arms, daily, bias) in enumerate(zip(designs, changes, biases, strict=True)):
        estimate, deviation = Estimate.of(daily), _deviation(arms, daily)
        days_low, days_high = _days_interval(estimate, deviation, arms)
        findings.append(
            Finding(
                design=arms.design,
                estimate=estimate.mean,
                low=estimate.low,
                high=estimate.high,
                bias=bias.mean,
                deviation=deviation,
                days_needed=days_needed(estimate.mean, deviation, arms.same_day),
                days_low=days_low,
                days_high=days_high,
                wrong_sign=estimate.mean * truth.mean < 0,
                misleads=bool(is_biased[index] and _is_far_off(bias.mean, truth.mean)),
            )
        )
    return findings


def _is_far_off(bias: float, true_change: float) -> bool:
    return abs(bias) > LARGEST_FAIR_BIAS * abs(true_change)


def _deviation(arms: Arms, daily: Floats) -> float:
    """Over the root of a test's days, this is its standard error."""
    if arms.same_day:
        return float(daily.std(ddof=1))
    # The simulated arms share their days, but real ones don't, and each gets half of them.
    variance = 2 * (arms.of_a.var(ddof=1) + arms.of_b.var(ddof=1))
    return float(100 * math.sqrt(variance) / abs(arms.of_a.mean()))


def _days_interval(
    estimate: Estimate, deviation: float, arms: Arms
) -> tuple[int | None, int | None]:
    """The length follows from the effect over the deviation, and both are estimates."""
    effect, freedom = abs(estimate.mean), len(arms.of_a) - 1
    # The relative standard error of a standard deviation is about this.
    deviation_error = 1 / math.sqrt(2 * freedom)
    margin = math.hypot(
        (estimate.high - estimate.low) / 2, effect * deviation_error * stats.norm.isf(LEVEL / 2)
    )
    return (
        days_needed(effect + margin, deviation, arms.same_day),
        days_needed(max(effect - margin, 0), deviation, arms.same_day),
    )


def days_needed(effect: float, deviation: float, same_day: bool) -> int | None:
    """The shortest t-test with the wanted power: paired by day, or of two equal groups of days."""
    step, spent = (1, 1) if same_day else (2, 2)  # Days added at a time, and degrees of freedom.
    fewest = 2 * step
    if not effect:
        return None
    if not deviation:
        return fewest

    def power_to_spare(days: float) -> float:
        freedom, shift = days - spent, abs(effect) / deviation * math.sqrt(days)
        power = stats.nct.sf(stats.t.isf(LEVEL / 2, freedom), freedom, shift)
        return float(np.nan_to_num(power, nan=1.0)) - POWER

    if power_to_spare(fewest) >= 0:
        return fewest
    if power_to_spare(MOST_DAYS) < 0:
        return None
    days = float(optimize.brentq(power_to_spare, fewest, MOST_DAYS))
    return step * math.ceil(days / step)
