"""Suppliers' earlier answers, in the form that compiled loops take."""

from typing import NamedTuple, cast

import numpy as np

from platform_policies.offers import Answers
from scenarios.market.draws import Bools, Ints
from scenarios.market.fares_and_pay import OfferTerms


class History(NamedTuple):
    """An index into the table of answered offers. An *answer* is to one menu, and an *item* is one
    offer on that menu."""

    first_answer: Ints
    """Per supplier, and one more for where the last ends."""
    period: Ints
    """Per answer."""
    first_item: Ints
    """Per answer, and one more for where the last ends."""
    request: Ints
    """Per item, as the rest are."""
    picked: Bools
    refused: Bools
    """Whether the item is known to have been unacceptable, and not just second best."""


def history_of(answers: Answers, willingness: bool) -> tuple[History, OfferTerms]:
    """The history, and the terms of its items."""
    first_of_supplier, offers = answers.by_supplier
    opens_menu = offers.position == 1
    menu_starts = np.flatnonzero(opens_menu)
    if willingness:
        refused = ~offers.picked
    else:
        menu = opens_menu.cumsum() - 1
        picks_on_menu = np.bincount(menu[offers.picked], minlength=len(menu_starts))
        refused = picks_on_menu[menu] == 0
    history = History(
        first_answer=np.searchsorted(menu_starts, first_of_supplier),
        period=offers.period[menu_starts],
        first_item=np.append(menu_starts, len(offers)),
        request=offers.request,
        picked=offers.picked,
        refused=refused,
    )
    return history, cast(OfferTerms, offers.terms)
