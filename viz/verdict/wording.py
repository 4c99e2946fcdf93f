"""The phrases that a verdict's sentences are made of."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from abm.studies.statistics.paired import CONFIDENCE
from abm.studies.statistics.ranking import Lead, Ranking
from viz.numbers import WHOLE_PERCENT_FROM
from viz.units import Units
from viz.verdict.measures import Measure

_MOST_LISTED = 6
_MOST_DECIMALS = 6


class Terms(NamedTuple):
    """How to speak of one comparison."""

    units: Units
    day: str = "day"
    """What one seed gives: "run" where that is several days in a row."""
    rerun: str = ""
    """How the reader asks for a number of seeds, as in "--replications {}"."""
    match: str = "match"
    matches: str = "matches"
    """What brings money, which on a working day is a trip."""


def listed(names: Sequence[str], last: str = "and") -> str:
    """As in "a, b and c"."""
    if len(names) > _MOST_LISTED:
        names = [*names[: _MOST_LISTED - 1], f"{len(names) - _MOST_LISTED + 1} more"]
    return f" {last} ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def joined(*sentences: str) -> str:
    """Those that aren't empty, as a paragraph."""
    return " ".join(filter(None, sentences))


def percentage(value: float) -> str:
    """With as many decimals as it takes for a small value not to read as 0."""
    if not value or abs(value) >= WHOLE_PERCENT_FROM:
        return f"{value:z,.0f}%"
    decimals = min(max(1, -math.floor(math.log10(abs(value)))), _MOST_DECIMALS)
    return f"{value:z.{decimals}f}%"


def tie_of(ranking: Ranking) -> str:
    """A clause on the policies that share the first place."""
    return f"{ranking.first} can't be told apart from {listed(ranking.best[1:], 'or')}"


def size_of(lead: Lead, measure: Measure, units: Units) -> str:
    """As in "4.2% more". Against a baseline of 0 it is an amount."""
    word = measure.more if lead.difference > 0 else measure.less
    if lead.change.change is None:
        return f"{measure.amount(abs(lead.difference), units)} {word}"
    return f"{percentage(abs(lead.change.change))} {word}"


def interval_of(lead: Lead, measure: Measure, terms: Terms) -> str:
    """The interval of `size_of`, counted in the same direction."""
    sign, change = -1 if lead.difference < 0 else 1, lead.change
    too_few = f"too few {terms.day}s for an interval"
    if change.low is not None and change.high is not None:
        if change.reaches_below_nothing:
            return too_few
        low, high = map(percentage, sorted([sign * change.low, sign * change.high]))
    elif lead.low is not None and lead.high is not None:
        ends = sorted([sign * lead.low, sign * lead.high])
        if measure.is_share and ends[-1] > 1:
            return too_few
        low, high = (measure.amount(end, terms.units) for end in ends)
    else:
        return too_few
    if lead.confidence > CONFIDENCE:
        return f"95% interval {low} to {high}, widened as this pair was picked from several"
    return f"95% interval {low} to {high}"
