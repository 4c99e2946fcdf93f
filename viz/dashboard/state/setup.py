"""From the texts in the controls to a checked scenario and two policies."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError

from abm.plugins.policy_runner import check_menu_limit
from abm.plugins.policy_spec import PolicySpec, resolve_policy
from abm.plugins.scenario_code import market_of
from abm.studies.design.study import checked_seeds, plain
from platform_policies.catalogue import OTHER_PARTS, POLICIES
from platform_policies.policy import Options
from scenarios.errors import InputError, explain, unknown
from scenarios.settings.files import parse_value
from scenarios.settings.giving_way import giving_way, keys_left_to_city
from scenarios.settings.own_day import own_day
from scenarios.settings.scenario import DECLARATIONS, Scenario
from scenarios.settings.utility_tables import ENTRIES
from scenarios.settings.value_sources import overlaid
from viz.dashboard.launch import Launch
from viz.dashboard.state.limits import check_market, checked_replications

SLOTS = ("a", "b")
EDITABLE = tuple(key for key, declared in DECLARATIONS.items() if declared.group and key != "city")
"""The keys that take a typed value. The city is chosen from those that the command line named."""
PIECES = {
    part: [name for name, piece in OTHER_PARTS.items() if hasattr(piece, part)]
    for part in ("prices", "moves", "bundles")
}
"""The built-in pieces that can be joined to a policy, by the part that they bring."""
REPLICATIONS = 20


@dataclass(frozen=True)
class Setup:
    """A checked scenario, two policies, and the days that they are compared on."""

    scenario: Scenario
    specs: tuple[PolicySpec, ...]
    seed: int
    replications: int

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(spec.label for spec in self.specs)

    @property
    def day(self) -> tuple[Any, ...]:
        """Two setups with the same `day` play out alike."""
        return self.scenario, self.labels, self.seed

    @property
    def unit(self) -> str:
        """What one seed gives: a day, or a run of several."""
        return "day" if self.scenario.days == 1 else "run"

    def same_as(self, other: "Setup") -> bool:
        return (self.day, self.replications) == (other.day, other.replications)


def first_texts(launch: Launch, preset: str | None = None) -> dict[str, str]:
    """The controls that aren't scenario keys, for a preset or else as the page starts.

    "a.menu" is an option of the policy in "a". "a.prices" names the piece that sets its prices,
    and "a.surge.cap" is an option of that piece.
    """
    preset = launch.preset if preset is None else preset
    texts = {"preset": preset, "city": launch.scenario.city, "seed": str(launch.seed)}
    for slot, label in zip(SLOTS, launch.pair_for(preset), strict=True):
        spec = launch.policies[label]
        if spec.has_users_code:
            texts[slot] = label
            continue
        for piece in spec.pieces:
            name = str(piece.built_in)
            has_menus = "menus" in piece.parts
            texts[slot if has_menus else f"{slot}.{piece.parts[0]}"] = name
            owner = slot if has_menus else f"{slot}.{name}"
            options = piece.make().model_dump(exclude_defaults=True)
            texts |= {f"{owner}.{option}": as_text(value) for option, value in options.items()}
    return texts | {"replications": str(REPLICATIONS)}


def setup_of(launch: Launch, texts: Mapping[str, str]) -> Setup:
    """What the texts describe. One that is refused raises `InputError`."""
    scenario = Scenario.of(_edited(launch.keys_for(texts["city"], texts["preset"]), texts))
    launch.check(scenario)
    specs = tuple(_policy(launch, slot, texts) for slot in SLOTS)
    for spec in specs:
        check_menu_limit(spec, scenario.menu_limit)
    check_market(market_of(scenario), specs)
    replications = checked_replications(parse_value(texts["replications"]))
    seeds = checked_seeds(parse_value(texts["seed"]), replications)
    return Setup(scenario, specs, seed=seeds[0], replications=replications)


def value_if_unset(started: Mapping[str, Any], key: str) -> Any:
    """A key's default, or else what a city with a day of its own supplies."""
    day = own_day(started)
    supplied = {} if day is None else keys_left_to_city(day.keys, started)
    return supplied.get(key, Scenario.model_fields[key].default)


def _edited(started: dict[str, Any], texts: Mapping[str, str]) -> dict[str, Any]:
    """The keys with the texts put in, as `--set` would. An empty text unsets its key."""
    edits: dict[str, Any] = {}
    for key in EDITABLE:
        if key not in texts:
            continue
        text = texts[key].strip()
        first = started.get(key, value_if_unset(started, key))
        if not text:
            edits[key] = None
        # Merely setting a key can change another's default, so a control that is put back sets
        # nothing. The default of `choice` follows `utility`, so that one always counts.
        elif text != as_text(plain(first)) or (key == "choice" and key not in started):
            edits[key] = parse_value(text)
    edits |= {key: parse_value(texts[key].strip() or "0") for key in ENTRIES if key in texts}
    keys = overlaid(giving_way(started, edits), edits)
    return {key: value for key, value in keys.items() if value is not None}


def _policy(launch: Launch, slot: str, texts: Mapping[str, str]) -> PolicySpec:
    name = texts[slot]
    if name not in launch.policies:
        raise InputError(unknown("policy", name, launch.policies))
    if name not in POLICIES:
        return launch.policies[name]
    pieces = [_piece(name, POLICIES[name], slot, texts)]
    for part, names in PIECES.items():
        if name := texts.get(f"{slot}.{part}", ""):
            if name not in names:
                raise InputError(unknown(f"kind of {part}", name, names))
            pieces.append(_piece(name, OTHER_PARTS[name], f"{slot}.{name}", texts))
    return resolve_policy("+".join(pieces))


def _piece(name: str, piece_class: type[Options], owner: str, texts: Mapping[str, str]) -> str:
    """The SPEC of a built-in piece, whose options' controls start with `owner`."""
    typed = {}
    for option in piece_class.model_fields:
        if text := texts.get(f"{owner}.{option}", "").strip():
            typed[option] = parse_value(text)
    try:
        piece = piece_class(**typed)
    except ValidationError as error:
        raise InputError(explain(error, "option", piece_class.model_fields)) from None
    # Only checked values reach the SPEC, where typed text could name a Python file.
    options = piece.model_dump(exclude_defaults=True)
    text = ",".join(f"{option}={as_text(value) or 'none'}" for option, value in options.items())
    return f"{name}:{text}" if text else name


def as_text(value: Any, nested: bool = False) -> str:
    """A value as one would type it: TOML on one line, with bare words for a string."""
    if value is None or value in ((), []):
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, tuple | list):
        return f"[{', '.join(as_text(item, nested=True) for item in value)}]"
    if isinstance(value, dict):
        given = {key: item for key, item in value.items() if item is not None}
        entries = [f"{key} = {as_text(item, nested=True)}" for key, item in given.items()]
        return "{" + ", ".join(entries) + "}"
    if nested and isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    return str(value)
