"""What a GeoPackage keeps apart from its attributes: the primary key, and edits in its `-wal`."""

import shutil
import sqlite3
import zipfile
from contextlib import closing

import numpy as np
import pandas as pd
import pyogrio.raw
import pytest
import shapely

from tests.scenarios.cities.samples import BY_POINT, load, rides, saved, told, warned
from tests.scenarios.formats.test_zone_files import BOXES


def geopackage(path, key="fid", **columns):
    values = [np.array(column) for column in columns.values()]
    options = {"geometry_type": "Polygon", "crs": "EPSG:4326", "layer": "zones"}
    options["layer_options"] = {"FID": key, "SPATIAL_INDEX": "NO"}
    pyogrio.raw.write(path, shapely.to_wkb(BOXES), values, list(columns), **options)
    return path


@pytest.fixture
def log(tmp_path):
    return saved(rides()[BY_POINT[:5]], tmp_path / "log.csv")


def test_the_primary_key_names_the_zones_of_a_real_fault(faults):
    folder = faults / "primary-key"
    city = load(folder / "trips.csv", zone_file=folder / "zones.gpkg")
    meta, keys, shapes, _ = pyogrio.raw.read(folder / "zones.gpkg", return_fids=True)
    assert "zone_id" not in meta["fields"]
    centres = shapely.get_coordinates(shapely.centroid(shapely.from_wkb(shapes)))
    assert city.zone_ids == tuple(map(str, keys))
    assert city.coordinates == pytest.approx(centres)
    assert city.demand.sum() == len(pd.read_csv(folder / "trips.csv"))
    assert told(city, "named by 'zone_id'")


@pytest.mark.parametrize(
    ("key", "columns", "zone_column", "zones", "guess"),
    [
        ("zone_id", {"zone_id": [7, 8, 9], "OBJECTID": [3, 2, 1]}, None, "789", False),
        ("ward", {"ward": [7, 8, 9]}, None, "789", False),
        ("ward", {"ward": [7, 8, 9], "name": list("abc")}, "ward", "789", False),
        ("id", {"name": list("abc")}, None, "abc", False),
        ("fid", {"ward": list("abc")}, None, "abc", False),
        ("fid", {"ward": list("abc")}, "fid", "123", False),
        ("fid", {"fid": [7, 8, 9]}, None, "789", True),
        ("fid", {"OBJECTID": [4, 5, 6]}, None, "456", True),
    ],
)
def test_a_key_is_a_column_like_any_other_unless_it_only_numbers_the_rows(
    tmp_path, log, key, columns, zone_column, zones, guess
):
    zone_file = geopackage(tmp_path / "zones.gpkg", key, **columns)
    city = load(log, zone_file=zone_file, zone_column=zone_column)
    assert city.zone_ids == tuple(zones)
    assert warned(city, "`zone_column`") == guess


@pytest.fixture
def editor(tmp_path):
    """It has gis/zones.gpkg open, as QGIS would."""
    (tmp_path / "gis").mkdir()
    path = geopackage(tmp_path / "gis/zones.gpkg", name=np.array(list("abc"), dtype=object))
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.execute("PRAGMA journal_mode = WAL")
        yield database


def rename(editor, old, new):
    editor.execute("UPDATE zones SET name = ? WHERE name = ?", (new, old))


@pytest.mark.parametrize("layer", ["", "#zones"])
def test_each_saved_edit_shows_though_the_main_file_stays_the_same(tmp_path, log, editor, layer):
    path = tmp_path / "gis/zones.gpkg"
    assert load(log, zone_file=f"{path}{layer}").zone_ids == tuple("abc")
    before = path.read_bytes()
    rename(editor, "c", "d")
    assert load(log, zone_file=f"{path}{layer}").zone_ids == tuple("abd")
    rename(editor, "d", "e")
    assert load(log, zone_file=f"{path}{layer}").zone_ids == tuple("abe")
    assert path.read_bytes() == before


def test_a_read_only_folder_is_read_with_its_edits_and_left_as_it_was(tmp_path, log, editor):
    rename(editor, "c", "f")
    folder = shutil.copytree(
        tmp_path / "gis", tmp_path / "share", ignore=shutil.ignore_patterns("*-shm")
    )

    def state():
        files = {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in folder.iterdir()}
        return files, folder.stat().st_mtime_ns

    before = state()
    for path in folder.iterdir():
        path.chmod(0o444)
    folder.chmod(0o555)
    try:
        assert load(log, zone_file=folder / "zones.gpkg").zone_ids == tuple("abf")
    finally:
        folder.chmod(0o755)
    assert state() == before


def test_an_archive_is_read_with_its_edits(tmp_path, log, editor):
    rename(editor, "c", "g")
    with zipfile.ZipFile(tmp_path / "zones.zip", "w") as archive:
        for path in (tmp_path / "gis").iterdir():
            archive.write(path, path.name)
    assert load(log, zone_file=tmp_path / "zones.zip").zone_ids == tuple("abg")


def test_an_edit_that_is_not_saved_does_not_show(tmp_path, log, editor):
    rename(editor, "c", "h")
    editor.execute("BEGIN")
    rename(editor, "h", "unsaved")
    assert load(log, zone_file=tmp_path / "gis/zones.gpkg").zone_ids == tuple("abh")
