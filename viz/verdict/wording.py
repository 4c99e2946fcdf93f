"""The phrases that a verdict's sentences are made of."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from abm.studies.statistics.paired import CONFIDENCE
from abm.studies.statistics.ranking import Ranking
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
    """What brings money, which on a working day is a trip or a delivery."""
    serves: str = "serves"
    served: str = "requests"
    """As in "it serves 5% fewer requests"."""
    days_repeat: bool = False
    """Whether every day came out the same, so that no interval tells anything."""

    def on_shifts(self) -> "Terms":
        """With the words of a working day."""
        if self.units.delivery:
            return self._replace(
                match="delivery", matches="deliveries", serves="delivers", served="orders"
            )
        return self._replace(match="trip", matches="trips", serves="carries", served="riders")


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


def tie_of(policies: Sequence[str]) -> str:
    """A clause on the policies that share the first place."""
    return f"{policies[0]} can't be told apart from {listed(policies[1:], 'or')}"


def size_of(ranking: Ranking, rival: str, measure: Measure, units: Units) -> str:
    """The first policy's lead over a rival, as in "4.2% more" or "12.0 a day more"."""
    lead = ranking.leads[rival]
    is_more = lead.difference > 0
    word = measure.more if is_more else measure.less
    if (change := _in_percent(ranking, rival)) is not None:
        return f"{percentage(abs(change[0]))} {word}"
    if measure.is_share:
        word = "more" if is_more else "less"
    return f"{measure.gaps([abs(lead.difference)], units)} {word}"


def interval_of(ranking: Ranking, rival: str, measure: Measure, terms: Terms) -> str:
    """The interval of `size_of`, in the same unit and direction."""
    lead = ranking.leads[rival]
    sign, too_few = -1 if lead.difference < 0 else 1, f"too few {terms.day}s for an interval"
    if (change := _in_percent(ranking, rival)) is not None:
        if lead.change.reaches_below_nothing:
            return too_few
        span = " to ".join(map(percentage, sorted(sign * end for end in change[1:])))
    elif lead.low is not None and lead.high is not None:
        ends = sorted([sign * lead.low, sign * lead.high])
        if measure.is_share and ends[-1] > 1:
            return too_few
        span = measure.gaps(ends, terms.units)
    else:
        return too_few
    if lead.confidence > CONFIDENCE:
        return f"95% interval {span}, widened as this pair was picked from several"
    return f"95% interval {span}"


def _in_percent(ranking: Ranking, rival: str) -> tuple[float, float, float] | None:
    """The lead and its interval's ends. None unless the rival's mean is clearly above 0."""
    change, low, high, *_ = ranking.leads[rival].change
    if change is None or low is None or high is None or ranking.means[rival] < 0:
        return None
    return change, low, high
