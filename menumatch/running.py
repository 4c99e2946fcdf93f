"""`menumatch.run`."""

from typing import Any

from abm.plugins.policy_spec import PolicyLike
from abm.studies.running.single import run_one
from menumatch.arguments import PathLike, Plugins, ScenarioLike, as_folder, as_scenario
from menumatch.keywords import with_keys_in_signature
from menumatch.results.run import Run


@with_keys_in_signature
def run(
    scenario: ScenarioLike = None,
    policy: PolicyLike = "msa",
    *,
    seed: int = 0,
    bound: bool = True,
    out: PathLike | None = None,
    plugins: Plugins = (),
    **keys: Any,
) -> Run:
    """Simulate one policy on one day.

    Args:
        scenario: A `Scenario`, a dict of its keys, a TOML file's path or a preset's name, or a
            list of these, laid over each other in order. Unset, the paper's market.
        policy: A SPEC such as "msa:menu=5", or your own class or object.
        seed: Fixes the day.
        bound: Whether to work out the upper bound on revenue.
        out: A new folder for the records and the results.
        plugins: The Python files whose classes a scenario file may name.
        **keys: Scenario keys, which override those of `scenario`.

    Returns:
        The indicators and the records. It prints as `menumatch run` does, and has `plot`.

    Raises:
        InputError: If an argument, a key or a file can't be used.
    """
    settings = as_scenario(scenario, keys, plugins)
    folder = None if out is None else as_folder(out)
    return Run.of(run_one(settings, policy, seed, bound, folder), settings)
