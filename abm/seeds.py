"""The seed of a run."""

from typing import Any

from abm.whole_numbers import is_whole
from scenarios.errors import InputError


def checked_seed(seed: Any) -> int:
    if not is_whole(seed) or not 0 <= seed < 2**63:
        raise InputError(f"The seed should be a whole number from 0 to 2^63 - 1, not {seed!r}.")
    return int(seed)


def seed_of(run_seed: Any, rng: Any) -> int:
    """`run_seed`, or else a whole-number `rng`, or else 0."""
    return checked_seed(next((seed for seed in (run_seed, rng) if seed is not None), 0))
