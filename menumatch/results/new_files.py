"""The single files that a result writes, none of which may replace another."""

import os
from pathlib import Path

from menumatch.endings import warn_of_other_format
from scenarios.errors import InputError
from scenarios.files import atomic


def new_file(path: str | os.PathLike[str], ending: str) -> Path:
    """The path of a file that may be written, in the format that has this `ending`.

    Raises:
        InputError: If it exists, or its folder doesn't.
    """
    file = Path(os.path.expanduser(path))
    warn_of_other_format(file, ending)
    if os.path.lexists(file):
        raise InputError(f"{file} exists, and is not overwritten. Give another name.")
    if not file.absolute().parent.is_dir():
        raise InputError(f"There is no folder {file.parent} for {file.name}.")
    return file


def write_file(file: Path, contents: bytes) -> Path:
    with atomic(file) as scratch:
        scratch.write_bytes(contents)
    return file


def report_file(report: str | os.PathLike[str] | None, out: Path | None) -> Path | None:
    """Where a report goes: to `report`, or else beside the scenario file `out`, if there is one."""
    if report is None:
        report = out and out.with_suffix(".html")
    page = None if report is None else new_file(report, ".html")
    if page is not None and out is not None and page.resolve() == out.resolve():
        raise InputError(
            f"The scenario and the report can't both be {out}. End the first in .toml, and the "
            "second in .html."
        )
    return page
