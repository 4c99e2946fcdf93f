"""Analysis of variance of a full factorial whose cells all ran on the same seeds.

statsmodels' `AnovaRM` gives the same F, but fits a dense model with a column per run.
"""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from abm.studies.statistics.paired import ROUNDING, holm
from scenarios.market.draws import Floats

_COLUMNS = ("term", "df", "error_df", "share", "F", "epsilon", "p_value", "F_unpaired")


def whole_seeds(values: Floats) -> Floats:
    """The seeds on which every cell has a value."""
    return values[..., np.isfinite(values).reshape(-1, values.shape[-1]).all(axis=0)]


def anova(values: Floats, names: Sequence[str], order: int = 3) -> pd.DataFrame:
    """A row per main effect and interaction of up to `order` factors. The last axis is the seed.

    Seeds are the subjects of a repeated-measures design, so `F` tests a term against its own
    interaction with the seed, and `p_value` has the Greenhouse-Geisser correction `epsilon`.
    `share` is the term's percentage of all variance. `F_unpaired` takes runs as independent.
    With fewer than two whole seeds there are no rows.
    """
    values = whole_seeds(values)
    varied = [axis for axis in range(len(names)) if values.shape[axis] > 1]
    terms = [term for size in range(1, order + 1) for term in combinations(varied, size)]
    rows = [
        {"term": " × ".join(names[axis] for axis in term)} | _test(values, term)
        for term in (terms if values.shape[-1] > 1 else ())
    ]
    table = pd.DataFrame(rows, columns=_COLUMNS)
    table.insert(_COLUMNS.index("p_value") + 1, "p_holm", holm(table["p_value"]))
    return table


def _test(values: Floats, term: tuple[int, ...]) -> dict[str, float]:
    """The figures of the term with these axes."""
    seeds, df = values.shape[-1], math.prod(values.shape[axis] - 1 for axis in term)
    effects = _effects(values, term)
    residuals = effects - effects.mean(axis=1, keepdims=True)
    # All four are sums of squares per run. One that is rounding alone counts as 0.
    squares = [
        np.mean(effects.mean(axis=1) ** 2),
        np.mean(residuals**2),
        values.var(axis=-1).mean(),
        values.var(),
    ]
    floor = ROUNDING**2 * np.mean(values**2)
    effect, error, within, total = (float(square) if square > floor else 0.0 for square in squares)
    epsilon = _epsilon(residuals, df) if error else 1.0
    error_df, within_df = df * (seeds - 1), values.size // seeds * (seeds - 1)
    f_ratio = _ratio(effect / df, error / error_df)
    return {
        "df": df,
        "error_df": error_df,
        "share": _ratio(100 * effect, total),
        "F": f_ratio,
        "epsilon": epsilon,
        "p_value": float(fdtrc(epsilon * df, epsilon * error_df, f_ratio)),
        "F_unpaired": _ratio(effect / df, within / within_df),
    }


def _effects(values: Floats, term: tuple[int, ...]) -> Floats:
    """As cells × seeds: what the term adds to the simpler terms in it."""
    other_axes = tuple(axis for axis in range(values.ndim - 1) if axis not in term)
    effects: Floats = values.mean(axis=other_axes, keepdims=True)
    for axis in term:
        effects = effects - effects.mean(axis=axis, keepdims=True)
    return effects.reshape(-1, values.shape[-1])


def _epsilon(residuals: Floats, df: int) -> float:
    """Greenhouse and Geisser's. Either product gives the same, so the smaller one is taken."""
    cells, seeds = residuals.shape
    products = residuals.T @ residuals if seeds < cells else residuals @ residuals.T
    return float(np.trace(products) ** 2 / (df * np.sum(products**2)))


def _ratio(part: float, whole: float) -> float:
    if whole:
        return part / whole
    return math.inf if part else math.nan
