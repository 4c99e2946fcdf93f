"""Why a menu was as it was: each offer's chance, worth and rivals, and what was left off."""

from viz.dashboard.state.driver_time import reckoning_of
from viz.dashboard.state.playback import Frame, Pair, Playback, Who, other_side
from viz.dashboard.state.prospects import Prospects, Variant, as_made, left_off
from viz.dashboard.views.omissions import Omissions
from viz.dashboard.views.terms import Terms
from viz.dashboard.views.words import View, reworded

_MOST_RIVALS = 3


def menu_view(playback: Playback, frame: Frame, chosen: Who, offers: list[int]) -> View:
    """A row for each of the `offers`, and for the nearest pairs that weren't offered."""
    terms = Terms(playback.scenario, "menu")
    without_bonuses = [Variant(frame.pair_of(offer)) for offer in offers]
    prospects = Prospects(frame, without_bonuses, playback.learns)

    def opening(pair: Pair) -> View:
        other = pair.on(other_side(chosen.side))
        reckoning = reckoning_of(playback, frame, pair)
        time = [terms.amount(amount) for amount in reckoning] if reckoning else None
        orders = len(frame.orders_of(pair.request))
        return {"side": other.side, "who": other.number, "orders": orders, "time": time}

    rows = []
    for offer in offers:
        made = as_made(frame, offer)
        row = {
            "terms": terms.cells(frame.terms_of(offer)),
            "figures": _figures(prospects, made, terms),
        }
        rows.append(opening(made.pair) | row | _rivals(frame, chosen, made.pair))
    omissions = Omissions(playback, frame)
    for pair in left_off(frame, chosen):
        cells = terms.cells(frame.plain_terms(pair))
        reason = reworded(omissions.reason(pair), playback.scenario.is_working_day)
        rows.append(opening(pair) | {"terms": cells, "reason": reason})
    return {
        "menu": rows,
        "with_bonuses": bool(frame.offers.bonus[offers].any()),
        "with_time": any(row["time"] for row in rows),
    }


def _figures(prospects: Prospects, made: Variant, terms: Terms) -> View:
    prospect = prospects.offered[made]
    picked = f"{prospect.picked:.0%}"
    if made.bonus:
        picked = f"{prospects.without_bonus(made).picked:.0%} → {picked}"
    matched, worth = f"{prospect.matched:.0%}", terms.amount(prospect.worth)
    return {"picked": picked, "matched": matched, "worth": worth}


def _rivals(frame: Frame, chosen: Who, pair: Pair) -> View:
    """A supplier's rivals are shown the same request. A request's are on the same menu."""
    contested = pair.on(other_side(chosen.side))
    offers = sorted(frame.offers_of(contested), key=lambda offer: -frame.offers.reward[offer])
    contenders = [frame.pair_of(offer).on(chosen.side) for offer in offers]
    rivals = [who.number for who in contenders if who != chosen]
    return {"rivals": rivals[:_MOST_RIVALS], "more": len(rivals[_MOST_RIVALS:])}
