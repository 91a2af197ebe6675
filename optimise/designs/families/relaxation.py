"""Cells as columns: the linear relaxation of choosing machine sets that cover everything once.

Each route, each machine and each cell is charged a fee (its dual value). A machine set's surplus is the
most that it can gain beyond its fees. Whatever the fees, no grouping gains more than all fees plus the
surpluses of its cells; good fees merely make that bound tight.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cellwright.optimise.designs.families.effort import Effort
from cellwright.optimise.designs.families.problem import Flags, Floats, Problem

NEWTON_STEPS = 25


@dataclass(frozen=True, eq=False)
class Fees:
    problem: Problem
    price: float
    values: Floats
    """Those of the routes, then of the machines, then of a cell."""

    @property
    def routes(self) -> Floats:
        return self.values[: self.problem.matrix.shape[1]]

    @property
    def machines(self) -> Floats:
        return self.values[self.problem.matrix.shape[1] : -1]

    @property
    def cell(self) -> float:
        return float(self.values[-1])

    @property
    def total(self) -> float:
        limits = self.problem.limits
        cells = limits.most_cells if self.cell > 0 else limits.fewest_cells
        return float(self.values[:-1].sum() + cells * self.cell)

    @cached_property
    def gains(self) -> Floats:
        """Of each machine and route that share a cell."""
        return self.problem.matrix - self.price

    def margins(self, sets: Flags) -> Floats:
        """What each route gains in each machine set, less the route's fee."""
        return sets @ self.gains - self.routes

    def rent(self, sets: Flags) -> Floats:
        """The fees of each set's machines and of the cell itself."""
        return sets @ self.machines + self.cell

    def takings(self, margins: Floats) -> Floats:
        """A set takes each route with a margin; one that must have a route takes the least loss."""
        forced = self.problem.limits.min_routes * np.minimum(0, margins.max(axis=1))
        takings: Floats = np.maximum(0, margins).sum(axis=1) + forced
        return takings

    def surplus(self, sets: Flags) -> Floats:
        return self.takings(self.margins(sets)) - self.rent(sets)


class SmoothDual:
    """The bound as a smooth convex function of the fees, with each maximum softened by `blur`.

    Its minimum lies in the middle of the best fees, where few sets come near a surplus. A simplex
    solver's fees lie at a corner, where many do, and each must be listed to finish a proof.
    """

    def __init__(self, fees: Fees, sets: Flags, blur: float, effort: Effort) -> None:
        self.start, self.blur, self.effort = fees, blur, effort
        self.limits = fees.problem.limits
        self.gains = sets @ fees.gains
        self.members = np.column_stack([sets, np.ones(len(sets))])
        self.routes = self.gains.shape[1]

    def minimum(self) -> Fees:
        """By Newton's method, damped so that fees which no set feels yet move at a finite pace."""
        values = self.start.values
        height = self._height(values)
        for _ in range(NEWTON_STEPS):
            slope, diagonal, factor = self._derivatives(values)
            if (steepest := np.abs(slope).max()) < 0.03:
                break
            self.effort.spend(factor.size * (10 + min(factor.shape) / 10))
            step = self.blur * _solve(diagonal + 0.1 * steepest, factor, slope)
            while (lower := self._height(values - step)) > height + 1e-9:
                step /= 2
            values, height = values - step, lower
        return Fees(self.start.problem, self.start.price, values)

    def _softened(self, values: Floats) -> tuple[Floats, Floats]:
        """Soft margins, and each set's soft surplus in blurs: the log of its share in the relaxation."""
        self.effort.spend(15 * self.gains.size)
        margins = _softplus((self.gains - values[: self.routes]) / self.blur)
        takings = margins.sum(axis=1)
        takings += self.limits.min_routes * np.log(-np.expm1(-takings))
        return margins, takings - self.members @ values[self.routes :] / self.blur

    def _height(self, values: Floats) -> float:
        _, surplus = self._softened(values)
        # No share ends above 1, so a parabola can stand in for the exponential there and never overflow.
        over = np.maximum(0, surplus)
        shares = np.exp(surplus - over) + over + over**2 / 2
        fewest, most = self.limits.fewest_cells, self.limits.most_cells
        further = (most - fewest) * np.logaddexp(0, values[-1] / self.blur)
        return float(values[:-1].sum() + fewest * values[-1] + self.blur * (further + shares.sum()))

    def _derivatives(self, values: Floats) -> tuple[Floats, Floats, Floats]:
        """The gradient, and d and F such that diag(d) + F'F is about the Hessian times the blur."""
        margins, surplus = self._softened(values)
        felt = surplus > -12
        margins, surplus = margins[felt], surplus[felt]
        bend = np.exp(np.minimum(0, surplus))
        share = bend + np.maximum(0, surplus)
        taken = -np.expm1(-margins)
        if self.limits.min_routes:
            taken /= -np.expm1(-margins.sum(axis=1, keepdims=True))
        covers = np.column_stack([taken, self.members[felt]])
        slope, diagonal = 1 - share @ covers, np.zeros(len(values))
        diagonal[: self.routes] = share @ (taken * np.exp(-margins))
        fewest, most = self.limits.fewest_cells, self.limits.most_cells
        lean = (1 + np.tanh(values[-1] / self.blur / 2)) / 2
        slope[-1] += fewest + (most - fewest) * lean - 1
        diagonal[-1] = (most - fewest) * lean * (1 - lean)
        return slope, diagonal, covers * np.sqrt(bend)[:, None]


def _solve(diagonal: Floats, factor: Floats, right: Floats) -> Floats:
    """Solve (diag(d) + F'F) x = right in the smaller of F's dimensions, by Woodbury's identity if need be."""
    if len(factor) >= len(diagonal):
        return np.linalg.solve(np.diag(diagonal) + factor.T @ factor, right)
    scaled = factor / diagonal
    inner = np.linalg.solve(np.eye(len(factor)) + scaled @ factor.T, scaled @ right)
    return right / diagonal - inner @ scaled


def _softplus(x: Floats) -> Floats:
    """log(1 + exp(x)), kept above zero, and several times faster than `logaddexp`."""
    return np.maximum(0, x) + np.log1p(np.exp(-np.minimum(np.abs(x), 300)))
