"""Python has one module of a name, so a user's file might silently get another folder's helper."""

import ast
import sys
from collections.abc import Iterator
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from scenarios.errors import InputError
from scenarios.settings.files import real_path

_INSTALLED = {"site-packages", "dist-packages"}
"""An installed package may hide a neighbour of the same name."""


class _Neighbour(NamedTuple):
    """A module beside a user's file."""

    name: str
    file: Path


def check_neighbours(file: Path, source: bytes) -> None:
    """Refuse a file if a module that it imports from beside it would come from elsewhere."""
    unread_sources, seen = [source], {file}
    while unread_sources:
        for dotted_name in _imports(unread_sources.pop()):
            neighbour = _beside(file.parent, dotted_name)
            if neighbour is None or neighbour.file in seen:
                continue
            seen.add(neighbour.file)
            spec = find_spec(neighbour.name)
            imported = real_path(spec.origin) if spec and spec.origin else neighbour.file
            if imported == neighbour.file:
                if imported.suffix == ".py":
                    unread_sources.append(imported.read_bytes())
            elif _INSTALLED.isdisjoint(imported.parts):
                raise InputError(
                    f"{file} would import {imported} in place of {neighbour.file}, as they have "
                    "the same name. Rename one of them."
                )


def _imports(source: bytes) -> Iterator[str]:
    try:
        tree = ast.parse(source)
    except SyntaxError:
        return  # Importing it will say so, with the file and the line.
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def _beside(folder: Path, dotted_name: str) -> _Neighbour | None:
    """The first module on a dotted path, past any plain folders."""
    parts = dotted_name.split(".")
    if parts[0] in sys.stdlib_module_names:
        return None
    for depth, part in enumerate(parts):
        spec = PathFinder.find_spec(part, [str(folder.joinpath(*parts[:depth]))])
        if spec is None:
            break
        if spec.origin is not None:
            return _Neighbour(".".join(parts[: depth + 1]), real_path(spec.origin))
    return None
