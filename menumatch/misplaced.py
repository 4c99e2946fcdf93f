"""A policy, a city or a key that was given where a scenario belongs."""

import os
from pathlib import Path

from platform_policies.catalogue import POLICIES
from scenarios.cities.catalogue import NETWORKS
from scenarios.errors import InputError
from scenarios.presets import names_preset
from scenarios.settings.city_keys import BUILT_IN, TOWN
from scenarios.settings.scenario import DECLARATIONS
from scenarios.settings.utility_tables import key_of

_CITY_FILES = {".csv", ".tsv", ".tntp", ".graphml", ".omx", ".parquet", ".xlsx", ".zip", ".gz"}


def refuse_misplaced(scenario: str | os.PathLike[str], command_line: bool = False) -> None:
    """Raise `InputError`, with the way to give it, if this names a policy, a city or a key."""
    text = os.fspath(scenario)
    is_file = os.path.isfile(text)
    if not is_file and (text.partition(":")[0] in POLICIES or ".py:" in text):
        in_python = f"policy={text!r} to `run`, or in a list of `policies` to `compare`"
        how = f"--policy {text}" if command_line else in_python
        raise InputError(f"'{text}' is a policy, and not a scenario. Give it as {how}.")
    is_folder = os.path.isdir(text) and not names_preset(text)
    is_table = is_file and Path(text).suffix.lower() in _CITY_FILES
    if is_folder or is_table or (not is_file and text in (BUILT_IN, TOWN, *NETWORKS)):
        how = f"--city {text}" if command_line else f"city={text!r}"
        raise InputError(f"'{text}' is no scenario file. If it is the city, give it as {how}.")
    name, equals, _ = text.partition("=")
    if command_line and not is_file and equals and key_of(name) in DECLARATIONS:
        raise InputError(f"'{text}' sets a key, and each key needs its own --set: --set {text}")
