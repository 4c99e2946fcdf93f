"""Where a SPEC such as "erm:menu=2+surge" is joined.

A `+` may also be part of a path, of a number, or of a text that a user's class takes.
"""

import os
import re
from collections.abc import Collection
from pathlib import Path

from scenarios.settings.toml_files import parse_value

_OPEN_NUMBER = re.compile(r"=\s*([-+]?[\d._]+[eE])?$")
"""An option that ends where a number may go on with a plus: `=`, or `=1e`."""


def split_spec(
    spec: str, built_in: Collection[str], installed: Collection[str], folder: Path = Path()
) -> list[str]:
    """The SPECs of the pieces. A relative path may start from `folder` too."""
    known = {*built_in, *installed}
    pieces, start = [], 0
    for plus in (match.start() for match in re.finditer(r"\+", spec)):
        left, right = spec[start:plus], spec[plus + 1 :]
        if _is_one_name(spec[start:], len(left), known, folder):
            continue
        name = left.partition(":")[0].strip()
        if name in built_in and ".py:" not in left:
            joins = not _OPEN_NUMBER.search(left)
        elif name in known or ".py:" in left:
            joins = _users_piece_ends(left, right, known, folder)
        else:
            joins = ".py:" not in right  # If it is, this may be a path. If not, it is misspelt.
        if joins:
            pieces.append(left.strip())
            start = plus + 1
    return [*pieces, spec[start:].strip()] if pieces else [spec]


def _is_one_name(rest: str, plus: int, known: Collection[str], folder: Path) -> bool:
    """Whether the text begins with a name or an existing file that reaches beyond the plus."""
    name, (stem, names_file, _) = rest.partition(":")[0], rest.partition(".py:")
    if names_file and len(stem) > plus and _exists(stem, folder):
        return True
    return len(name) > plus and name.strip() in known


def _users_piece_ends(left: str, right: str, known: Collection[str], folder: Path) -> bool:
    """A user's class takes any options, so a plus that goes on a plain text is part of it."""
    if "=" not in left:
        return True
    value = left.rpartition("=")[2].strip()
    is_plain_text = parse_value(value) == value and value.lower() != "none"
    stem, names_file, _ = right.partition(".py:")
    next_name = re.split(r"[:+]", right)[0].strip()
    return not is_plain_text and (next_name in known or bool(names_file and _exists(stem, folder)))


def _exists(stem: str, folder: Path) -> bool:
    file = os.path.expanduser(f"{stem.strip()}.py")
    return os.path.isfile(file) or os.path.isfile(folder / file)
