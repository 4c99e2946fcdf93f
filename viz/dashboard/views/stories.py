"""One supplier's or request's period under each policy, and why it went as it did."""

from math import isfinite

from abm.records.events import Ending
from scenarios.settings.scenario import Scenario
from viz.dashboard.state.belief import Belief, belief_about
from viz.dashboard.state.playback import SIDES, Frame, Playback, Who, other_side
from viz.dashboard.state.watch import Watch, as_time
from viz.dashboard.views.answers import answer_row, put_on_one_axis
from viz.dashboard.views.menus import menu_view
from viz.dashboard.views.sentences import absence, sentence_about
from viz.dashboard.views.street_stories import rider_card, shift_card
from viz.dashboard.views.terms import Terms
from viz.dashboard.views.words import View, badges, nouns, outcome_class, outcome_words, reworded
from viz.numbers import counted

_BY_DISTANCE_ALONE = ("sr", "cr", "broadcast")
_MOST_ROWS = 30
"""Each costs a round of guesses."""
_MOST_MOMENTS = 6
_AIMS = {
    "erm": "This policy also counts what waiting is worth, so it may pass over a gain now.",
    "msa": "This policy goes by its guesses’ votes, and not by worth, so it may miss a gain.",
    "eaa": "This policy plans for average suppliers, and not by worth, so it may miss a gain.",
}
_ON_TIME = (
    "Time is what this policy takes off the reward for the driver’s time, and for the risk that "
    "the rider cancels. Net is what the match then adds to the day, before any bonus."
)
_MENU_HINTS = (
    "The chances are the platform’s beliefs, before anybody answered.",
    "An offer’s worth is its reward times its chance of a match.",
)


def chooser_view(watch: Watch, question: str) -> View:
    """Those present under either policy, and whoever is chosen."""
    view: View = {"question": question, "nouns": nouns(watch.setup.scenario.is_working_day)}
    for side in SIDES:
        numbers = {number for frame in watch.frames for number in frame.in_sight(side)}
        chosen = None
        if watch.chosen and watch.chosen.side == side:
            chosen = watch.chosen.number
            numbers.add(chosen)
        view[side] = {"chosen": chosen, "options": sorted(numbers)}
    return view


def stories_view(watch: Watch, question: str = "answer") -> View:
    """A card for each policy, on the chosen one's "answer" or on their "menu"."""
    scenario = watch.setup.scenario
    cards = [
        badge | _card(watch, playback, question)
        for badge, playback in zip(badges(watch.setup), watch.playbacks, strict=True)
    ]
    for card in cards:
        worded = card.keys() & {"who", "sentence", "note"}
        card.update({part: reworded(card[part], scenario.is_working_day) for part in worded})
    hints = _MENU_HINTS if question == "menu" else _answer_hints(scenario)
    return {
        "cards": cards,
        "nouns": nouns(scenario.is_working_day),
        "ticks": put_on_one_axis([row for card in cards for row in card.get("rows", ())]),
        "side": watch.chosen.side if watch.chosen else None,
        "hints": [reworded(hint, scenario.is_working_day) for hint in hints],
        "terms": Terms(scenario, question).heads,
        "logit": "logit" in scenario.by_segment("choice"),
        "currency": scenario.currency,
    }


def _answer_hints(scenario: Scenario) -> tuple[str, str]:
    appeal = "A request appeals more, the nearer it ends to where the supplier is going."
    threshold = "The threshold is the least utility that the supplier accepts."
    if scenario.has_utility or scenario.is_working_day:
        appeal = "Utility is what an offer is worth to this supplier. Saying no is worth 0."
    if "logit" in scenario.by_segment("choice"):
        threshold = "A logit adds a random error to each utility, anew in every period."
    return appeal, threshold


def _card(watch: Watch, playback: Playback, question: str) -> View:
    if (chosen := watch.chosen) is None:
        return {"sentence": "Step on, and choose a supplier or a request."}
    frames = {step: frame for step, frame in watch.today(playback) if frame.has(chosen)}
    street = playback.frames[watch.shown - 1].street if watch.shown else None
    steps = list(frames)
    if street:  # A shift has hundreds of periods, most of them without an offer.
        steps = [step for step in steps if frames[step].offers_of(chosen)][-_MOST_MOMENTS:]
    card: View = {
        "who": f"{chosen.side.capitalize()} {chosen.number}",
        "history": [
            _moment(frames[step], chosen) | {"step": step, "now": step == watch.shown}
            for step in steps
        ],
    }
    last_frame = frames[max(frames)] if frames else None
    if street:
        # Most of those on the map are busy or gone, so their last period is the one to explain.
        if last_frame:
            is_now = watch.shown in frames
            card["when"] = "In this period" if is_now else f"At {as_time(last_frame.view.minute)}"
            card |= _period(playback, last_frame, chosen, question)
        card_of = shift_card if chosen.side == "supplier" else rider_card
        return card | card_of(playback, street, chosen.number)
    if watch.shown in frames:
        return card | _period(playback, frames[watch.shown], chosen, question)
    return card | {"sentence": absence(last_frame, chosen)}


def _moment(frame: Frame, chosen: Who) -> View:
    person = frame.person(chosen)
    when = as_time(frame.view.minute) if frame.street else f"{frame.period}:"
    words, look = outcome_words(person.state), outcome_class(person.state)
    if person.ending == Ending.LATE_CANCEL:
        words, look = "cancelled", "lost"
    elif frame.street and person.state is None:
        words = "no match"
    return {"text": f"{when} {words}", "look": f"{chosen.side} {look}"}


def _period(playback: Playback, frame: Frame, chosen: Who, question: str) -> View:
    """The card of somebody who is present in the period on screen."""
    offers = frame.offers_of(chosen)
    card: View = {
        "sentence": sentence_about(playback, frame, chosen),
        "note": _note(playback, question),
        "column": "Menu" if chosen.side == "supplier" else "Offered to",
    }
    if chosen.side == "request":
        offers = _winner_first(frame, offers)
        card["others"] = [frame.pair_of(offer).supplier for offer in offers[_MOST_ROWS:]]
        offers = offers[:_MOST_ROWS]
    if question == "menu":
        card["facts"] = _facts(playback, frame, chosen, belief=None)
        return card | menu_view(playback, frame, frame.as_offered(chosen), offers)

    suppliers = [frame.pair_of(offer).supplier for offer in offers]
    beliefs = {supplier: belief_about(playback, frame, supplier) for supplier in set(suppliers)}
    card["facts"] = _facts(playback, frame, chosen, beliefs.get(chosen.number))
    card["rows"] = [
        answer_row(frame, offer, other_side(chosen.side), beliefs[supplier], playback.scenario)
        for offer, supplier in zip(offers, suppliers, strict=True)
    ]
    return card


def _winner_first(frame: Frame, offers: list[int]) -> list[int]:
    """Then the other picks, and then the rest, each from the highest reward."""
    table = frame.offers

    def rank(offer: int) -> tuple[bool, bool, float]:
        return not table.assigned[offer], not table.picked[offer], -table.reward[offer]

    return sorted(offers, key=rank)


def _facts(
    playback: Playback, frame: Frame, chosen: Who, belief: Belief | None
) -> list[tuple[str, str]]:
    """Names and values. `belief` is about the chosen one, if they are a supplier with a menu."""
    person, zones = frame.person(chosen), playback.model.market.city.zone_ids
    facts = [("Trip", f"zone {zones[person.origin]} → {zones[person.destination]}")]
    if isfinite(person.patience):
        patience = counted(int(person.patience), "period")
        facts.append(("Patience", f"{person.waited} of {patience} used"))
    if chosen.side == "request":
        return facts
    facts.append(("Unhappiness", str(person.unhappiness)))
    if segments := playback.scenario.segments:
        facts.append(("Type", segments[person.segment].name))
    threshold = f"{person.threshold:.1f}"
    if belief and (person.threshold or belief.threshold):
        threshold += f" (believed {belief.threshold:.1f})"
    return [*facts, ("Threshold", threshold)]


def _note(playback: Playback, question: str) -> str:
    if playback.spec.oracle:
        return "This policy is an oracle: it may see the truth, and not just the beliefs."
    if playback.menu_policy in _BY_DISTANCE_ALONE:
        return "This policy goes by distance alone, and makes no use of the beliefs."
    if question == "menu" and playback.scenario.is_working_day and playback.option("uses_values"):
        return _ON_TIME
    if question == "menu":
        value = playback.option("match_value")
        also = f" It values each match at {value:g} beyond its reward." if value else ""
        return _AIMS.get(playback.menu_policy or "", "") + also
    if playback.learns:
        return "The believed chance takes in the supplier’s earlier answers."
    return ""
