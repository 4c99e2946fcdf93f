"""Doing what a refusal or a warning says gives the fit that a clean log does."""

import numpy as np
import pandas as pd
import pytest

from menumatch import InputError, fit, run


def refusal(log, **options):
    with pytest.raises(InputError) as raised:
        fit(log, **options)
    return str(raised.value)


def same(one, other):
    assert list(one.coefficients) == list(other.coefficients)
    assert one.log_likelihood == pytest.approx(other.log_likelihood)


def test_all_missing_columns_are_named_at_once(singles, follow):
    log = singles.rename(columns={"picked": "took", "pay": "usd", "pickup_minutes": "eta"})
    message = refusal(log, attributes="pay,pickup_minutes", controls="rain", columns="menu=tok")
    for missing in ("`picked`", "`pay`", "`pickup_minutes`", "'rain'", "'tok' (its nearest is"):
        assert f"no column {missing}" in message

    message = refusal(log.drop(columns="ride_minutes"))
    for name in ("took", "usd", "eta"):
        message = message.replace("=NAME", f"={name}", 1)
    same(follow(log, message), fit(singles))


def test_unknown_statuses_are_named_at_once(singles, follow):
    statuses = singles["picked"].astype(str)
    log = singles.assign(picked=statuses.mask(singles.index < 9, "Rider's no-show"))
    same(follow(log, refusal(log)), fit(singles[9:]))
    log.loc[[20, 30], "picked"] = ["REASSIGNED", "LOST"]
    assert "other unknown values: REASSIGNED, LOST." in refusal(log)


@pytest.mark.parametrize(
    ("change", "dropped"),
    [
        (lambda log: {"pickup_minutes": 4}, ["pickup_minutes"]),
        (lambda log: {"pay": 2 + log["ride_minutes"]}, ["pay"]),
        (lambda log: {"pickup_minutes": 4, "pay": log["ride_minutes"]}, ["pickup_minutes", "pay"]),
        (lambda log: {"ride_miles": log["ride_minutes"] / 5}, ["ride_miles"]),
        (lambda log: {"onward_miles": log["picked"] * (log.index % 9 // 8)}, ["onward_miles"]),
    ],
)
def test_leaving_attributes_out(singles, follow, change, dropped):
    log = singles.assign(**change(singles))
    same(follow(log, refusal(log)), fit(log.drop(columns=dropped)))


def test_leaving_out_the_only_attribute(singles, follow):
    log = singles[["picked"]].assign(pay=5, price=singles["pay"])
    assert "needs another column" in refusal(log)
    result = follow(log, refusal(log, controls="price"), "--control", "price")
    assert list(result.coefficients) == ["constant", "price"]


def test_no_constant_is_advised_only_where_it_helps(singles, follow):
    hour = singles.index % 24
    log = singles.assign(hour=hour, left=24 - hour, minute=60 * hour)
    result = follow(log, refusal(log, controls="hour,left"), "--control", "hour,left")
    assert result.log_likelihood == pytest.approx(fit(log, controls="hour").log_likelihood)
    message = refusal(log, controls="hour,minute")
    assert "leave `minute` out of --control" in message
    assert "--no-constant" not in message


def test_a_log_in_which_nobody_says_no(log, singles, follow):
    forced = log[log.groupby("menu")["picked"].transform("any")]
    assert "conditional logit" in follow(forced, refusal(forced)).notes[0]
    never_declined = singles.assign(picked=np.where(singles["picked"], "accepted", "expired"))
    same(follow(never_declined, refusal(never_declined)), fit(singles))


def test_suppliers_who_never_change(singles, follow):
    log = singles.assign(supplier=singles.index % 40, picked=singles.index % 2)
    same(follow(log, refusal(log)), fit(log.drop(columns="supplier")))


def test_a_menu_that_is_too_long(singles, follow):
    doubled = pd.concat([singles, singles.assign(pay=singles["pay"] + 1)])
    log = doubled.assign(menu="lunch")
    same(follow(log, refusal(log)), fit(doubled))


def test_another_unit(singles, follow):
    log = singles.assign(pickup_minutes=60 * singles["pickup_minutes"])
    (warning,) = [note for note in fit(log).notes if "The median" in note]
    pickup = follow(log, warning).coefficients["pickup_minutes"]
    assert pickup == pytest.approx(fit(singles).coefficients["pickup_minutes"])


def test_records_without_lengths(follow):
    keys = {"suppliers": 150, "requests": 150, "periods": 2, "bound": False}
    records = run(None, "cr", utility={"constant": 1, "pickup_minutes": -0.1}, **keys).records
    bare = records.drop(columns=records.filter(regex="_miles|_minutes").columns)
    assert follow(bare, refusal(bare)).offers == (records["event"] == "offer").sum()


def test_names_that_promise_another_format_get_a_warning(singles, tmp_path, caplog):
    fit(singles, out=tmp_path / "drivers.csv", report=tmp_path / "fit.pdf")
    assert "Name it drivers.toml" in caplog.text
    assert "Name it fit.html" in caplog.text
    assert {file.name for file in tmp_path.iterdir()} == {"drivers.csv", "fit.pdf"}
