"""Data that can't answer gets a message that names the column."""

import numpy as np
import pytest

from menumatch import InputError, fit
from scenarios.fitting.estimation import newton

CASES = {
    "still": (lambda d: {"pickup_minutes": 4.1}, {}, "`pickup_minutes` doesn't vary"),
    "tariff": (
        lambda d: {"pay": (2 + 0.583 * d["ride_minutes"]).round(2)},
        {},
        "`pay` moves together with `ride_minutes`, as under a fixed tariff.*"
        "--attributes pickup_minutes,ride_minutes",
    ),
    "tariff in whole units": (
        lambda d: {"pay": (2 + 0.9 * d["ride_minutes"]).round()},
        {},
        "`pay` moves together with `ride_minutes`",
    ),
    "one speed": (
        lambda d: {"ride_miles": d["ride_minutes"] / 5},
        {},
        "`ride_miles` moves together with `ride_minutes`, so",
    ),
    "separation": (lambda d: {"picked": d["pay"] > 9}, {}, "`pay` predicts some or all"),
    "separation by two": (
        lambda d: {"picked": d["pay"] > 1.5 * d["pickup_minutes"]},
        {},
        "`pay` and `pickup_minutes` together predict",
    ),
    "partial separation": (
        lambda d: {"tip": d["picked"] & (d.index % 9 == 0)},
        {"controls": "tip"},
        "`tip` predicts some or all",
    ),
    "all": (lambda d: {"picked": "yes"}, {}, "`picked` says that every offer was picked"),
    "none": (lambda d: {"picked": "no"}, {}, "`picked` says that no offer was picked"),
    "never declined": (
        lambda d: {"menu": d.index // 2, "picked": d.index % 2},
        {},
        "`picked` says that every menu had a pick",
    ),
    "two picks": (lambda d: {"picked": d.index < 2}, {}, "`picked` has only 2 offers"),
    "all ignored": (lambda d: {"picked": 0, "ignored": 1}, {}, "`ignored` says that no menu"),
    "ignored and picked": (lambda d: {"ignored": 1}, {}, r"row \d+: `ignored` is '1'"),
    "unchanging suppliers": (
        lambda d: {"supplier": d.index % 40, "picked": d.index % 2},
        {},
        "the spread of `constant` grows without end: suppliers in `supplier`",
    ),
    "spread of nobody": (lambda d: {}, {"spread": "pay"}, "`pay` needs a column `supplier`"),
    "spread of one answer": (lambda d: {"supplier": d.index}, {"spread": "pay"}, "more than once"),
    "spread of disliked pay": (
        lambda d: {"supplier": d.index % 40, "pay": 50 - d["pay"]},
        {"spread": "pay"},
        "`pay` isn't positive",
    ),
    "misspelt spread": (lambda d: {}, {"spread": "pya"}, "Did you mean 'pay'"),
    "absent attribute": (lambda d: {}, {"attributes": "onward_miles"}, "no column `onward_miles`"),
    "absent control": (lambda d: {}, {"controls": "rain"}, "has no column 'rain'"),
    "known control": (lambda d: {}, {"controls": "pay"}, "The simulator knows `pay`"),
    "no pick column": (lambda d: {}, {"columns": "picked="}, "--columns picked=NAME"),
    "unknown role": (lambda d: {}, {"columns": "piked=pay"}, "Did you mean 'picked'"),
    "unknown unit": (lambda d: {}, {"columns": "pay=pay:km"}, "Unknown unit 'km'"),
    "word for a pick": (lambda d: {"picked": "maybe"}, {}, "row 1: `picked` is 'maybe'"),
    "word for a number": (lambda d: {"pay": "lots"}, {}, "row 1: `pay` is 'lots'"),
    "two currencies": (
        lambda d: {"pay": np.where(d.index, "$5", "€5")},
        {},
        r"`pay` is '\$5', and should be in €",
    ),
    "cents": (lambda d: {"pay": "50¢"}, {}, "`pay` is '50¢'"),
    "two kinds of time": (
        lambda d: {"ride_minutes": np.where(d.index, "5", "0:05:00")},
        {},
        "row 2: `ride_minutes` is '5', and should be a time like",
    ),
    "a control from another": (
        lambda d: {"hour": d.index % 24, "left": 24 - d.index % 24},
        {"controls": "hour,left"},
        "`left` moves together with .*`hour`",
    ),
    "bonus beside pay": (lambda d: {"bonus": d["pay"] + 1}, {}, "which has to include it"),
    "city's key": (lambda d: {}, {"distance_unit": "km"}, "there is no city"),
    "market's key": (lambda d: {}, {"suppliers": 5}, "'suppliers' has no part in a fit"),
}


@pytest.mark.parametrize("case", CASES)
def test_refusals(singles, case):
    change, options, message = CASES[case]
    with pytest.raises(InputError, match=message):
        fit(singles.assign(**change(singles)), **options)


def test_a_message_uses_the_logs_own_name(singles):
    with pytest.raises(InputError, match=r"`eta` \(pickup_minutes\) doesn't vary"):
        fit(singles.assign(eta=3), columns={"pickup_minutes": "eta"})


def test_a_search_that_is_cut_short_gives_no_numbers(log, monkeypatch):
    monkeypatch.setattr(newton, "MOST_STEPS", 2)
    with pytest.raises(InputError, match=r"did not converge\. The log says least about `\w+`"):
        fit(log)


def test_pay_that_was_raised_on_hard_offers(singles):
    rng = np.random.default_rng(0)
    hardness = rng.normal(size=len(singles))
    pay = 10 + hardness + 0.3 * rng.normal(size=len(singles))
    picked = 0.5 * (pay - 10) - 1.5 * hardness + rng.logistic(size=len(singles)) > 0
    result = fit(singles.assign(pay=pay, picked=picked))
    assert "raised pay on hard offers" in " ".join(result.notes)
    assert result.pickup_value is None


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        (lambda d: {"pickup_minutes": 60 * d["pickup_minutes"]}, "median of `pickup_minutes`"),
        (lambda d: {"pay": d["pay"].mask(d.index == 5, 9999)}, "such as 9,999"),
        (lambda d: {"supplier": d.index % 6}, "`supplier` shows only 6"),
        (lambda d: {"pay": d["pay"].mask(d.index < 200)}, "200 for a blank in `pay`"),
        (lambda d: {"picked": d.index % 3 == 0}, "no better than a constant chance"),
        (
            lambda d: {
                "menu": d.index // 2,
                "picked": (d["picked"] & (d.index % 2 == 0)) | (d.index < 2),
            },
            "If suppliers could pick only one",
        ),
    ],
)
def test_warnings(singles, change, warning):
    notes = fit(singles.assign(**change(singles))).notes
    assert any(note.startswith("Warning: ") and warning in note for note in notes)


def test_a_good_log_gets_no_note(log):
    assert fit(log).notes == ()
