"""The seed of a run, and a warning where Mesa's `batch_run` would silently repeat a day."""

import inspect
import warnings
from typing import Any

import mesa

from abm.whole_numbers import is_whole
from scenarios.errors import InputError

_REPEATS = (
    "mesa.batch_run's `iterations` repeats one and the same day here, and from Mesa 3.4 on so does "
    '`rng` among its parameters. For different days, sweep run_seed: {"run_seed": range(20)}.'
)


def checked_seed(seed: Any) -> int:
    if not is_whole(seed) or not 0 <= seed < 2**63:
        raise InputError(f"The seed should be a whole number from 0 to 2^63 - 1, not {seed!r}.")
    return int(seed)


def seed_of(run_seed: Any, rng: Any) -> int:
    """`run_seed`, or else a whole-number `rng`, or else 0."""
    iteration = _batch_iteration()
    if iteration is not None:
        # From Mesa 3.4 on, each iteration brings its own `rng`, and a swept one arrives as None.
        iterations_differ = not mesa.__version__.startswith("3.3.")
        swept_rng_is_lost = iterations_differ and run_seed is None and rng is None
        day_is_fixed = run_seed is not None or not iterations_differ
        if swept_rng_is_lost or (iteration > 0 and day_is_fixed):
            warnings.warn(_REPEATS, UserWarning, stacklevel=3)
    return checked_seed(next((seed for seed in (run_seed, rng) if seed is not None), 0))


def _batch_iteration() -> int | None:
    """Which iteration of `batch_run` is making the model. Mesa doesn't pass that on."""
    frame = inspect.currentframe()
    while frame is not None:
        if frame.f_globals.get("__name__") == "mesa.batchrunner":
            return int(frame.f_locals.get("iteration", 0))
        frame = frame.f_back
    return None
