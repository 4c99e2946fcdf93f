"""A study's runs as arrays, with an axis for the policy, one for each factor, and the seed last.

A study with ranges has one more axis before the seed, for the rows of its sample.
"""

import itertools
from collections.abc import Mapping
from functools import cached_property

import numpy as np
import pandas as pd

from abm.studies.storage.folder import Results, levels_of
from abm.studies.storage.manifest import Label, sampled_rows
from scenarios.market.draws import Floats


class Grid:
    """The runs of a study, to be taken by policy and by level."""

    def __init__(self, results: Results) -> None:
        manifest, runs = results.manifest, results.runs
        self.results = results
        self.oracle = {policy["label"]: policy["oracle"] for policy in manifest["policies"]}
        self.policies = list(self.oracle)
        self.factors = levels_of(manifest)
        self.axes: dict[str, list[Label]] = {"policy": [*self.policies], **self.factors}
        self.seeds = manifest["replications"]
        self._sampled = sampled_rows(manifest.get("sample", {}))
        sample_axis = [len(self._sampled)] if results.ranges else []
        self._shape = (*map(len, self.axes.values()), *sample_axis, self.seeds)
        self._cell_of_run = (
            pd.Index(self.policies).get_indexer(pd.Index(runs["policy"])),
            runs["setting"].to_numpy(int) - 1,
            runs["seed"].to_numpy(int) - manifest["seed"],
        )
        self._latest: tuple[str, Floats] | None = None

    def values(self, indicator: str, where: Mapping[str, Label] | None = None) -> Floats:
        """NaN for a run that failed or lacks it. The axes that `where` fixes are dropped."""
        if self._latest is None or self._latest[0] != indicator:
            values = np.full(self._shape, np.nan)
            if indicator in self.results.runs:
                by_setting = values.reshape(len(self.policies), -1, self.seeds)
                by_setting[self._cell_of_run] = self.results.runs[indicator].to_numpy(float)
            self._latest = indicator, values
        index = dict.fromkeys(self.axes, slice(None)) | {
            name: self.axes[name].index(label) for name, label in (where or {}).items()
        }
        selected: Floats = self._latest[1][tuple(index.values())]
        return selected

    @cached_property
    def combinations(self) -> list[dict[str, Label]]:
        """The factors' levels in every combination. Without ranges, these are the settings."""
        combined = itertools.product(*self.factors.values())
        return [dict(zip(self.factors, labels, strict=True)) for labels in combined]

    def setting(self, number: int) -> dict[str, Label]:
        """The labels of a setting, which count from 1."""
        combination, row = divmod(number - 1, len(self._sampled))
        return {**self.combinations[combination], **self._sampled[row]}
