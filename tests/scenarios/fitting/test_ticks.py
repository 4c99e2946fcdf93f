"""Menus on which suppliers tick every offer that they would serve."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from menumatch import fit
from scenarios.fitting.estimation.choices import Choices
from scenarios.fitting.estimation.likelihood import Likelihood


def chance_of(utility, ticked):
    """By inclusion and exclusion: a set stays unticked with the logit's chance of saying no."""
    odds = np.exp(utility)
    subsets = (
        subset for size in range(sum(ticked) + 1) for subset in combinations(odds[ticked], size)
    )
    return sum((-1) ** len(subset) / (1 + odds[~ticked].sum() + sum(subset)) for subset in subsets)


def test_the_likelihood_and_its_derivatives():
    rng = np.random.default_rng(0)
    sizes = [1, 3, 7, 2, 2]
    menu = np.repeat(range(5), sizes)
    values = np.column_stack([np.ones(15), rng.normal(size=15)])
    ticked, follows = rng.random(15) < 0.6, np.append(False, np.diff(menu) == 0)
    choices = Choices(("constant", "x"), values, ticked, np.arange(16), np.array([0, 15]), follows)

    def plain(parameters):
        tastes, utility = np.linspace(-6, 6, 41), values @ parameters[:2]
        chances = [
            np.prod([chance_of(shifted[menu == k], ticked[menu == k]) for k in range(5)])
            for shifted in utility + parameters[2] * tastes[:, None]
        ]
        return np.log(np.trapezoid(chances * norm.pdf(tastes), tastes))

    at, steps = np.array([0.4, -0.7, 0.8]), 1e-3 * np.eye(3)
    likelihood = Likelihood(choices, ["constant"])
    point = likelihood.at(at)
    assert point.log_likelihood == pytest.approx(plain(at), abs=1e-4)
    slopes = [(plain(at + step) - plain(at - step)) / 2e-3 for step in steps]
    assert point.gradient == pytest.approx(slopes, abs=1e-3)
    bends = [
        likelihood.at(at - step).gradient - likelihood.at(at + step).gradient for step in steps
    ]
    assert point.information == pytest.approx(np.array(bends) / 2e-3, abs=5e-3)


@pytest.mark.parametrize(("errors", "note"), [(1, "go together, and"), (4, "look independent")])
def test_shared_and_independent_errors_both_give_the_truth(errors, note):
    rng = np.random.default_rng(1)
    pay, supplier = rng.uniform(0, 8, (900, 4)), np.arange(900) // 3
    utility = -2 + 0.5 * pay + 0.6 * rng.normal(size=300)[supplier, None]
    ticked = utility + rng.gumbel(size=(900, 4)) > rng.gumbel(size=(900, errors))
    log = pd.DataFrame({"pay": pay.ravel(), "picked": ticked.ravel()})
    result = fit(log.assign(menu=log.index // 4, supplier=supplier.repeat(4)))
    assert any(note in text for text in result.notes)
    found = [*result.coefficients.values(), result.spread["constant"]]
    for estimate, true in zip(found, (-2, 0.5, 0.6), strict=True):
        assert abs(estimate.estimate - true) < 3 * estimate.standard_error
