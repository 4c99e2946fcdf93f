"""All the evidence on a unit is weighed together, in each format that can lack one."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from scenarios.errors import InputError
from tests.scenarios.cities.samples import both_ways, graphml, load, tntp, told, warned, write

MILE = 1609.344
STREET = ((1, 2), (2, 1), (2, 3), (3, 2))
DEGREES = {1: (4.4, 52.0), 2: (4.4, 52.01), 3: (4.4, 52.02)}
"""1,112 m apart."""
STATE_PLANE = {n: (1_500_000, 1_000_000 + 1000 * n) for n in (1, 2, 3)}
"""1,000 feet apart in EPSG:3735."""


def as_tntp(folder, length, time, points=None, header=None):
    links = [(*ends, 900, length, time, 0.15, 4, 0) for ends in STREET]
    files = tntp(links, first_thru=1, **({"header": header} if header else {}))
    files = {"Town_net.tntp": files["Town_net.tntp"]}
    if points:
        files["Town_node.tntp"] = "".join(f"{n} {x} {y} ;\n" for n, (x, y) in points.items())
    return write(folder, files)


def as_tables(folder, columns, points=None, config=None, names=("link.csv", "node.csv")):
    cells = ",".join(map(str, columns.values()))
    links = f"from_node_id,to_node_id,{','.join(columns)}\n"
    links += "".join(f"{start},{end},{cells}\n" for start, end in STREET)
    nodes = "node_id,zone_id,x_coord,y_coord\n"
    nodes += "".join(
        "{0},{0},{1},{2}\n".format(n, *(points or {}).get(n, ("", ""))) for n in (1, 2, 3)
    )
    files = dict(zip(names, (links, nodes), strict=True))
    return write(folder, files | ({"config.csv": config} if config else {}))


def as_skims(folder, columns):
    rows = [
        [start, end, *(value * abs(start - end) for value in columns.values())]
        for start, end in (*STREET, (1, 3), (3, 1))
    ]
    text = "".join(",".join(map(str, row)) + "\n" for row in [["from", "to", *columns], *rows])
    return write(folder, {"skims.csv": text}) / "skims.csv"


def test_the_stated_miles_outrank_coordinates_that_look_like_feet(faults):
    city = load(faults / "stated-miles-ignored")
    assert np.average(city.distance, weights=city.demand) == pytest.approx(2)
    assert warned(city, "3.22 times as long as the straight line")


@pytest.mark.parametrize("save", [as_tables, as_skims])
def test_a_second_column_that_names_its_unit_settles_the_first(tmp_path, save):
    city = load(save(tmp_path, {"distance": 1200, "distance_km": 1.2, "travel_time": 120}))
    assert (city.distance[0, 2], city.time[0, 2]) == pytest.approx((2400 / MILE, 4))
    assert not warned(city)


def test_blanks_of_the_column_that_names_its_unit_come_from_the_other(tmp_path):
    as_tables(tmp_path, {"length": 2 * MILE, "vdf_length_mi": 2, "free_speed_mph": 30})
    text = (tmp_path / "link.csv").read_text()
    write(tmp_path, {"link.csv": text.replace(",2,30\n", ",,30\n", 1)})
    assert_allclose(load(tmp_path).distance[0], [0, 2, 4])


def test_two_columns_of_lengths_that_disagree_bring_a_warning(tmp_path):
    city = load(as_tables(tmp_path, {"length": 7, "length_km": 1.2, "free_speed": 36}))
    assert city.distance[0, 1] == pytest.approx(1200 / MILE)
    assert warned(city, "`length` and `length_km` agree in no unit")


def test_metres_and_seconds_fit_as_well_as_miles_and_hours(faults):
    path = faults / "metres-seconds/skims.csv"
    with pytest.raises(InputError, match=r"metres and seconds.*`distance_unit` and `time_unit`"):
        load(path)
    assert load(path, distance_unit="m").time[0, 1] == pytest.approx(4 / 60)


@pytest.mark.parametrize(
    "save",
    [
        lambda folder: as_tntp(folder, 30, 4),
        lambda folder: as_tntp(folder, 400, 40),  # metres or feet
        lambda folder: as_tables(folder, {"length": 400, "travel_time": 40}),
    ],
)
def test_a_network_that_fits_readings_far_apart_is_refused(tmp_path, save):
    with pytest.raises(InputError, match=r"metres and seconds.*`distance_unit` and `time_unit`"):
        load(save(tmp_path))


def test_lengths_alone_that_can_only_be_metres_or_feet_are_never_miles(tmp_path):
    with pytest.raises(InputError, match=r"could be metres or feet\. Set `distance_unit`"):
        load(as_skims(tmp_path, {"distance": 5000}))


@pytest.mark.parametrize(
    "save",
    [lambda folder: as_tntp(folder, 2, 4), lambda folder: as_skims(folder, {"dist": 2, "time": 4})],
)
def test_miles_that_could_be_kilometres_are_called_a_guess(tmp_path, save):
    assert warned(load(save(tmp_path)), "as a guess miles were assumed")
    assert not warned(load(save(tmp_path), distance_unit="mile"))


def test_a_skim_s_zones_are_evidence_on_its_unit(tmp_path):
    zones = "zone_id,lon,lat\n" + "".join(f"{n},{x},{y}\n" for n, (x, y) in DEGREES.items())
    zone_file = write(tmp_path, {"zones.csv": zones}) / "zones.csv"
    city = load(as_skims(tmp_path, {"distance": 1.3, "time": 3}), zone_file=zone_file)
    assert city.distance[0, 1] == pytest.approx(1300 / MILE)
    assert warned(city, "The coordinates suggest kilometres")


def test_the_coordinates_by_their_crs_contradict_the_config(faults):
    with pytest.raises(
        InputError, match=r"miles, as config\.csv says, or in feet, as the coordinates show"
    ):
        load(faults / "config-vs-crs")
    assert load(faults / "config-vs-crs", distance_unit="foot").distance[0, 1] == 1050 / 5280


def test_a_graph_s_crs_contradicts_its_metres(tmp_path):
    edges = both_ways(*((n, n + 1, {"length": 1050}) for n in (1, 2)))
    write(tmp_path, {"town.graphml": graphml(edges, STATE_PLANE, crs="EPSG:3735")})
    with pytest.raises(
        InputError, match="metres, as OSMnx says, or in feet, as the coordinates show"
    ):
        load(tmp_path)


def test_a_plane_too_wide_for_miles_casts_doubt_on_them(tmp_path):
    header = "~ init_node term_node capacity length(mi) free_flow_time b power ;"
    city = load(as_tntp(tmp_path, 1050, 2100, STATE_PLANE, header))
    assert warned(city, "read as miles, but the coordinates suggest metres or feet")


def test_web_mercator_s_stretch_is_not_taken_for_a_unit(tmp_path):
    # At 52° north, 1,112 m on the ground are 1,806 m on that map.
    points = {n: (489_806, 6_800_125 + 1806 * n) for n in (1, 2, 3)}
    columns, config = {"length": 1150, "free_speed_kph": 30}, "crs\nEPSG:3857\n"
    assert load(as_tables(tmp_path, columns, points, config)).units["distance"] == "m"


def test_times_and_speeds_settle_the_unit_of_length(tmp_path):
    city = load(as_tables(tmp_path, {"length": 1200, "free_speed": 36, "vdf_fftt": 2}))
    assert city.distance[0, 1] == pytest.approx(1200 / MILE)
    assert not warned(city)


def test_coordinates_and_speeds_that_disagree_are_refused(tmp_path):
    as_tables(tmp_path, {"length": 3800, "free_speed": 38, "vdf_fftt": 6}, DEGREES)
    with pytest.raises(InputError, match=r"feet, as the coordinates .* metres, as the speeds"):
        load(tmp_path)


def test_a_config_with_a_wrong_length_is_doubted_on_speed_too(tmp_path):
    as_tables(tmp_path, {"length": 1.2, "free_speed": 36}, DEGREES, "long_length,speed\nmile,mph")
    assert warned(load(tmp_path, distance_unit="km"), "Set `speed_unit`")
    assert not warned(load(tmp_path, distance_unit="km", speed_unit="km/h"))


@pytest.mark.parametrize("metres_a_unit_of_time", [22, 27, 33.5, 38, 45])
def test_networks_like_the_six_of_berlin_are_all_read_alike(tmp_path, metres_a_unit_of_time):
    """Their planes are in miles, and their speeds lie on either side of any usual road's."""
    points = {n: (1, 1 + n / 10) for n in (1, 2, 3)}
    city = load(as_tntp(tmp_path, 161, 161 / metres_a_unit_of_time, points))
    assert (city.units["distance"], city.units["time"]) == ("m", "second")
    assert warned(city, "seconds were assumed, as a guess")


def test_friedrichshain_itself(shared):
    city = load(shared / "data/tntp/Berlin-Friedrichshain")
    assert (city.units["distance"], city.units["time"]) == ("m", "second")
    assert warned(city, "seconds were assumed, as a guess")


def test_braess_s_costs_show_no_unit(tmp_path):
    times = {(1, 3): 1e-8, (1, 4): 50, (3, 2): 50, (3, 4): 10, (4, 2): 1e-8}
    links = [(*ends, 1, 100, f"{time:.8f}", 0.02, 1, 0) for ends, time in times.items()]
    city = load(write(tmp_path, {"Braess_net.tntp": tntp(links, 2, 1)["Town_net.tntp"]}))
    assert (city.distance[0, 1], city.time[0, 1]) == pytest.approx((200, 10))
    assert warned(city, "as a guess")


def test_munich_s_times_are_speeds_over_lengths(tmp_path):
    """Its zones hang on links of no length, and the closed way of a one-way street is zeros."""
    rows = [(1, 3, 900, 0.0, "inf", 30), (3, 1, 900, 0.0, "inf", 30), (2, 5, 900, 0.0, "inf", 30)]
    rows += [(5, 2, 900, 0.0, "inf", 30), (3, 4, 900, 0.5, 60.0, 30), (4, 3, 0, 0.5, 0.0, 0)]
    rows += [(4, 5, 900, 1.5, 30.0, 45), (5, 3, 900, 3.0, 20.0, 60), (1, 2, 0, 0.0, "", 0)]
    text = "<NUMBER OF ZONES> 2\n<FIRST THRU NODE> 3\n"
    text += "~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\tspeed\t;\n"
    text += "".join("\t" + "\t".join(map(str, row)) + "\t;\n" for row in rows)
    city = load(write(tmp_path, {"munich_net.tntp": text}), distance_unit="km")
    assert_allclose(city.time, [[0, 3], [3, 0]])
    assert city.links == 7
    assert told(city, "speed over its length")


@pytest.mark.parametrize("name", ["TIME_S2", "time_H1"])
def test_a_letter_with_a_number_is_a_mode_or_a_period_and_no_unit(tmp_path, name):
    city = load(write(tmp_path, {"skims.csv": f"from,to,miles,{name}\n1,2,3,9\n2,1,4,11\n"}))
    assert city.time[0, 1] == 9
