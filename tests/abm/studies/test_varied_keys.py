"""Every kind of key can be varied, and gives what a lone run with that key gives."""

import re

import pytest

from abm.studies.design.plan import plan_of
from abm.studies.design.study_file import study_of
from menumatch import InputError, run, sweep

TOP = 'replications = 1\npolicies = ["cr"]\n'
SMALL = {"periods": 3, "suppliers": 20, "requests": 20}
OWN = """
from abm import Supplier

class Hasty(Supplier):
    def stays(self):
        return False

def offered(records):
    return len(records)

def case(records):
    return 1
"""


def swept(runner, text, **keys):
    (runner / "own.py").write_text(OWN)
    (runner / "study.toml").write_text(TOP + text)
    return sweep("study.toml", jobs=1, plugins=["own.py"], **SMALL, **keys)


def revenue(preset="ride-hailing", **keys):
    return run({"preset": preset, **SMALL, **keys}, "cr").indicators["revenue"]


@pytest.mark.parametrize(
    "text",
    [
        '[vary]\n"utility.constant" = [-4, 1]',
        "[vary]\nutility.constant = [-4, 1]",
        "[vary.utility]\nconstant = [-4, 1]",
        '[vary.case]\nshy = { "utility.constant" = -4 }\nusual = {}',
    ],
)
def test_a_dotted_key_changes_one_weight_of_a_preset(runner, text):
    found = swept(runner, f'scenario = "ride-hailing"\n{text}').runs["revenue"].tolist()
    assert found == [revenue(**{"utility.constant": -4}), revenue()]
    assert found[0] < found[1]


def test_a_dotted_key_may_have_a_range(runner):
    text = 'scenario = "ride-hailing"\npoints = 2\n[ranges]\nutility.constant = [-5, 0]'
    runs = swept(runner, text).runs
    expected = [revenue(**{"utility.constant": constant}) for constant in runs["utility.constant"]]
    assert runs["revenue"].tolist() == expected
    assert len(set(expected)) > 1


def test_presets_are_levels_and_a_varied_key_goes_over_them(runner):
    text = '[vary]\npreset = ["ride-hailing", "crowd-delivery"]\n"utility.pay" = [0.1, 0.6]'
    results = swept(runner, text)
    for row in results.runs.to_dict("records"):
        assert row["revenue"] == revenue(row["preset"], **{"utility.pay": row["utility.pay"]})
    sources = {entry["key"]: entry["source"] for entry in results.values}
    assert sources["utility.pay"] == "varied"


def test_beliefs_are_levels(runner):
    (runner / "eager.toml").write_text("[utility]\nconstant = 9\npickup_minutes = 1")
    study = {"replications": 1, "policies": ["erm"], "vary": {"beliefs": ["none", "eager.toml"]}}
    (factor,) = plan_of(study_of({**study, "scenario": "ride-hailing"})).manifest("sweep")["vary"]
    believed = [level["keys"]["believed_utility"] for level in factor["levels"]]
    assert believed == [None, {"constant": 9, "pickup_minutes": 1}]


def test_a_varied_value_loses_its_source_and_the_others_keep_theirs(runner):
    results = swept(runner, 'scenario = "ride-hailing"\n[vary]\npay_share = [0.5]')
    sources = {entry["key"]: entry["source"] for entry in results.values}
    assert (sources["pay_share"], sources["fare_per_mile"]) == ("set", "cited")


def test_classes_are_levels_and_own_indicators_get_columns(runner):
    text = (
        '[scenario]\nindicators = ["own.py:offered"]\n'
        '[vary.kind]\nusual = {}\nhasty = { supplier_class = "own.py:Hasty" }'
    )
    runs = swept(runner, text).runs
    lone = [run({**SMALL, **keys}, "cr") for keys in ({}, {"supplier_patience": 1})]
    assert runs["revenue"].tolist() == [result.indicators["revenue"] for result in lone]
    assert runs["offered"][0] > runs["offered"][1]


def test_the_key_fares_and_the_indicator_fares_have_a_column_each(runner):
    text = 'scenario = "ride-hailing"\n[vary]\nfares = ["rates"]'
    (row,) = swept(runner, text, out="out").runs.to_dict("records")
    assert row["fares_key"] == "rates"
    assert row["fares"] == pytest.approx(revenue() + row["supplier_pay"])


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ('[vary]\n"utility.pey" = [1]', "Unknown attribute 'pey'"),
        ('[vary.case]\na = { "utility.pey" = 1 }', "Unknown attribute 'pey'"),
        ('scenario = "ride-hailing"\n[vary.case]\na = { utility.pay = 1 }', '"utility.pay"'),
        ('[scenario]\n"utility.pay" = 1\n[vary]\nutility = [{ pay = 2 }]', "All of 'utility'"),
        ('[vary]\npreset = ["ride-haling"]', "Did you mean 'ride-hailing'"),
        ("[vary.fares]\na = { fee = 1 }", "'fares'"),
        ("[vary.bonuses]\na = { fee = 1 }", "needs another name"),
        ('[scenario]\nindicators = ["own.py:case"]\n[vary.case]\na = {}', "another column's name"),
    ],
)
def test_a_mistake_is_named(runner, text, complaint):
    with pytest.raises(InputError, match=re.escape(complaint)):
        swept(runner, text)


def test_what_no_setting_uses_is_refused_or_warned_of(shared):
    log = {"city": shared / "data/trips/yellow_2016-03_lonlat.csv", "fares": "log"}

    def planned(scenario, **tables):
        top = {"replications": 1, "policies": ["sr"], "scenario": scenario}
        return plan_of(study_of(top | tables))

    with pytest.raises(InputError, match=r"'fare_per_mile' changes nothing.*trip log"):
        planned(log, vary={"fare_per_mile": [1, 5]})
    with pytest.raises(InputError, match=r"'traffic' changes nothing.*no link volumes"):
        planned(log, points=2, ranges={"traffic": [1, 5]})
    assert "'traffic' changes nothing" in planned(log, vary={"traffic": [1, 5]}).notes[0]
    both = {"fares": ["log", "rates"], "fare_per_mile": [1, 5]}
    assert len(planned({"city": log["city"]}, vary=both).settings) == 4
