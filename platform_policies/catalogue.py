"""The built-in policies, by name. Legends and reports show the first line of each docstring."""

from platform_policies.broadcast import Broadcast
from platform_policies.bundles.savings import SavingBundles
from platform_policies.cr import ClosestRequests
from platform_policies.eaa import AverageBehaviour
from platform_policies.erm.policy import ExpectedRevenueMenus
from platform_policies.fastest import Fastest
from platform_policies.moves.rebalance import Rebalance
from platform_policies.msa import MultipleScenarios
from platform_policies.msa_learning import PerfectLearning
from platform_policies.policy import Options
from platform_policies.prices.flat import FlatPrices
from platform_policies.prices.surge import SurgePrices
from platform_policies.psp import PerfectPreferences
from platform_policies.sr import SingleRequest

POLICIES: dict[str, type[Options]] = {
    "sr": SingleRequest,
    "cr": ClosestRequests,
    "broadcast": Broadcast,
    "eaa": AverageBehaviour,
    "msa": MultipleScenarios,
    "erm": ExpectedRevenueMenus,
    "fastest": Fastest,
    "psp": PerfectPreferences,
    "msa-learning": PerfectLearning,
}
OTHER_PARTS: dict[str, type[Options]] = {
    "bundle": SavingBundles,
    "flat": FlatPrices,
    "surge": SurgePrices,
    "rebalance": Rebalance,
}
"""Those without menus, which a SPEC joins to a policy with `+`."""
