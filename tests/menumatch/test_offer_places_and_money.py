"""`offer` on three zones in a row, whose distances and fares can be worked out on paper."""

import json
import math

import pandas as pd
import pytest
from pyproj import Transformer
from scipy.special import expit, lambertw
from typer.testing import CliRunner

from menumatch import InputError, offer
from menumatch.cli.app import app

LATITUDES = {"Café": 40.70, "Park": 40.72, "Port": 40.76}
MILES = {"Café": 0, "Park": 2, "Port": 5}
MONEY = {"currency": "USD", "fee": 3, "fare_per_mile": 2, "pay_share": 0.5, "pickup_cost": 0}
MONEY["utility"] = {"constant": -2, "pay": 0.5, "pickup_minutes": -0.25}
DRIVERS = pd.DataFrame({"id": ["ann", "bo"], "origin": ["Café", "Port"], "destination": "Park"})
ORDERS = pd.DataFrame({"id": ["A"], "origin": ["Park"], "destination": ["Port"]})


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """Its polygons leave a gap north of Café, and Port's reaches nearly to Park's centre."""
    folder = tmp_path_factory.mktemp("town")
    pairs = [(a, b, abs(MILES[a] - MILES[b])) for a in MILES for b in MILES]
    tables = {
        "skims": [
            "origin,destination,miles,minutes",
            *(f"{a},{b},{m},{3 * m}" for a, b, m in pairs),
        ],
        "points": ["zone,lon,lat", *(f"{zone},-74,{y}" for zone, y in LATITUDES.items())],
        "shapes": ["zone,wkt"],
    }
    for zone, (s, n) in zip(
        MILES, [(40.695, 40.705), (40.715, 40.725), (40.725, 40.795)], strict=True
    ):
        ring = f"-74.01 {s},-73.99 {s},-73.99 {n},-74.01 {n},-74.01 {s}"
        tables["shapes"].append(f'{zone},"POLYGON(({ring}))"')
    for name, lines in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(lines), encoding="utf-8")
    return lambda zones="points": {
        "city": str(folder / "skims.csv"),
        "zone_file": str(folder / f"{zones}.csv"),
    }


def as_points(frame, names, convert=lambda x, y: (x, y)):
    ends = frame[["origin", "destination"]].map(LATITUDES.get).to_numpy() + 0.002
    rows = [(*convert(-74.001, start), *convert(-73.999, end)) for start, end in ends]
    return pd.DataFrame(rows, columns=names.split(), index=frame["id"])


@pytest.mark.parametrize(
    ("names", "crs"),
    [
        ("origin_x origin_y destination_x destination_y", None),
        ("pickup_longitude pickup_latitude dropoff_longitude dropoff_latitude", "EPSG:2263"),
        ("lon lat dest_lon dest_lat", None),
    ],
)
def test_points_give_the_offers_of_their_zones(town, tmp_path, names, crs):
    convert = Transformer.from_crs(4326, crs or 4326, always_xy=True).transform
    drivers, orders = (as_points(frame, names, convert) for frame in (DRIVERS, ORDERS))
    orders.assign(pickup_zone="Port").to_csv(tmp_path / "orders.csv")
    by_point = offer(drivers, tmp_path / "orders.csv", town(), "cr", crs=crs, fee=9)
    assert by_point.offers.equals(offer(DRIVERS, ORDERS, town(), "cr", fee=9).offers)
    assert by_point.offers["pickup"].tolist() == [2, 3]
    assert "Columns of the requests that are not used: pickup_zone." in by_point.notes


def test_a_point_is_in_its_polygon_or_else_the_nearest_zone(town):
    drivers = pd.DataFrame({"id": ["by Park", "in the gap"], "x": -74, "y": [40.727, 40.707]})
    assert offer(drivers, ORDERS, town(), "cr", **MONEY).offers["pickup"].tolist() == [0, 2]
    result = offer(drivers, ORDERS, town("shapes"), "cr", **MONEY)
    assert result.offers["pickup"].tolist() == [3, 2]
    assert "origins of 1 of the suppliers lie in no polygon" in " ".join(result.notes)
    assert "over 2 miles from the centre of their zone, and up to 2.3" in " ".join(result.notes)


@pytest.mark.parametrize(
    ("point", "message"),
    [
        ({"lon": 40.7, "lat": -74}, "line 1: the origin .* outside .* swapped"),
        ({"lon": 0, "lat": 0}, "outside the city. Its zones lie from"),
        ({"lon": 286, "lat": 40.7}, "outside the city"),
        ({"x": 984250, "y": 194000}, "Set `crs`"),
        ({"lon": None, "lat": 40.7}, "`origin_x` is blank"),
        ({"lon": -74}, "no column 'origin_y'"),
    ],
)
def test_a_point_that_has_no_zone_is_refused(town, point, message):
    with pytest.raises(InputError, match=message):
        offer(pd.DataFrame([{"id": 1, **point}]), ORDERS, town(), "cr", **MONEY)


def test_points_need_a_city_on_a_map(town):
    drivers = as_points(DRIVERS, "lon lat dest_lon dest_lat")
    for keys in ({}, {"city": town()["city"]}):
        with pytest.raises(InputError, match="no real ones"):
            offer(drivers, ORDERS, keys, "cr")


def test_zone_numbers_on_a_city_of_clusters_get_a_warning(shared):
    table = pd.DataFrame({"id": [1], "origin": [132], "destination": [48]})
    notes = offer(table, table, shared / "manhattan.toml", "cr").notes
    assert any(note.startswith("Warning: the requests name zones") for note in notes)


def test_a_zone_is_found_in_any_unicode_form_or_letter_case(town):
    result = offer(DRIVERS.assign(origin=["Cafe\u0301", "PORT"]), ORDERS, town(), "cr", fee=9)
    assert result.offers["pickup"].tolist() == [2, 3]
    assert "'PORT' in the suppliers and 'Port' in the city" in " ".join(result.notes)


@pytest.mark.parametrize(("cell", "fare"), [("", 9), ("$12.00", 12)])
@pytest.mark.parametrize("destination", [{}, {"destination": [None, "Park"]}])
def test_money_and_chances_worked_on_paper(town, cell, fare, destination):
    """Ann's pickup takes 6 minutes and Bo's 9, and Ann gets the order if both pick it."""
    drivers = DRIVERS[["id", "origin"]].assign(**destination)
    result = offer(drivers, ORDERS.assign(fare=cell), town(), "cr", **MONEY)
    money = result.offers[["fare", "pay", "bonus", "reward"]].to_numpy().tolist()
    assert money == [[fare, fare / 2, 0, fare / 2]] * 2
    ann, bo = (1 / (1 + math.exp(2 - fare / 4 + minutes / 4)) for minutes in (6, 9))
    assert result.offers["pick_chance"].tolist() == pytest.approx([ann, bo], abs=0.01)
    assert result.expected_revenue == pytest.approx(fare / 2 * (ann + (1 - ann) * bo), abs=0.06)


@pytest.mark.parametrize("limit", [30, 2])
def test_a_lone_offer_gets_the_bonus_of_the_closed_form(town, limit):
    """Ann, who gives no destination, is paid 2 of a fare of 20 for a pickup of 6 minutes."""
    keys = MONEY | {"pay_share": 0.1, "bonus_limit": limit}
    ann = DRIVERS[["id", "origin"]][:1]
    result = offer(ann, ORDERS.assign(fare=20), town(), "erm:waiting=0", **keys)
    worth, slope, reward = -2 + 0.5 * 2 - 0.25 * 6, 0.5, 18
    best = min(reward - (1 + lambertw(math.exp(worth + slope * reward - 1)).real) / slope, limit)
    (row,) = result.offers.itertuples()
    assert row.bonus == pytest.approx(best, abs=0.5)
    assert (row.pay, row.reward) == pytest.approx((2 + row.bonus, reward - row.bonus))
    most = (reward - best) * expit(worth + slope * best)
    assert result.expected_revenue == pytest.approx(most, rel=0.03)


def test_a_request_pays_the_log_s_fare_unless_it_has_its_own():
    trips = {"origin": ["Park", "Park", "Café"], "destination": ["Port", "Port", "Park"]}
    log = pd.DataFrame({"start": "2024-03-14 08:00", **trips, "miles": 3, "fare": [10, 14, 9]})
    orders = pd.concat([ORDERS, ORDERS.assign(id="B", fare=20)])
    keys = {"city": log, "fares": "log", "pay_share": 0.5, "utility": MONEY["utility"]}
    offers = offer(DRIVERS[["id", "origin"]][:1], orders, keys, "cr").offers
    assert dict(zip(offers["request"], offers["fare"], strict=True)) == {"A": 12, "B": 20}


@pytest.mark.parametrize("policy", ["sr", "broadcast", "eaa", "msa", "erm"])
def test_a_destination_that_utility_ignores_changes_nothing(town, policy):
    given, left_out = (
        offer(drivers, ORDERS, town(), policy, bonus_limit=3, **MONEY).offers
        for drivers in (DRIVERS, DRIVERS[["id", "origin"]])
    )
    assert len(given)
    assert given.equals(left_out)


def test_the_tables_may_be_sheets_of_one_workbook(town, tmp_path):
    with pd.ExcelWriter(tmp_path / "now.xlsx") as book:
        DRIVERS.to_excel(book, sheet_name="Drivers", index=False)
        ORDERS.to_excel(book, sheet_name="Orders", index=False)
    sheets = (f"{tmp_path}/now.xlsx#{name}" for name in ("Drivers", "Orders"))
    assert offer(*sheets, town(), "cr", fee=9).offers["pickup"].tolist() == [2, 3]


@pytest.mark.parametrize("keys", [{}, MONEY | {"utility": {"detour_miles": -1}}])
def test_a_destination_is_needed_where_utility_uses_it(town, keys):
    with pytest.raises(InputError, match=r"no column 'destination'.* depends on them"):
        offer(DRIVERS[["id", "origin"]], ORDERS, town(), "cr", **keys)


def test_the_command_prints_money_with_its_currency(town, tmp_path):
    keys = {key: value for key, value in (town() | MONEY).items() if key != "utility"}
    command = ["offer", "--policy", "cr", "--set", "utility.pay=0.5"]
    command += [f"--set={key}={value}" for key, value in keys.items()]
    for side, frame in (("suppliers", DRIVERS[["id", "origin"]]), ("requests", ORDERS)):
        frame.to_csv(tmp_path / f"{side}.csv", index=False)
        command += [f"--{side}", str(tmp_path / f"{side}.csv")]
    title, _, head, ann, *rest = CliRunner().invoke(app, command).stdout.splitlines()
    assert title == "Money is in USD."
    assert head.split()[2:5] == ["reward", "pay", "bonus"]
    assert [*map(float, ann.split()[2:5])] == [4.5, 4.5, 0]
    printed = json.loads(CliRunner().invoke(app, [*command, "--json"]).stdout)
    assert printed["currency"] == "USD"
    assert printed["offers"][0]["fare"] == 9
    assert f"Expected revenue: {printed['expected_revenue']:.2f} USD." in rest[-1]
