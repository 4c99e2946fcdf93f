"""Zones as polygons: one set of shapes in every format, and New York's real ones."""

import json
import zipfile

import numpy as np
import pandas as pd
import pyogrio.raw
import pytest
import shapely
from matplotlib.path import Path as Outline
from numpy.testing import assert_allclose
from pyproj import Transformer

from scenarios.errors import InputError
from scenarios.formats.zone_files import features, reading
from scenarios.formats.zone_files import shapes as zone_shapes
from tests.scenarios.cities.samples import (
    BY_POINT,
    BY_ZONE,
    RIDES,
    gmns,
    load,
    rides,
    saved,
    told,
    warned,
    write,
)

# The stop at latitude 40.72 lies in zone 12, but nearer to the centre of zone 11.
BANDS = {11: (40.69, 40.715), 12: (40.715, 40.759), 13: (40.759, 40.80)}
BOXES = [shapely.box(-74.0, south, -73.96, north) for south, north in BANDS.values()]
CENTRES = [(-73.98, (south + north) / 2) for south, north in BANDS.values()]


def save_zones(path, shapes=BOXES, columns=None, crs=4326, stated=True, layer=None):
    columns = columns or {"OBJECTID": [1, 2, 3], "LocationID": list(BANDS)}
    project = Transformer.from_crs(4326, crs, always_xy=True).transform
    shapes = shapely.transform(np.array(shapes), lambda xy: np.column_stack(project(*xy.T)))
    if path.suffix == ".zip":
        save_zones(path.with_suffix(".shp"), BOXES, columns, crs)
        with zipfile.ZipFile(path, "w") as archive:
            for piece in (".shp", ".shx", ".dbf", ".prj"):
                archive.write(path.with_suffix(piece), f"folder/zones{piece}")
    elif path.suffix in (".shp", ".gpkg", ".geojson"):
        values, kind = [np.array(cells) for cells in columns.values()], shapes[0].geom_type
        options = {"geometry_type": kind, "crs": f"EPSG:{crs}", "layer": layer}
        pyogrio.raw.write(path, shapely.to_wkb(shapes), values, list(columns), **options)
        if not stated:
            path.with_suffix(".prj").unlink()
    else:
        srid = f"SRID={crs};" * (stated and crs != 4326)
        cells = [srid + shape.wkt for shape in shapes]
        frame = pd.DataFrame({"the_geom": cells, **columns})
        if path.suffix == ".xlsx":
            frame.to_excel(path, index=False)
        else:
            saved(frame, path)
    return path


@pytest.fixture
def log(tmp_path):
    return saved(rides()[BY_POINT[:5]], tmp_path / "log.csv")


@pytest.mark.parametrize("crs", [4326, 2263])
@pytest.mark.parametrize("ending", ["shp", "zip", "gpkg", "geojson", "csv", "xlsx"])
def test_points_fall_in_their_polygon_in_every_format(tmp_path, log, ending, crs):
    city = load(log, zone_file=save_zones(tmp_path / f"zones.{ending}", crs=crs))
    assert (city.zone_ids, city.demand.tolist()) == (("11", "12", "13"), RIDES.tolist())
    assert_allclose(city.coordinates, CENTRES, atol=1e-5)
    drawn = [shapely.Polygon(ring).bounds for ring in city.outlines.rings()]
    assert_allclose(drawn, shapely.bounds(BOXES), atol=1e-6)


@pytest.mark.parametrize("ending", ["parquet", "csv"])
def test_shapes_in_binary_as_geopandas_and_postgis_save_them(tmp_path, log, ending):
    cells = shapely.to_wkb(shapely.set_srid(BOXES, 4326), hex=ending == "csv", include_srid=True)
    zones = saved(pd.DataFrame({"zone": list(BANDS), "geometry": cells}), tmp_path / f"z.{ending}")
    assert load(log, zone_file=zones).demand.tolist() == RIDES.tolist()


def test_a_shapefile_with_no_system_needs_crs(tmp_path, log):
    zones = save_zones(tmp_path / "zones.shp", crs=2263, stated=False)
    with pytest.raises(InputError, match="Set `crs`"):
        load(log, zone_file=zones)
    assert load(log, zone_file=zones, crs="EPSG:2263").demand.tolist() == RIDES.tolist()


def test_holes_overlaps_and_zones_in_pieces(tmp_path, log):
    """Zone a is two pieces. The stop at 40.72 is in its hole, and that at 40.76 in b as well."""
    holed = shapely.box(-74, 40.69, -73.96, 40.73) - shapely.box(-73.99, 40.71, -73.97, 40.725)
    shapes = [holed, BOXES[2], shapely.box(-73.99, 40.755, -73.97, 40.765)]
    city = load(log, zone_file=save_zones(tmp_path / "z.geojson", shapes, {"name": [*"aab"]}))
    assert city.demand.tolist() == RIDES[::2, ::2].tolist()
    assert city.logs[0].dropped == {"an end outside every zone": 23}
    assert warned(city, "outside every zone")


def test_the_column_of_names_is_told_or_guessed_aloud(tmp_path):
    log = saved(rides()[BY_ZONE], tmp_path / "log.csv")
    zones = save_zones(tmp_path / "z.gpkg", columns={"ward": [13, 12, 11], "beat": [11, 12, 13]})
    assert warned(load(log, zone_file=zones), "named by 'ward'")
    assert_allclose(load(log, zone_file=zones, zone_column="Beat").coordinates, CENTRES)
    with pytest.raises(InputError, match="Did you mean 'beat'"):
        load(log, zone_file=zones, zone_column="beats")


def test_a_geopackage_s_layer_is_named_where_it_has_several(tmp_path, log):
    zones = save_zones(tmp_path / "z.gpkg", layer="wards")
    save_zones(zones, BOXES[:2], {"id": [1, 2]}, layer="parks")
    with pytest.raises(InputError, match="several layers: wards, parks"):
        load(log, zone_file=zones)
    assert len(load(log, zone_file=f"{zones}#wards").zone_ids) == 3


def test_polygons_place_the_zones_of_a_network_and_then_a_log(tmp_path, log):
    zones = save_zones(tmp_path / "zones.shp", columns={"taz": [3, 2, 1]})
    city = load(write(tmp_path / "town", gmns()), zone_file=zones, demand=log)
    assert city.demand.tolist() == RIDES[::-1, ::-1].tolist()


@pytest.mark.parametrize("ending", ["csv", "geojson"])
def test_a_network_with_no_zones_gets_them_from_boundaries(faults, tmp_path, ending):
    zones = faults / "zone-shapes/zone.csv"
    if ending != "csv":
        shapes = shapely.from_wkt(pd.read_csv(zones)["boundary"].tolist())
        zones = save_zones(tmp_path / f"zones.{ending}", shapes, {"zone_id": [1, 2]})
    city = load(faults / "zone-shapes", zone_file=zones)
    assert city.zone_ids == ("1", "2")
    assert city.distance[0, 1] == pytest.approx(3 / 1.609344)


@pytest.mark.parametrize("name", ["z.shp", "z.shx", "z.dbf", "z.gpkg", "z.geojson", "z.zip"])
def test_a_cut_off_file_is_refused(tmp_path, log, name):
    path = tmp_path / name
    zones = save_zones(path.with_suffix(".shp") if name in ("z.shx", "z.dbf") else path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 4 // 5])
    with pytest.raises(InputError, match=r"damaged|cut"):
        load(log, zone_file=zones)


def test_what_cannot_be_zones_is_named(tmp_path, log):
    with pytest.raises(InputError, match="holds lines"):
        load(log, zone_file=save_zones(tmp_path / "z.gpkg", [box.boundary for box in BOXES]))
    (tmp_path / "t.json").write_text(json.dumps({"type": "Topology", "arcs": []}))
    with pytest.raises(InputError, match="should be GeoJSON"):
        load(log, zone_file=tmp_path / "t.json")
    save_zones(tmp_path / "z.shp").with_suffix(".dbf").unlink()
    with pytest.raises(InputError, match=r"lacks its \.dbf"):
        load(log, zone_file=tmp_path / "z.shp")


@pytest.mark.parametrize("ending", ["shp", "geojson", "csv"])
@pytest.mark.parametrize("limit", ["MAX_SHAPES", "MAX_VERTICES", "MAX_BYTES"])
def test_limits(tmp_path, log, monkeypatch, limit, ending):
    name = f"{limit}.{ending}"  # a city that was read before would come from the cache
    for module in (features, reading, zone_shapes):
        if hasattr(module, limit):
            monkeypatch.setattr(module, limit, 2)
    with pytest.raises(InputError, match=r"the limit\b"):
        load(log, zone_file=save_zones(tmp_path / name))


def test_new_york_s_zone_numbers_lie_on_its_real_map(shared):
    log = shared / "data/trips/yellow_tripdata_sample_2019-01.csv"
    city = load(log, zone_file=shared / "data/zones/taxi_zones.zip")
    assert (len(city.zone_ids), city.demand.sum()) == (260, 9750)
    kennedy_airport = city.coordinates[city.zone_ids.index("132")]
    assert_allclose(kennedy_airport, (-73.78, 40.64), atol=0.01)
    assert not told(city, "Warning")


def test_new_york_s_points_are_in_the_zones_that_matplotlib_finds(shared):
    log = shared / "data/trips/yellow_2016-03_lonlat.csv"
    city = load(log, zone_file=shared / "data/zones/taxi_zones.zip")
    trips = pd.read_csv(log)
    ends = [trips[[f"{end}_longitude", f"{end}_latitude"]] for end in ("pickup", "dropoff")]
    found = np.full((2, len(trips)), -1)
    for zone, shape in enumerate(city.outlines.shapes()):
        for polygon in shape.geoms:
            for zones, points in zip(found, ends, strict=True):
                zones[Outline(polygon.exterior.coords).contains_points(points)] = zone
    demand = np.zeros_like(city.demand)
    np.add.at(demand, tuple(found[:, (found >= 0).all(axis=0)]), 1)
    assert (demand == city.demand).all()
    assert demand.sum() == 986
