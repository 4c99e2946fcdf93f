"""Which of a file's matrices holds the distances, the times or the trips."""

import re
from collections.abc import Iterable
from pathlib import Path

from scenarios.cities.matrix import NamedMatrices
from scenarios.cities.units import MILES, MINUTES, unit_in
from scenarios.errors import InputError, unknown
from scenarios.formats.csv_matrix import DESTINATIONS, ORIGINS, TRIPS, table_matrices
from scenarios.formats.omx import omx_matrices
from scenarios.formats.sources import is_omx
from scenarios.formats.tables import TableFile
from scenarios.formats.tables.header import listed
from scenarios.formats.tables.layout import normalise, squash
from scenarios.formats.trip_logs.names import NAMES
from scenarios.settings.city_keys import CitySettings, column_mapping

UNITS = {"distance": MILES, "time": MINUTES}

_SURE_NAMES = {
    "distance": ("distance", "dist", "length", "miles", "km"),
    "time": ("time", "traveltime", "duration", "minutes", "tt", "ivt", "ivtt"),
    "demand": tuple(map(squash, TRIPS)),
}
_LIKELY_WORDS = {
    # A GIS's `Shape_Length` is that of a straight line on its map.
    "distance": r"dist(?!rict)|(?<!shape_)length|miles",
    "time": r"time|duration",
    "demand": r"trips|demand",
}
_OTHER_ENDS = {
    "origin": ("source", "input_id", "h_geocode"),
    "destination": ("target", "w_geocode"),
}
"""As routers, QGIS and the US Census's LODES name the two zones. No log does."""
_ROLES = {"distance": "distance", "time": "duration"}


def matrices_in(path: Path, settings: CitySettings) -> NamedMatrices:
    """The file's matrices by name. `columns` may name a long table's origin and destination.

    Raises:
        InputError: The file is damaged, or holds no matrix.
    """
    if is_omx(path):
        return omx_matrices(path, settings.zone_lookup)
    mapping = column_mapping(settings.columns)
    names = {
        end: [*filter(None, [mapping.get(end)]), *usual, *NAMES[end], *_OTHER_ENDS[end]]
        for end, usual in (("origin", ORIGINS), ("destination", DESTINATIONS))
    }
    expected = [*ORIGINS, *DESTINATIONS, *filter(None, mapping.values())]
    return table_matrices(TableFile(path, expected, settings.decimal), names)


def choose(
    matrices: NamedMatrices, quantity: str, settings: CitySettings, where: Path
) -> str | None:
    """The name of the matrix of this quantity, if there is one.

    Args:
        matrices: Those to choose from.
        quantity: `distance`, `time` or `demand`.
        settings: A key like `time_matrix`, or `columns`, may name it.
        where: The file or folder, for messages.

    Raises:
        InputError: The one that is named isn't there, or several fit.
    """
    wanted: str | None = getattr(settings, f"{quantity}_matrix")
    if wanted in matrices:
        return wanted
    # The mapping may be meant for a log beside this file, so what it names needn't be here.
    mapped = wanted or column_mapping(settings.columns).get(_ROLES.get(quantity, ""))
    fitting = [name for name in matrices if mapped and squash(name) == squash(mapped)]
    if wanted is not None and not fitting:
        raise InputError(f"{where}: {unknown('matrix', wanted, matrices)}")
    fitting = fitting or [name for name in matrices if squash(name) in _SURE_NAMES[quantity]]
    fitting = fitting or named_like(quantity, matrices)
    if len(fitting) > 1:
        raise InputError(
            f"{where} has several matrices that could be its {quantity}. "
            f"Set `{quantity}_matrix` to one of {listed(fitting)}."
        )
    return fitting[0] if fitting else None


def named_like(quantity: str, names: Iterable[str]) -> list[str]:
    """The names that hold a word for this quantity, or else those that end in one of its units."""
    names = list(names)
    fitting = [name for name in names if re.search(_LIKELY_WORDS[quantity], normalise(name))]
    # A last letter is more often a period or a mode than a unit.
    unlettered = [name for name in names if not re.search(r"(^|_)[a-z]$", normalise(name))]
    return fitting or [name for name in unlettered if unit_in(name, UNITS.get(quantity, {}))]
