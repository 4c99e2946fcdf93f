"""The files that one key names: by a path, a list, a pattern, a folder or an archive."""

import difflib
import fnmatch
import glob
import itertools
import os
from pathlib import Path

from scenarios.cities.catalogue import NETWORKS
from scenarios.errors import InputError
from scenarios.formats.parts import on_disk, parts_of, split_part
from scenarios.formats.sources import (
    TABLE_ENDINGS,
    Sources,
    ending,
    is_archive_of_several,
    is_omx,
    is_polygons,
    listing,
)
from scenarios.settings.city_keys import BUILT_IN, TOWN
from scenarios.settings.paths import is_pattern, paths_in

MAX_FILES = 5_000
_MOST_MATCHES = 4 * MAX_FILES
"""A pattern also matches folders, and files that are no tables."""
_BESIDE_A_SHAPEFILE = (".shx", ".dbf", ".prj", ".cpg")


def existing(value: str, key: str) -> Path:
    """The file or folder. If there is none, the error gives the nearest name."""
    path = Path(value)
    if value.startswith("~") and not on_disk(path).exists():
        path = Path.home() / value[1:].lstrip("/\\")
    if "\0" not in value and on_disk(path).exists():
        return path
    neighbours = listing(path.parent, folders=True) if path.parent.is_dir() else []
    names = {neighbour.name.lower(): str(neighbour) for neighbour in neighbours}
    if key == "city" and len(path.parts) == 1:
        names |= {name: name for name in (BUILT_IN, TOWN, *NETWORKS)}
    nearest = difflib.get_close_matches(path.name.lower(), names, n=1, cutoff=0.7)
    hint = f" Did you mean '{names[nearest[0]]}'?" if nearest else ""
    raise InputError(f"The {key} '{value}' doesn't exist.{hint}")


def several_tables(value: str, key: str, sources: Sources) -> list[Path]:
    """Each file once, in the order of their names. `sources` learns where they were looked for."""
    tables: dict[Path, Path] = {}
    texts = paths_in(value)
    for text in texts:
        if len(texts) > 1 and not _may_be_logs(text):
            raise InputError(
                f"`{key}` has {len(texts)} values, but only trip logs can be read as one, and "
                f"'{text}' is none. To compare cities, vary `city` in a sweep."
            )
        if is_pattern(text):
            paths = _tables_matching(text, sources)
        else:
            paths = _tables_at(existing(text, key), key, sources)
        if not paths:
            raise InputError(f"The {key} '{text}' finds no table.")
        if len(paths) > 1:
            sources.unnamed.update(paths)
        tables |= {path.resolve(): path for path in paths}
    if len(tables) > MAX_FILES:
        raise InputError(f"`{key}` names over {MAX_FILES:,} files, which is the limit.")
    return sorted(tables.values(), key=lambda path: (path.name, path))


def tables_among(files: list[Path]) -> list[Path]:
    """Those that are named like tables, with each zip archive replaced by the tables in it."""
    tables = []
    for path in files:
        inside = parts_of(path) if path.suffix.lower() == ".zip" else []
        if ending(path) in TABLE_ENDINGS and len(inside) < 2:
            tables.append(path)
        elif inside and not is_polygons(path):
            tables += [part for part in inside if ending(part) in TABLE_ENDINGS]
    return tables


def find_zone_file(value: str) -> Path:
    """The file that `zone_file` means, if it names a folder of one or a part of a shapefile."""
    path = existing(value, "zone_file")
    if path.is_dir():
        shapes = [file for file in listing(path) if is_polygons(file)]
        if len(shapes) != 1:
            raise InputError(f"`zone_file` should be a file, but {path} is a folder. Name one.")
        path = shapes[0]
    elif path.suffix.lower() in _BESIDE_A_SHAPEFILE and path.with_suffix(".shp").exists():
        path = path.with_suffix(".shp")
    if not on_disk(path).is_file():
        raise InputError(f"`zone_file` should be a file, but {path} isn't one.")
    return path


def shapefile_parts(zone_file: Path) -> list[Path]:
    """The files beside it that belong to it, if it is a shapefile."""
    if zone_file.suffix.lower() != ".shp" or not zone_file.exists():
        return []
    namesakes = (file for file in listing(zone_file.parent) if file.stem == zone_file.stem)
    return [file for file in namesakes if file.suffix.lower() in _BESIDE_A_SHAPEFILE]


def _may_be_logs(text: str) -> bool:
    path = Path(text)
    if text.lower() in (BUILT_IN, TOWN, *NETWORKS) and not path.exists():
        return False
    files = listing(path) if path.is_dir() else [path]
    return not any(is_omx(file) or ending(file) in (".tntp", ".graphml") for file in files)


def _tables_matching(pattern: str, sources: Sources) -> list[Path]:
    matches = glob.iglob(os.path.expanduser(pattern), recursive=True)
    paths = map(Path, itertools.islice(matches, _MOST_MATCHES))
    # Excel keeps a lock file named like ~$trips.xlsx beside an open workbook.
    files = [path for path in paths if path.is_file() and not path.name.startswith("~$")]
    sources.folders += sorted({file.parent for file in files})
    return files if len(files) == 1 else tables_among(files)


def _tables_at(path: Path, key: str, sources: Sources) -> list[Path]:
    file, part = split_part(path)
    if part is not None and "*" in part:
        parts = parts_of(file)
        return [inner for inner in parts if fnmatch.fnmatch(split_part(inner)[1] or "", part)]
    if path.is_dir():
        sources.folders.append(path)
        return tables_among(listing(path))
    if not file.is_file():
        raise InputError(f"`{key}` should be a file, but {path} isn't one.")
    return (tables_among([path]) if is_archive_of_several(path) else []) or [path]
