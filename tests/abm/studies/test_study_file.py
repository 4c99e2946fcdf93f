import re

import pytest

from abm.records.indicators import INDICATORS
from abm.studies.design.plan import plan_of
from abm.studies.design.study_file import read_study
from abm.studies.storage.columns import RESERVED, column_of
from menumatch import InputError, Scenario, sweep

TOP = 'replications = 2\npolicies = ["sr"]\n'


def planned(runner, text, **options):
    (runner / "study.toml").write_text(text)
    return plan_of(read_study(runner / "study.toml", **options))


def test_settings_are_every_combination_with_the_last_factor_fastest(runner):
    plan = planned(
        runner,
        f"seed = 7\n{TOP}[scenario]\nperiods = 2\n[vary]\nacceptance = [0.2, 0.4]\n"
        "[vary.size]\nsmall = { suppliers = 3, requests = 4 }\nusual = {}\n",
    )
    scenarios = [setting.scenario for setting in plan.settings]
    found = [(keys.periods, keys.acceptance, keys.suppliers, keys.requests) for keys in scenarios]
    assert found == [(2, 0.2, 3, 4), (2, 0.2, 90, 90), (2, 0.4, 3, 4), (2, 0.4, 90, 90)]
    assert list(plan.study.seeds) == [7, 8]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ('policies = ["sr"]', "needs 'replications'"),
        ("replications = 2", "needs 'policies'"),
        ('replications = 0\npolicies = ["sr"]', "'replications' is 0"),
        ('replications = 2\npolicies = "sr"', "a list of policies"),
        ('replications = 2\npolicies = ["sr", "sr"]', "given twice"),
        ('replications = 2\npolicies = ["mas"]', "Did you mean 'msa'"),
        ('replications = 2\npolicies = ["mine.py:Logged"]', "--plugin"),
        (f"{TOP}seed = -1", "seed"),
        (f"{TOP}traffic = 3", "belongs under [scenario] or [vary]"),
        (f"{TOP}[varry]", "Did you mean 'vary'"),
        (f'{TOP}[vary]\npolicy = ["sr"]', "'policies' belongs at the top"),
        (f"{TOP}[vary]\ntrafic = [1]", "Did you mean 'traffic'"),
        (f"{TOP}[vary]\ntraffic = 1", "a list of values"),
        (f"{TOP}[vary]\ntraffic = []", "a list of values"),
        (f"{TOP}[vary]\ntraffic = [1, 1.0]", "twice"),
        (f'{TOP}[vary]\ntraffic = [1, "low"]', "Two settings are the same"),
        (f"{TOP}[vary]\nacceptance = [0.5, 7]", "With acceptance=7"),
        (f'{TOP}[vary]\nchoice = ["mine.py:First"]', "--plugin"),
        (f"{TOP}[vary]\nperiods = [1, 2]\n[vary.case]\na = {{ periods = 3 }}", "also set by"),
        (f"{TOP}[scenario]\nperiods = 3\n[vary]\nperiods = [1, 2]", "also set by [scenario]"),
        (f"{TOP}[vary.revenue]\na = {{ periods = 3 }}", "needs another name"),
        (f'{TOP}[vary."../up"]\na = {{ periods = 3 }}', "needs another name"),
        (f"{TOP}[vary]\nsuppliers = {[*range(400)]}\nrequests = {[*range(400)]}", "the limits"),
    ],
)
def test_a_mistake_is_named_before_any_run(runner, text, complaint):
    with pytest.raises(InputError, match=re.escape(complaint)):
        planned(runner, text)


def test_a_named_level_may_override_the_scenario(runner):
    text = f"{TOP}[scenario]\nperiods = 3\n[vary.case]\nusual = {{}}\nlong = {{ periods = 5 }}"
    assert [setting.scenario.periods for setting in planned(runner, text).settings] == [3, 5]


@pytest.mark.parametrize("name", ["shifts", "online", "reoffer", "rider_utility", "trips", "hour"])
def test_a_factor_keeps_a_name_that_a_later_release_has_used(runner, name):
    plan = planned(runner, f"{TOP}[vary.{name}]\nfew = {{ suppliers = 3 }}\nusual = {{}}")
    assert [setting.labels for setting in plan.settings] == [{name: "few"}, {name: "usual"}]
    assert [setting.scenario.suppliers for setting in plan.settings] == [3, 90]
    assert not any(setting.scenario.is_working_day for setting in plan.settings)


def test_a_key_given_beside_the_study_overrides_the_scenario_but_no_factor(runner):
    text = f"{TOP}[scenario]\nperiods = 3\n[vary]\nrequests = [4]"
    assert planned(runner, text, overrides={"periods": 2}).settings[0].scenario.periods == 2
    with pytest.raises(InputError, match="'requests' is varied"):
        planned(runner, text, overrides={"requests": 2})


def test_a_plugin_lets_a_file_name_classes_beside_it(runner, monkeypatch):
    (runner / "study.toml").write_text(
        'replications = 1\npolicies = ["mine.py:Logged"]\n[scenario]\nchoice = "mine.py:First"'
    )
    (runner / "elsewhere").mkdir()
    monkeypatch.chdir(runner / "elsewhere")
    results = sweep("../study.toml", jobs=1, plugins=["../mine.py"], periods=1)
    assert results.runs["policy"].tolist() == ["mine.py:Logged"]


def test_no_scenario_key_shares_a_column_with_an_indicator():
    assert not set(map(column_of, Scenario.model_fields)) & {*INDICATORS, *RESERVED}
