"""Why a supplier answered as they did: each offer's utility, beside what the platform believed."""

from math import isfinite

from abm.records.events import Outcome
from scenarios.settings.scenario import Scenario
from viz.dashboard.state.belief import Belief
from viz.dashboard.state.playback import Frame, Side
from viz.dashboard.views.axis import Axis
from viz.dashboard.views.sentences import has_own_rule
from viz.dashboard.views.terms import Terms
from viz.dashboard.views.words import OUTCOMES, View, fate

_FATES = {"match": "picked, matched", "failure": "picked, failed", "tick": "ticked, not used"}


def answer_row(frame: Frame, offer: int, side: Side, belief: Belief, scenario: Scenario) -> View:
    """One offer, named by its `side`. `belief` is about the menu that it was on."""
    pair, offers = frame.pair_of(offer), frame.offers
    threshold = frame.suppliers[pair.supplier].threshold
    utility, perceived = offers.utility.item(offer), offers.perceived.item(offer)
    on_menu = offers.position.item(offer) - 1
    low, _, high = belief.utility[on_menu].tolist()
    scale = {
        "utility": utility,
        "threshold": threshold,
        "low": low,
        "high": high,
        "believed": belief.threshold,
    }
    if perceived != utility:
        scale["perceived"] = perceived
    became = fate(frame, offer)
    return {
        "side": side,
        "who": pair.on(side).number,
        "orders": len(frame.orders_of(pair.request)),
        "terms": Terms(scenario, "answer").cells(frame.terms_of(offer)),
        "chance": f"{belief.chance[on_menu]:.0%}",
        "utility": _against_threshold(utility, perceived, threshold),
        "fate": became,
        "answer": _FATES.get(became) or _why_not_picked(frame, offer, scenario),
        "scale": {name: value for name, value in scale.items() if isfinite(value)},
    }


def put_on_one_axis(rows: list[View]) -> list[tuple[float, str]]:
    """Turn the rows' utilities into positions on an axis that they share, and return its ticks."""
    values = [value for row in rows for value in row["scale"].values()] or [0]
    axis = Axis(min(values), max(values), ticks=6)
    for row in rows:
        row["scale"] = {name: axis.place(value) for name, value in row["scale"].items()}
    return axis.ticks()


def _against_threshold(utility: float, perceived: float, threshold: float) -> str:
    """Such as "1.2 − 0.4 ≥ 0.0", where the second figure is a logit's error."""
    text = f"{utility:z.1f}"
    if perceived != utility:
        error = perceived - utility
        text += f" {'+' if error > 0 else '−'} {abs(error):.1f}"
    return f"{text} {'≥' if perceived >= threshold else '<'} {threshold:.1f}"


def _why_not_picked(frame: Frame, offer: int, scenario: Scenario) -> str:
    supplier = frame.suppliers[frame.pair_of(offer).supplier]
    if supplier.outcome == Outcome.IGNORED:
        return OUTCOMES[Outcome.IGNORED]
    if frame.offers.perceived[offer] < supplier.threshold and not has_own_rule(scenario, supplier):
        return "below threshold"
    picked_another = supplier.outcome != Outcome.REJECTED and frame.view.protocol != "willingness"
    return "picked another" if picked_another else "not picked"
