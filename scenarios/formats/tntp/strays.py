"""Files that are named like a part of a TNTP network, but are something else."""

import re
from pathlib import Path

from scenarios.errors import InputError
from scenarios.formats.sources import ending, listing, stem, tntp_role
from scenarios.formats.text import open_text

_HEAD = 2**16
_ROW = r"^[ \t\"]*\d+(?:[ \t:]+[-+]?[\d.,]+(?:e[-+]?\d+)?){2}"
_SIGNS = {
    "net": r"<NUMBER OF|" + _ROW,
    "trips": r"<NUMBER OF|^\W*Origin\s*\d",
    "flow": _ROW,
    "node": _ROW,
}


def tntp_files(folder: Path) -> dict[Path, tuple[str, str]]:
    """The folder's TNTP files, each with the name of its network and its role.

    A file is a stray if its content doesn't fit its role, and its name leaves room for doubt.
    One like `Town_trips.tntp` never is, so that damage to it is reported.
    """
    files = listing(folder)
    unpacked = [
        path for path in files if path.suffix.lower() != ".zip" or path.with_suffix("") not in files
    ]
    roles = {path: role for path in unpacked if (role := tntp_role(path))[1]}
    rivals = list(roles.values())

    def is_stray(path: Path, prefix: str, role: str) -> bool:
        alone = rivals.count((prefix, role)) == 1
        exact = bool(re.fullmatch(rf"{re.escape(prefix)}.?{role}s?(\.tntp)?", stem(path).lower()))
        if ending(path) == ".tntp":
            sure = exact or alone
        else:
            sure = exact and alone and (prefix, "net") in rivals
        return not (sure or _fits(path, role))

    return {
        path: (prefix, role)
        for path, (prefix, role) in roles.items()
        if not is_stray(path, prefix, role)
    }


def _fits(path: Path, role: str) -> bool:
    try:
        with open_text(path) as stream:
            return bool(re.search(_SIGNS[role], stream.read(_HEAD), re.I | re.M))
    except InputError:
        return True  # its reader says what is wrong with it
