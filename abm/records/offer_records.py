"""The records of a period's offers, of the picks among them, and of the matches."""

from typing import Any

import numpy as np

from abm.agents.offers import PeriodOffers
from abm.records.events import recorded_lengths
from scenarios.market.draws import Bools, Ints

MONEY = ("reward", "fare", "pay", "bonus")


def record_offers(model: Any, offers: PeriodOffers) -> None:
    """Write the records of a period's offers, and of those that were picked."""
    if not len(offers):
        return
    shown = (*MONEY, *recorded_lengths(model.market.scenario))
    columns = {name: getattr(offers.terms, name) for name in shown}
    if model.market.scenario.is_working_day:
        columns["orders"] = model.platform.view.requests.orders[offers.rows.request]
    model.record(
        "offer",
        supplier=offers.supplier,
        request=offers.request,
        position=offers.position,
        utility=offers.utility,
        **columns,
    )
    picked = offers.picked
    model.record("selection", supplier=offers.supplier[picked], request=offers.request[picked])


def record_matches(
    model: Any, offers: PeriodOffers, indices: Ints, riders: Ints, **columns: Any
) -> None:
    """Write an assignment for each of the riders, who was matched by the offer at that index.

    The `columns` give its money and its ride.
    """
    terms = offers.terms
    columns.setdefault("detour", np.full(len(riders), np.nan))
    model.riders.record(
        "assignment",
        riders,
        supplier=offers.supplier[indices],
        segment=model.day.segment[offers.driver[indices]],
        origin=terms.request_origin[indices],
        pickup=terms.pickup_miles[indices],
        pickup_minutes=terms.pickup_minutes[indices],
        top_choice=_is_best_on_menu(offers)[indices],
        **columns,
    )


def _is_best_on_menu(offers: PeriodOffers) -> Bools:
    rows = offers.rows.supplier
    best = np.full(offers.rows.suppliers, -np.inf)
    np.maximum.at(best, rows, offers.utility)
    is_best: Bools = offers.utility == best[rows]
    return is_best
