"""The platform's plan for a day, and what it expects of it."""

import numpy as np

from abm.beliefs.leaving import Leaving
from platform_policies.outlook import Outlook
from scenarios.market.market import Market
from scenarios.market.traits import Traits

_LONG_IDLE_SPELL = 20
"""In periods. Patience beyond this hardly ever runs out, since each trip renews it."""


def outlook_of(market: Market, traits: Traits, requests_leaving: Leaving) -> Outlook:
    """`traits` are the believed ones."""
    shift_end_rate, return_share = np.zeros(market.periods), 1.0
    if market.shifts is None:
        return_share = float(np.average(traits.full_time_share, weights=traits.share))
        if return_share and market.mean_ride_minutes > market.day_minutes:
            return_share = 0.0  # Hardly anyone is back before the day ends.
    else:
        last_periods = market.whole_periods(market.shifts.end).clip(1, market.periods)
        shift_end_rate += np.bincount(last_periods - 1, minlength=market.periods)

    by_patience = Leaving(traits.patience, np.zeros(len(traits.share)))
    idle_lasting = by_patience.lasting(np.arange(_LONG_IDLE_SPELL + 1)) @ traits.share
    oldest = min(int(requests_leaving.patience.max()), market.periods)
    outlook = Outlook(
        request_rate=market.request_rate.copy(),
        supplier_rate=market.supplier_rate.copy(),
        shift_end_rate=shift_end_rate,
        request_lasting=requests_leaving.lasting(np.arange(oldest + 1)).ravel(),
        idle_leaving=max(float((1 - idle_lasting[-1]) / idle_lasting[:-1].sum()), 0.0),
        return_share=return_share,
    )
    for field in outlook:
        if isinstance(field, np.ndarray):
            field.flags.writeable = False
    return outlook
