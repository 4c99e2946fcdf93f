"""Our figures beside the published ones."""

import itertools
import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from abm.studies.paper import published
from abm.studies.paper.reproduction import PaperManifest, Reproduction
from abm.studies.statistics.anova import anova
from abm.studies.statistics.grid import Grid
from abm.studies.statistics.paired import pooled_change, pooled_mean
from scenarios.market.draws import Floats

CLOSE, CLOSE_ON_PATIENCE = 2.5, 4.0
"""Percentage points."""
DIFFERS = "differs"
_FITTED = ("table7", "short")
"""The model's readings were chosen by their fit to Table 7, one of whose settings Table 8 has."""
_FIGURES = ("paper", "ours", "low", "high")
Grids = Mapping[str, Grid]


def grids_of(reproduction: Reproduction) -> dict[str, Grid]:
    return {name: Grid(results) for name, results in reproduction.experiments.items()}


def cautions(manifest: PaperManifest) -> list[str]:
    """Why these runs may not be the paper's."""
    reasons = []
    if not any(name.lower().startswith("chicagoregional_net") for name in manifest["input_hashes"]):
        reasons.append(
            f"The city is {manifest['city']}, and the paper's is Chicago Regional, so the figures "
            "need not agree."
        )
    if keys := [key for key in manifest["scenario"] if key != "city"]:
        reasons.append(f"Keys that the paper's design doesn't set: {', '.join(keys)}.")
    if manifest["replications"] < published.REPLICATIONS:
        reasons.append(
            f"Days a setting: {manifest['replications']}. The paper has {published.REPLICATIONS}."
        )
    return reasons


def changes(grids: Grids) -> pd.DataFrame:
    """A row for each published change that was run, in percent."""
    rows = []
    for contrast in published.CONTRASTS:
        if (grid := grids.get(contrast.experiment)) is None:
            continue
        fitted = contrast.experiment in _FITTED or contrast.where.get("horizon") in _FITTED
        close = CLOSE_ON_PATIENCE if contrast.experiment == "patience" else CLOSE
        for indicator, paper in zip(published.CHANGED, contrast.changes, strict=False):
            if paper is None:
                continue
            values = grid.values(indicator, contrast.where)
            base = grid.values(indicator, {**contrast.where, **contrast.against})
            figures = _change(paper, values, base)
            rows.append(
                {
                    "source": contrast.source,
                    "comparison": contrast.comparison,
                    "indicator": indicator,
                    "role": "calibration" if fitted else "check",
                    "verdict": verdict(figures, close),
                    **figures,
                }
            )
    return _table(rows, "source", "comparison", "indicator", "role", "verdict")


def verdict(figures: Mapping[str, float], close: float) -> str:
    if math.isnan(figures["ours"]):
        return "missing"
    if abs(figures["ours"] - figures["paper"]) <= close:
        return "close"
    return "in interval" if figures["low"] <= figures["paper"] <= figures["high"] else DIFFERS


def means(grids: Grids) -> pd.DataFrame:
    rows = []
    for mean in published.MEANS:
        if (grid := grids.get(mean.experiment)) is None:
            continue
        policy = str(mean.where["policy"])
        rows.append(
            {"source": mean.source, "indicator": mean.indicator, "policy": policy}
            | {"oracle": grid.oracle[policy], "protocol": mean.where.get("protocol", "top-choice")}
            | _mean(mean.value, grid.values(mean.indicator, mean.where))
        )
    return _table(rows, "source", "indicator", "policy", "oracle", "protocol")


def table_7(grid: Grid) -> pd.DataFrame:
    """By setting: msa's revenue, and the others' against it in percent."""
    rows = []
    for levels, (revenue, *others) in published.TABLE_7.items():
        where = dict(zip(published.MAIN_DESIGN, levels, strict=True))
        base = grid.values("revenue", {**where, "policy": "msa"})
        rows.append({**where, "column": "msa"} | _mean(revenue, base))
        for name, paper in zip(published.TABLE_7_COLUMNS[1:], others, strict=True):
            indicator, policy = ("upper_bound", "msa") if name == "bound" else ("revenue", name)
            values = grid.values(indicator, {**where, "policy": policy})
            rows.append({**where, "column": name} | _change(paper, values, base))
    return _table(rows, *published.MAIN_DESIGN, "column")


def table_15(grid: Grid) -> pd.DataFrame:
    rows = []
    for levels, paper in published.TABLE_15.items():
        case = ", ".join(map(str, levels))
        base, values = grid.values("revenue", {"case": case})
        rows.append(
            dict(zip(published.MAIN_DESIGN, levels, strict=True)) | _change(paper, values, base)
        )
    return _table(rows, *published.MAIN_DESIGN)


def table_16(grid: Grid) -> pd.DataFrame:
    """F values of revenue as a share of the bound. The paper's terms come first."""
    shares = 1 - grid.values("gap") / 100
    by_caps = shares.reshape(len(published.MENUS), len(published.OVERLAPS), *shares.shape[1:])
    table = anova(by_caps, ["menu", "overlap", *grid.factors])
    table.insert(1, "paper", table["term"].map(published.TABLE_16).astype(float))
    return table.sort_values(["paper", "F_unpaired"], ascending=False, ignore_index=True)


def run_times(grids: Grids) -> pd.DataFrame:
    """Seconds for one period's program, by the market's requests and suppliers."""
    rows = []
    if (grid := grids.get("table13")) is not None:
        for size in grid.factors["size"]:
            row = {"experiment": "table13", "size": size, "solver": "auto"}
            paper_mean, paper_worst = published.TABLE_13.get(str(size), (math.nan, math.nan))
            paper = {"paper_mean": paper_mean, "paper_worst": paper_worst}
            rows.append(row | _seconds(grid, {"size": size}) | paper)
    if (grid := grids.get("cbc")) is not None:
        for size, policy in itertools.product(grid.factors["size"], grid.policies):
            row = {
                "experiment": "cbc",
                "size": size,
                "solver": "cbc" if "cbc" in policy else "auto",
            }
            rows.append(row | _seconds(grid, {"size": size, "policy": policy}))
    columns = "experiment", "size", "solver", "programs", "unproven", "mean", "worst"
    return pd.DataFrame(rows, columns=[*columns, "paper_mean", "paper_worst"])


def _seconds(grid: Grid, where: published.Where) -> dict[str, Any]:
    seconds = grid.values("policy_seconds", where)
    known = seconds[np.isfinite(seconds)]
    return {
        "programs": len(known),
        "unproven": int(np.nansum(grid.values("unproven_samples", where))),
        "mean": known.mean() if len(known) else math.nan,
        "worst": known.max() if len(known) else math.nan,
    }


def _change(paper: float, values: Floats, base: Floats) -> dict[str, float]:
    change = pooled_change(values, base)
    return _figures(paper, change.change, change.low, change.high)


def _mean(paper: float, values: Floats) -> dict[str, float]:
    mean, low, high = pooled_mean(values)
    return _figures(paper, mean, low, high)


def _figures(*values: float | None) -> dict[str, float]:
    return dict(zip(_FIGURES, np.array(values, float).tolist(), strict=True))


def _table(rows: Iterable[Mapping[str, Any]], *labels: str) -> pd.DataFrame:
    table = pd.DataFrame(list(rows), columns=[*labels, *_FIGURES])
    return table.assign(difference=table["ours"] - table["paper"])
