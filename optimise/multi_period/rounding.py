"""From a relaxed solution to a whole one, by tightening bounds and solving the relaxation again."""

from typing import NamedTuple

import numpy as np

from cellwright.optimise.solver import Solver
from cellwright.optimise.solver.outcome import Vector

TOLERANCE = 1e-6
MOST_ROUNDS = 300


class Branch(NamedTuple):
    column: int
    below: float
    """The whole number under the column's value."""
    up: bool


class Magazines:
    """The columns of mounted copies. Copies cost nothing, so they round up unless a limit forbids it."""

    def __init__(self, solver: Solver, columns: Vector) -> None:
        self.columns, self._lower, self._rows = columns, solver.lower, solver.blocks[0]
        rows = self._rows
        self._row_of = np.repeat(np.arange(len(rows.starts)), np.diff(rows.starts, append=len(rows.columns)))
        ours = np.isin(rows.columns, columns)
        ceiling = np.where(rows.coefficients > 0, rows.upper[self._row_of], rows.lower[self._row_of])
        # The matrix entries that hold copies down, and those that call for them.
        self._limits = np.flatnonzero(ours & np.isfinite(ceiling))
        self._needs = np.flatnonzero(ours & ~np.isfinite(ceiling))

    def rounded_up(self, values: Vector) -> Vector:
        """The solution with the fewest whole copies that it needs."""
        values = self._in_use(values)
        values[self.columns] = np.ceil(values[self.columns] - TOLERANCE)
        return values

    def branches(self, values: Vector, lower: Vector) -> list[Branch]:
        """For each limit that rounding up would break, give up the copy that is least used."""
        used, whole = np.maximum(self._in_use(values), lower), np.maximum(self.rounded_up(values), lower)
        entries = self._limits[self._slack(whole)[self._row_of[self._limits]] < -TOLERANCE]
        rows, columns = self._row_of[entries], self._rows.columns[entries]
        last_copy = used[columns] - whole[columns] + 1
        least_used: dict[int, int] = {}
        for index in np.argsort(last_copy, kind="stable"):
            if last_copy[index] < 1 - TOLERANCE:
                least_used.setdefault(rows[index], columns[index])
        return [Branch(column, whole[column] - 1, up=False) for column in dict.fromkeys(least_used.values())]

    def _in_use(self, values: Vector) -> Vector:
        entries, spare = self._needs, np.full(len(values), np.inf)
        room = self._slack(values)[self._row_of[entries]] / abs(self._rows.coefficients[entries])
        np.minimum.at(spare, self._rows.columns[entries], np.maximum(room, 0))
        values = values.copy()
        values[self.columns] = np.maximum(values - spare, self._lower)[self.columns]
        return values

    def _slack(self, values: Vector) -> Vector:
        rows = self._rows
        sums = np.bincount(self._row_of, rows.coefficients * values[rows.columns], len(rows.starts))
        return np.asarray(np.minimum(rows.upper - sums, sums - rows.lower))


def dive(solver: Solver, magazines: Magazines) -> Vector | None:
    """As whole a solution as rounding readily gives. Scarce tools are settled first, then all else."""
    lower, upper = solver.lower.copy(), solver.upper.copy()
    others = np.setdiff1d(np.flatnonzero(solver.whole), magazines.columns)
    outcome, values = solver.run(relaxed=True), None
    for _ in range(MOST_ROUNDS):
        if not outcome.found:
            break
        values = outcome.values
        attempts = (
            _attempts(magazines.branches(values, lower)) or _attempts(_nearly_whole(values, others))[:2]
        )
        if not attempts:
            return magazines.rounded_up(values)
        for attempt in attempts:
            low, high = _narrowed(lower, upper, attempt)
            outcome = solver.run(lower=low, upper=high, relaxed=True)
            if outcome.status != "infeasible":
                lower, upper = low, high
                break
    return values


def unsettled(solver: Solver, values: Vector) -> Vector:
    """Which columns should be whole and are not."""
    return np.asarray(solver.whole & (abs(values - values.round()) > TOLERANCE))


def _nearly_whole(values: Vector, columns: Vector) -> list[Branch]:
    """Round up the half of the fractions that have least far to go."""
    fractions = values[columns] % 1
    order = np.argsort(-fractions, kind="stable")
    open_ones = columns[order][(fractions[order] > TOLERANCE) & (fractions[order] < 1 - TOLERANCE)]
    return [Branch(c, np.floor(values[c]), up=True) for c in open_ones[: (len(open_ones) + 1) // 2]]


def _attempts(branches: list[Branch]) -> list[list[Branch]]:
    """All the branches, then ever fewer, then the other side of the first."""
    fewer = [branches[: len(branches) >> halvings] for halvings in range(len(branches).bit_length())]
    return fewer + [[first._replace(up=not first.up)] for first in branches[:1]]


def _narrowed(lower: Vector, upper: Vector, branches: list[Branch]) -> tuple[Vector, Vector]:
    lower, upper = lower.copy(), upper.copy()
    for column, below, up in branches:
        if up:
            lower[column] = below + 1
        else:
            upper[column] = below
    return lower, upper
