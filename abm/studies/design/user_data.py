"""Digests of the data that a user's code reads, to tell whether saved runs are in doubt.

These are no part of a study's identity, as a run may well change a list or a cache beside its
policy. A digest that differs only means that the runs are computed again and compared.
"""

import copyreg
import dis
import hashlib
import inspect
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from abm.plugins.user_code import FileCode, UserClass
from abm.studies.design.identity import DIGEST_LENGTH, code_objects, is_users, names_in

CODE_AND_CONSTANTS = (
    f"code or constants, in Python {sys.version_info.major}.{sys.version_info.minor}"
)
"""The one entry for all that is no data. Each version of Python compiles code in its own way."""
_CONSTANTS = (type(None), bool, int, float, complex, str, bytes)
_CODE = (type, FunctionType, ModuleType)
_PICKLE_PROTOCOL = 4


def data_digests(roots: Iterable[Any]) -> dict[str, str]:
    """A digest for each variable that some classes, objects and functions can reach, by its name.

    These are the globals, closures, default arguments and class attributes of the user's code, and
    of the user's code that it calls. What a library holds is left out.
    """
    reader = _Reader()
    for root in roots:
        reader.add(CODE_AND_CONSTANTS, root)
    while reader.unread_code:
        for name, value in _variables_of(reader.unread_code.pop()):
            is_data = not isinstance(value, _CODE) and not _is_constant(value)
            reader.add(name if is_data else CODE_AND_CONSTANTS, value)
    return {name: hashed.hexdigest()[:DIGEST_LENGTH] for name, hashed in reader.hashes.items()}


def _is_constant(value: Any) -> bool:
    if type(value) is tuple:
        return all(map(_is_constant, value))
    return type(value) in _CONSTANTS or isinstance(value, CodeType)


def _variables_of(code: type | FunctionType) -> Iterator[tuple[str, Any]]:
    if isinstance(code, type):
        yield from (("base", base) for base in code.__bases__)
        for name, member in vars(code).items():
            if inspect.isfunction(function := _function_in(member)):
                yield name, function
            elif not name.startswith(("__", "_abc_")):  # Python's bookkeeping.
                yield f"{code.__name__}.{name}", member
        return
    yield "code", code.__code__
    attributes = names_in(code.__code__)
    for name, value in _read_by(code):
        yield from _with_attributes(name, value, attributes)


def _function_in(member: Any) -> Any:
    """The function behind a method of any kind or a property. Anything else stays as it is."""
    if isinstance(member, property):
        return member.fget
    if isinstance(member, cached_property):
        return member.func
    if isinstance(member, staticmethod | classmethod):
        return member.__func__
    return inspect.getattr_static(member, "__wrapped__", member)  # As of `cache` and `njit`.


def _read_by(function: FunctionType) -> Iterator[tuple[str, Any]]:
    """A function's globals, closure, default arguments and attributes."""
    code = function.__code__
    for inner in code_objects(code):
        for step in dis.get_instructions(inner):
            if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in function.__globals__:
                yield step.argval, function.__globals__[step.argval]
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # The variable has no value yet.
            yield name, cell.cell_contents
    positional = code.co_varnames[: code.co_argcount]
    yield from zip(reversed(positional), reversed(function.__defaults__ or ()), strict=False)
    yield from (function.__kwdefaults__ or {}).items()
    yield from ((f"{function.__name__}.{name}", value) for name, value in vars(function).items())


def _with_attributes(name: str, value: Any, attributes: list[str]) -> Iterator[tuple[str, Any]]:
    """A user's module stands for those of its variables that the code names, as in `data.RATES`."""
    if not isinstance(value, ModuleType) or not is_users(value.__name__):
        yield name, value
        return
    for attribute in dict.fromkeys(attributes):
        if attribute in vars(value):
            others = [other for other in attributes if other != attribute]
            yield from _with_attributes(f"{name}.{attribute}", vars(value)[attribute], others)


class _Reader:
    """Hashes values part by part, and notes the user's code that it meets on the way.

    A pickle would not do: one open file or lock in an object would hide all the rest of it.
    """

    def __init__(self) -> None:
        self.hashes: dict[str, Any] = {}
        self.unread_code: list[type | FunctionType] = []
        self._met_code: set[type | FunctionType] = set()
        self._met: dict[str, dict[int, Any]] = {}
        """By variable and id. They are kept, so that no later object gets the same id."""

    def add(self, name: str, value: Any) -> None:
        hashed, met = self.hashes.setdefault(name, hashlib.sha256()), self._met.setdefault(name, {})
        waiting = [value]
        while waiting:
            part = waiting.pop()
            if type(part) in _CONSTANTS:
                hashed.update(part if isinstance(part, bytes) else ascii(part).encode() + b",")
            elif type(part) is tuple or id(part) not in met:
                met[id(part)] = part
                inner = self._parts_of(part)
                hashed.update(f"{type(part).__name__}({len(inner)})".encode())
                waiting += inner

    def _parts_of(self, value: Any) -> list[Any]:
        if type(value) in (list, tuple):
            return [*value]
        if type(value) is dict:
            return [*value.items()]
        if isinstance(value, set | frozenset):
            return sorted(value, key=repr)
        if isinstance(value, np.ndarray) and not np.ma.isMaskedArray(value):
            cells = value.tolist() if value.dtype.hasobject else value.tobytes()
            return [str(value.dtype), value.shape, cells]
        if isinstance(value, CodeType):
            return [value.co_code, value.co_names, value.co_consts]
        if isinstance(value, FileCode):
            return [value.code]
        if isinstance(value, UserClass):
            return [value.find(object, "name")]
        if isinstance(value, _CODE):
            self._note_code(value)
            return [] if isinstance(value, ModuleType) else [value.__qualname__]
        if (function := _function_in(value)) is not value:
            return [function]
        return [type(value), *_state_of(value)]

    def _note_code(self, code: type | FunctionType | ModuleType) -> None:
        if isinstance(code, ModuleType) or code in self._met_code:
            return
        self._met_code.add(code)
        if is_users(code.__module__ or ""):
            self.unread_code.append(code)


def _state_of(value: Any) -> list[Any]:
    """What a pickle would keep of an object, or if it refuses to be pickled, its attributes."""
    reduce = copyreg.dispatch_table.get(type(value))
    try:
        state = reduce(value) if reduce else value.__reduce_ex__(_PICKLE_PROTOCOL)
    except Exception:
        return [getattr(value, "__dict__", None)]
    if isinstance(state, str):
        return [state]
    return [list(part) if isinstance(part, Iterator) else part for part in state]
