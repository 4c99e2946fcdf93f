"""The tables of weights, such as `utility`, and the dotted names that reach their entries."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

from pydantic import PlainValidator

from scenarios.errors import InputError, unknown
from scenarios.settings.key_types import is_finite_number, names_code

LENGTHS = tuple(
    f"{leg}_{unit}"
    for leg in ("pickup", "ride", "onward", "detour")
    for unit in ("miles", "minutes")
)
HOMEWARD_LENGTHS = tuple(name for name in LENGTHS if name.startswith(("onward_", "detour_")))
"""The lengths that exist only for a supplier with a destination."""
ATTRIBUTES = ("constant", "pay", *LENGTHS)
"""What a supplier's utility may weigh."""
RIDER_ATTRIBUTES = ("constant", "surge", "wait_minutes", "fare", "ride_miles", "ride_minutes")
SUPPLIER_TABLES = ("utility", "utility_spread", "believed_utility", "believed_utility_spread")
TABLES = dict.fromkeys(SUPPLIER_TABLES, ATTRIBUTES) | {"rider_utility": RIDER_ATTRIBUTES}
"""What each table of weights may weigh. A true table comes before the believed one."""
TABLE_KEYS = tuple(TABLES)
ENTRIES = tuple(f"{table}.{name}" for table, attributes in TABLES.items() for name in attributes)
"""The dotted names of all the tables' entries."""
_LARGEST_WEIGHT = 1e9
_IN_WORDS = {
    "pay": "pay",
    "fare": "the fare",
    "surge": "a doubled price",
    "wait_minutes": "a minute of waiting",
}


class Coefficients(dict[str, float]):
    """A number for each of some attributes. It can be hashed, as the scenario that holds it can."""

    dotted_entries: tuple[str, ...] = ()
    """Of a believed table that dotted names made: those entries. The others follow the truth."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


def _as_table(
    weights: Mapping[Any, Any], attributes: Sequence[str], least: float = -_LARGEST_WEIGHT
) -> Coefficients:
    for name, weight in weights.items():
        if name not in attributes:
            raise ValueError(unknown("attribute", str(name), attributes))
        if not is_finite_number(weight):
            raise ValueError(f"its '{name}' should be a number")
        if not least <= float(weight) <= _LARGEST_WEIGHT:
            raise ValueError(f"its '{name}' should be from {least:g} to {_LARGEST_WEIGHT:g}")
    table = Coefficients({name: float(weights[name]) for name in attributes if name in weights})
    table.dotted_entries = _dotted_entries(weights)
    return table


def _refuse_swept_table(value: Any, attributes: Sequence[str]) -> None:
    if isinstance(value, str) and value in attributes:
        raise ValueError("should be a table. mesa.batch_run sweeps a table unless it is in a list")


def _check_utility(value: Any) -> Any:
    if isinstance(value, Mapping):
        if not value:
            raise ValueError("should weigh at least one attribute, such as pay = 0.5")
        return _as_table(value, ATTRIBUTES)
    _refuse_swept_table(value, ATTRIBUTES)
    if not names_code(value) and not hasattr(value, "utilities"):
        raise ValueError(
            "should be a table such as {pay = 0.5}, or a class of your own with a method "
            "utilities(offers, tastes)"
        )
    return value


def _check_spread(value: Any) -> Coefficients:
    if not isinstance(value, Mapping):
        raise ValueError("should be a table of standard deviations, such as {constant = 1}")
    return _as_table(value, ATTRIBUTES, least=0)


def _check_rider_utility(value: Any) -> Coefficients:
    _refuse_swept_table(value, RIDER_ATTRIBUTES)
    if not isinstance(value, Mapping) or not value:
        raise ValueError("should be a table such as {constant = 1.2, wait_minutes = -0.05}")
    table = _as_table(value, RIDER_ATTRIBUTES)
    if table.get("wait_minutes", 0) > 0:
        raise ValueError("its 'wait_minutes' should be 0 or less, or riders would like to wait")
    return table


Utility = Annotated[Any, PlainValidator(_check_utility)]
"""`Coefficients`, `file.py:Class`, or a class or an object that values offers."""
Spread = Annotated[Any, PlainValidator(_check_spread)]
RiderUtility = Annotated[Any, PlainValidator(_check_rider_utility)]


def key_of(name: Any) -> str:
    """The key that a name sets or changes: "utility" for "utility.pay", and "fee" for "fee"."""
    return str(name).partition(".")[0]


def attribute_in_words(key: str, attribute: str) -> str:
    """What one of a table's weights is for, as in "a pickup minute"."""
    if attribute == "constant":
        return "any trip" if key == "rider_utility" else "any offer"
    if attribute in _IN_WORDS:
        return _IN_WORDS[attribute]
    leg, _, units = attribute.partition("_")
    return f"{'an' if leg == 'onward' else 'a'} {leg} {units.removesuffix('s')}"


def with_entries(keys: Any) -> Any:
    """The keys, with each dotted name put into its table.

    An entry of a believed table that isn't set changes that entry of the true table.
    """
    if not isinstance(keys, Mapping):
        return keys
    merged = {name: value for name, value in keys.items() if not _is_entry(name)}
    # True tables go first, so that a believed one starts from the finished truth.
    for name in sorted(filter(_is_entry, keys), key=lambda name: TABLE_KEYS.index(key_of(name))):
        merged[key_of(name)] = _table_with_entry(merged, name, keys[name])
    return merged


def _table_with_entry(keys: Mapping[str, Any], name: str, weight: Any) -> Coefficients:
    key, _, attribute = name.partition(".")
    table, true_key = keys.get(key), key.removeprefix("believed_")
    follows_truth = key != true_key and (table is None or bool(_dotted_entries(table)))
    if follows_truth and _in_segments(keys.get("segments"), true_key):
        raise ValueError(
            f"'{name}' can't say which table to change, as the 'segments' have "
            f"their own '{true_key}'. Set all of '{key}', which then holds for every segment"
        )
    if table is None:
        table = keys.get(true_key)
    if not isinstance(table, Mapping | None):
        raise ValueError(f"'{name}' needs '{key}' to be a table")
    changed = Coefficients({**(table or {}), attribute: weight})
    if follows_truth:
        changed.dotted_entries = (*_dotted_entries(table), attribute)
    return changed


def under_tables(keys: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """What is left of `keys` for `overrides` to be laid over.

    A whole table replaces earlier dotted entries, a utility that is no table takes the spreads
    away, and beliefs that followed the true table go on following it.
    """
    kept = dict(keys)
    for key in TABLE_KEYS:
        if key not in overrides and _dotted_entries(kept.get(key)):
            table = kept.pop(key)
            kept = {f"{key}.{name}": table[name] for name in table.dotted_entries} | kept
    replaced = {*overrides.keys() & TABLE_KEYS}
    for key in replaced & {"utility", "believed_utility"}:
        if not isinstance(overrides[key], Mapping) and isinstance(kept.get(key), Mapping):
            replaced.add(f"{key}_spread")
    return {name: value for name, value in kept.items() if key_of(name) not in replaced}


def check_whole_tables(keys: Mapping[str, Any], under: Mapping[str, Any], owner: str) -> None:
    """Raise `InputError` where a file's table may mean one weight, or all of them.

    TOML reads an unquoted `utility.pay = 1` as the table `utility = { pay = 1 }`.

    Args:
        keys: As the file has them.
        under: The keys that they are laid over.
        owner: What the message calls `keys`.
    """
    for key in TABLE_KEYS:
        table = keys.get(key)
        replaced = under.get(key) or under.get(key.removeprefix("believed_"))
        if not (table and isinstance(table, Mapping) and isinstance(replaced, Mapping)):
            continue
        if lost := [entry for entry in replaced if entry not in table]:
            raise InputError(
                f"{owner} would replace all of '{key}', and so drop its '{lost[0]}'. To change one "
                f'entry, put its name in quotes: "{key}.{next(iter(table))}". To drop an entry, '
                "give it as 0."
            )


def _dotted_entries(table: Any) -> tuple[str, ...]:
    return table.dotted_entries if isinstance(table, Coefficients) else ()


def _in_segments(segments: Any, key: str) -> bool:
    """Whether a segment has this key. Segments aren't checked yet, and may be anything."""
    for segment in segments if isinstance(segments, list | tuple) else ():
        table = segment.get(key) if isinstance(segment, Mapping) else getattr(segment, key, None)
        if table is not None:
            return True
    return False


def _is_entry(name: Any) -> bool:
    return isinstance(name, str) and "." in name and key_of(name) in TABLE_KEYS
