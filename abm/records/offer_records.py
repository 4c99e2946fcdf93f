"""The records of a period's offers, of the picks among them, and of the matches."""

from typing import Any

import numpy as np

from abm.agents.offers import PeriodOffers
from abm.records.events import recorded_lengths
from scenarios.market.draws import Bools

_MONEY = ("reward", "fare", "pay", "bonus")


def record_offers(model: Any, offers: PeriodOffers) -> None:
    """Write the records of a period's offers, once it is known what came of them."""
    if not len(offers):
        return
    terms, picked, assigned = offers.terms, offers.picked, offers.assigned
    keys = model.market.scenario
    shown = (*_MONEY, *recorded_lengths(keys))
    model.record(
        "offer",
        supplier=offers.supplier,
        request=offers.request,
        position=offers.position,
        utility=offers.utility,
        **{name: getattr(terms, name) for name in shown},
    )
    model.record("selection", supplier=offers.supplier[picked], request=offers.request[picked])
    money = {name: getattr(terms, name)[assigned] for name in _MONEY}
    if keys.is_working_day:
        cancelled = offers.cancelled[assigned]
        money = {name: np.where(cancelled, 0.0, amounts) for name, amounts in money.items()}
        more = {"cancelled": cancelled, "detour": np.full(len(cancelled), np.nan)}
    else:
        detour = terms.detour_miles[assigned]
        more = {"detour": np.where(np.isfinite(detour), detour, np.nan)}
    model.riders.record(
        "assignment",
        offers.rider[assigned],
        supplier=offers.supplier[assigned],
        segment=model.day.segment[offers.driver[assigned]],
        origin=terms.request_origin[assigned],
        pickup=terms.pickup_miles[assigned],
        pickup_minutes=terms.pickup_minutes[assigned],
        ride_minutes=terms.ride_minutes[assigned],
        top_choice=_is_best_on_menu(offers)[assigned],
        **money,
        **more,
    )


def _is_best_on_menu(offers: PeriodOffers) -> Bools:
    rows = offers.rows.supplier
    best = np.full(offers.rows.suppliers, -np.inf)
    np.maximum.at(best, rows, offers.utility)
    is_best: Bools = offers.utility == best[rows]
    return is_best
