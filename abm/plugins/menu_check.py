"""The model trusts no policy: what comes back is checked here."""

from collections.abc import Mapping
from itertools import chain
from numbers import Real
from typing import Any

import numpy as np

from platform_policies.core.pairs import Pairs
from platform_policies.core.parallel import Floats
from platform_policies.core.pricing import OfferTerms
from platform_policies.errors import PolicyError
from platform_policies.view import MarketView


def checked_menus(menus: Any, view: MarketView) -> tuple[Pairs, OfferTerms]:
    """The menus as pairs in the order shown, and their terms. A fault raises `PolicyError`."""
    suppliers, requests = view.shape
    try:
        menus = list(menus)
        rows = [menu if type(menu) in (list, tuple) else _as_list(menu) for menu in menus]
        kinds = set(map(type, chain.from_iterable(rows)))
    except TypeError:
        raise PolicyError(
            "it should return one list of request positions for each supplier."
        ) from None
    if len(rows) != suppliers:
        raise PolicyError(f"it returned {len(rows)} menus for {suppliers} suppliers.")
    for kind in kinds:
        if kind is bool or not issubclass(kind, int | np.integer):
            raise PolicyError(f"a menu holds a {kind.__name__}, not a request's position.")
    try:
        offers = Pairs.from_menus(rows)
    except OverflowError:
        raise PolicyError("a menu names a request that is absent.") from None

    def refuse(faulty: Any, fault: str) -> None:
        if faulty.any():
            row = int(offers.supplier[faulty.argmax()])
            menu = ", ".join(map(str, rows[row][:10])) + (", ..." if len(rows[row]) > 10 else "")
            raise PolicyError(f"the menu [{menu}] of the supplier at position {row} {fault}.")

    too_long = offers.positions > view.menu_limit
    refuse(too_long, f"is too long: menu_limit is {view.menu_limit}")
    absent = (offers.request < 0) | (offers.request >= requests)
    refuse(absent, f"names a request that is absent: positions run from 0 to {requests - 1}")
    codes = np.sort(offers.supplier * requests + offers.request)
    refuse(codes[1:] == codes[:-1], "repeats a request")
    bonus = _bonuses(menus, rows)
    if bonus is not None:
        limit = view.bonus_limit
        refuse(
            ~((bonus >= 0) & (bonus <= limit)),
            f"has a bonus outside 0 to {limit:g}, the bonus_limit",
        )
    terms = view.offers(offers, bonus)
    refuse(terms.reward == -np.inf, "offers a pair that is not eligible (reward -inf)")
    refuse(terms.reward < 0, "has a bonus that makes the reward negative")
    return offers, terms


def _as_list(menu: Any) -> Any:
    return menu.tolist() if isinstance(menu, np.ndarray) else list(menu)


def _bonuses(menus: list[Any], rows: list[list[int]]) -> Floats | None:
    """Each offer's bonus, or None if all the menus are plain."""
    if not any(issubclass(kind, Mapping) for kind in set(map(type, menus))):
        return None
    values = [
        bonus
        for menu, row in zip(menus, rows, strict=True)
        for bonus in (menu.values() if isinstance(menu, Mapping) else [0.0] * len(row))
    ]
    for kind in set(map(type, values)):
        if kind is bool or not issubclass(kind, Real):
            raise PolicyError(f"a bonus is a {kind.__name__}, not a number.")
    return np.array(values, np.float64)
