"""Fitting spreads to a log of ticks, where the answers on one menu may go together."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from scenarios.fitting.estimation.choices import Choices
from scenarios.fitting.estimation.logit import Logit, NoEstimate, fit_logit
from scenarios.fitting.estimation.tick_loops import MOST_TICKS
from scenarios.fitting.offer_logs.offer_log import OfferLog
from scenarios.notes import WARNING


def fit_ticks(
    log: OfferLog, choices: Choices, spreads: Sequence[str], on_step: Callable[[int], None]
) -> Logit:
    """The likelier of two models: a menu's ticks share the error of saying no, or they don't.

    Each tick alone has the same chance in both. But the second would take ticks that go together
    on one menu for a lasting difference between suppliers.

    Args:
        log: An arranged log. It gains a note on which model was taken.
        choices: Its answered offers, each a choice of its own.
        spreads: At least one.
        on_step: Called with the number of each step of the longer search.

    Returns:
        That model's estimates.

    Raises:
        NoEstimate: If the model with shared errors has no estimate.
    """
    menu = log.menu[log.answered_rows()]
    if np.bincount(menu[choices.picked]).max() > MOST_TICKS:
        log.notes.append(
            f"{WARNING}Some menus have over {MOST_TICKS} ticks, so ticks were taken to be "
            "independent. If those on one menu go together, the spreads and the coefficients are "
            "too large. --spread none doesn't depend on that."
        )
        return fit_logit(choices, spreads, on_step)
    follows = np.append(False, menu[1:] == menu[:-1])
    shared = fit_logit(replace(choices, follows=follows), spreads, on_step)
    with suppress(NoEstimate):
        independent = fit_logit(choices, spreads)
        if independent.log_likelihood > shared.log_likelihood:
            log.notes.append(
                "The ticks on one menu look independent, and were fitted so. In a run each has "
                "the same chance, but they go together more, so more menus get no tick."
            )
            return independent
    log.notes.append(
        "The ticks on one menu go together, and were fitted as a run draws them: with one random "
        "error of saying no for the whole menu."
    )
    return shared
