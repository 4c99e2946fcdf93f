"""Scenario keys: what is refused, and in which words."""

import numpy as np
import pytest

from scenarios.errors import InputError
from scenarios.settings.files import parse_assignments, read_scenario
from scenarios.settings.scenario import Scenario, Segment


def halves(first=None, second=None):
    return [
        {"name": "a", "share": 0.5, **(first or {})},
        {"name": "b", "share": 0.5, **(second or {})},
    ]


def refusal(make, *arguments, **keys):
    with pytest.raises(InputError) as error:
        make(*arguments, **keys)
    assert len(str(error.value).splitlines()) == 1
    return str(error.value)


def test_the_defaults_are_the_paper_s():
    scenario = Scenario()
    assert (scenario.periods, scenario.suppliers, scenario.requests) == (9, 90, 90)
    assert scenario.supplier_patience == scenario.request_patience == (3, 5)
    assert (scenario.acceptance, scenario.heterogeneity, scenario.traffic) == (0.3, 0.1, 3)
    assert (scenario.menu_limit, scenario.protocol, scenario.choice) == (
        5,
        "top-choice",
        "rational",
    )


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"acceptence": 0.5}, "Unknown key 'acceptence'. Did you mean 'acceptance'?"),
        ({"menu": 5}, "'menu' is no scenario key. It is a policy's option"),
        ({"seed": 5}, "'seed' is no scenario key. Give it with --seed"),
        ({"Quit-Chance": 0.5}, "Did you mean 'quit_chance'?"),
        ({"segments": halves(None, {"nois": 1})}, "Segment 2 of the 'segments': Unknown"),
        ({"segments": halves({"quit_chance": 2})}, "'quit_chance' is 2: should be less than"),
        ({"segments": halves({"name": "a.b"})}, "'name' is 'a.b': should be up to 40 letters"),
        ({"segments": [{"name": "a"}]}, "'share' is missing"),
        ({"segments": {"name": "a", "share": 1}}, "one [[segments]] for each"),
        ({"segments": halves({"share": 0.4})}, "add up to 0.9, not to 1"),
        ({"segments": halves({"name": "b"})}, "the same name"),
    ],
)
def test_a_mistake_is_named(keys, words):
    assert words in refusal(Scenario, **keys)


OUT_OF_RANGE = {
    "periods": [0, 1.5, 10**9],
    "suppliers": [-1, 10**9, "many"],
    "requests": [-1],
    "supplier_patience": [0, [5, 3], [3], 2.5, "3-5", [1, True]],
    "request_patience": [[0, 2]],
    "acceptance": [0, 30, "30%"],
    "believed_acceptance": [0, 1.1],
    "menu_limit": [0],
    "protocol": ["first_accept"],
    "choice": [3, None, max],
    "believed_choice": ["mine.py:Rule"],
    "arrivals": ["uniform"],
    "supplier_profile": [[], [0, 0], [1, -1], 3],
    "request_profile": [[float("inf")]],
    "period_minutes": [0],
    "days": [0, 10**6],
    "redraw_preferences": [2],
    "traffic": [-1, "heavy"],
}
SIZES = ["heterogeneity", "noise", "fee", "pickup_cost", "max_pickup", "temperature"]
SIZES += ["believed_heterogeneity", "believed_noise", "believed_temperature"]
CHANCES = ["no_response", "no_response_growth", "quit_chance", "cancel_chance"]
CHANCES += ["full_time_share", "experience_weight"]
OUT_OF_RANGE |= {key: [-0.1, float("nan"), float("inf"), True] for key in SIZES}
OUT_OF_RANGE |= {key: [-0.1, 1.1, True] for key in CHANCES}


@pytest.mark.parametrize(("key", "values"), OUT_OF_RANGE.items(), ids=OUT_OF_RANGE)
def test_a_value_out_of_range_is_refused_by_its_key(key, values):
    for value in values:
        assert refusal(Scenario, **{key: value}).startswith(f"The key '{key}' ")


@pytest.mark.parametrize(
    ("keys", "names"),
    [
        ({"temperature": 3}, "temperature choice"),
        ({"segments": halves({"temperature": 3}, {"choice": "logit"})}, "temperature choice 'a'"),
        (
            {"temperature": 3, "segments": halves({"choice": "logit", "temperature": 1})},
            "temperature segments",
        ),
        ({"believed_temperature": 3}, "believed_temperature believed_choice"),
        (
            {"choice": "logit", "believed_choice": "rational", "believed_temperature": 3},
            "believed_temperature believed_choice",
        ),
        ({"choice": "logit", "noise": 0}, "logit temperature noise"),
        ({"believed_choice": "logit", "noise": 0}, "believed_choice believed_temperature noise"),
        ({"protocol": "willingness", "choice": "satisficing"}, "willingness 'choice'"),
        ({"protocol": "willingness", "choice": "mine.py:Rule"}, "willingness 'choice'"),
        ({"protocol": "willingness", "segments": halves({"choice": "satisficing"})}, "'choice'"),
        ({"protocol": "willingness", "believed_choice": "satisficing"}, "believed_choice"),
        ({"segments_known": True}, "segments_known 'segments'"),
        ({"noise": 1, "segments": halves({"noise": 2}, {"noise": 3})}, "noise segments"),
        ({"experience_weight": 0.5}, "experience_weight days"),
        (
            {"arrivals": "poisson", "replay_start": "2016-03-10 07:00", "supplier_log": "a.csv"},
            "poisson replay_start supplier_log",
        ),
        ({"arrivals": "poisson", "replay_start": "07:00", "online": 5}, "poisson replay online"),
    ],
)
def test_options_that_contradict_each_other_are_refused_by_name(keys, names):
    message = refusal(Scenario, **keys)
    assert [name for name in names.split() if name not in message] == []


@pytest.mark.parametrize(
    "keys",
    [
        {"days": 1, "experience_weight": 0.5},
        {"full_time_share": 0, "period_minutes": 5},
        {"segments": halves({"full_time_share": 1}), "period_minutes": 5},
        {"segments": halves({"choice": "logit"}), "temperature": 2},
        {"believed_choice": "logit", "believed_temperature": 2, "noise": 0},
        {
            "segments": halves({"choice": "logit", "temperature": 1}),
            "temperature": 2,
            "believed_choice": "logit",
        },
    ],
)
def test_a_scenario_survives_being_written_out(keys):
    scenario = Scenario(**keys)
    assert Scenario(**scenario.given()) == scenario
    assert Scenario(**scenario.model_dump()).model_dump() == scenario.model_dump()


def test_a_segment_takes_the_scenario_s_value_unless_it_has_its_own():
    scenario = Scenario(quit_chance=0.2, segments=halves({"quit_chance": 0}))
    assert scenario.by_segment("quit_chance") == [0, 0.2]


@pytest.mark.parametrize(("typed", "name"), [("cafe\u0301", "café"), ("हिन्दी", "हिन्दी")])
def test_a_segment_s_name_may_hold_combining_marks(typed, name):
    assert Segment(name=typed, share=1).name == name


def test_values_may_come_from_numpy_and_from_the_command_line():
    typed = ["suppliers=7", "request_patience=[1, 2]", " choice = logit", "noise=none", "city=2024"]
    assert Scenario(**parse_assignments(typed)) == Scenario(
        suppliers=np.int64(7),
        request_patience=np.array([1, 2]),
        choice="logit",
        noise=None,
        city="2024",
    )
    assert "KEY=VALUE" in refusal(parse_assignments, ["suppliers"])


@pytest.mark.parametrize(
    ("typed", "start"),
    [("8:00", "08:00:00"), ("08:00:30", "08:00:30"), ("2016-03-10T07:00", "2016-03-10 07:00:00")],
)
def test_a_replay_starts_at_a_date_or_at_a_time_of_day(typed, start):
    assert Scenario(**parse_assignments([f"replay_start={typed}"])).replay_start == start
    assert "or 07:00" in refusal(Scenario, replay_start="25:00")


FILE = """\
suppliers = 40
choice = "logit"

[[segments]]
name = "café"
share = 1
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, encoding, line_end):
    (file := tmp_path / "s.toml").write_bytes(FILE.replace("\n", line_end).encode(encoding))
    assert read_scenario(file, overrides={"suppliers": 5}) == Scenario(
        suppliers=5, choice="logit", segments=[Segment(name="café", share=1)]
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (None, "no such file"),
        (FILE[:25], "not valid TOML"),
        ("\nacceptance = 0,3\n", "(at line 2, column 15). Write numbers with a decimal point"),
        ("periods =\u00a03\n", "no-break"),
        ("choice = \u201clogit\u201d\n", "straight quotes"),
        ('city = "C:\\data"\n', "single quotes"),
        ("choice = logit\n", 'Put text in "quotes"'),
        ("segments_known = True\n", "lower case"),
        ("suplliers = 3\n", "Did you mean 'suppliers'?"),
        ("[scenario]\nsuppliers = 3\n", "menumatch sweep"),
        ('choice = "a\\u0000.py:Rule"', "no file's name"),
    ],
)
def test_a_faulty_file_is_refused(tmp_path, text, words):
    file = tmp_path / "s.toml"
    if text is not None:
        file.write_text(text, encoding="utf-8")
    assert words in refusal(read_scenario, file)


def test_paths_in_a_file_start_from_its_folder(tmp_path):
    (tmp_path / "town").mkdir()
    (tmp_path / "s.toml").write_text('city = "town"')
    assert read_scenario(tmp_path / "s.toml").city == str(tmp_path / "town")


@pytest.mark.parametrize("above", ["", '[[segments]]\nname = "a"\nshare = 1\n'])
def test_a_file_names_code_only_where_that_file_is_allowed(tmp_path, above):
    (file := tmp_path / "s.toml").write_text(f'{above}choice = "rule.py:Rule"')
    rule = tmp_path / "rule.py"

    for plugins in ([], [tmp_path / "elsewhere" / "rule.py"], [tmp_path]):
        assert refusal(read_scenario, file, plugins).endswith(f"--plugin {rule}")
    assert read_scenario(file, [rule]).by_segment("choice") == [f"{rule}:Rule"]
