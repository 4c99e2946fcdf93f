"""What `offer` makes of a policy's parts other than its menus."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from abm.plugins.part_checks import checked_bundles
from abm.plugins.policy_runner import PolicyRunner
from abm.plugins.policy_spec import PolicySpec
from platform_policies.bundling import Bundles
from platform_policies.view import MarketView


def bundled(
    view: MarketView, runner: PolicyRunner, notes: list[str]
) -> tuple[MarketView, Bundles | None]:
    """The view in which each of the policy's bundles is one request, and those bundles."""
    if not runner.has("bundles") or 0 in view.shape:
        return view, None
    if (bundles := runner.ask("bundles", view, checked_bundles)) is None:
        return view, None
    in_bundles = view.requests.id[bundles.members(np.flatnonzero(bundles.sizes > 1))]
    given = view.given_terms
    if given is not None and np.isfinite(given.pay[np.isin(given.request, in_bundles)]).any():
        notes.append("Bundles are paid as the scenario says, since `pay` is for a lone order.")
    return view.with_bundles(bundles), bundles


def bundle_names(bundles: Bundles | None, ids: "pd.Series[Any]") -> NDArray[np.object_]:
    """For each request of the bundled view, its orders as "7 + 9", or "" for a lone one."""
    if bundles is None:
        return np.full(len(ids), "", object)
    orders = np.split(ids.astype(str).to_numpy()[bundles.order], bundles.first[1:-1])
    return np.array([" + ".join(names) if len(names) > 1 else "" for names in orders], object)


def unused_part_notes(spec: PolicySpec) -> list[str]:
    """A note on the parts that decide something other than these menus."""
    unused = " or ".join(f"`{part}`" for part in spec.parts if part in ("prices", "moves"))
    return [f"`offer` makes only menus, so it doesn't ask the policy's {unused}."] if unused else []
