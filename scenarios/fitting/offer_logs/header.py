"""Which column of an offer log is which, and in what unit."""

from dataclasses import dataclass, field

from scenarios.cities.units import PLURAL, SPELLINGS, unit_in
from scenarios.errors import InputError, unknown
from scenarios.fitting.estimation.choices import CONSTANT
from scenarios.fitting.offer_logs.columns import ATTRIBUTES, LENGTHS, MONEY, NAMES, units_of
from scenarios.fitting.offer_logs.options import LogOptions
from scenarios.fitting.offer_logs.records import is_records
from scenarios.formats.tables import TableFile
from scenarios.formats.tables.header import listed
from scenarios.spelling import near


@dataclass
class OfferColumns:
    """Where a log's columns stand in its header.

    Attributes:
        roles: The index of each role's column.
        controls: The index of each control's.
        are_records: Whether they are those of a run's records.
        factors: For some roles, what turns their numbers into the model's.
        notes: The units that were converted or assumed.
    """

    roles: dict[str, int] = field(default_factory=dict)
    controls: dict[str, int] = field(default_factory=dict)
    are_records: bool = False
    factors: dict[str, float] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def expected_names(options: LogOptions) -> list[str]:
    """The names that the header may have, which tell it from a title above it."""
    recognised = [name for names in NAMES.values() for name in names]
    mapped = [name.partition(":")[0] for name in options.columns.values() if name]
    return [*recognised, *options.controls, *mapped]


def find_columns(file: TableFile, options: LogOptions, has_city: bool) -> OfferColumns:
    """The columns that the user named, and those whose names are recognised.

    Raises:
        InputError: If needed columns are absent, one has two roles, or a role or unit is unknown.
    """
    columns = OfferColumns()
    absent = _find_controls(file, options, columns)
    given_units: dict[str, str] = {}
    for role, name in options.columns.items():
        if role not in NAMES:
            raise InputError(f"{unknown('role', role, NAMES)} In `columns`, write ROLE=COLUMN.")
        if not name:
            continue
        if ":" in name and name not in file.header:
            name, _, unit = name.rpartition(":")
            given_units[role] = _unit_named(unit.strip().lower(), role)
        if (index := file.find(name)) is None:
            absent.append(name)
        elif index in columns.roles.values():
            raise InputError(f"In `columns`, '{name}' has two roles. Give it one.")
        else:
            columns.roles[role] = index

    # Fares and bonuses are no attributes, so they can be controls and still give the rates.
    taken = {*columns.controls.values()} - {file.find("fare"), file.find("bonus")}
    taken |= {*columns.roles.values()}
    unmapped = {role: names for role, names in NAMES.items() if role not in options.columns}
    recognised = file.places(unmapped)
    columns.roles |= {role: index for role, index in recognised.items() if index not in taken}
    columns.are_records = is_records(file) and "picked" not in columns.roles

    _refuse_absent(file, absent, _absent_roles(columns, options, has_city))
    for role, index in columns.roles.items():
        _settle_unit(role, file.header[index], given_units.get(role), columns)
    return columns


def _find_controls(file: TableFile, options: LogOptions, columns: OfferColumns) -> list[str]:
    """Give the `columns` the controls that are there, and return the others."""
    absent = []
    for text in options.controls:
        # A comma separates controls, unless it is part of a column's name.
        names = [text] if file.find(text) is not None else map(str.strip, text.split(","))
        for name in names:
            if name in (CONSTANT, *ATTRIBUTES):
                raise InputError(f"The simulator knows `{name}`, so it is no control.")
            if (index := file.find(name)) is None:
                absent.append(name)
            else:
                columns.controls[name] = index
    return absent


def _absent_roles(columns: OfferColumns, options: LogOptions, has_city: bool) -> dict[str, str]:
    """The roles that are needed and that nothing names, each with how a message describes it."""
    named = {*columns.roles, *(role for role, name in options.columns.items() if name)}
    absent = {}
    if "picked" not in named and not columns.are_records:
        absent["picked"] = "column `picked`, for whether each offer was taken"
    for role in options.attributes:
        if role not in named and not (has_city and role in LENGTHS):
            absent[role] = f"column `{role}`"
    may_have_attributes = has_city or columns.are_records or options.attributes or options.controls
    if not may_have_attributes and named.isdisjoint(ATTRIBUTES):
        absent["pay"] = "attribute to fit, such as `pay` or `pickup_minutes`"
        absent["pickup_minutes"] = ""
    return absent


def _refuse_absent(file: TableFile, names: list[str], roles: dict[str, str]) -> None:
    """One error for all that is missing: `names` that the user gave, and `roles` with no column."""
    if not names and not roles:
        return
    lacking = [description for description in roles.values() if description]
    for name in dict.fromkeys(names):
        nearest = near(name, file.header)
        lacking.append(
            f"column '{name}'" + (f" (its nearest is '{nearest[0]}')" if nearest else "")
        )
    message = f"{file.path} has no {', and no '.join(lacking)}. It has {listed(file.header)}."
    if roles:
        pairs = ",".join(f"{role}=NAME" for role in roles)
        message += f" Name any that it has by another name: --columns {pairs}."
    if roles.keys() & {*LENGTHS}:
        message += " With --city, zones or coordinates give the lengths."
    raise InputError(message)


def _unit_named(word: str, role: str) -> str:
    units = units_of(role)
    for unit in units:
        if word in SPELLINGS.get(unit, f"{unit} {unit}s").split():
            return unit
    raise InputError(f"In `columns`, for `{role}`: {unknown('unit', word, units)}")


def _settle_unit(role: str, heading: str, given: str | None, columns: OfferColumns) -> None:
    units = units_of(role)
    if role in MONEY:
        unit = given or ("cent" if heading.lower().rstrip(")]").endswith("cents") else None)
    else:
        unit = given or unit_in(heading, units)
    if unit is not None:
        columns.factors[role] = units[unit]
        if units[unit] != 1:
            plural = PLURAL.get(unit, f"{unit}s")
            columns.notes.append(
                f"`{heading}` was read in {plural}, and converted to give `{role}`."
            )
    elif role in LENGTHS:
        assumed, other = ("miles", "km") if role.endswith("_miles") else ("minutes", "seconds")
        columns.notes.append(
            f"`{heading}` was taken to be in {assumed}. For another unit, write "
            f"{role}={heading}:{other}."
        )
