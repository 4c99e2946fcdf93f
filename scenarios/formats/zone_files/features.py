"""Shapes and their attributes, from a shapefile, a GeoPackage or GeoJSON."""

import json
import shutil
import sqlite3
import warnings
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pyarrow as pa
import shapely

from scenarios.cities.geometry import within_degrees
from scenarios.cities.outlines import Shapes
from scenarios.errors import InputError, unknown
from scenarios.extras import require
from scenarios.formats.parts import parts_of, split_part
from scenarios.formats.sources import ending
from scenarios.formats.tables import Table
from scenarios.formats.tables.header import listed
from scenarios.formats.text import check_size, open_bytes, plain_size, read_text

MAX_BYTES = 2**28
MAX_SHAPES = 200_000
DEGREES = "EPSG:4326"

_STARTS = {".shp": b"\0\0\x27\x0a", ".gpkg": b"SQLite format 3"}
_MOST_ATTRIBUTES = 1000
_COMPANIONS = {".shp": (".shx", ".dbf", ".prj", ".cpg"), ".gpkg": (".gpkg-wal", ".gpkg-journal")}
"""The files that belong to one. SQLite keeps saved edits in the `-wal` until the editor closes,
and what it takes to undo an unfinished edit in the `-journal`."""


@dataclass(frozen=True, eq=False)
class Features:
    """A row of attributes for each shape, which is None where a row has none."""

    table: Table
    shapes: Shapes
    crs: str | None
    """The system that the file states."""
    key: str | None = None
    """The attribute that is a GeoPackage's primary key."""


def read_features(path: Path) -> Features:
    """Raises an InputError if the file is damaged, too large, or holds several sets of shapes."""
    if path.suffix.lower() == ".zip" and (parts := parts_of(path)):
        of_shapes = [member for member in parts if ending(member) in (".shp", ".gpkg", ".geojson")]
        path, *others = (
            of_shapes or [member for member in parts if ending(member) == ".json"] or parts
        )
        if others:
            file, part = split_part(path)
            raise InputError(
                f"{file} holds several files of shapes. Name one, as in '{file.name}#{part}'."
            )
    if ending(path) not in _STARTS:
        return _geojson(path)
    with _unpacked(path) as (copy, layer):
        return _by_gdal(path, copy, layer)


def check_shapes(path: Path, count: int) -> None:
    """Refuse too many."""
    if count > MAX_SHAPES:
        raise InputError(
            f"{path} has {count:,} shapes, and the limit is {MAX_SHAPES:,}. Merge them into "
            "zones, or cut out the area that you need."
        )


@contextmanager
def _unpacked(path: Path) -> Iterator[tuple[Path, str | None]]:
    """A copy under a plain name, and the layer that is meant.

    GDAL reads meaning into names and looks at neighbours, and SQLite writes even as it reads.
    """
    file, part = split_part(path)
    suffix, zipped = ending(path), part is not None and file.suffix.lower() == ".zip"
    main = path if zipped else file
    pieces = {suffix: main}
    for other in parts_of(file) if zipped else file.parent.iterdir():
        same_name = other.with_suffix("") == main.with_suffix("")
        if same_name and other.suffix.lower() in _COMPANIONS[suffix]:
            pieces[other.suffix.lower()] = other
    if suffix == ".shp" and (
        absent := [piece for piece in (".shx", ".dbf") if piece not in pieces]
    ):
        raise InputError(f"{path} lacks its {absent[0]} file. A shapefile needs all its files.")
    with open_bytes(main) as stream:
        if not stream.read(16).startswith(_STARTS[suffix]):
            raise InputError(f"{path} is damaged, or is no {suffix} file.")
    with TemporaryDirectory(prefix="menumatch-") as folder:
        for piece, original in pieces.items():
            check_size(original, plain_size(original), MAX_BYTES)
            with open_bytes(original) as stream, Path(folder, f"z{piece}").open("wb") as copy:
                shutil.copyfileobj(stream, copy)
        if suffix == ".gpkg" and len(pieces) > 1:
            _apply_edits(Path(folder, "z.gpkg"), path)
        yield Path(folder, f"z{suffix}"), None if zipped else part


def _apply_edits(copy: Path, original: Path) -> None:
    """Make one plain file of the copy and its companions, which GDAL only opens to read."""
    try:
        with closing(sqlite3.connect(copy)) as database:
            database.execute("PRAGMA journal_mode = DELETE")
    except sqlite3.Error:
        raise InputError(f"{original} is damaged or cut off.") from None


def _by_gdal(path: Path, copy: Path, layer: str | None) -> Features:
    ogr = require("pyogrio", "formats", "Reading a shapefile or a GeoPackage")
    try:
        with warnings.catch_warnings(action="ignore"):
            layer = _layer(path, dict(ogr.list_layers(copy).tolist()), layer)
            info = ogr.read_info(copy, layer=layer)
            check_shapes(path, info["features"])
            meta, keys, shapes, columns = ogr.raw.read(
                copy, layer=layer, force_2d=True, return_fids=True
            )
        if copy.suffix == ".shp" and copy.stat().st_size < _stated_size(copy):
            raise InputError(f"{path} is cut off. Fetch it again.")
        shapes = shapely.from_wkb(shapes)
    except InputError:
        raise
    except (RuntimeError, ValueError, LookupError, OSError, shapely.errors.ShapelyError):
        raise InputError(f"{path} is damaged or cut off.") from None
    attributes = dict(zip(meta["fields"], (column.tolist() for column in columns), strict=True))
    # GDAL keeps the primary key apart from the attributes. A shapefile has none.
    if key := info["fid_column"] or None:
        attributes.setdefault(key, keys.tolist())
    crs = None if "undefined" in (meta["crs"] or "").lower()[:40] else meta["crs"]
    return Features(_table(path, attributes, len(shapes)), shapes, crs, key)


def _stated_size(shapefile: Path) -> int:
    """GDAL reads the shapes past a cut as empty ones."""
    with shapefile.open("rb") as file:
        # Bytes 24 to 27 of the header hold the file's length, in words of two bytes.
        return 2 * int.from_bytes(file.read(28)[24:], "big")


def _layer(path: Path, geometry_types: dict[str, str | None], wanted: str | None) -> str:
    names = [name for name, geometry in geometry_types.items() if geometry]
    if wanted is not None and wanted not in names:
        raise InputError(f"{path}: {unknown('layer', wanted, names)}")
    names = [name for name in names if "Polygon" in str(geometry_types[name])] or names
    if not names:
        raise InputError(f"{path} holds no shapes.")
    if wanted is None and len(names) > 1:
        file, member = split_part(path)
        # A name can hold only one part, so a layer inside an archive can't be named.
        advice = "Name one" if member is None else "Unpack it, and name one"
        example = f"{member or file.name}#{names[0]}"
        raise InputError(
            f"{path} has several layers: {listed(names)}. {advice}, as in '{example}'."
        )
    return wanted or names[0]


def _geojson(path: Path) -> Features:
    """Not by GDAL, which would fetch any address that the file gives for its `crs`."""
    try:
        whole = json.loads(read_text(path, MAX_BYTES))
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{path} is damaged or cut off, or isn't JSON: {error}.") from None
    features = whole.get("features") if isinstance(whole, dict) else None
    if not isinstance(features, list) or not all(isinstance(feature, dict) for feature in features):
        raise InputError(f"{path} should be GeoJSON: a FeatureCollection with a feature per zone.")
    check_shapes(path, len(features))
    shapes, rows = np.full(len(features), None), []
    for at, feature in enumerate(features):
        try:
            if feature.get("geometry"):
                shapes[at] = shapely.force_2d(shapely.geometry.shape(feature["geometry"]))
            feature_id = {"feature_id": feature["id"]} if "id" in feature else {}
            rows.append({**(feature.get("properties") or {}), **feature_id})
        except (ValueError, TypeError, LookupError, AttributeError, shapely.errors.ShapelyError):
            raise InputError(f"{path}: feature {at + 1} is damaged.") from None
    names = list(dict.fromkeys(name for row in rows for name in row))[:_MOST_ATTRIBUTES]
    attributes = {name: [row.get(name) for row in rows] for name in names}
    try:
        crs: str | None = str(whole["crs"]["properties"]["name"])
    except (TypeError, LookupError):
        # The standard asks for degrees, but people save projected shapes all the same.
        crs = DEGREES if within_degrees(shapely.get_coordinates(shapes)) else None
    return Features(_table(path, attributes, len(rows)), shapes, crs)


def _table(path: Path, attributes: Mapping[str, list[Any]], rows: int) -> Table:
    def text(cell: Any) -> str:
        return "" if cell is None else str(cell).encode(errors="replace").decode().strip()

    cells = {name: pa.array(map(text, column), pa.string()) for name, column in attributes.items()}
    return Table(path, cells, np.arange(1, rows + 1))
