"""The same trips under the headers of bike-share systems."""

import pytest
from numpy.testing import assert_allclose

from tests.scenarios.cities.samples import APART, DETOUR, MPH, RIDES, load, rides, saved, told
from tests.scenarios.formats.trip_logs.test_publishers import under


def stations(spelling, start="start", end="end", parts="id: name:_name latitude:_y longitude:_x"):
    return ",".join(
        f"{spelling.format(word, part)}:{side}{role}"
        for word, side in ((start, "origin"), (end, "destination"))
        for part, role in (pair.split(":") for pair in parts.split())
    )


PLAIN = "id: name:_name"
HEADERS = {
    "Citi Bike, Bluebikes": "tripduration:seconds,starttime:start,stoptime:end,"
    f"{stations('{} station {}')},bikeid,usertype,birth year,gender",
    "Citi Bike 2017": "Trip Duration:seconds,Start Time:start,Stop Time:end,"
    f"{stations('{} Station {}', 'Start', 'End')},Bike ID,User Type",
    "Lyft's systems": "ride_id,rideable_type,started_at:start,ended_at:end,"
    f"{stations('{}_station_{}', parts=PLAIN)},{stations('{}_{}', parts='lat:_y lng:_x')},"
    "member_casual",
    "Bay Wheels 2018": "duration_sec:seconds,start_time:start,end_time:end,"
    f"{stations('{}_station_{}')},bike_id,user_type",
    "Bay Area 2014": "Trip ID,Duration:seconds,Start Date:start,Start Station:origin_name,"
    "Start Terminal:origin,End Date:end,End Station:destination_name,End Terminal:destination,"
    "Bike #,Subscriber Type",
    "Divvy 2019": "trip_id,start_time:start,end_time:end,bikeid,tripduration:grouped,"
    f"{stations('{}_station_{}', 'from', 'to', PLAIN)},usertype",
    "Hubway 2013": "seq_id,hubway_id,status,duration:seconds,start_date:start,strt_statn:origin,"
    "end_date:end,end_statn:destination,bike_nr,subsc_type",
    "Capital 2012": "Duration:words,Start date:start,End date:end,Start station:origin,"
    "End station:destination,Bike#,Member Type",
    "Capital 2016": "Duration (ms):ms,Start date:start,End date:end,"
    f"{stations('{} station {}', parts='number:')},Bike number,Member Type",
    "Indego, Metro": "trip_id,duration:minutes,start_time:start,end_time:end,"
    f"{stations('{}_{}', parts='station: lat:_y lon:_x')},bike_id,plan_duration",
    "London 2016": "Rental Id,Duration:seconds,Bike Id,End Date:end_uk,Start Date:start_uk,"
    + stations("{}Station {}", "Start", "End", PLAIN),
    "London 2023": "Number,Start date:start,End date:end,"
    f"{stations('{} station {}', parts='number:')},Bike number,Bike model,Total duration:words,"
    "Total duration (ms):ms",
    "Oslo": f"started_at:start_utc,ended_at:end_utc,duration:seconds,{stations('{}_station_{}')}"
    ",start_station_description",
    "Helsinki": "Departure:start,Return:end,"
    f"{stations('{} station {}', 'Departure', 'Return', PLAIN)},Covered distance (m):metres,"
    "Duration (sec.):seconds",
    "Toronto": "Trip Id,Trip  Duration:seconds,Start Time:start,End Time:end,"
    f"{stations('{} Station {}', parts=PLAIN)},Bike Id,User Type",
    "BIXI 2019": "start_date:start,start_station_code:origin,end_date:end,"
    "end_station_code:destination,duration_sec:seconds,is_member",
    "BIXI 2023": stations("{}STATION{}", "START", "END", "NAME:_name LATITUDE:_y LONGITUDE:_x")
    + ",STARTSTATIONARRONDISSEMENT,STARTTIMEMS:start_ms,ENDTIMEMS:end_ms",
    "Austin": "Trip ID,Membership Type,Bicycle ID,Checkout Date:start_day,"
    "Checkout Time:start_clock,Checkout Kiosk ID:origin,Return Kiosk ID:destination,"
    "Trip Duration Minutes:minutes",
    "BCycle": "TripId,UserProgramName,Bike,BikeType,CheckoutKioskName:origin,"
    "ReturnKioskName:destination,DurationMins:minutes,CheckoutDateLocal:start_day,"
    "ReturnDateLocal:end_day,CheckoutTimeLocal:start_clock,ReturnTimeLocal:end_clock",
    "Biketown": "RouteID,StartHub:origin_name,EndHub:destination_name,StartDate:start_day,"
    "StartTime:start_clock,EndDate:end_day,EndTime:end_clock,"
    f"{stations('{}{}', 'Start', 'End', 'Latitude:_y Longitude:_x')},BikeID,"
    "Distance_Miles:miles,Duration:clock",
    "Ecobici": "Genero_Usuario,Edad_Usuario,Bici,Ciclo_Estacion_Retiro:origin,"
    "Fecha_Retiro:start_day,Hora_Retiro:start_clock,Ciclo_EstacionArribo:destination,"
    "Fecha Arribo:end_day,Hora_Arribo:end_clock",
}


@pytest.fixture(scope="module")
def trips():
    log = rides()
    seconds = log["seconds"]
    log = log.assign(ms=1000 * seconds, minutes=seconds / 60, metres=1609.344 * log["miles"])
    log["grouped"] = seconds.map("{:,.1f}".format)
    log["words"] = [f"0h {s // 60}m {s % 60}s" for s in seconds]
    log["clock"] = [f"0:{s // 60:02}:{s % 60:02}" for s in seconds]
    forms = {"uk": "%d/%m/%Y %H:%M", "utc": "%F %T.000000+00:00", "day": "%F", "clock": "%T"}
    for side, time in (("origin", "start"), ("destination", "end")):
        log[f"{side}_name"] = log[side].map("{}th St, at Main".format)
        log[f"{time}_ms"] = log[time].astype("datetime64[ms]").astype("int64")
        for name, form in forms.items():
            log[f"{time}_{name}"] = log[time].dt.strftime(form)
    return log


@pytest.mark.parametrize("system", HEADERS)
def test_every_system_gives_the_same_trips(tmp_path, trips, system):
    path = saved(under(HEADERS[system], trips), tmp_path / "trips.csv")
    city = load(path, replay_start="2016-03-14 07:10", replay_minutes=5)
    assert city.demand.tolist() == RIDES.tolist()
    assert_allclose(city.time, 60 * DETOUR * APART / MPH, rtol=2e-3)
    assert city.replay.requests.minute.tolist() == [0, 2, 4]
    assert city.format == "bike-share trip log"
    assert told(city, "those of the bicycles")
    assert not told(city, "Warning")


def test_a_file_of_stations_places_them(tmp_path, trips):
    places = "id,name,latitude,longitude,dpcapacity\n11,a,40.70,-73.98,9\n12,b,40.72,-73.98,9\n"
    (tmp_path / "stations.csv").write_text(places + "13,c,40.76,-73.98,9\n")
    path = saved(under(HEADERS["Divvy 2019"], trips), tmp_path / "trips.parquet")
    city = load(path, zone_file=tmp_path / "stations.csv")
    assert_allclose(city.distance, 1.3 * APART, rtol=1e-4)


def test_citi_bike_s_names_are_enough(faults):
    assert load(faults / "bike-columns/trips.csv").demand.sum() == 12
