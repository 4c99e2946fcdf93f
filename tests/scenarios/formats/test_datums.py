"""Degrees on another datum than GPS's are converted, wherever a file or `crs` says so."""

import re

import numpy as np
import pandas as pd
import pytest
import shapely
from numpy.testing import assert_allclose

from menumatch import offer
from tests.scenarios.cities.samples import both_ways, graphml, load, saved, told, warned, write
from tests.scenarios.formats.test_zone_files import CENTRES, save_zones

TOKYO = np.array([(139.74, 35.66), (139.74, 35.67), (139.74, 35.68)])
GPS = TOKYO + np.array([-11.6, 11.7]) / 3600
"""Around Tokyo the old datum is off by nearly 12 seconds of arc each way."""
ABOUT_20_METRES = 2e-4


def log_between(points):
    ends = np.hstack([points, np.roll(points, 1, axis=0)])
    return pd.DataFrame(ends, columns=["start_lon", "start_lat", "end_lon", "end_lat"])


def squares(points):
    """So small that a point on the wrong datum misses them."""
    return shapely.buffer(shapely.points(points), 0.001, cap_style="square")


def test_no_trip_of_a_real_fault_is_dropped(faults):
    folder = faults / "other-datum"
    city = load(folder / "trips.csv", zone_file=folder / "tokyo.shp")
    assert city.logs[0].used == len(pd.read_csv(folder / "trips.csv"))
    metres = re.search(r"moved them (\d+) metres", " ".join(city.assumptions))[1]
    assert int(metres) == pytest.approx(463, abs=2)


@pytest.mark.parametrize("ending", ["shp", "gpkg", "geojson", "csv"])
def test_shapes_that_state_their_datum(tmp_path, ending):
    zones = save_zones(tmp_path / f"zones.{ending}", squares(GPS), crs=4301)
    city = load(log_between(GPS), zone_file=zones)
    assert city.demand.sum() == 3
    assert_allclose(city.coordinates, GPS, atol=1e-6)
    assert load(log_between(TOKYO), zone_file=zones, crs="EPSG:4301").demand.sum() == 3


def test_centres_beside_shapes_that_state_their_datum(tmp_path):
    zones = pd.DataFrame(TOKYO, columns=["x", "y"]).assign(zone=[1, 2, 3])
    zones["wkt"] = [f"SRID=4301;{square.wkt}" for square in squares(TOKYO)]
    city = load(log_between(GPS), zone_file=saved(zones, tmp_path / "zones.csv"))
    assert_allclose(city.coordinates, GPS, atol=ABOUT_20_METRES)


def test_crs_gives_the_datum_of_files_that_state_none_and_each_moves_once(tmp_path):
    zones = save_zones(tmp_path / "zones.shp", squares(GPS), crs=4301, stated=False)
    for keys in ({}, {"zone_file": zones}):
        city = load(log_between(TOKYO), crs="EPSG:4301", **keys)
        assert city.demand.sum() == 3
        assert_allclose(np.sort(city.coordinates, axis=0), GPS, atol=ABOUT_20_METRES)


@pytest.mark.parametrize(
    ("points", "stated", "crs"),
    [
        (TOKYO, "epsg:4301", None),
        (TOKYO, "epsg:4301", "EPSG:4301"),
        (GPS, "epsg:4326", "EPSG:4301"),
    ],
)
def test_a_network_is_in_the_system_that_it_states(tmp_path, points, stated, crs):
    edges = both_ways((0, 1, {"length": 1200}), (1, 2, {"length": 1200}))
    write(tmp_path, {"town.graphml": graphml(edges, dict(enumerate(points)), crs=stated)})
    assert_allclose(load(tmp_path, crs=crs).coordinates, GPS, atol=ABOUT_20_METRES)


def test_grads_from_the_meridian_of_paris(tmp_path):
    paris = np.array([(2.35, 48.85), (2.35, 48.86), (2.35, 48.87)])
    zones = save_zones(tmp_path / "zones.gpkg", squares(paris), crs=4807)
    assert_allclose(load(log_between(paris), zone_file=zones).coordinates, paris, atol=1e-6)


def test_a_datum_as_good_as_that_of_gps_changes_nothing(tmp_path):
    zones = save_zones(tmp_path / "zones.shp", crs=4269)
    city = load(log_between(np.array(CENTRES)), zone_file=zones)
    assert_allclose(city.coordinates, CENTRES, atol=2e-5)
    assert not told(city, "GPS")


def test_a_live_state_is_on_the_datum_of_crs():
    # Left as it is, this point would lie nearer the southern zone. On one datum it doesn't.
    suppliers = log_between(np.array([(139.74, 35.666), TOKYO[2]]))[:1].assign(id="s")
    requests = log_between(TOKYO[1:])[:1].assign(id="r")
    offered = offer(suppliers, requests, policy="cr", city=log_between(TOKYO), crs="EPSG:4301")
    assert offered.offers["pickup"].tolist() == [0]


def test_a_datum_with_no_known_conversion_is_a_warning():
    city = load(log_between(TOKYO), crs="+proj=longlat +ellps=bessel")
    assert warned(city, "No conversion")
    assert_allclose(city.coordinates, TOKYO)


def test_a_prj_file_that_is_added_later_is_noticed(tmp_path):
    zones = save_zones(tmp_path / "zones.shp", squares(GPS), crs=4301)
    aside = zones.with_suffix(".prj").rename(tmp_path / "aside")
    skims = write(tmp_path, {"skims.csv": "from,to,km\n11,12,1.3\n12,13,1.3\n"}) / "skims.csv"
    assert_allclose(load(skims, zone_file=zones).coordinates, TOKYO, atol=ABOUT_20_METRES)
    aside.rename(zones.with_suffix(".prj"))
    assert_allclose(load(skims, zone_file=zones).coordinates, GPS, atol=1e-6)
