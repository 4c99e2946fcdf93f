"""The scenario keys as keyword arguments, so that notebooks can complete them."""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar

from scenarios.settings.scenario import DECLARATIONS

Function = TypeVar("Function", bound=Callable[..., Any])


def with_keys_in_signature(function: Function) -> Function:
    """Name every key in the signature of a function that takes them as `**keys`."""
    signature = inspect.signature(function)
    *named_parameters, catch_all = signature.parameters.values()
    keys = [
        inspect.Parameter(key, inspect.Parameter.KEYWORD_ONLY, default=...)
        for key in ("preset", *DECLARATIONS)
    ]
    parameters = [*named_parameters, *keys, catch_all]
    vars(function)["__signature__"] = signature.replace(parameters=parameters)
    return function
