"""Scenario files that are laid over each other, and numbers too long for any of them."""

import json

import pytest
from typer.testing import CliRunner

import menumatch
from menumatch import InputError, Scenario
from menumatch.arguments import as_scenario
from menumatch.cli.app import app
from scenarios.presets import preset_keys
from scenarios.settings.files import parse_assignments, read_scenario

FITTED = """
utility = {constant = 2, pay = 0.1}
fitted = {pay = [1, 9]}
sources = {utility = "Fitted to a log"}
"""


@pytest.fixture
def saved(tmp_path):
    def save(name, text):
        (path := tmp_path / name).parent.mkdir(exist_ok=True)
        path.write_text(text)
        return path

    return save


def test_later_files_win_and_set_wins_over_all(saved):
    first = saved("a.toml", "periods = 2\nsuppliers = 5\nrequests = 5\nexperience_weight = 0.5")
    second = saved("b.toml", "suppliers = 6\nrequests = 6\ndays = 2")
    together = Scenario(periods=2, suppliers=6, requests=7, experience_weight=0.5, days=2)
    assert read_scenario([first, second], overrides={"requests": 7}) == together
    assert read_scenario([second, first]).suppliers == 5
    assert as_scenario([first, Scenario(suppliers=6), {"days": 2}], {"requests": 7}) == together
    command = ["run", str(first), str(second), "--set", "requests=7", "--policy", "sr", "--json"]
    printed = json.loads(CliRunner().invoke(app, command, catch_exceptions=False).stdout)
    assert printed["revenue"] == menumatch.run(together, "sr").indicators["revenue"]


def test_each_file_s_paths_start_from_its_own_folder(saved):
    city, demand = saved("a/skims.csv", ""), saved("b/trips.csv", "")
    files = saved("a/s.toml", 'city = "skims.csv"'), saved("b/s.toml", 'demand = "trips.csv"')
    assert read_scenario(files) == Scenario(city=city, demand=demand)


def test_a_later_file_names_code_only_where_that_is_allowed(saved):
    with pytest.raises(InputError, match="--plugin"):
        read_scenario(["paper", saved("b.toml", 'choice = "rule.py:Rule"')])


@pytest.mark.parametrize("preset", ["paper", "ride-hailing"])
def test_a_fit_replaces_a_preset_s_utility_and_its_sources(saved, preset):
    scenario = read_scenario([preset, saved("drivers.toml", FITTED)])
    assert scenario.utility == {"constant": 2, "pay": 0.1}
    assert scenario.requests == preset_keys(preset)["requests"]
    of_utility = {name: text for name, text in scenario.sources.items() if "utility" in name}
    assert of_utility == {"utility": "Fitted to a log"}


def test_under_a_fit_suppliers_are_the_fitted_ones(saved):
    behaviour = "temperature = 3\nnoise = 1\nno_response = 0.1\nno_response_growth = 0.2"
    market = saved("market.toml", f'preset = "ride-hailing"\n{behaviour}')
    fitted = read_scenario([market, saved("drivers.toml", FITTED)])
    assert (fitted.utility_spread, fitted.temperature, fitted.noise) == (None, None, None)
    assert (fitted.choice, fitted.no_response, fitted.no_response_growth) == ("logit", 0.1, 0.2)
    files = [market, saved("drivers.toml", f"{FITTED}no_response = 0.3")]
    changed = read_scenario(files, overrides={"utility_spread.pay": 0.1})
    assert (changed.no_response_growth, changed.utility_spread) == (0, {"pay": 0.1})


def test_a_fit_that_replaces_the_user_s_tariff_says_so_and_the_advice_works(saved, caplog):
    tariff = saved("tariff.toml", "fee = 3\npay_share = 0.8")
    drivers = saved("drivers.toml", f"{FITTED}fee = 3.0\npay_share = 0.72")
    assert read_scenario([tariff, drivers, tariff]).pay_share == 0.8
    assert read_scenario(["ride-hailing", drivers]).pay_share == 0.72
    assert not caplog.text
    assert read_scenario([tariff, drivers]).pay_share == 0.72
    assert "replace yours: pay_share is 0.72 and not 0.8. To keep" in caplog.text


def test_a_table_that_may_mean_one_weight_is_refused_and_the_advice_works(saved):
    with pytest.raises(InputError, match=r'b\.toml would replace.*quotes: "utility.pay"'):
        read_scenario(["ride-hailing", saved("b.toml", "utility.pay = 1")])
    scenario = read_scenario(["ride-hailing", saved("b.toml", '"utility.pay" = 1')])
    assert scenario.utility == preset_keys("ride-hailing")["utility"] | {"pay": 1}


def test_a_later_preset_goes_over_an_earlier_file_and_gives_way_to_what_follows(saved):
    files = [saved("a.toml", "requests = 5\nmenu_limit = 2"), "ride-hailing"]
    assert read_scenario(files, overrides={"online": 9}) == Scenario(
        preset="ride-hailing", menu_limit=2, online=9
    )


def test_a_fault_of_the_files_together_names_them(saved):
    files = saved("a.toml", "suppliers = 5"), saved("b.toml", "online = 5")
    with pytest.raises(InputError, match=r"a\.toml and .*b\.toml: 'suppliers' can't be set"):
        read_scenario(files)


@pytest.mark.parametrize(
    "number", ["9" * 5000, "-" + "9" * 400, "0x" + "f" * 5000], ids=["digits", "no float", "hex"]
)
@pytest.mark.parametrize("form", ["periods = {}", "utility = {{pay = {}}}", "online = [1, {}]"])
def test_a_number_that_is_too_long_is_refused(saved, form, number):
    with pytest.raises(InputError, match=r"a\.toml, line 2, holds a whole number of over"):
        read_scenario(saved("a.toml", "\n" + form.format(number)))
    with pytest.raises(InputError, match=f"'{form.split()[0]}'.* a whole number of over") as error:
        parse_assignments([form.format(number)])
    assert len(str(error.value)) < 200
