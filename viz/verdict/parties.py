"""Sentences on how each party fared, and on where a gain in revenue came from."""

from abm.studies.statistics.ranking import Ranking
from viz.numbers import counted
from viz.verdict.caveats import edges_by_rival, tie_needs_allowance
from viz.verdict.findings import SUPPLIERS_GOALS, Findings
from viz.verdict.measures import SUPPLIERS, TOTAL_PAY, WAITS_ON_SHIFTS, Measure
from viz.verdict.wording import Terms, interval_of, joined, listed, percentage, size_of, tie_of


def by_party(findings: Findings, terms: Terms) -> dict[str, str]:
    """A few sentences for the platform, the suppliers and the requests."""
    parties: dict[str, str] = {}
    for measure, ranking in findings.rankings.items():
        if measure == TOTAL_PAY:
            told = _on_total_pay(findings, terms)
        else:
            told = standing(ranking, measure, findings.against, terms)
        if measure.party == SUPPLIERS:
            told = joined(told, _suppliers_other_goals(findings, ranking.first))
        if measure in WAITS_ON_SHIFTS:
            told = joined(told, _on_those_left_out(findings, ranking, terms))
        parties[measure.party] = joined(parties.get(measure.party, ""), told)
    return parties


def standing(ranking: Ranking, measure: Measure, against: str, terms: Terms) -> str:
    """Who did best, by how much and how surely."""
    first, leads, units = ranking.first, ranking.leads, terms.units
    amount = measure.amount(ranking.means[first], units)
    level = f"{measure.name.capitalize()} was {amount} under"
    if not leads:
        return f"{level} {first}."
    if all(lead.same for lead in leads.values()):
        return f"{level} {listed([*ranking.means])} alike."
    if ranking.days < 2:
        scale = ranking.means[first]
        others = [f"{measure.figure(ranking.means[p], units, scale)} under {p}" for p in leads]
        return f"{level} {listed([first, *others])}, on this one {terms.day}."

    def beats(policy: str) -> str:
        return f"{size_of(ranking, policy, measure, units)} than {policy}"

    def how_surely(policy: str) -> str:
        if terms.days_repeat:
            return f"(on this one {terms.day})"
        lead = leads[policy]
        days_ahead = lead.days_above if lead.difference > 0 else lead.days_below
        better_on = f"better on {days_ahead} of {ranking.days} {terms.day}s"
        return f"({interval_of(ranking, policy, measure, terms)}; {better_on})"

    if ranking.winner is not None:
        second, *rest = ranking.beaten
        next_best = ", the next best" if rest else ""
        over_today = f", and {beats(against)}" if against in rest else ""
        return (
            f"{first} {measure.best}: {amount}. "
            f"That is {beats(second)}{next_best} {how_surely(second)}{over_today}."
        )
    # The figure comes first, or the tie would be read as one on the figure before.
    allowing = ", allowing for the number of comparisons" if tie_needs_allowance(ranking) else ""
    tie = f"On that, {tie_of(ranking.best)}{allowing}."
    if not ranking.beaten:
        return f"{level} {first}. {tie}"
    beaten = against if against in ranking.beaten else ranking.beaten[0]
    return f"{level} {first}, which is {beats(beaten)} {how_surely(beaten)}. {tie}"


def gain_split(findings: Findings, terms: Terms) -> str:
    """How much of the leader's gain is more matches, and how much is more per match."""
    if (split := findings.split) is None:
        return ""
    one_seed = findings.revenue.days < 2
    matches, per_match = terms.matches, f"revenue per {terms.match}"
    parts = (
        (split.from_matches, f"more {matches}", f"fewer {matches}", f"the number of {matches}"),
        (split.from_revenue_per_match, f"more {per_match}", f"less {per_match}", per_match),
    )
    scale = max(split.gain, *(abs(part.difference) for part, *_ in parts))
    sure_parts, on_the_rest = [], ""
    for part, more, less, subject in parts:
        amount, gained = terms.units.money(abs(part.difference), scale), part.difference > 0
        if part.same:
            on_the_rest = f"There is no difference in {subject}."
        elif part.clear or one_seed:
            sure_parts.append(
                f"{amount} comes from {more}" if gained else f"{amount} is lost through {less}"
            )
        elif gained:
            on_the_rest = f"The other {amount} comes from {more}, but that part may be chance."
        else:
            on_the_rest = f"It also lost {amount} through {less}, but that part may be chance."
    gain = terms.units.money(split.gain, scale)
    if not one_seed or terms.day != "day":
        gain += " a day"
    opening = f"{findings.revenue.first} gained {gain} over {split.over}"
    if not sure_parts:
        return (
            f"{opening}. It is not clear whether that comes from more {matches} or from more "
            f"{per_match}."
        )
    return joined(f"{opening}: {', and '.join(sure_parts)}.", on_the_rest)


def _on_total_pay(findings: Findings, terms: Terms) -> str:
    """Who paid most, what that comes to by the hour, and how much of it is bonuses."""
    pay = findings.rankings[TOTAL_PAY]
    opening, details = standing(pay, TOTAL_PAY, findings.against, terms), []
    if pay.leads and pay.days > 1 and findings.pay_follows_revenue:
        opening = "Total pay moves in step with revenue."
        details.append(f"it was {TOTAL_PAY.amount(pay.means[pay.first], terms.units)}")
    if findings.hourly_pay is not None and pay.first in findings.hourly_pay.means:
        details.append(_by_the_hour(findings.hourly_pay, pay, terms))
    if share := findings.bonus_share(pay.first):
        details.append(f"bonuses made up {percentage(100 * share)} of all pay")
    return f"{opening} Under {pay.first}, {', and '.join(details)}." if details else opening


def _by_the_hour(hourly: Ranking, pay: Ranking, terms: Terms) -> str:
    """The amount and the percentage are of the same days: those on which all had a match."""
    money = terms.units.money
    clause = f"an hour of driving paid {money(hourly.means[pay.first])}"
    if hourly.days < pay.days:
        clause += f" on the {counted(hourly.days, terms.day)} when every policy made a match"
    if pay.days < 2 and hourly.leads:
        others = [f"{money(mean)} under {p}" for p, mean in hourly.means.items() if p != pay.first]
        clause += f", against {listed(others)}"
    elif hourly.winner == pay.first:
        second, lead = next(iter(hourly.leads.items()))
        # Over fewer days, the other's amount isn't the one in the table of means either.
        theirs = f"the {money(hourly.means[second])} under" if hourly.days < pay.days else "under"
        if lead.change.change is not None:
            clause += f", which is {percentage(lead.change.change)} more than {theirs} {second}"
    return clause


def _on_those_left_out(findings: Findings, waits: Ranking, terms: Terms) -> str:
    """A policy can look quick by leaving the slowest requests unserved."""
    if not waits.beaten or (shortfall := findings.shortfall(waits.first)) is None:
        return ""
    return (
        f"But these minutes count only the {terms.served} that a policy {terms.serves}, and "
        f"{waits.first} {terms.serves} fewer than {shortfall.rival}."
    )


def _suppliers_other_goals(findings: Findings, leader: str) -> str:
    """What suppliers clearly gain under other policies than the one that is best for them."""
    rivals = edges_by_rival(findings.edges_over(leader, [*SUPPLIERS_GOALS]))
    clauses = [f"with {rival}, {edges} than with {leader}" for rival, edges in rivals.items()]
    return f"But {'; and '.join(clauses)}." if clauses else ""
