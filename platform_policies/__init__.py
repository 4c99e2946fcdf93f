"""The platform's decisions, as functions of arrays.

Only the names below are public. Policies are used by their SPEC, such as "msa:menu=5".
"""

from platform_policies.errors import PolicyError
from platform_policies.policy import Menus, Policy
from platform_policies.sample_program.solve import solve_sample
from platform_policies.values.driver_values import DriverValues
from platform_policies.view import MarketView

__all__ = ["DriverValues", "MarketView", "Menus", "Policy", "PolicyError", "solve_sample"]
