"""The Mesa model of the market. Only the names below are public."""

import sys
from pathlib import Path

try:
    from abm.agents.offers import Offer
    from abm.agents.platform import Platform
    from abm.agents.request import Request
    from abm.agents.supplier import Supplier
    from abm.model import MarketModel
except ModuleNotFoundError as error:
    # Python looks beside a script first, so a `scenarios.py` there is imported in place of ours.
    package = (error.name or "").partition(".")[0]
    file = getattr(sys.modules.get(package), "__file__", None)
    if package not in ("platform_policies", "scenarios") or file is None:
        raise
    impostor = Path(file).parent if Path(file).name == "__init__.py" else Path(file)
    raise ImportError(
        f"{impostor} has the same name as menumatch's package '{package}', so Python imports it "
        f"instead. Rename it, say to my_{impostor.name}."
    ) from None

__all__ = ["MarketModel", "Offer", "Platform", "Request", "Supplier"]
