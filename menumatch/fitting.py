"""`menumatch.fit`."""

from collections.abc import Iterable, Mapping
from typing import Any

from menumatch.arguments import PathLike
from menumatch.progress import ProgressLike, progress_of
from menumatch.results.fit import FitResult
from menumatch.results.new_files import Outputs
from scenarios.cities.loading import load_city
from scenarios.errors import InputError
from scenarios.fitting.fitting import FitOptions, fit_behaviour
from scenarios.fitting.offer_logs.source import LogLike
from scenarios.settings.city_keys import CitySettings
from scenarios.settings.scenario import Scenario

_WITHOUT_A_CITY = ("decimal", "currency")
"""The scenario keys that matter without a city."""


def fit(
    log: LogLike,
    *,
    attributes: str | Iterable[str] = (),
    controls: str | Iterable[str] = (),
    spread: str | Iterable[str] = (),
    constant: bool = True,
    columns: str | Mapping[str, str] | None = None,
    statuses: str | Mapping[str, str] | None = None,
    city: Any = None,
    seed: int = 0,
    out: PathLike | None = None,
    report: PathLike | None = None,
    progress: ProgressLike = False,
    keys: Mapping[str, Any] | None = None,
    **more_keys: Any,
) -> FitResult:
    """Estimate suppliers' behaviour from a log of offers, by maximum likelihood.

    Args:
        log: A DataFrame or a file with a row per offer, or a run's records.
        attributes: The attributes to fit. Unset, all that the log has.
        controls: Further columns to fit, which the simulator doesn't know.
        spread: Attributes or controls whose coefficients differ between suppliers. The constant's
            does too, unless one of the names is `none`.
        constant: Whether utility has a constant.
        columns: The log's own name for some roles, with any unit after a colon:
            `{"picked": "taken", "pickup_minutes": "eta:seconds"}`.
        statuses: What some values of the column `picked` mean: `accepted`, `declined`, `ignored`,
            `unavailable` or `drop`, as in `{"RIDER_CANCELED": "drop"}`. The status `ignored`
            stands for every offer that got no answer.
        city: Supplies the lengths that the log lacks, from its zones or coordinates.
        seed: Fixes which suppliers are held out together. The estimates don't depend on it.
        out: A new TOML file for the scenario.
        report: A new HTML file for the report. Unset, `out` with the ending `.html`.
        progress: True shows a bar. A function is told a rough percentage, and 100.
        keys: Scenario keys as a table, which is how to give the city's own `columns`.
        **more_keys: `currency`, `decimal`, and the scenario keys that say how to read the city.

    Returns:
        The estimates, and how far to trust them.

    Raises:
        InputError: If the log can't be read or can't answer, or a file to write exists.
    """
    given_keys = {**(keys or {}), **more_keys}
    if city is not None:
        given_keys["city"] = city
    settings = _settings(given_keys)
    if isinstance(seed, bool) or not hasattr(seed, "__index__") or seed < 0:
        raise InputError(f"'seed' is {seed!r}: expected a whole number, 0 or more.")
    outputs = Outputs(out, report)
    options = FitOptions(
        attributes=_names(attributes, separator=","),
        # A column's name may hold a comma, so controls are split at commas only beside the header.
        controls=_names(controls, separator="\n"),
        spread=_names(spread, separator=","),
        constant=constant,
        columns=columns,
        statuses=statuses,
        seed=seed,
    )
    loaded_city = load_city(settings) if "city" in given_keys else None
    with progress_of(progress, "Fitting, in percent") as on_progress:
        behaviour = fit_behaviour(log, options, settings, loaded_city, on_progress or _quiet)
    result = FitResult(**vars(behaviour))
    outputs.write(result)
    return result


def _settings(keys: Mapping[str, Any]) -> Scenario:
    for name in keys:
        if name in _WITHOUT_A_CITY or name not in Scenario.model_fields:
            continue  # `Scenario` words the error for an unknown key.
        if name not in (*CitySettings.model_fields, "intrazonal"):
            raise InputError(
                f"The key '{name}' has no part in a fit. Set it when you run the result."
            )
        if "city" not in keys:
            raise InputError(
                f"The key '{name}' is about a city's files, and there is no city. For the log's "
                "own names and units, use --columns, as in pickup_miles=dist:km."
            )
    return Scenario.of(keys)


def _names(names: str | Iterable[str] | None, separator: str) -> list[str]:
    listed = [names] if isinstance(names, str) else names or ()
    parts = (part.strip() for name in listed for part in str(name).split(separator))
    return [*dict.fromkeys(filter(None, parts))]


def _quiet(done: int, total: int) -> None:
    """For callers who want no word of progress."""
