"""Loading a city: from this process's memory, else from the disk cache, else from its files."""

import os
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Generic, TypeVar

from scenarios.cities.cache import Arrays, cached
from scenarios.cities.city import City
from scenarios.cities.identity import Identity, identify
from scenarios.cities.network import Network
from scenarios.cities.packing import pack, unpack
from scenarios.cities.plausibility import checked, within_zone_notes
from scenarios.errors import InputError
from scenarios.notes import warnings_first
from scenarios.settings.city_keys import CitySettings

T = TypeVar("T")


class _Recent(Generic[T]):
    """The few values that were used last."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.values: OrderedDict[Hashable, T] = OrderedDict()

    def get(self, key: Hashable, make: Callable[[], T]) -> T:
        if key not in self.values:
            self.values[key] = make()
        self.values.move_to_end(key)
        if len(self.values) > self.size:
            self.values.popitem(last=False)
        return self.values[key]


_KEYS = tuple(CitySettings.model_fields)
_lock = threading.RLock()
_identities: _Recent[Identity] = _Recent(64)
_bases: _Recent[tuple[City, Network | None]] = _Recent(3)
_cities: _Recent[City] = _Recent(8)


def load_city(settings: CitySettings) -> City:
    """The city that these settings describe. It is the same object until its files change."""
    with _lock:
        identity = _identity(settings)
        key = (identity.key, identity.sources.name, settings.traffic)
        city = _cities.get(key, lambda: _at_traffic(identity, settings))
        notes = warnings_first([*city.assumptions, *_notes_on_keys(city, settings)])
        if notes == city.assumptions:
            return city
        return _cities.get((key, notes), lambda: replace(city, assumptions=notes))


def _notes_on_keys(city: City, settings: CitySettings) -> list[str]:
    """These depend on keys that don't shape the city, so they can't be cached with it."""
    notes = []
    # A whole scenario has this key. The city's keys alone mean its default.
    if not getattr(settings, "intrazonal", False):
        notes += within_zone_notes(city)
    if city.traffic is None and "traffic" in settings.model_fields_set:
        notes.append("This city has no link volumes, so `traffic` has no effect.")
    if settings.town_speed is not None and settings.traffic != 1:
        notes.append(
            f"`town_speed` holds where `traffic` is 1, and here it is {settings.traffic:g}."
        )
    return notes


def _identity(settings: CitySettings) -> Identity:
    """Files are hashed again only if they have changed."""
    values = tuple(getattr(settings, key) for key in _KEYS)
    request = (values, os.getcwd(), os.environ.get("MENUMATCH_DATA_DIR"))
    if _identities.get(request, lambda: identify(settings)).is_stale():
        del _identities.values[request]
    return _identities.get(request, lambda: identify(settings))


def _at_traffic(identity: Identity, settings: CitySettings) -> City:
    """The finished city, at the level of traffic that is set."""
    key, name, traffic = identity.key, identity.sources.name, settings.traffic

    def at_traffic_1() -> tuple[City, Network | None]:
        return unpack(cached(key, lambda: _build(identity, settings)), name, identity.hashes)

    base, network = _bases.get((key, name), at_traffic_1)
    if network is None:
        return checked(base, base.time)
    time = base.time
    if traffic != 1:
        time = cached(f"{key}-{traffic!r}", lambda: _time(network, traffic))["time"]
        time.setflags(write=False)
    return checked(replace(base, time=time, traffic=traffic), base.time)


def _build(identity: Identity, settings: CitySettings) -> Arrays:
    from scenarios.cities.build import build_city  # the readers are slow to import

    city, network = build_city(identity.sources, settings)
    if identity.files_changed():
        raise InputError(f"{identity.sources.name} changed while it was being read. Try again.")
    return pack(city, network)


def _time(network: Network, traffic: float) -> Arrays:
    from scenarios.cities.skims import skim

    return {"time": skim(network, network.minutes_at(traffic))}
