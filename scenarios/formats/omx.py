"""Open Matrix files (github.com/osPlanning/omx): HDF5, with groups `data` and `lookup`."""

import functools
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from scenarios.cities.limits import check_count
from scenarios.cities.matrix import Matrix, NamedMatrices
from scenarios.errors import InputError, unknown
from scenarios.extras import require
from scenarios.formats.tables import label

_LONGEST_NAME = 1024
"""Bytes. A damaged lookup may claim entries large enough to fill the memory."""


def omx_matrices(path: Path, lookup: str | None) -> NamedMatrices:
    """`lookup` names the list of zones, where the file has several."""
    with _opened(path) as file:
        names = list(_datasets(file, "data"))
    if not names:
        raise InputError(f"{path} holds no matrix: an OMX file has them in a group named `data`.")
    return {name: functools.partial(_read, path, name, lookup) for name in names}


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    h5py = require("h5py", "omx", "Reading an OMX file")
    try:
        with h5py.File(path, "r", locking=False) as file:
            yield file
    except InputError:
        raise
    except (OSError, KeyError, ValueError, TypeError, RuntimeError, OverflowError) as error:
        raise InputError(
            f"{path} is cut off, damaged or no OMX file: {str(error)[:120]}."
        ) from None


def _datasets(file: Any, group: str) -> dict[str, Any]:
    """Less any that live in other files, which HDF5 would open unasked."""
    h5py = require("h5py", "omx", "Reading an OMX file")

    def holds(parent: Any, name: str, expected: type) -> bool:
        linked = isinstance(parent.get(name, getlink=True), h5py.HardLink)
        return linked and isinstance(parent[name], expected)

    if not holds(file, group, h5py.Group):
        return {}
    datasets = {
        str(name): file[group][name]
        for name in file[group]
        if holds(file[group], name, h5py.Dataset)
    }
    return {name: data for name, data in datasets.items() if not (data.external or data.is_virtual)}


def _read(path: Path, name: str, lookup: str | None, trips: bool) -> Matrix:
    """Trips and skims are read alike."""
    with _opened(path) as file:
        data = _datasets(file, "data")[name]
        if data.ndim != 2 or data.shape[0] != data.shape[1] or data.dtype.kind not in "fiu":
            raise InputError(f"{path}: '{name}' should be a square table of numbers.")
        zones = data.shape[0]
        check_count(path, zones, "zones")
        if zones < 2:
            raise InputError(f"{path}: '{name}' should have at least two zones.")
        zone_ids = _zone_ids(path, _datasets(file, "lookup"), zones, lookup)
        values = np.asarray(data[()], dtype=np.float64)
        missing = np.ravel(data.attrs.get("NA", np.nan))
        if missing.size == 1 and missing.dtype.kind in "fiu":
            with np.errstate(over="ignore"):
                stored = missing.astype(data.dtype) if data.dtype.kind == "f" else missing
            values[values == stored[0]] = np.nan
    numbered = [str(zone + 1) for zone in range(zones)]
    return Matrix(path, name, zone_ids or numbered, values, labelled=zone_ids is not None)


def _zone_ids(
    path: Path, lookups: dict[str, Any], zones: int, chosen: str | None
) -> list[str] | None:
    if chosen is not None and chosen not in lookups:
        raise InputError(f"{path}: {unknown('lookup', chosen, lookups)}")
    fitting = {}
    for name, lookup in lookups.items():
        if (
            chosen in (None, name)
            and lookup.shape == (zones,)
            and lookup.dtype.itemsize <= _LONGEST_NAME
        ):
            cells = [
                cell.decode(errors="replace") if isinstance(cell, bytes) else cell
                for cell in lookup[()]
            ]
            labels = [label(str(cell).strip()) for cell in cells]
            # A lookup with repeats groups zones into districts.
            if len(set(labels) - {""}) == zones:
                fitting[name] = labels
    if chosen is not None and not fitting:
        raise InputError(f"{path}: the lookup '{chosen}' should name each of {zones:,} zones once.")
    if len({tuple(labels) for labels in fitting.values()}) > 1:
        raise InputError(
            f"{path} has several lookups that could name its zones. "
            f"Set `zone_lookup` to one of {', '.join(fitting)}."
        )
    return next(iter(fitting.values()), None)
