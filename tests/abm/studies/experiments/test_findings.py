"""The judgement of a design, held against tests that are simulated on made-up days."""

import numpy as np
import pytest
from scipy import stats

from abm.studies.experiments.findings import Arms, days_needed, judge


def arms(rng, days, effect, same_day):
    """Days differ by 6%, and within a day each arm differs by 2% more."""
    level = 100 + 6 * rng.normal(size=days)
    of_a, of_b = level + 2 * rng.normal(size=(2, *level.shape))
    return Arms("test", of_a, of_b + effect, same_day)


@pytest.mark.parametrize(("effect", "same_day"), [(1, True), (3, True), (3, False), (-8, False)])
def test_tests_of_the_length_that_is_needed_find_the_effect_four_times_in_five(effect, same_day):
    rng = np.random.default_rng(1)
    (finding,) = judge([arms(rng, 200_000, effect, same_day)], effect + rng.normal(size=200_000))
    assert finding.estimate == pytest.approx(effect, abs=0.03)

    def power(days):
        if same_day:
            _, of_a, of_b, _ = arms(rng, (days, 5000), effect, same_day)
            return (stats.ttest_rel(of_a, of_b).pvalue < 0.05).mean()
        first, second = (arms(rng, (days // 2, 5000), effect, same_day) for _ in range(2))
        return (stats.ttest_ind(first.of_a, second.of_b).pvalue < 0.05).mean()

    assert power(finding.days_needed) > 0.785
    assert power(finding.days_needed - (1 if same_day else 2)) < 0.815


@pytest.mark.parametrize(("effect", "same_day"), [(2, True), (4, False)])
def test_the_interval_of_the_length_holds_the_true_one(effect, same_day, monkeypatch):
    """The length falls as the effect over the deviation rises, so that stands in for it here."""
    monkeypatch.setattr(f"{judge.__module__}.days_needed", lambda size, spread, _: -size / spread)
    true_deviation = np.sqrt(2 * 2**2 if same_day else 4 * (6**2 + 2**2))
    rng = np.random.default_rng(4)
    found = [judge([arms(rng, 8, effect, same_day)], np.zeros(8))[0] for _ in range(200)]
    held = [row.days_low <= -effect / true_deviation <= row.days_high for row in found]
    assert 0.92 < np.mean(held) < 0.995


def test_cohen_s_table():
    """Cohen (1988): two groups of 64 for an effect of half a deviation, and 34 pairs."""
    assert days_needed(effect=0.5, deviation=2, same_day=False) == 2 * 64
    assert days_needed(effect=0.5, deviation=1, same_day=True) == 34
    assert days_needed(effect=0, deviation=1, same_day=True) is None


def test_equal_policies_differ_or_are_called_misleading_in_one_case_of_twenty(monkeypatch):
    monkeypatch.setattr("abm.studies.experiments.findings.days_needed", lambda *_: None)  # Slow.
    rng = np.random.default_rng(2)
    found = [judge([arms(rng, 10, 0, True) for _ in range(3)], np.zeros(10)) for _ in range(300)]

    assert np.mean([[row.is_clear for row in rows] for rows in found]) == pytest.approx(
        0.05, abs=0.02
    )
    assert np.mean([any(row.misleads for row in rows) for rows in found]) < 0.08


def test_a_design_misleads_if_it_is_clearly_far_from_the_truth():
    rng = np.random.default_rng(3)
    found = judge([arms(rng, 400, effect, True) for effect in (4, -12, -3)], np.full(400, -4.0))
    assert [(row.wrong_sign, row.misleads) for row in found] == [
        (True, True),
        (False, True),
        (False, False),
    ]
