"""What a sweep returns."""

from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from abm.studies.statistics.summary import summarise
from abm.studies.storage.columns import indicator_columns
from abm.studies.storage.manifest import Manifest, levels_of
from scenarios.notes import WARNING


@dataclass(frozen=True)
class Results:
    """What a study found. A table that doesn't apply to it is empty."""

    manifest: Manifest = field(repr=False)
    """The contents of `manifest.json`."""
    runs: pd.DataFrame = field(repr=False)
    """A row per run: `setting`, the varied keys, and the fields of `menumatch run --json`."""
    days: pd.DataFrame = field(repr=False)
    """A row per run and day, for the settings with several `days`."""
    zones: pd.DataFrame = field(repr=False)
    """A row per setting, policy and zone, where records were kept."""
    failures: pd.DataFrame = field(repr=False)
    """A row per run that failed, with its `error`."""
    warnings: tuple[str, ...] = field(default=(), repr=False)
    """What a reader must know about the folder: that it is unfinished, or lacks a table."""
    hours: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    """A row per run and hour, for the settings that are a working day. It has no factors."""

    @property
    def varied(self) -> tuple[str, ...]:
        """The names of the factors, each of which is a column of `runs`."""
        return tuple(levels_of(self.manifest))

    @property
    def ranges(self) -> dict[str, list[float]]:
        """The low and high end of each key that was sampled. Each is a column of `runs` too."""
        return self.manifest.get("ranges", {})

    @cached_property
    def idle_factors(self) -> tuple[str, ...]:
        """The factors and sampled keys at all of whose values every run came out the same."""
        if self.runs.empty:
            return ()
        figures = self.runs[indicator_columns(self.runs.columns)]
        outcomes = pd.util.hash_pandas_object(figures, index=False)
        value_counts = {name: len(levels) for name, levels in levels_of(self.manifest).items()}
        value_counts |= dict.fromkeys(self.ranges, 2)  # A sample changes one key in pairs of rows.
        idle = []
        for factor, count in value_counts.items():
            others = [
                self.runs[name] for name in (*value_counts, "policy", "seed") if name != factor
            ]
            # Runs may be missing, and a level that was never set beside the others proves nothing.
            values_met = self.runs[factor].groupby(others, sort=False).nunique().max()
            if (
                values_met >= count > 1
                and outcomes.groupby(others, sort=False).nunique().max() == 1
            ):
                idle.append(factor)
        return tuple(idle)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed about the city, why a figure is left out, and what had no effect."""
        stored = self.manifest["notes"]
        idle = [
            f"{WARNING}varying '{factor}' changed no run, so the study says nothing about it. "
            "These policies or this market may not use it."
            for factor in self.idle_factors
            if not any(f"varying '{factor}'" in note for note in stored)
        ]
        return (*idle, *stored)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """As `Comparison.summary`, pooled over the settings. `days` counts the seeds."""
        return summarise(self.runs, self.manifest["policies"][0]["label"])
