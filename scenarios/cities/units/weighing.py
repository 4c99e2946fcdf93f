"""The one place that decides which clue to a unit wins."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from scenarios.cities.units.evidence import Clue, Evidence, Weight
from scenarios.cities.units.names import PLURAL, SIZES
from scenarios.errors import InputError
from scenarios.notes import WARNING


class Finding(NamedTuple):
    """The units that the clues leave open, and whether they prove the only one."""

    units: list[str]
    proven: bool


def weigh(evidence: Evidence, notes: list[str], usual: Collection[str] = ()) -> Finding:
    """What all the clues come to.

    What is set outranks what is said, which outranks what is measured. A clue that loses gets a
    note. Where no clue decides, the `usual` units and then the hints narrow down the guess.

    Raises:
        InputError: Two clues disagree, and neither may be passed over.
    """
    clues = sorted((clue for clue in evidence.clues if clue.units), key=lambda clue: -clue.weight)
    if clues and clues[0].weight >= Weight.DECLARED:
        return _follow(clues[0], clues, evidence, notes)
    measured = [clue for clue in clues if clue.weight == Weight.MEASURED]
    left = [
        unit for unit in SIZES[evidence.quantity] if all(unit in clue.units for clue in measured)
    ]
    if not left:
        raise _disagreement(evidence, measured)
    if len(left) == 1:
        sources = " and ".join(clue.source for clue in measured)
        return _follow(Clue((left[0],), Weight.MEASURED, sources), clues, evidence, notes)
    if clues and clues[0].weight == Weight.ESTIMATED:
        if len(clues[0].units) == 1:
            return _follow(clues[0], clues, evidence, notes)
        return Finding([clues[0].unit], proven=False)
    for likely in (usual, *(clue.units for clue in clues)):
        left = [unit for unit in left if unit in likely] or left
    return Finding(left, proven=False)


def cite(clue: Clue) -> str:
    """As in `the coordinates show feet.`, followed by any detail."""
    return f"{clue.source} {either(clue.units)}. {clue.detail}".rstrip()


def either(units: Iterable[str]) -> str:
    """As in `metres or feet`."""
    return " or ".join(dict.fromkeys(PLURAL[unit] for unit in units))


def _follow(winner: Clue, clues: Sequence[Clue], evidence: Evidence, notes: list[str]) -> Finding:
    """Take the winner's unit, and account for each clue against it."""
    unit, quantity = winner.unit, evidence.quantity
    is_set = winner.weight == Weight.CERTAIN
    borne_out = any(clue.weight == Weight.MEASURED and unit in clue.units for clue in clues)
    reading = f"{quantity.capitalize()}s are in {PLURAL[unit]}"
    for rival in (clue for clue in clues if unit not in clue.units):
        disproves = rival.weight == Weight.MEASURED and not borne_out
        if not is_set and (disproves or rival.weight == winner.weight):
            raise _disagreement(evidence, [winner, rival])
        if is_set and rival.weight >= Weight.DECLARED:
            # To correct what a file says is what the key is for.
            notes.append(f"{reading}, as set, although {cite(rival)}")
        else:
            advice = f"Check `{quantity}_unit`" if is_set else f"Set `{quantity}_unit` to settle it"
            notes.append(
                f"{WARNING}{quantity}s were read as {PLURAL[unit]}, but {cite(rival)} {advice}."
            )
    if not is_set:
        notes.append(f"{reading}, as {winner.source}. {winner.detail}".rstrip())
    return Finding([unit], proven=True)


def _disagreement(evidence: Evidence, clues: Sequence[Clue]) -> InputError:
    claims = ", or ".join(f"in {either(clue.units)}, as {clue.source}" for clue in clues)
    details = "".join(f" {clue.detail}" for clue in clues if clue.detail)
    return InputError(
        f"The evidence disagrees: {evidence.column or f'each {evidence.quantity}'} is {claims}."
        f"{details} If one unit is right for all of them, set `{evidence.quantity}_unit` to it."
    )
