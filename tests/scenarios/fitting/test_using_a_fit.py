"""The written file as the truth and as the platform's beliefs, and its warnings."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from menumatch import InputError, Scenario, compare, fit, offer, run, sweep
from scenarios.cities.loading import load_city
from scenarios.settings.files import read_scenario

SMALL = {"city": "town", "suppliers": 30, "requests": 30, "periods": 3}
FAR = "far outside the log"


def far(notes):
    return [note for note in notes if note.startswith("Warning: ") and FAR in note]


def test_the_file_is_the_truth_or_the_beliefs_of_an_offer(singles, tmp_path):
    result = fit(singles, out=tmp_path / "drivers.toml")
    assert read_scenario(tmp_path / "drivers.toml") == result.scenario
    tables = [pd.DataFrame({"id": [1], "origin": [a], "destination": [9]}) for a in (2, 3)]
    money = {"city": "town", "fee": 50, "pay_base": 6, "pay_per_minute": 0, "pickup_cost": 0}
    other = {"utility": {"constant": -3}, "utility_spread": {"constant": 2}, "temperature": 5}
    other |= {"noise": 1, "no_response": 0.5}
    as_truth = offer(*tables, tmp_path / "drivers.toml", "cr", **money)
    as_beliefs = offer(*tables, None, "cr", beliefs=tmp_path / "drivers.toml", **money, **other)

    city = load_city(Scenario(city="town"))
    start, origin, end = map(city.zone_ids.index, "239")
    values = [1, 6, city.time[start, origin], city.time[origin, end]]
    chance = expit(np.dot(values, [weight.estimate for weight in result.coefficients.values()]))
    for made in (as_truth, as_beliefs):
        assert made.offers["pick_chance"].item() == pytest.approx(chance, abs=0.02)


def test_beliefs_leave_the_truth_alone_and_can_be_replaced(log, singles, tmp_path):
    first, second = fit(log, out=tmp_path / "drivers.toml"), fit(singles)
    (tmp_path / "market.toml").write_text('preset = "ride-hailing"\nbeliefs = "drivers.toml"')
    market = read_scenario(tmp_path / "market.toml")
    assert market.utility == Scenario(preset="ride-hailing").utility
    assert (market.no_response, market.pay_share) == (0, 0.75)
    assert market.believed_utility_spread == first.scenario.utility_spread
    assert market.believed_no_response == first.scenario.no_response > 0
    assert market.sources["believed_utility"] == "Fitted to DataFrame"

    assert market.replace(beliefs=second) == Scenario(preset="ride-hailing", beliefs=second)
    assert market.replace(beliefs=None) == Scenario(preset="ride-hailing")
    changed = read_scenario(tmp_path / "market.toml", [], {"believed_utility.pay": 2})
    assert changed.believed_utility == {**first.scenario.utility, "pay": 2}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"beliefs": "absent.toml"}, "absent.toml: there is no such file"),
        ({"beliefs": {"fee": 3}}, r"needs a scenario with one \[utility\] table"),
        ({"beliefs": {"utility": {"pey": 1}}}, "'beliefs': .*Unknown attribute 'pey'"),
        ({"beliefs": 3}, "expected the path of a scenario file"),
        ({"beliefs": "a.toml", "believed_utility": {"pay": 1}}, "both say what the platform"),
        ({"fitted": {"pay": [3, 1]}}, r"'pay' should be \[least, most\]"),
        ({"fitted": {"largest_menu": 1.5}}, "'largest_menu' should be a whole number"),
        ({"fitted": {"pay_margin": -1}}, "'pay_margin' should be a number"),
    ],
)
def test_refused_keys(keys, message):
    with pytest.raises(InputError, match=message):
        Scenario(**keys)


def test_no_bonuses_on_a_doubtful_weight_of_pay(singles):
    noise = np.random.default_rng(1).uniform(5, 15, len(singles))
    result = fit(singles.assign(pay=noise + 0.1 * singles["picked"]))
    assert result.coefficients["pay"].low < 0 < result.coefficients["pay"].estimate
    assert "Bonuses can't be optimised" in result.notes[0]
    with pytest.raises(InputError, match=r"'bonus_limit' needs .* 'utility\.pay' is 0\.0"):
        result.scenario.replace(bonus_limit=3)
    with pytest.raises(InputError, match=r"'bonus_limit' needs .* 'believed_utility\.pay' is"):
        Scenario(preset="ride-hailing", beliefs=result, bonus_limit=3)
    with pytest.raises(InputError, match=r"'believed_utility\.pay' was not estimated"):
        Scenario(preset="ride-hailing", beliefs=fit(singles.drop(columns="pay")), bonus_limit=3)
    assert fit(singles).scenario.replace(bonus_limit=3).bonus_limit == 3


def test_offers_far_outside_the_log(tmp_path):
    keys = SMALL | {"utility": {"constant": 1}, "fitted": {"ride_minutes": [2, 10]}}
    result = run(keys, "cr")
    rides = result.records.query("event == 'offer'")["ride_minutes"]
    (warning,) = far(result.notes)
    assert f"{(rides > 12).mean():.0%} in `ride_minutes`" in warning
    assert f"to {rides.max():.1f} here and from 2.0 to 10.0 in the log" in warning
    assert "Inputs that are in doubt" in str(result)
    assert "fitted=" not in str(result)
    assert not far(run(keys, "cr", fitted={"ride_minutes": [0, rides.max()]}).notes)

    compared = compare(keys, ["cr"], replications=3)
    rides = compared.records.query("event == 'offer'")["ride_minutes"]
    assert f"{(rides > 12).mean():.0%} in `ride_minutes`" in far(compared.notes)[0]
    assert list(compared.runs.columns) == list(result.indicators)

    believing = SMALL | {"beliefs": keys | {"fitted": {"pay": [0, 5]}}, "fee": 50, "pickup_cost": 0}
    study = {"replications": 1, "policies": ["cr"], "scenario": believing}
    swept = sweep(study | {"vary": {"pay_base": [5, 9]}}, tmp_path / "out", jobs=1)
    assert re.search(r"'cr' with pay_base ?= ?9 .*`believed_utility`.*100%", far(swept.notes)[0])

    tables = [pd.DataFrame({"id": [1], "origin": [a], "destination": [9]}) for a in (2, 3)]
    assert far(offer(*tables, believing, "cr", pay_base=9).notes)
    assert not far(offer(*tables, believing, "cr", pay_base=5).notes)


def test_larger_menus_than_the_logs(log, singles, tmp_path):
    def larger(notes):
        return [note for note in notes if note.startswith("Warning: ") and "larger menus" in note]

    fit(singles, out=tmp_path / "singles.toml")
    drivers = read_scenario(tmp_path / "singles.toml").replace(**SMALL)
    result = run(drivers, "cr:menu=3", bound=False)
    sizes = result.records.query("event == 'offer'").groupby(["period", "supplier"]).size()
    share = sizes[sizes > 1].sum() / sizes.sum()
    expected = f"{share:.0%} are on menus of up to 3 offers, and the log has single offers"
    assert expected in larger(result.notes)[0]
    assert not larger(run(drivers, "sr", bound=False).notes)
    (compared,) = larger(compare(drivers, ["sr", "cr:menu=3"], replications=2).notes)
    assert "cr" in compared

    believed = {"beliefs": fit(log, spread="none"), "bound": False, **SMALL}
    assert not larger(run("ride-hailing", "cr:menu=3", **believed).notes)
    assert "`believed_utility`" in larger(run("ride-hailing", "cr:menu=5", **believed).notes)[0]

    released = (tmp_path / "singles.toml").read_text().replace("largest_menu = 1\n", "")
    (tmp_path / "released.toml").write_text(released)
    assert not larger(run(tmp_path / "released.toml", "cr:menu=3", bound=False, **SMALL).notes)


def test_other_pay_than_a_fixed_tariffs(singles):
    fare = 3 + 0.9 * singles["ride_minutes"]
    drivers = fit(singles.assign(fare=fare, pay=fare / 2), attributes="pickup_minutes,ride_minutes")

    def warnings(scenario, **keys):
        notes = run(scenario, "cr", bound=False, **SMALL, **keys).notes
        return [note for note in notes if note.startswith("Warning: ") and "other rates" in note]

    assert not warnings(drivers.scenario)
    assert "`pay_share` is 0.1 here and 0.5 in" in warnings(drivers.scenario, pay_share=0.1)[0]
    assert "`fee` is 9 here and 3 in" in warnings(drivers.scenario, fee=9)[0]
    assert "`believed_utility`" in warnings("ride-hailing", beliefs=drivers)[0]
    assert not warnings(fit(singles.assign(fare=fare)).scenario, pay_share=0.1)
    cheaper = compare(drivers.scenario, ["cr"], replications=2, pay_share=0.1, **SMALL)
    assert any("`pay_share` is 0.1 here" in note for note in cheaper.notes)


def within_reach(found, true):
    return abs(found.estimate - true) < 3 * found.standard_error


def test_the_loop_closes(example, tmp_path):
    """A short form of examples/fitting/how_much_log.py, from the file that a run saves."""
    market, policy = example / "market.toml", f"{example}/random_bonuses.py:RandomBonuses"
    logged = run(market, policy, seed=1000, bound=False, days=23, out=tmp_path / "run")
    result, truth = fit(tmp_path / "run/records.csv"), read_scenario(market)
    shown = logged.records.query("event == 'offer'")
    assert (result.offers, result.menus) == (len(shown), (shown["position"] == 1).sum())
    assert result.suppliers == truth.suppliers
    assert not any("detour" in name for name in result.coefficients)
    for name, found in result.coefficients.items():
        assert within_reach(found, truth.utility.get(name, 0)), name
    assert within_reach(result.spread["constant"], 1)
    assert within_reach(result.no_response["no_response"], 0.1)
    rates = {name: rate.estimate for name, rate in result.rates.items()}
    assert rates == pytest.approx(
        {"fare_per_mile": 1.81, "fare_per_minute": 0.78, "pay_share": 0.3}
    )

    def revenue(**keys):
        runs = [run(market, "erm", seed=seed, bound=False, **keys) for seed in range(4)]
        return sum(day.indicators["revenue"] for day in runs)

    wrong = result.scenario.replace(**{"utility.constant": 3})
    assert revenue(beliefs=result) > 0.98 * revenue() > revenue(beliefs=wrong)


def test_records_of_several_policies_count_each_day_once():
    utility = {"constant": 1, "pickup_minutes": -0.1, "onward_minutes": -0.1}
    keys = SMALL | {"utility": utility, "suppliers": 150, "requests": 150, "fee": 20}
    records = compare(keys, ["sr", "cr"], replications=3).records
    result = fit(records)
    assert result.log_likelihood == fit(records[records["policy"] == "cr"]).log_likelihood
    assert any("was fitted: policy cr" in note for note in result.notes)
    assert within_reach(result.coefficients["onward_minutes"], -0.1)
    with pytest.raises(InputError, match="`utility` is private"):
        fit(records, controls="utility")


def test_a_runs_ticks_are_not_taken_for_differences_between_suppliers():
    keys = {"protocol": "willingness", "utility_spread": None, "suppliers": 900, "requests": 900}
    result = fit(run("ride-hailing", "cr", bound=False, **keys).records)
    assert result.spread["constant"].low == 0
    assert within_reach(result.coefficients["constant"], 1)


def test_records_with_no_lengths_get_them_from_the_city():
    with pytest.raises(InputError, match=r"only in a market with money.*--city built-in"):
        fit(run(None, "cr").records)
    records = run("ride-hailing", "cr", days=3, bound=False).records
    bare = records.drop(columns=records.filter(regex="_miles|_minutes").columns)
    found = fit(bare, city="town", traffic=1, intrazonal=True)
    assert found.log_likelihood == pytest.approx(fit(records).log_likelihood)


def test_a_working_days_records():
    """A pick that the rider then cancels is still a pick, and a shift is one supplier."""
    day = {"online": 30, "periods": 60, "requests": 400, "bound": False}
    riders = {"constant": 1.2, "wait_minutes": -0.1}
    records = run("ride-hailing", "cr", rider_utility=riders, **day).records
    assert records["cancelled"].any()
    result = fit(records, attributes="pickup_minutes,ride_miles")
    assert (result.offers, result.suppliers) == ((records["event"] == "offer").sum(), 30)
    held_out = result.validation.calibration
    picks = sum(count * observed.estimate for count, _, observed in held_out)
    assert picks == pytest.approx((records["event"] == "selection").sum())
    assert within_reach(result.coefficients["pickup_minutes"], -0.125)


def test_bundles_leave_the_rates_of_one_order_alone():
    records = run("meal-delivery", "sr+bundle", periods=60, requests=250, online=40).records
    offers = records.query("event == 'offer'")
    assert (offers["orders"] > 1).sum() > 10
    result = fit(records, attributes="pay,pickup_minutes", spread="none")
    keys = result.scenario_keys()
    assert (result.offers, keys["fee"], keys["fare_per_minute"]) == (len(offers), 12, 0)
    assert keys["pay_base"] + 12 * keys["pay_share"] == pytest.approx(3)
