"""Files to take away, and the commands that give the same figures."""

import io
import shlex
from pathlib import Path

import pandas as pd
import tomli_w

from abm.runs import result_of
from abm.studies.design.study import plain
from abm.studies.design.study_file import given_keys
from abm.studies.running.comparison import Comparison
from abm.studies.statistics.summary import runs_frame
from abm.studies.storage.csv_files import write_frame
from scenarios.errors import InputError
from scenarios.settings.city_keys import BUILT_IN
from scenarios.settings.key_types import CODE_KEYS
from scenarios.settings.paths import from_folder
from scenarios.settings.scenario import FILE_KEYS, Scenario
from viz.dashboard.own_code import code_files, with_whole_path
from viz.dashboard.state.setup import Setup
from viz.dashboard.state.watch import Watch

SCENARIO_FILE = "scenario.toml"


def file_text(name: str, watch: Watch, comparison: Comparison | None) -> str:
    """The content of a download. A name that isn't offered raises `InputError`."""
    if name == SCENARIO_FILE:
        return scenario_text(watch.setup.scenario)
    if name in ("summary.csv", "runs.csv") and comparison is not None:
        return _csv(comparison.summary if name == "summary.csv" else comparison.runs)
    if name not in ("day.csv", "records.csv"):
        raise InputError("There is no such file to download.")
    watch.play_to(watch.steps)
    if watch.error:
        raise InputError(watch.error)
    results = {playback.spec.label: result_of(playback.model) for playback in watch.playbacks}
    if name == "day.csv":
        return _csv(runs_frame(result.indicators for result in results.values()))
    records = {label: result.records for label, result in results.items()}
    return _csv(pd.concat(records, names=["policy"]).reset_index("policy"))


def scenario_text(scenario: Scenario) -> str:
    """With whole paths, since the file will lie in another folder."""
    keys = plain(given_keys(scenario))
    keys = {name: keys[name] for name in Scenario.model_fields if keys.get(name) is not None}
    for name in set(FILE_KEYS) & set(keys):
        if keys[name] != BUILT_IN:
            keys[name] = from_folder(keys[name], Path.cwd())
    for table in (keys, *keys.get("segments", ())):
        table.update({key: with_whole_path(table[key]) for key in CODE_KEYS if key in table})
    return f"# A key that is left out has its default.\n{tomli_w.dumps(keys)}"


def run_commands(setup: Setup) -> list[str]:
    """For each policy, the command that plays the watched day."""
    return [_command("run", setup, "--policy", label) for label in dict.fromkeys(setup.labels)]


def compare_command(setup: Setup) -> str:
    """The command that runs the page's comparison."""
    policies = [word for label in dict.fromkeys(setup.labels) for word in ("--policy", label)]
    return _command("compare", setup, *policies, "--replications", str(setup.replications))


def _command(name: str, setup: Setup, *options: str) -> str:
    plugins = [word for file in code_files(setup.scenario) for word in ("--plugin", file)]
    words = ["menumatch", name, SCENARIO_FILE, *options, "--seed", str(setup.seed), *plugins]
    return shlex.join(words)


def _csv(table: pd.DataFrame) -> str:
    stream = io.StringIO()
    write_frame(stream, table)
    return stream.getvalue()
