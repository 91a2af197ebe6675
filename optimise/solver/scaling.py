"""Other units for the rows and columns whose numbers would drown in HiGHS's absolute tolerances.

Scales are powers of two, which is exact, and only ever ask for more precision. An ordinary model has none.
"""

from typing import Any

import numpy as np

from cellwright.optimise.solver.matrix import Rows
from cellwright.optimise.solver.outcome import Vector

SMALL = 1e-2
"""Below this, a tolerance of 1e-7 is no longer slight."""
LEAST_COEFFICIENT = 1e-6
"""HiGHS drops those below 1e-9."""
MOST_ACTIVITY = 1e8
PASSES = 3


class Scales:
    def __init__(self, rows: Rows, lower: Vector, upper: Vector, whole: Vector) -> None:
        sizes = np.maximum(abs(lower), abs(upper))
        sizes = np.where(np.isfinite(sizes), sizes, whole.astype(float))
        # A variable without bounds, such as a workload, is about as large as the terms that it sums.
        row_of, weights = _row_of(rows), abs(rows.coefficients)
        for _ in range(PASSES):
            open_ = ~np.isfinite(upper)[rows.columns] & (sizes[rows.columns] == 0) & (weights > 0)
            sums = np.flatnonzero(open_ & (rows.lower == rows.upper)[row_of])
            terms = _largest(rows, weights * sizes[rows.columns])
            np.maximum.at(sizes, rows.columns[sums], terms[row_of[sums]] / weights[sums])
        self._sizes = sizes
        self._units = np.where(~whole & (sizes > 0) & (sizes < SMALL), _power_of_two(sizes), 1.0)

    def job(self, job: dict[str, Any]) -> dict[str, Any]:
        units, start = self._units, job["start"]
        return job | {
            "rows": [tuple(self._rows(Rows(*block))) for block in job["rows"]],
            "cost": job["cost"] * units,
            "lower": job["lower"] / units,
            "upper": job["upper"] / units,
            "start": None if start is None else start / units,
        }

    def news(self, news: dict[str, Any]) -> dict[str, Any]:
        factors = {"values": self._units, "prices": 1 / self._units}
        return news | {name: news[name] * by for name, by in factors.items() if name in news}

    def _rows(self, rows: Rows) -> Rows:
        coefficients = rows.coefficients * self._units[rows.columns]
        activity = _largest(rows, abs(rows.coefficients) * self._sizes[rows.columns])
        limit = np.minimum(abs(rows.lower), abs(rows.upper))
        size = np.where((limit > 0) & (limit < activity), limit, activity)
        inverse = _largest(rows, 1 / np.where(coefficients == 0, np.inf, abs(coefficients)))
        wanted = np.maximum(1 / np.where((size > 0) & (size < SMALL), size, 1), LEAST_COEFFICIENT * inverse)
        room = MOST_ACTIVITY / np.maximum(activity, 1e-30)
        by = _power_of_two(np.maximum(np.minimum(wanted, room), 1))
        scaled = coefficients * by[_row_of(rows)]
        return rows._replace(lower=rows.lower * by, upper=rows.upper * by, coefficients=scaled)


def _row_of(rows: Rows) -> Vector:
    return np.repeat(np.arange(len(rows.starts)), np.diff(rows.starts, append=len(rows.columns)))


def _largest(rows: Rows, entries: Vector) -> Vector:
    """Of each row."""
    largest = np.zeros(len(rows.starts))
    np.maximum.at(largest, _row_of(rows), entries)
    return largest


def _power_of_two(numbers: Vector) -> Vector:
    return np.asarray(np.ldexp(1.0, np.frexp(numbers)[1] - 1))
