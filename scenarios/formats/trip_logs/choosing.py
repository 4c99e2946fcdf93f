"""Which of the tables that a key names are trip logs, and which of them `columns` is meant for."""

from pathlib import Path

from scenarios.errors import InputError
from scenarios.formats.classifying import Content, classify, doubts_of_counts
from scenarios.formats.sources import LOG_KEYS, FileRole, Sources, is_omx, is_tntp
from scenarios.formats.tables import TableFile
from scenarios.formats.tables.header import listed
from scenarios.formats.trip_logs.columns import mapping_in, open_log
from scenarios.formats.trip_logs.roles import user_columns
from scenarios.notes import WARNING
from scenarios.settings.city_keys import CitySettings

_PROSE = ("readme", "licens", "licenc")


def shares_mapping(sources: Sources, role: FileRole, settings: CitySettings) -> bool:
    """Whether `columns` may be meant for another key's table, and so needn't fit this one's."""
    if role is FileRole.SUPPLIER_LOG:
        return True
    if not settings.columns:
        return False
    is_beside_a_table = role is FileRole.DEMAND and sources.every(FileRole.CITY)
    if is_beside_a_table and not shares_mapping(sources, FileRole.CITY, settings):
        return True
    others = filter(None, (sources.first(other) for other in LOG_KEYS if other is not role))
    tables = (open_log(path, settings) for path in others if _is_table(path))
    return any(mapping_in(table, settings) == user_columns(settings) for table in tables)


def logs_among(
    sources: Sources, role: FileRole, settings: CitySettings, notes: list[str]
) -> list[TableFile]:
    """The logs that have this role. None if its one file is a matrix.

    Raises:
        InputError: If the user named several files, and one is no log.
    """
    paths = sources.every(role)
    if len(paths) > 1:
        return _logs_among_several(paths, sources, settings, notes)
    if not paths or not _is_table(paths[0]):
        return []
    file = open_log(paths[0], settings)
    if role is FileRole.SUPPLIER_LOG:
        return [file]
    shared = shares_mapping(sources, role, settings)
    content = classify(file, settings, shared=shared, as_city=role is FileRole.CITY)
    if content is Content.HEADERLESS:
        raise file.missing_header()
    if content is Content.MATRIX:
        return []
    notes += doubts_of_counts(file, settings)
    return [file]  # if it lacks places, its reader says which


def _logs_among_several(
    paths: list[Path], sources: Sources, settings: CitySettings, notes: list[str]
) -> list[TableFile]:
    logs, others = [], []
    for path in paths:
        if path in sources.unnamed and any(word in path.name.lower() for word in _PROSE):
            continue
        file = open_log(path, settings)
        content = classify(file, settings, shared=True)
        if content is Content.HEADERLESS and path not in sources.unnamed:
            raise file.missing_header()
        if content is Content.TRIP_LOG:
            logs.append(file)
        else:
            others.append(file)
    names = listed(file.path.name for file in others)
    if not logs:
        raise InputError(
            f"There are several files that could be meant, and none is a trip log: {names}. Name "
            "one. If they are logs with their own column names, set `columns`."
        )
    if named := [file for file in others if file.path not in sources.unnamed]:
        raise InputError(
            f"{named[0].path} is no trip log, and only logs can be read as one. It has "
            f"{listed(named[0].header)}. For a log with other names, set `columns`."
        )
    if others:
        notes.append(f"{WARNING}tables that are no trip logs were left out: {names}.")
    return logs


def _is_table(path: Path) -> bool:
    return not (is_omx(path) or is_tntp(path))
