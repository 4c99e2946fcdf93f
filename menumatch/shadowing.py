"""A clear error where a user's own file has the name of one of our packages.

Python looks beside a script first, so a `scenarios.py` there is imported in place of ours.
"""

import sys
from importlib.util import find_spec
from pathlib import Path

_PACKAGES = ("abm", "platform_policies", "scenarios", "viz")


def refuse_shadowing() -> None:
    """Raise `ImportError`, naming the file or folder to rename, if one hides a package of ours."""
    for name in _PACKAGES:
        if (file := _file_of(name)) is None:
            continue
        is_package = file.name == "__init__.py"
        if is_package and file.parent.with_name("menumatch").is_dir():
            continue
        path = file.parent if is_package else file
        message = (
            f"{path} has the same name as menumatch's package '{name}', so Python imports it "
            f"instead. Rename it, say to my_{path.name}."
        )
        if sys.argv[:1] == ["-m"]:  # `python -m menumatch` is a command, so no traceback.
            raise SystemExit(f"Error: {message}")
        raise ImportError(message) from None


def _file_of(name: str) -> Path | None:
    if name in sys.modules:
        file = getattr(sys.modules[name], "__file__", None)
    else:
        file = getattr(find_spec(name), "origin", None)
    return Path(file) if file else None
