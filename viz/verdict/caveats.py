"""What the runs themselves say would change a verdict: the setting, the goal, or a cost."""

from collections.abc import Iterable, Sequence

from abm.studies.design.study import describe
from abm.studies.statistics.ranking import Ranking
from viz.units import Units
from viz.verdict.factors import AcrossSettings, LevelLead
from viz.verdict.findings import Edge, Findings
from viz.verdict.wording import Terms, listed, percentage


def caveats(findings: Findings, terms: Terms) -> list[str]:
    """For two or more policies on two or more days."""
    favourite = findings.favourite
    other_goals = [
        f"Another goal may favour {rival}: with it, {edges} than with {favourite}."
        for rival, edges in edges_by_rival(findings.edges_over(favourite)).items()
    ]
    sentences = (
        _on_the_worth_of_a_match(findings, terms),
        _on_running_costs(findings, terms),
        _on_many_policies(findings),
        _on_more_days(findings, terms),
    )
    return [*filter(None, [_on_repeated_days(findings, terms), *other_goals, *sentences])]


def edges_by_rival(edges: Iterable[Edge]) -> dict[str, str]:
    """For each rival, clauses such as "pay per hour is 5.0% higher"."""
    clauses: dict[str, list[str]] = {}
    for goal, rival, lead in edges:
        how = "higher" if lead.difference > 0 else "lower"
        if lead.change.change is not None:
            how = f"{percentage(abs(lead.change.change))} {how}"
        clauses.setdefault(rival, []).append(f"{goal} is {how}")
    return {rival: listed(told) for rival, told in clauses.items()}


def tie_needs_allowance(ranking: Ranking) -> bool:
    """Whether a policy ties with the first only because so many pairs were compared."""
    return any(lead.clear_by_itself and not lead.clear for lead in ranking.leads.values())


def on_settings(across: AcrossSettings, leader: str) -> list[str]:
    """Where another policy wins, and which factors move the lead."""
    sentences = []
    for upset in across.upsets:
        levels = {factor: _short(level) for factor, level in upset.largest.items()}
        most_of_all = ", most of all" if upset.settings > 1 else ""
        sentences.append(
            f"{upset.rival} earned clearly more than {leader} in {upset.settings:,} of the "
            f"{across.settings:,} settings{most_of_all} with {describe(levels)}."
        )
    if not across.upsets:
        sentences.append(
            f"No policy clearly beat {leader} in any of the {across.settings:,} settings."
        )
    return sentences + [
        f"Against {swing.rival}, {leader} earned from {_at_level(swing.factor, swing.least)}, "
        f"to {_at_level(swing.factor, swing.most)}."
        for swing in across.swings
    ]


def on_idle_factors(factors: Sequence[str]) -> list[str]:
    """A factor that did nothing must not pass for one that the answer withstood."""
    if not factors:
        return []
    return [
        f"Varying {listed(factors)} changed no run. That doesn't show that the answer holds, as "
        f"these policies or this market may not use {'them' if len(factors) > 1 else 'it'}."
    ]


def on_leaving(units: Units) -> list[str]:
    """Advice on money can turn round where drivers keep working, and these runs can't show it."""
    if units.leaving == "none" or not (units.priced or units.currency):
        return []
    who = "Drivers" if units.leaving == "all" else "Some drivers"
    return [
        f"{who} leave after one trip, so a long pickup or ride costs them no later trip. Where "
        "drivers work shifts, another policy may earn most: try the preset working-day."
    ]


def _at_level(factor: str, lead: LevelLead) -> str:
    level = f"with {factor}={lead.level}"
    if not lead.percent:
        return f"the same {level}"
    size = f"{percentage(abs(lead.percent))} {'more' if lead.percent > 0 else 'less'}"
    return f"{size} {level}" if lead.clear else f"{size} {level} (which may be chance)"


def _short(level: object) -> object:
    return f"{level:z.4g}" if isinstance(level, float) else level


def _on_repeated_days(findings: Findings, terms: Terms) -> str:
    if not findings.days_repeat:
        return ""
    return (
        f"All {findings.revenue.days:,} {terms.day}s came out the same, so they count as one. The "
        "figures are exact for it, but other requests may put the policies in another order."
    )


def _on_the_worth_of_a_match(findings: Findings, terms: Terms) -> str:
    if (break_even := findings.break_even) is None:
        return ""
    rival, worth, now = break_even
    cause = "a lower fare" if worth < now else "a higher fare or a value on service"
    return (
        f"If a {terms.match} were worth {terms.units.money(worth, scale=now)} instead of "
        f"{terms.units.money(now)}, as with {cause}, {rival} would draw level with "
        f"{findings.revenue.first}. That is if both kept the same {terms.matches}."
    )


def _on_running_costs(findings: Findings, terms: Terms) -> str:
    winner = findings.revenue.winner
    second, lead = next(iter(findings.revenue.leads.items()))
    if winner is None or lead.low is None or lead.low <= 0 or terms.days_repeat:
        return ""
    return (
        f"If {winner} costs over {terms.units.money(lead.low)} a day more to run than {second}, "
        "its lead is in doubt: that is the low end of the interval."
    )


def _on_many_policies(findings: Findings) -> str:
    """Why an interval in the table of changes may leave out 0 where the verdict sees a tie."""
    if not any(map(tie_needs_allowance, findings.rankings.values())):
        return ""
    return (
        f"Among {len(findings.revenue.means)} policies, some pair often differs by chance. So the "
        "verdict asks for more evidence than an interval in the table of changes does."
    )


def _on_more_days(findings: Findings, terms: Terms) -> str:
    """In a tie, how large the true difference could be."""
    revenue = findings.revenue
    rival = next((p for p in revenue.best[1:] if not revenue.leads[p].same), None)
    if rival is None:
        return ""
    opening = f"More {terms.day}s may separate {revenue.first} from {rival}"
    change = revenue.leads[rival].change
    if change.low is None or change.high is None or change.reaches_below_nothing:
        return f"{opening}: there are too few {terms.day}s to say how far apart they may be."
    return (
        f"{opening}: so far, {revenue.first} may earn anything from {percentage(abs(change.low))} "
        f"less to {percentage(change.high)} more."
    )
