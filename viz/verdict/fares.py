"""Sentences on gains that come from higher fares, and on rules for prices beside flat ones."""

from collections.abc import Mapping

from abm.studies.statistics.ranking import Lead
from viz.verdict.pricing import SAME_REVENUE_PERCENT, FareRise, FlatTest
from viz.verdict.wording import listed, percentage

_WORDS = {
    "trips": ("trips", "more", "fewer"),
    "rider_surplus": ("surplus for riders", "more", "less"),
    "total_wait_minutes": ("total wait", "more", "less"),
}


def on_a_fare_rise(rise: FareRise) -> str:
    trips = rise.riders.get("trips")
    comes = "comes partly" if trips and trips.clear and trips.difference > 0 else "comes"
    if not rise.only_prices_differ:
        comes = "may come partly"
    return (
        f"The gain of {rise.policy} over {rise.over} {comes} from higher fares: a trip costs "
        f"{percentage(rise.fare_percent)} more, with {_changes(rise.riders)}."
    )


def on_a_flat_test(test: FlatTest) -> str:
    if test.flat is not None:
        return (
            f"Judge the prices of {test.policy} against the flat ones of {test.flat}, which earned "
            f"within {SAME_REVENUE_PERCENT}% of it. {test.policy} gave {_changes(test.leads)}."
        )
    start = test.to_add or "a policy with +flat:multiplier=M"
    return (
        f"A flat change of all fares might do as well as the prices of {test.policy}. To tell, add "
        f"{start}, and adjust the multiplier until the two earn the same."
    )


def _changes(leads: Mapping[str, Lead]) -> str:
    """As in "4.0% fewer trips and 1.0% less surplus for riders (which may be chance)"."""
    clauses = []
    for indicator, lead in leads.items():
        subject, more, less = _WORDS[indicator]
        if lead.same:
            clauses.append(f"the same {subject}")
            continue
        clause = f"{more if lead.difference > 0 else less} {subject}"
        if lead.change.change is not None:
            clause = f"{percentage(abs(lead.change.change))} {clause}"
        clauses.append(clause if lead.clear else f"{clause} (which may be chance)")
    return listed(clauses)
