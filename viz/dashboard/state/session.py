"""All that one browser tab holds, and all that its page can ask for."""

from collections.abc import Callable
from typing import Any, NamedTuple

from abm.studies.running.comparison import Comparison
from scenarios.errors import InputError
from viz.dashboard.launch import Launch
from viz.dashboard.state.exports import file_text
from viz.dashboard.state.form import Form
from viz.dashboard.state.lessons import LESSONS
from viz.dashboard.state.loading import Change, Loading
from viz.dashboard.state.pace import SPEEDS, USUAL_SPEED, beat_of
from viz.dashboard.state.playback import Who
from viz.dashboard.state.saved_sweeps import SavedSweeps
from viz.dashboard.state.setup import first_texts
from viz.dashboard.state.trial import Trial
from viz.dashboard.state.watch import Watch

TABS = ("Start", "Watch", "Ask why", "What if", "Take it away", "Sweeps")


class Download(NamedTuple):
    """A file for the browser to save."""

    serial: int
    """Tells a second download of the same file from the first."""
    name: str
    text: str


class Session:
    """One browser tab: its settings, its day, its comparison, and what is on screen.

    Args:
        launch: What the command line allowed.
        wait: Seconds that a change of settings may take before the page says that it is loading
            and goes on. With None, `act` always waits for it.
    """

    def __init__(self, launch: Launch, wait: float | None = None) -> None:
        self.launch = launch
        self.tab = TABS[0]
        self._wait = wait
        self.trial: Trial | None = None
        self.form = Form.first(launch)
        self.loading = Loading(self.form)
        self.saved_sweeps = SavedSweeps(launch.results)
        self.charted = ["", ""]
        """The indicators that were chosen for the two lower charts."""
        self.lesson: str | None = None
        self.starts_playing = False
        """Whether Play was pressed under "Start", and should go on under "Watch"."""
        self.speed = USUAL_SPEED
        self.question = "answer"
        """What "Ask why" explains: the supplier's "answer", or the platform's "menu"."""
        self.download = Download(0, "", "")
        self.error = ""
        """Why the latest request couldn't be met."""

    @property
    def watch(self) -> Watch:
        return self.form.watch

    @property
    def comparison(self) -> Comparison | None:
        """The finished comparison, if it is of the settings in force."""
        trial = self.trial
        return trial.result if trial and trial.setup.same_as(self.form.setup) else None

    @property
    def is_comparing(self) -> bool:
        return self.trial is not None and self.trial.running

    def act(self, action: Any) -> None:
        """Do what the page sent. Anything else, such as its asking for progress, does nothing."""
        if action != ["progress"]:
            self.error = ""
            self.starts_playing = action == ["play"] and self.tab == "Start"
        try:
            self._act(action)
            while ended := self.loading.take():
                change, self.form = ended
                if change.then:
                    change.then()
        except InputError as error:
            self.error = str(error)
        if self.tab == "Ask why":
            self.watch.choose_somebody()

    def close(self) -> None:
        """Stop all work in the background."""
        self._cancel()
        self.loading.close()

    def _act(self, action: Any) -> None:
        watch = self.watch
        match action:
            case ["tab", tab] if tab in TABS:
                self._open_tab(tab)
            case ["step"]:
                self._show(watch.shown + 1)
            case ["play"]:
                self._show(watch.shown + beat_of(watch, self.speed).periods)
            case ["speed", str(speed)] if speed in SPEEDS:
                self.speed = speed
            case ["show", int(step)]:
                self._show(step)
            case ["reset"]:
                watch.shown, watch.chosen = 0, None
            case ["choose", "supplier" | "request" as side, int(number)]:
                watch.chosen, self.tab = Who(side, number), "Ask why"
            case ["ask", "answer" | "menu" as question]:
                self.question = question
            case ["chart", 0 | 1 as chart, str(name)]:
                self.charted[int(chart)] = name
            case ["edit", str(control), str(text)]:
                self._change(Change(lambda form: form.edited(control, text), {control: text}))
            case ["undo"]:
                self._change(Change(Form.without_refused, texts={}))
            case ["restore"]:
                self._start(first_texts(self.launch))
            case ["preset", str(name)] if name in self.launch.presets:
                city = self.launch.city_for(name, (self.form.accepted | self.loading.texts)["city"])
                self._start(first_texts(self.launch, name) | {"city": city})
                self.tab = "Watch"
            case ["lesson", str(name), 0 | 1 as part] if name in LESSONS:
                self._start(LESSONS[name].texts(int(part)), then=self._compare)
                self.lesson, self.tab = name, "What if"
            case ["leave"]:
                self.lesson = None
            case ["compare"]:
                self.tab = "What if"
                # In its turn, since it is meant for the settings that may still be loading.
                self._change(Change(lambda form: form, texts={}, then=self._compare))
            case ["cancel"]:
                self._cancel()
            case ["download", str(name)]:
                text = file_text(name, watch, self.comparison)
                self.download = Download(self.download.serial + 1, name, text)
            case ["look"]:
                self.saved_sweeps.look()
            case ["open", str(name)]:
                self.saved_sweeps.open(name)
            case ["pick", str(control), str(value)]:
                self.saved_sweeps.picks[control] = value

    def _open_tab(self, tab: str) -> None:
        self.tab = tab
        if tab == "Sweeps":
            self.saved_sweeps.look()
        if tab == "Ask why" and not self.watch.shown:
            self.watch.show(1)

    def _show(self, step: int) -> None:
        self.watch.show(step)
        if self.tab == "Start":
            self.tab = "Watch"

    def _start(self, texts: dict[str, str], then: Callable[[], None] | None = None) -> None:
        """Put these texts in place of all others."""

        def start(old: Form) -> Form:
            form = old.with_texts(texts)
            if form.setup.scenario.has_money and form.watch is not old.watch:
                form.watch.play_to(1)  # It may compile, and here the page says that it is busy.
            return form

        self.lesson = None
        self._change(Change(start, texts, then))

    def _change(self, change: Change) -> None:
        self.loading.add(change, self._wait)

    def _compare(self) -> None:
        if self.form.errors:
            return
        if len(set(self.form.setup.labels)) == 1:
            raise InputError("A and B are the same policy. Change one, or an option of it.")
        if self.trial and self.trial.running and self.trial.setup.same_as(self.form.setup):
            return  # As after a double click.
        self._cancel()
        self.trial = Trial(self.form.setup)

    def _cancel(self) -> None:
        if self.trial is not None:
            self.trial.cancel()
