"""The small parts of the page: its header, the buttons that move time, and the downloads."""

from viz.dashboard.state.exports import SCENARIO_FILE, compare_command, run_commands, scenario_text
from viz.dashboard.state.pace import SPEEDS, beat_of
from viz.dashboard.state.session import TABS, Session
from viz.dashboard.state.setup import Setup
from viz.dashboard.views.words import View, without_backticks
from viz.numbers import counted


def header_view(session: Session) -> View:
    """The tabs, and a line on the settings in force."""
    market, setup = session.watch.market, session.form.setup
    parts = [
        session.form.accepted["preset"],
        market.city.name,
        counted(
            round(market.supplier_rate.sum()),
            "shift" if setup.scenario.is_working_day else "supplier",
        ),
        counted(round(market.request_rate.sum()), "request"),
        f"seed {setup.seed}",
    ]
    return {
        "tabs": TABS,
        "tab": session.tab,
        "scenario": "" if session.tab == "Sweeps" else " · ".join(part for part in parts if part),
        "old": bool(session.loading) and session.tab != "Sweeps",
    }


def transport_view(session: Session) -> View:
    """The buttons and the slider that move through the day."""
    watch = session.watch
    return {
        "play": session.starts_playing,
        "shown": watch.shown,
        "steps": watch.steps,
        "clock": watch.clock,
        "time": watch.time,
        "speed": session.speed,
        "speeds": list(SPEEDS),
        "beat_milliseconds": 1000 * beat_of(watch, session.speed).seconds,
        "more": watch.can_step,
        "error": without_backticks(watch.error),
    }


def takeaway_view(session: Session) -> View:
    """The files to download, and the commands that give the same figures."""
    setup = session.form.setup
    return {
        "sections": [_day_section(setup), _comparison_section(session)],
        "file": SCENARIO_FILE,
        "scenario": scenario_text(setup.scenario),
        "notes": [without_backticks(note) for note in session.watch.market.notes],
    }


def _day_section(setup: Setup) -> View:
    return {
        "title": "The day that you watched",
        "line": f"Seed {setup.seed}, played to its end under both policies.",
        "files": {
            "day.csv": "Every indicator, a row per policy.",
            "records.csv": "Every arrival, offer, pick, match and departure.",
        },
        "commands": run_commands(setup),
        "ready": True,
    }


def _comparison_section(session: Session) -> View:
    setup, trial = session.form.setup, session.trial
    section: View = {
        "title": "The comparison",
        "line": "There is none for these settings yet. Run one under “What if”.",
        "files": {
            "summary.csv": "Means, and changes with their intervals.",
            "runs.csv": "Every indicator, a row per policy and seed.",
        },
        "commands": [compare_command(setup)],
        "ready": False,
    }
    if trial is None or not trial.setup.same_as(setup):
        return section
    if trial.running:
        line = f"It is running: {trial.done} of {trial.total} runs."
        return section | {"line": line, "progress": trial.done / trial.total}
    if trial.result is not None:
        line = f"Both policies on {counted(setup.replications, 'seed')}, from {setup.seed} on."
        return section | {"line": line, "ready": True}
    return section | {"line": without_backticks(trial.error) or section["line"]}
