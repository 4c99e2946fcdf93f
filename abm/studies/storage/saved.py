"""A study's saved runs as rows, in the study's own order however they were computed."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from abm.records.far_offers import ROW_KEY, FarCount, far_notes, far_share, pooled
from abm.studies.design.study import describe
from abm.studies.storage.columns import WITHOUT_FACTORS
from abm.studies.storage.journal import Journal, Outcome
from abm.studies.storage.manifest import Label
from scenarios.settings.fitted_table import FORCED_CHOICE, LARGEST_MENU, RATES

Row = dict[str, Any]


class SavedSetting(NamedTuple):
    """A setting, and the digest under which a journal holds its runs."""

    labels: Mapping[str, Label]
    digest: str


class SavedPolicy(NamedTuple):
    """A policy, and the digest under which a journal holds its runs."""

    label: str
    oracle: bool
    digest: str


class Layout(NamedTuple):
    """Which runs a study has."""

    settings: Sequence[SavedSetting]
    policies: Sequence[SavedPolicy]
    seeds: range


class Saved:
    """The rows of a study's tables, from the runs that its journal holds."""

    def __init__(self, layout: Layout, journal: Journal) -> None:
        self._layout, self._journal = layout, journal

    def outcomes(self, records: bool = False) -> Iterator[tuple[Row, Outcome]]:
        """Each with the columns that say which run it is, less the factors."""
        for number, setting in enumerate(self._layout.settings, start=1):
            for seed in self._layout.seeds:
                for label, oracle, digest in self._layout.policies:
                    which = {"setting": number, "policy": label, "oracle": oracle, "seed": seed}
                    yield which, self._journal.get((setting.digest, digest, seed), records)

    def runs(self) -> Iterator[Row]:
        for which, outcome in self._with_factors():
            if outcome.row is not None:
                row = json.loads(outcome.row)
                row.pop(ROW_KEY, None)
                # Two labels of one policy share their runs, so a saved label may be the other's.
                yield which | row | which

    def series(self, name: str) -> Iterator[Row]:
        """The rows of one of the tables in `SERIES`."""
        for which, outcome in self.outcomes() if name in WITHOUT_FACTORS else self._with_factors():
            yield from (which | row for row in rows_of(getattr(outcome, name)))

    def failures(self) -> Iterator[Row]:
        for which, outcome in self._with_factors():
            if outcome.error is not None:
                yield which | {"error": outcome.error}

    def zones(self) -> Iterator[Row]:
        """Pooled over each setting's seeds."""
        for number, outcomes in groupby(self.outcomes(), lambda pair: pair[0]["setting"]):
            totals = {policy.label: _ZoneTotals() for policy in self._layout.policies}
            for which, outcome in outcomes:
                totals[which["policy"]].add(rows_of(outcome.zones))
            for label, oracle, _ in self._layout.policies:
                whose = {"setting": number, "policy": label, "oracle": oracle}
                yield from (whose | row for row in totals[label].rows())

    def notes(self) -> list[str]:
        """Warnings of offers far outside a fitted log."""
        counts: dict[_Case, list[FarCount]] = {}
        for which, outcome in self.outcomes():
            if outcome.row is not None and ROW_KEY in outcome.row:
                case = _Case(which["setting"], which["policy"])
                of_this_run = json.loads(outcome.row).get(ROW_KEY, ())
                counts[case] = pooled([counts.get(case, ()), of_this_run])
        by_warning: dict[tuple[str, str], dict[_Case, list[FarCount]]] = {}
        for case, of_case in counts.items():
            for count in (count for count in of_case if far_share([count])):
                by_warning.setdefault(_warning_of(count), {}).setdefault(case, []).append(count)
        return [note for cases in by_warning.values() for note in self._far_notes(cases)]

    def _far_notes(self, cases: Mapping["_Case", Sequence[FarCount]]) -> list[str]:
        """One warning: in full where most offers are far, with a word on where else it holds."""
        worst = max(cases, key=lambda case: far_share(cases[case]))
        labels = self._layout.settings[worst.setting - 1].labels
        whose = f"The offers of '{worst.policy}'" + (f" with {describe(labels)}" if labels else "")
        more = ""
        if others := dict.fromkeys(case.policy for case in cases if case.policy != worst.policy):
            more += f" That holds for {', '.join(map(repr, others))} too."
        if (settings := len({case.setting for case in cases})) > 1:
            more += f" It arises in {settings:,} of the {len(self._layout.settings):,} settings."
        return [note + more for note in far_notes(cases[worst], whose)]

    def _with_factors(self) -> Iterator[tuple[Row, Outcome]]:
        for which, outcome in self.outcomes():
            labels = self._layout.settings[which["setting"] - 1].labels
            yield {"setting": which["setting"], **labels, **which}, outcome


class _Case(NamedTuple):
    setting: int
    policy: str


def _warning_of(count: FarCount) -> tuple[str, str]:
    """The same for the counts that `far_notes` puts in one warning."""
    if count.attribute in (LARGEST_MENU, FORCED_CHOICE):
        return count.table, count.attribute
    return count.table, "rates" if count.attribute in RATES else "attributes"


class _ZoneTotals:
    """The zones of several runs, added up."""

    def __init__(self) -> None:
        self._requests: Counter[str] = Counter()
        self._served: Counter[str] = Counter()
        self._periods_waited: Counter[str] = Counter()

    def add(self, rows: Iterable[Row]) -> None:
        for row in rows:
            zone = row["zone"]
            self._requests[zone] += row["requests"]
            self._served[zone] += row["served"]
            self._periods_waited[zone] += round(row["request_wait"] * row["requests"])

    def rows(self) -> Iterator[Row]:
        for zone, requests in self._requests.items():
            yield {
                "zone": zone,
                "requests": requests,
                "served": self._served[zone],
                "served_share": self._served[zone] / requests,
                "request_wait": self._periods_waited[zone] / requests,
            }


def rows_of(table: str | None) -> Iterator[Row]:
    """The rows of one of an outcome's tables."""
    columns = json.loads(table or "{}")
    return (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
