"""Two policies on the same day, and the moment and the person that are being looked at."""

from abm.records.events import Outcome
from scenarios.errors import InputError
from scenarios.market.window import SAME_MINUTE
from viz.dashboard.state.playback import Frame, Playback, Who
from viz.dashboard.state.setup import Setup

_NO_MENU = Outcome.EMPTY_MENU


class Watch:
    """The day under both policies, simulated as far as it has been shown."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.playbacks = [Playback(spec, setup.seed, setup.scenario) for spec in setup.specs]
        self.market = self.playbacks[0].model.market
        self.steps = self.market.periods * setup.scenario.days
        self._bounds = [self.playbacks[0].model.upper_bound()]
        self.shown = 0
        """Periods played up to the moment on screen."""
        self.chosen: Who | None = None
        """Whom "Ask why" is about."""
        self._suggested: Who | None = None
        self.error = ""

    @property
    def can_step(self) -> bool:
        return self.shown < (self.played if self.error else self.steps)

    @property
    def played(self) -> int:
        return min(len(playback.frames) for playback in self.playbacks)

    @property
    def frames(self) -> list[Frame]:
        """Each policy's frame of the moment on screen. There are none before the first step."""
        shown = self.shown
        return [playback.frames[shown - 1] for playback in self.playbacks] if shown else []

    @property
    def bound(self) -> float | None:
        """Of the day on screen. It is the same under every policy."""
        return self._bounds[self._days_before]

    @property
    def clock(self) -> str:
        periods, days = self.market.periods, self.setup.scenario.days
        period = f"Period {self.shown - self._days_before * periods} of {periods}"
        return period if days == 1 else f"Day {self._days_before + 1} of {days} · {period}"

    @property
    def time(self) -> str | None:
        """On a working day, how far into it the moment on screen is."""
        scenario = self.setup.scenario
        periods = self.shown - self._days_before * self.market.periods
        return as_time(periods * scenario.period_minutes) if scenario.is_working_day else None

    @property
    def _days_before(self) -> int:
        """Whole days before the one on screen."""
        return max(self.shown - 1, 0) // self.market.periods

    def show(self, step: int) -> None:
        """Move to the end of this period, counted over all days."""
        self.play_to(step)
        self.shown = max(0, min(step, self.played))

    def play_to(self, step: int) -> None:
        """Simulate what hasn't been yet. A policy that fails ends the day, with its message."""
        try:
            while not self.error and self.played < min(step, self.steps):
                for playback in self.playbacks:
                    playback.step()
                if (model := self.playbacks[0].model).day_number > len(self._bounds):
                    self._bounds.append(model.upper_bound())
        except InputError as error:
            self.error = str(error)

    def choose_somebody(self) -> None:
        """If nobody is chosen, the supplier whose periods under the two policies differ most.

        Unlike the user's own choice, they are replaced once they are on neither map.
        """
        is_present = self.chosen and any(
            self.chosen.number in frame.in_sight("supplier") for frame in self.frames
        )
        if self.chosen is self._suggested and not is_present:
            self.chosen = None
        if self.chosen is None and self.shown:
            first, second = self.frames
            self.chosen = self._suggested = _most_unalike(first, second)

    def today(self, playback: Playback) -> list[tuple[int, Frame]]:
        """The frames of the day on screen, up to the moment on screen, with their steps."""
        start = self._days_before * self.market.periods
        return list(enumerate(playback.frames[start : self.shown], start=start + 1))

    def today_so_far(self, playback: Playback, indicator: str) -> list[float]:
        """An indicator's sum so far on the day on screen: 0, and then as each period ended.

        It is the model's own figure, which allows for a warm-up, cancellations and top-ups.
        """
        start = self._days_before * self.market.periods
        before = playback.frames[start - 1].total(indicator) if start else 0.0
        return [0.0, *(frame.total(indicator) - before for _, frame in self.today(playback))]


def as_time(minute: float) -> str:
    """Hours and minutes since the day's start, such as 1:05."""
    hours, minutes = divmod(int(minute + SAME_MINUTE), 60)
    return f"{hours}:{minutes:02}"


def _most_unalike(first: Frame, second: Frame) -> Who | None:
    def contrast(driver: int) -> tuple[bool, int]:
        """One who had a menu under both policies comes first. Outcomes rise from worst to best."""
        one, other = (frame.suppliers[driver].outcome or _NO_MENU for frame in (first, second))
        return _NO_MENU not in (one, other), abs(one - other)

    in_both = sorted(first.suppliers.keys() & second.suppliers.keys())
    if in_both:
        return Who("supplier", max(in_both, key=contrast))
    return next((Who("supplier", driver) for driver in first.in_sight("supplier")), None)
