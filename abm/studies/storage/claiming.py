"""Taking a folder to write results in, unless that would lose or mix any."""

import itertools
import logging
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, cast

from filelock import FileLock, Timeout

from abm.studies.design.user_data import CODE_AND_CONSTANTS
from abm.studies.storage.checksums import Damage
from abm.studies.storage.columns import TABLES
from abm.studies.storage.cross_checks import inconsistent_files
from abm.studies.storage.manifest import (
    MANIFEST,
    DamagedManifestError,
    Header,
    Manifest,
    Shape,
    read_manifest,
    write_manifest,
)
from abm.studies.storage.opening import open_study
from abm.studies.storage.versions import describe_versions
from scenarios.errors import InputError

DAMAGED = "damaged"
"""The folder where a damaged file is kept once it is replaced."""
_LOCK = ".lock"
_UNKNOWN = "Nothing else shows that the folder holds this study, so choose a new one."
_PARTS = (
    *("kind", "replications", "seed", "records", "bound"),
    *("policies", "vary", "ranges", "points", "input_hashes", "scenario"),
)
"""The fields of a manifest that can say why two studies differ."""


@dataclass(frozen=True)
class Claim(Generic[Shape]):
    """A folder that this process holds, and the state that it was found in."""

    folder: Path
    manifest: Shape
    """The one to write, with the versions that have worked on the study."""
    complete: bool = False
    """Whether every run had succeeded."""
    damage: Damage = field(default_factory=dict)
    other_code: str | None = None
    """What else computed runs of the study, in words."""
    changed_data: tuple[str, ...] = ()
    """The variables that the user's code reads, and that have changed since runs were saved."""

    @property
    def finished(self) -> bool:
        """Whether there is nothing to do."""
        return self.complete and not self.damage and not self.changed_data

    @property
    def runs_must_repeat(self) -> bool:
        """Whether each run that is computed has to come out as `runs.csv` has it."""
        if not (self.folder / "runs.csv").exists():
            return False
        # The same code gives the same runs, so a difference from a damaged table is the damage.
        mends_another_file = self.damage and "runs.csv" not in self.damage
        return bool(self.other_code or self.changed_data or mends_another_file)

    @property
    def tables_to_write(self) -> list[str]:
        """Tables that are whole stay, if the runs were checked against a whole `runs.csv`."""
        if self.complete and "runs.csv" not in self.damage:
            return [name for name in TABLES if name in self.damage]
        return [*TABLES]

    @property
    def files_to_keep(self) -> list[str]:
        """Those about to be replaced that this code can't write again as they are."""
        from_other_code = self.tables_to_write if self.complete and self.other_code else []
        return [*self.damage, *from_other_code]


@contextmanager
def claim(folder: Path, manifest: Shape, shape: type[Shape]) -> Iterator[Claim[Shape]]:
    """Hold a new folder, or one with the same study.

    The system lets go of the lock when the process ends, however it ends.

    Raises:
        InputError: If the folder holds anything else, or another process holds it.
    """
    _check_ours(folder, manifest)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = FileLock(folder / _LOCK, timeout=0).acquire()
    except Timeout:
        raise InputError(
            f"Another sweep is writing to {folder}. Wait for it, or choose another folder."
        ) from None
    except (PermissionError, NotADirectoryError, FileNotFoundError) as error:
        raise InputError(f"Can't write to {folder}: {error.strerror}.") from None
    with lock:
        if _names(folder):
            claimed = _as_found(folder, manifest, shape)
        else:
            write_manifest(folder, manifest)
            claimed = Claim(folder, manifest)
        for leftover in folder.glob(".*.partial.*"):
            leftover.unlink()
        yield claimed


def set_aside(folder: Path, names: Iterable[str]) -> None:
    """Keep files that are about to be replaced, since somebody may have edited them on purpose."""
    for path in (folder / name for name in names):
        if path.exists():
            (folder / DAMAGED).mkdir(exist_ok=True)
            prefixes = itertools.chain([""], (f"{count}-" for count in itertools.count(2)))
            targets = (folder / DAMAGED / f"{prefix}{path.name}" for prefix in prefixes)
            path.rename(next(target for target in targets if not target.exists()))


def _names(folder: Path) -> list[str]:
    return [path.name for path in folder.glob("*") if not path.name.startswith(".")]


def _check_ours(folder: Path, wanted: Header) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Results need a folder.")
    names = _names(folder)
    if names and MANIFEST not in names and not _has_tables_of(folder, wanted):
        if (folder / _LOCK).exists():
            raise InputError(f"{folder / MANIFEST} is missing. {_UNKNOWN}")
        raise InputError(f"{folder} holds other files, such as {min(names)}. Choose a new folder.")


def _as_found(folder: Path, wanted: Shape, shape: type[Shape]) -> Claim[Shape]:
    try:
        header = read_manifest(folder, Header)
        if header["kind"] != wanted["kind"]:
            raise _different(folder, header, wanted)
        stored = read_manifest(folder, shape)
    except DamagedManifestError as error:
        if not _has_tables_of(folder, wanted):
            raise InputError(f"{error} {_UNKNOWN}") from None
        return Claim(folder, wanted, complete=True, damage={MANIFEST: str(error)})
    if stored["fingerprint"] != wanted["fingerprint"]:
        raise _different(folder, stored, wanted)

    ours, earlier = wanted["versions"], [header["versions"], *header.get("carried_on_with", [])]
    first, *later = earlier if ours in earlier else [*earlier, ours]
    manifest = cast(Shape, {**wanted, "versions": first})
    if later:
        manifest["carried_on_with"] = later
    others = (describe_versions(theirs, ours) for theirs in earlier if theirs != ours)
    changed_data = _changed_data(folder, header, wanted)
    if "data_hashes" in wanted and not changed_data:
        manifest["data_hashes"] = wanted["data_hashes"] | header.get("data_hashes", {})
    return Claim(
        folder,
        manifest,
        complete=header["complete"],
        damage={} if header["kind"] == "reproduce" else open_study(folder).damage,
        other_code=next(others, None),
        changed_data=changed_data,
    )


def _changed_data(folder: Path, stored: Header, wanted: Header) -> tuple[str, ...]:
    then, now = stored.get("data_hashes", {}), wanted.get("data_hashes", {})
    if not then and (unknown := sorted(now.keys() - {CODE_AND_CONSTANTS})):
        logging.getLogger("menumatch").warning(
            f"The release that wrote {folder} didn't note the data that your code reads. If any of "
            f"it has changed since, choose a new folder: {', '.join(unknown)}."
        )
    return tuple(name for name, (digest,) in now.items() if digest not in then.get(name, [digest]))


def _has_tables_of(folder: Path, wanted: Header) -> bool:
    """Whole tables of the study's shape may be its own. Repeating all their runs will tell."""
    finished = cast(Manifest, {**wanted, "complete": True})
    return wanted["kind"] != "reproduce" and not inconsistent_files(folder, finished)


def _different(folder: Path, stored: Mapping[str, Any], wanted: Mapping[str, Any]) -> InputError:
    differing = (
        part
        for part in _PARTS
        if _without_options(stored.get(part)) != _without_options(wanted.get(part))
    )
    part = next(differing, None)
    if part == "scenario":
        keys = (key for key, value in wanted[part].items() if stored[part].get(key, value) != value)
        part = next(keys, part)
    hint = f" (its '{part}' differs)" if part else ""
    if part == "input_hashes":
        hint = " (its city's files, or other files that it reads, differ)"
    return InputError(f"{folder} holds a different study{hint}. Choose another folder.")


def _without_options(part: Any) -> Any:
    """A policy's options go by its label, and another release may list other ones."""
    return [{**entry, "options": None} for entry in part] if isinstance(part, list) else part
