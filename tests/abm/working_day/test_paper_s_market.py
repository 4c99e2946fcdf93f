"""The working day's keys that also apply where a supplier leaves after one trip."""

from unittest.mock import patch

import pytest

from menumatch import run
from platform_policies.catalogue import POLICIES
from tests.abm.stage import events, rows

SMALL = {"suppliers": 40, "requests": 40, "periods": 5}


def offers_of_declined_pairs(result):
    picked = set(rows(result, "selection", "period", "supplier"))
    declined, repeats = set(), 0
    for period, supplier, request in rows(result, "offer", "period", "supplier", "request"):
        repeats += (supplier, request) in declined
        if (period, supplier) not in picked:
            declined.add((supplier, request))
    return repeats


@pytest.mark.parametrize("policy", POLICIES)
def test_without_reoffer_no_policy_shows_a_declined_pair_again(policy):
    keys = SMALL | {"no_response": 0.5, "request_patience": 5, "supplier_patience": 5}
    never, usual = (run(policy=policy, reoffer=reoffer, **keys) for reoffer in (False, None))

    assert offers_of_declined_pairs(never) == 0 < offers_of_declined_pairs(usual)
    assert never.indicators["revenue"] <= never.indicators["upper_bound"]


def test_the_overhead_is_in_every_pickup_and_in_what_drivers_weigh():
    keys = SMALL | {"utility": {"constant": 1, "pickup_minutes": -0.5}, "periods": 1}
    plain, slower = (
        events(run("ride-hailing", "sr", **keys, **more), "offer", "pickup_minutes", "utility")
        for more in ({}, {"pickup_overhead_minutes": 3})
    )
    assert len(plain)
    assert slower["pickup_minutes"].tolist() == pytest.approx(plain["pickup_minutes"] + 3)
    assert slower["utility"].tolist() == pytest.approx(plain["utility"] - 1.5)


@pytest.mark.parametrize("weight", ["pickup_minutes", "detour_minutes"])
@pytest.mark.parametrize("sign", [-1, 1])
def test_the_bound_of_a_large_day_counts_the_overhead_as_that_of_a_small_one_does(weight, sign):
    keys = SMALL | {"pickup_overhead_minutes": 20, "choice": "rational", "fee": 60}
    keys["utility"] = {"constant": -45 * sign, weight: sign}
    of_all_pairs = run(policy="psp", **keys).indicators
    with patch("abm.upper_bound._FEW_PAIRS", 0):
        searched = run(policy="psp", **keys).indicators["upper_bound"]

    assert 0 < of_all_pairs["revenue"] <= of_all_pairs["upper_bound"] + 1e-9
    assert searched == pytest.approx(of_all_pairs["upper_bound"])


def test_patience_in_minutes_is_that_in_periods_rounded_up():
    keys = SMALL | {"period_minutes": 2, "policy": "cr"}
    in_minutes, in_periods = (
        run(request_patience_minutes=4.5, **keys),
        run(request_patience=3, **keys),
    )

    assert in_minutes.records.equals(in_periods.records)
    assert in_minutes.indicators["upper_bound"] == in_periods.indicators["upper_bound"]


def test_each_day_has_its_own_demand_and_its_own_bound():
    result = run(policy="psp", demand_spread=0.5, days=4, **SMALL)

    assert events(result, "arrival", "request", "day").groupby("day").size().nunique() == 4
    assert (result.days["revenue"] <= result.days["upper_bound"] + 1e-9).all()
