"""The paper's experiments, each of which is a study file in `experiments/`."""

import re
from collections.abc import Iterable
from pathlib import Path

from scenarios.errors import InputError

CITY = "chicago-regional"
EXPERIMENTS = {
    "table7": (
        *("table2", "table6", "table12", "figure4", "figure5", "figure6", "figure7"),
        *("figure12", "figure19", "figure20", "figure21"),
    ),
    "table3": ("figure8",),
    "table4": ("figure9",),
    "table5": ("figure10",),
    "table8": (),
    "figure11": ("figure18",),
    "table9": ("table10", "figure14", "figure15"),
    "table11": ("figure16",),
    "table14": (),
    "table15": (),
    "table16": ("figure13", "figure22"),
    "patience": (),
    "table13": (),
    "figure17": (),
    "cbc": (),
}
"""Each with the other tables and figures that it gives."""


def study_path(experiment: str) -> Path:
    return Path(__file__).parent / "experiments" / f"{experiment}.toml"


def experiments_for(names: Iterable[str]) -> list[str]:
    """The experiments behind some tables and figures, or with no names, all."""
    homes = {
        name: experiment
        for experiment, others in EXPERIMENTS.items()
        for name in (experiment, *others)
    }
    wanted = set()
    for name in names:
        if (plain := re.sub(r"[\s_-]", "", name.lower())) not in homes:
            raise InputError(
                f"Unknown experiment '{name}'. Choose from table2 to table16, figure4 to "
                "figure22, patience and cbc."
            )
        wanted.add(homes[plain])
    return [name for name in EXPERIMENTS if name in wanted or not wanted]
