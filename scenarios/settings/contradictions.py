"""Options that can't hold together, or that would silently do nothing."""

from collections.abc import Mapping
from typing import Any

from scenarios.settings.declaration import Needs, keys_that_need
from scenarios.settings.fitted_table import PAY_MARGIN
from scenarios.settings.money_keys import MoneyKeys
from scenarios.settings.working_day_checks import check_working_day
from scenarios.settings.working_day_keys import WorkingDayKeys

_OF_THE_PAPER = keys_that_need(WorkingDayKeys, Needs.PAPER_UTILITY)


def check_options(scenario: WorkingDayKeys) -> None:
    """Raise `ValueError`, naming both keys, at the first contradiction."""
    check_working_day(scenario)
    _check_fitted_pay(scenario)
    _check_one_utility(scenario)
    _check_spreads(scenario)
    _check_bonuses(scenario)
    _check_temperatures(scenario)
    if not scenario.has_utility:
        _check_default_temperatures(scenario)
    _check_willingness(scenario)
    _check_segments(scenario)
    _check_time(scenario)


def _check_fitted_pay(scenario: MoneyKeys) -> None:
    if not scenario.bonus_limit:
        return
    for key, fitted_key in (("utility", "fitted"), ("believed_utility", "believed_fitted")):
        table, fitted = getattr(scenario, key), getattr(scenario, fitted_key)
        if not fitted or not isinstance(table, Mapping):
            continue
        pay, margin = table.get("pay", 0), fitted.get(PAY_MARGIN, 0)
        if pay <= margin:
            fact = f"is {pay:.3g} ± {margin:.3g}" if "pay" in table else "was not estimated"
            raise ValueError(
                f"'bonus_limit' needs a weight of pay that is clearly positive, and the fitted "
                f"'{key}.pay' {fact}, so bonuses can't be optimised on it. Set 'bonus_limit' to "
                "0, or fit a log with random bonuses"
            )


def _check_one_utility(scenario: MoneyKeys) -> None:
    """Suppliers follow either the paper's utility or a `utility`, and so do the beliefs."""
    if scenario.has_utility and any(table is None for table in scenario.by_segment("utility")):
        raise ValueError("If one of the 'segments' has a 'utility', all of them need one")
    believes_utility = scenario.has_utility or scenario.believed_utility is not None
    for key in _OF_THE_PAPER:
        if key.startswith("believed_"):
            if believes_utility and getattr(scenario, key) is not None:
                raise ValueError(
                    f"'{key}' belongs to the paper's utility. Beside 'utility', set the "
                    "platform's beliefs with 'believed_utility'"
                )
        elif scenario.has_utility and (
            scenario.is_set(key) or any(key in segment.keys_given for segment in scenario.segments)
        ):
            raise ValueError(f"'{key}' belongs to the paper's utility, which 'utility' replaces")


def _check_spreads(scenario: MoneyKeys) -> None:
    for key, believed in (("utility", False), ("believed_utility", True)):
        for utility, spread in scenario.utility_tables(believed=believed):
            if spread and not isinstance(utility, Mapping):
                raise ValueError(f"'{key}_spread' needs '{key}' to be a table")
            if spread and spread.get("pay") and not utility.get("pay", 0) > 0:
                raise ValueError(
                    f"'{key}_spread.pay' needs '{key}.pay' above 0, as it is lognormal"
                )


def _check_bonuses(scenario: MoneyKeys) -> None:
    if scenario.bonus_limit and not any(map(_may_weigh_pay, scenario.by_segment("utility"))):
        raise ValueError(
            "'bonus_limit' needs a 'utility' whose 'pay' is above 0, or no bonus changes a choice"
        )


def _may_weigh_pay(utility: Any) -> bool:
    """The paper's utility doesn't, and a user's class may."""
    if isinstance(utility, Mapping):
        return bool(utility.get("pay", 0) > 0)
    return utility is not None


def _check_temperatures(scenario: MoneyKeys) -> None:
    """A temperature that is set must be somebody's."""
    choices = scenario.by_segment("choice")
    if scenario.temperature is not None and "logit" not in choices:
        raise ValueError("'temperature' needs choice = 'logit'")
    segment_choices = list(zip(scenario.segments, choices, strict=False))
    for segment, choice in segment_choices:
        if segment.temperature is not None and choice != "logit":
            raise ValueError(f"'temperature' in segment '{segment.name}' needs choice = 'logit'")
    if scenario.temperature is not None and scenario.segments:
        is_believed = scenario.believed_choice == "logit" and scenario.believed_temperature is None
        is_used = any(
            segment.temperature is None and (choice == "logit" or is_believed)
            for segment, choice in segment_choices
        )
        if not is_used:
            raise ValueError(
                "'temperature' has no effect, as each of the 'segments' with choice = 'logit' "
                "sets its own"
            )
    if scenario.believed_temperature is not None and "logit" not in scenario.believed_choices:
        raise ValueError("'believed_temperature' needs 'believed_choice' or 'choice' to be 'logit'")


def _check_default_temperatures(scenario: MoneyKeys) -> None:
    """In the paper's market the temperature defaults to the noise, which must then be above 0."""
    choices_without_scale = [
        choice
        for choice, temperature, noise in zip(
            scenario.by_segment("choice"),
            scenario.by_segment("temperature"),
            scenario.by_segment("noise"),
            strict=True,
        )
        if temperature is None and noise == 0
    ]
    if "logit" in choices_without_scale:
        raise ValueError("choice = 'logit' needs a 'temperature' when 'noise' is 0")
    believes_true_scale = (
        scenario.believed_temperature is None and scenario.believed_utility is None
    )
    if scenario.believed_choice == "logit" and believes_true_scale and choices_without_scale:
        raise ValueError("believed_choice = 'logit' needs 'believed_temperature' when 'noise' is 0")


def _check_willingness(scenario: MoneyKeys) -> None:
    if scenario.protocol != "willingness":
        return
    choices = {
        "choice": scenario.by_segment("choice"),
        "believed_choice": scenario.believed_choices,
    }
    for key, rules in choices.items():
        if any(rule not in ("rational", "logit") for rule in rules):
            raise ValueError(
                "Under protocol = 'willingness' suppliers tick every acceptable request, "
                f"so '{key}' must be 'rational' or 'logit'"
            )


def _check_segments(scenario: MoneyKeys) -> None:
    if scenario.segments_known and not scenario.segments:
        raise ValueError("'segments_known' needs 'segments'")
    for key in scenario.keys_of_every_segment:
        if key in scenario.model_fields_set and scenario.is_changed(key):
            raise ValueError(f"'{key}' has no effect, as each of the 'segments' sets its own")


def _check_time(scenario: WorkingDayKeys) -> None:
    # It is enough that `days` is named, so that a sweep over it may start from 1.
    if scenario.is_changed("experience_weight") and "days" not in scenario.model_fields_set:
        raise ValueError("'experience_weight' needs 'days'")
    if scenario.arrivals != "poisson" or not scenario.replay_start:
        return
    for key in ("supplier_log", "online", "shifts"):
        if getattr(scenario, key) not in (None, ""):
            raise ValueError(
                f"arrivals = 'poisson' can't hold when 'replay_start' and '{key}' settle every "
                "arrival"
            )
