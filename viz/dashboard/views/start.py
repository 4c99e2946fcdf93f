"""The first tab: markets to start from, and lessons."""

from scenarios.presets import preset_summary
from viz.dashboard.launch import MADE_UP, NO_PRESET
from viz.dashboard.state.lessons import LESSONS
from viz.dashboard.state.session import Session
from viz.dashboard.views.controls import city_name
from viz.dashboard.views.words import View, without_backticks

_TITLES = {
    NO_PRESET: "Your settings",
    "working-day": "A working day",
    "meal-delivery": "Meal delivery",
    "ride-hailing": "Ride-hailing",
    "crowd-delivery": "Crowd delivery",
    "paper": "The paper’s market",
}
"""In the order of the cards."""


def start_view(session: Session) -> View:
    """A card for each preset and for each lesson."""
    texts = session.form.accepted
    presets = [
        {
            "name": name,
            "title": title,
            "line": _summary(name),
            "chosen": name == texts["preset"],
        }
        for name, title in _TITLES.items()
        if name in session.launch.presets
    ]
    lessons = [
        {"name": name, "title": lesson.question, "line": lesson.parts[0].claim}
        for name, lesson in LESSONS.items()
    ]
    city = texts["city"]
    users_city = None if city in MADE_UP else city_name(city, session.launch.cities)
    return {"presets": presets, "lessons": lessons, "city": users_city}


def lesson_view(session: Session) -> View | None:
    """The open lesson. A claim is shown only while its settings are in force."""
    if session.lesson is None or session.tab in ("Start", "Sweeps"):
        return None
    lesson = LESSONS[session.lesson]
    claim, parts = "You have changed the lesson’s settings.", []
    for index, part in enumerate(lesson.parts):
        is_in_force = lesson.texts(index) == session.form.accepted
        parts.append({"button": part.button, "chosen": is_in_force})
        if is_in_force:
            claim = part.claim
    return {"name": session.lesson, "question": lesson.question, "claim": claim, "parts": parts}


def _summary(preset: str) -> str:
    if preset == NO_PRESET:
        return "The scenario that the dashboard was started with."
    return without_backticks(preset_summary(preset))
