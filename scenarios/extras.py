"""Optional parts of the install."""

import importlib
from types import ModuleType

from scenarios.errors import InputError

_PACKAGES = {
    "formats": "pyogrio pyproj",
    "omx": "h5py",
    "gymnasium": "gymnasium",
    "cluster": "distributed dask-jobqueue",
    "dashboard": '"solara[assets]" "ipyvue<2" "ipyvuetify<2"',
}


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import a module of an extra, or say how to install it. `purpose` starts the message."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"{purpose} needs the '{extra}' extra ({error}). In a clone of menumatch run "
            f'`pip install ".[{extra}]"`, or anywhere `pip install {_PACKAGES[extra]}`.'
        ) from None
