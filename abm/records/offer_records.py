"""The records of a period's offers, of the picks among them, and of the matches."""

from collections.abc import Callable

import numpy as np

from abm.agents.offers import PeriodOffers
from scenarios.market.draws import Bools, Ints
from scenarios.settings.utility_tables import LENGTHS

_MONEY = ("reward", "fare", "pay", "bonus")


def record_offers(
    record: Callable[..., None], offers: PeriodOffers, segment_of: Ints, with_lengths: bool
) -> None:
    """Write the records by calling `record(event, **columns)`.

    Args:
        record: The model's.
        offers: The period's, once it is known which are assigned.
        segment_of: Each driver's segment.
        with_lengths: Whether an offer's record holds all that a utility table may weigh.
    """
    if not len(offers):
        return
    terms, picked, assigned = offers.terms, offers.picked, offers.assigned
    shown = (*_MONEY, *LENGTHS) if with_lengths else _MONEY
    record(
        "offer",
        supplier=offers.supplier,
        request=offers.request,
        position=offers.position,
        utility=offers.utility,
        **{name: getattr(terms, name) for name in shown},
    )
    record("selection", supplier=offers.supplier[picked], request=offers.request[picked])
    detour = terms.detour_miles[assigned]
    record(
        "assignment",
        supplier=offers.supplier[assigned],
        request=offers.request[assigned],
        segment=segment_of[offers.driver[assigned]],
        origin=terms.request_origin[assigned],
        pickup=terms.pickup_miles[assigned],
        pickup_minutes=terms.pickup_minutes[assigned],
        ride_minutes=terms.ride_minutes[assigned],
        detour=np.where(np.isfinite(detour), detour, np.nan),
        top_choice=_is_best_on_menu(offers)[assigned],
        **{name: getattr(terms, name)[assigned] for name in _MONEY},
    )


def _is_best_on_menu(offers: PeriodOffers) -> Bools:
    rows = offers.rows.supplier
    best = np.full(offers.rows.suppliers, -np.inf)
    np.maximum.at(best, rows, offers.utility)
    is_best: Bools = offers.utility == best[rows]
    return is_best
