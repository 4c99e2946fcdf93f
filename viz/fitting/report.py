"""A fit's report: one HTML file that holds its tables and its chart."""

import pandas as pd
from matplotlib.figure import Figure

from scenarios.fitting.behaviour import FittedBehaviour
from scenarios.fitting.estimation.validation import Validation
from scenarios.notes import is_warning
from viz.blocks import Block, Chart, Points, Report, Table, warning_blocks
from viz.charts.canvas import panels
from viz.fitting.calibration import draw_calibration
from viz.fitting.words import COLUMNS, GROUPS, cells, estimates_by_group, findings, what_was_fitted
from viz.report.page import lone_page

_CAPTIONS = {
    "coefficients": "What each unit of an attribute adds to an offer's utility. Saying no is "
    "worth 0, and one more unit of utility multiplies an offer's odds by 2.72.",
    "spread": "Standard deviations of the coefficients between suppliers. An interval that starts "
    "at 0 means that the log doesn't show them to differ.",
    "no_response": "The chance of ignoring a menu, and any further chance for each request after "
    "its first.",
    "rates": "The fewest rates that give the log's fares, and its pay before bonuses. The "
    "intervals take that choice of rates as given.",
}
_LIMITS = (
    "A coefficient shows what goes with acceptance in this log. It shows cause only if nothing "
    "that the log leaves out moved both the attribute and the answer. Random bonuses make sure of "
    "that for pay.",
    "The method has been checked on surveys and simulated logs, and on no platform's real log.",
)


def report_page(fit: FittedBehaviour) -> bytes:
    """The page. Each table and chart can be saved from a link in it."""
    warnings = [note for note in fit.notes if is_warning(note)]
    others = [note for note in fit.notes if not is_warning(note)]
    sections: dict[str, list[Block]] = {
        "Summary": [*warning_blocks(warnings), what_was_fitted(fit), Points(findings(fit))],
        "Estimates": [*_estimates(fit)],
        "Predictions": [] if fit.validation is None else _predictions(fit.validation),
        "Where it holds": [*_ranges(fit), Points(_LIMITS)],
        "Notes": [Points(others)] if others else [],
    }
    return lone_page(Report(f"Suppliers' behaviour, fitted to {fit.log}", sections))


def _estimates(fit: FittedBehaviour) -> list[Table]:
    return [
        Table(
            heads=(GROUPS[group], *COLUMNS),
            rows=[(name, *cells(estimate)) for name, estimate in estimates.items()],
            caption=_CAPTIONS[group],
            name=group,
            data=pd.DataFrame(
                [{"name": name, **estimate._asdict()} for name, estimate in estimates.items()]
            ),
        )
        for group, estimates in estimates_by_group(fit).items()
    ]


def _predictions(held_out: Validation) -> list[Block]:
    def draw() -> Figure:
        figure, (axes,) = panels(1, height=3.2)
        draw_calibration(axes, held_out.calibration)
        return figure

    caption = (
        "Predicted against observed acceptance. Each offer is predicted by a fit that never saw "
        "its supplier or menu, and offers with similar predictions share a dot. Dots that curve "
        "away from the line mean that the logit misses something."
    )
    table = Table(
        heads=("offers", "predicted", "observed", "95% interval"),
        rows=[
            (
                f"{offers:,}",
                f"{predicted:.1%}",
                f"{observed.estimate:.1%}",
                f"{observed.low:.1%} to {observed.high:.1%}",
            )
            for offers, predicted, observed in held_out.calibration
        ],
        caption="The numbers behind the chart.",
        labels=0,
        name="acceptance",
        data=pd.DataFrame(
            [
                (offers, predicted, *observed)
                for offers, predicted, observed in held_out.calibration
            ],
            columns=["offers", "predicted", "observed", "standard_error", "low", "high"],
        ),
    )
    return [Chart("acceptance", caption, draw), table]


def _ranges(fit: FittedBehaviour) -> list[Block]:
    menus = "single offers" if fit.largest_menu == 1 else f"menus of up to {fit.largest_menu:,}"
    about_menus = f"The log has {menus}. A run warns if its menus are much larger."
    if not fit.ranges:
        return [about_menus]
    table = Table(
        heads=("attribute", "from", "to"),
        rows=[(name, f"{low:,.2f}", f"{high:,.2f}") for name, (low, high) in fit.ranges.items()],
        caption="The range of the log's offers, but for the rarest 0.1% at each end. A run warns "
        "if its offers lie far outside it.",
        name="ranges",
        data=pd.DataFrame(
            [(name, low, high) for name, (low, high) in fit.ranges.items()],
            columns=["attribute", "from", "to"],
        ),
    )
    return [table, about_menus]
