"""A verdict's headline: what to do."""

from viz.verdict.findings import NEGLIGIBLE_PERCENT, Findings, Shortfall
from viz.verdict.measures import PLATFORM, TRIPS
from viz.verdict.wording import Terms, joined, listed, percentage, tie_of

_USUAL_DAYS = 20
_DAYS_TO_HALVE_AN_INTERVAL = 4
"""As a multiple of the days so far."""


def advice(findings: Findings, terms: Terms) -> str:
    """For two or more policies."""
    if findings.revenue.days < 2:
        return (
            f"One {terms.day} is too few to name a winner: any difference may be chance. "
            f"Compare on {_more_days(findings, terms)}"
        )
    reservations = joined(*_dissent(findings), _better_by_the_hour(findings))
    if findings.chosen is None:
        return joined(_on_a_tie(findings, terms), reservations, _next_step(findings, terms))
    recommendation = _recommendation(findings, findings.chosen, terms)
    if findings.tie_is_negligible:
        return joined(recommendation, reservations)
    more_days = f"Revenue may yet decide otherwise, so compare on {_more_days(findings, terms)}"
    return joined(recommendation, reservations, more_days)


def _recommendation(findings: Findings, chosen: str, terms: Terms) -> str:
    rankings, but_fewer = findings.rankings, _but_fewer_riders(findings, chosen, terms)
    feats = listed([m.feat for m, ranking in rankings.items() if ranking.winner == chosen])
    if findings.revenue.winner is not None:
        if but_fewer or findings.dissent:
            return f"Use {chosen} if revenue comes first{but_fewer}."
        return f"Use {chosen}: it {feats}."
    if not feats:
        parties = [
            measure.party
            for measure, ranking in rankings.items()
            if measure.party != PLATFORM and chosen in ranking.best and ranking.beaten
        ]
        feats = f"is among the best for {listed([*dict.fromkeys(parties)])}"
    tie = tie_of(findings.contenders)
    if but_fewer:
        return f"Use {chosen}{but_fewer}. On revenue, {tie}, but {chosen} {feats}."
    return f"Use {chosen}: on revenue, {tie}, but {chosen} {feats}."


def _on_a_tie(findings: Findings, terms: Terms) -> str:
    """Even with no winner, the leader may be worth using in place of today's policy."""
    revenue, against = findings.revenue, findings.against
    no_winner = f"No clear winner: on revenue, {tie_of(findings.contenders)}."
    if against not in revenue.means or against in findings.contenders:
        return no_winner
    switch = f"Use {revenue.first} rather than {against}"
    if against not in revenue.beaten:
        switch = f"{revenue.first} seems to earn more than {against}"
    if but_fewer := _but_fewer_riders(findings, revenue.first, terms):
        return f"{switch}{but_fewer}. {no_winner}"
    return f"{no_winner} {switch}."


def _but_fewer_riders(findings: Findings, policy: str, terms: Terms) -> str:
    """A clause that every sentence which recommends the policy must end with."""
    shortfall = findings.shortfall(policy)
    return "" if shortfall is None else f", but it {_fewer_riders(shortfall, terms)}"


def _fewer_riders(shortfall: Shortfall, terms: Terms) -> str:
    fewer = f"{percentage(shortfall.percent)} fewer {terms.served}"
    return f"{terms.serves} {fewer} than {shortfall.rival}"


def _dissent(findings: Findings) -> list[str]:
    """Who does clearly better under another policy than the favourite."""
    parties_by_rival: dict[str, list[str]] = {}
    sentences = []
    for measure, rival in findings.dissent.items():
        if not measure.dissent:
            parties_by_rival.setdefault(rival, []).append(measure.party)
        elif measure.indicator != TRIPS.indicator or not _shortfall_is_told(findings, rival):
            sentences.append(measure.dissent.format(rival))
    for rival, parties in parties_by_rival.items():
        sentences.append(f"{listed(parties).capitalize()} do better under {rival}.")
    return sentences


def _shortfall_is_told(findings: Findings, rival: str) -> bool:
    """Whether the recommendation has named this rival as carrying more."""
    shortfall = findings.shortfall(findings.chosen) if findings.chosen else None
    return shortfall is not None and shortfall.rival == rival


def _better_by_the_hour(findings: Findings) -> str:
    """More pay in all can mean less for each hour, which the advice must not hide."""
    hourly = findings.hourly_pay
    if hourly is None or findings.favourite not in hourly.beaten:
        return ""
    return f"An hour of driving pays more under {hourly.first}."


def _next_step(findings: Findings, terms: Terms) -> str:
    """What to do about a tie."""
    revenue, tied = findings.revenue, findings.contenders
    if not findings.tie_is_negligible:
        return f"To choose between {listed(tied)}, compare on {_more_days(findings, terms)}"
    alike = f"earn within {NEGLIGIBLE_PERCENT}% of each other"
    if all(revenue.leads[policy].same for policy in tied[1:]):
        alike = "earned the same"
    shortfalls = [
        f"{shortfall.policy} {_fewer_riders(shortfall, terms)}"
        for shortfall in filter(None, map(findings.shortfall, tied))
    ]
    but_fewer = f", but {listed(shortfalls)}" if shortfalls else ""
    return f"As {listed(tied)} {alike}, use whichever is easiest to run{but_fewer}."


def _more_days(findings: Findings, terms: Terms) -> str:
    if not terms.rerun:
        return f"more {terms.day}s."
    days = max(_USUAL_DAYS, _DAYS_TO_HALVE_AN_INTERVAL * findings.runs["seed"].nunique())
    return f"more {terms.day}s: try {terms.rerun.format(days)}."
