"""Classes and functions from users' own files and from installed entry points."""

import hashlib
import inspect
import sys
import traceback
import types
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, partial
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any

from abm.plugins.neighbours import check_neighbours
from scenarios.errors import InputError, unknown
from scenarios.settings.files import parse_value, real_path
from scenarios.settings.key_types import NamedCode

_ABM = Path(__file__).parents[1]


@dataclass(frozen=True)
class UserClass:
    """A class or a function with its file's text, to be sent to workers that lack the file."""

    path: str
    source: bytes
    name: str

    @classmethod
    def read(cls, path: str, name: str) -> "UserClass":
        try:
            return cls(path, real_path(path).read_bytes(), name)
        except OSError as error:
            raise InputError(f"{path}: can't be read ({error.strerror}).") from None

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.source).hexdigest()

    def __call__(self, /, **options: Any) -> Any:
        """An instance of the class."""
        user_class = self.find(type, "class")
        with users_fault(f"Making {self.path}:{self.name}"):
            return user_class(**options)

    def function(self, /, **options: Any) -> Callable[..., Any]:
        """The function of that name, with the options as its keywords."""
        return partial(self.find(types.FunctionType, "function"), **options)

    def find(self, expected_type: type, noun: str) -> Any:
        """What the file has under the name. `noun` is what a message calls the expected type."""
        members = vars(self._module()).items()
        defined = {name: member for name, member in members if isinstance(member, expected_type)}
        if self.name not in defined:
            raise InputError(f"{self.path}: {unknown(noun, self.name, defined)}")
        return defined[self.name]

    def _module(self) -> types.ModuleType:
        # A copy in another folder is another module: it may read other files beside it.
        file = real_path(self.path)
        name = f"menumatch_user_{hashlib.sha256(bytes(file) + self.source).hexdigest()[:16]}"
        if name not in sys.modules:
            # Dataclasses look their module up while it is still being run.
            module = sys.modules[name] = types.ModuleType(name)
            module.__file__ = self.path
            # As for a script, its neighbours can be imported. Last, so that they hide nothing.
            if (folder := str(file.parent)) not in sys.path:
                sys.path.append(folder)
            try:
                with users_fault(f"Loading {self.path}"):
                    check_neighbours(file, self.source)
                    exec(compile(self.source, self.path, "exec"), vars(module))
            except BaseException:
                del sys.modules[name]
                raise
        return sys.modules[name]


@dataclass(frozen=True)
class FileCode(NamedCode):
    """What `file.py:Name:option=value` stands for in a scenario, once the file has been read."""

    label: str
    code: UserClass
    options: dict[str, Any]

    @cached_property
    def instance(self) -> Any:
        return self.code(**self.options)

    def __str__(self) -> str:
        return self.label


def label_of(code: Any) -> str:
    """What outputs call a user's class, object or function."""
    if isinstance(code, str | FileCode):
        return str(code)
    return str(getattr(code, "__name__", type(code).__name__))


def parse_spec(subject: str, spec: str) -> tuple[str | UserClass, dict[str, Any]]:
    """What `name:option=value` or `file.py:Class:option=value` names, and its options.

    A message about a fault starts with the `subject`, such as "Policy".
    """
    where = f"{subject} '{spec}'"
    if spec.endswith(".py") and "=" not in spec:
        raise InputError(f"{where}: name the class too, as in {spec}:MyClass.")
    stem, separator, after_file = spec.partition(".py:")
    in_file = bool(separator)
    name, _, option_list = (after_file if in_file else spec).partition(":")
    options = _parse_options(where, option_list, in_file)
    if in_file:
        return UserClass.read(f"{stem}.py", name.strip()), options
    return name.strip(), options


def _parse_options(where: str, option_list: str, in_file: bool) -> dict[str, Any]:
    options: dict[str, Any] = {}
    for option in filter(str.strip, option_list.split(",")):
        key, equals, value = (part.strip() for part in option.partition("="))
        if not equals or not key.isidentifier():
            message = f"{where}: expected NAME=VALUE, such as menu=3, not '{key}'."
            if not equals and not in_file:  # They may have written module:Class.
                message += " A class of your own is named as FILE.py:CLASS."
            raise InputError(message)
        if key in options:
            raise InputError(f"{where}: the option '{key}' is given twice.")
        options[key] = None if value.lower() == "none" else parse_value(value)
    return options


def check_method(who: str, instance: Any, method: str, *arguments: str) -> None:
    """Refuse an object that can't be called so, before any day is run."""
    try:
        inspect.signature(getattr(instance, method)).bind(*arguments)
    except (AttributeError, TypeError):
        raise InputError(f"{who} has no method {method}(self, {', '.join(arguments)}).") from None
    except ValueError:
        pass  # A compiled method may have no signature to read.


def installed(group: str) -> dict[str, EntryPoint]:
    return {point.name: point for point in entry_points(group=f"menumatch.{group}")}


@contextmanager
def users_fault(doing: str) -> Iterator[None]:
    """Report an exception in a user's code in one line. Python callers keep the whole chain."""
    try:
        yield
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        cause = f"{type(error).__name__}: {error}"
        raise InputError(f"{doing} failed{_location(error)}: {cause}") from error


def _location(error: BaseException) -> str:
    """The deepest line of the user's file, which says more than a line inside a library."""
    frames = traceback.extract_tb(error.__traceback__)
    outside = [frame for frame in frames if not Path(frame.filename).is_relative_to(_ABM)]
    if not outside:
        return ""
    users_file = outside[0].filename
    lines = [frame.lineno for frame in outside if frame.filename == users_file]
    return f" ({users_file}, line {lines[-1]})"
