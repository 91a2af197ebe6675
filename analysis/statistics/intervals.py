"""Confidence intervals on a mean, from one value a replication."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from cellwright.scenarios.results.performance import Estimate
from cellwright.simulate.records import Floats

CONFIDENCE = 0.95
# How much of the demand a bad run is taken to make late, while none has been seen.
UNSEEN_LOSS = 0.1
# One draw from a normal population is within this many times its own size of the mean, 95 times in 100.
ONE_RUN_REACH = 9.68


def tidy(value: float) -> float:
    """Without the rounding noise of long sums."""
    return float(f"{value:.12g}") + 0.0


def estimate(mean: float, low: float, high: float) -> Estimate:
    return Estimate(mean=tidy(mean), low=tidy(min(low, mean)), high=tidy(max(high, mean)))


def exact(value: float) -> Estimate:
    return estimate(value, value, value)


def reach(interval: Estimate) -> float:
    """How far the interval goes from its mean, on its longer side."""
    return max(interval.mean - interval.low, interval.high - interval.mean)


def mean_interval(
    values: ArrayLike, confidence: float = CONFIDENCE, least: float = -math.inf, most: float = math.inf
) -> Estimate:
    """Student's interval, cut to the range that the figure can have. A lone value gets a very wide one."""
    sample = np.asarray(values, dtype=float)
    mean, runs = float(sample.mean()), len(sample)
    if runs > 1:
        half = _student(runs, confidence) * float(sample.std(ddof=1)) / math.sqrt(runs)
    else:
        half = abs(mean) * ONE_RUN_REACH * (1 - CONFIDENCE) / (1 - confidence)
    return estimate(mean, max(mean - half, least), min(mean + half, most))


def batch_interval(mean: float, batches: Sequence[float]) -> Estimate:
    """Around the average of one long run, from the averages of its consecutive stretches."""
    half = reach(mean_interval(batches))
    return estimate(mean, max(mean - half, 0.0), mean + half)


def chance_interval(happened: ArrayLike, confidence: float = CONFIDENCE) -> Estimate:
    """Clopper and Pearson's interval, for what each run either does or does not."""
    from scipy.special import betaincinv

    sample = np.asarray(happened, dtype=bool)
    yes, no, tail = int(sample.sum()), int((~sample).sum()), (1 - confidence) / 2
    low = betaincinv(yes, no + 1, tail) if yes else 0.0
    high = betaincinv(yes + 1, no, 1 - tail) if no else 1.0
    return estimate(yes / (yes + no), low, high)


def share_interval(
    values: ArrayLike, confidence: float = CONFIDENCE, unseen: float = UNSEEN_LOSS
) -> Estimate:
    """For a share such as on_time, which is often 1 in most runs and well below in a few."""
    return share_intervals(np.asarray(values, dtype=float)[:, None], confidence, unseen)[0]


def share_intervals(
    values: Floats, confidence: float = CONFIDENCE, unseen: float = UNSEEN_LOSS
) -> list[Estimate]:
    """One interval a column; a row is a replication."""
    lows = 1 - _upper_bounds(1 - values, confidence, unseen)
    highs = _upper_bounds(values, confidence, unseen)
    return [estimate(*bounds) for bounds in zip(values.mean(axis=0), lows, highs, strict=True)]


def _upper_bounds(values: Floats, confidence: float, unseen: float) -> Floats:
    """Add one more run as high as any seen, and take a quantile of the beta with that mean and error.

    The fewer runs were above 0, the less they say of how high a run can go, so the added one is also at
    least `unseen` / (1 + their number) above the mean.
    """
    from scipy.special import betaincinv, ndtri

    runs, tail = len(values), (1 - confidence) / 2
    if runs == 1:
        # Markov's inequality, which holds whatever the distribution.
        return np.asarray(1 - tail * (1 - values[0]))
    seen = np.count_nonzero(values, axis=0)
    added = np.maximum(values.max(axis=0), np.minimum(values.mean(axis=0) + unseen / (1 + seen), 1.0))
    padded = np.vstack([values, added])
    mean = np.clip(padded.mean(axis=0), 1e-12, 1 - 1e-12)
    variance = padded.var(axis=0, ddof=1) / (runs + 1) * (_student(runs, confidence) / ndtri(1 - tail)) ** 2
    size = np.clip(mean * (1 - mean) / np.maximum(variance, 1e-30) - 1, 1.0, 1e10)
    bounds = betaincinv(mean * size, (1 - mean) * size, 1 - tail)
    return np.where(values.min(axis=0) < 1, np.nan_to_num(bounds, nan=1.0), 1.0)


def _student(runs: int, confidence: float) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(runs - 1, (1 + confidence) / 2))
