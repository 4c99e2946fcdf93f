"""From a table to a log of offers."""

from dataclasses import replace

import numpy as np

from scenarios.cities.arrays import Flags, Ints
from scenarios.cities.city import City
from scenarios.errors import InputError
from scenarios.fitting.offer_logs.amounts import amounts_in
from scenarios.fitting.offer_logs.answers import Answer, Outcomes, outcomes_in, yes_or_no
from scenarios.fitting.offer_logs.columns import ATTRIBUTES, LENGTHS, MONEY, NAMES, PLACE_ROLES
from scenarios.fitting.offer_logs.controls import add_control, control_column
from scenarios.fitting.offer_logs.header import OfferColumns, find_columns
from scenarios.fitting.offer_logs.lengths import add_lengths
from scenarios.fitting.offer_logs.missed_roles import about_unused
from scenarios.fitting.offer_logs.offer_log import OfferLog
from scenarios.fitting.offer_logs.options import LogOptions
from scenarios.fitting.offer_logs.records import BUNDLED, offers_in_records
from scenarios.fitting.offer_logs.repeats import without_repeats
from scenarios.fitting.offer_logs.unused import UnusedColumns
from scenarios.formats.tables import Table, TableFile
from scenarios.formats.tables.layout import squash
from scenarios.notes import WARNING

MOST_ROWS = 20_000_000
_ROUNDING_OF_MONEY = 0.011
"""Two amounts that were each rounded to a cent may differ by a little over one."""


def read_offers(
    file: TableFile, options: LogOptions, city: City | None, crs: str | None
) -> OfferLog:
    """Read a platform's log, a survey, or a run's records.

    Args:
        file: The table.
        options: What the user says about it.
        city: For the lengths that the log lacks.
        crs: The system of projected coordinates.

    Returns:
        The offers, in the file's order.

    Raises:
        InputError: If a needed column is absent, or a cell can't be read.
    """
    columns = find_columns(file, options, has_city=city is not None)
    has_places = not columns.roles.keys().isdisjoint(PLACE_ROLES)
    table = _read_rows(file, columns, with_places=city is not None)
    outcomes = outcomes_in(table, options.statuses)
    on_offer = _on_offer(table, outcomes, columns, is_mapped="available" in options.columns)
    table = table.only(on_offer)
    log = _answered_offers(table, outcomes._replace(answers=outcomes.answers[on_offer]), columns)
    _add_amounts(log, table, columns)
    if city is not None:
        log.from_city = add_lengths(log, table, city, crs, options.attributes)
        log.optional |= {*log.from_city}
    for name in columns.controls:
        add_control(log, table, name)

    has_lengths = not log.numbers.keys().isdisjoint(LENGTHS)
    if columns.are_records:
        if not has_lengths:
            raise InputError(
                f"{file.path} has no lengths, which records hold only in a market with money. Give "
                "the run's city, as in --city built-in, and any keys that it was read with."
            )
        return log
    used = {*columns.roles.values(), *columns.controls.values()}
    unused = UnusedColumns.of(file, used, rows=np.flatnonzero(on_offer))
    kept = without_repeats(log, unused)
    log.keep(np.flatnonzero(kept))
    turned_off = {role for role, name in options.columns.items() if not name}
    log.notes += about_unused(log, unused.only(kept), turned_off)
    if has_places and city is None:
        hint = "With --city, zones or coordinates give the lengths."
        doubt = f"{WARNING}No length was fitted, so pay may take up the effect of a long trip."
        is_doubtful = not has_lengths and "pay" in log.numbers and not options.attributes
        log.notes.append(f"{doubt} {hint}" if is_doubtful else hint)
    return log


def _read_rows(file: TableFile, columns: OfferColumns, with_places: bool) -> Table:
    """A row for each offer. The roles that are of no use are taken from the `columns`."""
    if columns.are_records:
        wanted = {*LENGTHS, *MONEY}
    else:
        wanted = {*NAMES} if with_places else NAMES.keys() - PLACE_ROLES
    columns.roles = {role: index for role, index in columns.roles.items() if role in wanted}
    controls = {control_column(name): index for name, index in columns.controls.items()}
    indices = columns.roles | controls
    if columns.are_records:
        table = offers_in_records(file, indices, MOST_ROWS, columns.notes)
    else:
        table = file.read(indices, MOST_ROWS, pad=True)
    if not len(table):
        raise InputError(f"{file.path} has no rows.")
    return replace(table, headers={name: file.header[index] for name, index in indices.items()})


def _on_offer(table: Table, outcomes: Outcomes, columns: OfferColumns, is_mapped: bool) -> Flags:
    """Which rows a supplier could pick. A survey lists the others too, often filled with zeros."""
    on_offer: Flags = outcomes.answers != Answer.UNAVAILABLE
    if "available" in table:
        available, heading = yes_or_no(table, "available"), table.headers["available"]
        if not (available == Answer.NO).any():
            available[available == Answer.BLANK] = Answer.NO  # As in `x` or a blank.
        is_unclear = available == Answer.UNKNOWN
        is_contradicted = (available == Answer.NO) & (outcomes.answers == Answer.YES)
        if is_mapped:
            table.refuse(is_unclear, "available", "yes or no")
            table.refuse(is_contradicted, "available", "yes, since the offer was picked")
        if (faulty := is_unclear | is_contradicted).any():
            # Only its name suggested the role, so it may hold something else.
            del columns.roles["available"]
            columns.notes.append(
                f"{WARNING}`{heading}` may say which rows were on offer, but was not used, as "
                f"{faulty.sum():,} rows are neither yes nor no, or were picked although it says "
                "no. Mend those, or add --columns available= if it means something else."
            )
        elif (unavailable := available == Answer.NO).any():
            on_offer &= ~unavailable
            columns.notes.append(
                f"`{heading}` says that {unavailable.sum():,} of {len(table):,} rows were not on "
                "offer, so they were left out. To keep them, add --columns available=."
            )
    if not on_offer.any():
        raise InputError(f"{table.path}: no row was on offer, as all are marked unavailable.")
    return on_offer


def _answered_offers(table: Table, outcomes: Outcomes, columns: OfferColumns) -> OfferLog:
    """The log, with who was shown what together and their answers, but no numbers yet."""
    answers = outcomes.answers
    log = OfferLog(
        name=table.path.name,
        picked=answers == Answer.YES,
        ignored=answers == Answer.IGNORED if outcomes.marks_ignored else None,
        menu=np.arange(len(table)),
        supplier=None,
        optional={*ATTRIBUTES} if columns.are_records else set(),
        simulated=columns.are_records,
        headings={
            role: table.headers[role]
            for role in columns.roles
            if squash(table.headers[role]) != squash(role)
        },
        notes=[*columns.notes, *outcomes.notes],
    )
    log.gaps[f"a blank in {log.column('picked')}"] = answers == Answer.BLANK
    log.gaps["a status to drop"] = answers == Answer.DROP
    if "available" in columns.roles:
        log.gaps[f"a blank in {log.column('available')}"] = table.blank("available")
    if BUNDLED in table:
        log.bundled = yes_or_no(table, BUNDLED) == Answer.YES
    if "menu" in table:
        log.menu, log.has_menus = _ids(log, table, "menu"), True
    if "supplier" in table:
        log.supplier = _ids(log, table, "supplier")
    return log


def _ids(log: OfferLog, table: Table, role: str) -> Ints:
    codes = table.labels(role)[1].astype(np.int64)
    log.gaps[f"a blank in {log.column(role)}"] = codes < 0
    return codes


def _add_amounts(log: OfferLog, table: Table, columns: OfferColumns) -> None:
    for role in (*MONEY, *LENGTHS):
        if role not in table:
            continue
        if not table.blank(role).all():
            log.numbers[role] = amounts_in(table, role, columns.factors.get(role, 1))
        elif not columns.are_records:
            note = f"{log.column(role)} is blank throughout, and was left out."
            log.notes.append(WARNING + note if role in ATTRIBUTES else note)
    if "bonus" not in log.numbers:
        return
    if blanks := int(np.isnan(log.numbers["bonus"]).sum()):
        log.notes.append(f"The {blanks:,} blanks in {log.column('bonus')} were taken as 0.")
    bonus = log.numbers["bonus"] = np.nan_to_num(log.numbers["bonus"])
    if "pay" in log.numbers:
        exceeds_pay = (bonus > 0) & (bonus > log.numbers["pay"] + _ROUNDING_OF_MONEY)
        table.refuse(exceeds_pay, "bonus", "no more than `pay`, which has to include it")
