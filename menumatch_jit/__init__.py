"""Compiling loops with Numba, for the packages above. Nothing here is public.

With NUMBA_DISABLE_JIT=1 the loops run as plain Python, so that a debugger can step through them.
They must give the same figures either way. Mind that NumPy keeps a float32 or a uint32 narrow when
it meets a Python number, where Numba widens it: such a place needs a cast.
"""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import wraps
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import register_jitable

from menumatch_jit.cache import LoopCache

Loop = TypeVar("Loop", bound=Callable[..., Any])

JIT_DISABLED = bool(numba.config.DISABLE_JIT)
_OBJECTS_PER_COLLECTION = 100_000


def compiled(loop: Loop) -> Loop:
    """Compile with Numba, cached on disk and free of the interpreter's lock."""
    return _compile(loop)


def compiled_in_place(loop: Loop) -> Loop:
    """The same for a loop that neither makes nor returns an array.

    It needn't count references to its arrays, so it compiles sooner and runs faster.
    """
    return _compile(loop, _nrt=False)


def subroutine(loop: Loop) -> Loop:
    """A part of compiled loops that neither makes nor returns an array.

    Called from Python it stays plain Python, which saves compiling a way in from there.
    """
    register_jitable(_nrt=False, error_model="numpy", no_cfunc_wrapper=True)(loop)
    return loop


def _compile(loop: Loop, **options: bool) -> Loop:
    if JIT_DISABLED:
        return _without_warnings(loop)
    dispatcher = numba.njit(loop, error_model="numpy", nogil=True, no_cfunc_wrapper=True, **options)
    # With no folder to write to, as in a read-only container, each process compiles for itself.
    with suppress(RuntimeError):
        dispatcher._cache = LoopCache(loop)
    dispatcher.compile = _collecting_seldom()(dispatcher.compile)
    return cast(Loop, dispatcher)


def _without_warnings(loop: Loop) -> Loop:
    """Compiled arithmetic overflows in silence, and the hashes of random draws rely on that."""

    @wraps(loop)
    def plain_loop(*arguments: Any, **keywords: Any) -> Any:
        with np.errstate(all="ignore"):
            return loop(*arguments, **keywords)

    return cast(Loop, plain_loop)


@contextmanager
def _collecting_seldom() -> Iterator[None]:
    """Numba makes millions of small objects, and Python's collector would take a tenth of its time.

    The lock keeps a second thread from taking the raised threshold for the usual one.
    """
    with global_compiler_lock:
        usual = gc.get_threshold()
        gc.set_threshold(_OBJECTS_PER_COLLECTION)
        try:
            yield
        finally:
            gc.set_threshold(*usual)
