"""What tells one city from another: its files' content, its settings, and the code that reads."""

import contextlib
import functools
import hashlib
import importlib.metadata
import json
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from scenarios.cities.limits import SAVED_EDITS, check_file
from scenarios.errors import InputError
from scenarios.formats.locating import locate
from scenarios.formats.parts import on_disk, split_part
from scenarios.formats.sources import LOG_KEYS, FileRole, Sources
from scenarios.settings.city_keys import PATH_KEYS, CitySettings
from scenarios.version import VERSION

BUILDING_CODE = (
    *("cities/**/*.py", "formats/**/*.py"),
    *(f"settings/{name}.py" for name in ("city_keys", "declaration", "key_types", "paths")),
)
_LIBRARIES = (
    *("h5py", "networkx", "numpy", "pandas", "pyarrow", "pyogrio", "pyproj", "python-calamine"),
    *("scipy", "shapely"),
)

_STORED_ROLES: dict[str, str] = {
    FileRole.CITY: "table",
    FileRole.DEMAND: "set demand",
    FileRole.SUPPLIER_LOG: "set supplier_log",
    FileRole.ZONE_FILE: "set zone_file",
}
"""What result folders call these roles, where two files have one name."""

_Stamp = tuple[int, ...] | None
_Files = list[tuple[str, Path]]
"""Each with its role."""


@dataclass(frozen=True)
class Identity:
    """A city's files as they were found, and the key that it is cached under."""

    sources: Sources
    stamps: dict[Path, _Stamp]
    """Of the files and their folders, from before they were hashed."""
    hashes: dict[str, str]
    """SHA-256 by file name."""
    files: list[Path]
    """Those on disk whose content was hashed."""
    key: str
    """Stands for all that shapes the city but traffic."""

    def is_stale(self) -> bool:
        """Whether a file changed, or one came or went beside them."""
        return any(_stamp(path) != stamp for path, stamp in self.stamps.items())

    def files_changed(self) -> bool:
        """Whether the hashes may no longer be those of the files."""
        return any(_stamp(path) != self.stamps[path] for path in self.files)


def identify(settings: CitySettings) -> Identity:
    """Find the city's files, and hash them."""
    sources = locate(settings)
    files: _Files = list(sources)
    companions = [other for _, path in files for other in _companions(on_disk(path))]
    stamps = {path: _stamp(path) for path in (*sources.watched, *companions)}
    files += [(SAVED_EDITS, path) for path in companions if _holds_edits(path)]
    on_file: dict[Path, str] = {}
    for role, path in files:
        if on_disk(path) not in on_file:
            on_file[on_disk(path)] = _sha256(role, path)
    _refuse_copies(files, on_file)
    key = _key(sources, files, on_file, settings)
    return Identity(sources, stamps, _by_name(files, on_file), files=list(on_file), key=key)


def _by_name(files: _Files, on_file: dict[Path, str]) -> dict[str, str]:
    """A second file of one name gets its role too, as in `trips.csv (table 2)`."""
    hashes: dict[str, str] = {}
    counts = Counter[str]()
    for role, path in files:
        counts[role] += 1
        name, digest = path.name, on_file[on_disk(path)]
        if hashes.get(name, digest) != digest:
            number = f" {counts[role]}" if counts[role] > 1 else ""
            name = f"{name} ({_STORED_ROLES.get(role, role)}{number})"
        hashes[name] = digest
    return hashes


def _companions(path: Path) -> list[Path]:
    """The files that would change how this one is read, whether or not they are there yet."""
    if path.suffix.lower() == ".gpkg":
        return [Path(f"{path}-wal"), Path(f"{path}-journal")]
    if path.suffix.lower() == ".shp":
        return [path.with_suffix(".prj"), path.with_suffix(".cpg")]
    return []


def _holds_edits(path: Path) -> bool:
    """An editor leaves an empty `-wal` while it only has the GeoPackage open."""
    return path.name.endswith(("-wal", "-journal")) and path.is_file() and path.stat().st_size > 0


def _key(sources: Sources, files: _Files, on_file: dict[Path, str], settings: CitySettings) -> str:
    shaping = [key for key in CitySettings.model_fields if key not in (*PATH_KEYS, "traffic")]
    identity = {
        "code": code_version(Path(__file__).parents[1]),
        # Names count, since they tell what a matrix holds and appear in the assumptions.
        "files": [
            (role, path.name, split_part(path)[1], path in sources.unnamed, on_file[on_disk(path)])
            for role, path in files
        ],
        "built-in": sources.name if sources.format == "built-in" else None,
        "options": {key: getattr(settings, key) for key in shaping},
    }
    return hashlib.sha256(json.dumps(identity).encode()).hexdigest()[:32]


def _refuse_copies(files: _Files, on_file: dict[Path, str]) -> None:
    seen: dict[tuple[str | None, ...], Path] = {}
    for role, path in files:
        content = role, on_file[on_disk(path)], split_part(path)[1]
        if role in LOG_KEYS and (first := seen.setdefault(content, path)) != path:
            raise InputError(
                f"{first} and {path} are copies of one file, whose trips would count twice. "
                "Leave one out."
            )


@functools.cache
def code_version(package: Path) -> str:
    """Changes with the code in this package that builds a city, and with its libraries."""
    # The release counts too, for an install that has only compiled files.
    digest = hashlib.sha256(VERSION.encode())
    for pattern in BUILDING_CODE:
        for path in sorted(package.glob(pattern)):
            digest.update(path.read_bytes())
    for library in _LIBRARIES:
        with contextlib.suppress(importlib.metadata.PackageNotFoundError):
            digest.update(f"{library} {importlib.metadata.version(library)}".encode())
    return digest.hexdigest()


def _sha256(role: str, path: Path) -> str:
    try:
        check_file(role, path)
        with on_disk(path).open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"Can't read {path}: {error.strerror}.") from None


def _stamp(path: Path) -> _Stamp:
    try:
        seen = path.stat()
    except OSError:
        return None
    return seen.st_ino, seen.st_size, seen.st_mtime_ns, seen.st_ctime_ns
