"""The finished sweeps under the folders that `--results` named, and the one that is open."""

import os
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

import pandas as pd

from abm.studies.storage.folder import Results, levels_of, read_folder
from abm.studies.storage.manifest import MANIFEST
from scenarios.errors import InputError

_DEEPEST = 3
_MOST_FOLDERS = 5_000
"""These two keep the search quick when --results names a large tree."""
LARGEST_FOLDER = 500_000_000
_FILES_READ = (MANIFEST, "runs.csv", "days.csv", "zones.csv", "failures.csv")


class SavedSweeps:
    """The sweeps that the page may open, the open one, and what its controls chose."""

    def __init__(self, roots: Sequence[Path]) -> None:
        self.roots = roots
        self.folders: dict[str, Path] = {}
        self.name = self.error = ""
        self.results: Results | None = None
        self.picks: dict[str, str] = {}
        """What the controls chose. "level.traffic" is a level of the factor `traffic`."""
        self._stamps: list[tuple[int, int] | None] = []
        """Of the open folder's files, when they were read."""

    def look(self) -> None:
        """Find the folders anew, since a sweep may have finished, gone or been run again."""
        self.folders = {}
        for root in self.roots:
            for folder in islice(_folders(root, _DEEPEST), _MOST_FOLDERS):
                if os.path.isfile(folder / "runs.csv") and os.path.isfile(folder / MANIFEST):
                    name = folder.relative_to(root.parent).as_posix()
                    self.folders[str(folder) if name in self.folders else name] = folder
        if self.name in self.folders:
            if _stamps(self.folders[self.name]) != self._stamps:
                self.open(self.name)
        elif self.folders:
            self.open(next(iter(self.folders)))
        else:
            self.name, self.error, self.results = "", "", None

    def open(self, name: str) -> None:
        """Read a folder that `look` found. A failure is kept in `error`."""
        self.results, self.error, self.picks = None, "", {}
        if name not in self.folders:
            self.error = "The page can open only the folders that --results named."
            return
        self.name, self._stamps = name, _stamps(self.folders[name])
        try:
            self.results = read_folder(self._checked(name))
        except InputError as error:
            self.error = str(error)
        except OSError as error:
            self.error = f"Can't read {name}: {error.strerror}."

    def pick(self, control: str, options: Sequence[str], default: int = 0) -> str:
        """What a control shows: what was chosen, while that is among its options."""
        chosen = self.picks.get(control, "")
        return chosen if chosen in options else options[default]

    def runs(self, results: Results, across: str | None = None) -> pd.DataFrame:
        """Those at the chosen levels, and at all levels of the factor `across`."""
        runs = results.runs
        for name, labels in levels_of(results.manifest).items():
            for index, label in enumerate(labels):
                if name != across and self.picks.get(f"level.{name}") == str(index):
                    runs = runs[runs[name] == label]
        return runs

    def _checked(self, name: str) -> Path:
        folder = self.folders[name]
        paths = {file: (folder / file).resolve() for file in _FILES_READ}
        for file, path in paths.items():
            if not any(path.is_relative_to(root) for root in self.roots):
                raise InputError(f"{name}/{file} leads outside what --results named.")
        if sum(path.stat().st_size for path in paths.values() if path.exists()) > LARGEST_FOLDER:
            raise InputError(
                f"{name} holds over {LARGEST_FOLDER:,} bytes of tables, which is too much for "
                "the dashboard. Open its report.html."
            )
        return folder


def _stamps(folder: Path) -> list[tuple[int, int] | None]:
    """Each file's size and time of change, which tell it from one that took its name."""
    stamps: list[tuple[int, int] | None] = []
    for file in _FILES_READ:
        try:
            status = (folder / file).stat()
            stamps.append((status.st_size, status.st_ctime_ns))
        except OSError:
            stamps.append(None)
    return stamps


def _folders(root: Path, depth: int) -> Iterator[Path]:
    """Links aren't followed, as they may lead anywhere."""
    for parent, children, _ in os.walk(root):
        yield Path(parent)
        deeper = len(Path(parent).relative_to(root).parts) < depth
        children[:] = sorted(name for name in children if deeper and not name.startswith("."))
