"""Trips that a log has more than once, in one file or in several."""

from collections.abc import Sequence

import numpy as np

from scenarios.errors import InputError
from scenarios.formats.tables import TableFile
from scenarios.formats.tables.repeats import Fingerprints, Repeats, find_repeats, fingerprints
from scenarios.formats.trip_logs.log import MEASURES, Fault, Log
from scenarios.formats.trip_logs.names import TRIP_IDS
from scenarios.notes import WARNING

_MATTERS = 0.01
"""The share of trips past which their repeats get a warning."""
_LEAST_DISTINCT = 0.99
"""The share of trips whose id must be theirs alone. A survey numbers each person's from 1."""


def settle_repeats(log: Log, files: Sequence[TableFile], notes: list[str]) -> None:
    """Drop the repeats that an id confirms, and tell of the others.

    The log must still have all the whole rows of its `files`, in their order.
    """
    alike, shared = _alike(log), _shared_by_files(log)
    suspects = len(alike) + len(shared)
    # Reading the ids takes another pass over the files, which a few look-alikes don't justify.
    is_suspect = alike.beyond_chance or len(shared) > 0 or suspects > _MATTERS * len(log)
    ids = _trip_ids(files) if is_suspect else None
    if ids is not None:
        confirmed = find_repeats(fingerprints(ids, _start(log), _ends(log)))
        is_repeat = np.zeros(len(log), dtype=bool)
        is_repeat[confirmed.rows] = True
        if len(np.unique(ids)) >= _LEAST_DISTINCT * (~is_repeat).sum():
            log.drop(Fault.REPEATED, is_repeat)
            # The ids tell the rest apart, but each file may number its trips afresh.
            _tell_of_overlap(log, _shared_by_files(log), notes)
            return
    _tell_of_overlap(log, shared, notes)
    unexplained = len(np.setdiff1d(alike.rows, shared.rows))
    if alike.beyond_chance and unexplained:
        note = (
            f"{unexplained:,} of the {len(log):,} trips of {log.path.name} are the same as an "
            "earlier one in every column that is used, and count again. If they are copies, delete "
            "them. If not, a column `trip_id` that numbers the trips says so."
        )
        notes.append(f"{WARNING}{note}" if unexplained > _MATTERS * len(log) else note)


def _start(log: Log) -> Fingerprints:
    return fingerprints(log.columns.get("start", np.zeros(len(log))))


def _ends(log: Log) -> Fingerprints:
    ends = log.columns["zones" if "zones" in log.columns else "points"]
    return fingerprints(*ends.reshape(len(log), -1).T)


def _alike(log: Log) -> Repeats:
    measures = [log.columns[name] for name in MEASURES if name in log.columns]
    return find_repeats(_start(log), fingerprints(_ends(log), *measures))


def _shared_by_files(log: Log) -> Repeats:
    """By the start and the ends alone, since each file may have its own units."""
    if len(log.files) == 1 or "start" not in log.columns:
        return Repeats.none()
    repeats, file = find_repeats(fingerprints(_start(log), _ends(log))), log.columns["file"]
    is_timed = np.isfinite(log.columns["start"][repeats.rows])
    kept = (file[repeats.rows] != file[repeats.originals]) & is_timed
    return Repeats(repeats.rows[kept], repeats.originals[kept], repeats.beyond_chance)


def _trip_ids(files: Sequence[TableFile]) -> Fingerprints | None:
    """None unless every file has a column of them."""
    positions = [file.find_all(*TRIP_IDS) for file in files]
    if not all(positions):
        return None
    try:
        return np.concatenate(
            [
                fingerprints(table.strings("id"))
                for file, (position, *_) in zip(files, positions, strict=True)
                for table in file.batches({"id": position})
            ]
        )
    except InputError:
        return None  # a column that is only a clue shouldn't stop the log


def _tell_of_overlap(log: Log, shared: Repeats, notes: list[str]) -> None:
    if not len(shared):
        return
    earlier, later = (
        log.files[log.columns["file"][row]].path.name
        for row in (shared.originals[0], shared.rows[0])
    )
    note = (
        f"{len(shared):,} trips have the start, origin and destination of one in another file, as "
        f"in {earlier} and {later}. If the files overlap, those count twice."
    )
    notes.append(f"{WARNING}{note}" if len(shared) > _MATTERS * len(log) else note)
