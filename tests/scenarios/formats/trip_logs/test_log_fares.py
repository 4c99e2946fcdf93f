import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from menumatch import InputError, run
from tests.scenarios.cities.samples import load, write

HEADER = "start,origin,destination,miles,minutes"
TRIPS = ["1,2,2,8", "1,2,2,8", "2,3,4,16", "3,3,1,4", *["1,2,2,8"] * 5]
FARES = ["6", "$8.00", "11", "3", "0", "-$7.00", "9999", "", "0.01"]


def log(folder, fares=FARES, header=",fare"):
    rows = [f"2024-03-14 08:0{at},{trip}" for at, trip in enumerate(TRIPS)]
    rows = [f"{row},{fare}" for row, fare in zip(rows, fares, strict=True)] if header else rows
    return write(folder, {"log.csv": "\n".join([HEADER + header, *rows])}) / "log.csv"


def test_a_pair_pays_its_mean_and_an_unseen_pair_goes_by_distance(tmp_path):
    city = load(log(tmp_path))
    # The usable fares lie around 3 + 2 a mile, and zone 1 is 6 miles from zone 3.
    for fares in (city.fares, pickle.loads(pickle.dumps(city)).fares):
        assert_allclose(fares.of([0, 1, 2, 0, 0], [1, 2, 2, 2, 0]), [7, 11, 3, 15, 3])
    assert "1 blank or unreadable, 1 zero, 1 negative, 2 absurd." in city.fares.note
    assert city.demand.sum() == 9


def test_a_replayed_request_pays_its_own_fare_if_that_can_be_used(tmp_path):
    city = load(log(tmp_path, header=",paid"), replay_start="2024-03-14 08:00", columns="fare=paid")
    assert city.replay.requests.fare.tolist() == [6, 8, 11, 3, 7, 7, 7, 7, 7]


@pytest.mark.parametrize(
    ("fares", "header", "why"),
    [
        (FARES, ",fare", ""),
        (["free"] * 9, ",fare", "9 blank or unreadable"),
        (["1,2"] * 9, ",fare,Fare", "two columns named"),
    ],
)
def test_fares_change_nothing_else(tmp_path, fares, header, why):
    plain, city = load(log(tmp_path / "a", header="")), load(log(tmp_path / "b", fares, header))
    assert (city.assumptions, city.logs) == (plain.assumptions, plain.logs)
    assert (city.fares is None) == bool(why)
    assert why in city.why_no_fares
    assert "fare=NAME" in plain.why_no_fares


@pytest.mark.parametrize(
    ("name", "column"),
    [
        ("yellow_2016-03_lonlat.csv", "fare_amount"),
        ("yellow_tripdata_sample_2019-01.csv", "fare_amount"),
        ("chicago_taxi.csv", "fare"),
    ],
)
def test_drawn_trips_pay_what_real_ones_did_on_average(shared, name, column):
    path = shared / "data/trips" / name
    city, trips = load(path), pd.read_csv(path)
    trips = trips.dropna(subset=trips.filter(like="latitude").columns)
    origin, destination = np.nonzero(city.demand)
    mean = np.average(city.fares.of(origin, destination), weights=city.demand[origin, destination])
    assert mean == pytest.approx(trips[column][trips[column].between(1, 200)].mean(), rel=0.03)


MARKET = {"fares": "log", "pay_share": 0.25, "pickup_cost": 0, "utility": {"constant": 50}}


def test_a_replay_earns_its_share_of_the_fares_that_were_paid(tmp_path):
    keys = {"replay_start": "2024-03-14 08:00", "replay_minutes": 10, "suppliers": 30}
    result = run(city=log(tmp_path), policy="sr", fee=99, **MARKET, **keys)
    matches = result.records.query("event == 'assignment'")
    assert sorted(matches["fare"]) == [3, 6, 7, 7, 7, 7, 7, 8, 11]
    money = [result.indicators[name] for name in ("fares", "supplier_pay", "revenue")]
    assert money == pytest.approx([63, 15.75, 47.25])
    assert "The log's fares replace `fee`." in result.notes
    assert any("1 zero, 1 negative, 2 absurd" in note for note in result.notes)


def test_a_drawn_request_pays_the_mean_of_its_pair_and_the_bound_holds(tmp_path):
    result = run(city=log(tmp_path), policy="cr", periods=3, suppliers=40, requests=40, **MARKET)
    offers = result.records.query("event == 'offer'")
    assert set(zip(offers["ride_miles"], offers["fare"], strict=True)) == {(2, 7), (4, 11), (0, 3)}
    assert 0 < result.indicators["revenue"] <= result.indicators["upper_bound"] + 1e-9


def test_a_log_with_no_fares_is_refused_with_the_remedy(tmp_path):
    with pytest.raises(InputError, match="fare=NAME"):
        run(city=log(tmp_path, header=""), policy="sr", **MARKET)


@pytest.mark.parametrize("files", ["first cents", "usd pln", "first pln"])
def test_logs_whose_money_differs_are_refused(faults, files):
    logs = [faults / f"logs-currency/{name}.csv" for name in files.split()]
    with pytest.raises(InputError, match=r"The logs' money (differs|seems to differ)"):
        run(city=logs, policy="sr", **MARKET)


def priced(folder, name, fares, **others):
    """Trips of 1 to 5 miles, on a day of their own."""
    miles = np.arange(len(fares)) % 5 + 1
    start = pd.date_range(f"2024-03-{len(name):02} 08:00", periods=len(fares), freq="min")
    trips = {"start": start, "origin": 0, "destination": miles, "miles": miles, "fare": fares}
    pd.DataFrame(trips | others).to_csv(folder / name, index=False)
    return folder / name


METER = 3.25 + 2 * (np.arange(40) % 5 + 1)


def test_one_currency_may_be_written_in_several_ways(tmp_path):
    ways = {"a.csv": "{}", "bb.csv": "${}", "ccc.csv": "{} USD"}
    logs = [priced(tmp_path, name, list(map(way.format, METER))) for name, way in ways.items()]
    fares = load(logs).fares
    assert fares.of(0, [1, 5]).tolist() == [5.25, 13.25]
    assert not fares.note.startswith("Warning")


def test_logs_that_name_one_currency_may_have_prices_far_apart(tmp_path):
    def fares(**others):
        logs = [
            priced(tmp_path, "a.csv", METER, **others),
            priced(tmp_path, "bb.csv", 5 * METER, **others),
        ]
        return load(logs)

    assert "say so in a column `currency`" in fares().why_no_fares
    named = fares(currency="ARS").fares
    assert named.of(0, 1) == 15.75
    assert named.note.startswith("Warning: For trips of the same length, fares in bb.csv are 5.0")


@pytest.mark.parametrize(
    ("fares", "others", "why"),
    [
        (["$9.50", "38 PLN"], {}, "line 3: `fare` is '38 PLN', and should be in $"),
        (["950¢", "1200¢"], {}, "not in cents"),
        ([9.5, 38], {"Currency": ["USD", "PLN"]}, "line 3: `currency` is 'PLN'"),
    ],
)
def test_one_log_whose_money_differs_has_no_fares(tmp_path, fares, others, why):
    assert why in load(priced(tmp_path, "a.csv", fares, **others)).why_no_fares


@pytest.mark.parametrize(("step", "is_told"), [(2.5, True), (5, True), (0.5, False), (0.01, False)])
def test_fares_that_are_coarsely_rounded_get_a_warning(tmp_path, step, is_told):
    exact = np.random.default_rng(0).uniform(4, 25, 400)
    note = load(priced(tmp_path, "a.csv", np.round(exact / step) * step)).fares.note
    assert note.startswith(f"Warning: The fares seem rounded to {step:.2f}") == is_told
    assert note.startswith("Warning") == is_told


def test_fares_whose_column_says_cents_get_a_warning(tmp_path):
    path = priced(tmp_path, "a.csv", METER, price_cents=100 * METER)
    note = load(path, columns="fare=price_cents").fares.note
    assert note.startswith("Warning: The fares seem to be in cents")
