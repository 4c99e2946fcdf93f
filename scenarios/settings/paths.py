"""The text of a key that names files: one path, a pattern, or several of them."""

import glob
import os
from collections.abc import Iterator
from pathlib import Path

from scenarios.formats.parts import split_part

SEPARATOR = " | "
"""Between several paths. A key stays text, since `mesa.batch_run` would sweep over a list."""


def key_text(value: object, key: str) -> object:
    """A path, a list, a DataFrame or a graph as the text that a key holds. Others pass as is."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, list | tuple | set | Iterator) and key != "zone_file":
        texts = [key_text(item, key) for item in value]
        if not texts or not all(isinstance(text, str) and text for text in texts):
            raise ValueError("should hold at least one trip log, each a path or a DataFrame")
        return SEPARATOR.join(sorted(map(str, texts)))
    if value is None or isinstance(value, str):
        return value
    from scenarios.formats.in_memory import saved_copy  # pandas is slow to load

    return saved_copy(value, key) or value


def paths_in(value: str) -> list[str]:
    """The paths or patterns that a key's text holds."""
    if os.path.exists(value):
        return [value]
    return [part.strip() for part in value.split(SEPARATOR.strip()) if part.strip()] or [value]


def is_pattern(text: str) -> bool:
    """Whether this stands for any file that it matches, as `2024-*.csv` does."""
    return any(sign in text for sign in "*?[") and not os.path.exists(split_part(Path(text))[0])


def from_folder(value: object, folder: Path) -> object:
    """A key's value, with each path or pattern taken from `folder` if it finds a file there."""
    if isinstance(value, list | tuple):
        return [from_folder(item, folder) for item in value]
    if not isinstance(value, str) or not value or "\0" in value:
        return value
    return SEPARATOR.join(_from_folder(path, folder) for path in paths_in(value))


def _from_folder(text: str, folder: Path) -> str:
    in_folder = str(folder / os.path.expanduser(text))
    if os.path.exists(split_part(Path(in_folder))[0]):
        return in_folder
    pattern = os.path.join(glob.escape(str(folder)), os.path.expanduser(text))
    return pattern if is_pattern(text) and glob.glob(pattern, recursive=True) else text
