"""Notes on keys that are set, and that the policies or the command at hand leave unused."""

from collections.abc import Iterable

from abm.plugins.policy_spec import PolicySpec
from scenarios.settings.scenario import Scenario


def bonus_notes(scenarios: Iterable[Scenario], policies: Iterable[PolicySpec]) -> list[str]:
    """A note if some of the scenarios allow bonuses, and none of the policies gives any."""
    if not any(scenario.bonus_limit for scenario in scenarios):
        return []
    if any(map(_may_give_bonuses, policies)):
        return []
    return [
        "`bonus_limit` has no effect, since no policy here gives bonuses. `erm` does, unless it "
        "has bonuses=none."
    ]


def ignored_code_notes(scenario: Scenario) -> list[str]:
    """For `offer`, which plays no day, and so runs none of the user's agents."""
    ignored = scenario.code_unknown_to_platform
    if scenario.platform_class is not None:
        ignored.append("platform_class")
    if not ignored:
        return []
    keys = " and ".join(f"`{key}`" for key in ignored)
    return [
        f"`offer` ignores your {keys}: its menus and chances rest on the built-in platform's "
        "beliefs, and no agent is run."
    ]


def _may_give_bonuses(policy: PolicySpec) -> bool:
    """There is no telling what a user's policy does."""
    menus = policy.of_menus
    return not menus.built_in or getattr(menus.make(), "bonuses", "none") != "none"
