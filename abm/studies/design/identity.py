"""Digests that are the same from one process to the next, to tell which runs are saved.

Keys and options at their defaults are left out, so that a later release that adds one still knows
a finished study.
"""

import hashlib
import io
import json
import struct
import sys
import sysconfig
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

import cloudpickle
from pydantic import BaseModel

from abm.plugins.own_choice import FileRule
from abm.plugins.policy_spec import PolicySpec
from abm.plugins.user_code import UserClass
from abm.studies.storage.manifest import Manifest
from scenarios.cities.city import City
from scenarios.settings.carried_file import CarriedFile
from scenarios.settings.city_keys import PATH_KEYS, CitySettings
from scenarios.settings.scenario import Scenario, Segment

DIGEST_LENGTH = 32
_OURS = ("abm", "platform_policies", "scenarios", "viz", "menumatch")
# A pickle names its class's module, and saved sweeps know a rule from a file by this one.
_FILE_RULE_IN_FORMAT_1 = "abm.choice"
_FRAME_LENGTH = slice(3, 11)
"""Where a pickle says how long its first frame is, after its protocol and the frame's opcode."""
_NO_CODE = ("__module__", "__doc__", "__firstlineno__")
_LIBRARIES = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))


def digest(*parts: Any) -> str:
    text = json.dumps(parts, sort_keys=True, default=_stand_in)
    return hashlib.sha256(text.encode()).hexdigest()[:DIGEST_LENGTH]


def city_digest(scenario: Scenario, city: City) -> str:
    """It goes by the contents of the files, so they may move."""
    options = {key: value for key, value in _changed(scenario) if key in CitySettings.model_fields}
    names = {key: Path(options[key]).resolve().name for key in PATH_KEYS if options.get(key)}
    return digest(options | names, sorted(city.input_hashes.values()))


def setting_digest(scenario: Scenario, city: str) -> str:
    keys = {key: value for key, value in _changed(scenario) if key not in CitySettings.model_fields}
    keys.pop("sources", None)  # They change no figure.
    if scenario.shifts is not None:
        shifts = CarriedFile.read(scenario.shifts, "shifts")
        keys["shifts"] = [shifts.name, shifts.sha256]
    return digest(city, keys)


def digests_in_format_1(settings: Sequence[Mapping[str, Any]], manifest: Manifest) -> list[str]:
    """The settings' digests, from their keys as a manifest has them.

    Format 1 saved runs under these digests, but not the digests themselves. They come out right
    if all settings use the same city files, and no choice rule of the user's.
    """
    defaults = {key: field.default for key, field in Scenario.model_fields.items()}
    defaults = json.loads(json.dumps(defaults, default=str))
    hashes = sorted(sha for name, sha in manifest["input_hashes"].items() if ".py" not in name)
    digests = []
    for keys in settings:
        changed = {key: value for key, value in keys.items() if value != defaults.get(key)}
        options = {key: changed.pop(key) for key in CitySettings.model_fields if key in changed}
        names = {key: Path(options[key]).name for key in PATH_KEYS if options.get(key)}
        city = digest(options | names, hashes)
        digests.append(digest(digest(city, changed), manifest["bound"]))
    return digests


def policy_digest(spec: PolicySpec) -> str:
    """`msa` and `msa:menu=3` are one policy. Two of a user's never are, as equal code may read
    different files."""
    if spec.joined:
        return digest(*sorted(map(policy_digest, spec.joined)))
    if spec.built_in:
        return digest(spec.built_in, dict(_changed(spec.make())))
    return digest(spec.label, spec.make)


def is_users(module: str) -> bool:
    """Whether a module is someone's own script, as against ours or an installed library."""
    top = module.partition(".")[0]
    file = getattr(sys.modules.get(module), "__file__", None) or ""
    return top not in (*_OURS, *sys.stdlib_module_names) and not file.startswith(_LIBRARIES)


def code_objects(code: CodeType) -> Iterator[CodeType]:
    """Some code, and that of its lambdas, comprehensions and inner functions."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from code_objects(constant)


def names_in(code: CodeType) -> list[str]:
    """The globals and attributes that some code names."""
    return [name for inner in code_objects(code) for name in inner.co_names]


def _changed(model: BaseModel) -> list[tuple[str, Any]]:
    fields = type(model).model_fields
    values = {key: getattr(model, key) for key in fields}
    return [(key, value) for key, value in values.items() if value != fields[key].default]


def _stand_in(value: Any) -> Any:
    """For what JSON can't hold."""
    if isinstance(value, Segment):
        return dict(_changed(value))
    stream = io.BytesIO()
    _Steady(stream).dump(value)
    pickled = stream.getvalue()
    if isinstance(value, FileRule):
        pickled = _with_module(pickled, FileRule.__module__, _FILE_RULE_IN_FORMAT_1)
    return hashlib.sha256(pickled).hexdigest()


def _with_module(pickled: bytes, module: str, instead: str) -> bytes:
    """A pickle of one frame, as it would be if a class lived in another module."""
    old, new = (bytes([len(name)]) + name.encode() for name in (module, instead))
    start, frame = pickled[: _FRAME_LENGTH.start], pickled[_FRAME_LENGTH.stop :].replace(old, new)
    return start + struct.pack("<Q", len(frame)) + frame


class _Steady(cloudpickle.Pickler):  # type: ignore[misc]
    """Writes an object's state, and its code without paths, addresses or the order of sets."""

    def persistent_id(self, value: Any) -> Any:
        if isinstance(value, UserClass):
            return f"{value.digest}:{value.name}"
        if isinstance(value, set | frozenset):
            return digest(sorted(map(digest, value)))
        if isinstance(value, CodeType):
            return digest(value.co_code.hex(), value.co_names, value.co_consts)
        if isinstance(value, type | FunctionType) and is_users(value.__module__ or ""):
            return digest(value.__qualname__, _code_of(value))
        return None


def _code_of(value: Any, seen: tuple[int, ...] = ()) -> Any:
    """A class's or function's code, with the constants and the users' helpers that it names.

    Lists, dicts and other objects beside it are left to `user_data.py`: a run may well change them.
    """
    value = getattr(value, "fget", None) or getattr(value, "__func__", value)
    if isinstance(value, tuple):
        return [_code_of(part, seen) for part in value]
    if not isinstance(value, type | FunctionType):
        return value if isinstance(value, bool | int | float | str) else None
    if id(value) in seen or not is_users(value.__module__ or ""):
        return None
    seen = (*seen, id(value))
    if isinstance(value, type):
        classes = [base for base in value.__mro__ if is_users(base.__module__)]
        members = [
            (name, _code_of(member, seen))
            for base in classes
            for name, member in vars(base).items()
            if name not in _NO_CODE
        ]
        return [(name, code) for name, code in members if code is not None]
    used = [value.__globals__.get(name) for name in names_in(value.__code__)]
    used += [*(value.__defaults__ or ()), *(value.__kwdefaults__ or {}).values()]
    used += [cell.cell_contents for cell in value.__closure__ or ()]
    return value.__code__, _code_of(tuple(used), seen)
