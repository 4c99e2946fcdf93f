"""Several scenarios laid over each other, such as a fit's file over one's own market."""

import logging
from collections.abc import Mapping, Sequence
from functools import reduce
from pathlib import Path
from typing import Any, NamedTuple

from scenarios.errors import InputError
from scenarios.notes import WARNING
from scenarios.presets import preset_keys
from scenarios.settings.fitted_table import RATES
from scenarios.settings.giving_way import giving_way, with_preset
from scenarios.settings.scenario import Scenario
from scenarios.settings.utility_tables import check_whole_tables
from scenarios.settings.value_sources import overlaid

_PART_OF_A_FIT = ("utility_spread", "choice", "temperature", "noise")
"""A fit that leaves one of these out means its default. Other values would rescale its weights."""


class Layer(NamedTuple):
    """Some scenario keys, which need not make a scenario by themselves."""

    keys: Mapping[str, Any]
    file: Path | None = None


def scenario_of_layers(layers: Sequence[Layer], overrides: Mapping[str, Any]) -> Scenario:
    """Each layer's keys go over those of the earlier ones, and `overrides` over all.

    Raises:
        InputError: If the keys don't make a scenario together. It names the files.
    """
    keys = dict(layers[0].keys) if layers else {}
    for index, layer in enumerate(layers[1:], start=1):
        _check_tables(layer, keys)
        above = reduce(overlaid, [*(later.keys for later in layers[index:]), overrides])
        if {"fitted", "utility"} <= layer.keys.keys():
            keys = _without_behaviour(keys, fit=layer.keys)
            _warn_of_replaced_rates(layer, under=layers[:index], in_force=above)
        keys = overlaid(keys, _with_preset_spelt_out(layer.keys, above))
    try:
        return Scenario.of(overlaid(keys, overrides))
    except InputError as error:
        files = " and ".join(str(layer.file) for layer in layers if layer.file is not None)
        if not files:
            raise
        where = f"{files}, with the keys set beside it" if overrides else files
        raise InputError(f"{where}: {error}") from None


def _check_tables(layer: Layer, under: Mapping[str, Any]) -> None:
    """A fit's tables are surely meant whole, and so are those that change a file's own preset."""
    if layer.file is not None and not {"fitted", "preset"} & layer.keys.keys():
        check_whole_tables(layer.keys, with_preset(under), str(layer.file))


def _warn_of_replaced_rates(
    fit: Layer, under: Sequence[Layer], in_force: Mapping[str, Any]
) -> None:
    """Users add a fit's file for its suppliers, and may not know that it holds the log's tariff."""
    chosen = {name: value for layer in under for name, value in layer.keys.items()}
    replaced = [
        f"{name} is {fit.keys[name]} and not {chosen[name]}"
        for name in RATES
        if name in chosen and name in fit.keys and chosen[name] != fit.keys[name] == in_force[name]
    ]
    if replaced:
        logging.getLogger("menumatch").warning(
            "%s%s holds the log's fares and pay, which replace yours: %s. To keep yours, put them "
            "in a file after it.",
            WARNING,
            fit.file or "The fit",
            ", ".join(replaced),
        )


def _without_behaviour(keys: Mapping[str, Any], fit: Mapping[str, Any]) -> dict[str, Any]:
    """The keys, less those that would make suppliers other than the fitted ones."""
    dropped = [*_PART_OF_A_FIT, "no_response_growth"] if "no_response" in fit else _PART_OF_A_FIT
    unset = overlaid(keys, dict.fromkeys(dropped))  # They lose their sources too.
    kept = {name: value for name, value in unset.items() if name not in dropped}
    return kept | {"utility_spread": None}  # A preset would otherwise supply it.


def _with_preset_spelt_out(keys: Mapping[str, Any], above: Mapping[str, Any]) -> dict[str, Any]:
    """The key `preset` goes under all others, but a later layer's goes over the earlier layers."""
    chosen = dict(keys)
    if (preset := chosen.pop("preset", None)) is None:
        return chosen
    return overlaid(giving_way(preset_keys(preset), above), chosen)
