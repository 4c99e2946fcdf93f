"""Telling whether a folder's tables are as they were written."""

import hashlib
from collections.abc import Mapping
from pathlib import Path

from abm.studies.storage.columns import TABLES
from abm.studies.storage.manifest import FileEntry

Damage = dict[str, str]
"""A sentence about each damaged file, by its name."""
_CHUNK_BYTES = 1 << 20


def file_entry(path: Path) -> FileEntry:
    """Carriage returns don't count, since git adds them on Windows and they change no figure."""
    digest, size = hashlib.sha256(), 0
    with path.open("rb") as stream:
        while chunk := stream.read(_CHUNK_BYTES):
            kept = chunk.replace(b"\r", b"")
            digest.update(kept)
            size += len(kept)
    return {"bytes": size, "sha256": digest.hexdigest()}


def file_entries(folder: Path) -> dict[str, FileEntry]:
    return {name: file_entry(folder / name) for name in TABLES if (folder / name).is_file()}


def changed_files(folder: Path, written: Mapping[str, FileEntry]) -> Damage:
    """The tables that differ from a manifest's list of them."""
    present, damage = file_entries(folder), {}
    for name in TABLES:
        then, now = written.get(name), present.get(name)
        if then == now:
            continue
        if now is None:
            fault = "is missing"
        elif then is None:
            fault = "is no part of this study"
        elif now["bytes"] < then["bytes"]:
            fault = f"is cut off or edited: it has {now['bytes']:,} of its {then['bytes']:,} bytes"
        else:
            fault = "has changed since it was written"
        damage[name] = f"{folder / name} {fault}."
    return damage
