"""The verdict on the watched day, and on a comparison. The report gives the same sentences."""

from collections.abc import Iterable, Mapping
from typing import Any

from abm.records.far_offers import far_notes
from abm.runs import result_of
from abm.studies.statistics.paired import paired_change
from abm.studies.statistics.summary import runs_frame
from viz.dashboard.state.session import Session
from viz.dashboard.state.setup import Setup
from viz.dashboard.views.words import View, reworded, warnings_among
from viz.numbers import counted
from viz.style import ORACLE_NOTE, policy_label
from viz.units import Units
from viz.verdict.verdict import verdict_of
from viz.verdict.wording import percentage


def day_verdict(session: Session) -> View | None:
    """Once the day on screen has ended: who earned more, and where the difference came from."""
    watch, setup = session.watch, session.form.setup
    if watch.shown < watch.steps or len(set(setup.labels)) == 1:
        return None
    runs = [result_of(playback.model).indicators for playback in watch.playbacks]
    verdict = verdict_of(runs_frame(runs), Units.of(setup.scenario), day=setup.unit)
    far = [
        note
        for runner in (playback.model.platform.runner for playback in watch.playbacks)
        for note in far_notes(runner.far_offers.counts, f"The offers of {runner.spec.label}")
    ]
    preposition = "On" if setup.unit == "day" else "In"
    return {
        "headline": f"{preposition} this {setup.unit}, {_who_earned_more(runs)}.",
        "lines": [*filter(None, [verdict.split]), _caution(setup) or verdict.headline],
        "more": _details(verdict.findings, verdict.split, setup),
        "warnings": _warnings(session, far),
        "compare": f"Compare on {counted(setup.replications, setup.unit)}",
    }


def trial_verdict(session: Session) -> View | None:
    """What to do, going by the finished comparison."""
    if session.trial is None or (result := session.trial.result) is None:
        return None
    setup = session.trial.setup
    verdict = verdict_of(
        result.runs, Units.of(setup.scenario), day=setup.unit, policies=result.policies
    )
    return {
        "headline": verdict.headline,
        "lines": [*filter(None, [verdict.split, _caution(setup)])],
        "more": _details(verdict.sentences[1:], verdict.split, setup),
        "warnings": _warnings(session, result.notes),
    }


def _details(lines: Iterable[str], shown: str | None, setup: Setup) -> list[str]:
    return [reworded(line, setup.scenario.is_working_day) for line in lines if line != shown]


def _who_earned_more(runs: Iterable[Mapping[str, Any]]) -> str:
    (least, loser), (most, winner) = sorted(
        (run["revenue"], policy_label(run["policy"], run["oracle"])) for run in runs
    )
    if most == least:
        return "both policies earned the same"
    gain = paired_change([most], [least]).change
    how_much = "more" if gain is None else f"{percentage(gain)} more"
    return f"{winner} earned {how_much} than {loser}"


def _warnings(session: Session, notes: Iterable[str]) -> list[str]:
    """Those about the city stand above every tab already."""
    return warnings_among(note for note in notes if note not in session.watch.market.notes)


def _caution(setup: Setup) -> str:
    oracle = any(spec.oracle for spec in setup.specs)
    return f"{ORACLE_NOTE} It is a yardstick, and never the winner." if oracle else ""
