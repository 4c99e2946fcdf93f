"""A city as plain arrays and JSON, so that loading the cache can run no code."""

import json
from collections import defaultdict
from dataclasses import asdict, fields
from typing import Any

import numpy as np

from scenarios.cities.cache import Arrays
from scenarios.cities.city import City, Replay, RowCount, TimedTrips
from scenarios.cities.fares import LogFares
from scenarios.cities.network import Network
from scenarios.cities.outlines import Outlines

_PLAIN = (
    *("format", "zone_ids", "named_zones", "links", "geographic"),
    *("assumptions", "units", "why_no_fares"),
)


def pack(city: City, network: Network | None) -> Arrays:
    """The city, and the network if its times depend on traffic."""
    facts: dict[str, Any] = {name: getattr(city, name) for name in _PLAIN}
    facts["logs"] = [asdict(log) for log in city.logs]
    arrays = _arrays("city", city) | _arrays("network", network)
    arrays |= _arrays("outlines", city.outlines)
    if city.replay is not None:
        facts["minutes"] = city.replay.minutes
        arrays |= _arrays("requests", city.replay.requests)
        arrays |= _arrays("suppliers", city.replay.suppliers)
    if city.fares is not None:
        facts["fares"] = city.fares.note
        arrays |= _arrays("fares", city.fares)
        del arrays["fares.distance"]
    return {**arrays, "facts": np.frombuffer(json.dumps(facts).encode(), dtype=np.uint8)}


def unpack(arrays: Arrays, name: str, input_hashes: dict[str, str]) -> tuple[City, Network | None]:
    """The reverse of `pack`, with every array read-only. A copy may have another name."""
    parts: dict[str, dict[str, Any]] = defaultdict(dict)
    for key, array in arrays.items():
        array.setflags(write=False)
        if "." in key:
            part, field = key.split(".")
            parts[part][field] = array
    facts = json.loads(arrays["facts"].tobytes())
    facts["zone_ids"], facts["assumptions"] = tuple(facts["zone_ids"]), tuple(facts["assumptions"])
    facts["logs"] = tuple(RowCount(**log) for log in facts["logs"])
    if "minutes" in facts:
        suppliers = TimedTrips(**parts["suppliers"]) if parts["suppliers"] else None
        facts["replay"] = Replay(facts.pop("minutes"), TimedTrips(**parts["requests"]), suppliers)
    if "fares" in facts:
        distance = parts["city"]["distance"]
        facts["fares"] = LogFares(**parts["fares"], distance=distance, note=facts["fares"])
    if parts["outlines"]:
        facts["outlines"] = Outlines(**parts["outlines"])
    city = City(name, **facts, **parts["city"], input_hashes=input_hashes)
    return city, Network(**parts["network"]) if parts["network"] else None


def _arrays(prefix: str, owner: City | Network | TimedTrips | LogFares | Outlines | None) -> Arrays:
    """The owner's fields that are arrays, under names like `city.distance`."""
    if owner is None:
        return {}
    values = {f"{prefix}.{field.name}": getattr(owner, field.name) for field in fields(owner)}
    return {name: value for name, value in values.items() if isinstance(value, np.ndarray)}
