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
        half = student(runs, confidence) * float(sample.std(ddof=1)) / math.sqrt(runs)
    else:
        half = abs(mean) * ONE_RUN_REACH * (1 - CONFIDENCE) / (1 - confidence)
    return estimate(mean, max(mean - half, least), min(mean + half, most))


def batch_interval(mean: float, batches: Sequence[float]) -> Estimate:
    """Around the average of one long run, from the averages of its consecutive stretches."""
    half = reach(mean_interval(batches))
    return estimate(mean, max(mean - half, 0.0), mean + half)


def mean_intervals(values: Floats, most: Floats | float = math.inf) -> list[Estimate]:
    """As `mean_interval`, for figures of 0 or more: one interval a column; a row is a replication."""
    means, runs = values.mean(axis=0), len(values)
    if runs > 1:
        half = student(runs, CONFIDENCE) * values.std(axis=0, ddof=1) / math.sqrt(runs)
    else:
        half = means * ONE_RUN_REACH
    return _estimates(means, np.maximum(means - half, 0.0), np.minimum(means + half, most))


def chance_interval(happened: ArrayLike, confidence: float = CONFIDENCE) -> Estimate:
    """Clopper and Pearson's interval, for what each run either does or does not."""
    sample = np.asarray(happened, dtype=bool)
    return chance_of(int(sample.sum()), len(sample), confidence)


def chance_of(yes: int, runs: int, confidence: float = CONFIDENCE) -> Estimate:
    from scipy.special import betaincinv

    no, tail = runs - yes, (1 - confidence) / 2
    low = betaincinv(yes, no + 1, tail) if yes else 0.0
    high = betaincinv(yes + 1, no, 1 - tail) if no else 1.0
    return estimate(yes / runs, low, high)


def share_interval(
    values: ArrayLike, confidence: float = CONFIDENCE, unseen: float = UNSEEN_LOSS, shock: float = 0.0
) -> Estimate:
    """For a share such as on_time, which is often 1 in most runs and well below in a few."""
    return share_intervals(np.asarray(values, dtype=float)[:, None], confidence, unseen, shock)[0]


def share_intervals(
    values: Floats, confidence: float = CONFIDENCE, unseen: float = UNSEEN_LOSS, shock: float = 0.0
) -> list[Estimate]:
    """One interval a column; a row is a replication. `shock` is a loss that is known to be possible."""
    lows = 1 - _upper_bounds(1 - values, confidence, unseen, shock)
    return _estimates(values.mean(axis=0), lows, _upper_bounds(values, confidence, unseen, 0.0))


def _estimates(means: Floats, lows: Floats, highs: Floats) -> list[Estimate]:
    """A large plant has thousands, many of them equal."""
    bounds = list(zip(means.tolist(), lows.tolist(), highs.tolist(), strict=True))
    distinct = {key: estimate(*key) for key in set(bounds)}
    return [distinct[key] for key in bounds]


def _upper_bounds(values: Floats, confidence: float, unseen: float, shock: float) -> Floats:
    """Add one more run as high as any seen, and take a quantile of the beta with that mean and error.

    The fewer runs were above the lowest, the less they say of how high a run can go, so the added one is
    also at least `unseen` / (1 + their number) above the mean, and at least `shock`.
    """
    from scipy.special import betaincinv, ndtri

    runs, tail = len(values), (1 - confidence) / 2
    if runs == 1:
        # Markov's inequality, which holds whatever the distribution.
        return np.asarray(1 - tail * (1 - values[0]))
    beyond = np.maximum(unseen / (1 + (values > values.min(axis=0) + 1e-12).sum(axis=0)), shock)
    added = np.maximum(values.max(axis=0), np.minimum(values.mean(axis=0) + beyond, 1.0))
    padded = np.vstack([values, added])
    mean = np.clip(padded.mean(axis=0), 1e-12, 1 - 1e-12)
    variance = padded.var(axis=0, ddof=1) / (runs + 1) * (student(runs, confidence) / ndtri(1 - tail)) ** 2
    size = np.clip(mean * (1 - mean) / np.maximum(variance, 1e-30) - 1, 1.0, 1e10)
    bounds = betaincinv(mean * size, (1 - mean) * size, 1 - tail)
    return np.where(values.min(axis=0) < 1, np.nan_to_num(bounds, nan=1.0), 1.0)


def student(runs: int, confidence: float = CONFIDENCE) -> float:
    """How many standard errors an interval from so many runs reaches either way."""
    from scipy.special import stdtrit

    return float(stdtrit(runs - 1, (1 + confidence) / 2))
