"""What publishers and people call the columns of a trip log. Earlier names win over later ones."""

from scenarios.formats.csv_matrix import DESTINATIONS, ORIGINS
from scenarios.formats.trip_logs.roles import Role

POINTS = (Role.ORIGIN_X, Role.ORIGIN_Y, Role.DESTINATION_X, Role.DESTINATION_Y)
POINTS_IN_CELLS = (Role.ORIGIN_POINT, Role.DESTINATION_POINT)
ZONES = (Role.ORIGIN, Role.DESTINATION)
TIMES = (Role.START, Role.READY, Role.END)

NEW_YORK, CHICAGO, BIKE_SHARE = "New York TLC", "Chicago", "bike-share"

Names = tuple[str, ...]


def _combined(fronts: str, backs: str) -> Names:
    """Each of the words in `fronts` before each of those in `backs`."""
    return tuple(f"{front}_{back}" for back in backs.split() for front in fronts.split())


_FROM = "pickup pu origin start from o"
_TO = "dropoff do destination dest end to d"
_X = (
    "longitude centroid_longitude lon lng long x x_coord "
    "station_longitude station_lon station_lng station_long"
)
_Y = "latitude centroid_latitude lat y y_coord station_latitude station_lat"
_ZONE = "location_id community_area zone zone_id taz"
_STATION = (
    "station_id station_number station_code terminal kiosk_id "
    "station_name kiosk_name station kiosk hub"
)
_WHEN = "datetime date_time timestamp time date"
_STARTS = "tpep_pickup lpep_pickup trip_pickup trip_start pickup start departure"
_ENDS = "tpep_dropoff lpep_dropoff trip_dropoff trip_end dropoff end arrival"
_LOCAL = "time_local date_local time_ms"
_DIVVY_2018 = "01_rental_details"

STATIONS: dict[str, Names] = {
    Role.ORIGIN: (
        *_combined("start from origin departure checkout", _STATION),
        *("strt_statn", "emplacement_pk_start", "03_rental_start_station_id"),
        "ciclo_estacion_retiro",
    ),
    Role.DESTINATION: (
        *_combined("end to destination return arrival stop", _STATION),
        *("end_statn", "emplacement_pk_end", "02_rental_end_station_id"),
        "ciclo_estacion_arribo",
    ),
}
NAMES: dict[str, Names] = {
    Role.ORIGIN_X: _combined(_FROM, _X),
    Role.ORIGIN_Y: _combined(_FROM, _Y),
    Role.DESTINATION_X: _combined(_TO, _X),
    Role.DESTINATION_Y: _combined(_TO, _Y),
    Role.ORIGIN: (*_combined(_FROM, _ZONE), *ORIGINS, *STATIONS[Role.ORIGIN]),
    Role.DESTINATION: (*_combined(_TO, _ZONE), *DESTINATIONS, *STATIONS[Role.DESTINATION]),
    Role.START: (
        *_combined(_STARTS, _WHEN),
        *("started_at", "request_datetime", "request_time", "start", "timestamp", "datetime"),
        *_combined("checkout", _WHEN),
        *_combined("start checkout", _LOCAL),
        *("request_date", f"{_DIVVY_2018}_local_start_time", "fecha_retiro", "hora_retiro"),
    ),
    Role.END: (
        *_combined(_ENDS, _WHEN),
        *("ended_at", "end"),
        *_combined("stop trip_stop return finish", _WHEN),
        *_combined("end return", _LOCAL),
        *("stopped_at", "finished_at", f"{_DIVVY_2018}_local_end_time"),
        *("fecha_arribo", "hora_arribo"),
    ),
    Role.DURATION: (
        *("trip_seconds", "trip_time_in_secs", "trip_time", "trip_duration", "trip_minutes"),
        *_combined("duration", "s sec seconds min minutes h hours"),
        *("duration", "travel_time", "seconds", "minutes"),
        *_combined(
            "duration trip_duration total_duration ride_duration travel_time trip_time",
            "s sec secs seconds min mins minutes h hours ms",
        ),
        *("ride_length", "ride_duration", f"{_DIVVY_2018}_duration_in_seconds_uncapped"),
    ),
    Role.DISTANCE: (
        *("trip_miles", "trip_distance", "trip_km", "distance", "miles", "km"),
        *_combined(
            "distance trip_distance covered_distance", "mi miles km m meters metres ft feet"
        ),
    ),
}
LOOSER_NAMES: dict[str, Names] = {
    Role.DURATION: _combined(
        "duration duration_in trip_duration_in ride_duration_in ride_time",
        "s sec secs seconds min mins minutes",
    ),
    Role.DISTANCE: (
        *_combined(
            "distance distance_in trip_distance trip_distance_in ride_distance total_distance dist "
            "trip_dist trip_length",
            "mi miles km kms kilometers kilometres m meters metres ft feet",
        ),
        *("kilometers", "kilometres", "kms"),
    ),
}
"""These state a unit. They count once a table is known to be a log, since skims have them too."""

REQUEST_TIMES = _combined("request requested order ordered placement placed", f"{_WHEN} at on")
"""When a trip was asked for."""
PICKUP_TIMES = (
    *_combined(_STARTS, _WHEN),
    *_combined("started picked_up pickup begin begin_trip trip_begin ride_start", f"{_WHEN} at on"),
)
"""When its ride began."""
READY_TIMES = (*_combined("ready order_ready food_ready prepared", f"{_WHEN} at on"), "ready")
"""When an order could be picked up."""
RARER_TIMES: dict[str, Names] = {
    Role.START: (*PICKUP_TIMES, *REQUEST_TIMES),
    Role.END: _combined(
        "ended completed dropped_off dropoff delivered end_trip ride_end", f"{_WHEN} at on"
    ),
}
"""These count once a table is known to be a log, and only if their cells hold times."""
HOURS: dict[str, Names] = {
    Role.START: _combined(f"{_STARTS} request", "hour"),
    Role.END: _combined(f"{_ENDS} stop", "hour"),
}
"""Columns that may hold the time of day beside a date."""
VAGUE_TIMES: dict[str, Names] = {
    Role.START: (
        *("date", "trip_date", "ride_date", "day"),
        *("departure", "time", "time_of_day", "hour"),
    ),
    Role.END: ("return", "arrival"),
}
"""Names that other things have too, so that a column's cells must show that it holds times."""

UNIT_COLUMNS = {
    Role.DISTANCE: (Role.DISTANCE_UNIT, _combined("distance trip_distance", "unit units")),
    Role.DURATION: (Role.DURATION_UNIT, _combined("duration time", "unit units")),
}
"""For each measure, the role and the names of a column that gives its unit."""
FARES = ("fare", "fare_amount", "fare_amt", "base_passenger_fare", "trip_fare", "price")
"""Before tips, tolls and taxes, which the platform doesn't keep."""
CURRENCIES = ("currency", "currency_code", "fare_currency", "price_currency")
TRIP_IDS = (
    *_combined("trip ride order request rental booking delivery journey", "id uuid number no"),
    *("unique_key", "uuid", "id", "number"),
)
MARKS = {
    NEW_YORK: (
        *("tpep_pickup_datetime", "lpep_pickup_datetime", "trip_pickup_datetime"),
        *("pu_location_id", "dispatching_base_num", "hvfhs_license_num", "hack_license"),
        *("store_and_fwd_flag", "mta_tax"),
    ),
    CHICAGO: ("pickup_community_area", "pickup_centroid_latitude", "pickup_census_tract"),
    BIKE_SHARE: (
        *_combined("bike bicycle", "id number nr type model"),
        *("bike", "bici", "rideable_type", "member_casual", "is_member", f"{_DIVVY_2018}_bike_id"),
        *("start_station_description", "start_station_arrondissement", "covered_distance_m"),
    ),
}
"""Columns that show who published a log."""
