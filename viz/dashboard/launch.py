"""What the command line allowed. The page chooses among these, and names no file of its own."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from abm.plugins.policy_spec import resolve_policy
from abm.seeds import checked_seed
from abm.studies.design.study_file import given_keys
from platform_policies.catalogue import POLICIES
from scenarios.errors import InputError, unknown
from scenarios.formats.locating import locate
from scenarios.formats.parts import on_disk
from scenarios.presets import PRESETS, preset_keys
from scenarios.settings.city_keys import BUILT_IN, TOWN, CitySettings
from scenarios.settings.giving_way import with_preset
from scenarios.settings.scenario import Scenario
from viz.dashboard.own_code import named_code

DEFAULT_PAIR = ("msa", "erm")
WORKING_DAY_PAIR = ("sr", "erm")
MADE_UP = (BUILT_IN, TOWN)
NO_PRESET = ""
"""Stands in the place of a preset for the command line's own keys."""
_DEFAULTS = "paper"
"""The preset that needs no keys. With its keys set, a `utility` would be refused beside them."""


class Launch:
    """The scenario, policies, code, cities and folders that the command line named.

    Args:
        scenario: The settings that the page starts with.
        policies: SPECs. The page starts with the first two.
        seed: Of the first day.
        cities: Other cities that the page may open.
        results: Folders in which it may look for sweeps.

    Raises:
        InputError: If one of them can't be found or used.
    """

    def __init__(
        self,
        scenario: Scenario,
        policies: Sequence[str] = (),
        seed: int = 0,
        cities: Sequence[str] = (),
        results: Sequence[Path] = (),
    ) -> None:
        self.scenario = scenario
        self.seed = checked_seed(seed)
        self._named_policies = policies
        self.policies = {name: resolve_policy(name) for name in (*POLICIES, *policies)}
        self.code = named_code(scenario)
        self.cities = tuple(dict.fromkeys([scenario.city, *filter(None, cities), *MADE_UP]))
        each_city = [scenario, *(CitySettings(city=city) for city in self.cities[1:])]
        self._files = {path.resolve() for keys in each_city for path in locate(keys).watched}
        for folder in results:
            if not folder.is_dir():
                raise InputError(f"--results {folder}: there is no such folder.")
        self.results = tuple(folder.resolve() for folder in results)
        self.preset = _preset_of(scenario)
        """What the page starts from."""
        self.presets = (NO_PRESET, *PRESETS) if self.preset == NO_PRESET else PRESETS

    def pair_for(self, preset: str) -> tuple[str, ...]:
        """The first two policies that were named. A lone one is set against a usual one."""
        scenario = self.scenario if preset == self.preset else Scenario(preset=preset)
        usual = WORKING_DAY_PAIR if scenario.is_working_day else DEFAULT_PAIR
        named = list(dict.fromkeys(self._named_policies))
        if len(named) == 1:
            named.insert(0, next(name for name in usual if name not in named))
        return tuple(named[:2]) or usual

    def city_for(self, preset: str, now: str) -> str:
        """Where a preset is played: in its own city, unless one of the user's is open `now`."""
        if now not in MADE_UP:
            return now
        return self.scenario.city if preset == self.preset else str(preset_keys(preset)["city"])

    def keys_for(self, city: str, preset: str) -> dict[str, Any]:
        """The keys of a preset, or else the command line's, on one of its cities.

        Raises:
            InputError: If the page may not open that city, or there is no such preset.
        """
        if city not in self.cities:
            raise InputError("The page can open only the cities that --city named.")
        if preset not in self.presets:
            raise InputError(unknown("preset", preset, self.presets))
        given = dict(given_keys(self.scenario))
        # Units, demand and the like describe the first city's files, and would misread another's.
        file_keys = {key: given.pop(key) for key in CitySettings.model_fields if key in given}
        city_keys = file_keys if city == self.scenario.city else {"city": city}
        traffic = {"traffic": file_keys["traffic"]} if "traffic" in file_keys else {}
        if preset == self.preset and (city == self.scenario.city or preset == NO_PRESET):
            return given | traffic | city_keys
        if city in MADE_UP:  # Each preset has a town of its own size.
            city_keys = {"city": city}
        if preset == self.preset:
            city_keys = traffic | city_keys
        if preset == _DEFAULTS:
            return city_keys
        return dict(with_preset({"preset": preset, **city_keys}))

    def check(self, scenario: Scenario) -> None:
        """Refuse code or files that the command line didn't name, before any is opened."""
        allowed = [code for _, code in self.code]
        for key, code in named_code(scenario):
            if code not in allowed:
                raise InputError(
                    f"'{key}' is '{code}', which isn't built in. The page runs no code of your own "
                    "but what the scenario named when the dashboard was started."
                )
        for path in map(on_disk, locate(scenario).files.values()):
            if not self._files & {path.resolve(), path.resolve().parent}:
                raise InputError(f"{path.name} now leads outside what the command line named.")


def _preset_of(scenario: Scenario) -> str:
    """The preset that a scenario is, on whichever city."""
    keys = _market_keys(scenario)
    if not keys:
        return _DEFAULTS
    alike = (name for name in PRESETS if _market_keys(Scenario(preset=name)) == keys)
    return next(alike, NO_PRESET)


def _market_keys(scenario: Scenario) -> dict[str, Any]:
    left_out = {*CitySettings.model_fields, "sources"}
    return {key: value for key, value in given_keys(scenario).items() if key not in left_out}
