"""Warnings where `mesa.batch_run` would silently repeat a day, or cut a run short."""

import inspect
import warnings
from typing import Any

import mesa

_DEFAULT_MAX_STEPS = 1000
_CALLER_OF_THE_MODEL = 3
"""As a warning's stack level."""
_REPEATS = (
    "mesa.batch_run's `iterations` repeats one and the same day here, and from Mesa 3.4 on so does "
    '`rng` among its parameters. For different days, sweep run_seed: {"run_seed": range(20)}.'
)


def warn_of_batch_run(run_seed: Any, rng: Any, steps: int) -> None:
    """For a model that was given these seeds, and needs so many `steps`."""
    if (call := _batch_run_s_variables()) is None:
        return
    # From Mesa 3.4 on, each iteration brings its own `rng`, and a swept one arrives as None.
    iterations_differ = not mesa.__version__.startswith("3.3.")
    swept_rng_is_lost = iterations_differ and run_seed is None and rng is None
    day_is_fixed = run_seed is not None or not iterations_differ
    if swept_rng_is_lost or (call.get("iteration", 0) > 0 and day_is_fixed):
        warnings.warn(_REPEATS, UserWarning, stacklevel=_CALLER_OF_THE_MODEL)
    # Any other limit was the user's own choice.
    if call.get("max_steps") == _DEFAULT_MAX_STEPS < steps:
        warnings.warn(
            f"mesa.batch_run stops a run after about {_DEFAULT_MAX_STEPS:,} steps, and this one "
            f"has {steps:,} periods. For the whole run's figures, pass max_steps={steps}.",
            UserWarning,
            stacklevel=_CALLER_OF_THE_MODEL,
        )


def _batch_run_s_variables() -> dict[str, Any] | None:
    """None unless `batch_run` is making the model. Mesa doesn't pass them on."""
    frame = inspect.currentframe()
    while frame is not None:
        if frame.f_globals.get("__name__") == "mesa.batchrunner":
            return dict(frame.f_locals)
        frame = frame.f_back
    return None
