"""The paper's Figures 4 to 22, drawn from our runs."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure

from abm.studies.paper.agreement import Grids
from abm.studies.paper.published import MENUS, OVERLAPS, Where, msa
from abm.studies.paper.reproduction import Reproduction
from abm.studies.statistics.grid import Grid
from abm.studies.storage.folder import assigned_rewards
from viz.blocks import Block, Chart
from viz.charts.boxes import policy_boxes, split_boxes
from viz.charts.curves import time_curves
from viz.charts.histograms import reward_histograms
from viz.style import indicator_label, policy_colours, policy_label

_RATES = {
    "rejection_rate": "Menus rejected",
    "failure_rate": "Selections that failed",
    "unhappy_rate": "Menus that ended in a rejection or a failed selection",
}
_RATE_FINDINGS = {
    5: "msa's is mostly under half, and sr's nearly always over",
    6: "15% to 35% of msa's selections fail",
    19: "cr has slightly fewer rejections",
    20: "cr has many more failures",
}
_SPLITS = {
    8: (
        "table3",
        "revenue",
        "anticipation pays most with picky suppliers, a little less in heavy traffic",
    ),
    9: ("table4", "revenue", "menus pay most with picky suppliers, and medium or heavy traffic"),
    10: (
        "table5",
        "request_wait",
        "overlap pays most with picky suppliers, and medium or heavy traffic",
    ),
    12: ("table7", "revenue", "msa's lead is largest in light traffic"),
    14: ("table9", "revenue", "msa leads with picky suppliers"),
    15: ("table9", "top_choice_share", ""),
    16: ("table11", "revenue", "learning helps with picky suppliers or heavier traffic"),
}
"""By the figure's number: its experiment, its indicator, and what the paper finds in it."""


def _policy_series(*policies: str, **where: str) -> dict[str, Where]:
    return {policy: {"policy": policy, **where} for policy in policies}


_SERIES: dict[int, dict[str, Where]] = {
    8: _policy_series(msa(1, 1), "sr"),
    9: _policy_series("msa", msa(1, 1)),
    10: _policy_series("msa", "msa:overlap=1"),
    12: _policy_series("msa", "cr"),
    14: _policy_series("msa", "cr", protocol="willingness"),
    15: {
        f"msa, {protocol}": {"policy": "msa", "protocol": protocol}
        for protocol in ("top-choice", "willingness")
    },
    16: _policy_series("msa", "msa-learning", "psp"),
}


def figures(reproduction: Reproduction, grids: Grids) -> list[Block]:
    """Those that the folder's experiments allow, in the paper's order."""
    charts = dict(_charts(reproduction.folder, grids))
    return [charts[number] for number in sorted(charts)]


def _numbered(
    number: int, shows: str, finding: str, draw: Callable[[], Figure]
) -> tuple[int, Chart]:
    """`finding` is what the paper finds in its figure."""
    caption = f"Figure {number}: {shows}."
    if finding:
        caption += f" In the paper, {finding}."
    return number, Chart(f"figure{number}", caption, draw)


def _charts(folder: Path, grids: Grids) -> Iterator[tuple[int, Chart]]:
    if grid := grids.get("table7"):
        draw = partial(policy_boxes, grid, ["gap"], ["msa", "eaa", "cr", "sr", "psp"])
        yield _numbered(4, "The gap of each run", "eaa varies more than cr", draw)
        for first_number, rival in ((5, "sr"), (19, "cr")):
            for number, (rate, shows) in enumerate(_RATES.items(), start=first_number):
                draw = partial(policy_boxes, grid, [rate], ["msa", rival])
                yield _numbered(number, shows, _RATE_FINDINGS.get(number, ""), draw)
    for number, (experiment, indicator, finding) in _SPLITS.items():
        if grid := grids.get(experiment):
            shows = f"{indicator_label(indicator)} by traffic and pickiness"
            if number == 14:
                shows += ", under willingness"
            draw = partial(_split, grid, indicator, _SERIES[number])
            yield _numbered(number, shows, finding, draw)
    if grid := grids.get("figure11"):
        shows = "Rewards of single matches, with acceptance 0.3, heterogeneity 0.1 and traffic 3"
        for number, rival in ((11, "cr"), (18, "sr")):
            draw = partial(_rewards, folder / "figure11", grid, ["msa", rival])
            yield _numbered(number, shows, "msa makes more matches at less each", draw)
    if grid := grids.get("table16"):
        finding = "spare requests make menus pay without overlap, and spare suppliers need it"
        yield _numbered(13, "Revenue when one side is 20% larger", finding, partial(_ratios, grid))
        finding = "with overlap 1 menus hold 1 to 1.5 requests whatever their cap"
        yield _numbered(22, "Actual size of menus", finding, partial(_menu_sizes, grid))
    if "figure17" in grids or "cbc" in grids:
        finding = "CPLEX takes under 2 s up to 100 a side, and then grows steeply"
        yield _numbered(17, "Run time of one period's program", finding, partial(_times, grids))


def _split(grid: Grid, indicator: str, series: Mapping[str, Where]) -> Figure:
    names = {
        key: policy_label(key, grid.oracle[str(where["policy"])]) for key, where in series.items()
    }
    boxes = {
        f"{pickiness} pickiness (acceptance {acceptance})": {
            names[key]: [
                grid.values(indicator, {**where, "acceptance": acceptance, "traffic": traffic})
                for traffic in grid.factors["traffic"]
            ]
            for key, where in series.items()
        }
        for pickiness, acceptance in zip(("Low", "High"), grid.factors["acceptance"], strict=True)
    }
    colours = {names[key]: colour for key, colour in policy_colours(series).items()}
    return split_boxes(
        boxes, colours, groups=["low", "medium", "high"], x_label="Traffic", indicator=indicator
    )


def _rewards(folder: Path, grid: Grid, policies: Sequence[str]) -> Figure:
    rewards = assigned_rewards(folder, policies)
    days = grid.results.runs["policy"].value_counts() * grid.results.manifest["scenario"]["days"]
    return reward_histograms(rewards, {policy: int(days.get(policy, 1)) for policy in policies})


def _ratios(grid: Grid) -> Figure:
    policies, ratios = (msa(1, 1), msa(3, 1), msa(3, 3)), grid.factors["ratio"]
    boxes = {
        policy: [grid.values("revenue", {"policy": policy, "ratio": ratio}) for ratio in ratios]
        for policy in policies
    }
    return split_boxes(
        {"": boxes}, policy_colours(policies), groups=ratios, x_label="", indicator="revenue"
    )


def _menu_sizes(grid: Grid) -> Figure:
    boxes = {
        str(ratio): {
            f"overlap {overlap}": [
                grid.values("menu_size", {"policy": msa(menu, overlap), "ratio": ratio})
                for menu in MENUS
            ]
            for overlap in OVERLAPS
        }
        for ratio in grid.factors["ratio"]
    }
    return split_boxes(
        boxes,
        policy_colours(boxes["even"]),
        groups=MENUS,
        x_label="Cap on the menu",
        indicator="menu_size",
    )


def _times(grids: Grids) -> Figure:
    seconds = {}
    for solver, experiment in (("auto", "figure17"), ("cbc", "cbc")):
        if grid := grids.get(experiment):
            sides = {size: str(size).split(" x ") for size in grid.factors["size"]}
            seconds[f"solver={solver}"] = {
                int(requests): grid.values("policy_seconds", {"size": size})[-1]
                for size, (requests, suppliers) in sides.items()
                if requests == suppliers
            }
    return time_curves(seconds)
