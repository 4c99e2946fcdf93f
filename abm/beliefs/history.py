"""Suppliers' earlier answers, in the form that compiled loops take."""

from typing import NamedTuple, cast

import numpy as np

from platform_policies.offers import Answers
from scenarios.market.draws import Bools, Ints
from scenarios.market.fares_and_pay import OfferTerms


class History(NamedTuple):
    """An index into the table of answered offers: suppliers hold answers, and answers items."""

    first_answer: Ints
    period: Ints
    first_item: Ints
    request: Ints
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
