"""The page. Each browser tab gets a `Session` of its own, and is drawn from it."""

from collections.abc import Callable
from typing import Any

import solara
from reacton.core import use_effect, use_memo, use_state
from solara.core import component

from scenarios.errors import InputError
from viz.dashboard.launch import Launch
from viz.dashboard.pages import parts
from viz.dashboard.state.session import Session
from viz.dashboard.views.changes import trial_view
from viz.dashboard.views.controls import controls_view
from viz.dashboard.views.ground import ground_of
from viz.dashboard.views.maps import maps_view
from viz.dashboard.views.notices import notices_view
from viz.dashboard.views.panels import header_view, takeaway_view, transport_view
from viz.dashboard.views.start import start_view
from viz.dashboard.views.stories import chooser_view, stories_view
from viz.dashboard.views.sweeps import sweeps_view
from viz.dashboard.views.trends import trends_view
from viz.dashboard.views.verdicts import day_verdict, trial_verdict
from viz.dashboard.views.words import View

Act = Callable[[Any], None]
title = "menumatch"
_launches: list[Launch] = []
_WAIT = 0.5
"""Seconds before the page says that it is loading."""


def serve(launch: Launch) -> None:
    """Solara finds the page by this module's name, so it can't be handed arguments."""
    _launches[:] = [launch]


@component
def Layout(children: list[Any]) -> Any:
    """In place of Solara's own, with its app bar."""
    return _box("", children)


@component
def Page() -> Any:
    session = use_memo(_new_session, [])
    if isinstance(session, InputError):
        return solara.Error(str(session))  # type: ignore[attr-defined]
    return Tab(session)  # type: ignore[no-untyped-call]


def _new_session() -> Session | InputError:
    """The command line's files may have gone or changed since it checked them."""
    try:
        return Session(_launches[0], _WAIT)
    except InputError as error:
        return error


@component
def Tab(session: Session) -> Any:
    _, redraw = use_state(0)
    use_effect(lambda: session.close, [])

    def handle(action: Any) -> None:
        session.act(action)
        redraw(lambda times: times + 1)

    act = use_memo(lambda: handle, [])
    name, content_of = _TABS[session.tab]
    download = session.download._asdict()
    header = parts.Header(view=header_view(session), file=download, event_act=act)
    # Before the content: if work ends between the two, the page then asks once more.
    notices = parts.Notices(view=notices_view(session), event_act=act)
    classes = f"tab {name} old" if session.loading else f"tab {name}"
    body = _box(classes, content_of(session, act))
    return _box("mm", [header, notices, body.key(name)])


def _box(classes: str, children: list[Any]) -> Any:
    return solara.Div(children, classes.split())  # type: ignore[no-untyped-call]


def _start(session: Session, act: Act) -> list[Any]:
    return [
        parts.Transport(view=transport_view(session), event_act=act),
        parts.Start(view=start_view(session), event_act=act),
    ]


def _watch(session: Session, act: Act) -> list[Any]:
    watch = session.watch
    return [
        parts.Transport(view=transport_view(session), event_act=act),
        parts.Maps(view=maps_view(watch), ground=ground_of(watch.market.city).view, event_act=act),
        parts.Trends(view=trends_view(watch, session.charted), event_act=act),
        *_verdict(day_verdict(session), act),
    ]


def _verdict(view: View | None, act: Act) -> list[Any]:
    return [parts.Verdict(view=view, event_act=act)] if view else []


def _why(session: Session, act: Act) -> list[Any]:
    watch = session.watch
    maps = maps_view(watch, watch.chosen, near=session.question == "menu") | {"close": True}
    return [
        parts.Transport(view=transport_view(session), event_act=act),
        parts.Chooser(view=chooser_view(watch, session.question), event_act=act),
        parts.Maps(view=maps, ground=ground_of(watch.market.city).view, event_act=act),
        parts.Stories(view=stories_view(watch, session.question), event_act=act),
    ]


def _what_if(session: Session, act: Act) -> list[Any]:
    trial, changes = trial_view(session)
    outcome = [parts.Trial(view=trial, event_act=act)]
    if changes:
        outcome += [*_verdict(trial_verdict(session), act), parts.Changes(view=changes)]
    return [
        parts.Controls(view=controls_view(session.form, session.loading.texts), event_act=act),
        _box("card outcome", outcome),
    ]


def _take_away(session: Session, act: Act) -> list[Any]:
    return [parts.TakeAway(view=takeaway_view(session), event_act=act)]


def _sweeps(session: Session, act: Act) -> list[Any]:
    sweeps, changes = sweeps_view(session.saved_sweeps)
    content = [parts.Sweeps(view=sweeps, event_act=act)]
    if changes:
        table = parts.Changes(view=changes)
        content.append(_box("card outcome", [table]))
    return content


_TABS = {
    "Start": ("start", _start),
    "Watch": ("watch", _watch),
    "Ask why": ("why", _why),
    "What if": ("what-if", _what_if),
    "Take it away": ("take-away", _take_away),
    "Sweeps": ("sweeps", _sweeps),
}
