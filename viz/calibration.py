"""A calibration as text, as JSON, as a chart and as a report."""

from typing import TYPE_CHECKING, Any

from abm.studies.calibration.calibration import Calibration
from scenarios.notes import is_warning
from viz.blocks import Block, Chart, Points, Report, Table, warning_blocks
from viz.numbers import ONE_DECIMAL, counted, number
from viz.style import INK, PALETTE
from viz.text.json_objects import head_object
from viz.units import Units

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_USES = {"fit": "fitted", "test": "held out"}
_LIMITS = (
    "Only the held-out rows test the model. The values were chosen to suit the fitted ones.",
    "A free key also makes up for whatever the model lacks, so its value is no measurement.",
    "Matching totals under one policy doesn't show that the model is right about another.",
)


def summary_blocks(calibration: Calibration) -> list[Block]:
    """The values, the errors, and what they show."""
    what_was_done = (
        f"Calibrated to {calibration.observed} under {calibration.policy}, with "
        f"{counted(calibration.replications, 'day')} for each row and "
        f"{counted(calibration.runs, 'run')} in all."
    )
    findings = Points(_findings(calibration))
    return [what_was_done, _values(calibration), _errors(calibration), findings]


def json_object(calibration: Calibration) -> dict[str, Any]:
    """What `--json` prints."""
    return head_object(calibration.notes, Units.of(calibration.scenario).currency) | {
        "values": calibration.values,
        "errors": calibration.errors,
        "baseline_errors": calibration.baseline_errors,
        "at_limit": calibration.at_limit,
        "undetermined": calibration.undetermined,
        "rows": calibration.rows.to_dict("records"),
        "policy": calibration.policy,
        "runs": calibration.runs,
        "notes": calibration.notes,
    }


def draw_calibration(axes: "Axes", calibration: Calibration, indicator: str) -> None:
    """Simulated against observed, with a dot for each row."""
    rows = calibration.rows[calibration.rows["indicator"] == indicator]
    for (use, label), colour, marker in zip(_USES.items(), PALETTE, "os", strict=False):
        if len(of_use := rows[rows["use"] == use]):
            axes.plot(of_use["observed"], of_use["simulated"], marker, color=colour, label=label)
    figures = rows[["observed", "simulated"]].to_numpy()
    ends = [figures.min(), figures.max()]
    axes.plot(ends, ends, color=INK, linewidth=0.8, zorder=1, label="no error")
    title = Units.of(calibration.scenario).label(indicator)
    axes.set(title=title, xlabel="Observed", ylabel="Simulated")
    axes.legend(frameon=True)  # Unframed, its dots would pass for rows.


def report_page(calibration: Calibration) -> bytes:
    """One HTML file. Each table and chart can be saved from a link in it."""
    from viz.charts.canvas import panels  # Matplotlib is slow to load.
    from viz.report.page import lone_page

    def draw() -> "Figure":
        indicators = calibration.rows["indicator"].unique()
        figure, all_axes = panels(len(indicators), columns=2, height=2.8)
        for axes, indicator in zip(all_axes, indicators, strict=True):
            draw_calibration(axes, calibration, indicator)
        return figure

    warnings = [note for note in calibration.notes if is_warning(note)]
    others = [note for note in calibration.notes if not is_warning(note)]
    caption = "Simulated against observed. A dot above the line is a row that the model overstates."
    sections: dict[str, list[Block]] = {
        "Summary": [*warning_blocks(warnings), *summary_blocks(calibration)],
        "Row by row": [Chart("calibration", caption, draw), _rows(calibration)],
        "What it shows": [Points(_LIMITS)],
        "Notes": [Points(others)] if others else [],
    }
    return lone_page(Report(f"The model, calibrated to {calibration.observed}", sections))


def _values(calibration: Calibration) -> Table:
    rows = [
        (key, f"{calibration.values[key]:z.10g}", f"{span.low:g} to {span.high:g}")
        for key, span in calibration.ranges.items()
    ]
    return Table(("free key", "value", "range"), rows, "The values that fit best.", name="values")


def _errors(calibration: Calibration) -> Table:
    errors, baseline = calibration.errors, calibration.baseline_errors
    indicators = [*calibration.rows["indicator"].unique()]
    columns = {"indicator": indicators}
    for use, label in _USES.items():
        if errors[use]:
            columns[label] = [_percent(errors[use].get(name)) for name in indicators]
            columns[f"constant, {label}"] = [
                _percent(baseline[use].get(name)) for name in indicators
            ]
    caption = "Mean absolute errors in percent. The constant always guesses the fitted rows' mean."
    return Table.of_columns(columns, name="errors", caption=caption)


def _findings(calibration: Calibration) -> list[str]:
    errors, baseline = calibration.errors["test"], calibration.baseline_errors["test"]
    if not errors:
        return [
            "No row was held out, so nothing shows whether the model predicts. To hold one out, "
            "write `test` in a column `use`."
        ]
    better = ", ".join(name for name in errors if errors[name] < baseline[name])
    no_better = ", ".join(name for name in errors if errors[name] >= baseline[name])
    findings = []
    if better:
        findings.append(f"On the held-out rows, the model beats the constant for {better}.")
    if no_better:
        findings.append(f"On the held-out rows, it is no better than the constant for {no_better}.")
    return findings


def _rows(calibration: Calibration) -> Table:
    rows = [
        (
            row["name"],
            _USES[row["use"]],
            row["indicator"],
            number(row["observed"]),
            number(row["simulated"], scale=row["observed"]),
            f"{row['error']:+z.1f}",
        )
        for row in calibration.rows.to_dict("records")
    ]
    heads = ("row", "use", "indicator", "observed", "simulated", "error (%)")
    return Table(heads, rows, "Every target.", labels=3, name="rows", data=calibration.rows)


def _percent(error: float | None) -> str:
    return number(error, scale=ONE_DECIMAL)
