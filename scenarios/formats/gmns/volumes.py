"""How full each link of a link table is."""

from pathlib import Path

import numpy as np

from scenarios.cities.arrays import Floats
from scenarios.cities.draft import places_among
from scenarios.cities.limits import LIMITS
from scenarios.cities.network import DEFAULT_B, DEFAULT_POWER
from scenarios.formats.gmns.columns import VOLUMES, open_table, optional
from scenarios.formats.tables import Table
from scenarios.notes import WARNING
from scenarios.settings.city_keys import CitySettings


def read_volumes(
    links: Table, performance: Path | None, settings: CitySettings, notes: list[str]
) -> Floats | None:
    """Volume, capacity, B and power, if any link has a volume."""
    first, *others = [name for name in VOLUMES if name in links] or ["volume"]
    volume = optional(links, first)
    if not (volume > 0).any() and performance is not None:
        volume = _assigned(links, performance, settings, notes)
    # Tools write all of these columns, and fill in one.
    for name in others:
        if not (volume > 0).any() and (links.loose_numbers(name) > 0).any():
            volume = optional(links, name)
            notes.append(f"Volumes are `{name}`, since `{first}` holds none.")
    if not (volume > 0).any():
        return None
    if blank := int(np.isnan(volume).sum()):
        notes.append(f"Links with no volume were taken to be empty: {blank:,}.")
    capacity = optional(links, "vdf_cap")
    if np.isnan(capacity).any():
        notes.append("`capacity` is per lane, as GMNS defines it, and volumes are for one hour.")
        by_lane = optional(links, "capacity", 0.0) * np.maximum(optional(links, "lanes", 1.0), 1)
        capacity = np.where(np.isnan(capacity), by_lane, capacity)
    if "vdf_alpha" not in links or "vdf_beta" not in links:
        notes.append("Where links have no `vdf_alpha` or `vdf_beta`, B and power are 0.15 and 4.")
    b, power = optional(links, "vdf_alpha", DEFAULT_B), optional(links, "vdf_beta", DEFAULT_POWER)
    return np.array([np.nan_to_num(volume), capacity, b, power])


def _assigned(links: Table, path: Path, settings: CitySettings, notes: list[str]) -> Floats:
    """The volumes that DTALite or Path4GMNS wrote beside the network."""
    columns = {"link_id": ("link_id",), "volume": VOLUMES}
    table = open_table(path, columns, settings, LIMITS["links"])
    if "link_id" in links and len(table.columns) == 2 and len(table):
        names, codes = table.labels("link_id")
        link_ids, link_codes = links.labels("link_id")
        if len(names) == len(codes) and len(link_ids) == len(link_codes):
            table.refuse(places_among(names, link_ids) < 0, "link_id", "a link of link.csv")
            notes.append(f"Volumes come from {path.name}.")
            return np.append(optional(table, "volume"), np.nan)[places_among(link_ids, names)]
    notes.append(
        f"{WARNING}{path.name} was not used, since it doesn't give one volume for each `link_id`."
    )
    return np.full(len(links), np.nan)
