"""`manifest.json`: what a folder of results holds, and how it was made.

Within a format version, fields and columns may be added but none may change its meaning.
"""

import hashlib
import itertools
import json
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, NotRequired, TypeVar

from pydantic import TypeAdapter, ValidationError
from typing_extensions import TypedDict

from scenarios.errors import InputError, explain
from scenarios.files import atomic

FORMAT_VERSION = 3
MANIFEST = "manifest.json"
_NOT_THE_STUDY = ("checksum", "format_version", "complete", "versions", "carried_on_with")

Kind = Literal["run", "compare", "sweep", "reproduce"]
Label = bool | int | float | str
"""What stands for a level in a table."""


class LevelEntry(TypedDict):
    """A level of a factor, and the scenario keys that it sets."""

    label: Label
    keys: dict[str, Any]


class FactorEntry(TypedDict):
    """Something that a study varies."""

    name: str
    levels: list[LevelEntry]


class PolicyEntry(TypedDict):
    """A policy of a study. Only a built-in one has its options listed."""

    label: str
    oracle: bool
    built_in: str | None
    options: dict[str, Any]
    description: NotRequired[str]
    """What a user's policy says of itself."""
    parts: NotRequired[list[str]]
    """Which of `prices`, `bundles`, `menus` and `moves` it has, unless that is menus alone."""
    joined: NotRequired[list["PolicyEntry"]]
    """The pieces of a SPEC with `+`."""


class ValueEntry(TypedDict):
    """A value that the results rest on, and where it comes from."""

    key: str
    value: Any
    source: Literal["assumed", "cited", "data", "preset", "set", "varied"]
    note: str


class FileEntry(TypedDict):
    """A table's size and hash when it was written, both without its carriage returns."""

    bytes: int
    sha256: str


class Header(TypedDict):
    """What every folder's manifest starts with."""

    format_version: int
    kind: Kind
    fingerprint: str
    complete: bool
    versions: dict[str, str]
    """Those that began the study."""
    carried_on_with: NotRequired[list[dict[str, str]]]
    """Other versions that computed some of its runs."""
    data_hashes: NotRequired[dict[str, list[str]]]
    """For each variable that the user's code reads: its digest, and any that the runs gave it."""


class Manifest(Header):
    """The manifest of a run, a comparison or a sweep."""

    replications: int
    seed: int
    records: bool
    bound: bool
    policies: list[PolicyEntry]
    scenario: dict[str, Any]
    vary: list[FactorEntry]
    ranges: NotRequired[dict[str, list[int | float]]]
    """The low and the high end of each sampled key."""
    points: NotRequired[int]
    sample: NotRequired[dict[str, list[int | float]]]
    """Those keys' values, in the order of the settings."""
    input_hashes: dict[str, str]
    notes: list[str]
    values: NotRequired[list[ValueEntry]]
    files: NotRequired[dict[str, FileEntry]]
    """Once the tables are written. Format 1 doesn't have it."""


Shape = TypeVar("Shape", bound=Header)


class DamagedManifestError(InputError):
    """A folder's manifest is missing, or is not as it was written."""


def write_manifest(folder: Path, manifest: Header) -> None:
    """Replace a folder's manifest in one step, with a checksum of its contents."""
    text = json.dumps({**manifest, "checksum": _checksum(manifest)}, indent=2)
    with atomic(folder / MANIFEST) as scratch:
        scratch.write_text(text + "\n", encoding="utf-8")


def read_manifest(folder: Path, shape: type[Shape]) -> Shape:
    """A folder's manifest, of any format up to ours.

    Args:
        folder: A folder of results.
        shape: The fields to check and to return.

    Raises:
        DamagedManifestError: If it is missing, or not as it was written.
        InputError: If a later release wrote it.
    """
    path = folder / MANIFEST
    if not path.is_file():
        if (folder / "runs.csv").exists():
            raise DamagedManifestError(f"{path} is missing.")
        reason = f"it has no {MANIFEST}" if folder.is_dir() else "there is no such folder"
        raise DamagedManifestError(f"{folder} holds no results: {reason}.")
    try:
        stored = json.loads(path.read_bytes())
    except (ValueError, RecursionError) as error:
        raise DamagedManifestError(f"{path} is damaged: {error}.") from None
    version = stored.get("format_version") if isinstance(stored, dict) else None
    if not isinstance(version, int) or version < 1:
        raise DamagedManifestError(f"{path} is no manifest of menumatch: it has no format_version.")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{folder} has format version {version}, and this menumatch reads up to "
            f"{FORMAT_VERSION}. Upgrade menumatch to open it."
        )
    try:
        manifest = TypeAdapter(shape).validate_python(stored)
    except ValidationError as error:
        raise DamagedManifestError(f"{path} is damaged. {explain(error, 'field', ())}") from None
    if (version > 1 or "checksum" in stored) and stored.get("checksum") != _checksum(stored):
        raise DamagedManifestError(f"{path} is damaged: it has changed since it was written.")
    return manifest


def _checksum(manifest: Mapping[str, Any]) -> str:
    study = {name: value for name, value in manifest.items() if name not in _NOT_THE_STUDY}
    return hashlib.sha256(json.dumps(study, sort_keys=True).encode()).hexdigest()[:32]


def levels_of(manifest: Manifest) -> dict[str, list[Label]]:
    """Each factor's labels."""
    return {
        factor["name"]: [level["label"] for level in factor["levels"]]
        for factor in manifest["vary"]
    }


def sampled_rows(sample: Mapping[str, Sequence[float]]) -> list[dict[str, float]]:
    """The values that a study's ranges take together. With no ranges there is one empty row."""
    rows = zip(*sample.values(), strict=True)
    return [dict(zip(sample, row, strict=True)) for row in rows] or [{}]


def settings_of(manifest: Manifest) -> list[tuple[dict[str, Label], dict[str, Any]]]:
    """Each setting's labels, and all its scenario keys as plain values.

    The last factor changes faster than the first, and the sampled values fastest.
    """
    names = [factor["name"] for factor in manifest["vary"]]
    rows = sampled_rows(manifest.get("sample", {}))
    settings = []
    for levels in itertools.product(*(factor["levels"] for factor in manifest["vary"])):
        labels = {name: level["label"] for name, level in zip(names, levels, strict=True)}
        keys = manifest["scenario"].copy()
        for level in levels:
            keys |= level["keys"]
        settings += [({**labels, **row}, keys | row) for row in rows]
    return settings


def seeds_of(manifest: Manifest) -> range:
    return range(manifest["seed"], manifest["seed"] + manifest["replications"])


def setting_count(manifest: Manifest) -> int:
    combinations = math.prod(len(factor["levels"]) for factor in manifest["vary"])
    return combinations * len(sampled_rows(manifest.get("sample", {})))


def run_count(manifest: Manifest) -> int:
    return setting_count(manifest) * len(manifest["policies"]) * manifest["replications"]
