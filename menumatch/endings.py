"""A name to write to must not end as a file of another format does."""

from pathlib import Path

from scenarios.errors import InputError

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
    """Raise `InputError` unless the name suits a file of the format with this ending."""
    promised = path.suffix.lower()
    if promised in _ENDINGS_OF_FORMATS and _SAME_FORMAT.get(promised, promised) != ending:
        name = path.name.partition(".")[0] + ending
        raise InputError(
            f"{path} would hold {ending[1:].upper()}, which its ending doesn't say. Name it {name}."
        )


def refuse_folder_named_as_file(path: Path) -> None:
    """Raise `InputError` for a new folder such as `results.xlsx`. One that exists may go on."""
    if path.suffix.lower() in _ENDINGS_OF_FORMATS and not path.is_dir():
        raise InputError(
            f"{path} would be a folder with CSV tables in it, and no {path.suffix} file. "
            f"Name it {path.name.partition('.')[0]}."
        )
