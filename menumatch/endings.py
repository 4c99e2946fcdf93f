"""Names to write to that end as a file of another format does."""

import logging
from functools import cache
from pathlib import Path

from scenarios.errors import InputError
from scenarios.notes import WARNING

_ENDINGS_OF_FORMATS = frozenset(
    """
    .csv .tsv .xlsx .xlsm .xlsb .xls .ods .parquet .pq .feather .arrow .json .jsonl .geojson .xml
    .toml .yaml .yml .html .htm .md .tex .pdf .docx .png .svg .jpg .jpeg .pkl .pickle .npy .npz .h5
    .omx .sqlite .db .gpkg .shp .dta .sav .rds .mat .zip .gz .bz2 .xz .zst .tar
    """.split()  # noqa: SIM905
)
"""Any other ending, as in `offers.txt` or `run.2`, promises nothing."""
_SAME_FORMAT = {".htm": ".html"}


def refuse_other_format(path: Path, ending: str) -> None:
    """For a file that other programs read, and would fail to open under another format's name."""
    if fault := _other_format(path, ending):
        raise InputError(fault)


def warn_of_other_format(path: Path, ending: str) -> None:
    """Warn unless the name suits a file of the format with this ending."""
    if fault := _other_format(path, ending):
        _warn_once(fault)


def warn_of_folder_named_as_file(path: Path) -> None:
    """Warn of a new folder such as `results.xlsx`."""
    if path.suffix.lower() in _ENDINGS_OF_FORMATS and not path.is_dir():
        _warn_once(f"{path} will be a folder with CSV tables in it, and no {path.suffix} file.")


def _other_format(path: Path, ending: str) -> str:
    promised = path.suffix.lower()
    if promised not in _ENDINGS_OF_FORMATS or _SAME_FORMAT.get(promised, promised) == ending:
        return ""
    name = path.name.partition(".")[0] + ending
    return f"{path} is written as {ending[1:].upper()}, whatever its ending says. Name it {name}."


@cache
def _warn_once(message: str) -> None:
    """A name is checked before the work starts, and again when the file is written."""
    logging.getLogger("menumatch").warning("%s%s", WARNING, message)
