"""Opening a study's folder of any format, so that nothing after this asks which format it has.

A folder is not changed by being opened. `journal.py` migrates a journal when runs are added to it.
"""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from abm.studies.storage.checksums import Damage, changed_files
from abm.studies.storage.cross_checks import inconsistent_files
from abm.studies.storage.csv_files import read_in_batches
from abm.studies.storage.manifest import Manifest, read_manifest
from scenarios.notes import WARNING

_MIXED_RECORDS = (
    f"{WARNING}two releases computed this study, and records.csv has fare, pay, bonus, "
    "pickup_minutes and ride_minutes only for the later one's runs, so sums of these columns are "
    "too low. To fill them in, delete that file and give the study's command again."
)


class Opened(NamedTuple):
    """A study's folder, as it was found."""

    manifest: Manifest
    has_tables: bool
    """Whether they were written, even if they have gone missing since."""
    damage: Damage


def open_study(folder: Path) -> Opened:
    """Raises `InputError` if the manifest is missing, damaged, or from a later release."""
    manifest = read_manifest(folder, Manifest)
    if "files" in manifest:
        damage = changed_files(folder, manifest["files"])
    elif manifest["complete"] or (folder / "runs.csv").exists():
        damage = inconsistent_files(folder, manifest)  # Format 1 has no checksums.
    else:
        return Opened(manifest, has_tables=False, damage={})
    if "records.csv" not in damage and _has_mixed_records(folder, manifest):
        manifest["notes"].insert(0, _MIXED_RECORDS)
    return Opened(manifest, has_tables=True, damage=damage)


def _has_mixed_records(folder: Path, manifest: Manifest) -> bool:
    """Release 0.2.0 finished studies of format 1 without computing their saved runs again."""
    begun_in_format_1 = "code" not in manifest["versions"]
    if not (begun_in_format_1 and manifest["records"] and manifest.get("carried_on_with")):
        return False
    # A study without requests has no records, and one that was only mended has no such column.
    with suppress(FileNotFoundError, pa.ArrowException):
        for batch in read_in_batches(folder / "records.csv", {"event": "string", "fare": "double"}):
            if batch.filter(pc.field("event") == "assignment")["fare"].null_count:
                return True
    return False
