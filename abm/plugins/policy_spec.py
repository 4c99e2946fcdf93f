"""From a SPEC such as "msa:menu=5", a class or an object, to a fresh policy for each run."""

import copy
import inspect
import os
import textwrap
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from abm.plugins.spec_pieces import split_spec
from abm.plugins.user_code import UserClass, check_method, installed, parse_spec, users_fault
from platform_policies.catalogue import OTHER_PARTS, POLICIES
from platform_policies.parts import Joined, helpers_of, misfits_of, parts_of
from platform_policies.policy import Oracle, Policy
from scenarios.errors import InputError, explain, unknown

_BUILT_IN = POLICIES | OTHER_PARTS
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
    parts: tuple[str, ...] = ("menus",)
    """Which of `prices`, `bundles`, `menus` and `moves` it has."""
    joined: tuple["PolicySpec", ...] = ()
    """The pieces of a SPEC with `+`, which itself has no `built_in` name and no `code`."""
    helpers: tuple[str, ...] = ()
    """Those of its `parts` that may instead be methods of its own, by their parameters' names."""
    misfits: tuple[str, ...] = ()
    """Its methods that have a part's name, but can't be called as that part."""

    @property
    def sure_parts(self) -> tuple[str, ...]:
        """Those that need a working day, and `menus`. Without one, helpers are left alone."""
        return tuple(part for part in self.parts if part not in self.helpers)

    @property
    def pieces(self) -> tuple["PolicySpec", ...]:
        return self.joined or (self,)

    @property
    def has_users_code(self) -> bool:
        return not all(piece.built_in for piece in self.pieces)

    @property
    def of_menus(self) -> "PolicySpec":
        """The piece that makes the menus."""
        return next(piece for piece in self.pieces if "menus" in piece.parts)


PolicyLike = str | Policy | Oracle | type | PolicySpec


def resolve_policy(policy: PolicyLike) -> PolicySpec:
    return _with_menus(_spec_of(policy))


def with_any_menus(policy: PolicyLike) -> PolicySpec:
    """The policy, or if it has only prices, bundles or moves, those joined to `sr`."""
    spec = _spec_of(policy)
    if "menus" in spec.parts:
        return spec
    return _joined(f"sr+{spec.label}", [_one_piece("sr"), *spec.pieces])


def _spec_of(policy: PolicyLike) -> PolicySpec:
    if isinstance(policy, PolicySpec):
        return policy
    if isinstance(policy, str):
        return from_text(policy)
    if inspect.isroutine(policy) or isinstance(policy, os.PathLike | None):
        raise InputError(
            "A policy is a SPEC such as 'msa' or 'my_file.py:MyPolicy', or a class or an object "
            f"with a method menus(view, rng), not {policy!r}."
        )
    policy_class = policy if isinstance(policy, type) else type(policy)
    name = getattr(policy, "name", None)
    # A copy per run keeps what a policy remembers from leaking between days.
    make = policy if isinstance(policy, type) else partial(copy.deepcopy, policy)
    label = name if isinstance(name, str) else policy_class.__name__
    return _users_policy(label, make)


def policy_in_file(spec: str, folder: Path, allowed: Callable[[str], str]) -> PolicySpec:
    """A SPEC in a settings file. `allowed` settles each piece's path, or refuses the piece."""
    pieces = [_one_piece(allowed(piece)) for piece in _split(spec, folder)]
    return _with_menus(replace(_joined(spec, pieces), label=spec))


def from_text(spec: str) -> PolicySpec:
    """What a SPEC names, which may be a part without menus."""
    return _joined(spec, [*map(_one_piece, _split(spec, Path()))])


def _split(spec: str, folder: Path) -> list[str]:
    return split_spec(spec, _BUILT_IN, installed("policies"), folder) if "+" in spec else [spec]


def _joined(label: str, pieces: list[PolicySpec]) -> PolicySpec:
    if len(pieces) == 1:
        return pieces[0]
    owners: dict[str, PolicySpec] = {}
    for piece in pieces:
        for part in piece.parts:
            if part in owners:
                raise InputError(
                    f"Policy '{label}': '{owners[part].label}' and '{piece.label}' both have "
                    f"`{part}`, and a policy takes one of each part."
                )
            owners[part] = piece
    return PolicySpec(
        label,
        partial(_make_joined, label, tuple(piece.make for piece in pieces)),
        oracle=any(piece.oracle for piece in pieces),
        parts=tuple(owners),
        joined=tuple(pieces),
    )


def _make_joined(label: str, makers: tuple[Callable[[], Any], ...]) -> Joined:
    return Joined(label, [make() for make in makers])


def _with_menus(spec: PolicySpec) -> PolicySpec:
    if "menus" not in spec.parts:
        raise InputError(
            f"The policy '{spec.label}' has no method menus(self, view, rng). In a SPEC, join it "
            "with one that has, by putting `sr+` before it."
        )
    return spec


def _one_piece(spec: str) -> PolicySpec:
    named, options = parse_spec("Policy", spec)
    if isinstance(named, UserClass):
        return _users_policy(spec, partial(named, **options), code=named)
    if named in _BUILT_IN:
        return _built_in_policy(spec, named, options)
    plugins = installed("policies")
    if named not in plugins:
        raise InputError(unknown("policy", named, [*_BUILT_IN, *plugins]))
    with users_fault(f"Loading the policy '{named}'"):
        return _users_policy(spec, partial(plugins[named].load(), **options))


def _built_in_policy(spec: str, name: str, options: dict[str, Any]) -> PolicySpec:
    policy_class = _BUILT_IN[name]
    try:
        policy = policy_class(**options)
    except ValidationError as error:
        reason = explain(error, "option", policy_class.model_fields)
        raise InputError(f"Policy '{spec}': {reason}") from None
    make, parts = partial(policy_class, **options), tuple(parts_of(policy))
    return PolicySpec(spec, make, policy_class.oracle, built_in=name, parts=parts)


def _users_policy(label: str, make: Callable[[], Any], code: UserClass | None = None) -> PolicySpec:
    """One is made now, so that a fault shows before any day is run."""
    with users_fault(f"Making the policy '{label}'"):
        policy = make()
    oracle = bool(getattr(policy, "oracle", False))
    who, parts, misfits = f"The policy '{label}'", parts_of(policy), misfits_of(policy)
    if hasattr(policy, "menus"):
        arguments = ("view", "rng", "truth") if oracle else ("view", "rng")
        check_method(who, policy, "menus", *arguments)
        parts.append("menus")
    elif misfits and not parts:
        check_method(who, policy, misfits[0], "view", "rng")
    if not parts:
        raise InputError(
            f"{who} has no method menus(self, view, rng), and none named prices, bundles or moves."
        )
    return PolicySpec(
        label,
        make,
        oracle,
        code=code,
        description="" if isinstance(policy, Joined) else _description(type(policy)),
        parts=tuple(dict.fromkeys(parts)),
        helpers=tuple(helpers_of(policy)),
        misfits=tuple(misfits),
    )


def _description(policy_class: type) -> str:
    first_paragraph = inspect.cleandoc(policy_class.__doc__ or "").split("\n\n")[0]
    # A dataclass without a docstring gets its signature as one.
    if first_paragraph.startswith(f"{policy_class.__name__}("):
        return ""
    return textwrap.shorten(first_paragraph, _LONGEST_DESCRIPTION)
