"""The verdict on some policies' runs, for the terminal, the report and the dashboard alike.

`findings.py`, `factors.py` and `pricing.py` work out what the runs show. This joins the sentences.
"""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from abm.studies.storage.manifest import PolicyEntry
from viz.units import Units
from viz.verdict.advice import advice
from viz.verdict.caveats import caveats, on_idle_factors, on_leaving, on_settings
from viz.verdict.factors import across_settings, best_levels, without_repeats
from viz.verdict.fares import on_a_fare_rise, on_a_flat_test
from viz.verdict.findings import Findings
from viz.verdict.measures import REVENUE
from viz.verdict.parties import by_party, gain_split, standing
from viz.verdict.pricing import fare_rises, flat_tests
from viz.verdict.wording import Terms, joined

_NO_MATCH = (
    "No request was served, so there is no answer. Check that fares cover the pay, and that "
    "suppliers find some offers worth taking."
)
_PRICES_TOLD = 3
"""Of the policies that set prices, from the one that earned most."""


class Verdict(NamedTuple):
    """What a comparison found, in sentences."""

    headline: str
    """What to do."""
    parties: dict[str, str]
    """For the platform, suppliers and requests: who did best, by how much and how surely."""
    split: str = ""
    """Where the gain in revenue came from. It is empty if there is no clear gain."""
    caveats: tuple[str, ...] = ()
    """What the runs themselves say would change the answer."""
    winner: str | None = None
    """The policy that clearly earned more than every other that isn't an oracle."""
    levels: tuple[str, ...] = ()
    """In a sweep of a single policy, the level of each factor at which it earned most."""
    rests_on: tuple[str, ...] = ()
    """What the model assumes, besides the scenario's values, that may turn the answer round."""

    @property
    def findings(self) -> list[str]:
        """The parties' sentences, each with its party, and then the split or the best levels."""
        parties = [f"For {party}: {sentence}" for party, sentence in self.parties.items()]
        return [*parties, *filter(None, [self.split]), *self.levels]

    @property
    def sentences(self) -> list[str]:
        return [self.headline, *self.findings, *self.caveats, *self.rests_on]

    def __str__(self) -> str:
        return "\n".join(self.sentences)


def verdict_of(
    runs: pd.DataFrame,
    units: Units | None = None,
    against: str | None = None,
    factors: Sequence[str] = (),
    day: str = "day",
    rerun: str = "",
    idle_factors: Sequence[str] = (),
    policies: Sequence[PolicyEntry] = (),
) -> Verdict:
    """Judge policies that ran on the same days.

    Args:
        runs: A row per run, with `policy`, `oracle`, `seed`, the indicators, and for a sweep the
            `setting`. Only the days that all ranked policies have are used.
        units: The scenario's currency, and whether its suppliers are paid.
        against: The policy in use today. Unset, the first.
        factors: The columns that a sweep varied.
        day: The word for what one seed gives: "run" where that is several days in a row.
        rerun: How the reader asks for a number of seeds, as in "--replications {}".
        idle_factors: The factors and ranges that changed no run.
        policies: What the policies are, which tells those that set prices.

    Returns:
        The verdict. With one seed it gives the figures, and names no winner.
    """
    if not len(runs):
        return Verdict("No run finished, so there is no answer.", {})
    runs = without_repeats(runs, [factor for factor in idle_factors if factor in factors])
    factors = [factor for factor in factors if factor not in idle_factors]
    findings = Findings(runs, units or Units(), against or str(runs["policy"].iloc[0]))
    if reason := _why_no_answer(findings):
        return Verdict(reason, {})
    terms = Terms(findings.units, day, rerun, days_repeat=findings.days_repeat)
    if findings.on_shifts:
        terms = terms.on_shifts()
    if findings.revenue.leads:
        verdict = _on_several_policies(findings, factors, terms)
        verdict = _with_prices(verdict, findings, policies)
    else:
        verdict = _on_a_lone_policy(findings, factors, terms)
    return verdict._replace(
        caveats=(*on_idle_factors(idle_factors), *verdict.caveats),
        rests_on=tuple(on_leaving(findings.units)),
    )


def _why_no_answer(findings: Findings) -> str:
    if not findings.policies:
        return "Only oracles ran. No platform can use one, so there is none to choose."
    if findings.runs["assignments"].max() == 0:
        return _NO_MATCH
    if REVENUE not in findings.rankings:
        return "The policies finished no day in common, so they can't be compared."
    return ""


def _on_a_lone_policy(findings: Findings, factors: Sequence[str], terms: Terms) -> Verdict:
    policy = findings.revenue.first
    opening = f"Only {policy} ran"
    if findings.runs["policy"].nunique() > 1:
        opening += " besides oracles"
    levels = tuple(
        standing(level.ranking, REVENUE, level.first_level, terms)
        for level in best_levels(findings.runs, policy, factors)
    )
    choice = "the choice is between settings" if levels else "there is nothing to choose between"
    return Verdict(f"{opening}, so {choice}.", by_party(findings, terms), levels=levels)


def _on_several_policies(findings: Findings, factors: Sequence[str], terms: Terms) -> Verdict:
    revenue, headline = findings.revenue, advice(findings, terms)
    if revenue.days < 2:
        doubts = [f"Other {terms.day}s may put the policies in another order."]
    else:
        doubts = caveats(findings, terms)
        if across := across_settings(findings.runs, revenue, factors):
            doubts = [*on_settings(across, revenue.first), *doubts]
            if across.upsets:
                headline = f"The best policy depends on the setting. Over all of them: {headline}"
    return Verdict(
        headline=headline,
        parties=by_party(findings, terms),
        split=gain_split(findings, terms),
        caveats=tuple(doubts),
        winner=revenue.winner,
    )


def _with_prices(verdict: Verdict, findings: Findings, policies: Sequence[PolicyEntry]) -> Verdict:
    """The headline says so if the favourite gains by higher fares. The rest lead the caveats."""
    if findings.revenue.days < 2 or not findings.units.working_day:
        return verdict
    rises = {rise.policy: on_a_fare_rise(rise) for rise in fare_rises(findings, policies)}
    headline = joined(verdict.headline, rises.pop(findings.favourite, ""))
    tests = map(on_a_flat_test, flat_tests(findings, policies)[:_PRICES_TOLD])
    other_rises = [*rises.values()][:_PRICES_TOLD]
    return verdict._replace(headline=headline, caveats=(*tests, *other_rises, *verdict.caveats))
