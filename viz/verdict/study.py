"""The verdict on a comparison or a study, and what a reader should know before trusting it."""

from abm.studies.running.comparison import Comparison
from abm.studies.statistics.summary import failure_notes, unproven_notes
from abm.studies.storage.results import Results
from viz.units import Units, currency_notes
from viz.verdict.ranges import with_ranges
from viz.verdict.verdict import Verdict, verdict_of

_BY_FLAG = "--replications {}"
_IN_A_STUDY = "replications = {} in the study"


def comparison_verdict(comparison: Comparison) -> Verdict:
    """Against the first policy."""
    day = "run" if len(comparison.days) else "day"
    units = Units.of(comparison.scenario)
    return verdict_of(comparison.runs, units, day=day, rerun=_BY_FLAG, policies=comparison.policies)


def study_verdict(results: Results, against: str | None = None) -> Verdict:
    """`against` is the policy in use today. Unset, it is the study's first."""
    manifest = results.manifest
    against = manifest["policies"][0]["label"] if against is None else against
    verdict = verdict_of(
        results.runs,
        Units.of_study(manifest),
        against,
        factors=() if results.ranges else results.varied,
        day="run" if len(results.days) else "day",
        rerun=_IN_A_STUDY if manifest["kind"] == "sweep" else _BY_FLAG,
        idle_factors=results.idle_factors,
        policies=manifest["policies"],
    )
    return with_ranges(verdict, results, against) if results.ranges else verdict


def doubts(results: Results) -> list[str]:
    """Warnings about the folder, mixed currencies, failed runs, and unproven samples."""
    unproven = results.runs["unproven_samples"].sum()
    return [
        *results.warnings,
        *currency_notes(results.manifest),
        *failure_notes(len(results.failures)),
        *unproven_notes(unproven),
    ]
