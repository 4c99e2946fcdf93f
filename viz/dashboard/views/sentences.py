"""What happened to somebody in a period, in words."""

from abm.records.events import Ending, Outcome
from scenarios.settings.scenario import Scenario
from viz.dashboard.state.playback import Frame, Person, Playback, Who, other_side
from viz.dashboard.views.omissions import Omissions
from viz.dashboard.views.terms import Terms
from viz.dashboard.views.words import load_in_words
from viz.numbers import counted

_ENDINGS = {
    Ending.OUT_OF_PATIENCE: "ran out of patience",
    Ending.QUIT: "quit",
    Ending.CANCELLED: "cancelled",
    Ending.END_OF_DAY: "left as the day ended",
    Ending.END_OF_SHIFT: "ended their shift",
}
_RULES = {"rational": "", "logit": "", "satisficing": " They take the first that is good enough."}
_OWN_RULE = " They choose by a rule of your own."
_MOST_DECIMALS = 4


def sentence_about(playback: Playback, frame: Frame, who: Who) -> str:
    """What somebody was offered and what came of it, or why they were offered nothing."""
    person, scenario = frame.person(who), playback.scenario
    bundle = ""
    if who.side == "request" and who.number in frame.bundles:
        bundle = f"Was in {load_in_words(frame.bundles[who.number])}. "
    if not frame.offers_of(who):
        nothing = "nothing" if who.side == "supplier" else "to nobody"
        reason = Omissions(playback, frame).why_none(who)
        return f"{bundle}Was offered {nothing}.{_then(person)} {reason}"
    if who.side == "request":
        return bundle + _who_got_it(frame, who, scenario) + _then(person)
    if person.outcome == Outcome.IGNORED:
        return f"Didn’t answer the menu.{_then(person)}"
    rule = _RULES.get(_rule(scenario, person), _OWN_RULE)
    return _answer(frame, who, scenario) + _then(person) + rule


def absence(last: Frame | None, who: Who) -> str:
    """Why they aren't there. `last` is the latest frame of the day that has them."""
    if last is None:
        return "Hasn’t arrived today."
    if (match := last.match_of(who)) is not None:
        partner = last.pair_of(match).on(other_side(who.side))
        return f"Gone: matched with {partner.side} {partner.number} in period {last.period}."
    return f"Gone: {_ending(last.person(who))} in period {last.period}."


def has_own_rule(scenario: Scenario, supplier: Person) -> bool:
    """Whether the user's code answers for them, so that their threshold may explain nothing."""
    return _rule(scenario, supplier) not in _RULES


def _rule(scenario: Scenario, supplier: Person) -> str:
    return str(scenario.supplier_class or scenario.by_segment("choice")[supplier.segment])


def _answer(frame: Frame, supplier: Who, scenario: Scenario) -> str:
    picks = [offer for offer in frame.offers_of(supplier) if frame.offers.picked[offer]]
    if not picks:
        return f"Said no{_why_no(frame, supplier, scenario)}."
    may_tick_several = frame.view.protocol == "willingness"
    ticked = counted(len(picks), "request")
    if (match := frame.match_of(supplier)) is not None:
        verb = f"Ticked {ticked}, and got" if may_tick_several else "Picked and got"
        return f"{verb} {_load(frame, match)}. {_earnings(frame, match, scenario)}"
    if may_tick_several:
        return f"A failed selection: ticked {ticked}, and got none."
    (pick,) = picks
    return f"Picked {_load(frame, pick)}, but {_why_failed(frame, pick, scenario)}."


def _load(frame: Frame, offer: int) -> str:
    return load_in_words(frame.orders_of(frame.pair_of(offer).request))


def _why_no(frame: Frame, supplier: Who, scenario: Scenario) -> str:
    person, menu = frame.person(supplier), frame.offers_of(supplier)
    if has_own_rule(scenario, person) or frame.offers.perceived[menu].max() >= person.threshold:
        return ""
    if frame.offers.utility[menu].max() >= person.threshold:
        return ": with this period’s random errors, nothing reached their threshold"
    return ": nothing on the menu reached their threshold"


def _why_failed(frame: Frame, pick: int, scenario: Scenario) -> str:
    winner = frame.match_of(frame.pair_of(pick).on("request"))
    if winner is None:
        return "your Platform gave it to nobody"
    rival, offers = f"supplier {frame.pair_of(winner).supplier}", frame.offers
    if scenario.platform_class:
        return f"your Platform gave it to {rival}"
    if frame.view.protocol == "first-accept":
        return f"{rival} answered first"
    if offers.precedence[winner] == offers.precedence[pick]:
        return f"{rival} won the tie"
    if offers.bonus[winner] < offers.bonus[pick]:
        return f"{rival} had a smaller bonus, which left the platform more"
    theirs, ours = _told_apart(offers.pickup_miles[winner], offers.pickup_miles[pick])
    closer = f"{rival} was closer: {theirs} miles against {ours}"
    if offers.pickup_minutes[winner] > offers.pickup_minutes[pick]:
        return f"{closer}. The platform goes by miles, and not by minutes"
    return closer


def _told_apart(first: float, second: float) -> tuple[str, str]:
    """Two lengths, with as many decimals as it takes to see that they differ."""
    decimals = 1
    while round(first, decimals) == round(second, decimals) and decimals < _MOST_DECIMALS:
        decimals += 1
    return f"{first:.{decimals}f}", f"{second:.{decimals}f}"


def _who_got_it(frame: Frame, request: Who, scenario: Scenario) -> str:
    offers = frame.offers_of(request)
    picks = frame.offers.picked[offers].sum()
    text = f"Was on {counted(len(offers), 'menu')}, and picked by {picks or 'nobody'}."
    if (match := frame.match_of(request)) is None:
        return text
    supplier = frame.pair_of(match).supplier
    return f"{text} Supplier {supplier} got it. {_earnings(frame, match, scenario)}"


def _earnings(frame: Frame, match: int, scenario: Scenario) -> str:
    money, offers = Terms(scenario, "menu").money, frame.offers
    fare, pay, cancelled = offers.fare[match], offers.pay[match], ""
    if frame.street:  # A bundle that has lost an order goes on with the rest, for less.
        orders = frame.orders_of(frame.pair_of(match).request)
        riders = [frame.street.log.riders[order] for order in orders]
        carried = [rider for rider in riders if rider.ending == Ending.MATCHED]
        if lost := len(riders) - len(carried):
            who = "The rider" if len(riders) == 1 else f"{lost} of its {len(riders)} riders"
            cancelled = f"{who} cancelled on hearing the wait. "
        if not carried:
            return cancelled.rstrip()
        fare, pay = sum(rider.fare for rider in carried), sum(rider.pay for rider in carried)
    if not scenario.has_money:
        return f"{cancelled}The platform earned {money(fare - pay)}."
    return (
        f"{cancelled}Of the fare of {money(fare)}, the supplier got {money(pay)} "
        f"and the platform {money(fare - pay)}."
    )


def _then(person: Person) -> str:
    return f" Then {_ending(person)}." if person.ending in _ENDINGS else ""


def _ending(person: Person) -> str:
    if person.ending == Ending.OUT_OF_PATIENCE and person.waited != person.patience:
        return "left by a rule of your own"
    return _ENDINGS[person.ending or Ending.END_OF_DAY]
