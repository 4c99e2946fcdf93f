"""Suppliers' behaviour as numbers, one per segment: as it is, or as the platform believes it."""

from typing import Any, NamedTuple

import numpy as np

from scenarios.market.draws import Bools, Floats, Ints
from scenarios.settings.scenario import Scenario

ENDLESS_PATIENCE = 2**31
"""In periods: more than any day has."""


class Traits(NamedTuple):
    """The behaviour keys, each as an array with a value for every segment."""

    share: Floats
    acceptance: Floats
    heterogeneity: Floats
    noise: Floats
    temperature: Floats
    """0 unless the choice is logit."""
    satisficing: Bools
    no_response: Floats
    no_response_growth: Floats
    quit_chance: Floats
    full_time_share: Floats
    patience: Ints
    """Segments × (least, most)."""

    def answer_chance(self, segment: Ints, menu_size: Ints | int) -> Floats:
        """The chance that a menu of this size is not ignored."""
        further = (1 - self.no_response_growth[segment]) ** np.maximum(menu_size - 1, 0)
        chance: Floats = (1 - self.no_response[segment]) * further
        return chance

    def answer_chances(self, longest: int) -> Floats:
        """Those chances, as segments × menu sizes from 0 to `longest`."""
        return self.answer_chance(np.arange(len(self.share))[:, None], np.arange(longest + 1))

    def draw_segments(self, uniform: Floats) -> Ints:
        return np.searchsorted(np.cumsum(self.share)[:-1], uniform, side="right").astype(np.int64)


def traits_of(scenario: Scenario, paper_noise: float, *, believed: bool) -> Traits:
    """`paper_noise` is the default of `noise` under the paper's utility."""

    def values(key: str) -> list[Any]:
        belief = getattr(scenario, f"believed_{key}", None) if believed else None
        return [value if belief is None else belief for value in scenario.by_segment(key)]

    def numbers(key: str, unset: Floats | float = np.nan) -> Floats:
        given = np.array(values(key), dtype=np.float64)
        return np.where(np.isnan(given), unset, given)

    share = np.array([segment.share for segment in scenario.segments] or [1.0])
    choices = scenario.believed_choices if believed else scenario.by_segment("choice")
    logit = np.array([choice == "logit" for choice in choices])
    believes_a_table = believed and scenario.believed_utility is not None
    takes_first_offer = scenario.takes_first_offer and not believes_a_table
    if takes_first_offer:
        noise = temperature = np.zeros(len(share))
    elif scenario.has_utility:
        noise, temperature = numbers("noise", 0.0), numbers("temperature", 1.0)
    elif believes_a_table:
        # The true values are in the units of the paper's utility, and say nothing of this one.
        given = scenario.believed_temperature
        noise = np.full(len(share), scenario.believed_noise or 0.0)
        temperature = np.full(len(share), 1.0 if given is None else given)
    else:
        # The temperature defaults to the true noise, so a belief about noise changes only that.
        true_noises = [
            paper_noise if true_noise is None else true_noise
            for true_noise in scenario.by_segment("noise")
        ]
        noise = numbers("noise", paper_noise)
        temperature = numbers("temperature", np.array(true_noises))
    satisficing = np.array([choice == "satisficing" for choice in choices])
    patience = np.array(values("supplier_patience"), dtype=np.int64)
    if scenario.is_working_day:
        patience[:] = ENDLESS_PATIENCE
    traits = Traits(
        share=share / share.sum(),
        acceptance=numbers("acceptance"),
        heterogeneity=numbers("heterogeneity"),
        noise=noise,
        temperature=temperature * logit,
        satisficing=satisficing | takes_first_offer,
        no_response=numbers("no_response"),
        no_response_growth=numbers("no_response_growth"),
        quit_chance=numbers("quit_chance"),
        full_time_share=numbers("full_time_share"),
        patience=patience,
    )
    for table in traits:
        table.flags.writeable = False
    return traits
