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
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected the path of a new {ending} file, not {path!r}.")
    file = Path(os.path.expanduser(path))
    warn_of_other_format(file, ending)
    if os.path.lexists(file):
        raise InputError(f"{file} exists, and is not overwritten. Give another name.")
    if not file.absolute().parent.is_dir():
        raise InputError(f"There is no folder {file.parent} for {file.name}.")
    return file


class Reported:
    """Base of the results that have a report of one page."""

    def report(self, path: str | os.PathLike[str]) -> Path:
        """Write the report as one HTML file.

        Args:
            path: A file that doesn't exist yet.

        Returns:
            Its path.

        Raises:
            InputError: If the file exists, or its folder doesn't.
        """
        return _write(new_file(path, ".html"), self._page())

    def _page(self) -> bytes:
        raise NotImplementedError


class FoundScenario(Reported):
    """Base of those that have found a scenario, which can be saved too."""

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the scenario as a TOML file.

        Args:
            path: A file that doesn't exist yet.

        Returns:
            Its path.

        Raises:
            InputError: If the file exists, its folder doesn't, or the scenario holds what a file
                can't name.
        """
        file = new_file(path, ".toml")
        return _write(file, self._toml(file).encode())

    def _toml(self, file: Path) -> str:
        raise NotImplementedError


class Outputs:
    """The arguments `out` and `report`, which are checked before the work and written after it.

    Unless it is named, the report goes beside the scenario.
    """

    def __init__(
        self, out: str | os.PathLike[str] | None, report: str | os.PathLike[str] | None
    ) -> None:
        self._out = None if out is None else new_file(out, ".toml")
        if report is None:
            report = self._out and self._out.with_suffix(".html")
        self._page = None if report is None else new_file(report, ".html")
        if self._page and self._out and self._page.resolve() == self._out.resolve():
            raise InputError(
                f"The scenario and the report can't both be {self._out}. End the first in .toml, "
                "and the second in .html."
            )

    def write(self, result: FoundScenario) -> None:
        if self._out is not None:
            result.save(self._out)
        if self._page is not None:
            result.report(self._page)


def _write(file: Path, contents: bytes) -> Path:
    with atomic(file) as scratch:
        scratch.write_bytes(contents)
    return file
