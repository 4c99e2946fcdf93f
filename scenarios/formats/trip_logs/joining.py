"""One file or several, read as one trip log."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence

import numpy as np

from scenarios.cities.geometry import are_degrees
from scenarios.cities.limits import check_count
from scenarios.errors import InputError
from scenarios.formats.tables import TableFile
from scenarios.formats.tables.header import listed
from scenarios.formats.tables.reader import MAX_ROWS
from scenarios.formats.trip_logs.cleaning import clean
from scenarios.formats.trip_logs.columns import LogColumns, find_columns
from scenarios.formats.trip_logs.log import Log
from scenarios.formats.trip_logs.reading import read_file, renumbered
from scenarios.formats.trip_logs.repeated_trips import settle_repeats
from scenarios.formats.trip_logs.roles import Role
from scenarios.notes import WARNING
from scenarios.settings.city_keys import CitySettings

_SAMPLE_POINTS = 10_000
_FARTHEST_DEGREES = 3
"""Between the middles of two logs of one city."""
_PROJECTED = np.full(2, 1e6)
"""Stands for the middle of any log that isn't in degrees."""


def read_log(
    files: Sequence[TableFile],
    settings: CitySettings,
    notes: list[str],
    *,
    prefer_zones: bool,
    shared: bool,
    time_unit: str | None = None,
    untold: Collection[Role] = (),
) -> Log:
    """The trips of all the files, less the rows that can't be right.

    Args:
        files: Each has its own columns, units and spellings.
        settings: The city's keys.
        notes: Gets what was assumed.
        prefer_zones: Whether a log with both zones and coordinates goes by its zones.
        shared: Whether the user's `columns` may be meant for another file.
        time_unit: Overrides the one that the files state.
        untold: Roles that the notes shouldn't confirm, since the caller has no use for them.
    """
    _check_rows(files, sum(file.rows_at_least for file in files))
    columns_by_file = _find_columns_alike(files, settings, prefer_zones, shared)
    logs: list[Log] = []
    for columns in columns_by_file:
        logs.append(read_file(columns, settings, notes))
        _check_rows(files, sum(log.read for log in logs))
    _tell_of_columns(columns_by_file, {Role.FARE, *untold}, notes)
    log = logs[0] if len(logs) == 1 else _join(logs, settings.crs, notes)
    log.require_rows()
    settle_repeats(log, files, notes)
    clean(log, settings, time_unit)
    if len(logs) > 1:
        _tell_of_files(log, notes)
    return log


def _check_rows(files: Sequence[TableFile], rows: int) -> None:
    if len(files) > 1 and rows > MAX_ROWS:
        raise InputError(
            f"{files[0].path} and the logs beside it have more than {MAX_ROWS:,} rows in all, "
            "which is the limit. Give fewer files."
        )


def _find_columns_alike(
    files: Sequence[TableFile], settings: CitySettings, prefer_zones: bool, shared: bool
) -> list[LogColumns]:
    """All by zones or all by coordinates."""
    for by_zones in (prefer_zones, not prefer_zones):
        every = [find_columns(file, settings, by_zones, shared) for file in files]
        with_zones = [columns for columns in every if Role.ORIGIN in columns.places]
        with_points = [columns for columns in every if Role.ORIGIN not in columns.places]
        if not (with_zones and with_points):
            return every
    raise InputError(
        f"{with_zones[-1].file.path} gives its trips' zones, and {with_points[-1].file.path} their "
        "coordinates, so they can't be read as one log. Give files of one kind."
    )


def _tell_of_columns(
    columns_by_file: Sequence[LogColumns], untold: Collection[str], notes: list[str]
) -> None:
    files_read_as = defaultdict(list)
    for columns in columns_by_file:
        roles = [role for role in columns.places if role not in untold]
        used = ", ".join(f"{role} = '{columns.name(role)}'" for role in roles)
        form = f"a {columns.publisher} trip log" if columns.publisher else "a trip log"
        files_read_as[f"{form}, with {used}"].append(columns.file.path.name)
    for reading, names in files_read_as.items():
        verb = "were each" if len(names) > 1 else "was"
        notes.append(f"{listed(names)} {verb} read as {reading}.")
    notes += dict.fromkeys(note for columns in columns_by_file for note in columns.notes)


def _join(logs: list[Log], crs: str | None, notes: list[str]) -> Log:
    whole = Log(
        files=[log.files[0] for log in logs],
        read=sum(log.read for log in logs),
        dropped=dict(sum((Counter(log.dropped) for log in logs), Counter[str]())),
    )
    filled = [log for log in logs if len(log)]
    whole.zone_names = _share_zones(filled)
    check_count(whole.path, len(whole.zone_names), "zones")
    _check_one_system(filled, crs)
    for name in dict.fromkeys(name for log in filled for name in log.columns):
        if lacking := [log.path.name for log in filled if name not in log.columns]:
            notes += _notes_on_lack(name, listed(lacking))
        parts = [
            log.columns.pop(name) if name in log.columns else np.full(len(log), np.nan)
            for log in filled
        ]
        whole.columns[name] = np.concatenate(parts)
    sizes = [len(log) for log in logs]
    whole.columns["file"] = np.repeat(np.arange(len(logs), dtype=np.int16), sizes)
    return whole


def _share_zones(logs: list[Log]) -> list[str]:
    """Renumber each log's zones by one list of names, and give that list."""
    zone_positions: dict[str, int] = {}
    for log in logs:
        if "zones" in log.columns:
            log.columns["zones"] = renumbered(log.zone_names, log.columns["zones"], zone_positions)
    return list(zone_positions)


def _notes_on_lack(column: str, files: str) -> list[str]:
    if column == "offset":
        return [
            f"{WARNING}the times in {files} state no time zone, as the other files' do, so all "
            "were taken to be on one clock."
        ]
    lacked = {"start": "times", "preparation": "ready times", "distance": "distances"}.get(column)
    return [f"There are no {lacked} in {files}, unlike the others."] if lacked else []


def _check_one_system(logs: list[Log], crs: str | None) -> None:
    """Else one file's rows would all be dropped as strays, or stretch the city."""
    middles = {}
    for log in logs:
        if "points" in log.columns:
            sample = log.sample_of_points(_SAMPLE_POINTS)
            sample = sample[(np.isfinite(sample) & (sample != 0)).all(axis=1)]
            if len(sample):
                in_degrees = are_degrees(sample, crs)
                middles[log.path] = np.median(sample, axis=0) if in_degrees else _PROJECTED
    for path, middle in middles.items():
        first = next(iter(middles))
        if np.abs(middle - middles[first]).max() > _FARTHEST_DEGREES:
            raise InputError(
                f"The coordinates of {first} and {path} lie far apart, or are in different "
                "systems. Logs that are read as one should be of one city, in one system."
            )


def _tell_of_files(log: Log, notes: list[str]) -> None:
    sizes = {file: rows.stop - rows.start for file, rows in log.by_file()}
    trips = listed(f"{size:,} in {file.path.name}" for file, size in sizes.items())
    notes.append(f"{len(sizes):,} files were read as one log. Their trips: {trips}.")
    if empty := [file.path.name for file, size in sizes.items() if not size]:
        notes.append(f"{WARNING}there is no usable row in {listed(empty)}.")
