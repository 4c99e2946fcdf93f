"""Parts of a file: `book.xlsx#March` is a sheet, and `year.zip#march.csv` a file in an archive."""

import os
import re
import zipfile
from pathlib import Path, PurePosixPath

from scenarios.formats.workbooks import is_workbook, sheet_names


def split_part(path: Path) -> tuple[Path, str | None]:
    """The file on disk, and the name of the part of it that is meant, if any."""
    text = str(path)
    if "#" in text and not os.path.exists(text):
        # A folder's name or the file's may have a # too.
        for sign in re.finditer("#", text):
            file, part = text[: sign.start()], text[sign.end() :]
            if os.path.isfile(file):
                return Path(file), part.replace(os.sep, "/")
    return path, None


def on_disk(path: Path) -> Path:
    """The file that holds this part, or the path itself."""
    return split_part(path)[0]


def parts_of(path: Path) -> list[Path]:
    """A workbook's sheets, or a zip archive's files. Any other file has none."""
    if is_workbook(path):
        return [Path(f"{path}#{name}") for name in sheet_names(path)]
    try:
        with zipfile.ZipFile(path) as archive:
            return [Path(f"{path}#{name}") for name in sorted(members(archive))]
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return []


def members(archive: zipfile.ZipFile) -> list[str]:
    """The names of its files, less the hidden ones that archivers add."""
    names = (name for name in archive.namelist() if not name.endswith("/"))
    return [name for name in names if not PurePosixPath(name).name.startswith((".", "~$"))]
