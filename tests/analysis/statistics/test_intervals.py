"""Intervals on samples from distributions whose means are known."""

import numpy as np
import pytest

from cellwright.analysis.statistics.intervals import (
    chance_interval,
    mean_interval,
    share_interval,
    share_intervals,
)
from cellwright.analysis.statistics.warm_up import mser

TRIALS = 2000


def coverage(estimates, truth):
    return np.mean([row.low <= truth <= row.high for row in estimates])


def rare_losses(runs, chance, size):
    """On-time shares: now and then a run loses a share whose mean is `size`."""
    rng = np.random.default_rng(1)
    return 1 - (rng.random((runs, TRIALS)) < chance) * rng.beta(1, 1 / size - 1, (runs, TRIALS))


@pytest.mark.parametrize("runs", [2, 5, 30, 200])
@pytest.mark.parametrize(("chance", "size"), [(0.01, 0.05), (0.1, 0.05), (0.3, 0.02), (0.9, 0.03), (1, 0.3)])
def test_shares_near_one_are_covered(runs, chance, size):
    assert coverage(share_intervals(rare_losses(runs, chance, size)), 1 - chance * size) >= 0.94


def test_students_interval_would_not_do_for_rare_lateness():
    assert coverage(map(mean_interval, rare_losses(30, 0.1, 0.05).T), 1 - 0.1 * 0.05) < 0.8


def test_with_ordinary_data_a_share_interval_is_about_as_narrow_as_students():
    shares = np.random.default_rng(2).normal(0.8, 0.02, 50)
    ours, usual = share_interval(shares), mean_interval(shares)
    assert ours.high - ours.low == pytest.approx(usual.high - usual.low, rel=0.3)


def test_no_late_run_is_not_taken_for_certainty_but_more_runs_come_closer():
    few, many = share_interval(np.ones(10)), share_interval(np.ones(1000))
    assert few.low < many.low < many.mean == many.high == 1


def test_one_late_run_never_makes_the_plan_look_safer_by_much():
    assert share_interval([1] * 29 + [0.999]).low < 0.995


def test_a_single_share_is_covered_whatever_its_distribution():
    assert coverage(share_intervals(rare_losses(1, 0.5, 0.9)), 0.55) >= 0.95


def test_a_single_normal_value_is_covered():
    values = np.random.default_rng(3).normal(1, 1, (TRIALS, 1))
    assert coverage(map(mean_interval, values), 1) >= 0.94


def test_students_interval_by_hand():
    found = mean_interval([1, 2, 3])
    assert (found.mean, found.high) == pytest.approx((2, 2 + 4.30265 / 3**0.5))


def test_a_chance_never_seen_has_the_exact_binomial_bound():
    assert chance_interval([False] * 30).high == pytest.approx(1 - 0.025 ** (1 / 30))


def test_mser_is_the_least_squared_error_of_the_mean():
    series = np.random.default_rng(4).normal(10, 1, 100) - np.maximum(20 - np.arange(100), 0)
    errors = [series[drop:].var() / (100 - drop) for drop in range(51)]
    assert 15 <= mser(series) == np.argmin(errors)
    assert mser(np.full(50, 0.1)) == 0


def test_an_order_that_is_always_late_does_not_hide_the_risk_to_the_others():
    """One of ten is always late, and another in one run of ten. So 12 runs are often all alike."""
    shares = 0.9 - 0.1 * (np.random.default_rng(1).random((12, 2000)) < 0.1)
    covered = [found.low <= 0.89 <= found.high for found in share_intervals(shares, unseen=0.1)]
    assert np.mean(covered) >= 0.95
