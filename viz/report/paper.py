"""The report of `menumatch reproduce`: our tables beside the paper's."""

from collections.abc import Iterable, Sequence
from functools import partial

import pandas as pd

from abm.studies.paper import agreement, published
from abm.studies.paper.agreement import CLOSE, CLOSE_ON_PATIENCE, Grids
from abm.studies.paper.catalogue import EXPERIMENTS
from abm.studies.paper.reproduction import Reproduction
from scenarios.notes import is_warning
from viz.blocks import Block, Chart, Points, Report, Table, warning_blocks
from viz.changes import interval_column, policy_column
from viz.charts.intervals import beside_the_paper
from viz.numbers import ONE_DECIMAL, number, p_value, percent
from viz.report.overview import keys_text, provenance
from viz.report.paper_figures import figures
from viz.report.paper_misses import misses
from viz.style import ORACLE_NOTE, indicator_label
from viz.verdict.study import doubts

_HOW_TO_READ = (
    "Where the paper is silent or unclear, the model follows the reading that fits Table 7 and the "
    "mean gaps best. Agreement there is calibration, as it is in Tables 2, 6 and 12 and the short "
    "horizon of Table 8, which rest on the same runs. The other rows are independent checks.",
    f'A change is "close" within {CLOSE:g} points of the paper\'s ({CLOSE_ON_PATIENCE:g} on '
    'patience). Else it is "in interval" if our 95% interval holds the paper\'s figure, and '
    '"differs" if not. The paper\'s own sampling error is unknown, and is left out.',
    "A change is the ratio of two means less 1, with Fieller's interval. A seed's runs in all "
    "settings count as one observation.",
    "MSA(b,a) is msa:menu=b,overlap=a, and msa is MSA(3,3). The paper's low pickiness is "
    f"acceptance 0.6, and its high 0.3. {ORACLE_NOTE}",
)


def paper_report(reproduction: Reproduction) -> Report:
    grids, manifest = agreement.grids_of(reproduction), reproduction.manifest
    changes = agreement.changes(grids)
    sections = {
        "The study": _overview(reproduction),
        "Revenue": _revenue(changes[changes["indicator"] == "revenue"]),
        "What doesn't match": misses(changes, grids),
        "All changes": _all_changes(changes),
        "Means": _means(agreement.means(grids)),
        "By setting": _by_setting(grids),
        "ANOVA": _anova(grids),
        "Run time": _run_times(agreement.run_times(grids)),
        "Figures": figures(reproduction, grids),
        "Provenance": provenance(manifest, manifest["input_hashes"]),
    }
    return Report("menumatch beside Ausseil, Pazour and Ulmer (2022)", sections)


def _overview(reproduction: Reproduction) -> list[Block]:
    manifest, experiments = reproduction.manifest, reproduction.experiments
    absent = [name for name in EXPERIMENTS if name not in experiments]
    facts = [
        f"The published figures are from {published.CITATION}.",
        f"Ours have {keys_text(manifest['scenario'])}, on the seeds from 0 "
        f"to {manifest['replications'] - 1}.",
        *(note for note in manifest["notes"] if not is_warning(note)),
        f"Experiments, each in a folder with its study.toml: {', '.join(experiments)}.",
    ]
    if absent:
        facts.append(f"Not run: {', '.join(absent)}.")
    warnings = [*filter(is_warning, manifest["notes"]), *agreement.cautions(manifest)]
    for name, results in experiments.items():
        warnings += [f"{name}: {doubt}" for doubt in doubts(results)]
    return [*warning_blocks(warnings), Points([*facts, *_HOW_TO_READ])]


def _label_columns(table: pd.DataFrame, names: Iterable[str]) -> dict[str, list[str]]:
    return {name: [*map(str, table[name])] for name in names}


def _changes_beside(table: pd.DataFrame) -> dict[str, list[str]]:
    return {
        "paper": [*map(percent, table["paper"])],
        "ours": [*map(percent, table["ours"])],
        "95% interval": interval_column(table),
        "difference": [*map(percent, table["difference"])],
    }


def _means_beside(table: pd.DataFrame) -> dict[str, list[str]]:
    """With the decimals that the paper gives."""
    scales = [max(paper, ONE_DECIMAL) if paper > 1 else 1 for paper in table["paper"]]
    paper, ours, low, high, difference = (
        [*map(number, table[name], scales)]
        for name in ("paper", "ours", "low", "high", "difference")
    )
    ranges = [
        "-" if start == "-" else f"{start} to {end}" for start, end in zip(low, high, strict=True)
    ]
    signed = [text if text.startswith("-") else f"+{text}" for text in difference]
    return {"paper": paper, "ours": ours, "95% interval": ranges, "difference": signed}


def _change_table(name: str, caption: str, rows: pd.DataFrame, labels: Sequence[str]) -> Table:
    columns = (
        _label_columns(rows, labels) | _changes_beside(rows) | _label_columns(rows, ["verdict"])
    )
    return Table.of_columns(columns, name=name, caption=caption, data=rows, labels=len(labels))


def _revenue(rows: pd.DataFrame) -> list[Block]:
    if not len(rows):
        return []
    caption = "Changes in revenue, in percent. The difference is ours less the paper's, in points."
    return [
        _change_table("revenue", caption, rows, ["source", "comparison", "role"]),
        Chart("revenue", "The same changes.", partial(beside_the_paper, rows)),
    ]


def _all_changes(rows: pd.DataFrame) -> list[Block]:
    if not len(rows):
        return []
    labels = ["source", "comparison", "indicator", "role"]
    return [_change_table("changes", "Every published change, in percent.", rows, labels)]


def _means(rows: pd.DataFrame) -> list[Block]:
    if not len(rows):
        return []
    labels = {
        "source": [*map(str, rows["source"])],
        "indicator": [*map(indicator_label, rows["indicator"])],
        "policy": policy_column(rows),
        "protocol": [*map(str, rows["protocol"])],
    }
    columns, caption = labels | _means_beside(rows), "Published means. The gaps are calibration."
    return [Table.of_columns(columns, name="means", caption=caption, data=rows, labels=len(labels))]


def _by_setting(grids: Grids) -> list[Block]:
    blocks: list[Block] = []
    if "table7" in grids:
        table = agreement.table_7(grids["table7"])
        for name in published.TABLE_7_COLUMNS:
            rows = table[table["column"] == name]
            if name == "msa":
                shows, figures = "msa's revenue", _means_beside(rows)
            else:
                subject = {"bound": "the upper bound", "psp": "psp (oracle)"}.get(name, name)
                shows, figures = f"{subject} against msa, in percent", _changes_beside(rows)
            caption = f"Table 7 (calibration): {shows}."
            blocks.append(_setting_table(f"table7-{name}", caption, rows, figures))
    if "table15" in grids:
        rows = agreement.table_15(grids["table15"])
        caption = "Table 15: the revenue of msa:forecast=1 against msa, in percent."
        blocks.append(_setting_table("table15", caption, rows, _changes_beside(rows)))
    return blocks


def _setting_table(
    name: str, caption: str, rows: pd.DataFrame, figures: dict[str, list[str]]
) -> Table:
    setting = _label_columns(rows, published.MAIN_DESIGN)
    return Table.of_columns(
        setting | figures, name=name, caption=caption, data=rows, labels=len(setting)
    )


def _anova(grids: Grids) -> list[Block]:
    if "table16" not in grids:
        return []
    if not len(table := agreement.table_16(grids["table16"])):
        return ["Table 16 needs two seeds on which every run succeeded."]
    in_paper = table[table["paper"].notna()]
    columns = _label_columns(in_paper, ["term"])
    for head, name in {"paper's F": "paper", "our F": "F_unpaired", "our F, paired": "F"}.items():
        # One decimal below 100, and none from there.
        columns[head] = [number(ratio, scale=10 * max(ratio, 1)) for ratio in in_paper[name]]
    columns["p (Holm)"] = [*map(p_value, in_paper["p_holm"])]
    caption = (
        "Table 16: ANOVA of normalised revenue, which we take as its share of the bound. Our F "
        "treats runs as independent, as we take the paper's to do. The paired F and its p-value "
        "have seeds as subjects. F grows with the days, so compare the terms' order. The CSV has "
        "the terms that the paper doesn't list too, and Holm's correction is over all of them."
    )
    return [Table.of_columns(columns, name="table16", caption=caption, data=table)]


def _run_times(rows: pd.DataFrame) -> list[Block]:
    captions = {
        "table13": "Table 13: seconds for one period's program with solver=auto, over the 12 "
        "settings and 12 pairs of menu and overlap. The paper's are CPLEX's, on another machine.",
        "cbc": "The same program through python-mip and CBC, on a small subset: acceptance 0.3, "
        "heterogeneity 0.3, traffic 3, menu 3, overlap 3, and at most 3 draws. Times include "
        "building the program. CBC has 60 s to solve it; an unproven program ran out of that.",
    }
    blocks: list[Block] = []
    for experiment, times in rows.groupby("experiment", sort=False):
        name = str(experiment)
        columns = {
            "requests × suppliers": [*map(str, times["size"])],
            "solver": [*map(str, times["solver"])],
            "programs": [*map(number, times["programs"])],
            "unproven": [*map(number, times["unproven"])],
            "mean (s)": [f"{seconds:.3g}" for seconds in times["mean"]],
            "worst (s)": [f"{seconds:.3g}" for seconds in times["worst"]],
        }
        if name == "table13":
            columns["paper's mean"] = [f"{seconds:,g}" for seconds in times["paper_mean"]]
            columns["paper's worst"] = [f"{seconds:,g}" for seconds in times["paper_worst"]]
        blocks.append(
            Table.of_columns(columns, name=name, caption=captions[name], data=times, labels=2)
        )
    return blocks
