"""Logs whose rows mean something else than they seem to are read rightly, or warned of."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from statsmodels.discrete.conditional_models import ConditionalLogit

from menumatch import InputError, fit, run

NAMES = ["pay", "pickup_minutes", "ride_minutes"]


def estimates(result, field="estimate"):
    return [getattr(estimate, field) for estimate in result.coefficients.values()]


def warnings(result, words=""):
    return [note for note in result.notes if note.startswith("Warning: ") and words in note]


@pytest.fixture
def menus(made_up_log):
    return made_up_log(500, spread={}, no_response=0)[["menu", "picked", *NAMES]]


@pytest.fixture
def forced(menus):
    return menus[menus.groupby("menu")["picked"].transform("any")]


@pytest.mark.parametrize(
    ("folder", "options", "menus", "name", "expected"),
    [
        ("forced-choice", {"constant": False}, 30, "pay", "0.160"),
        ("unavailable-rows", {}, 40, "pay", "0.213"),
        ("overlapping-offers", {}, 300, "constant", "-2.47"),
    ],
)
def test_shared_faults(faults, folder, options, menus, name, expected):
    result = fit(faults / folder / "offers.csv", **options)
    decimals = len(expected.partition(".")[2])
    assert f"{result.coefficients[name].estimate:.{decimals}f}" == expected
    assert (result.menus, result.ticks) == (menus, False)


def test_shared_menus_and_timeouts(faults):
    assert fit(faults / "menu-column-missed/offers.csv").menus == 30
    assert warnings(fit(faults / "timeouts/offers.csv"), "`pay` averages 11.3 on ignored")


def test_a_forced_choice_is_a_conditional_logit(forced):
    several = forced[forced.duplicated("menu", keep=False)]
    model = ConditionalLogit(several["picked"] * 1, several[NAMES], groups=several["menu"])
    theirs = model.fit(method="newton", disp=0)
    # With the picked offer always first, its position must not pass for a prediction.
    ours = fit(forced.sort_values(["menu", "picked"], ascending=False), constant=False)
    assert estimates(ours) == pytest.approx(theirs.params.tolist(), rel=1e-4)
    assert estimates(ours, "standard_error") == pytest.approx(theirs.bse.tolist(), rel=1e-3)
    equal_chances = np.log(forced.groupby("menu").size()).mean()
    assert ours.validation.constant_log_loss == pytest.approx(equal_chances)
    assert ours.validation.log_loss == pytest.approx(-theirs.llf / ours.menus, rel=0.05)
    assert warnings(ours, "doesn't show how often suppliers say no")


def test_a_run_warns_until_a_forced_choice_is_given_a_constant(forced, menus, tmp_path):
    def warns(file, **keys):
        small = {"suppliers": 6, "requests": 6, "periods": 2, "bound": False}
        return bool(warnings(run(tmp_path / file, "cr", **small, **keys), "nobody could say no"))

    survey = forced.rename(columns={"ride_minutes": "comfort"})
    fit(survey, constant=False, controls="comfort", out=tmp_path / "a.toml")
    fit(menus, constant=False, out=tmp_path / "free.toml")
    assert warns("a.toml")
    assert not warns("a.toml", **{"utility.constant": -1})
    assert not warns("free.toml")


def test_travel_mode_as_it_comes():
    survey = sm.datasets.modechoice.load_pandas().data
    for number, name in enumerate(["air", "train", "bus"], 1):
        survey[name] = survey["mode"] == number
    survey["hinc_air"] = survey["hinc"] * survey["air"]
    options = {"constant": False, "columns": "menu=individual"}
    result = fit(survey, controls="air,train,bus,gc,ttme,hinc_air", **options)
    published = [5.2074, 3.8690, 3.1632, -0.0155, -0.0961, 0.0133]
    assert estimates(result) == pytest.approx(published, abs=6e-5)
    with pytest.raises(InputError, match="`hinc` doesn't vary within a menu"):
        fit(survey, controls="gc,hinc", **options)


def test_electricity_as_it_comes(shared):
    survey = pd.read_csv(shared / "data/choices/electricity_long.csv")
    options = {"controls": "pf,cl,loc,wk,tod,seas", "constant": False, "columns": "supplier=id"}
    assert fit(survey, **options).log_likelihood == pytest.approx(-4958.649, abs=6e-4)
    # The same model, with each menu's last alternative in the part of saying no.
    names = options["controls"].split(",")
    differences = survey.copy()
    differences[names] -= survey.groupby("chid")[names].transform("last")
    differences = differences[survey.duplicated("chid", keep="last")]
    mixed, twin = (fit(log, spread="pf", **options) for log in (survey, differences))
    pd.testing.assert_frame_equal(mixed.estimates, twin.estimates, rtol=1e-3)


def test_a_forced_choice_with_a_skipped_question(forced):
    skipped = forced.assign(picked=forced["picked"] & (forced["menu"] != forced["menu"].iloc[0]))
    assert warnings(fit(skipped, constant=False), "Only 1 of")


def with_unavailable(menus, column, on, off, filler=0):
    """One more row for every other menu."""
    rows = pd.DataFrame({"menu": range(0, 500, 2), "picked": False, **dict.fromkeys(NAMES, filler)})
    both = pd.concat([menus.assign(**{column: on}), rows.assign(**{column: off})])
    return both.sort_values("menu", kind="stable")


@pytest.mark.parametrize("filler", [0, np.nan])
def test_rows_that_were_not_on_offer(menus, filler):
    result = fit(with_unavailable(menus, "Is Available", "yes", "no", filler))
    assert estimates(result) == pytest.approx(estimates(fit(menus)))
    assert any("250 of" in note and "not on offer" in note for note in result.notes)


def test_blanks_in_availability(menus):
    marked = fit(with_unavailable(menus, "avail", "x", ""))
    assert estimates(marked) == pytest.approx(estimates(fit(menus)))
    log = with_unavailable(menus, "avail", 1, 0).reset_index(drop=True)
    log["avail"] = log["avail"].mask(log.index == 0)
    assert estimates(fit(log)) == pytest.approx(estimates(fit(menus[menus["menu"] > 0])))


def test_a_column_that_only_sounds_like_availability(menus):
    result = fit(menus.assign(available=menus.index % 2))
    assert result.offers == len(menus)
    assert warnings(result, "`available` may say which rows were on offer")
    with pytest.raises(InputError, match="should be yes, since the offer was picked"):
        fit(menus.assign(free=menus.index % 2), columns="available=free")


def test_availability_by_any_name(menus, follow):
    log = with_unavailable(menus, "im Angebot", 1, 0)
    (warning,) = warnings(fit(log), "The 250 offers where `im Angebot` is '0' were never picked")
    assert estimates(follow(log, warning)) == pytest.approx(estimates(fit(menus)))
    assert not warnings(follow(log, warning, number=1), "never picked")
    assert warnings(fit(with_unavailable(menus, "hidden", 0, 1)), "remove those rows")


def test_menus_by_any_name(menus, follow):
    log = menus.rename(columns={"menu": "screen"})
    (warning,) = warnings(fit(log), "share a value of `screen`")
    assert estimates(follow(log, warning)) == pytest.approx(estimates(fit(menus)))
    assert not warnings(follow(log, warning, number=1), "`screen`")


def test_a_request_that_goes_from_driver_to_driver_is_no_menu(menus):
    log = menus.rename(columns={"menu": "order"}).assign(driver=menus.index % 40)
    assert not warnings(fit(log, spread="none"), "`order`")


def test_menu_numbers_that_start_again(menus):
    stacked = menus.assign(day=menus["menu"] // 125, menu=menus["menu"] % 125)
    assert warnings(fit(stacked.sort_values("menu")), "start again for each such value")
    assert warnings(fit(stacked.drop(columns="day")), "separate parts of the file")


@pytest.mark.parametrize(
    ("column", "values", "warning"),
    [
        ("n", [1, 4], "whatever `n` says"),
        ("pay_currency", ["USD", "EUR"], "`pay_currency` holds USD, EUR"),
        ("distance unit", ["km", "mi"], "`distance unit` holds km, mi"),
    ],
)
def test_columns_of_counts_and_units(singles, column, values, warning):
    assert warnings(fit(singles.assign(**{column: values * 400})), warning)
    assert not warnings(fit(singles.assign(**{column: values[0]})), column)


def test_pay_and_timeouts_in_unused_columns(singles, follow):
    log = singles.rename(columns={"pay": "Est. payout"})
    (warning,) = warnings(fit(log), "No pay was fitted")
    assert estimates(follow(log, warning)) == estimates(fit(singles))

    expired = ~singles["picked"] & (singles.index % 3 == 0)
    log = singles.assign(state=np.select([expired, singles["picked"]], ["expired", "yes"], "no"))
    (warning,) = warnings(fit(log), "`state` is 'expired'")
    assert estimates(follow(log, warning)) == estimates(fit(singles.assign(ignored=expired)))
    assert warnings(fit(log.replace("expired", "CANCELED")), "`state` is 'CANCELED'")


@pytest.mark.parametrize("columns", [[], ["menu"], ["menu", "supplier"]])
def test_harmless_columns_get_no_warning(made_up_log, columns):
    log = made_up_log(600, 40, largest_menu=3 if columns else 1, no_response=0)
    rng, declined = np.random.default_rng(0), ~log["picked"]
    harmless = log[[*columns, "picked", "fare", "bonus", *NAMES]].assign(
        offer_id=log.index,
        zone=rng.integers(200, size=len(log)),
        rain=rng.random(len(log)) < 0.3,
        completed=log["picked"],
        reason=np.where(declined, rng.choice(["far", "cheap", ""], len(log)), ""),
        stops=[[1, 2]] * len(log),
    )
    assert not warnings(fit(harmless, spread="none"))


def test_menus_that_are_there_twice(log):
    doubled = pd.concat([log, log[log["menu"] >= 400]]).sample(frac=1, random_state=0)
    result = fit(doubled.assign(app="1.0"), spread="none")
    assert estimates(result) == pytest.approx(estimates(fit(log, spread="none")))
    assert warnings(result, f"{(log['menu'] >= 400).sum()} of {len(doubled):,} rows repeat")
    assert fit(doubled.assign(row=range(len(doubled))), spread="none").offers == len(doubled)


def test_twins_on_a_menu_are_two_offers(menus):
    twins = pd.concat([menus, menus.groupby("menu").head(1).assign(picked=False)])
    result = fit(twins.sort_values("menu"))
    assert (result.offers, warnings(result, "repeat")) == (len(twins), [])


def test_single_offers_that_are_there_twice(singles):
    coarse = singles.assign(**{name: singles[name] // 4 for name in NAMES})
    assert not warnings(fit(coarse), "repeat")
    assert not warnings(fit(coarse.assign(offer_id=coarse.index)), "repeat")
    for log in (singles, coarse.assign(offer_id=coarse.index)):
        assert warnings(fit(pd.concat([log, log[500:]])), "300 of 1,100 rows repeat")


def test_stacked_records_need_their_seeds():
    keys = {"suppliers": 120, "requests": 120, "periods": 3, "bound": False}
    runs = [run("ride-hailing", "cr", seed=seed, **keys).records for seed in (1, 2)]
    with pytest.raises(InputError, match=r"several runs .* Add a column `seed`"):
        fit(pd.concat(runs))
    result = fit(pd.concat([records.assign(seed=seed) for seed, records in enumerate(runs)]))
    first_offers = pd.concat(runs).query("event == 'offer' and position == 1")
    assert (result.menus, result.ticks) == (len(first_offers), False)


def test_timeouts_that_depend_on_the_offer(singles, follow):
    expired = ~singles["picked"] & (singles.index % 3 > 0)
    in_words = singles.assign(picked=singles["picked"].astype(str).mask(expired, "Timed out"))
    for log in (in_words, singles.assign(ignored=expired)):
        (warning,) = warnings(fit(log), "Whether a menu is ignored depends on its offers")
        result = follow(log, warning)
        assert estimates(result) == estimates(fit(singles))
        assert result.scenario.no_response == 0
    assert estimates(fit(in_words, statuses={"TIMED_OUT": "declined"})) == estimates(fit(singles))


def test_random_timeouts_get_no_warning(made_up_log):
    """Larger menus are ignored more often here, and their mean pay is higher."""
    for seed in range(20):
        log = made_up_log(500, seed=seed, no_response=0)
        size = log.groupby("menu")["pay"].transform("size")
        ignored = np.random.default_rng(seed).random(500)[log["menu"]] < 0.15 * size
        log = log.assign(ignored=ignored, picked=log["picked"] & ~ignored, pay=log["pay"] + size)
        assert not warnings(fit(log, spread="none"), "is ignored depends")


@pytest.mark.parametrize("meaning", ["accepted", "declined", "ignored", "unavailable", "drop"])
def test_the_meanings_of_a_status(menus, meaning):
    odd = (menus.index % 7 == 0) & (menus["picked"] == (meaning == "accepted"))
    log = menus.assign(picked=menus["picked"].astype(str).mask(odd, "RIDER_CANCELED"))
    expected = {
        "ignored": menus.assign(ignored=odd),
        "unavailable": menus[~odd],
        "drop": menus[~menus["menu"].isin(menus["menu"][odd])],
    }.get(meaning, menus)
    result = fit(log, statuses={"rider canceled": meaning})
    pd.testing.assert_frame_equal(result.estimates, fit(expected).estimates)
    assert any(f"The {odd.sum()} offers with the status" in note for note in result.notes)


def test_statuses_that_are_numbers_or_absent(singles):
    coded = singles.assign(picked=np.where(singles["picked"], 2, -1))
    result = fit(coded, statuses={2: "accepted", -1: "declined", "timeout": "declined"})
    assert estimates(result) == estimates(fit(singles))
    assert warnings(result, "No offer has the status 'timeout'")
    with pytest.raises(InputError, match="Did you mean 'declined'"):
        fit(coded, statuses="2=declind")
