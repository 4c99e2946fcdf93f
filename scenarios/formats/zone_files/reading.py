"""The zones of a `zone_file`: their names, their centres, and their polygons if it has them."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from scenarios.cities.arrays import Flags, Floats, Ints
from scenarios.cities.draft import in_order, places_among
from scenarios.cities.geometry import are_degrees, on_wgs84, to_degrees, within_degrees
from scenarios.cities.limits import MAX_MAGNITUDE, check_count
from scenarios.cities.outlines import Outlines, Shapes
from scenarios.errors import InputError
from scenarios.formats.sources import is_polygons
from scenarios.formats.tables import Table, TableFile
from scenarios.formats.text import check_size, plain_size
from scenarios.formats.workbooks import is_workbook
from scenarios.formats.zone_files import columns, shapes
from scenarios.formats.zone_files.features import MAX_BYTES, MAX_SHAPES, read_features
from scenarios.notes import WARNING
from scenarios.settings.city_keys import CitySettings


@dataclass(frozen=True, eq=False)
class Zones:
    """The zones of a file, in the order of their names."""

    path: Path
    names: list[str]
    centres: Floats
    outlines: Outlines | None = None
    in_degrees: bool = False
    """Whether the file's own system has settled that. If not, the values have to show it."""

    def converted(self, crs: str) -> "Zones":
        """In degrees on WGS 84, from another system."""
        outlines = self.outlines
        if outlines is not None:
            outlines = replace(outlines, points=to_degrees(outlines.points, crs))
        return Zones(self.path, self.names, to_degrees(self.centres, crs), outlines, True)

    def outlines_of(self, places: Ints) -> Outlines | None:
        """Those of some of the zones, in this order. A place of -1 gets none."""
        if self.outlines is None:
            return None
        chosen = np.append(self.outlines.shapes(), shapely.MultiPolygon())[places]
        return Outlines.of(chosen) if shapely.area(chosen).any() else None


class _Rows(NamedTuple):
    """A zone file as it was read, before the rows of one zone are put together."""

    table: Table
    """With the column `zone`."""
    points: Floats
    """NaN where a row has none."""
    figures: Shapes | None = None
    crs: str | None = None
    """The system that the file states."""


def has_polygons(path: Path, settings: CitySettings) -> bool:
    """Whether the zone file gives shapes, by its kind or its first rows."""
    if is_polygons(path):
        return True
    file = _open_table(path, settings)
    if (wkt := shapes.wkt_column(file)) is None:
        return False
    return any(map(shapes.is_area, next(file.batches({"": wkt})).text("")))


def read_zone_file(path: Path, settings: CitySettings, notes: list[str]) -> Zones:
    """A zone with several rows has all their polygons, or else lies at the mean of their points.

    Raises:
        InputError: The file is damaged or too large, or places fewer than two zones.
    """
    read = _read_shapes if is_polygons(path) else _read_table
    table, points, figures, crs = read(path, settings, notes)
    names, codes = table.labels("zone")
    check_count(path, len(names), "zones")
    areas = None
    if figures is not None:
        areas, points = shapes.areas_and_points(table, figures, points, notes)
    has_area = np.zeros(len(table), bool) if areas is None else shapely.area(areas) > 0
    has_point = (np.abs(points) < MAX_MAGNITUDE).all(axis=1)
    table.refuse((codes < 0) & (has_area | has_point | (areas is None)), "zone", "a zone's name")
    if crs is None and are_degrees(points[has_point & points.any(axis=1)], settings.crs):
        has_point &= points.all(axis=1)  # among degrees, 0 stands for a blank
        if not within_degrees(points[has_point]):
            raise InputError(f"{path} mixes degrees with coordinates that can't be degrees.")
    usable: Flags = has_point | has_area
    if not usable.all():
        lost = (~usable).sum()
        notes.append(f"{WARNING}rows of {path.name} with no coordinates were left out: {lost:,}.")
    zone_ids = in_order([names[code] for code in codes[usable]])
    if len(zone_ids) < 2:
        raise InputError(f"{path} should give the coordinates of at least two zones.")
    zone = np.append(places_among(names, zone_ids), -1)[codes]
    if len(several := np.flatnonzero(np.bincount(zone[usable]) > 1)):
        how = "have all their polygons" if has_area.any() else "lie at the mean of them"
        notes.append(
            f"Zones with several rows in {path.name} {how}: "
            f"{len(several):,}, such as zone {zone_ids[several[0]]}."
        )
    centres, outlines = _mean_points(points[has_point], zone[has_point], len(zone_ids)), None
    if areas is not None and has_area.any():
        merged = shapes.merge(areas[has_area], zone[has_area], len(zone_ids))
        unplaced = np.isnan(centres[:, 0])
        centres[unplaced] = shapes.centres(merged[unplaced])
        outlines = Outlines.of(merged)
    return _in_stated_system(Zones(path, zone_ids, centres, outlines), crs, settings, notes)


def _mean_points(points: Floats, zone: Ints, zones: int) -> Floats:
    """For each zone, or NaN if it has none."""
    sums = np.column_stack([np.bincount(zone, axis, zones) for axis in points.T])
    counts = np.bincount(zone, minlength=zones)[:, None]
    means: Floats = sums / np.where(counts > 0, counts, np.nan)
    return means


def _read_shapes(path: Path, settings: CitySettings, notes: list[str]) -> _Rows:
    features = read_features(path)
    table = _named(features.table, settings, notes, features.key)
    return _Rows(table, np.full((len(table), 2), np.nan), features.shapes, features.crs)


def _in_stated_system(
    zones: Zones, crs: str | None, settings: CitySettings, notes: list[str]
) -> Zones:
    if crs is None:
        return zones
    points = zones.centres if zones.outlines is None else zones.outlines.points
    name, geographic = shapes.system(zones.path, crs)
    if geographic and within_degrees(points):
        moved = on_wgs84(zones.centres, crs, zones.path.name, notes) is not zones.centres
        return zones.converted(crs) if moved else replace(zones, in_degrees=True)
    if not geographic and not are_degrees(points):
        notes.append(f"The coordinates of {zones.path.name} were converted from {name} to degrees.")
        return zones.converted(crs)
    if settings.crs is None or geographic == shapes.system(zones.path, settings.crs)[1]:
        raise InputError(
            f"{zones.path} says that its coordinates are in {name}, but they "
            f"{'are no' if geographic else 'look like'} degrees. Set `crs` to their real system."
        )
    return zones


def _named(
    attributes: Table, settings: CitySettings, notes: list[str], key: str | None = None
) -> Table:
    column = columns.naming_column(attributes, settings.zone_column, key, notes)
    names = attributes.cells[column] if column else shapes.numbered(len(attributes))
    return replace(attributes, cells={"zone": names})


def _open_table(path: Path, settings: CitySettings) -> TableFile:
    expected = [*columns.NAMES, *columns.WKT, *columns.AXES["x"], *columns.AXES["y"]]
    return TableFile(path, [*expected, *filter(None, [settings.zone_column])], settings.decimal)


def _read_table(path: Path, settings: CitySettings, notes: list[str]) -> _Rows:
    """A table of points, of shapes in well-known text, or of both."""
    file = _open_table(path, settings)
    wkt = shapes.wkt_column(file)
    if wkt is not None and len(file.places(columns.AXES)) < 2:
        return _read_wkt(path, file, wkt, settings, notes)
    places = {
        "zone": file.need(*([settings.zone_column] if settings.zone_column else columns.NAMES))
    }
    places |= {axis: file.need(*names) for axis, names in columns.AXES.items()}
    table = file.read(places if wkt is None else places | {"shape": wkt})
    points = np.column_stack([table.numbers(axis, signed=True, blanks=True) for axis in "xy"])
    figures, crs = (None, None) if wkt is None else shapes.beside_points(table, points, notes)
    return _Rows(table, points, figures, crs)


def _read_wkt(
    path: Path, file: TableFile, wkt: int, settings: CitySettings, notes: list[str]
) -> _Rows:
    if not is_workbook(path):
        check_size(path, plain_size(path), MAX_BYTES)
    attributes = {name: at for at, name in enumerate(file.header) if name and at != wkt}
    # The shapes go under the empty name, which no attribute has.
    whole = file.read({**attributes, "": wkt}, MAX_SHAPES)
    cells = {name: whole.cells[name] for name in attributes}
    table = _named(replace(whole, cells=cells), settings, notes)
    figures, crs = shapes.from_wkt(replace(whole, cells={"shape": whole.cells[""]}))
    return _Rows(table, np.full((len(table), 2), np.nan), figures, crs)
