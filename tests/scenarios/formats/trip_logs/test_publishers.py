"""The same trips under the header of every generation of New York's and Chicago's records."""

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from scenarios.errors import InputError
from tests.scenarios.cities.samples import APART, DETOUR, MPH, RIDES, load, rides, saved, write

# After a colon comes what a column holds. All others are left blank.
FARES = "payment_type,fare_amount,extra,mta_tax,tip_amount,tolls_amount,total_amount"
PICKUP = "pickup_longitude:origin_x,pickup_latitude:origin_y"
DROPOFF = "dropoff_longitude:destination_x,dropoff_latitude:destination_y"
ZONES = "PULocationID:origin,DOLocationID:destination"
YELLOW = (
    "VendorID,tpep_pickup_datetime:start,tpep_dropoff_datetime:end,passenger_count,"
    "trip_distance:miles"
)
YELLOW_2010 = (
    "vendor_id,pickup_datetime:start,dropoff_datetime:end,passenger_count,trip_distance:miles,"
    f"{PICKUP},rate_code,store_and_fwd_flag,{DROPOFF},{FARES}"
)
FOR_HIRE = "Pickup_DateTime:start,DropOff_datetime:end,PUlocationID:origin,DOlocationID:destination"
NEW_YORK = {
    "yellow 2009": "vendor_name,Trip_Pickup_DateTime:start,Trip_Dropoff_DateTime:end,"
    "Passenger_Count,Trip_Distance:miles,Start_Lon:origin_x,Start_Lat:origin_y,Rate_Code,"
    "store_and_forward,End_Lon:destination_x,End_Lat:destination_y,Payment_Type,Fare_Amt,"
    "surcharge,mta_tax,Tip_Amt,Tolls_Amt,Total_Amt",
    "yellow 2010": YELLOW_2010,
    "yellow 2013, by request": "medallion,hack_license,vendor_id,rate_code,store_and_fwd_flag,"
    "pickup_datetime:start,dropoff_datetime:end,passenger_count,trip_time_in_secs:seconds,"
    f"trip_distance:miles,{PICKUP},{DROPOFF}",
    "yellow 2014": YELLOW_2010.replace(",", ", "),
    "yellow 2015": f"{YELLOW},{PICKUP},RateCodeID,store_and_fwd_flag,{DROPOFF},{FARES}",
    "yellow 2016, early": f"{YELLOW},{PICKUP},{DROPOFF},{FARES},PULocationID,DOLocationID",
    "yellow 2016, late": f"{YELLOW},pickup_longitude,pickup_latitude,dropoff_longitude,"
    f"dropoff_latitude,{FARES},{ZONES}",
    "yellow 2017": f"{YELLOW},RatecodeID,store_and_fwd_flag,{ZONES},{FARES}",
    "yellow 2025": f"{YELLOW},RatecodeID,store_and_fwd_flag,{ZONES},{FARES},"
    "congestion_surcharge,Airport_fee,cbd_congestion_fee",
    "green 2013": "VendorID,lpep_pickup_datetime:start,Lpep_dropoff_datetime:end,"
    "Store_and_fwd_flag,RateCodeID,Pickup_longitude:origin_x,Pickup_latitude:origin_y,"
    "Dropoff_longitude:destination_x,Dropoff_latitude:destination_y,Passenger_count,"
    "Trip_distance:miles,Fare_amount,Extra,MTA_tax,Ehail_fee,Payment_type,Trip_type ",
    "green 2017": "VendorID,lpep_pickup_datetime:start,lpep_dropoff_datetime:end,"
    f"store_and_fwd_flag,RatecodeID,{ZONES},passenger_count,trip_distance:miles,{FARES},trip_type",
    "for-hire 2017": f"Dispatching_base_num,{FOR_HIRE}",
    "for-hire 2018": f"{FOR_HIRE},SR_Flag,Dispatching_base_number,Dispatching_base_num",
    "for-hire 2019": f"dispatching_base_num,{FOR_HIRE},SR_Flag,Affiliated_base_number",
    "high-volume 2019": "hvfhs_license_num,dispatching_base_num,pickup_datetime:start,"
    f"dropoff_datetime:end,{ZONES},SR_Flag",
    "high-volume 2022": "hvfhs_license_num,dispatching_base_num,originating_base_num,"
    "request_datetime,on_scene_datetime,pickup_datetime:start,dropoff_datetime:end,"
    f"{ZONES},trip_miles:miles,trip_time:seconds,base_passenger_fare,tolls,bcf,driver_pay",
}
TIMES = "Trip Start Timestamp:start,Trip End Timestamp:end,Trip Seconds:seconds,Trip Miles:miles"
AREAS = (
    "Pickup Census Tract,Dropoff Census Tract,Pickup Community Area:origin,"
    "Dropoff Community Area:destination"
)
CENTROIDS = (
    "Pickup Centroid Latitude:origin_y,Pickup Centroid Longitude:origin_x,"
    "Pickup Centroid Location,Dropoff Centroid Latitude:destination_y,"
    "Dropoff Centroid Longitude:destination_x,Dropoff Centroid  Location"
)
TAXI = f"Trip ID,Taxi ID,{TIMES},{AREAS},Fare,Tips,Tolls,Extras,Trip Total,Company,{CENTROIDS}"
CHICAGO = {
    "taxi": TAXI,
    "taxi, by its API": TAXI.lower().replace("  ", " ").replace(" ", "_"),
    "ride-hailing 2018": f"Trip ID,{TIMES},{AREAS},Fare,Tip,Trip Total,Trips Pooled,{CENTROIDS}",
    "ride-hailing 2023": f"Trip ID,{TIMES},Percent Time Chicago,Percent Distance Chicago,{AREAS},"
    f"Fare,Tip,Shared Trip Match,Trips Pooled,{CENTROIDS}",
    "ride-hailing, areas only": f"Trip ID,{TIMES},{AREAS},Fare",
}
HEADERS = {"New York TLC": NEW_YORK, "Chicago": CHICAGO}


def under(header, trips):
    pairs = (column.partition(":")[::2] for column in header.split(","))
    return pd.DataFrame({name: trips[role] if role else None for name, role in pairs})


def as_the_portals_export(trips):
    for column in ("start", "end"):
        trips[column] = trips[column].dt.strftime("%m/%d/%Y %I:%M:%S %p")
    trips["seconds"] = trips["seconds"].map("{:,}".format)
    return trips


def check(path, has_miles=True):
    city = load(path, replay_start="2016-03-14 07:10", replay_minutes=5)
    assert city.demand.tolist() == RIDES.tolist()
    assert_allclose(city.time, 60 * DETOUR * APART / MPH, rtol=2e-3)
    if has_miles:
        assert_allclose(city.distance, DETOUR * APART, rtol=2e-3)
    assert city.replay.requests.minute.tolist() == [0, 2, 4]
    return city


@pytest.mark.parametrize("form", ["csv", "csv.gz", "parquet", "portal.csv"])
@pytest.mark.parametrize(
    ("publisher", "generation"), [(city, name) for city in HEADERS for name in HEADERS[city]]
)
def test_every_generation_gives_the_same_city(tmp_path, publisher, generation, form):
    header = HEADERS[publisher][generation]
    trips = as_the_portals_export(rides()) if form == "portal.csv" else rides()
    city = check(saved(under(header, trips), tmp_path / f"trips.{form}"), ":miles" in header)
    assert city.format == f"{publisher} trip log"


def test_a_blank_second_line_and_spare_commas_as_in_late_2016(tmp_path):
    header, *rows = under(NEW_YORK["yellow 2017"], rides()).to_csv(index=False).splitlines()
    text = "\r\n".join([header, "", *(f"{row},," for row in rows)])
    assert check(write(tmp_path, {"yellow.csv": text})).logs[0].read == RIDES.sum()


def test_a_portal_s_dates_are_month_first_even_early_in_a_month(tmp_path):
    trips = rides()
    trips[["start", "end"]] -= pd.Timedelta(days=12)
    path = saved(under(TAXI, as_the_portals_export(trips)), tmp_path / "taxi.csv")
    assert len(load(path, replay_start="2016-03-02 07:00").replay.requests.minute) == RIDES.sum()


def test_zones_264_and_265_are_no_place(tmp_path):
    trips = rides()
    trips.loc[0, "origin"], trips.loc[1, "destination"] = 264, 265
    city = load(saved(under(NEW_YORK["green 2017"], trips), tmp_path / "green.csv"))
    assert (city.zone_ids, city.logs[0].dropped) == (("11", "12", "13"), {"an unknown zone": 2})


def test_for_hire_records_with_pickups_only_say_why_they_cannot_serve(tmp_path):
    text = "Dispatching_base_num,Pickup_date,locationID\nB00001,2015-01-01 00:30:00,141\n"
    with pytest.raises(InputError, match="gives only pickups"):
        load(write(tmp_path, {"fhv.csv": text}))
