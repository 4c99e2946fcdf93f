"""A city's files by their role, and what their names say of them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path, PurePosixPath

from scenarios.formats.parts import on_disk, parts_of, split_part

TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".parquet", ".xlsx", ".xlsm", ".xls")

_TNTP = re.compile(
    r"(?:(?P<prefix>.*)[_\-. ])?(?P<role>net|trips|flow|node)(?:s|work)?(?:[_\-. ].*)?", re.I
)
_PACKED = re.compile(r"\.(gz|zip)$", re.I)


class FileRole(StrEnum):
    """What a file is to a city, other than one of the files of a TNTP or GMNS network."""

    CITY = "city"
    """A table that `city` names: a trip log or skims, as only its content can tell."""
    GRAPH = "graph"
    MATRIX = "matrix"
    DEMAND = "set demand"
    """What the key names, as against a GMNS network's `demand` table."""
    SUPPLIER_LOG = "supplier_log"
    ZONE_FILE = "zone_file"
    SHAPEFILE_PART = "part of zone_file"
    """One of the files that belong to a shapefile, such as its .dbf."""


LOG_KEYS = {FileRole.CITY: "city", FileRole.DEMAND: "demand", FileRole.SUPPLIER_LOG: "supplier_log"}
"""The roles that trip logs can have, and the key that names the files of each."""


@dataclass
class Sources:
    """A city's files by their role."""

    name: str
    format: str
    """`built-in`, `tntp`, `gmns`, `graphml`, `matrices`, an instance's `FORMAT`, or `table` if
    only its header can tell."""
    files: dict[str, Path] = field(default_factory=dict)
    """Those of a network or an instance, by what the format calls them, such as `net` or `link`."""
    folders: list[Path] = field(default_factory=list)
    """Where a new file would change the city."""
    unnamed: set[Path] = field(default_factory=set)
    """Tables that a folder or a pattern gave among others, and that may be no trip logs."""
    by_role: dict[FileRole, list[Path]] = field(default_factory=dict)
    """All the other files."""

    def __iter__(self) -> Iterator[tuple[str, Path]]:
        """Every file, after its role."""
        yield from self.files.items()
        for role, paths in self.by_role.items():
            for path in paths:
                yield role, path

    @property
    def watched(self) -> list[Path]:
        """The files and folders on disk whose change would change the city."""
        return [*(on_disk(path) for _, path in self), *self.folders]

    def assign(self, role: FileRole, paths: list[Path]) -> None:
        """Make these the files that have this role."""
        self.by_role[role] = paths

    def every(self, role: FileRole) -> list[Path]:
        """The files that have this role."""
        return self.by_role.get(role, [])

    def first(self, role: FileRole) -> Path | None:
        """The first file that has this role, if any does."""
        return next(iter(self.every(role)), None)


def ending(path: Path) -> str:
    """The ending that tells the format, in lower case and less any `.gz` or `.zip`."""
    file, part = split_part(path)
    name = part if part and file.suffix.lower() == ".zip" else file.name
    return PurePosixPath(_PACKED.sub("", name)).suffix.lower()


def stem(path: Path) -> str:
    """The file's name less that ending, or the name of a sheet."""
    file, part = split_part(path)
    if part and file.suffix.lower() != ".zip":
        return part
    return PurePosixPath(_PACKED.sub("", part or file.name)).stem


def is_omx(path: Path) -> bool:
    return ending(path) in (".omx", ".h5", ".hdf5")


def is_tntp(path: Path) -> bool:
    return ending(path) == ".tntp" or stem(path).lower().endswith(".tntp")


def is_polygons(path: Path) -> bool:
    """Whether this is a shapefile, zipped or not, GeoJSON or a GeoPackage."""
    if path.suffix.lower() == ".zip" and any(map(is_polygons, parts_of(path))):
        return True
    return ending(path) in (".shp", ".geojson", ".json", ".gpkg")


def is_archive_of_several(path: Path) -> bool:
    return path.suffix.lower() == ".zip" and len(parts_of(path)) > 1


def listing(folder: Path, folders: bool = False) -> list[Path]:
    """Less the hidden files that editors leave. An archive or a workbook lists its parts."""
    if folder.is_file():
        return parts_of(folder)
    visible = (path for path in folder.iterdir() if not path.name.startswith((".", "~$")))
    return sorted(path for path in visible if folders or path.is_file())


def tntp_role(path: Path) -> tuple[str, str]:
    """The network's name and the file's role: `Anaheim_net.tntp` gives `anaheim` and `net`."""
    match = _TNTP.fullmatch(stem(path).removesuffix(".tntp"))
    if match is None or ending(path) not in (".tntp", ".txt"):
        return "", ""
    return (match["prefix"] or "").lower(), match["role"].lower()
