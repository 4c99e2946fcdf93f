"""Attributes of about size 1, so that the search behaves the same in any units."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from scenarios.cities.arrays import Floats
from scenarios.fitting.estimation.choices import CONSTANT, Choices


class Scaled(NamedTuple):
    """Choices with scaled attributes."""

    choices: Choices
    to_original: Floats
    """The matrix that turns their coefficients into those of the original attributes."""


def standardised(choices: Choices, spreads: Collection[str] = ()) -> Scaled:
    """Centre and scale the attributes.

    A constant takes up the means of the other attributes. Those in `spreads` keep theirs, since
    moving them would change the model.
    """
    names, values = choices.names, choices.deciding_values()
    centres = np.zeros(len(names))
    if CONSTANT in names:
        is_centred = [name != CONSTANT and name not in spreads for name in names]
        centres = np.where(is_centred, values.mean(axis=0), 0.0)
    values = values - centres
    sizes = np.sqrt(np.einsum("ij,ij->j", values, values) / len(values))
    sizes[sizes == 0] = 1
    values /= sizes
    to_original = np.diag(1 / sizes)
    if CONSTANT in names:
        to_original[names.index(CONSTANT)] -= centres / sizes
    return Scaled(replace(choices, values=values), to_original)
