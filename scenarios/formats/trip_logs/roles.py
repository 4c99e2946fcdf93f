"""What a column of a trip log can stand for."""

from enum import StrEnum
from typing import NamedTuple

from scenarios.settings.city_keys import CitySettings, column_mapping


class Role(StrEnum):
    """In the order in which notes list them. Users can map those that `LOG_ROLES` has."""

    ORIGIN_X = "origin_x"
    ORIGIN_Y = "origin_y"
    DESTINATION_X = "destination_x"
    DESTINATION_Y = "destination_y"
    ORIGIN_POINT = "origin_point"
    """A cell of JSON or well-known text. If it holds a path, its first point."""
    DESTINATION_POINT = "destination_point"
    ORIGIN = "origin"
    DESTINATION = "destination"
    START = "start"
    """When the trip was asked for, or else when it began."""
    START_TIME = "start_time"
    START_MINUTE = "start_minute"
    READY = "ready"
    """When an order could be picked up. Only a replay reads it."""
    READY_TIME = "ready_time"
    READY_MINUTE = "ready_minute"
    PICKUP = "pickup"
    """When the ride began, in a log whose `start` is the request."""
    PICKUP_TIME = "pickup_time"
    PICKUP_MINUTE = "pickup_minute"
    END = "end"
    END_TIME = "end_time"
    END_MINUTE = "end_minute"
    DURATION = "duration"
    DISTANCE = "distance"
    FARE = "fare"
    DISTANCE_UNIT = "distance_unit"
    DURATION_UNIT = "duration_unit"


class Moment(NamedTuple):
    """The roles of the columns that together give a time. The first may do so alone."""

    date: Role
    time: Role
    """The time of day, or the hour."""
    minute: Role
    """Beside an hour."""


START = Moment(Role.START, Role.START_TIME, Role.START_MINUTE)
READY = Moment(Role.READY, Role.READY_TIME, Role.READY_MINUTE)
PICKUP = Moment(Role.PICKUP, Role.PICKUP_TIME, Role.PICKUP_MINUTE)
END = Moment(Role.END, Role.END_TIME, Role.END_MINUTE)

Positions = dict[str, int]
"""Where in a table's header each `Role` is."""
UserColumns = dict[str, str]
"""The user's name for the column of each `Role`. An empty name turns the role off."""


def user_columns(settings: CitySettings) -> UserColumns:
    """The key `columns`."""
    return {Role(role): name for role, name in column_mapping(settings.columns).items()}
