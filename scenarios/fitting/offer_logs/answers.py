"""What became of each offer: columns of yes and no, and statuses such as `accepted`."""

import shlex
from collections.abc import Mapping
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenarios.cities.arrays import Flags, Ints
from scenarios.errors import InputError, unknown
from scenarios.formats.tables import Table, label
from scenarios.formats.tables.header import listed
from scenarios.notes import WARNING


class Answer(IntEnum):
    """What a cell says."""

    BLANK = -1
    NO = 0
    YES = 1
    IGNORED = 2
    UNAVAILABLE = 3
    DROP = 4
    UNKNOWN = 5


MEANINGS = {
    "accepted": Answer.YES,
    "declined": Answer.NO,
    "ignored": Answer.IGNORED,
    "unavailable": Answer.UNAVAILABLE,
    "drop": Answer.DROP,
}
"""What the user may say that a status means."""
_EVERY_IGNORED = "ignored"
"""As a status to map, this stands for every offer that got no answer, however the log marks it."""


def _spelt(spellings: Mapping[Answer, str]) -> dict[str, Answer]:
    return {word: answer for answer, words in spellings.items() for word in words.split()}


_YES_AND_NO = _spelt(
    {
        Answer.YES: "1 y yes t true x ✓ ✔ ja j wahr oui vrai si sí sì sim verdadero vero waar",
        Answer.NO: "0 n no f false nein nee falsch non faux não nao falso onwaar",
    }
)
_STATUSES = _YES_AND_NO | _spelt(
    {
        Answer.YES: "accept accepted picked chosen selected taken ticked",
        Answer.NO: "decline declined reject rejected refused passed notpicked notaccepted "
        "notchosen",
        Answer.IGNORED: "ignored expired timeout timedout noresponse noanswer missed",
    }
)


class Outcomes(NamedTuple):
    """What became of each offer, once the user's statuses are applied."""

    answers: Ints
    """An `Answer` for each, other than `UNKNOWN`."""
    marks_ignored: bool
    """Whether the log has a way to say that a menu got no answer."""
    notes: list[str]


def parse_statuses(statuses: Mapping[str, str]) -> dict[str, Answer]:
    """The answer that each of the user's statuses stands for. Raises `InputError` if none."""
    parsed = {}
    for status, meaning in statuses.items():
        answer = (_STATUSES | MEANINGS).get(_folded(meaning))
        if answer is None:
            raise InputError(f"For the status '{status}': {unknown('meaning', meaning, MEANINGS)}")
        parsed[status] = answer
    return parsed


def meaning_of(status: str) -> Answer:
    """What a status usually means."""
    return _STATUSES.get(_folded(status), Answer.UNKNOWN)


def yes_or_no(table: Table, column: str) -> Ints:
    """Each cell as the `Answer` `YES`, `NO`, `BLANK` or `UNKNOWN`."""
    return _answers(*table.labels(column), _YES_AND_NO)


def outcomes_in(table: Table, statuses: Mapping[str, Answer]) -> Outcomes:
    """Read the column `picked`, and `ignored` if there is one.

    Args:
        table: Rows of a log.
        statuses: What the user says that some values of `picked` mean.

    Raises:
        InputError: If a status is unknown, or an offer is both picked and ignored.
    """
    names, codes = table.labels("picked")
    mapped = {_folded(status): answer for status, answer in statuses.items()}
    for_ignored = mapped.pop(_EVERY_IGNORED, None)
    answers = _answers(names, codes, _STATUSES | mapped)
    _refuse_unknown(table, names, codes, answers)
    says_no = (answers == Answer.NO).any()
    usual_answers = {meaning_of(name) for name in names}
    marks_ignored = "ignored" in table or Answer.IGNORED in {*usual_answers, *mapped.values()}
    if "ignored" in table:
        is_mapped = _answers(names, codes, mapped) != Answer.UNKNOWN
        # What the user says of a status outranks the column.
        ignored = _flagged_as_ignored(table, answers) & ~(is_mapped & (codes >= 0))
        answers[ignored] = Answer.IGNORED

    counts = dict.fromkeys(map(_folded, statuses), 0)
    for name, count in zip(names, np.bincount(codes + 1)[1:].tolist(), strict=True):
        counts[_folded(name)] = counts.get(_folded(name), 0) + count
    if for_ignored is not None:
        counts[_EVERY_IGNORED] = int((answers == Answer.IGNORED).sum())
        answers[answers == Answer.IGNORED] = for_ignored
    notes = [
        _mapping_note(status, answer, counts[_folded(status)])
        for status, answer in statuses.items()
    ]
    if not says_no and (blank := answers == Answer.BLANK).any():
        answers[blank] = Answer.NO
        notes.append(
            f"`{_heading(table)}` never says no, so its {blank.sum():,} blanks were taken as no."
        )
    return Outcomes(answers, marks_ignored, notes)


def _folded(status: str) -> str:
    """`Timed-out` and `TIMED_OUT` are one status, but `-1` isn't `1`."""
    status = label(status).casefold()
    return status[:1] + status[1:].translate(str.maketrans("", "", " _-"))


def _answers(names: list[str], codes: NDArray[np.int32], meanings: Mapping[str, Answer]) -> Ints:
    of_name = [meanings.get(_folded(name), Answer.UNKNOWN) for name in names]
    # A blank has the code -1, and so gets the last entry.
    return np.array([*of_name, Answer.BLANK], np.int64)[codes]


def _heading(table: Table) -> str:
    return table.headers.get("picked", "picked")


def _flagged_as_ignored(table: Table, answers: Ints) -> Flags:
    flags = yes_or_no(table, "ignored")
    table.refuse(flags == Answer.UNKNOWN, "ignored", "yes or no")
    ignored: Flags = flags == Answer.YES
    table.refuse(ignored & (answers == Answer.YES), "ignored", "no, since the offer was picked")
    return ignored


def _refuse_unknown(
    table: Table, names: list[str], codes: NDArray[np.int32], answers: Ints
) -> None:
    rows = np.flatnonzero(answers == Answer.UNKNOWN)
    if not len(rows):
        return
    first, *others = (names[code][:40] for code in dict.fromkeys(codes[rows].tolist()))
    message = f"`{_heading(table)}` is '{first}', which is neither yes nor no."
    if others:
        message += f" Its other unknown values: {listed(others)}."
    if first.isdigit():
        message += " If it holds the number of the picked offer, make it 1 on that row, else 0."
    message += (
        f" Say what each status means, as in --status {shlex.quote(f'{first}=drop')}. "
        f"The meanings are {listed(MEANINGS)}."
    )
    raise table.error(int(rows[0]), message)


def _mapping_note(status: str, answer: Answer, offers: int) -> str:
    if not offers:
        return f"{WARNING}No offer has the status '{status}', so --status changed nothing for it."
    meaning = next(word for word, meant in MEANINGS.items() if meant == answer)
    done = "dropped" if answer == Answer.DROP else f"counted as {meaning}"
    return f"The {offers:,} offers with the status '{status}' were {done}."
