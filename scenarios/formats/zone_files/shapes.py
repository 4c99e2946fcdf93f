"""Shapes as files give them, made into one valid set of polygons for each zone."""

import re
import warnings
from pathlib import Path

import numpy as np
import pyarrow as pa
import shapely

from scenarios.cities.arrays import Floats, Ints
from scenarios.cities.geometry import is_wgs84
from scenarios.cities.limits import MAX_MAGNITUDE
from scenarios.cities.outlines import Shapes
from scenarios.errors import InputError
from scenarios.extras import require
from scenarios.formats.tables import Table, TableFile
from scenarios.formats.zone_files.columns import WKT
from scenarios.notes import WARNING

MAX_VERTICES = 5_000_000

_IS_WKT = r"(?i)\s*(SRID=\d+;)?\s*((MULTI)?(POLYGON|POINT)|GEOMETRYCOLLECTION)\s*Z?M?\s*(\(|EMPTY)"
_IS_WKB = r"(0[01])[0-9a-fA-F]{40,}$"
_SRID = re.compile(r"^\s*SRID=(\d+);", re.I)
_COLUMNS_SEARCHED = 200
_ROWS_SEARCHED = 50


def wkt_column(file: TableFile) -> int | None:
    """The place of a column of shapes, by its cells. Polygons go before points."""
    usual = file.find_all(*WKT)
    others = [at for at in range(min(len(file.header), _COLUMNS_SEARCHED)) if at not in usual]
    head = file.head({str(at): at for at in usual + others})
    if head is None:
        return None
    of_points = None
    for at in usual + others:
        column = head.cells[str(at)]
        cells = column[:_ROWS_SEARCHED].to_pylist() if pa.types.is_string(column.type) else []
        for cell in cells:
            if re.match(_IS_WKT, cell) or (at in usual and re.match(_IS_WKB, cell)):
                if is_area(cell):
                    return at
                of_points = at if of_points is None else of_points
    return of_points


def is_area(cell: str) -> bool:
    """Whether a cell of well-known text, or of well-known binary in hexadecimal, is a polygon."""
    if re.match(_IS_WKB, cell):
        return bool(shapely.get_dimensions(shapely.from_wkb(cell, on_invalid="ignore")) == 2)
    return bool(re.search("POLYGON|COLLECTION", cell[:40].upper()))


def from_wkt(table: Table) -> tuple[Shapes, str | None]:
    """The column `shape`, and the system that its cells state, as `SRID=2263;POLYGON(...)` does."""
    texts = table.text("shape")
    codes = {srid[1] for text in texts if (srid := _SRID.match(text))} - {"0"}
    with warnings.catch_warnings(action="ignore"):
        plain = np.array([_SRID.sub("", text) for text in texts], dtype=object)
        figures = shapely.force_2d(shapely.from_wkt(plain, on_invalid="ignore"))
        binary = np.array([bool(re.match(_IS_WKB, text)) for text in texts], dtype=bool)
        decoded = shapely.from_wkb(plain[binary], on_invalid="ignore")
    figures[binary] = shapely.force_2d(decoded)
    codes |= {str(code) for code in shapely.get_srid(decoded) if code > 0}
    if len(codes) > 1:
        raise InputError(f"{table.path} has shapes in several systems: {', '.join(sorted(codes))}.")
    expected = "a closed polygon in WKT. A spreadsheet cuts a cell at 32,767 letters"
    table.refuse(shapely.is_missing(figures) & ~table.blank("shape"), "shape", expected)
    return figures, f"EPSG:{codes.pop()}" if codes else None


def beside_points(
    table: Table, points: Floats, notes: list[str]
) -> tuple[Shapes | None, str | None]:
    """Like `from_wkt`, for a table that has centres too, and can therefore do without shapes."""
    try:
        figures, crs = from_wkt(table)
    except InputError as error:
        notes.append(f"{WARNING}the zones' polygons were not used, only their centres. {error}")
        return None, None
    if not shapely.area(figures).any():
        return None, None
    west, south, east, north = shapely.bounds(figures).T
    x, y = points.T
    inside = (west <= x) & (x <= east) & (south <= y) & (y <= north)
    if 2 * inside.sum() < np.isfinite(west + x).sum():
        notes.append(
            f"{WARNING}the polygons of {table.path.name} lie elsewhere than the centres beside "
            "them, so only the centres were used."
        )
        return None, None
    return _only_areas(figures, shapely.get_dimensions(figures)), crs


def areas_and_points(
    table: Table, figures: Shapes, points: Floats, notes: list[str]
) -> tuple[Shapes, Floats]:
    """Each row's valid polygons or None, and `points` with those that the shapes are."""
    name = table.path.name
    if (vertices := int(shapely.get_num_coordinates(figures).sum())) > MAX_VERTICES:
        raise InputError(
            f"{table.path} has {vertices:,} vertices, and the limit is {MAX_VERTICES:,}. "
            "Simplify the shapes, or cut out the area that you need."
        )
    if not (np.abs(shapely.get_coordinates(figures)) < MAX_MAGNITUDE).all():
        raise InputError(f"{table.path} has a shape with a coordinate that is no place.")
    dimensions = np.where(shapely.is_empty(figures), -1, shapely.get_dimensions(figures))
    if (dimensions == 1).any() and not (dimensions == 2).any():
        raise InputError(f"{table.path} holds lines, and zones should be polygons or points.")
    areas, points = _only_areas(figures, dimensions), points.copy()
    points[dimensions == 0] = shapely.get_coordinates(shapely.centroid(figures[dimensions == 0]))
    if (broken := (dimensions == 2) & ~shapely.is_valid(areas)).any():
        areas[broken] = [_mended(area) for area in areas[broken]]
        notes.append(f"Polygons of {name} that cross themselves were mended: {broken.sum():,}.")
    return areas, points


def merge(areas: Shapes, zone_of_area: Ints, zones: int) -> Shapes:
    """A MultiPolygon for each zone, of all its rows."""
    by_zone: list[list[shapely.Geometry]] = [[] for _ in range(zones)]
    for area, zone in zip(areas, zone_of_area.tolist(), strict=True):
        by_zone[zone].append(area)
    merged = np.full(zones, None)
    for zone, parts in enumerate(by_zone):
        merged[zone] = _polygons(parts[0] if len(parts) == 1 else shapely.union_all(parts))
    return merged


def centres(areas: Shapes) -> Floats:
    """The centre of each, or another point inside if the centre isn't, as that of a ring isn't."""
    middle = shapely.centroid(areas)
    inside = np.where(shapely.contains(areas, middle), middle, shapely.point_on_surface(areas))
    return np.asarray(shapely.get_coordinates(inside), dtype=np.float64)


def numbered(rows: int) -> pa.Array:
    """Names for shapes that have none."""
    return pa.array(map(str, range(1, rows + 1)), pa.string())


def system(path: Path, crs: str) -> tuple[str, bool]:
    """A short name for a file's coordinate system, and whether it is in degrees."""
    if is_wgs84(crs):
        return "EPSG:4326", True
    pyproj = require("pyproj", "formats", "Reading a coordinate system")
    try:
        known = pyproj.CRS.from_user_input(crs)
    except (pyproj.exceptions.ProjError, ValueError):
        raise InputError(f"{path} has an unknown coordinate system, '{crs[:60]}'.") from None
    return crs if len(crs) < 20 else known.name, bool(known.is_geographic)


def _only_areas(figures: Shapes, dimensions: Ints) -> Shapes:
    areas = figures.copy()
    areas[dimensions != 2] = None
    return areas


def _mended(area: shapely.Geometry) -> shapely.Geometry:
    """Part by part, or else the overlap of two parts would become a hole."""
    return shapely.union_all(shapely.make_valid(shapely.get_parts(area)))


def _polygons(shape: shapely.Geometry) -> shapely.MultiPolygon:
    """Its polygons alone. A collection may hold collections, which may hold MultiPolygons."""
    parts = shapely.get_parts(shapely.get_parts(shapely.get_parts(shape)))
    kept = (shapely.get_type_id(parts) == shapely.GeometryType.POLYGON) & ~shapely.is_empty(parts)
    return shapely.MultiPolygon(list(parts[kept]))
