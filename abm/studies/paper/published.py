"""The figures that the paper publishes, and the runs of ours that answer to each."""

from collections.abc import Mapping
from typing import NamedTuple

from abm.studies.storage.manifest import Label

CITATION = (
    'R. Ausseil, J. A. Pazour and M. W. Ulmer, "Supplier Menus for Dynamic Matching in '
    'Peer-to-Peer Transportation Platforms", Transportation Science, 2022, '
    "doi:10.1287/trsc.2022.1133"
)
Where = Mapping[str, Label]
CHANGED = ("revenue", "assignments", "request_wait", "supplier_wait", "unhappiness")
MAIN_DESIGN = ("acceptance", "heterogeneity", "traffic")
REPLICATIONS = 20
MENUS, OVERLAPS = (1, 3, 5), (1, 3)
"""Of Table 16."""


def msa(menu: int, overlap: int) -> str:
    return f"msa:menu={menu},overlap={overlap}"


class Contrast(NamedTuple):
    """A published change of one policy or setting against another."""

    source: str
    experiment: str
    comparison: str
    where: Where
    against: Where
    """What differs from `where`."""
    changes: tuple[float | None, ...]
    """In percent, in the order of `CHANGED`."""


def _contrast(
    source: str,
    experiment: str,
    policies: tuple[str, str],
    changes: tuple[float | None, ...],
    comparison: str = "",
    **where: Label,
) -> Contrast:
    policy, baseline = policies
    return Contrast(
        source=source,
        experiment=experiment,
        comparison=comparison or f"{policy} against {baseline}",
        where={"policy": policy, **where},
        against={"policy": baseline},
        changes=changes,
    )


_SINGLE = msa(1, 1)
CONTRASTS = (
    _contrast("Table 2", "table7", ("msa", "sr"), (16.7, 21.0, -39.0, -36.1, -35.9)),
    _contrast(
        "Table 3", "table3", (_SINGLE, "sr"), (6.7, 7.8, -15.4, -14.3, -13.9), "MSA(1,1) against sr"
    ),
    _contrast(
        "Table 4",
        "table4",
        ("msa", _SINGLE),
        (8.8, 11.8, -30.4, -34.0, -34.0),
        "msa against MSA(1,1)",
    ),
    _contrast(
        "Table 4",
        "table4",
        ("msa:menu=5", _SINGLE),
        (7.6, 11.2, -31.0, -34.0, -34.0),
        "MSA(5,3) against MSA(1,1)",
    ),
    _contrast(
        "Table 5",
        "table5",
        ("msa:overlap=1", _SINGLE),
        (0.8, 1.2, -2.4, -1.6, -1.6),
        "MSA(3,1) against MSA(1,1)",
    ),
    _contrast("Table 6", "table7", ("msa", "cr"), (4.4, 8.7, -23.8, -30.5, -30.9)),
    _contrast(
        "Table 8",
        "table8",
        ("msa", "sr"),
        (31.7, 37.7, -51.4, -53.8),
        "msa against sr, 9 periods",
        horizon="short",
    ),
    _contrast(
        "Table 8",
        "table8",
        ("msa", "sr"),
        (19.7, 23.8, -44.5, -47.4),
        "msa against sr, 19 periods",
        horizon="long",
    ),
    _contrast(
        "Table 9",
        "table9",
        ("msa", "cr"),
        (1.7, 6.7, -27.3, -37.2),
        "msa against cr, willingness",
        protocol="willingness",
    ),
    Contrast(
        "Table 10",
        "table9",
        "msa, top-choice against willingness",
        {"policy": "msa", "protocol": "top-choice"},
        {"protocol": "willingness"},
        (-3.9, -4.6, 43.4, 62.4),
    ),
    _contrast(
        "Table 11",
        "table11",
        ("msa", "msa-learning"),
        (-2.4, -2.4, 23.4, 21.0, 15.4),
        "msa against msa-learning (oracle)",
    ),
    _contrast(
        "Table 12",
        "table7",
        ("msa", "psp"),
        (-8.6, -9.7, 146.3, 287.5, 935.3),
        "msa against psp (oracle)",
    ),
    _contrast(
        "Table 14",
        "table14",
        ("msa", "msa:consensus=greedy"),
        (0.6, 1.0, None, None, -3.6),
        "msa, exact against greedy",
    ),
    _contrast("Table 15", "table15", ("msa:forecast=1", "msa"), (-1.5,)),
    Contrast(
        "Appendix A.2",
        "patience",
        "msa, patience 3 to 5 against 1",
        {"policy": "msa", "patience": "3 to 5"},
        {"patience": "1"},
        (56.1, 54.4),
    ),
    Contrast(
        "Appendix A.2",
        "patience",
        "msa, patience 5 to 7 against 3 to 5",
        {"policy": "msa", "patience": "5 to 7"},
        {"patience": "3 to 5"},
        (7.8, 7.4),
    ),
    _contrast(
        "Appendix A.2",
        "patience",
        ("msa", "sr"),
        (17.3, 21.7),
        "msa against sr, patience 1",
        patience="1",
    ),
)

TABLE_7_COLUMNS = ("msa", "eaa", "cr", "sr", "psp", "bound")
TABLE_7: dict[tuple[float, ...], tuple[float, ...]] = {
    (0.6, 0.1, 1): (9388, -2.0, -8.3, -3.4, 4.1, 9.9),
    (0.6, 0.1, 3): (9124, -2.9, -4.4, -5.4, 7.0, 13.2),
    (0.6, 0.1, 5): (8987, -3.8, -2.7, -7.7, 8.2, 14.7),
    (0.3, 0.1, 1): (8747, -3.7, -7.3, -18.0, 8.1, 15.9),
    (0.3, 0.1, 3): (8174, -3.4, -0.4, -24.1, 15.1, 23.8),
    (0.3, 0.1, 5): (7947, -4.5, -0.7, -30.5, 17.7, 26.6),
    (0.6, 0.3, 1): (9167, -0.8, -6.6, -3.1, 6.4, 12.4),
    (0.6, 0.3, 3): (8998, -2.7, -4.3, -5.4, 8.1, 14.6),
    (0.6, 0.3, 5): (8813, -3.8, -1.9, -8.3, 9.6, 16.6),
    (0.3, 0.3, 1): (8609, -5.2, -7.6, -17.2, 9.9, 17.6),
    (0.3, 0.3, 3): (8012, -3.4, -0.4, -24.6, 16.9, 26.0),
    (0.3, 0.3, 5): (7708, -4.4, -0.1, -30.9, 20.7, 30.2),
}
"""By the keys of `MAIN_DESIGN`: msa's revenue, and the others' against it in percent."""

TABLE_15 = {
    (0.6, 0.1, 1): -3.5,
    (0.6, 0.1, 3): -1.4,
    (0.3, 0.1, 1): -1.6,
    (0.3, 0.1, 3): -0.5,
    (0.6, 0.3, 3): -1.5,
    (0.3, 0.3, 3): -0.6,
}
"""The change in revenue from a forecast, by the same keys."""


class Mean(NamedTuple):
    """A published mean of one indicator."""

    source: str
    experiment: str
    indicator: str
    where: Where
    value: float


MEANS = (
    Mean("Figure 4", "table7", "gap", {"policy": "msa"}, 15.3),
    Mean("Figure 4", "table7", "gap", {"policy": "eaa"}, 18.2),
    Mean("Figure 4", "table7", "gap", {"policy": "cr"}, 18.6),
    Mean("Figure 4", "table7", "gap", {"policy": "sr"}, 27.5),
    Mean("From Table 7", "table7", "gap", {"policy": "psp"}, 6.3),
    Mean(
        "Figure 15",
        "table9",
        "top_choice_rate",
        {"policy": "msa", "protocol": "willingness"},
        0.661,
    ),
    Mean("Figure 18", "figure11", "revenue_per_assignment", {"policy": "msa"}, 125.5),
    Mean("Figure 18", "figure11", "revenue_per_assignment", {"policy": "sr"}, 131.2),
)

TABLE_13 = {"100 x 100": (4.6, 48.6), "133 x 67": (21.6, 3662.0), "67 x 133": (3.5, 135.0)}
"""CPLEX's mean and worst seconds on the authors' machine, by requests and suppliers."""

TABLE_16 = {
    "acceptance": 3112,
    "traffic": 1179,
    "overlap": 211,
    "ratio": 182,
    "menu": 97,
    "heterogeneity": 69,
    "overlap × acceptance": 71,
    "overlap × ratio": 59,
    "overlap × traffic": 36,
    "menu × overlap": 35,
    "menu × acceptance": 16,
    "menu × overlap × acceptance": 15,
    "menu × traffic": 13,
    "menu × ratio": 12,
    "menu × overlap × traffic": 4.9,
    "menu × heterogeneity": 0.8,
}
"""F values. What the paper calls pickiness is `acceptance`."""
