"""The one simulator. The command line, `mesa.batch_run` and the dashboard all step this model."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, cast

import mesa
import numpy as np
from numpy.typing import NDArray

from abm.agents.offers import PeriodOffers
from abm.agents.platform import Platform
from abm.agents.quoted_riders import QuotedRiders
from abm.agents.request import Request
from abm.agents.riders import Riders
from abm.agents.supplier import Supplier
from abm.batch_traps import warn_of_batch_run
from abm.beliefs.oracle import true_guess
from abm.fleet.drivers import Drivers
from abm.fleet.on_shifts import DriversOnShifts
from abm.fleet.one_trip import OneTripDrivers
from abm.plugins.policy_runner import PolicyRunner
from abm.plugins.policy_spec import PolicyLike, resolve_policy
from abm.plugins.scenario_code import AgentKind, market_of, own_code
from abm.plugins.user_code import UserClass
from abm.records.collector import Collector
from abm.records.events import Batch, Event
from abm.records.offer_records import record_offers
from abm.records.run_records import RunRecords
from abm.seeds import seed_of
from abm.upper_bound import day_bound, why_no_bound
from platform_policies.policy import Menus
from platform_policies.view import MarketView
from scenarios.cities.city import City
from scenarios.errors import InputError
from scenarios.market.day import draw_day
from scenarios.market.draws import Ints, Stream, generator, stream_key, uniform_at, uniforms
from scenarios.market.fares_and_pay import OfferTerms
from scenarios.settings.files import read_scenario
from scenarios.settings.scenario import Scenario

_DAILY_STREAMS = (
    Stream.NO_RESPONSE,
    Stream.QUITTING,
    Stream.CANCELLING,
    Stream.ANSWER_ORDER,
    Stream.FOLLOWING,
)


class MarketModel(mesa.Model):  # type: ignore[misc]
    """A market in which one step is one period. It stops itself after the last.

    Args:
        policy: A SPEC such as "msa:menu=5", or a class or an object with a method `menus`.
        run_seed: Fixes the day. Without it a whole-number `rng` does, and else the seed is 0.
        scenario: The market, its file, or a preset's name. Without it, the defaults.
        bound: Whether to work out the upper bound at the end of each day.
        collect_agents: Whether the DataCollector also gets a row for each agent and period.
        rng: Mesa's name for a seed.
        **kwargs: Scenario keys, which override those of `scenario`.

    Raises:
        InputError: If a key, the policy or the seed can't be used.
    """

    def __init__(
        self,
        policy: PolicyLike = "msa",
        run_seed: int | None = None,
        *,
        scenario: Scenario | str | Path | None = None,
        bound: bool = True,
        collect_agents: bool = False,
        rng: Any = None,
        _city: City | None = None,
        _each_period: bool = True,
        **kwargs: Any,
    ) -> None:
        self.run_seed = seed_of(run_seed, rng)
        super().__init__(rng=self.run_seed)
        spec = resolve_policy(policy)
        self.market = market_of(_scenario_of(scenario, kwargs), _city)
        keys = self.market.scenario
        warn_of_batch_run(run_seed, rng, steps=keys.days * self.market.periods)
        bound = bound and not keys.is_working_day  # It has none, and nobody expects one.
        self.no_bound_reason = why_no_bound(keys) if bound else None
        self._wants_bound = bound and self.no_bound_reason is None
        self._collects_each_period = _each_period  # A plain run needs only the last indicators.
        self.simulation_seconds = 0.0
        self.period = self.day_number = self._requests_before_today = 0
        self._in_mid_period = self._drivers_have_arrived = False
        self.offers: PeriodOffers | None = None
        """The table of the latest finished period's offers."""

        with self._timed():
            self.choice_rng = generator(self.run_seed, Stream.CHOICE_RULE)
            runner = PolicyRunner(self.market, spec, generator(self.run_seed, Stream.POLICY))
            platform_kind = AgentKind.of(keys, "platform_class", Platform)
            with platform_kind.guard(period=1):
                self.platform: Platform = platform_kind.make(self, runner, platform_kind)
            self.records = RunRecords(self.market)
            self.day = draw_day(self.market, self.run_seed)
            roster = DriversOnShifts if keys.is_working_day else OneTripDrivers
            self.drivers: Drivers = roster(self, self.day)
            self._start_day()
            self.latest = self._latest_values()
            self.datacollector = Collector(self.latest, collect_agents)

    def step(self) -> None:
        """Play one period, with the model's policy between its two halves."""
        if self.running:
            self.begin_period()
            self.finish_period(self.policy_menus())

    def begin_period(self) -> MarketView:
        """The first half of a period: trips end, people arrive, and the platform looks.

        Returns:
            What a policy may see. Either side of it may be empty.

        Raises:
            InputError: If the run is over, or the period before isn't finished.
        """
        with self._timed():
            self._let_drivers_arrive("begin_period")
            self.riders.arrive()
            self._in_mid_period, self._drivers_have_arrived = True, False
            return self.platform.observe()

    def preview_period(self) -> MarketView:
        """Start a period only as far as its `prices`, and return the view that those will get.

        `begin_period` goes on from there.
        """
        with self._timed():
            self._let_drivers_arrive("preview_period")
            return self.platform.look()

    def policy_menus(self) -> Menus:
        """What the model's policy offers in the period that has begun."""
        self._require_begun_period("policy_menus")
        view, runner, truth = self.platform.view, self.platform.runner, None
        with self._timed():
            if runner.spec.oracle:
                runner.check_size(*view.shape)
                truth = true_guess(
                    view,
                    self.market,
                    self.day.preferences,
                    drivers=self.drivers.present,
                    riders=self._riders_in_view(),
                )
            return runner.menus(view, truth)

    def finish_period(self, menus: Menus) -> None:
        """The second half: suppliers choose, the platform assigns, and people leave or wait.

        Args:
            menus: One for each supplier of the view, as a policy returns them.

        Raises:
            InputError: If no period has begun, or the menus break a rule. The period then stays
                open, for other menus.
        """
        self._require_begun_period("finish_period")
        with self._timed():
            offers = self._make_offers(menus)
            self.drivers.choose(offers)
            self.platform.make_matches(offers)
            record_offers(self, offers)
            self.drivers.start_trips(offers)
            still_waiting = self.drivers.leave_or_wait(offers)
            self.riders.leave_or_wait()
            self.platform.remember(offers, still_waiting)
            self.offers, self._in_mid_period = offers, False
            self.records.periods_played = self.period
        if self.is_last_period:
            self._end_day()
        with self._timed():
            self._collect()
            self.drivers.remove_leavers()
            self.riders.remove_leavers()
            if not self.is_last_period:
                self.drivers.move()

    @property
    def suppliers(self) -> list[Supplier]:
        """Those who wait for a match. In mid-period, they are in the order of the view."""
        return self.drivers.agents(self.drivers.present)

    @property
    def requests(self) -> list[Request]:
        """Likewise, with the orders of a bundle one by one."""
        return self.riders.agents(self.riders.present)

    @property
    def minute(self) -> float:
        """When this period is decided, counted from the day's start."""
        return float(self.market.minute_of(self.period))

    @property
    def is_last_period(self) -> bool:
        """Of the day."""
        return self.period == self.market.periods

    def upper_bound(self) -> float | None:
        """The best revenue of the whole current day, had the whole pool come to work in it."""
        if not self._wants_bound:
            return None
        return day_bound(self.day, self.market.pricing, self.market.periods)

    def record(self, event: Event, **columns: NDArray[Any]) -> None:
        self.records.add(Batch(self.day_number, self.period, event, columns))

    def draw(self, stream: Stream, person: int) -> float:
        """A person's uniform number in this period: the same whichever policy is run."""
        return uniform_at(self.day_keys[stream], person, self.period)

    def _make_offers(self, menus: Menus) -> PeriodOffers:
        """The menus as a table, with what each offer is really worth to its supplier."""
        view = self.platform.view
        rows, checked_terms = self.platform.runner.check(menus, view)
        terms = cast(OfferTerms, checked_terms)
        driver, rider = self.drivers.present[rows.supplier], self._riders_in_view()[rows.request]
        utility, perceived = self.day.preferences.utilities(terms, driver, rider, self.period)
        return PeriodOffers(
            period=np.full(len(terms), self.period),
            supplier=view.suppliers.id[rows.supplier],
            request=view.requests.id[rows.request],
            position=rows.positions,
            ignored=np.zeros(len(terms), bool),
            picked=np.zeros(len(terms), bool),
            assigned=np.zeros(len(terms), bool),
            terms=terms,
            rows=rows,
            driver=driver,
            rider=rider,
            utility=utility,
            perceived=perceived,
            answer_time=uniforms(self.day_keys[Stream.ANSWER_ORDER], driver, self.period),
            supplier_of=self.drivers.agent_of,
            request_of=self.riders.agent_of,
        )

    def _riders_in_view(self) -> Ints:
        """The rider of each of the view's requests. A bundle goes by its first drop-off."""
        bundles = self.platform.period_bundles
        return self.riders.present if bundles is None else self.riders.present[bundles.leads]

    def _let_drivers_arrive(self, method: str) -> None:
        if not self.running:
            raise InputError(f"{method}: the run is over. Check `model.running` first.")
        if self._in_mid_period:
            raise InputError(f"Period {self.period} has begun. Call finish_period(menus) first.")
        if not self._drivers_have_arrived:
            self._advance_clock()
            self.drivers.arrive()
            self._drivers_have_arrived = True

    def _advance_clock(self) -> None:
        if self.is_last_period:
            self._requests_before_today += len(self.day.requests)
            self.day = draw_day(self.market, self.run_seed, self.day_number)
            self._start_day()
        self.period += 1
        # Mesa counts only the calls of `step`.
        self.steps: int = (self.day_number - 1) * self.market.periods + self.period

    def _start_day(self) -> None:
        days_before = self.day_number
        self.day_number, self.period = days_before + 1, 0
        self.day_keys = {
            stream: stream_key(self.run_seed, stream, days_before) for stream in _DAILY_STREAMS
        }
        self.drivers.start_day(self.day, days_before)
        request_kind = AgentKind.of(self.market.scenario, "request_class", Request)
        roster = QuotedRiders if self.market.scenario.is_working_day else Riders
        self.riders: Riders = roster(
            self, request_kind, self.day, first_id=self._requests_before_today
        )
        attending = self.drivers.attendance.attending
        self.records.start_day(participation=float(attending.mean()) if len(attending) else None)
        self._refuse_too_large_a_day()

    def _refuse_too_large_a_day(self) -> None:
        """Those who arrive together are present together, so this needs no work to be done."""
        attending, length = self.drivers.attendance.attending, self.market.periods + 1
        suppliers = np.bincount(self.day.suppliers.period[attending], minlength=length)
        requests = np.bincount(self.day.requests.period, minlength=length)
        busiest = (suppliers * requests).argmax()
        self.platform.runner.check_size(int(suppliers[busiest]), int(requests[busiest]))

    def _end_day(self) -> None:
        self.records.end_day(self.upper_bound())
        self.running: bool = self.day_number < self.market.scenario.days

    def _collect(self) -> None:
        if self._collects_each_period or not self.running:
            self.latest = self._latest_values()
            self.datacollector.collect(self)

    def _latest_values(self) -> dict[str, Any]:
        return {
            "day": self.day_number,
            "period": self.period,
            **self.records.indicators(),
            "unproven_samples": self.platform.runner.unproven_samples,
            "oracle": self.platform.runner.spec.oracle,
        }

    def _require_begun_period(self, method: str) -> None:
        if not self._in_mid_period:
            raise InputError(f"{method}: no period has begun. Call begin_period() first.")

    @contextmanager
    def _timed(self) -> Iterator[None]:
        started = time.perf_counter()
        yield
        self.simulation_seconds += time.perf_counter() - started

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle names the classes in users' files, so it first says how to load those."""
        code = [*own_code(self.market.scenario), *self.platform.runner.spec.pieces]
        files = [getattr(source, "code", None) for source in code]
        users_files = [file for file in files if isinstance(file, UserClass)]
        return _blank_model, (type(self), users_files), vars(self)


def _blank_model(model_class: type[MarketModel], users_files: list[UserClass]) -> MarketModel:
    for file in users_files:
        file.find(object, "name")
    return object.__new__(model_class)


def _scenario_of(scenario: Any, keys: dict[str, Any]) -> Scenario:
    # On a reset, SolaraViz passes a scenario object of Mesa's own, which holds nothing of ours.
    if scenario is None or type(scenario).__module__.startswith("mesa."):
        return Scenario(**keys)
    # `batch_run` passes a table's keys one by one, and those aren't meant as files.
    if isinstance(scenario, str | Path) and scenario not in Scenario.model_fields:
        return read_scenario(scenario, (), keys)
    if not isinstance(scenario, Scenario):
        raise InputError(
            f"The model's 'scenario' should be a Scenario, a file or a preset, not {scenario!r}. "
            "Keys may also be given as keywords."
        )
    return scenario.replace(**keys)
