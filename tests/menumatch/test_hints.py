import pytest
from typer.testing import CliRunner

import menumatch
from menumatch import InputError, Scenario
from menumatch.cli.app import app
from scenarios.spelling import near

KEYS = [*Scenario.model_fields]


def complaint(call, *arguments, **keys):
    with pytest.raises(InputError) as caught:
        call(*arguments, **keys)
    return str(caught.value)


@pytest.mark.parametrize("name", ["model", "min_pickup", "price", "cost", "time", "tip"])
def test_another_word_gets_no_guess(name):
    assert "Did you mean" not in complaint(Scenario, **{name: 1})


@pytest.mark.parametrize(
    ("name", "meant"),
    [
        ("utilty", "utility"),
        ("drivers", "suppliers"),
        ("Pay-Share", "pay_share"),
        ("share_pay", "pay_share"),
        ("bonuslimit", "bonus_limit"),
        ("fare_per_min", "fare_per_minute"),
        ("driver_patiense", "supplier_patience"),
    ],
)
def test_a_slip_gets_the_key_that_was_meant(name, meant):
    assert complaint(Scenario, **{name: 1}).endswith(f"Did you mean '{meant}'?")


def test_every_key_is_found_with_a_letter_dropped_or_two_swapped():
    for key in (key for key in KEYS if len(key) > 4):
        for wrong in (key[:2] + key[3:], key[0] + key[2] + key[1] + key[3:]):
            assert key in near(wrong, KEYS), wrong


@pytest.mark.parametrize(
    ("name", "valid"),
    [("utility", ["city"]), ("sr", ["cr"]), ("zone 12", ["zone 13"]), ("", ["fee"])],
)
def test_likeness_of_letters_is_not_enough(name, valid):
    assert near(name, valid) == []


def test_a_name_that_belongs_elsewhere_is_told_where():
    study = {"replications": 2, "policies": ["msa"], "vary": {"menu": [2, 3]}}
    said = complaint(menumatch.sweep, study)
    assert "msa:menu=5" in said
    assert "menu_limit" not in said
    assert "policy='erm'" in complaint(menumatch.run, "erm")
    assert "erm:match_value=5" in complaint(Scenario, match_value=3)
    assert "city='chicago-sketch'" in complaint(menumatch.compare, "chicago-sketch")


@pytest.mark.parametrize(
    ("command", "said"),
    [
        ("run erm", "Give it as --policy erm."),
        ("run .", "If it is the city, give it as --city ."),
        ("run --fee 3", "give it as --set fee=VALUE."),
        ("compare --polcy sr", "Did you mean '--policy'?"),
        ("comapre", "Did you mean 'compare'?"),
        ("simulate", "Choose from compare, run,"),
    ],
)
def test_the_command_line_hints_alike(command, said):
    done = CliRunner().invoke(app, command.split())
    assert done.exit_code
    assert said in f"{done.output} {done.exception}"


def test_a_copy_is_checked_as_a_new_scenario_is():
    scenario = Scenario(periods=3)
    assert "Did you mean 'fee'?" in complaint(scenario.model_copy, update={"fees": 12.5})
    assert "'periods' is 0" in complaint(scenario.model_copy, update={"periods": 0})
    assert scenario.model_copy(update={"fee": 12.5}) == Scenario(periods=3, fee=12.5)
    assert scenario.model_copy(deep=True) == scenario
