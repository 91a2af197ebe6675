"""How far some production violates the plant's limits, and what a change to it would do.

Each limit has a weight, and the penalty is the weighted sum of the excesses. The limits are read from the
model's rows, so those that a study has added or lifted count as they stand.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from cellwright.optimise.loading.multi_period import tools
from cellwright.optimise.loading.multi_period.rounding import TOLERANCE
from cellwright.optimise.loading.shop import OrderKey, Shop
from cellwright.optimise.solver import Model, Solver
from cellwright.optimise.solver.outcome import Vector

Span = tuple[int, int]
"""A run of orders: the first, and one past the last."""
Entries = list[tuple[int, int, float]]
"""(row, column, value)"""


class Loads:
    """Capacities and bands."""

    def __init__(
        self, shop: Shop, model: Model, solver: Solver, orders: Sequence[OrderKey], made: Vector
    ) -> None:
        column = _numbered(model.workload)
        # Two rows an order: for a unit, and for a lot.
        work = [
            (2 * index + lot, column[order[0], machine, cell], time)
            for index, order in enumerate(orders)
            for machine, cell, *times in shop.paths[order].times
            for lot, time in enumerate(times)
            if time
        ]
        self._batch = np.array([shop.plant.batch(part) for _, part, _ in orders])
        sums = _sums_of_workloads(shop, model, solver)
        limits, most = _limits_on(solver, sums.indices)
        by_station, times = sums @ limits.T, _matrix(work, 2 * len(orders), len(column))
        loads = self._units_and_lots((0, len(orders)), made[None])[0] @ times
        # An excess is counted in typical steps, as that of a tool is in copies.
        size = loads.sum() / max(1, (made > 0) @ np.diff(times.indptr)[::2]) or 1.0
        self._effects = times @ by_station / size
        self._blocks: dict[Span, tuple[Vector, Any]] = {}
        self._excess, self.weights = (loads @ by_station - most) / size, np.ones(len(most))

    @property
    def broken(self) -> Vector:
        return np.asarray(self._excess > 1e-9)

    def involved(self, made: Vector) -> Vector:
        """The orders of which less, or more, would ease a broken limit."""
        push = (self._effects @ (self.weights * self.broken))[::2]
        return np.asarray(np.where(made > 0, push > 0, push < 0))

    def penalties(self, span: Span, trials: Vector) -> Vector:
        """For each row of quantities, but for a constant. The first row must be the present ones."""
        rows, excess = self._tried(span, trials)
        return np.asarray(self.weights[rows] @ np.maximum(excess, 0))

    def change(self, span: Span, before_and_after: Vector) -> None:
        rows, excess = self._tried(span, before_and_after)
        self._excess[rows] = excess[:, 1]

    def _tried(self, span: Span, trials: Vector) -> tuple[Vector, Vector]:
        if span not in self._blocks:
            self._blocks[span] = _block(self._effects, 2 * span[0], 2 * span[1])
        rows, effects = self._blocks[span]
        amounts = self._units_and_lots(span, trials)
        return rows, self._excess[rows, None] + effects @ (amounts - amounts[0]).T

    def _units_and_lots(self, span: Span, trials: Vector) -> Vector:
        amounts = trials.repeat(2, axis=1)
        amounts[:, 1::2] = np.maximum(
            trials > 0, np.ceil(trials / self._batch[span[0] : span[1]] - TOLERANCE)
        )
        return amounts


class Tools:
    """Slots, copies and tool limits. The methods are those of `Loads`."""

    def __init__(
        self, shop: Shop, model: Model, solver: Solver, orders: Sequence[OrderKey], made: Vector
    ) -> None:
        self._held, self._uses = _uses_of_tools(shop, model, orders)
        columns = solver.columns(model.mounted.values())
        limits, most = _limits_on(solver, columns)
        self._limits = limits[:, columns].T.tocsr()
        self._blocks: dict[Span, tuple[Vector, Vector, Vector, Any]] = {}
        self._usage = np.array(
            [each @ uses for each, uses in zip(self._amounts(made), self._uses, strict=True)]
        )
        self._sums = self._copies_for(self._usage) @ self._limits
        self._sums[0] -= most
        self.weights = np.ones(len(most))

    @property
    def broken(self) -> Vector:
        return np.asarray(self._sums[0] > TOLERANCE)

    def involved(self, made: Vector) -> Vector:
        short = self._limits @ self.broken
        return np.asarray((sum(uses @ short for uses in self._uses) > 0) & (made > 0))

    def penalties(self, span: Span, trials: Vector) -> Vector:
        _, rows, _, (excess, idleness) = self._tried(span, trials)
        # Whole copies alone give no slope, so a limit with a nearly idle copy counts as nearer to kept.
        return np.asarray((excess + 2 / (1 + idleness)) * (excess > TOLERANCE) @ self.weights[rows])

    def change(self, span: Span, before_and_after: Vector) -> None:
        mounts, rows, usage, sums = self._tried(span, before_and_after)
        self._usage[:, mounts], self._sums[:, rows] = usage[:, 1], sums[:, 1]

    def _tried(self, span: Span, trials: Vector) -> tuple[Vector, Vector, Vector, Vector]:
        if span not in self._blocks:
            self._blocks[span] = self._block_of(span)
        mounts, rows, uses, limits = self._blocks[span]
        amounts = self._amounts(trials)
        usage = self._usage[:, None, mounts] + (amounts - amounts[:, :1]) @ uses
        copies = self._copies_for(usage)
        change = (copies - copies[:, :1]).reshape(2 * len(trials), len(mounts))
        sums = self._sums[:, None, rows] + (limits @ change.T).T.reshape(2, len(trials), len(rows))
        return mounts, rows, usage, sums

    def _amounts(self, quantities: Vector) -> Vector:
        return np.array([quantities, *[quantities > 0] * len(self._held)])

    def _copies_for(self, usage: Vector) -> Vector:
        """The whole copies, and a measure from 0 to 1 of how idle the last one is."""
        need = usage[0]
        for held, users in zip(self._held, usage[1:], strict=True):
            need = np.maximum(need, np.where(users > 0.5, held - 1 / (1 + users), 0))
        copies = np.ceil(need - 1e-10)
        return np.array([copies, np.square(np.square(copies - need))])

    def _block_of(self, span: Span) -> tuple[Vector, Vector, Vector, Any]:
        blocks = [_block(uses, *span, most_dense=math.inf) for uses in self._uses]
        mounts = np.unique(np.concatenate([columns for columns, _ in blocks]))
        uses = np.zeros((len(blocks), span[1] - span[0], len(mounts)))
        for layer, (columns, block) in zip(uses, blocks, strict=True):
            layer[:, np.searchsorted(mounts, columns)] = block.T
        rows, limits = _block(self._limits[mounts], 0, len(mounts))
        return mounts, rows, uses, limits


def _sums_of_workloads(shop: Shop, model: Model, solver: Solver) -> Any:
    """Stations by columns: what a unit of workload adds to the loads that capacities and bands speak of."""
    entries: Entries = []
    for index, (period, machine, cell) in enumerate(model.workload):
        shares = [(model.workload[period, machine, cell], 1.0)]
        if hasattr(model, "cell_load"):
            shares.append((model.cell_load[period, cell], 1.0))
        if hasattr(model, "mean_load"):
            shares.append((model.mean_load, 1 / len(shop.plant.periods)))
        entries += [(index, solver.columns([variable])[0], share) for variable, share in shares]
    return _matrix(entries, len(model.workload), len(solver.cost))


def _uses_of_tools(shop: Shop, model: Model, orders: Sequence[OrderKey]) -> tuple[list[int], list[Any]]:
    """The numbers of copies held at once; and, as orders by mounts, lives worn a unit, then holders."""
    users = tools.users_of(model, shop)
    row, column = _numbered(orders), _numbered(model.mounted)
    worn = [
        (row[order], column[mount], use.wear / life)
        for mount, uses in users.items()
        if (life := shop.plant.tools[mount[3]].life)
        for order, use in uses
    ]
    holders: dict[int, Entries] = defaultdict(list)
    for (mount, held, _), keys in tools.held_at_once(shop, users).items():
        holders[held] += [(row[order], column[mount], 1.0) for order in keys]
    return list(holders), [_matrix(each, len(row), len(column)) for each in (worn, *holders.values())]


def _limits_on(solver: Solver, columns: Vector) -> tuple[Any, Vector]:
    """The model's inequalities among these columns alone, as (matrix, most)."""
    rows = solver.blocks[0]
    own = np.flatnonzero(rows.within(columns) & (rows.lower < rows.upper))
    high, low = (own[np.isfinite(side[own])] for side in (rows.upper, rows.lower))
    ends = np.append(rows.starts, len(rows.columns))
    matrix = sparse.csr_array((rows.coefficients, rows.columns, ends), (len(rows.starts), len(solver.cost)))
    return sparse.vstack([matrix[high], -matrix[low]], "csr"), np.append(rows.upper[high], -rows.lower[low])


def _matrix(entries: Entries, height: int, width: int) -> Any:
    rows, columns, values = np.array(entries, float).reshape(-1, 3).T
    return sparse.csr_array((values, (rows.astype(int), columns.astype(int))), (height, width))


def _numbered(keys: Iterable[Any]) -> dict[Any, int]:
    return {key: index for index, key in enumerate(keys)}


def _block(matrix: Any, first: int, end: int, most_dense: float = 5_000) -> tuple[Vector, Any]:
    """The columns that a run of rows uses, and that block transposed. SciPy's slicing is far slower."""
    starts = matrix.indptr[first : end + 1]
    entries = slice(starts[0], starts[-1])
    columns = np.unique(matrix.indices[entries])
    places, shape = columns.searchsorted(matrix.indices[entries]), (len(columns), end - first)
    if math.prod(shape) > most_dense:
        return columns, sparse.csc_array((matrix.data[entries], places, starts - starts[0]), shape)
    block = np.zeros(shape)
    block[places, np.arange(end - first).repeat(starts[1:] - starts[:-1])] = matrix.data[entries]
    return columns, block
