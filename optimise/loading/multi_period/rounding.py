"""From a relaxed solution to a whole one, by tightening bounds and solving the relaxation again."""

from typing import NamedTuple

import numpy as np

from cellwright.optimise.solver import Outcome, Solver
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

    def scarce(self, values: Vector) -> Vector:
        """The columns under the limits that rounding up would break."""
        broken = self._slack(self.rounded_up(values))[self._row_of[self._limits]] < -TOLERANCE
        return np.asarray(self._rows.columns[self._limits[broken]])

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


def dive(solver: Solver, magazines: Magazines, units: Vector | None = None) -> Vector | None:
    """As whole a solution as rounding readily gives. Scarce tools are settled first, then all else.

    Where the columns of `units` are given, they come last, and rounding goes on past the branches at fault.
    """
    lower, upper = solver.lower.copy(), solver.upper.copy()
    outcome, values = solver.run(relaxed=True), None
    for _ in range(MOST_ROUNDS):
        if not outcome.found:
            break
        if branches := magazines.branches(outcome.values, lower):
            values = outcome.values if values is None else values
            outcome = _take(solver, branches, lower, upper)
            continue
        values = magazines.rounded_up(outcome.values)
        if not (branches := _nearly_whole(solver, values)):
            break
        if units is not None:
            others = values.copy()
            others[units] = 0
            outcome = _take(solver, _nearly_whole(solver, others) or branches, lower, upper)
            continue
        # These are not worth a hunt for the branch at fault: the caller mends what is left.
        lower, upper = _narrowed(lower, upper, branches)
        outcome = solver.run(lower=lower, upper=upper, relaxed=True)
    return values


def unsettled(solver: Solver, values: Vector) -> Vector:
    """Which columns should be whole and are not."""
    return np.asarray(solver.whole & (abs(values - values.round()) > TOLERANCE))


def _nearly_whole(solver: Solver, values: Vector) -> list[Branch]:
    """Round up the half of the fractions that have least far to go."""
    columns = np.flatnonzero(unsettled(solver, values))
    nearest = columns[np.argsort(-(values[columns] % 1), kind="stable")][: (len(columns) + 1) // 2]
    return [Branch(column, np.floor(values[column]), up=True) for column in nearest]


def _take(solver: Solver, branches: list[Branch], lower: Vector, upper: Vector, turn: bool = True) -> Outcome:
    """Narrow the bounds in place. A branch that leaves no solution is found by halving, and turned round."""
    low, high = _narrowed(lower, upper, branches)
    outcome = solver.run(lower=low, upper=high, relaxed=True)
    if outcome.status != "infeasible":
        lower[:], upper[:] = low, high
    elif half := len(branches) // 2:
        if (outcome := _take(solver, branches[:half], lower, upper)).found:
            outcome = _take(solver, branches[half:], lower, upper)
    elif turn:
        outcome = _take(solver, [branches[0]._replace(up=not branches[0].up)], lower, upper, turn=False)
    return outcome


def _narrowed(lower: Vector, upper: Vector, branches: list[Branch]) -> tuple[Vector, Vector]:
    lower, upper = lower.copy(), upper.copy()
    for column, below, up in branches:
        if up:
            lower[column] = below + 1
        else:
            upper[column] = below
    return lower, upper
