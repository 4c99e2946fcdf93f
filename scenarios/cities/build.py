"""From files to a whole city: read, skim, find the demand, and check what came of it."""

import numpy as np
from numpy.typing import NDArray

from scenarios.cities import demand as estimates
from scenarios.cities.arrays import Floats
from scenarios.cities.city import City
from scenarios.cities.draft import Draft
from scenarios.cities.limits import MAX_MAGNITUDE, MAX_TRIPS
from scenarios.cities.network import Network
from scenarios.cities.plausibility import stranded_note
from scenarios.cities.skims import skim, skim_with_miles
from scenarios.errors import InputError
from scenarios.formats.readers import read_city, read_demand
from scenarios.formats.sources import FileRole, Sources, is_omx
from scenarios.formats.text import code_page_note
from scenarios.settings.city_keys import CitySettings


def build_city(sources: Sources, settings: CitySettings) -> tuple[City, Network | None]:
    """The city at traffic 1, and its network if other traffic gives other times."""
    texts = [path for _, path in sources if not is_omx(path)]
    notes = [note for path in texts for note in code_page_note(path)]
    draft = read_city(sources, settings, notes)
    network = draft.network
    if network is not None:
        _skim_network(draft, network, sources, notes)
    assert draft.distance is not None
    assert draft.time is not None
    read_demand(draft, sources, settings, notes)
    if draft.demand is None:
        draft.demand = estimates.by_default(draft.time, draft.zone_sizes, notes)
    _drop_stranded_trips(draft, draft.distance, draft.demand, sources.name, notes)
    city = City(
        name=sources.name,
        format=draft.format,
        zone_ids=tuple(draft.zone_ids),
        distance=np.ascontiguousarray(draft.distance),
        time=np.ascontiguousarray(draft.time),
        demand=np.ascontiguousarray(draft.demand),
        links=0 if network is None else len(network.tail),
        coordinates=draft.coordinates,
        geographic=draft.geographic,
        roads=_road_segments(draft),
        outlines=draft.outlines,
        named_zones=draft.named_zones,
        assumptions=tuple(dict.fromkeys(notes)),
        replay=draft.replay,
        units=draft.units,
        logs=tuple(draft.logs),
        fares=draft.fares,
        why_no_fares="" if draft.fares else draft.why_no_fares,
    )
    return city, network if network is not None and network.load is not None else None


def _road_segments(draft: Draft) -> NDArray[np.float32] | None:
    """For maps, which draw a two-way road once."""
    if draft.network is None or draft.nodes is None:
        return None
    pairs = np.unique(np.sort([draft.network.tail, draft.network.head], axis=0), axis=1)
    segments: NDArray[np.float32] = draft.nodes[pairs.T].astype(np.float32)
    return segments


def _skim_network(draft: Draft, network: Network, sources: Sources, notes: list[str]) -> None:
    if not len(network.tail):
        raise InputError(f"{sources.name} has no link that a car can use.")
    sizes = [network.miles, network.minutes, *([] if network.load is None else network.load[:1])]
    if not np.max(sizes) < MAX_MAGNITUDE:
        raise InputError(f"{sources.name} has a link whose length, time or volume is beyond 10^12.")
    draft.distance = skim(network, network.miles)
    minutes = network.minutes_at(1.0)
    if network.load is not None:
        volume, capacity = network.load[:2]
        if unbounded := int(((volume > 0) & ~(capacity > 0)).sum()):
            notes.append(f"Links with volume but no capacity never slow down: {unbounded:,}.")
    if network.load is None or draft.demand is not None or sources.every(FileRole.DEMAND):
        draft.time = skim(network, minutes)
    else:
        draft.time, miles = skim_with_miles(network, minutes)
        draft.demand = estimates.from_volumes(network, draft.time, miles, notes)


def _drop_stranded_trips(
    draft: Draft, distance: Floats, demand: Floats, name: str, notes: list[str]
) -> None:
    apart = np.isinf(distance)
    zones = len(distance)
    if zones < 2 or apart.sum() == zones * (zones - 1):
        raise InputError(f"{name} needs at least two zones with a path between them.")
    if not demand.max() < MAX_TRIPS:
        raise InputError(f"{name} has a pair of zones with over 10^15 trips. Is a file damaged?")
    if apart.any():
        notes.append(stranded_note(draft, apart, demand))
        demand[apart] = 0.0
    if not demand.sum() > 0:
        raise InputError(f"{name} has no trips between zones that a path joins.")
