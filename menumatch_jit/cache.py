"""Numba's cache of compiled loops, made safe against upgrades, damage and rival writers.

Numba's own watches only a function's file, though the machine code holds whatever it calls, so
after an upgrade it can go on computing the old way. It also numbers a function's signatures in
an index, which processes that compile at the same time can mix up.
"""

import hashlib
import pickle
import re
import sys
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

_OUR_IMPORTS = re.compile(
    rb"^from ((?:abm|platform_policies|scenarios|menumatch_jit)[\w.]*) import", re.MULTILINE
)
_SEAL_BYTES = hashlib.sha256().digest_size


class LoopCache(FunctionCache):  # type: ignore[misc]
    """Numba's cache of one compiled loop, which also notices changes to the code that it calls."""

    def __init__(self, loop: Callable[..., Any]) -> None:
        super().__init__(loop)
        stem = Path(self.cache_path, self._impl.filename_base)
        self._cache_file = _Entries(stem, _version_of(loop.__module__))


class _Entries:
    """A file for each signature and processor, sealed with a hash of it and the code's version."""

    def __init__(self, stem: Path, version: bytes) -> None:
        self._stem, self._version = stem, version

    def load(self, key: Any) -> Any:
        try:
            content = self._path(key).read_bytes()
        except OSError:
            return None
        seal, body = content[:_SEAL_BYTES], content[_SEAL_BYTES:]
        if seal != self._seal(body):
            return None
        saved_key, code = pickle.loads(body)
        return code if saved_key == key else None

    def save(self, key: Any, code: Any) -> None:
        body = dumps((key, code))
        scratch = self._stem.with_name(f"{uuid.uuid4().hex}.partial")
        # A full disk only means compiling again next time.
        with suppress(OSError):
            try:
                scratch.write_bytes(self._seal(body) + body)
                scratch.replace(self._path(key))
            finally:
                scratch.unlink(missing_ok=True)

    def flush(self) -> None:
        for path in self._stem.parent.glob(f"{self._stem.name}.*.nbc"):
            path.unlink(missing_ok=True)

    def _path(self, key: Any) -> Path:
        short_hash = hashlib.sha256(repr(key).encode()).hexdigest()[:16]
        return Path(f"{self._stem}.{short_hash}.nbc")

    def _seal(self, body: bytes) -> bytes:
        return hashlib.sha256(self._version + body).digest()


@cache
def _version_of(module: str) -> bytes:
    """A hash of Numba's version, the module, and all that it imports of ours, however remotely."""
    modules = [module]
    for name in modules:  # The list grows as imports are found.
        imported = dict.fromkeys(map(bytes.decode, _OUR_IMPORTS.findall(_source(name))))
        modules += [other for other in imported if other not in modules]
    return hashlib.sha256(b"\0".join([numba.__version__.encode(), *map(_source, modules)])).digest()


@cache
def _source(module: str) -> bytes:
    return Path(str(sys.modules[module].__file__)).read_bytes()
