"""Which clue to a unit wins, whatever the format and whatever the order of the clues."""

from itertools import permutations

import numpy as np
import pytest

from scenarios.cities.units import Clue, Evidence, Weight
from scenarios.cities.units.weighing import weigh
from scenarios.errors import InputError
from scenarios.notes import is_warning


def in_any_order(text):
    """`STATED=km HINT=m,foot` is two clues."""
    pairs = [word.split("=") for word in text.split()]
    clues = [Clue(tuple(units.split(",")), Weight[name], f"{name} says") for name, units in pairs]
    return [Evidence("distance", np.ones(1), order) for order in permutations(clues)]


@pytest.mark.parametrize(
    ("clues", "units", "proven", "warnings"),
    [
        ("CERTAIN=km STATED=mile", "km", True, 0),
        ("CERTAIN=km MEASURED=mile", "km", True, 1),
        ("STATED=km DECLARED=mile", "km", True, 1),
        ("STATED=km ESTIMATED=mile HINT=m", "km", True, 2),
        ("DECLARED=km MEASURED=km MEASURED=m", "km", True, 1),
        ("MEASURED=km,m MEASURED=m,foot HINT=mile", "m", True, 1),
        ("ESTIMATED=km", "km", True, 0),
        ("ESTIMATED=km,mile", "km", False, 0),
        ("MEASURED=km,m,foot HINT=mile,m,foot", "m foot", False, 0),
        ("", "mile km m foot", False, 0),
    ],
)
def test_the_weightier_clue_wins(clues, units, proven, warnings):
    for evidence in in_any_order(clues):
        notes = []
        assert weigh(evidence, notes) == (units.split(), proven)
        assert sum(map(is_warning, notes)) == warnings


@pytest.mark.parametrize(
    "clues",
    [
        "STATED=km STATED=m",
        "STATED=km STATED=m MEASURED=km",
        "STATED=km MEASURED=m",
        "DECLARED=km MEASURED=m HINT=km",
        "MEASURED=km MEASURED=m",
    ],
)
def test_firm_clues_that_disagree_are_refused_until_the_unit_is_set(clues):
    for evidence in in_any_order(clues):
        with pytest.raises(InputError, match="set `distance_unit`"):
            weigh(evidence, [])
    for evidence in in_any_order(f"{clues} CERTAIN=m"):
        notes = []
        assert weigh(evidence, notes) == (["m"], True)
        assert any("says kilometres" in note for note in notes)
