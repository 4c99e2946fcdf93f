"""`menumatch.calibrate`."""

from collections.abc import Mapping, Sequence
from typing import Any

from abm.plugins.policy_spec import PolicyLike
from abm.studies.calibration.calibration import calibrate_scenario
from abm.studies.calibration.observations import TableLike
from abm.studies.calibration.scenario_file import check_can_be_saved
from menumatch.arguments import PathLike, Plugins, ScenarioLike, as_files, as_scenario
from menumatch.keywords import with_keys_in_signature
from menumatch.progress import ProgressLike, progress_of
from menumatch.results.calibration import Calibrated
from menumatch.results.common import fields_of
from menumatch.results.new_files import Outputs


@with_keys_in_signature
def calibrate(
    scenario: ScenarioLike,
    observed: TableLike,
    free: Mapping[str, Sequence[float]],
    policy: PolicyLike = "sr",
    *,
    replications: int | None = None,
    seed: int = 0,
    jobs: int | None = 1,
    out: PathLike | None = None,
    report: PathLike | None = None,
    plugins: Plugins = (),
    progress: ProgressLike = False,
    **keys: Any,
) -> Calibrated:
    """Find the values of some keys with which the model gives what was observed.

    Args:
        scenario: A `Scenario`, a dict of its keys, a TOML file's path or a preset's name, or a
            list of these, laid over each other in order.
        observed: A DataFrame or a file, with a row for each day, week or city. A column that is
            named after an indicator is a target, and one named after a key sets it for that row.
            Rows whose `use` is "test" are held out, and `name` labels the rows.
        free: The keys to find, each with its lowest and its highest value.
        policy: The one that the platform used: a SPEC, or your own class or object.
        replications: Days to simulate for each row. Unset, enough for five fitted days in all.
        seed: The seed of the first day. The others count up from it.
        jobs: Processes to use. None is one for each core.
        out: A new TOML file for the calibrated scenario.
        report: A new HTML file for the report. Unset, `out` with the ending `.html`.
        plugins: The Python files whose classes a scenario file or the table may name.
        progress: True shows a bar. A function is told the runs done and their likely total.
        **keys: Scenario keys, which override those of `scenario`.

    Returns:
        The `values`, the `scenario` with them, and the `errors`. It prints as
        `menumatch calibrate` does, and has `plot`.

    Raises:
        InputError: If an argument, a key or the table can't be used, or the policy fails.
    """
    files = as_files(plugins)
    settings = as_scenario(scenario, keys, files)
    outputs = Outputs(out, report)
    if out is not None:
        check_can_be_saved(settings)
    with progress_of(progress, "Runs") as tell:
        calibration = calibrate_scenario(
            settings,
            observed,
            free,
            policy,
            replications=replications,
            seed=seed,
            jobs=jobs,
            plugins=files,
            progress=tell or (lambda done, total: None),
        )
    result = Calibrated(**fields_of(calibration))
    outputs.write(result)
    return result
