"""A plain twin of a working day. It takes the same draws and menus, and applies the rules itself.

It is played beside the model, period by period, so that it can also check what a policy is shown.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from types import SimpleNamespace

import pytest

from scenarios.market.draws import Stream, generator, stream_key, uniform_at
from tests.abm.stage import true_utilities
from tests.abm.twin import best_matching

HAIR = 1e-9
"""Of a minute, for times that are equal on paper."""


@dataclass(eq=False)
class Shift:
    day: int
    driver: int
    segment: int
    zone: int
    start: float
    planned_end: float
    free: float
    end: float | None = None
    ending: str | None = None
    waited: int = 0
    top_up: float = 0.0
    turns: list = field(default_factory=list)
    """The minute, the outcome and the menu's size, for each period that began with them idle."""
    trips: list = field(default_factory=list)


@dataclass(eq=False)
class Rider:
    id: int
    day: int
    number: int
    origin: int
    destination: int
    asked: float
    ready: float
    patience: int
    error: float
    fare: float
    quote: float = math.nan
    waited: int = 0
    ending: str | None = None
    shift: Shift | None = None
    trip: SimpleNamespace | None = None


class Twin:
    """`table` lists the shifts as (driver, start, end, zone), unless the scenario has `online`."""

    def __init__(self, model, table=None, multiplier=1.0):
        self.model, self.market, self.keys = model, model.market, model.market.scenario
        self.miles, self.minutes = (skim.tolist() for skim in self.market.facts.skims)
        self.multiplier = multiplier
        self.day_end = self.market.periods * self.keys.period_minutes
        self.plan = self._online_plan() if table is None else self._table_plan(table)
        self.chance = dict.fromkeys((driver for driver, *_ in self.plan), 1.0)
        self.shifts, self.riders, self.participation = [], [], []
        for day_number in range(self.keys.days):
            self.day_number = day_number
            self._play_day()

    def _online_plan(self):
        online = self.keys.online
        counts = online if isinstance(online, tuple) else [online]
        plan, replay = [], self.market.city.replay
        for part, count in enumerate(counts):
            minute = part * (replay.minutes if replay else self.day_end) / len(counts)
            working = [shift for shift in plan if shift[2] > minute]
            for shift in working[: max(len(working) - count, 0)]:
                shift[2] = minute
            for _ in range(count - len(working)):
                zone = self.model.day.working.shifts.origin[len(plan)]
                plan.append([len(plan), minute, self.day_end, zone])
        return plan

    def _table_plan(self, table):
        number_of = {}
        return [
            (number_of.setdefault(name, len(number_of)), start, min(end, self.day_end), zone)
            for name, start, end, zone in sorted(table, key=lambda shift: shift[1])
        ]

    def _play_day(self):
        draws = generator(self.model.run_seed, Stream.ATTENDANCE, self.day_number)
        draws = draws.random(len(self.chance))
        came = [driver for driver, chance in self.chance.items() if draws[driver] < chance]
        self.participation.append(len(came) / len(self.chance))
        self.to_come = [shift for shift in self.plan if shift[0] in came]
        self.working, self.waiting, self.declined = {}, [], set()
        self.last_end, self.first_id, self.arrived = defaultdict(float), len(self.riders), 0
        for period in range(1, self.market.periods + 1):
            self.period, self.now = period, (period - 1) * self.keys.period_minutes
            view = self.model.begin_period()
            self.day = self.model.day
            self._change_shifts()
            self._quote_newcomers()
            self._check(view)
            self.model.finish_period(self.model.policy_menus())
            self._finish_period(self.model.offers)
        for shift in list(self.working.values()):
            to_the_end = shift.planned_end >= self.day_end
            self._clock_off(shift, self.day_end, "end_of_day" if to_the_end else "end_of_shift")
        for driver in came:
            experience = self._experience(driver)
            self.chance[driver] += self.keys.experience_weight * (experience - self.chance[driver])

    def _change_shifts(self):
        for shift in list(self.working.values()):
            self._stop_if_over(shift)
        for planned in list(self.to_come):
            driver, start, end, zone = planned
            if start <= self.now + HAIR and driver not in self.working:
                self.to_come.remove(planned)
                start, segment = max(start, self.last_end[driver]), self.day.segment[driver]
                shift = Shift(self.day_number, driver, segment, zone, start, end, free=start)
                self.working[driver] = shift
                self.shifts.append(shift)
                self._stop_if_over(shift)
        self.idle = [shift for shift in self.working.values() if shift.free <= self.now + HAIR]

    def _stop_if_over(self, shift):
        if max(shift.free, shift.planned_end) <= self.now + HAIR:
            self._clock_off(shift, shift.planned_end, "end_of_shift")

    def _clock_off(self, shift, minute, ending):
        shift.end, shift.ending = max(min(minute, shift.planned_end), shift.free), ending
        guaranteed = self.keys.min_pay_per_hour * self._counted_hours(shift)
        shift.top_up = max(guaranteed - self._counted_pay(shift), 0)
        self.last_end[shift.driver] = shift.end
        del self.working[shift.driver]

    def _counted_hours(self, shift):
        first, last = max(shift.start, self.keys.warm_up_minutes), min(shift.end, self.day_end)
        return max(last - first, 0) / 60

    def _counted_pay(self, shift):
        return sum(trip.pay for trip in shift.trips if trip.asked >= self.keys.warm_up_minutes)

    def _experience(self, driver):
        shifts = [s for s in self.shifts if (s.day, s.driver) == (self.day_number, driver)]
        if self.keys.reservation_wage is None:
            outcomes = [outcome for shift in shifts for _, outcome, _ in shift.turns]
            tries = sum(map(outcomes.count, ("matched", "rejected", "failed")))
            return outcomes.count("matched") / max(tries, 1)
        hours = sum(map(self._counted_hours, shifts))
        if not hours:
            return self.chance[driver]
        pay = sum(self._counted_pay(shift) + shift.top_up for shift in shifts)
        return min(pay / hours / self.keys.reservation_wage, 1)

    def _quote_newcomers(self):
        requests, replay = self.day.requests, self.market.city.replay
        while (number := self.arrived) < len(requests):
            drawn_minute = (requests.period[number] - 1) * self.keys.period_minutes
            asked = replay.requests.minute[number] if replay else drawn_minute
            if asked > self.now + HAIR:
                break
            origin, destination = requests.origin[number], requests.destination[number]
            rider = Rider(
                id=self.first_id + number,
                day=self.day_number,
                number=number,
                origin=origin,
                destination=destination,
                asked=asked,
                ready=self.day.working.ready_minute[number],
                patience=requests.patience[number],
                error=self.day.working.rider_error[number],
                fare=self.multiplier * self._usual_fare(origin, destination),
            )
            arrivals = [
                max(shift.free, self.now) + self._pickup_minutes(shift, rider)
                for shift in self.working.values()
                if shift.free < shift.planned_end
            ]
            rider.quote = min(arrivals, default=math.inf) - asked
            self.riders.append(rider)
            self.arrived += 1
            if self._rider_utility(rider, rider.quote) >= 0:
                self.waiting.append(rider)
            else:
                rider.ending = "not_booked"

    def _usual_fare(self, origin, destination):
        by_length = self.keys.fare_per_mile * self.miles[origin][destination]
        by_time = self.keys.fare_per_minute * self.minutes[origin][destination]
        return self.market.fee + by_length + by_time

    def _pickup_minutes(self, shift, rider):
        return self.minutes[shift.zone][rider.origin] + self.keys.pickup_overhead_minutes

    def _rider_utility(self, rider, wait):
        if self.keys.rider_utility is None:
            return math.inf
        amounts = {
            "constant": 1,
            "surge": self.multiplier - 1,
            "wait_minutes": wait,
            "fare": rider.fare,
            "ride_miles": self.miles[rider.origin][rider.destination],
            "ride_minutes": self.minutes[rider.origin][rider.destination],
        }
        weights = self.keys.rider_utility
        return rider.error + sum(weights[name] * amounts[name] for name in weights if weights[name])

    def _terms(self, shift, rider, bonus=0.0):
        """In the order of the weights of a driver's utility."""
        keys = self.keys
        pickup_miles = self.miles[shift.zone][rider.origin]
        ride_miles = self.miles[rider.origin][rider.destination]
        ride_minutes = self.minutes[rider.origin][rider.destination]
        pay = keys.pay_base + keys.pay_share * rider.fare + keys.pay_per_mile * ride_miles
        return SimpleNamespace(
            constant=1,
            pay=pay + keys.pay_per_minute * ride_minutes + keys.pickup_cost * pickup_miles + bonus,
            pickup_miles=pickup_miles,
            pickup_minutes=self._pickup_minutes(shift, rider),
            ride_miles=ride_miles,
            ride_minutes=ride_minutes,
        )

    def _reward(self, shift, rider):
        """Minus infinity if the pair isn't eligible."""
        terms = self._terms(shift, rider)
        is_near = terms.pickup_miles <= (self.keys.max_pickup or 1e9)
        is_new = self.keys.reoffer or (shift.driver, rider.id) not in self.declined
        reward = rider.fare - terms.pay
        return reward if is_near and is_new and reward >= 0 else -math.inf

    def _check(self, view):
        """The view shows the idle drivers, the waiting riders and the fleet as they are here."""
        assert view.minute == self.now
        assert sorted(view.suppliers.driver) == sorted(shift.driver for shift in self.idle)
        idle = [self.working[driver] for driver in view.suppliers.driver]
        assert view.suppliers.origin.tolist() == [shift.zone for shift in idle]
        assert view.suppliers.age.tolist() == [shift.waited for shift in idle]
        assert view.requests.id.tolist() == [rider.id for rider in self.waiting]
        assert sorted(view.fleet.driver) == sorted(self.working)
        fleet = [self.working[driver] for driver in view.fleet.driver]
        assert view.fleet.zone.tolist() == [shift.zone for shift in fleet]
        for shown, expected in [
            (view.fleet.free_minute, [max(shift.free, self.now) for shift in fleet]),
            (view.fleet.shift_end, [shift.planned_end for shift in fleet]),
            (view.requests.booked_minute, [rider.asked for rider in self.waiting]),
            (view.requests.quote_minutes, [rider.quote for rider in self.waiting]),
            (view.rewards(), [self._reward(s, rider) for s in idle for rider in self.waiting]),
        ]:
            pairs = zip(shown.ravel().tolist(), expected, strict=True)
            assert all(math.isclose(one, other, abs_tol=1e-9) for one, other in pairs)

    def _trait(self, key, shift):
        return self.keys.by_segment(key)[shift.segment]

    def _draw(self, stream, person):
        key = stream_key(self.model.run_seed, stream, self.day_number)
        return uniform_at(key, person, self.period)

    def _finish_period(self, offers):
        rider_of = {rider.id: rider for rider in self.waiting}
        menus, recorded = defaultdict(list), []
        for index, driver in enumerate(offers.driver.tolist()):
            shift, rider = self.working[driver], rider_of[offers.request[index]]
            menus[shift].append(self._offer(shift, rider, offers.terms.bonus[index]))
            if offers.assigned[index]:
                recorded.append(menus[shift][-1])
        outcomes, picks = {}, []
        for shift in self.idle:
            outcomes[shift], picked = self._answer(shift, menus[shift])
            picks += picked
            if not picked:
                self.declined |= {(shift.driver, offer.rider.id) for offer in menus[shift]}
        self._check_matches(picks, recorded)
        for offer in recorded:
            outcomes[offer.shift] = "matched"
            self._match(offer, is_top=offer.utility >= max(o.utility for o in menus[offer.shift]))
        for shift, outcome in outcomes.items():
            shift.turns.append((self.now, outcome, len(menus[shift])))
            shift.waited += outcome != "matched"
            is_unhappy = outcome in ("rejected", "failed")
            chance = self._trait("quit_chance", shift)
            if is_unhappy and self._draw(Stream.QUITTING, shift.driver) < chance:
                self._clock_off(shift, self.now + self.keys.period_minutes, "quit")
        for rider in self.waiting:
            if rider.ending is None:
                self._wait(rider)
        self.waiting = [rider for rider in self.waiting if rider.ending is None]

    def _offer(self, shift, rider, bonus):
        terms, tastes = self._terms(shift, rider, bonus), self.day.preferences.tastes[shift.driver]
        weights = self._trait("utility", shift) or {}
        spread = self._trait("utility_spread", shift) or {}
        utility = 0
        for column, (name, amount) in enumerate(vars(terms).items()):
            taste = spread[name] * tastes[column] if name in spread else 0
            utility += (weights.get(name, 0) + taste) * amount
        # Only the choice errors are taken from the model.
        lasting, perceived = true_utilities(
            self.market, self.day, [shift.driver], [rider.number], self.period, shift.zone
        )
        return SimpleNamespace(
            **vars(terms),
            shift=shift,
            rider=rider,
            bonus=bonus,
            reward=self._reward(shift, rider) - bonus,
            utility=utility,
            perceived=utility + (perceived[0] - lasting[0]),
        )

    def _answer(self, shift, menu):
        """How the period goes unless they are matched, and what they pick."""
        if not menu:
            return "empty", []
        assert all(offer.reward >= -HAIR for offer in menu)
        answers = 1 - self._trait("no_response", shift)
        answers *= (1 - self._trait("no_response_growth", shift)) ** (len(menu) - 1)
        if self._draw(Stream.NO_RESPONSE, shift.driver) >= answers:
            return "ignored", []
        acceptable = [offer for offer in menu if offer.perceived >= 0]
        if not acceptable:
            return "rejected", []
        if self.keys.protocol == "willingness":
            return "failed", acceptable
        if self._trait("utility", shift) and self._trait("choice", shift) != "satisficing":
            acceptable.sort(key=lambda offer: -offer.perceived)
        return "failed", acceptable[:1]

    def _check_matches(self, picks, matches):
        """Of equally good matches any will do, so the model's are checked and then adopted."""
        assert all(any(match is pick for pick in picks) for match in matches)
        assert len({m.shift for m in matches}) == len({m.rider for m in matches}) == len(matches)
        if self.keys.protocol == "willingness":
            best = best_matching({(p.shift.driver, p.rider.number): p.reward for p in picks})
            assert sum(match.reward for match in matches) == pytest.approx(best, abs=1e-5)
            return

        def rank(pick):
            if self.keys.protocol == "first-accept":
                return self._draw(Stream.ANSWER_ORDER, pick.shift.driver)
            return -round(pick.reward, 9), pick.pickup_miles

        winner_of = {match.rider: match for match in matches}
        assert all(rank(winner_of[pick.rider]) <= rank(pick) for pick in picks)

    def _match(self, trip, is_top):
        keys, shift, rider = self.keys, trip.shift, trip.rider
        trip.start, trip.arrival = self.now, self.now + trip.pickup_minutes
        trip.asked, trip.wait, trip.is_top = rider.asked, trip.arrival - rider.asked, is_top
        rider.shift, worth = shift, self._rider_utility(rider, trip.wait)
        if worth < 0:
            rider.ending = "late_cancel"
            return
        half_boarding = keys.boarding_minutes / 2
        leaves_origin = max(trip.arrival + half_boarding, rider.ready) + half_boarding
        trip.end = leaves_origin + trip.ride_minutes + keys.dropoff_minutes
        trip.door = trip.end - keys.dropoff_minutes / 2
        weights = keys.rider_utility or {}
        # One more unit of price raises the fare by 1, and the multiplier by 1 over the usual fare.
        loss = -weights.get("fare", 0) - weights.get("surge", 0) * self.multiplier / rider.fare
        trip.surplus = worth / loss if loss else None
        rider.ending, rider.trip = "matched", trip
        shift.trips.append(trip)
        shift.zone, shift.free, shift.waited = rider.destination, trip.end, 0

    def _wait(self, rider):
        rider.waited += 1
        if self._draw(Stream.CANCELLING, rider.number) < self.keys.cancel_chance:
            rider.ending = "cancelled"
        elif rider.waited == rider.patience:
            rider.ending = "out_of_patience"
        elif self.period == self.market.periods:
            rider.ending = "end_of_day"
