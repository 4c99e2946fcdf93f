"""The controls, with the common ones first. What they say of a key is its declaration's."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from abm.studies.design.study import plain
from platform_policies.catalogue import OTHER_PARTS, POLICIES
from scenarios.settings.city_keys import replayed_keys
from scenarios.settings.declaration import Group, Needs
from scenarios.settings.key_types import AGENT_KEYS, BUILT_IN_CHOICES
from scenarios.settings.scenario import DECLARATIONS, Scenario
from scenarios.settings.utility_tables import TABLE_KEYS, attribute_in_words
from viz.dashboard.state.form import Form
from viz.dashboard.state.setup import PIECES, SLOTS, as_text, value_if_unset
from viz.dashboard.views.sliders import slider
from viz.dashboard.views.words import View, badges, reworded, without_backticks

_ONLY_CODE = (*AGENT_KEYS, "indicators")
_COMMON_OPTIONS = ("menu", "overlap", "radius", "bonuses", "match_value")
_PART_HELP = {
    "prices": "Multiplies the fares that are quoted.",
    "moves": "Sends idle drivers towards demand.",
    "bundles": "Puts orders from one origin on one trip.",
}
_WEIGHT_HELP = {
    "utility.constant": "The wish to work at all. Saying no is worth 0.",
    "utility.pay": "For each unit of pay, bonus included.",
    "rider_utility.constant": "The wish to ride at all. Not going is worth 0.",
}


def controls_view(form: Form, loading: dict[str, str]) -> View:
    """The groups of controls. `loading` holds the texts that aren't in force yet."""
    form = replace(form, refused=form.refused | loading)
    controls = {group: _key_controls(form, group) for group in Group}
    controls[Group.MARKET].append(_control(form, "seed", "Fixes who arrives, and their tastes."))
    controls[Group.BEHAVIOUR][:0] = _weights(form, "utility") + _weights(form, "utility_spread")
    controls[Group.WORKING_DAY] += _weights(form, "rider_utility")
    common_options, other_options = [], []
    for slot in SLOTS:
        common, others = _policy_controls(form, slot)
        common_options += common
        other_options += others
    opened = _open_groups(form)
    closed = [group for group in Group if group not in opened]
    groups = [
        _group("Policies", common_options, is_open=True),
        *(_group(group.value, controls[group], is_open=True) for group in opened),
        _group("More on the policies", other_options, is_open=False),
        *(_group(group.value, controls[group], is_open=False) for group in closed),
    ]
    return {"groups": [group for group in groups if group["fields"]]}


def control_label(name: str) -> str:
    """What the page calls a control, such as "A: menu" for "a.menu"."""
    slot, dot, option = name.partition(".")
    if slot in SLOTS:
        words = option.replace("_", " ").replace(".", " ")
        return f"{slot.upper()}: {words}" if dot else f"Policy {slot.upper()}"
    if name == "replications":
        return "Days to compare"
    words = name.replace("utility_spread.", "spread.").replace("rider_utility.", "riders.")
    return words.replace("_", " ").replace(".", ": ").capitalize()


def city_name(city: str, cities: tuple[str, ...]) -> str:
    """A path's last part, where that tells it from the other `cities`."""
    name = Path(city).name
    return name if name and [Path(other).name for other in cities].count(name) == 1 else city


def days_control(form: Form) -> View:
    """The control of how many days a comparison takes."""
    label = "Days to compare" if form.setup.scenario.days == 1 else "Runs to compare"
    return _control(form, "replications") | {"label": label}


def _group(title: str, fields: list[View], *, is_open: bool) -> View:
    return {"title": title, "fields": fields, "open": is_open}


def _open_groups(form: Form) -> list[Group]:
    """They follow how the scenario began, or a group would move away from under the pointer."""
    started = Scenario.of(form.started)
    groups = [Group.MARKET, Group.BEHAVIOUR, Group.MONEY]
    if started.has_money:
        groups.reverse()
    return [Group.WORKING_DAY, *groups] if started.is_working_day else groups


def _policy_controls(form: Form, slot: str) -> tuple[list[View], list[View]]:
    """The controls of one policy: the common ones, and the others. Each policy has a column."""
    column = SLOTS.index(slot)
    spec, badge = form.setup.specs[column], badges(form.setup)[column]
    names = [
        name
        for name, other in form.launch.policies.items()
        if name in POLICIES or other.has_users_code
    ]
    common = [_control(form, slot, badge["about"]) | {"options": names}]
    others: list[View] = []
    built_in = None if spec.has_users_code else spec.of_menus.built_in
    if built_in and (form.setup.scenario.is_working_day or spec.joined):
        common += [
            _part_control(form, slot, part) for part in PIECES if part not in spec.of_menus.parts
        ]
    options = POLICIES[built_in].model_fields if built_in else {}
    for option, field in options.items():
        control = _field_control(form, f"{slot}.{option}", field, field.default)
        (common if option in _COMMON_OPTIONS else others).append(control)
    for name in (piece.built_in for piece in spec.pieces if built_in):
        for option, field in OTHER_PARTS[name].model_fields.items() if name in OTHER_PARTS else ():
            others.append(_field_control(form, f"{slot}.{name}.{option}", field, field.default))
    for controls in (common, others):
        for row, control in enumerate(controls, start=1):
            control["cell"] = f"{row} / {column + 1}"
    return common, others


def _part_control(form: Form, slot: str, part: str) -> View:
    """Switches a policy's prices, moves or bundles on and off."""
    control = _control(form, f"{slot}.{part}", _PART_HELP[part])
    return control | {"options": ["", *PIECES[part]], "names": {"": "off"}}


def _key_controls(form: Form, group: Group) -> list[View]:
    keys = [key for key, declared in DECLARATIONS.items() if declared.group is group]
    keys.sort(key=lambda key: DECLARATIONS[key].rank)
    return [_key_control(form, key) for key in keys if _is_worth_a_control(form, key)]


def _is_worth_a_control(form: Form, key: str) -> bool:
    if key in _ONLY_CODE:  # The page can only switch the user's code off and on.
        return bool(form.started.get(key))
    if key in form.refused:
        return True
    scenario, needs = form.setup.scenario, DECLARATIONS[key].needs
    if needs is Needs.PAPER_UTILITY:
        return not scenario.has_utility and not scenario.is_working_day
    return needs is not Needs.NO_SHIFTS or not scenario.is_working_day


def _key_control(form: Form, key: str) -> View:
    if key == "city":
        cities = form.launch.cities
        return _control(form, key, "The two made-up cities, and any that --city named.") | {
            "options": list(cities),
            "names": {city: city_name(city, cities) for city in cities},
        }
    field, example = Scenario.model_fields[key], DECLARATIONS[key].example
    if_unset = value_if_unset(form.started, key)
    control = _field_control(form, key, field, form.started.get(key, if_unset))
    if if_unset != field.default:
        control["empty"] = as_text(plain(if_unset))
    if example:
        control["help"] += f" Such as {example}"
    if example or key in (*TABLE_KEYS, *_ONLY_CODE):
        control["wide"] = True
    if key == "choice":
        rules = [as_text(plain(rule)) for name, rule in form.launch.code if name == key]
        control["options"] = [*dict.fromkeys([*BUILT_IN_CHOICES, *rules])]
    if key in _ONLY_CODE:
        control["options"] = ["", as_text(plain(form.started[key]))]
    return control | _settled_elsewhere(form, key, control["value"])


def _settled_elsewhere(form: Form, key: str, text: str) -> View:
    """What changes in a control whose value follows from the city, or from other controls."""
    scenario, market = form.setup.scenario, form.watch.market
    is_replayed = bool(scenario.replay_start) or scenario.has_own_day
    if key in replayed_keys(is_replayed, bool(scenario.supplier_log)):
        return {"value": form.texts.get(key, ""), "empty": "from the log", "slider": None}
    if key == "traffic" and market.city.traffic is None:
        return {"slider": None}
    if key == "online" and scenario.online is None:
        return {"slider": None}
    if key == "fee":
        fee = f"{market.fee:.4g}"
        empty = fee if scenario.fee is None or not text else "unset"
        return {"empty": empty, "slider": slider(key, fee, scenario.menu_limit)}
    if key in ("choice", *TABLE_KEYS):  # `utility` changes the choice, and an entry its table.
        return {"value": form.refused.get(key, as_text(plain(getattr(scenario, key))))}
    return {}


def _weights(form: Form, key: str) -> list[View]:
    """A control for each entry of a table of weights."""
    scenario, controls = form.setup.scenario, []
    table = getattr(scenario, key)
    for attribute, weight in table.items() if isinstance(table, Mapping) else ():
        name, text = f"{key}.{attribute}", as_text(weight)
        control = _control(form, name, _weight_help(key, attribute), text)
        controls.append(control | {"empty": "0", "slider": slider(name, text, scenario.menu_limit)})
    return controls


def _weight_help(key: str, attribute: str) -> str:
    if key == "utility_spread":
        return "How much suppliers differ in it: a standard deviation."
    if (name := f"{key}.{attribute}") in _WEIGHT_HELP:
        return _WEIGHT_HELP[name]
    if key == "rider_utility":
        return f"What riders make of {attribute_in_words(key, attribute)}."
    return f"For each of the {attribute.replace('_', ' ')}."


def _field_control(form: Form, name: str, field: FieldInfo, first_value: object) -> View:
    """The control of a key or of a policy's option, from its Pydantic field."""
    first_text = as_text(plain(first_value))
    control = _control(form, name, field.description or "", first_text)
    control["empty"] = as_text(field.default) or "unset"
    in_force = form.accepted.get(name, first_text) or control["empty"]
    control["slider"] = slider(name, in_force, form.setup.scenario.menu_limit)
    if options := _options(field):
        control["options"] = options
    return control


def _options(field: FieldInfo) -> list[str]:
    """The texts to choose from, if a field has only a few values. The empty one unsets it."""
    types = (field.annotation, *get_args(field.annotation))
    literals = [allowed for allowed in types if get_origin(allowed) is Literal]
    values = [value for literal in literals for value in get_args(literal)]
    if field.annotation in (bool, bool | None):
        values += [False, True]
    if values and type(None) in types:
        values.insert(0, None)
    return [as_text(value) for value in values]


def _control(form: Form, name: str, help_text: str = "", first_text: str = "") -> View:
    return {
        "name": name,
        "label": control_label(name),
        "help": without_backticks(reworded(help_text, form.setup.scenario.is_working_day)),
        "value": form.texts.get(name, first_text),
        "error": without_backticks(form.errors.get(name, "")),
        "source": (form.setup.scenario.sources or {}).get(name),
    }
