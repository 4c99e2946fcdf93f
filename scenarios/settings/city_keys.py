"""The scenario keys that say which city to load, and how to read its files."""

import re
from collections.abc import Mapping
from datetime import date, datetime, time
from typing import Literal

from pydantic import BaseModel, ConfigDict, ValidationInfo, field_validator

from scenarios.errors import unknown
from scenarios.settings.declaration import (
    Group,
    Needs,
    Plausible,
    Unit,
    WhatIf,
    always,
    key,
    path_keys,
)
from scenarios.settings.key_types import MINUTES_IN_A_YEAR
from scenarios.settings.paths import key_text

BUILT_IN = "built-in"
TOWN = "town"
MAX_ZONES = 10_000
"""A run holds up to seven tables of zones × zones, which at this size take 5.6 GB."""

TRAFFIC_LEVELS = {"low": 1.0, "medium": 3.0, "high": 5.0}
LOG_ROLES = (
    *("origin", "origin_x", "origin_y", "destination", "destination_x", "destination_y"),
    *("start", "ready", "end", "duration", "distance", "fare"),
)
"""What a column of a trip log can stand for."""


class CitySettings(BaseModel):
    """The keys of a scenario that `load_city` reads."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    city: str = key(
        BUILT_IN,
        "A path, `built-in`, `town`, or a network that `menumatch get` fetched.",
        min_length=1,
        label="City",
        group=Group.MARKET,
        rank=1,
        is_path=True,
        listed_if=always,
    )
    traffic: float = key(
        3.0,
        "Multiplies link volumes. `low`, `medium`, `high` are 1, 3, 5.",
        ge=0,
        le=1000,
        label="Traffic",
        plausible=Plausible(0, 5, 0.25),
        group=Group.MARKET,
        rank=2,
        listed_if=always,
        what_if=WhatIf.UNLESS_CITED,
    )
    town_miles: float = key(
        12.0,
        "How many miles the `town` is across.",
        ge=0.1,
        le=1000,
        label="Miles across the town",
        unit=Unit.MILES,
    )
    town_zones: int = key(
        489,
        "How many zones the `town` has, each a crossing of its streets.",
        ge=9,
        le=MAX_ZONES,
        label="Zones of the town",
    )
    town_speed: float | None = key(
        None,
        "Mean miles an hour of the `town`'s trips at `traffic` 1. About 22 unless set.",
        ge=0.1,
        le=1000,
        label="Miles an hour in the town",
    )
    town_ride_miles: float | None = key(
        None,
        "Mean miles of the `town`'s trips. Unset, about 4.5 at its usual size.",
        gt=0,
        le=1000,
        label="Miles of a mean ride in the town",
        unit=Unit.MILES,
    )
    town_balanced: bool = key(
        False,
        "Whether as many of the `town`'s trips end in each zone as start there.",
        label="Trips in the town are balanced",
    )
    distance_unit: Literal["mile", "km", "m", "foot"] | None = key(
        None, "The unit of distances in the city's files.", label="Unit of the files' distances"
    )
    time_unit: Literal["minute", "hour", "second"] | None = key(
        None, "The unit of times in the city's files.", label="Unit of the files' times"
    )
    speed_unit: Literal["mph", "km/h", "m/s"] | None = key(
        None, "The unit of `free_speed` in a GMNS network.", label="Unit of the files' speeds"
    )
    speed: float | None = key(
        None,
        "Miles an hour, where the files give no usable speed or time. 20 unless set.",
        ge=0.1,
        le=1000,
        label="Miles an hour",
    )
    crs: str | None = key(
        None,
        "The system of any projected coordinates, such as `EPSG:2263`.",
        label="Coordinate system",
    )
    decimal: Literal["point", "comma"] | None = key(
        None, "The decimal mark, for files that leave it open.", label="Decimal mark"
    )
    demand: str | None = key(
        None,
        "A matrix or a trip log that replaces the city's own demand.",
        label="Demand",
        is_path=True,
    )
    zones: int | None = key(
        None,
        "How many zones to make where the files have none. At most 200 unless set.",
        ge=2,
        le=MAX_ZONES,
        label="Zones",
    )
    zone_file: str | None = key(
        None,
        "The zones: polygons, or a table with their coordinates.",
        label="File of zones",
        is_path=True,
    )
    zone_column: str | None = key(
        None, "The column of `zone_file` that names the zones.", label="Column of zone names"
    )
    demand_matrix: str | None = key(
        None, "The matrix or column that holds trips.", label="Matrix of trips"
    )
    distance_matrix: str | None = key(
        None, "The matrix or column that holds distances.", label="Matrix of distances"
    )
    time_matrix: str | None = key(
        None, "The matrix or column that holds times.", label="Matrix of times"
    )
    zone_lookup: str | None = key(
        None, "The OMX lookup that names the zones.", label="Lookup of zone names"
    )
    no_path: float | None = key(
        None, "The value that means no path in a skim.", label="Value for no path"
    )
    columns: str | None = key(
        None,
        "Which column of a trip log is which: `origin=from,destination=to`.",
        label="Columns of the log",
    )
    date_order: Literal["day-first", "month-first"] | None = key(
        None, "How to read 01/02/2024, for logs that leave it open.", label="Order of day and month"
    )
    replay_start: str | None = key(
        None,
        "Replays the log from this time on its clock: `2016-03-10 07:00`, or `07:00`.",
        label="Start of the replay",
    )
    replay_minutes: float = key(
        60.0,
        "The length of the window that is replayed.",
        gt=0,
        le=MINUTES_IN_A_YEAR,
        label="Minutes replayed",
        unit=Unit.MINUTES,
    )
    supplier_log: str | None = key(
        None,
        "A second log, whose trips are replayed as suppliers.",
        label="Log of suppliers",
        needs=Needs.NO_SHIFTS,
        is_path=True,
    )

    @field_validator("traffic", mode="before")
    @classmethod
    def _traffic_in_words(cls, value: object) -> object:
        if isinstance(value, bool):
            raise ValueError("should be a number, or low, medium or high")
        if isinstance(value, str) and value.strip().isalpha():
            if value.strip().lower() not in TRAFFIC_LEVELS:
                raise ValueError(unknown("level", value, TRAFFIC_LEVELS))
            return TRAFFIC_LEVELS[value.strip().lower()]
        return value

    @field_validator("city", "demand", "zone_file", "supplier_log", mode="before")
    @classmethod
    def _files_as_text(cls, value: object, info: ValidationInfo) -> object:
        return key_text(value, str(info.field_name))

    @field_validator("crs", mode="before")
    @classmethod
    def _code_as_text(cls, value: object) -> object:
        return f"EPSG:{value}" if isinstance(value, int) else value

    @field_validator("columns", mode="before")
    @classmethod
    def _columns_as_text(cls, value: object) -> object:
        # Text, since mesa.batch_run would sweep a dict over its keys.
        if isinstance(value, Mapping):
            value = ",".join(
                f"{role}={str(name).replace(',', ' ')}" for role, name in value.items()
            )
        if isinstance(value, str):
            column_mapping(value)
        return value

    @field_validator("replay_start", mode="before")
    @classmethod
    def _start_as_text(cls, value: object) -> object:
        if not isinstance(value, str | date | time):
            return value
        text = str(value).strip()
        start: time | datetime
        try:
            if clock := re.fullmatch(r"(\d\d?)(:.*)", text):
                start = time.fromisoformat(clock[1].zfill(2) + clock[2])
            else:
                start = datetime.fromisoformat(text)
        except ValueError:
            raise ValueError("should be a time like 2016-03-10 07:00, or 07:00") from None
        if start.tzinfo is not None:
            raise ValueError("should have no time zone, since it is read on the log's own clock")
        return str(start)


PATH_KEYS = path_keys(CitySettings)
"""The keys that may name a city's files."""


def column_mapping(text: str | None) -> dict[str, str]:
    """The `columns` key as a column's name for each role. An empty name turns a role off."""
    mapping = {}
    for pair in filter(str.strip, (text or "").split(",")):
        role, equals, name = (part.strip() for part in pair.partition("="))
        if not equals:
            raise ValueError("should be pairs like origin=from,destination=to")
        if role not in LOG_ROLES:
            raise ValueError(unknown("role", role, LOG_ROLES))
        mapping[role] = name
    return mapping


def replayed_keys(requests: bool, suppliers: bool) -> tuple[str, ...]:
    """The keys that are settled by replaying a log of requests, and perhaps one of suppliers."""
    if not requests:
        return ()
    of_suppliers = ("suppliers", "supplier_profile") if suppliers else ()
    return ("periods", "requests", "request_profile", *of_suppliers)
