"""The menus for one live state as text."""

import pandas as pd

from abm.live.offers import OfferResult
from viz.blocks import Block, Table
from viz.numbers import TWO_DECIMALS, alike, number
from viz.units import Units

_OFFERS_SHOWN = 60


def offer_blocks(result: OfferResult, units: Units) -> list[Block]:
    """What `menumatch offer` prints: the first offers, and what to expect of them all."""
    shown = result.offers.head(_OFFERS_SHOWN)
    blocks: list[Block] = [_offer_table(shown, units.currency)] if len(shown) else []
    if left_out := len(result.offers) - len(shown):
        blocks.append(f"... and {left_out:,} more, which `offers`, --out and --json give.")
    return [
        *blocks,
        f"Offers: {len(result.offers):,}. Expected revenue: {units.money(result.expected_revenue)}."
        f" Expected assignments: {number(result.expected_assignments)}.",
    ]


def _amounts(amounts: list[float], currency: str) -> list[str]:
    """Real money has cents."""
    return [number(amount, TWO_DECIMALS) for amount in amounts] if currency else alike(amounts)


def _offer_table(offers: pd.DataFrame, currency: str) -> Table:
    money = [name for name in ("reward", "pay", "bonus") if name in offers]
    requests, minutes = offers["request"].astype(str), offers.get("pickup_minutes")
    if "bundle" in offers:
        requests = requests.where(offers["bundle"] == "", offers["bundle"])
    columns = {
        "supplier": offers["supplier"].astype(str).where(offers["position"] == 1, "").tolist(),
        "request": requests.tolist(),
        **{name: _amounts(offers[name].tolist(), currency) for name in money},
        "pickup (miles)": [f"{miles:.1f}" for miles in offers["pickup"]],
        **({} if minutes is None else {"(minutes)": [f"{each:.1f}" for each in minutes]}),
        "picked": [f"{chance:z.0%}" for chance in offers["pick_chance"]],
        "assigned": [f"{chance:z.0%}" for chance in offers["assignment_chance"]],
    }
    return Table.of_columns(columns, caption=f"Money is in {currency}." if currency else "")
