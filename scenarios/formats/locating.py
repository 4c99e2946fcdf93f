"""Which files the settings point at, and the format that they are in."""

import re
from pathlib import Path

from scenarios.cities.catalogue import NETWORKS, absent_files, network_folder
from scenarios.errors import InputError
from scenarios.formats.foreign import refuse_foreign, refuse_polygons
from scenarios.formats.meal_instances.files import FORMAT, instance_files, is_part_of_instance
from scenarios.formats.named_files import (
    existing,
    find_zone_file,
    several_tables,
    shapefile_parts,
    tables_among,
)
from scenarios.formats.network_files import find_gmns, find_tntp, table_role
from scenarios.formats.parts import on_disk, parts_of
from scenarios.formats.sources import (
    LOG_KEYS,
    FileRole,
    Sources,
    ending,
    is_archive_of_several,
    is_omx,
    listing,
    stem,
    tntp_role,
)
from scenarios.formats.tntp.strays import tntp_files
from scenarios.formats.workbooks import is_workbook
from scenarios.settings.city_keys import BUILT_IN, TOWN, CitySettings
from scenarios.settings.paths import is_pattern, paths_in

_FORMATS = "TNTP or GMNS files, GraphML, OMX or CSV matrices, or a trip log"
_NAMED_LIKE_SKIMS = re.compile("dist(?!ri)|time|skim", re.I)
_NAMED_LIKE_DEMAND = re.compile("demand|^trips$|^od$", re.I)
_MOST_NAMED = 6
_MOST_EXAMINED = 100
"""Files of a folder with no city, that are looked at for another program's format."""


def locate(settings: CitySettings) -> Sources:
    """Find the files. Little more than their names is looked at."""
    try:
        sources = _city(settings)
        for role in (FileRole.DEMAND, FileRole.SUPPLIER_LOG):
            if (value := getattr(settings, LOG_KEYS[role])) is not None:
                sources.assign(role, several_tables(value, LOG_KEYS[role], sources))
        if settings.zone_file is not None:
            zone_file = find_zone_file(settings.zone_file)
            sources.assign(FileRole.ZONE_FILE, [zone_file])
            sources.assign(FileRole.SHAPEFILE_PART, shapefile_parts(zone_file))
        _share_out(sources)
        for _, path in sources:
            refuse_foreign(path)
        for role, key in LOG_KEYS.items():
            for path in sources.every(role):
                refuse_polygons(path, key)
    except OSError as error:
        raise InputError(f"Can't read {str(error.filename)[:200]}: {error.strerror}.") from None
    return sources


def _share_out(sources: Sources) -> None:
    """A folder of logs is read without the files in it that another key names for itself."""
    named = {role: sources.every(role) for role in (*LOG_KEYS, FileRole.ZONE_FILE)}
    for role, paths in named.items():
        if not sources.unnamed.issuperset(paths):
            continue
        narrower = [others for others in named.values() if len(others) < len(paths)]
        taken = {path.resolve() for others in narrower for path in others}
        if kept := [path for path in paths if path.resolve() not in taken]:
            sources.assign(role, kept)


def _city(settings: CitySettings) -> Sources:
    if settings.city == BUILT_IN or (settings.city == TOWN and not Path(TOWN).exists()):
        return Sources(settings.city, "built-in")
    if settings.city.lower() in NETWORKS and not Path(settings.city).exists():
        return _fetched_network(settings)
    first, *others = paths_in(settings.city)
    names_several_parts = "*" in first.partition("#")[2]
    if others or is_pattern(first) or names_several_parts:
        return _several(settings.city)
    path = existing(first, "city")
    if path.is_dir() or _serves_as_folder(path):
        return _in_folder(path, settings)
    if not on_disk(path).is_file():
        raise InputError(f"{path} is neither a file nor a folder.")
    folder = path.parent if path.exists() else on_disk(path)
    if is_part_of_instance(path):
        raise InputError(f"{path} is one table of a {FORMAT}. Give its folder, {folder}.")
    if ending(path) == ".tntp" or tntp_role(path)[1] == "net":
        return find_tntp(folder, settings, path)
    if table_role(path)[1] and (gmns := find_gmns(folder, settings, path)):
        return gmns
    return _one_file(path)


def _fetched_network(settings: CitySettings) -> Sources:
    name = settings.city.lower()
    # Without its trip table, say, it would load as another city under the same name.
    if absent := absent_files(name):
        raise InputError(
            f"The network '{name}' isn't here yet: {absent[0]} is missing. "
            f"Run `menumatch get {name}`."
        )
    sources = _in_folder(network_folder(name), settings)
    sources.folders.append(Path(settings.city))
    return sources


def _serves_as_folder(path: Path) -> bool:
    """An archive of several files does, and a workbook with a sheet for each table of a city."""
    if not is_workbook(path):
        refuse_polygons(path, "city")
        return is_archive_of_several(path)
    sheets = parts_of(path)
    skims, demands = _named_like(_NAMED_LIKE_SKIMS, sheets), _named_like(_NAMED_LIKE_DEMAND, sheets)
    is_gmns = {"node", "link"} <= {table_role(sheet)[1] for sheet in sheets}
    return is_gmns or (len(skims) > 0 and len(skims) + len(demands) > 1)


def _named_like(pattern: re.Pattern[str], paths: list[Path]) -> list[Path]:
    return [path for path in paths if pattern.search(stem(path))]


def _several(value: str) -> Sources:
    sources = Sources("", "table")
    first, *others = paths = several_tables(value, "city", sources)
    if not others:
        only = _one_file(first)
        only.folders = sources.folders
        return only
    sources.name = f"{stem(first)} and {len(others):,} more"
    sources.assign(FileRole.CITY, paths)
    return sources


def _one_file(path: Path) -> Sources:
    if ending(path) in (".graphml", ".xml"):
        file_format, role = "graphml", FileRole.GRAPH
    elif is_omx(path):
        file_format, role = "matrices", FileRole.MATRIX
    else:
        file_format, role = "table", FileRole.CITY
    sources = Sources(stem(path), file_format)
    sources.assign(role, [path])
    return sources


def _in_folder(folder: Path, settings: CitySettings) -> Sources:
    """The city that a folder holds."""
    if instance := instance_files(folder):
        return Sources(folder.resolve().name, FORMAT, files=instance, folders=[folder])
    files = listing(folder)
    has_net = any(role == "net" for _, role in tntp_files(folder).values())
    if not has_net and (gmns := find_gmns(folder, settings)):
        return gmns
    if has_net or any(ending(path) == ".tntp" for path in files):
        return find_tntp(folder, settings, None)
    graphs = [path for path in files if ending(path) == ".graphml"]
    omx = [path for path in files if ending(path) == ".omx"]
    tables = sorted([*tables_among(files), *omx])
    candidates = graphs or tables
    if not candidates:
        raise _no_city(folder, files)
    if len(candidates) == 1:
        sources = _one_file(candidates[0])
    elif not graphs and (skims := _less_logs(_named_like(_NAMED_LIKE_SKIMS, tables), settings)):
        sources = _skims_and_demand(folder, skims, tables, settings)
    elif graphs or omx:
        names = ", ".join(path.name for path in candidates[:_MOST_NAMED])
        raise InputError(f"{folder} holds several files that could be a city. Name one: {names}.")
    else:
        sources = Sources(folder.resolve().name, "table")
        every_table = f"{folder}#*" if is_workbook(folder) else str(folder)
        sources.assign(FileRole.CITY, several_tables(every_table, "city", sources))
    sources.folders.append(folder)
    return sources


def _skims_and_demand(
    folder: Path, skims: list[Path], tables: list[Path], settings: CitySettings
) -> Sources:
    """Beside the skims, a table that is named like demand may be a matrix or a trip log."""
    demands = [] if settings.demand else _named_like(_NAMED_LIKE_DEMAND, tables)
    demand_matrices = _less_logs(demands, settings)
    sources = Sources(folder.resolve().name, "matrices")
    sources.assign(FileRole.MATRIX, list(dict.fromkeys([*skims, *demand_matrices])))
    if not demand_matrices:
        sources.assign(FileRole.DEMAND, [path for path in demands if path not in skims])
    return sources


def _less_logs(tables: list[Path], settings: CitySettings) -> list[Path]:
    """A trip log may be named like a matrix, as `realtime_march.csv` is."""
    return [path for path in tables if is_omx(path) or not _is_log_despite_name(path, settings)]


def _is_log_despite_name(path: Path, settings: CitySettings) -> bool:
    # These bring pandas, which is slow to load.
    from scenarios.formats.classifying import Content, classify
    from scenarios.formats.trip_logs.columns import open_log

    try:
        file = open_log(path, settings)
        return classify(file, settings, shared=True, named_like_a_matrix=True) is Content.TRIP_LOG
    except InputError:
        return False  # its reader will say what is wrong with it


def _no_city(folder: Path, files: list[Path]) -> InputError:
    """The error for a folder with no city, unless one of its files has a better one to raise."""
    networks_first = sorted(files, key=lambda path: "net" not in path.name)
    for path in networks_first[:_MOST_EXAMINED]:
        refuse_foreign(path)
        if ending(path) != ".json":
            refuse_polygons(path, "city")
    return InputError(f"{folder} holds no city. Expected {_FORMATS}.{_look_deeper(folder)}")


def _look_deeper(folder: Path) -> str:
    """Advice for a folder or an archive whose files lie another level down."""
    entries = listing(folder, folders=True)
    if folder.is_file() and any(path.suffix.lower() == ".zip" for path in entries):
        return " It holds other archives: unpack it, and give the folder."
    subfolders = [path for path in entries if path.is_dir()]
    if not subfolders:
        return ""
    hint = f" Did you mean a folder in it, like {subfolders[0]}?"
    if len(subfolders) > 1 and (tables := tables_among(listing(subfolders[0]))):
        pattern = folder / "**" / f"*{on_disk(tables[0]).suffix}"
        hint += f" If its folders hold trip logs, '{pattern}' reads them as one."
    return hint
