"""The upper bound of one day: the best revenue of a platform that knew everything."""

import math
from collections.abc import Callable

import numpy as np
from scipy.optimize import linear_sum_assignment

from abm.upper_bound.rewards import KnownDay
from abm.upper_bound.search import PairSearch
from platform_policies.core.auction import Auction
from platform_policies.core.bound import upper_bound
from scenarios.market.day import Day
from scenarios.market.fares_and_pay import Pricing
from scenarios.settings.key_types import BUILT_IN_CHOICES
from scenarios.settings.scenario import Scenario

_FEW_PAIRS = 50_000
"""Up to here it is as quick to value every pair, and nothing has to be compiled for it."""


def why_no_bound(scenario: Scenario) -> str | None:
    """The reason why one matching doesn't bound this scenario's revenue, if there is one."""
    if scenario.is_working_day:
        return (
            "There is no upper bound on a working day: when and where a driver is free depends "
            "on the matches."
        )
    if any(scenario.by_segment("full_time_share")):
        return (
            "There is no upper bound with full-time drivers: when and where they come back "
            "depends on the matches."
        )
    if any(choice not in BUILT_IN_CHOICES for choice in scenario.by_segment("choice")):
        return "There is no upper bound with a choice rule of your own: it may accept anything."
    if scenario.supplier_class is not None:
        return "There is no upper bound with a `supplier_class`: it may accept anything, and stay."
    if scenario.request_class is not None:
        return "There is no upper bound with a `request_class`: it may stay for any time."
    utilities = scenario.by_segment("utility")
    all_built_in = all(utility is None or isinstance(utility, dict) for utility in utilities)
    if scenario.bonus_limit and not all_built_in:
        return (
            "There is no upper bound with bonuses and a utility of your own: the least bonus that "
            "makes an offer acceptable isn't known."
        )
    return None


def day_bound(
    day: Day, pricing: Pricing, periods: int, progress: Callable[[int, int], None] | None = None
) -> float:
    """The total reward of the best matching of pairs that meet, and would be accepted.

    Args:
        day: Its arrivals and private preferences.
        pricing: The market's rules for money.
        periods: The length of the day.
        progress: Told the stages done and their number, unless the day is small.
    """
    known = KnownDay(day, pricing, periods)
    if not len(day.suppliers) or known.most_reward.max(initial=0) <= 0:
        return 0.0
    if len(day.suppliers) * len(day.requests) <= _FEW_PAIRS:
        return _bound_of_all_pairs(known)
    auction = Auction(len(day.suppliers), len(day.requests), known.most_reward.max())
    return upper_bound(auction, PairSearch(known), progress or (lambda *_: None))


def _bound_of_all_pairs(day: KnownDay) -> float:
    suppliers, requests = day.suppliers, day.requests
    supplier_in_time = suppliers.first_period[:, None] <= requests.last_period
    request_in_time = requests.first_period <= suppliers.last_period[:, None]
    supplier, request = np.nonzero(supplier_in_time & request_in_time)
    rewards = np.zeros(supplier_in_time.shape)
    rewards[supplier, request] = day.rewards(supplier, request).clip(0)
    return math.fsum(rewards[linear_sum_assignment(rewards, maximize=True)])
