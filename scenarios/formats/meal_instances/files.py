"""Telling an instance's folder by its files' names. Every scenario asks, so it loads no reader."""

import os
from pathlib import Path

from scenarios.errors import InputError
from scenarios.formats.sources import TABLE_ENDINGS, ending, listing, stem

FORMAT = "meal-delivery instance"
PARAMETERS = "instance_parameters"
TABLES = ("orders", "restaurants", "couriers", PARAMETERS)


def instance_files(folder: Path) -> dict[str, Path] | None:
    """The file of each of the `TABLES`, or None if this folder or archive is no instance.

    Raises:
        InputError: If it is one, but a table is missing or there twice.
    """
    if not (os.path.isdir(folder) or (folder.suffix.lower() == ".zip" and os.path.isfile(folder))):
        return None
    try:
        paths = [path for path in listing(folder) if ending(path) in TABLE_ENDINGS]
    except OSError:
        return None  # Loading the city reports it.
    named = {table: [path for path in paths if stem(path).lower() == table] for table in TABLES}
    # A folder of one's own logs may well hold orders.csv, restaurants.csv and couriers.csv.
    as_published = [path for same in named.values() for path in same if ending(path) == ".txt"]
    if not named[PARAMETERS] and len(as_published) < len(TABLES) - 1:
        return None
    for table, same in named.items():
        if not same:
            needed = ", ".join(f"{name}.txt" for name in TABLES)
            raise InputError(f"{folder / table}.txt is missing. A {FORMAT} needs {needed}.")
        if len(same) > 1:
            raise InputError(f"{same[0]} and {same[1]} both hold the {table}. Remove one.")
    return {table: path for table, (path,) in named.items()}


def is_part_of_instance(path: Path) -> bool:
    """Whether this is one of the four files, named as published, beside the other three."""
    published = [path.with_name(f"{table}.txt") for table in TABLES]
    return path in published and all(file.is_file() for file in published)
