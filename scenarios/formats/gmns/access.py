"""Who may use each link of a link table, and in which direction."""

import re
from pathlib import Path

import numpy as np

from scenarios.cities.arrays import Flags, Ints
from scenarios.cities.osm_tags import BARRING_TAGS, NO_ROAD, bars_cars
from scenarios.formats.gmns.columns import NO, YES, Links, cells_in, open_table
from scenarios.formats.tables import Table
from scenarios.formats.tables.layout import squash
from scenarios.notes import WARNING
from scenarios.settings.city_keys import CitySettings

_NO_CAR_USES = frozenset(
    {"walk", "ped", "pedestrian", "foot", "bike", "bicycle", "scooter", "w", "b"}
    | {"bus", "transit", "rail", "railway", "tram", "subway", "metro", "truck"}
    | {"aeroway", "parking", "shoulder", "none"}
)
_NO_CAR_KINDS = frozenset(map(squash, NO_ROAD)) | {
    *("bikepath", "cyclepath", "cycletrack", "footpath", "walkway", "trail", "sharedusepath"),
    *("multiusepath", "offstreetpath", "rail", "lightrail", "subway", "tram"),
}


def two_way(links: Links, tail: Ints, head: Ints, notes: list[str]) -> Flags:
    """Which links also run from their last node to their first.

    `directed` decides, or `oneway` or `two_way` in a plain table. GMNS files from before that
    column mark a two-way link with `dir_flag` 0.

    Raises:
        InputError: A cell of that column is neither true nor false.
    """
    table = links.table
    column = next((name for name in ("directed", "oneway", "two_way") if name in table), "directed")
    yes, no = cells_in(table, column, YES), cells_in(table, column, NO)
    unstated = table.blank(column) if column in table else np.ones(len(table), dtype=bool)
    table.refuse(~(yes | no | unstated), column, "true or false")
    flagged = unstated & cells_in(table, "dir_flag", {"0"})
    if flagged.any():
        notes.append(f"Links with `dir_flag` 0 and no `directed` are two-way: {flagged.sum():,}.")
    if links.plain and unstated.all() and "dir_flag" not in table and _each_once(tail, head):
        notes.append(
            f"{WARNING}{table.path.name} lists no link in both directions, so as a guess all were "
            "taken to be two-way. Add a column `directed`, true or false, to settle it."
        )
        return unstated
    if one_way := int((unstated & ~flagged).sum()):
        start, end = table.headers["from_node_id"], table.headers["to_node_id"]
        notes.append(f"Links with no `{column}` run only from `{start}` to `{end}`: {one_way:,}.")
    both = yes if column == "two_way" else no
    # OSMnx gives a two-way street a row for each direction, and marks both as not `oneway`.
    if column != "directed" and _has_reverse(tail[both], head[both]).all():
        return flagged
    return both | flagged


def runs_backwards(links: Table, notes: list[str]) -> Flags:
    """The links whose `oneway` is -1: in OpenStreetMap, they run from their last node only."""
    if "oneway" not in links or "directed" in links:
        return np.zeros(len(links), dtype=bool)
    backwards: Flags = np.isin(links.text("oneway"), ("-1", "-1.0"))
    if backwards.any():
        notes.append(f"Links whose `oneway` is -1 run only backwards: {backwards.sum():,}.")
    return backwards


def find_connectors(links: Table, centroids: Flags, tail: Ints, head: Ints) -> Flags:
    """The links that only tie a zone to the roads: by kind, or at a centroid with no lanes."""
    laneless = centroids.copy()
    if "lanes" in links:
        laned = links.loose_numbers("lanes") > 0
        laneless[tail[laned]] = laneless[head[laned]] = False
    types = {"connector", "centroidconnector", "zoneconnector"}
    connectors: Flags = cells_in(links, "facility_type", types) | laneless[tail] | laneless[head]
    return connectors


def open_to_cars(
    links: Table, connectors: Flags, groups: Path | None, settings: CitySettings, notes: list[str]
) -> Flags:
    """All links but those that bar cars by their uses, their kind, their tags or their lanes.

    Args:
        links: The link table.
        connectors: They are no roads, so they need no lanes.
        groups: The table of groups of uses, if there is one.
        settings: For the decimal mark.
        notes: Gets the number of links that were left out.
    """
    closed = cells_in(links, "facility_type", _NO_CAR_KINDS)
    if tags := [tag for tag in BARRING_TAGS if tag in links]:
        rows = list(zip(*map(links.text, tags), strict=True))
        barred = {row: bars_cars(dict(zip(tags, row, strict=True))) for row in set(rows)}
        closed |= np.array([barred[row] for row in rows])
    if "allowed_uses" in links:
        cells, codes = links.labels("allowed_uses")
        not_cars = _barred_uses(groups, settings)
        no_cars = np.array([*(_uses(cell) <= not_cars for cell in cells), False])[codes]
        # `none` is a word for a blank elsewhere, but here it says that nobody may.
        nobody = np.char.lower(links.text("allowed_uses")) == "none"
        closed = np.where((codes >= 0) | nobody, no_cars | nobody, closed)
    if closed.any():
        notes.append(f"Links that cars may not use were left out: {closed.sum():,}.")
    return ~(closed | _without_lanes(links, ~closed & ~connectors, notes))


def _without_lanes(links: Table, roads: Flags, notes: list[str]) -> Flags:
    """GMNS counts only the lanes for motor vehicles. Some tools write 0 for unknown."""
    lanes = links.loose_numbers("lanes") if "lanes" in links else np.full(len(links), np.nan)
    closed: Flags = roads & (lanes == 0)
    if closed.any() and not (lanes > 0).any():
        notes.append("No link has any `lanes`, so 0 was taken to mean unknown, and not closed.")
        return np.zeros_like(closed)
    if closed.any():
        notes.append(f"Links with 0 `lanes` for cars were left out: {closed.sum():,}.")
    return closed


def _each_once(tail: Ints, head: Ints) -> bool:
    return not (_has_reverse(tail, head) & (tail != head)).any()


def _has_reverse(tail: Ints, head: Ints) -> Flags:
    size = max(tail.max(initial=0), head.max(initial=0)) + 1
    return np.isin(tail * size + head, head * size + tail)


def _barred_uses(groups: Path | None, settings: CitySettings) -> set[str]:
    """The uses that are no cars, and the groups that hold only such uses."""
    barred = set(_NO_CAR_USES)
    if groups is None:
        return barred
    columns = {"use_group": ["use_group"], "uses": ["uses"]}
    table = open_table(groups, columns, settings, limit=1000)
    if len(table.columns) < len(columns):
        return barred
    rows = zip(table.text("use_group"), table.text("uses"), strict=True)
    members = {group.lower(): _uses(uses) for group, uses in rows}
    # A group may hold other groups.
    while more := {group for group, uses in members.items() if uses and uses <= barred} - barred:
        barred |= more
    return barred


def _uses(cell: str) -> set[str]:
    return set(re.findall(r"[\w+]+", cell.lower()))
