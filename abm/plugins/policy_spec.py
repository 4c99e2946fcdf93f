"""From a SPEC such as "msa:menu=5", a class or an object, to a fresh policy for each run."""

import copy
import inspect
import os
import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from pydantic import ValidationError

from abm.plugins.user_code import UserClass, check_method, installed, parse_spec, users_fault
from platform_policies.catalogue import POLICIES
from platform_policies.policy import Oracle, Policy
from scenarios.errors import InputError, explain, unknown

_LONGEST_DESCRIPTION = 200
"""In characters: a line or two of a report."""


@dataclass(frozen=True)
class PolicySpec:
    """A checked policy. With cloudpickle it travels to workers that share no files with us."""

    label: str
    make: Callable[[], Any]
    oracle: bool
    built_in: str | None = None
    """The name of a built-in policy, without its options."""
    code: UserClass | None = None
    description: str = ""
    """For a user's policy, the start of its class's docstring."""


PolicyLike = str | Policy | Oracle | type | PolicySpec


def resolve_policy(policy: PolicyLike) -> PolicySpec:
    if isinstance(policy, PolicySpec):
        return policy
    if isinstance(policy, str):
        return _from_text(policy)
    if inspect.isroutine(policy) or isinstance(policy, os.PathLike | None):
        raise InputError(
            "A policy is a SPEC such as 'msa' or 'my_file.py:MyPolicy', or a class or an object "
            f"with a method menus(view, rng), not {policy!r}."
        )
    policy_class = policy if isinstance(policy, type) else type(policy)
    name = getattr(policy, "name", None)
    # A copy per run keeps what a policy remembers from leaking between days.
    make = policy if isinstance(policy, type) else partial(copy.deepcopy, policy)
    return _users_policy(name if isinstance(name, str) else policy_class.__name__, make)


def _from_text(spec: str) -> PolicySpec:
    named, options = parse_spec("Policy", spec)
    if isinstance(named, UserClass):
        return _users_policy(spec, partial(named, **options), code=named)
    if named in POLICIES:
        return _built_in_policy(spec, named, options)
    plugins = installed("policies")
    if named not in plugins:
        raise InputError(unknown("policy", named, [*POLICIES, *plugins]))
    with users_fault(f"Loading the policy '{named}'"):
        return _users_policy(spec, partial(plugins[named].load(), **options))


def _built_in_policy(spec: str, name: str, options: dict[str, Any]) -> PolicySpec:
    policy_class = POLICIES[name]
    try:
        policy_class(**options)
    except ValidationError as error:
        reason = explain(error, "option", policy_class.model_fields)
        raise InputError(f"Policy '{spec}': {reason}") from None
    return PolicySpec(spec, partial(policy_class, **options), policy_class.oracle, built_in=name)


def _users_policy(label: str, make: Callable[[], Any], code: UserClass | None = None) -> PolicySpec:
    """One is made now, so that a fault shows before any day is run."""
    with users_fault(f"Making the policy '{label}'"):
        policy = make()
    oracle = bool(getattr(policy, "oracle", False))
    arguments = ("view", "rng", "truth") if oracle else ("view", "rng")
    check_method(f"The policy '{label}'", policy, "menus", *arguments)
    return PolicySpec(label, make, oracle, code=code, description=_description(type(policy)))


def _description(policy_class: type) -> str:
    first_paragraph = inspect.cleandoc(policy_class.__doc__ or "").split("\n\n")[0]
    # A dataclass without a docstring gets its signature as one.
    if first_paragraph.startswith(f"{policy_class.__name__}("):
        return ""
    return textwrap.shorten(first_paragraph, _LONGEST_DESCRIPTION)
