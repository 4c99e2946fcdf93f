"""Being fair to the baselines where a policy sets prices, as data.

Riders who mind the price little make any higher fare earn more. So revenue alone is no test of a
rule for prices: the test is a flat multiplier that earns the same.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from abm.studies.statistics.paired import CONFIDENCE
from abm.studies.statistics.ranking import Lead, by_policy, lead_of
from abm.studies.storage.manifest import PolicyEntry
from viz.verdict.findings import Findings

SAME_REVENUE_PERCENT = 2
"""Any closer, and a user would have to tune the multiplier to the luck of the days."""
_OF_RIDERS = ("trips", "rider_surplus")


class Pricing(NamedTuple):
    """How a policy sets its prices."""

    multiplier: float | None
    """Of every fare alike, which is 1 without `prices`. None for any other rule."""
    rest: str
    """The SPEC without its prices. It is empty if one class has the menus too."""
    prices: str
    """The SPEC of its prices, which is empty if it has none."""

    @classmethod
    def of(cls, policy: PolicyEntry) -> "Pricing":
        pieces = policy.get("joined") or [policy]
        prices = next((piece for piece in pieces if "prices" in piece.get("parts", ())), None)
        if prices is None:
            return cls(multiplier=1.0, rest=policy["label"], prices="")
        rest = [piece["label"] for piece in pieces if piece is not prices]
        return cls(
            multiplier=prices["options"]["multiplier"] if prices["built_in"] == "flat" else None,
            rest="" if "menus" in prices["parts"] else "+".join(rest),
            prices=prices["label"],
        )

    def may_be_dearer_than(self, other: "Pricing") -> bool:
        """If not, dearer trips are longer ones."""
        if self.multiplier is None:
            return self.prices != other.prices
        return self.multiplier > (other.multiplier or 1)


class FareRise(NamedTuple):
    """That a policy's clear gain in revenue comes with a clearly higher fare per trip."""

    policy: str
    over: str
    fare_percent: float
    riders: dict[str, Lead]
    """What it does to those of `trips` and `rider_surplus` that were measured."""
    only_prices_differ: bool
    """Otherwise its other parts may have found the dearer trips."""


class FlatTest(NamedTuple):
    """A rule for prices beside the flat multiplier of about the same revenue."""

    policy: str
    flat: str | None
    """None if no such policy ran."""
    leads: dict[str, Lead]
    """The rule's over the flat one, by indicator."""
    to_add: str
    """A SPEC to start from, if none ran and one can be made."""


def fare_rises(findings: Findings, policies: Sequence[PolicyEntry]) -> list[FareRise]:
    """Of each policy over today's, or of today's over the next best if it wins.

    But where a policy also ran without its prices, they are judged against that.
    """
    pricings, revenue = _pricings(findings, policies), findings.revenue
    pairs = [(policy, findings.against) for policy in revenue.means if policy != findings.against]
    if revenue.winner == findings.against:
        pairs = [(findings.against, revenue.beaten[0])]
    # A gain needs as much evidence here as in the rest of the verdict.
    confidence = max((lead.confidence for lead in revenue.leads.values()), default=CONFIDENCE)
    rises = []
    for policy, over in pairs:
        if policy not in pricings or over not in pricings:
            continue
        if pricings[policy].prices and pricings[policy].rest in pricings:
            over = pricings[policy].rest
        if not pricings[policy].may_be_dearer_than(pricings[over]):
            continue
        leads = _leads(findings.runs, policy, over, ["revenue", "fare_per_trip", *_OF_RIDERS])
        gain, fare = leads.pop("revenue", None), leads.pop("fare_per_trip", None)
        ratio = _ratio_of_fares(findings.runs, policy, over)
        if gain is None or fare is None or ratio is None or ratio <= 1:
            continue
        if _is_clear_rise(gain._replace(confidence=confidence)) and _is_clear_rise(fare):
            only_prices_differ = pricings[policy].rest == pricings[over].rest != ""
            rises.append(FareRise(policy, over, 100 * (ratio - 1), leads, only_prices_differ))
    return rises


def flat_tests(findings: Findings, policies: Sequence[PolicyEntry]) -> list[FlatTest]:
    """For each policy whose prices vary."""
    pricings, means = _pricings(findings, policies), findings.revenue.means
    tests = []
    for policy, pricing in pricings.items():
        if pricing.multiplier is not None:
            continue
        # A policy without prices is a flat one too, but only a fair test if it is otherwise alike.
        flats = [
            (other.rest != pricing.rest, abs(means[flat] - means[policy]), flat)
            for flat, other in pricings.items()
            if other.multiplier is not None
            and (other.prices or other.rest == pricing.rest)
            and 100 * abs(means[flat] - means[policy]) <= SAME_REVENUE_PERCENT * abs(means[flat])
        ]
        if flats:
            *_, flat = min(flats)
            leads = _leads(findings.runs, policy, flat, [*_OF_RIDERS, "total_wait_minutes"])
            tests.append(FlatTest(policy, flat, leads, to_add=""))
        else:
            tests.append(FlatTest(policy, None, {}, _flat_to_add(findings.runs, policy, pricings)))
    return tests


def _pricings(findings: Findings, policies: Sequence[PolicyEntry]) -> dict[str, Pricing]:
    """Of the ranked policies, from the one that earned most down."""
    entries = {policy["label"]: policy for policy in policies}
    return {name: Pricing.of(entries[name]) for name in findings.revenue.means if name in entries}


def _flat_to_add(runs: pd.DataFrame, policy: str, pricings: dict[str, Pricing]) -> str:
    """With the multiplier that gives the same fare per trip, going by a flat policy that ran."""
    rest = pricings[policy].rest
    for flat, pricing in pricings.items():
        if pricing.multiplier is None or pricing.rest != rest:
            continue
        if ratio := _ratio_of_fares(runs, policy, flat):
            return f"{rest}+flat:multiplier={pricing.multiplier * ratio:.3g}"
    return ""


def _ratio_of_fares(runs: pd.DataFrame, policy: str, over: str) -> float | None:
    """Of the mean fare over all trips, so that a run with few trips weighs little."""
    fares, trips = (by_policy(runs, name, [policy, over]) for name in ("fares", "trips"))
    if len(fares) < 2 or len(trips) < 2:
        return None
    ours = np.nansum(fares[policy]) * np.nansum(trips[over])
    theirs = np.nansum(fares[over]) * np.nansum(trips[policy])
    return float(ours / theirs) if theirs else None


def _leads(runs: pd.DataFrame, policy: str, over: str, names: Sequence[str]) -> dict[str, Lead]:
    """On those of the indicators that both policies have."""
    if "trips" in runs and "fares" in runs:
        runs = runs.assign(fare_per_trip=runs["fares"] / runs["trips"].where(runs["trips"] > 0))
    tables = {name: by_policy(runs, name, [policy, over]) for name in names}
    return {
        name: lead_of(pair[policy], pair[over]) for name, pair in tables.items() if len(pair) == 2
    }


def _is_clear_rise(lead: Lead) -> bool:
    return lead.clear and lead.difference > 0
