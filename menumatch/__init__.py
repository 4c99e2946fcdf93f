"""What should a platform offer drivers who are free to say no?

The names below are public. They load on first use, which keeps the command line quick.
"""

import importlib
from typing import TYPE_CHECKING, Any

from menumatch.shadowing import refuse_shadowing

refuse_shadowing()

if TYPE_CHECKING:
    from menumatch.calibrating import calibrate
    from menumatch.checking import check_policy
    from menumatch.comparing import compare
    from menumatch.env import MarketEnv
    from menumatch.experimenting import experiment
    from menumatch.fitting import fit
    from menumatch.offering import offer
    from menumatch.policies import policy
    from menumatch.running import run
    from menumatch.sweeping import sweep
    from scenarios.errors import InputError
    from scenarios.settings.scenario import Scenario

__all__ = [
    "InputError",
    "MarketEnv",
    "Scenario",
    "calibrate",
    "check_policy",
    "compare",
    "experiment",
    "fit",
    "offer",
    "policy",
    "run",
    "sweep",
]
__version__: str = importlib.import_module("scenarios.version").VERSION

_HOMES = {
    "InputError": "scenarios.errors",
    "MarketEnv": "menumatch.env",
    "Scenario": "scenarios.settings.scenario",
    "calibrate": "menumatch.calibrating",
    "check_policy": "menumatch.checking",
    "compare": "menumatch.comparing",
    "experiment": "menumatch.experimenting",
    "fit": "menumatch.fitting",
    "offer": "menumatch.offering",
    "policy": "menumatch.policies",
    "run": "menumatch.running",
    "sweep": "menumatch.sweeping",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'menumatch' has no attribute '{name}'")
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
