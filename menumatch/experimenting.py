"""`menumatch.experiment`."""

from collections.abc import Sequence
from typing import Any

from abm.plugins.policy_spec import PolicyLike
from abm.studies.experiments.experiment import run_experiment
from menumatch.arguments import Plugins, ScenarioLike, as_scenario
from menumatch.keywords import with_keys_in_signature
from menumatch.progress import ProgressLike, progress_of
from menumatch.results.common import fields_of
from menumatch.results.experiment import ExperimentResult


@with_keys_in_signature
def experiment(
    scenario: ScenarioLike,
    policies: Sequence[PolicyLike],
    designs: Sequence[str] | None = None,
    *,
    indicator: str = "trips",
    replications: int = 20,
    seed: int = 0,
    jobs: int | None = 1,
    plugins: Plugins = (),
    progress: ProgressLike = False,
    **keys: Any,
) -> ExperimentResult:
    """Simulate the test that a platform would run before it changes from one policy to another.

    Args:
        scenario: A working day: a `Scenario`, a dict of its keys, a TOML file's path or a preset's
            name, or a list of these.
        policies: The policy in use, and then the one to be tested.
        designs: SPECs such as "drivers", "switchback:minutes=60" and "days". Unset, each of those
            three that can test the change.
        indicator: What the test measures.
        replications: Days to simulate for each design.
        seed: The seed of the first day. The others count up from it.
        jobs: Processes to use. None is one for each core.
        plugins: The Python files whose classes a scenario file may name.
        progress: True shows a bar. A function is told the runs done and their total.
        **keys: Scenario keys, which override those of `scenario`.

    Returns:
        The `true_change` and what each of the `designs` finds. It prints as the command does, and
        has `plot` and `report`.

    Raises:
        InputError: If an argument or a key can't be used, or a design can't test the change.
    """
    settings = as_scenario(scenario, keys, plugins)
    with progress_of(progress, "Runs") as tell:
        found = run_experiment(
            settings,
            policies,
            designs,
            indicator=indicator,
            replications=replications,
            seed=seed,
            jobs=jobs,
            progress=tell,
        )
    return ExperimentResult(**fields_of(found))
