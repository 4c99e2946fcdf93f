"""Why a pair wasn't offered, and why somebody had no offer at all."""

from collections.abc import Mapping
from functools import cached_property
from math import isfinite

import numpy as np

from platform_policies.erm.fluid_model import WaitingValues
from viz.dashboard.state.driver_time import reckoning_of, value_after_trip
from viz.dashboard.state.playback import Frame, Pair, Playback, Who, other_side
from viz.dashboard.state.prospects import (
    Prospect,
    Prospects,
    Variant,
    as_made,
    expected_revenue,
    frame_rng,
    not_offered,
)
from viz.dashboard.state.watch import as_time
from viz.dashboard.views.terms import Terms
from viz.numbers import counted

_BONUSES_TRIED = 9
_BY_VOTES = "Too few of the policy’s guesses paired them."
_CAUSES = {
    "msa": _BY_VOTES,
    "msa-learning": _BY_VOTES,
    "eaa": "The best plan for average suppliers does without it.",
    "psp": "The best plan for the suppliers’ true tastes does without it.",
}
"""Of the policies that don't go by an offer's expected worth."""
_Prospects = Mapping[Variant, Prospect]


class Omissions:
    """The reasons for what one policy left out in one period."""

    def __init__(self, playback: Playback, frame: Frame) -> None:
        self._playback = playback
        self._frame = frame
        self._terms = Terms(playback.scenario, "menu")

    def why_none(self, who: Who) -> str:
        """For a supplier or a request without any offer: the reason for the nearest candidate."""
        frame, side = self._frame, other_side(who.side)
        pairs = not_offered(frame, who)
        if not pairs:
            return f"No {side} was waiting."
        is_allowed = np.isfinite(frame.view.rewards_of(frame.rows_of(pairs)))
        pair = pairs[is_allowed.argmax()]
        nearest = "The nearest"
        if not is_allowed.any():
            nearest = f"No {side} could be paired with it. The nearest"
        elif not is_allowed[0]:
            nearest = "The nearest that could be paired"
        miles = frame.pickup_miles(pair)
        away = f", {miles:.1f} miles away" if isfinite(miles) else ""
        return f"{nearest} was {side} {pair.on(side).number}{away}. {self.reason(pair)}"

    def reason(self, pair: Pair) -> str:
        if not isfinite(self._frame.reward(pair)):
            return self._why_forbidden(pair)
        return self._by_rule(pair) or self._by_time(pair) or self._by_worth(pair)

    def _why_forbidden(self, pair: Pair) -> str:
        longest, pickup = self._playback.scenario.max_pickup, self._frame.pickup_miles(pair)
        if longest is not None and isfinite(pickup) and pickup > longest:
            return f"No pickup over {longest:g} miles may be offered."
        view = self._frame.view
        declined = zip(view.declined.driver.tolist(), view.declined.request.tolist(), strict=True)
        if pair in declined:
            return "The supplier has turned it down before, and isn’t shown it again."
        terms = self._frame.plain_terms(pair)
        if isfinite(pay := terms.pay.item()) and pay > terms.fare.item():
            return "The platform would lose money, so it may not be offered."
        if view.service.has_deadlines and isfinite(pickup):
            return "The pickup would be too late, for the request or for the shift."
        return "No route leads to the request, or on from it."

    def _by_rule(self, pair: Pair) -> str | None:
        """The reason, where a rule of a built-in policy settles it."""
        frame, policy, option = self._frame, self._playback.menu_policy, self._playback.option
        menu, shown = frame.offers_of(pair.on("supplier")), frame.offers_of(pair.on("request"))
        if policy == "broadcast" and frame.pickup_miles(pair) > option("radius"):
            return f"It lies beyond the radius of {option('radius'):g} miles."
        if policy in ("cr", "broadcast"):
            return f"The menu was full, with {counted(len(menu), 'request')} at least as close."
        if policy == "sr" and (shown or menu):
            others = [frame.pair_of(offer) for offer in shown + menu]
            taken = " and ".join(
                f"supplier {other.supplier} was offered request {other.request}" for other in others
            )
            return f"In the closest pairing of all, {taken}."
        if policy == "fastest":
            return self._why_not_sent(pair)
        if len(shown) >= (option("overlap") or len(frame.suppliers)):
            return (
                f"The request was on {counted(len(shown), 'menu')}, the most that overlap allows."
            )
        return None

    def _why_not_sent(self, pair: Pair) -> str:
        """`fastest` pays no heed to revenue, and makes an offer as late as it can."""
        frame, view = self._frame, self._frame.view
        ready = view.requests.ready_minute[frame.requests[pair.request].row]
        arrival = view.minute + view.period_minutes + frame.plain_terms(pair).pickup_minutes.item()
        if view.service.loaded_minute(arrival, ready) == ready:
            return f"It isn’t ready until {as_time(ready)}, so this supplier needn’t set off yet."
        return "The plan for the soonest deliveries does without it, for now."

    def _by_time(self, pair: Pair) -> str | None:
        """The reason, where the driver's time or the request's prospects outweigh the reward."""
        frame, money = self._frame, self._terms.money
        if (reckoning := reckoning_of(self._playback, frame, pair)) is None:
            return None
        if reckoning.net <= 0:
            return (
                f"The policy put the driver’s time at {money(reckoning.time)}, which is more than "
                f"the {money(reckoning.time + reckoning.net)} that the match is worth."
            )
        if self._playback.menu_policy != "erm":
            return None
        if_held = self._values_of_waiting.requests[frame.requests[pair.request].row]
        if reckoning.net > if_held:
            return None
        return (
            f"After the driver’s time it would add {money(reckoning.net)}, and the request is "
            f"worth {money(if_held)} if it waits for another driver."
        )

    def _by_worth(self, pair: Pair) -> str:
        """What the offer would have done with its best bonus, and why the policy passed it over."""
        frame, variants = self._frame, self._variants(pair)
        prospects = Prospects(frame, variants, self._playback.learns)
        replaced = self._to_make_room(pair.supplier, prospects)
        outcomes = {variant: prospects.with_offer(variant, replaced) for variant in variants}
        # To the cent, so that of bonuses that do equally well the least is named.
        best = max(variants, key=lambda variant: round(self._objective(outcomes[variant]), 2))

        chance = prospects.acceptable(best)
        bonus = f" with a bonus of {self._terms.amount(best.bonus)}" if best.bonus else ""
        menus = len(frame.offers_of(pair.on("request")))
        elsewhere = f", and on {counted(menus, 'other menu')}" if menus else ""
        change = f"In place of request {replaced.pair.request}, it" if replaced else "Offering it"
        gain = expected_revenue(outcomes[best]) - expected_revenue(prospects.offered)
        sentences = [
            f"It was {chance:.0%} likely to be acceptable{bonus}{elsewhere}.",
            f"{change} would {self._effect(gain)} this period’s expected revenue.",
            self._why_passed_over(gain, prospects.offered, outcomes[best]),
            "No bonus does better." if len(variants) > 1 and not best.bonus else "",
        ]
        return " ".join(sentence for sentence in sentences if sentence)

    def _variants(self, pair: Pair) -> list[Variant]:
        """The pair with each of some bonuses that the policy might have given, from the least."""
        frame, bonuses = self._frame, self._playback.option("bonuses")
        shown = frame.offers_of(pair.on("request"))
        if bonuses == "per-request" and shown:
            return [Variant(pair, frame.offers.bonus.item(shown[0]))]
        gives_bonuses = bonuses != "none" if bonuses else frame.offers.bonus.any()
        most = min(frame.view.bonus_limit, frame.reward(pair)) if gives_bonuses else 0
        amounts = np.unique(np.linspace(0, most, _BONUSES_TRIED).round(2))
        return [Variant(pair, amount) for amount in amounts.tolist()]

    def _to_make_room(self, supplier: int, prospects: Prospects) -> Variant | None:
        """The least valuable offer on a supplier's menu, if that is full."""
        frame = self._frame
        menu = [as_made(frame, offer) for offer in frame.offers_of(Who("supplier", supplier))]
        if len(menu) < (self._playback.option("menu") or frame.view.menu_limit):
            return None
        return min(menu, key=lambda made: prospects.offered[made].worth)

    def _effect(self, gain: float) -> str:
        if self._is_nothing(gain):
            return "barely change"
        size = self._terms.amount(abs(gain))
        return f"add {size} to" if gain > 0 else f"take {size} from"

    def _is_nothing(self, amount: float) -> bool:
        return self._terms.amount(abs(amount)) == self._terms.amount(0)

    def _why_passed_over(self, gain: float, before: _Prospects, after: _Prospects) -> str:
        """What outweighed the gain in revenue. A loss speaks for itself, under `erm`."""
        policy, amount = self._playback.menu_policy, self._terms.amount
        if policy != "erm":
            return _CAUSES.get(policy, "") if policy else "Your policy left it out."
        if gain < 0 or self._is_nothing(gain):
            return ""
        later = "in later matches that waiting would bring"
        if self._frame.view.beliefs.outlook().return_share:
            later = "in drivers’ time and in later matches"
        costs = {
            later: self._forgone(after) - self._forgone(before),
            "in failed selections": self._failure_cost(after) - self._failure_cost(before),
            "in the value of matches": self._match_value(before) - self._match_value(after),
        }
        named = [
            f"{amount(cost)} {what}"
            for what, cost in costs.items()
            if cost > 0 and not self._is_nothing(cost)
        ]
        net = gain - sum(costs.values())
        if net <= 0 or self._is_nothing(net):
            return f"But it would cost {' and '.join(named)}." if named else ""
        left = f"the {amount(net)} that is left" if named else "that gain"
        missed = f"The policy’s search, with guesses of its own, didn’t find {left}."
        return f"It would cost {' and '.join(named)}. {missed}" if named else missed

    def _objective(self, prospects: _Prospects) -> float:
        """What `erm` maximises. For any other policy, this is the expected revenue."""
        costs = self._forgone(prospects) + self._failure_cost(prospects)
        return expected_revenue(prospects) + self._match_value(prospects) - costs

    def _match_value(self, prospects: _Prospects) -> float:
        matches = sum(
            prospect.matched * len(self._frame.orders_of(variant.pair.request))
            for variant, prospect in prospects.items()
        )
        return float(self._playback.option("match_value") or 0) * matches

    def _failure_cost(self, prospects: _Prospects) -> float:
        failures = sum(prospect.picked - prospect.matched for prospect in prospects.values())
        return float(self._playback.option("failure_price") or 0) * failures

    def _forgone(self, prospects: _Prospects) -> float:
        """What those who may be matched now would be worth if they waited, less what drivers who
        come back are still worth after the trip."""
        if self._playback.menu_policy != "erm" or not prospects:
            return 0.0
        rows = self._frame.rows_of([variant.pair for variant in prospects])
        values = self._values_of_waiting
        matched = np.array([prospect.matched for prospect in prospects.values()])
        waiting = values.suppliers[rows.supplier] + values.requests[rows.request]
        return float(matched @ (waiting - value_after_trip(self._playback, self._frame, rows)))

    @cached_property
    def _values_of_waiting(self) -> WaitingValues:
        ask_policy = self._playback.option("values_of_waiting")
        values: WaitingValues = ask_policy(self._frame.view, frame_rng(self._frame))
        return values
