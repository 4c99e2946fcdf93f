"""`menumatch.policy`."""

from typing import Any

from abm.plugins.policy_spec import from_text
from scenarios.errors import InputError


def policy(spec: str) -> Any:
    """The policy or the part that a SPEC names, as an object to call from a policy of your own.

    Args:
        spec: Such as "erm:menu=2+surge", or a part alone, such as "surge".

    Returns:
        A new object with those of `prices`, `bundles`, `menus` and `moves` that the SPEC has.
        Results call a built-in or a joined one by its `name`, which is the SPEC.

    Raises:
        InputError: If the SPEC can't be used.
    """
    if not isinstance(spec, str):
        raise InputError(f"policy takes a SPEC such as 'erm:menu=2+surge', not {spec!r}.")
    named = from_text(spec)
    made = named.make()
    if named.built_in:
        made.name = spec
    return made
