"""A fit as the command prints it: as text, and as JSON."""

from typing import Any

from scenarios.fitting.behaviour import FittedBehaviour
from viz.blocks import Block, Points, Table
from viz.fitting.words import COLUMNS, GROUPS, cells, estimates_by_group, findings, what_was_fitted


def summary(fit: FittedBehaviour) -> list[Block]:
    """What the command prints."""
    rows: list[tuple[str, ...]] = []
    for group, estimates in estimates_by_group(fit).items():
        rows.append((GROUPS[group],))
        rows += [(f"  {name}", *cells(estimate)) for name, estimate in estimates.items()]
    return [what_was_fitted(fit), Table(("", *COLUMNS), rows), Points(findings(fit))]


def as_json(fit: FittedBehaviour) -> dict[str, Any]:
    """What the command prints with `--json`."""
    return {
        "log": fit.log,
        "offers": fit.offers,
        "menus": fit.menus,
        "suppliers": fit.suppliers,
        "log_likelihood": fit.log_likelihood,
        **{group: _plain(getattr(fit, group)) for group in GROUPS},
        "pickup_value": _plain(fit.pickup_value),
        "held_out": _plain(fit.validation),
        "scenario": fit.scenario_keys(),
        "notes": fit.notes,
    }


def _plain(value: Any) -> Any:
    """The value, with each named tuple in it as a mapping."""
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, dict):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, list):
        return [_plain(entry) for entry in value]
    return value
