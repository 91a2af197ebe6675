"""The matrix and its limits as arrays, and the one score that serves all three objectives.

A grouping is judged by two counts: `inside`, the ones in its blocks, and `area`, all entries in them.
Every objective comes down to the gain, inside - price x area, at some price.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cellwright.optimise.designs.families.limits import Limits
from cellwright.scenarios.schema.incidence import Incidence

Ints = NDArray[np.int64]
Floats = NDArray[np.floating[Any]]
Flags = NDArray[np.bool_]

TOLERANCE = 1e-7


@dataclass(frozen=True, eq=False)
class Grouping:
    """The cell of each machine and of each route."""

    machines: Ints
    routes: Ints
    inside: int
    area: int

    @cached_property
    def partition(self) -> tuple[int, ...]:
        """The machines' cells, numbered in order of first machine."""
        numbers: dict[int, int] = {}
        return tuple(numbers.setdefault(cell, len(numbers)) for cell in self.machines.tolist())


@dataclass(frozen=True, eq=False)
class Problem:
    matrix: Flags
    """Machines down, routes across."""
    limits: Limits
    void_weight: float | None
    """None for efficacy; counting exceptions is the weight 0."""

    @classmethod
    def of(cls, incidence: Incidence, places: int | None = None) -> "Problem":
        matrix = np.zeros((len(incidence.machines), len(incidence.routes)), dtype=bool)
        matrix[tuple(np.array(list(incidence.ones), dtype=int).reshape(-1, 2).T)] = True
        weights = {"efficacy": None, "weighted": incidence.void_weight, "exceptions": 0.0}
        return cls(matrix, Limits.of(incidence, places), weights[incidence.objective])

    @cached_property
    def entries(self) -> tuple[Ints, Ints]:
        """The machine and the route of each one."""
        machines, routes = np.nonzero(self.matrix)
        return machines, routes

    @property
    def ones(self) -> int:
        return len(self.entries[0])

    @cached_property
    def shared_routes(self) -> Floats:
        """How many routes visit both of two machines."""
        rows = self.matrix.astype(np.float32)
        return rows @ rows.T

    def grouping(self, machines: Ints, routes: Ints) -> Grouping:
        inside = np.count_nonzero(machines[self.entries[0]] == routes[self.entries[1]])
        area = np.bincount(machines, minlength=routes.max() + 1)[routes].sum()
        return Grouping(machines, routes, int(inside), int(area))

    def price(self, best: Grouping) -> float:
        """The price at which the groupings better than `best` are exactly those with more gain."""
        if self.void_weight is None:
            return best.inside / max(1, self.ones + best.area)
        return self.void_weight

    def next_gain(self, best: Grouping) -> float:
        """What a better grouping gains at least, at the price of `best`."""
        price = self.price(best)
        return best.inside - price * best.area + _gain_step(price) - TOLERANCE

    def bound(self, price: float, ceiling: float) -> float:
        """The bound on the objective, given that no grouping gains more than `ceiling` at `price`."""
        if self.void_weight is None:
            return min(1.0, max(price, ceiling / max(1, self.ones)) / (1 - price)) if self.ones else 0.0
        least, step = max(0.0, (1 - price) * self.ones - ceiling), _gain_step(price)
        return max(0.0, round(step * math.ceil((least - 5 * TOLERANCE) / step), 9))

    def tightest(self, *bounds: float) -> float:
        return min(bounds) if self.void_weight is None else max(bounds)

    def merit(self, inside: Any, area: Any) -> Any:
        """More is better, for counts or arrays of them. Efficacy breaks the other objectives' ties."""
        ratio = inside / np.maximum(1, self.ones + area)
        return ratio if self.void_weight is None else inside - self.void_weight * area + 1e-7 * ratio

    def rank(self, grouping: Grouping) -> float:
        return float(self.merit(grouping.inside, grouping.area))

    def terms(self, grouping: Grouping) -> dict[str, float]:
        voids, exceptions = grouping.area - grouping.inside, self.ones - grouping.inside
        return {
            "voids": voids,
            "exceptions": exceptions,
            "efficacy": grouping.inside / max(1, self.ones + voids),
            "gci": 1 - exceptions / max(1, self.ones),
        }

    def objective(self, grouping: Grouping) -> float:
        terms, weight = self.terms(grouping), self.void_weight
        if weight is None:
            return terms["efficacy"]
        return round(weight * terms["voids"] + (1 - weight) * terms["exceptions"], 9)


def _gain_step(price: float) -> float:
    """Gains are whole multiples of one over the price's denominator."""
    return max(1 / Fraction(price).limit_denominator(10**9).denominator, 2 * TOLERANCE)
