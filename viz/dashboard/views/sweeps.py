"""A finished sweep: the report's charts of one indicator, and one policy against another."""

import base64
from dataclasses import replace

import pandas as pd
from matplotlib.figure import Figure

from abm.studies.statistics.grid import Grid
from abm.studies.statistics.summary import summarise
from abm.studies.storage.columns import indicator_columns
from viz.blocks import Chart, Points
from viz.charts.boxes import factor_boxes, policy_boxes
from viz.charts.canvas import as_file
from viz.dashboard.state.saved_sweeps import SavedSweeps
from viz.dashboard.views.changes import changes_view
from viz.dashboard.views.words import View, without_backticks
from viz.report.overview import study_facts
from viz.report.sensitivity import range_sections
from viz.style import policy_colours, styled
from viz.units import grid_units

_WIDTH_INCHES, _LEAST_HEIGHT_INCHES = 10.5, 2.35
"""Wider and flatter than in a report, to leave room for the table below."""
_HOW_TO_READ_BOXES = "A box or band holds the middle half of the runs, and its line is the median."


class _Boxes:
    """The boxes to choose from, in the order in which they are added."""

    def __init__(self, saved_sweeps: SavedSweeps) -> None:
        self.views: list[View] = []
        self._saved_sweeps = saved_sweeps

    def add(self, name: str, label: str, options: dict[str, str], default: int = 0) -> str:
        """Add a box with these labels by value, and return the value that it shows."""
        value = self._saved_sweeps.pick(name, list(options), default)
        listed = list(options.items())
        self.views.append({"name": name, "label": label, "value": value, "options": listed})
        return value


def sweeps_view(saved_sweeps: SavedSweeps) -> tuple[View, View | None]:
    """The controls and the charts, and then the changes, if there are two policies."""
    boxes = _Boxes(saved_sweeps)
    view: View = {
        "roots": [root.name for root in saved_sweeps.roots],
        "folders": list(saved_sweeps.folders),
        "folder": saved_sweeps.name,
        "error": without_backticks(saved_sweeps.error),
        "controls": boxes.views,
        "facts": [],
        "warnings": [],
        "charts": [],
    }
    if (results := saved_sweeps.results) is None:
        return view, None

    grid = Grid(results)
    view["facts"] = [without_backticks(fact) for fact in study_facts(grid)]
    indicators = _indicator_labels(grid)
    indicator = boxes.add("indicator", "Indicator in the chart", indicators)
    factor = _add_factors(boxes, grid)
    runs = saved_sweeps.runs(results)
    if not len(runs):
        return view | {"error": "Every run of this selection failed."}, None
    base, other = _add_policies(boxes, saved_sweeps, grid, runs)

    if results.ranges:
        view |= _range_charts(Grid(replace(results, runs=runs)), indicator, base)
    if factor or not results.ranges:
        charted = Grid(replace(results, runs=saved_sweeps.runs(results, across=factor)))
        view["charts"].append(_box_chart(charted, indicator, indicators[indicator], factor))
    if other is None:
        return view, None
    colours, units = policy_colours(grid.policies), grid_units(grid)
    return view, changes_view(summarise(runs, base), colours, base, other, [], "seed", units)


def _indicator_labels(grid: Grid) -> dict[str, str]:
    """Of those that some run has a value of."""
    runs = grid.results.runs
    measured = runs.dropna(axis="columns", how="all") if len(runs) else runs
    units = grid_units(grid)
    return {name: units.label(name) for name in indicator_columns(measured.columns)}


def _add_factors(boxes: _Boxes, grid: Grid) -> str | None:
    """Add the boxes of the varied keys, and return the one that goes across the chart."""
    if not grid.factors:
        return None
    across = boxes.add("factor", "Across the chart", {name: name for name in grid.factors})
    for name, labels in grid.factors.items():
        levels = {str(index): str(label) for index, label in enumerate(labels)}
        boxes.add(f"level.{name}", f"Level of {name}", {"": "all, pooled"} | levels)
    return across


def _add_policies(
    boxes: _Boxes, saved_sweeps: SavedSweeps, grid: Grid, runs: pd.DataFrame
) -> tuple[str, str | None]:
    """Add the boxes of the policies, and return the baseline and the one that is compared."""
    with_runs = set(runs["policy"])
    policies = [label for label in grid.policies if label in with_runs]
    base = saved_sweeps.pick("base", policies)
    others = [label for label in policies if label != base]
    if not others:
        return base, None
    last_real = max(
        (index for index, label in enumerate(others) if not grid.oracle[label]), default=0
    )
    other = boxes.add("other", "Compare", {label: label for label in others}, default=last_real)
    boxes.add("base", "Against", {label: label for label in policies})
    return base, other


def _range_charts(grid: Grid, indicator: str, base: str) -> View:
    """The report's charts of who wins where and of which keys matter, and its doubts on them."""
    sections = range_sections(grid, [indicator], base)
    blocks = [block for section in sections.values() for block in section]
    with styled():
        charts = [
            {"image": _image(block.draw()), "name": block.name, "caption": block.caption}
            for block in blocks
            if isinstance(block, Chart)
        ]
    doubts = [block for block in blocks if isinstance(block, Points) and block.warning]
    warnings = [without_backticks(line) for points in doubts for line in points.lines]
    return {"charts": charts, "warnings": warnings}


def _box_chart(grid: Grid, indicator: str, label: str, factor: str | None) -> View:
    with styled():
        if factor is None:
            figure = policy_boxes(grid, [indicator], grid.policies)
        else:
            figure = factor_boxes(grid, [indicator], factor)
        figure.set_size_inches(_WIDTH_INCHES, max(_LEAST_HEIGHT_INCHES, figure.get_figheight() - 1))
        image = _image(figure)
    caption = f"{label}, by {factor or 'policy'}. {_HOW_TO_READ_BOXES}"
    return {"image": image, "name": "boxes", "caption": caption}


def _image(figure: Figure) -> str:
    """The address of an image, in which no text of the folder's can act as HTML."""
    return f"data:image/svg+xml;base64,{base64.b64encode(as_file(figure, 'svg')).decode()}"
