"""What stands above every tab: work under way, errors, and what is amiss with the settings."""

import re
import time
from collections.abc import Sequence

from abm.studies.design.assumptions import unused_keys
from scenarios.notes import is_warning
from viz.dashboard.state.form import Form
from viz.dashboard.state.session import Session
from viz.dashboard.views.controls import city_name, control_label
from viz.dashboard.views.start import lesson_view
from viz.dashboard.views.words import View, warnings_among, without_backticks

_TABS_WITH_PROGRESS = ("What if", "Take it away")
_NAMED_KEY = re.compile(r"[`'](\w+)[`']")
"""A note puts the name of a key in backticks or quotes."""


def notices_view(session: Session) -> View:
    """The lines under the header, where they can't scroll out of sight."""
    notes: Sequence[str] = session.watch.market.notes
    on_settings = _notes_on_settings(session.form)
    if session.tab == "Sweeps":
        results = session.saved_sweeps.results
        notes = results.notes if results else ()
        on_settings = []
    shows_progress = session.is_comparing and session.tab in _TABS_WITH_PROGRESS
    return {
        # Never the same twice, so that the page can tell when its question has been answered.
        "busy": time.monotonic() if session.loading or shows_progress else None,
        "loading": _loading(session) if session.loading else None,
        "refused": [
            {"control": control_label(control), "reason": without_backticks(reason)}
            for control, reason in session.form.errors.items()
        ],
        "lesson": lesson_view(session),
        "error": without_backticks(session.error),
        "warnings": warnings_among(notes),
        "notes": on_settings,
    }


def _notes_on_settings(form: Form) -> list[str]:
    """Which settings have no effect, and whatever else is noted about a key that was edited."""
    market, edited = form.watch.market, form.accepted.keys()
    notes, explained = [], set()
    for note in market.notes:
        keys = set(_NAMED_KEY.findall(note))
        if not is_warning(note) and ("no effect" in note or keys & edited):
            notes.append(without_backticks(note))
            explained |= keys
    for key, reason in unused_keys(market).items():
        if key in edited and key in market.scenario.model_fields_set and key not in explained:
            notes.append(f"{control_label(key)} has no effect, because {reason}.")
    return notes


def _loading(session: Session) -> View:
    old_city = session.form.setup.scenario.city
    new_city = session.loading.texts.get("city", old_city)
    cities = session.launch.cities
    if new_city == old_city:
        doing, shown = "Applying the new settings…", "the earlier settings"
    else:
        doing = f"Loading the city {city_name(new_city, cities)}…"
        shown = city_name(old_city, cities)
    return {
        "doing": doing,
        "seconds": round(session.loading.seconds),
        "meanwhile": f"Until then, the page shows the old results, for {shown}.",
    }
