"""`menumatch.compare`."""

from collections.abc import Sequence
from typing import Any

from abm.plugins.policy_spec import PolicyLike
from abm.studies.running.comparison import compare_policies
from menumatch.arguments import PathLike, Plugins, ScenarioLike, as_folder, as_scenario
from menumatch.keywords import with_keys_in_signature
from menumatch.progress import ProgressLike, progress_of
from menumatch.results.common import fields_of
from menumatch.results.comparison import Compared


@with_keys_in_signature
def compare(
    scenario: ScenarioLike = None,
    policies: Sequence[PolicyLike] | None = None,
    *,
    replications: int = 20,
    seed: int = 0,
    jobs: int = 1,
    out: PathLike | None = None,
    plugins: Plugins = (),
    progress: ProgressLike = False,
    **keys: Any,
) -> Compared:
    """Run every policy on the same days.

    Args:
        scenario: A `Scenario`, a dict of its keys, a TOML file's path or a preset's name, or a
            list of these, laid over each other in order. Unset, the paper's market.
        policies: SPECs such as "msa:menu=5", or your own classes or objects. Changes are against
            the first. Unset, six built-in ones.
        replications: Days for each policy.
        seed: The seed of the first day. The others count up from it.
        jobs: Processes to use.
        out: A new folder for the records, the results and a report.
        plugins: The Python files whose classes a scenario file may name.
        progress: True shows a bar. A function is told the runs done and their total.
        **keys: Scenario keys, which override those of `scenario`.

    Returns:
        The runs, their summary and the verdict. It prints as `menumatch compare` does, and has
        `plot`.

    Raises:
        InputError: If an argument, a key or a file can't be used, or a policy fails.
    """
    settings = as_scenario(scenario, keys, plugins)
    folder = None if out is None else as_folder(out)
    with progress_of(progress, "Runs") as tell:
        comparison = compare_policies(
            settings, policies, replications, seed=seed, progress=tell, jobs=jobs, out=folder
        )
    if folder is not None:
        from viz.report.writing import write_report  # Matplotlib is slow to load.

        write_report(folder)
    return Compared(**fields_of(comparison))
