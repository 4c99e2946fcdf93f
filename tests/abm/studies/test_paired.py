import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests

from abm.studies.statistics.paired import holm, paired_change, pooled_change, pooled_mean
from abm.studies.statistics.summary import summarise

RNG = np.random.default_rng(0)
BASE = RNG.normal(100, 10, 12)
NEW = 1.05 * BASE + RNG.normal(0, 4, 12)


def test_the_change_is_a_ratio_of_means_and_not_a_mean_of_ratios():
    assert paired_change([2, 100], [1, 99]).change == pytest.approx(2)


def test_the_p_value_is_scipys():
    assert paired_change(NEW, BASE).p_value == pytest.approx(stats.ttest_rel(NEW, BASE).pvalue)


def test_the_intervals_ends_are_the_ratios_that_a_t_test_just_rejects():
    result = paired_change(NEW, BASE)
    assert result.low < result.change < result.high
    for end in (result.low, result.high):
        assert stats.ttest_rel(NEW, (1 + end / 100) * BASE).pvalue == pytest.approx(0.05)


@pytest.mark.parametrize(
    ("new", "base", "expected"),
    [
        ([], [], (None, None, None, None, 0)),
        ([3], [2], (50, None, None, None, 1)),
        ([3, np.nan, 9], [2, 5, np.nan], (50, None, None, None, 1)),
        ([1, 1], [0, 0], (None, None, None, 0, 2)),
        ([10, 10.1, 10.3], [10, 10.1, 10.3], (0, 0, 0, 1, 3)),
    ],
)
def test_what_cannot_be_had_is_missing(new, base, expected):
    assert paired_change(new, base) == expected


def test_a_rise_from_below_zero_is_a_gain():
    assert paired_change([-86], [-118]).change == pytest.approx(100 * 32 / 118)
    result = paired_change(NEW - 200, BASE - 200)
    assert 0 < result.low < result.change < result.high
    for end in (result.low, result.high):
        scaled = (1 - end / 100) * (BASE - 200)
        assert stats.ttest_rel(NEW - 200, scaled).pvalue == pytest.approx(0.05)


def test_only_an_amount_that_can_be_negative_may_lose_more_than_everything():
    days = [100, 101, 80, 130]
    runs = pd.DataFrame({"policy": [*"aabb"], "oracle": False, "seed": [0, 1] * 2})
    lows = summarise(runs.assign(revenue=days, profit=days)).dropna().set_index("indicator")["low"]
    assert lows["revenue"] == -100
    assert lows["profit"] < -200


def test_a_baseline_that_could_be_zero_has_no_interval():
    result = paired_change([5, 6, 7], [0, 0, 3])
    assert (result.change, result.low, result.high) == (500, None, None)


def test_a_setting_that_repeats_the_same_days_adds_no_certainty():
    assert pooled_change([NEW] * 9, [BASE] * 9) == pytest.approx(paired_change(NEW, BASE))


def test_pooled_intervals_cover_the_truth_when_settings_share_their_days():
    rng, covered = np.random.default_rng(1), 0
    for _ in range(600):
        base = 100 + rng.normal(0, 8, 10) + rng.normal(0, 2, (6, 10))
        result = pooled_change(1.1 * base + rng.normal(0, 5, 10) + rng.normal(0, 1, (6, 10)), base)
        covered += result.low <= 10 <= result.high
    assert covered / 600 == pytest.approx(0.95, abs=0.025)


def test_a_pooled_mean_has_the_t_interval_of_the_seeds_means():
    table = np.array([NEW, BASE])
    interval = stats.ttest_1samp(table.mean(axis=0), 0).confidence_interval()
    assert pooled_mean(table) == pytest.approx((table.mean(), *interval))
    assert pooled_mean([[1, 2], [np.nan, 6]])[0] == pytest.approx(3)


def test_holm_on_paper():
    np.testing.assert_allclose(holm([0.04, np.nan, 0.01, 0.03]), [0.06, np.nan, 0.03, 0.06])


@pytest.mark.parametrize("count", [1, 2, 7, 60])
def test_holm_is_that_of_statsmodels(count):
    # Rounding makes ties, and the power makes small values beside those that reach the cap of 1.
    p_values = (np.random.default_rng(count).random(count) ** 4).round(3)
    np.testing.assert_allclose(holm(p_values), multipletests(p_values, method="holm")[1])


def test_holm_of_nothing():
    assert holm([]).size == 0
    assert np.isnan(holm([np.nan])).all()


def test_a_summary_pairs_runs_by_setting_and_seed_in_any_order():
    rows = [
        (1, "a", 0, 10), (1, "a", 1, 20), (2, "a", 0, 30), (2, "a", 1, 40),
        (2, "b", 1, 50), (1, "b", 0, 11), (2, "b", 0, 33),
    ]  # fmt: skip
    runs = pd.DataFrame(rows, columns=["setting", "policy", "seed", "revenue"]).assign(oracle=False)
    first, second = summarise(runs).to_dict("records")
    assert (first["mean"], second["mean"]) == pytest.approx((25, 94 / 3))
    assert np.isnan(first["change"])
    assert second["change"] == pytest.approx(100 * (94 / 80 - 1))
    assert second["p_value"] == pytest.approx(stats.ttest_rel([44, 50], [40, 40]).pvalue)
    assert summarise(runs, "b")["change"][0] == pytest.approx(100 * (80 / 94 - 1))
    assert summarise(runs, "one that always failed")["change"].isna().all()


def test_rounding_is_no_change():
    fees = np.full(20, 12.3)
    assert paired_change(np.nextafter(fees, 13), fees) == (0, 0, 0, 1, 20)
    assert paired_change(fees * (1 + 1e-9), fees).p_value < 0.001
