"""An experiment in words, as a table, as a chart and as a report."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from abm.studies.experiments.designs import design_of
from abm.studies.experiments.experiment import Experiment
from abm.studies.experiments.findings import MOST_DAYS, Finding
from scenarios.notes import is_warning
from viz.blocks import Block, Chart, Headline, Points, Report, Table, warning_blocks
from viz.numbers import counted, interval_in_words, percent
from viz.style import PALETTE
from viz.verdict.assumptions import value_lines

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_TRUTH = "the truth"
_WEEK = 7
_FAIR, _MISLEADING, _TRUE = PALETTE[0], PALETTE[3], PALETTE[2]
_HOW_TO_READ = (
    "A design's estimate is what such a test finds on average, and its bias is that less the "
    "truth. The deviation is of one day's estimate. The days needed give a t-test at 5% a chance "
    "of 80% to find the estimate."
)


def answer(experiment: Experiment) -> str:
    """Which design to use, and for how long."""
    a, b = experiment.policies
    if not experiment.truth.is_clear:
        return (
            f"No test can be planned: these days show no clear change in {experiment.indicator} "
            f"from {a} to {b}."
        )
    if (best := experiment.recommended) is None or best.days_needed is None:
        tried_days = any(finding.design == "days" for finding in experiment.designs)
        advice = "" if tried_days else " Try 'days'."
        return f"None of these designs can be trusted to find the true change.{advice}"
    length = counted(best.days_needed, "day")
    if best.is_far_off or not best.is_clear:
        return f"Use {_named(best)}, for very roughly {length}. More replications would tell."
    week = (
        " Run it for a week all the same, as weekdays differ." if best.days_needed < _WEEK else ""
    )
    return f"Use {_named(best)}, for about {length}.{_how_sure(best)}{week}"


def _how_sure(finding: Finding) -> str:
    fewest, most = finding.days_low, finding.days_high
    if fewest == most:
        return ""
    span = f"{fewest:,} days or more" if most is None else f"{fewest:,} to {most:,} days"
    return f" It may take {span}, which more replications would narrow."


def _named(finding: Finding) -> str:
    return f"the design '{finding.design}'"


def reasons(experiment: Experiment) -> list[str]:
    """A sentence on the truth, and one on each design."""
    (a, b), truth = experiment.policies, experiment.truth
    change = (
        f"Changing from {a} to {b} for everybody changes {experiment.indicator} by "
        f"{percent(truth.mean)}% (95% interval {interval_in_words(truth.low, truth.high)})."
    )
    return [change, *(_of_design(finding, experiment) for finding in experiment.designs)]


def _of_design(finding: Finding, experiment: Experiment) -> str:
    name, finds = f"The design '{finding.design}'", f"{percent(finding.estimate)}%"
    truth_is_clear = experiment.truth.is_clear
    if finding.misleads:
        cause = _why_it_misleads(finding.design)
        if finding.wrong_sign and finding.is_clear and truth_is_clear:
            return f"{name} would mislead: it finds {finds}, which has the wrong sign. {cause}"
        sign = ", on the wrong side of 0" if finding.wrong_sign and truth_is_clear else ""
        off = f"{abs(finding.bias):.1f} points off"
        return f"{name} would mislead: it finds {finds}, {off}{sign}. {cause}"
    if finding.wrong_sign and truth_is_clear:
        return f"{name} finds {finds}, which has the wrong sign, though that may be chance."
    if not finding.is_clear:
        return f"{name} finds {finds}, which these days can't tell from no change."
    if finding.is_far_off:
        return (
            f"{name} may mislead: it finds {finds}, {abs(finding.bias):.1f} points off. More "
            "replications would tell whether that is chance."
        )
    about = "about " if finding.days_needed else ""
    return f"{name} finds {finds}, and needs {about}{_days(finding)} days."


def _why_it_misleads(design: str) -> str:
    if design.startswith("drivers"):
        return "Its arms compete for the same riders, so one can gain what the other loses."
    if design.startswith("switchback"):
        return "A block inherits the fleet that the last one left. Try longer ones, or a washout."
    return "It divides sums by the quotes, which the truth doesn't."


def _days(finding: Finding) -> str:
    if finding.days_needed is None:
        return f"over {MOST_DAYS:,}" if finding.estimate else "-"
    return f"{finding.days_needed:,}"


def experiment_blocks(experiment: Experiment) -> list[Block]:
    """What `menumatch experiment` prints."""
    return [
        _table(experiment),
        Points(reasons(experiment), answer(experiment)),
        Points(value_lines(experiment.values, experiment.notes), "What it rests on"),
    ]


def _table(experiment: Experiment) -> Table:
    (a, b), truth = experiment.policies, experiment.truth
    rows = [[_TRUTH, percent(truth.mean), interval_in_words(truth.low, truth.high), "", "", ""]]
    rows += [
        [
            finding.design,
            percent(finding.estimate),
            interval_in_words(finding.low, finding.high),
            percent(finding.bias),
            f"{finding.deviation:.1f}",
            _days(finding) if finding.is_clear else "unclear",
        ]
        for finding in experiment.designs
    ]
    days = counted(experiment.arms["seed"].nunique(), "simulated day")
    return Table(
        ["design", "estimate", "95% interval", "bias", "deviation", "days needed"],
        rows,
        caption=f"Change in {experiment.indicator} from {a} to {b}, in percent, over {days}",
        name="designs",
        data=pd.DataFrame(experiment.designs),
    )


def experiment_object(experiment: Experiment) -> dict[str, Any]:
    """What `--json` prints."""
    best = experiment.recommended
    return {
        "policies": experiment.policies,
        "indicator": experiment.indicator,
        "true_change": experiment.true_change,
        "true_change_low": experiment.truth.low,
        "true_change_high": experiment.truth.high,
        "designs": [finding._asdict() for finding in experiment.designs],
        "recommended": None if best is None else best.design,
        "verdict": {"headline": answer(experiment), "findings": reasons(experiment)},
        "notes": experiment.notes,
    }


def draw_designs(axes: "Axes", experiment: Experiment) -> "Axes":
    """The truth and each design's estimate, with their intervals."""
    from viz.charts.canvas import wrapped  # Matplotlib is slow to load.
    from viz.charts.intervals import draw_intervals

    (a, b), truth, designs = experiment.policies, experiment.truth, experiment.designs
    rows = pd.DataFrame(
        [truth[:3], *((finding.estimate, finding.low, finding.high) for finding in designs)],
        columns=["change", "low", "high"],
    )
    labels = [f"{row.design} (misleads)" if row.misleads else row.design for row in designs]
    colours = [_MISLEADING if finding.misleads else _FAIR for finding in designs]
    draw_intervals(axes, rows["change"], rows, [_TRUTH, *labels], [_TRUE, *colours], 36)
    axes.axvline(truth.mean, color=_TRUE, linewidth=0.8, linestyle="--")
    axes.set_xlabel(wrapped(f"Change in {experiment.indicator} from {a} to {b} (%)", width=70))
    return axes


def experiment_report(experiment: Experiment) -> Report:
    from viz.charts.canvas import height_for_rows, panels

    def chart() -> "Figure":
        figure, (axes,) = panels(1, height=height_for_rows(len(experiment.designs)))
        draw_designs(axes, experiment)
        return figure

    (a, b), notes = experiment.policies, experiment.notes
    designs = [f"{row.design}: {design_of(row.design).in_words}" for row in experiment.designs]
    return Report(
        f"Testing {b} against {a}",
        first_page=[
            Headline(answer(experiment)),
            *warning_blocks([note for note in notes if is_warning(note)]),
            Points(reasons(experiment)),
            Chart("designs", "What each design finds, with its 95% interval.", chart),
        ],
        sections={
            "The designs": [Points(designs), _table(experiment), _HOW_TO_READ],
            "What it rests on": [
                Points(value_lines(experiment.values)),
                Points([note for note in notes if not is_warning(note)]),
            ],
        },
    )
