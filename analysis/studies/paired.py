"""Differences between cases that met the same random numbers, replication by replication."""

import math
from collections.abc import Sequence

import numpy as np

from cellwright.analysis.statistics import intervals
from cellwright.scenarios.results.performance import Estimate

# Below this, a difference is the rounding of long sums.
NOISE = 1e-9


def difference(
    first: Sequence[float], second: Sequence[float], comparisons: int = 1, widest: float = math.inf
) -> Estimate:
    """The mean of `first` minus `second`, with an interval widened for the `comparisons` (Bonferroni).

    A case without chance may give one value for all the other's replications.
    """
    gaps = np.subtract(first, second)
    gaps[np.abs(gaps) <= NOISE * np.maximum(np.abs(first), np.abs(second))] = 0.0
    confidence = 1 - (1 - intervals.CONFIDENCE) / comparisons
    return intervals.mean_interval(gaps, confidence, -widest, widest)


def is_real(gap: Estimate) -> bool:
    return gap.low > 0 or gap.high < 0
