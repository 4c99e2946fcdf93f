"""The estimates, against published ones, statsmodels, brute force and the truth."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.special import logsumexp
from scipy.stats import norm
from statsmodels.discrete.conditional_models import ConditionalLogit

from menumatch import fit
from scenarios.fitting.estimation.choices import Choices, runs_of
from scenarios.fitting.estimation.likelihood import Likelihood

NAMES = ["pay", "pickup_minutes", "ride_minutes"]
SIX = ["pf", "cl", "loc", "wk", "tod", "seas"]


def figures(result, field="estimate"):
    return [getattr(estimate, field) for estimate in result.coefficients.values()]


def against_the_last(survey, menu, names):
    """The last alternative of each menu plays the part of saying no."""
    survey = survey.copy()
    survey[names] -= survey.groupby(menu)[names].transform("last")
    return survey[survey.duplicated(menu, keep="last")]


@pytest.mark.parametrize("constant", [False, True])
def test_travel_mode(constant):
    data = sm.datasets.modechoice.load_pandas().data
    data = data.assign(
        **{n: 1.0 * (data["mode"] == k) for k, n in enumerate(["air", "train", "bus"], 1)}
    )
    data["hinc_air"] = data["hinc"] * data["air"]
    names = ["air", "train", "bus", "gc", "ttme", "hinc_air"]
    survey = against_the_last(data, "individual", names)
    result = fit(survey, controls=names, constant=constant, columns="menu=individual")
    published = [5.2074, 3.8690, 3.1632, -0.0155, -0.0961, 0.0133]
    assert figures(result) == pytest.approx(published, abs=6e-5)
    assert result.log_likelihood == pytest.approx(-199.128, abs=6e-4)
    assert result.menus == 210


def test_electricity(shared):
    survey = against_the_last(
        pd.read_csv(shared / "data/choices/electricity_long.csv"), "chid", SIX
    )
    options = {"controls": SIX, "constant": False, "columns": "menu=chid,supplier=id"}
    assert fit(survey, **options).log_likelihood == pytest.approx(-4958.649, abs=6e-4)
    mixed = fit(survey, spread=SIX, **options)
    published = np.array([-1.00, -0.236, 2.23, 1.63, -9.61, -9.79])
    assert (np.abs(figures(mixed) - published) < figures(mixed, "standard_error")).all()
    # A simulated log-likelihood is too low on average, and 600 draws gave the published -3888.4.
    assert -3888.4 < mixed.log_likelihood < -3877


def test_single_offers_match_statsmodels(singles):
    theirs = sm.Logit(singles["picked"], sm.add_constant(singles[NAMES])).fit(disp=0)
    ours = fit(singles)
    assert figures(ours) == pytest.approx(theirs.params.tolist(), rel=1e-5)
    assert figures(ours, "standard_error") == pytest.approx(theirs.bse.tolist(), rel=1e-5)
    assert ours.log_likelihood == pytest.approx(theirs.llf)


def test_menus_match_statsmodels(made_up_log):
    log = made_up_log(150, no_response=0)[["menu", "picked", *NAMES]]
    declined = (~log.groupby("menu")["picked"].any()).reset_index()
    full = pd.concat([log.assign(constant=1.0), declined]).fillna(0)
    model = ConditionalLogit(full["picked"] * 1, full[["constant", *NAMES]], groups=full["menu"])
    theirs, ours = model.fit(method="newton", disp=0), fit(log)
    assert figures(ours) == pytest.approx(theirs.params.tolist(), rel=1e-4)
    assert figures(ours, "standard_error") == pytest.approx(theirs.bse.tolist(), rel=1e-3)


@pytest.mark.parametrize("group", ["supplier", "menu"])
def test_errors_are_clustered_as_in_statsmodels(singles, group):
    """Menus of ticks are clustered too, if there is no supplier."""
    log = singles.assign(**{group: np.arange(len(singles)) % 50})
    clusters = {"cov_type": "cluster", "cov_kwds": {"groups": log[group]}}
    theirs = sm.Logit(log["picked"], sm.add_constant(log[NAMES])).fit(disp=0, **clusters)
    ours = fit(log, spread="none")
    assert figures(ours) == pytest.approx(theirs.params.tolist(), rel=1e-5)
    # statsmodels has a further factor for the number of rows.
    errors = theirs.bse * np.sqrt((len(log) - 4) / (len(log) - 1))
    assert figures(ours, "standard_error") == pytest.approx(errors.tolist(), rel=1e-4)
    assert ours.scenario_keys().get("protocol") == ("willingness" if group == "menu" else None)


@pytest.mark.parametrize("menus", [12, 400])
def test_the_likelihood_equals_a_plain_sum_over_a_fine_grid(made_up_log, menus):
    log = (
        made_up_log(menus, 2, no_response=0).sort_values(["supplier", "menu"]).assign(constant=1.0)
    )
    first, names = runs_of(log["menu"].to_numpy()), ("constant", "pay", "ride_minutes")
    values, picked = np.ascontiguousarray(log[list(names)]), log["picked"].to_numpy().copy()
    choices = Choices(names, values, picked, first, runs_of(log["supplier"].to_numpy()[first[:-1]]))
    likelihood = Likelihood(choices, ["constant", "pay"])
    parameters = np.array([-1.5, 0.5, -0.25, 0.9, 0.2])

    axis = np.linspace(-5, 5, 101)
    a, b = (grid.ravel() for grid in np.meshgrid(axis, axis))
    coefficients = np.array([-1.5 + 0.9 * a, 0.5 * np.exp(0.2 * b - 0.02), -0.25 + 0 * a])
    odds, weight = np.exp(values @ coefficients), norm.pdf(a) * norm.pdf(b) * 0.01
    total = 1 + np.add.reduceat(odds, first[:-1])
    each = np.add.reduceat(np.log(odds) * picked[:, None], first[:-1]) - np.log(total)
    plain = logsumexp(np.add.reduceat(each, choices.first_choice[:-1]), axis=1, b=weight).sum()
    point = likelihood.at(parameters)
    assert point.log_likelihood == pytest.approx(plain, abs=1e-3)
    chances = odds / np.repeat(total, np.diff(first), axis=0) @ weight
    assert likelihood.chances(parameters) == pytest.approx(chances, abs=1e-3)

    for place, step in enumerate(1e-4 * np.eye(5)):
        up, down = likelihood.at(parameters + step), likelihood.at(parameters - step)
        slope = (up.log_likelihood - down.log_likelihood) / 2e-4
        assert point.gradient[place] == pytest.approx(slope, rel=0.01, abs=0.01)
        bend = (down.gradient - up.gradient) / 2e-4
        assert point.information[place] == pytest.approx(bend, rel=0.05, abs=0.1)


def test_intervals_cover_the_truth(made_up_log):
    """A short form of benchmarks/fit_coverage.py. The errors must be neither small nor large."""
    truth, covered, distances = np.array([-1, 0.5, -0.125, -0.25, 1, 0.1, 0.25]), [], []
    for seed in range(60):
        result = fit(made_up_log(700, 70, seed=seed))
        found = [*result.coefficients.values(), result.spread["constant"]]
        value, error, low, high = np.array(
            [*found, result.no_response["no_response"], result.pickup_value.pay]
        ).T
        covered.append((low <= truth) & (truth <= high))
        distances.append((value - truth) / error)
    # The intervals of one log fail together, so the share of 60 logs varies by about 0.015.
    assert np.mean(covered) == pytest.approx(0.95, abs=0.045)
    assert np.mean(covered, axis=0).min() > 0.85
    assert np.std(distances, axis=0) == pytest.approx(1, abs=0.3)


@pytest.mark.parametrize("seed", [1, 1010])
def test_suppliers_who_are_alike_get_an_interval_from_zero(made_up_log, seed):
    """With the second seed, the search passes through a saddle at a spread of 0."""
    spread = fit(made_up_log(spread={}, seed=seed)).spread["constant"]
    assert spread.low == 0
    assert 0.1 < spread.high < 0.5
    assert 0.03 < spread.standard_error < 0.3


def test_spreads_on_request(made_up_log):
    truth = {"constant": 1.0, "pay": 0.15, "pickup_minutes": 0.1}
    result = fit(made_up_log(4000, 100, spread=truth), spread="pay,pickup_minutes")
    for name, spread in result.spread.items():
        assert spread.low > 0
        assert abs(spread.estimate - truth[name]) < 3 * spread.standard_error < truth[name]
    assert list(result.spread) == list(truth)


def test_a_control_is_folded_in_at_its_mean(singles):
    log = singles.assign(hour=np.arange(len(singles)) % 24, sky=["sun", "rain", "sun", "fog"] * 200)
    result = fit(log, controls=["hour", "sky"])
    plain = log.assign(fog=log["sky"] == "fog", rain=log["sky"] == "rain")
    plain = plain[[*NAMES, "hour", "fog", "rain"]].astype(float)
    theirs = sm.Logit(log["picked"], sm.add_constant(plain)).fit(disp=0).params
    assert figures(result) == pytest.approx(theirs.tolist(), rel=1e-4)
    utility = result.scenario_keys()["utility"]
    assert list(utility) == ["constant", *NAMES]
    folded = theirs["const"] + (theirs * plain.mean())[["hour", "fog", "rain"]].sum()
    assert utility["constant"] == pytest.approx(folded, rel=1e-4)
    assert any("`hour`" in note and "folded" in note for note in result.notes)


def test_held_out_loss_is_that_of_refits_by_statsmodels(singles):
    fold, ours, constant = np.random.default_rng(3).permutation(len(singles)) % 5, [], []
    design, picked = sm.add_constant(singles[NAMES]), singles["picked"]
    for held in (fold == number for number in range(5)):
        chance = sm.Logit(picked[~held], design[~held]).fit(disp=0).predict(design[held])
        for losses, predicted in ((ours, chance), (constant, picked[~held].mean())):
            losses += list(-np.log(np.where(picked[held], predicted, 1 - predicted)))
    result = fit(singles, seed=3).validation
    assert result.log_loss == pytest.approx(np.mean(ours), abs=2e-4)
    assert result.constant_log_loss == pytest.approx(np.mean(constant))
    assert sum(
        count * observed.estimate for count, _, observed in result.calibration
    ) == pytest.approx(picked.sum())


def test_a_pickup_minute_brings_its_miles_with_it(singles):
    log = singles.assign(pickup_miles=singles["pickup_minutes"] * np.resize([0.2, 0.3, 0.4], 800))
    result = fit(log)
    weights = {name: value.estimate for name, value in result.coefficients.items()}
    speed = log["pickup_miles"].sum() / log["pickup_minutes"].sum()
    cost = weights["pickup_minutes"] + speed * weights["pickup_miles"]
    assert result.pickup_value.pay.estimate == pytest.approx(-cost / weights["pay"])


def test_ignoring_that_grows_with_the_menu(made_up_log):
    log = made_up_log(4000, largest_menu=5, no_response=0)
    answered = 0.9 * 0.8 ** (log.groupby("menu").size() - 1)
    log["ignored"] = (np.random.default_rng(0).random(4000) > answered.to_numpy())[log["menu"]]
    result = fit(log.assign(picked=log["picked"] & ~log["ignored"]), spread="none")
    for chance, true in zip(result.no_response.values(), [0.1, 0.2], strict=True):
        assert true - 0.04 < chance.low < true < chance.high < true + 0.04


@pytest.mark.parametrize("count", [0, 3, 80])
def test_the_share_of_ignored_menus_has_wilsons_interval(singles, count):
    ignored = singles.index < count
    log = singles.assign(ignored=ignored, picked=singles["picked"] & ~ignored)
    found = fit(log).no_response["no_response"]
    expected = sm.stats.proportion_confint(count, len(log), method="wilson")
    assert (found.low, found.high) == pytest.approx(expected, rel=0.005, abs=1e-12)


def test_rates(log):
    rng = np.random.default_rng(0)
    log["ride_miles"], log["pickup_miles"] = rng.uniform(1, 9, (2, len(log)))
    log["fare"] = 2.5 + 1.75 * log["ride_miles"] + 0.35 * log["ride_minutes"]
    log["pay"] = (0.7 * log["fare"] + 0.3 * log["pickup_miles"] + log["bonus"]).round(2)
    keys = fit(log).scenario_keys()
    expected = {"fee": 2.5, "fare_per_mile": 1.75, "fare_per_minute": 0.35, "pay_base": 0}
    expected |= {"pay_share": 0.7, "pay_per_mile": 0, "pay_per_minute": 0, "pickup_cost": 0.3}
    assert {name: keys[name] for name in expected} == pytest.approx(expected, abs=1e-3)
