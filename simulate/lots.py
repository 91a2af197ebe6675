"""A plan's quantities as whole units in lots, numbered in the order of their release."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from cellwright.scenarios.errors import Fault, InputError
from cellwright.scenarios.results.plan import Plan, Production
from cellwright.simulate.records import Floats, Ints
from cellwright.simulate.routes import Path

# A solver's 17.00001 units are 17.
UNIT_TOLERANCE = 1e-4
MOST_LOTS = 5_000_000
MOST_OPERATIONS = 20_000_000


class Order(NamedTuple):
    """Whole units to make on one path."""

    path: Path
    units: int
    batch: int

    @property
    def lots(self) -> int:
        return -(-self.units // self.batch)


class Lots(NamedTuple):
    """One entry a lot. `period` is the planned one; `due` is the period whose demand it meets."""

    path: Ints
    part: Ints
    units: Ints
    period: Ints
    due: Ints
    job: Ints
    """Its place in `plan.jobs`, or -1."""
    line: Ints
    """The row of the demand that it is made for, from 1, or 0."""
    due_time: Floats
    priority: Floats
    """Infinite where it has none."""
    release: Floats
    """NaN where the release rule decides."""

    def in_turn(self, turn: Ints) -> "Lots":
        columns: list[Any] = [column[turn] for column in self]
        return Lots(*columns)


def whole_units(plan: Plan) -> Iterator[tuple[Production, int]]:
    """Round each part's running total up; within a period, the largest fractions get the odd units."""
    made: dict[tuple[str, int], list[Production]] = defaultdict(list)
    for row in sorted(plan.production, key=lambda row: (row.part, row.period, row.route)):
        made[row.part, row.period].append(row)
    planned: dict[str, float] = defaultdict(float)
    for (part, _), rows in made.items():
        before = math.ceil(planned[part] - UNIT_TOLERANCE)
        planned[part] += sum(row.quantity for row in rows)
        odd = math.ceil(planned[part] - UNIT_TOLERANCE) - before - sum(int(row.quantity) for row in rows)
        for place, row in enumerate(sorted(rows, key=lambda row: -(row.quantity % 1))):
            if units := int(row.quantity) + (place < odd):
                yield row, units


def refuse_too_many(orders: Sequence[Order]) -> None:
    lots = sum(order.lots for order in orders)
    operations = sum(order.lots * len(order.path.operations) for order in orders)
    if lots > MOST_LOTS or operations > MOST_OPERATIONS:
        problem = (
            f"the plan makes {lots:,} lots in {operations:,} operations, and the floor takes at most "
            f"{MOST_LOTS:,} lots and {MOST_OPERATIONS:,} operations"
        )
        raise InputError(
            Fault(problem, "Set a larger batch, or simulate less demand.", "parts", column="batch")
        )


def cut_into_lots(orders: Sequence[Order], owed: Floats, together: Sequence[bool], length: float) -> Lots:
    """`owed[part, p]` is the demand up to period p that the initial stock does not meet.

    The orders marked in `together` go first and unmixed.
    """
    table = np.array(
        [(o.path.number, o.path.part, o.path.period, o.units, o.batch, o.lots) for o in orders],
        dtype=np.int64,
    ).reshape(-1, 6)
    path, part, period, total, batch, count = (np.repeat(column, table[:, 5]) for column in table.T)
    place = np.arange(len(path)) - np.repeat(np.cumsum(table[:, 5]) - table[:, 5], table[:, 5])
    units = np.minimum(batch, total - place * batch)
    # How far through its order a lot is. Sorting by this mixes the orders in proportion.
    progress = (place + 0.5) / count
    due = _due_periods(part, units, np.lexsort((progress, period, part)), owed)
    progress[np.repeat(np.array(together, dtype=bool), table[:, 5])] = 0.0
    turn = np.lexsort((progress, due, period))
    none, blank = np.zeros(len(turn), np.int64), np.zeros(len(turn))
    dates = (due.astype(np.float64) * length, blank + math.inf, blank + math.nan)
    return Lots(path, part, units, period, due, none - 1, none, *dates).in_turn(turn)


def _due_periods(part: Ints, units: Ints, in_turn: Ints, owed: Floats) -> Ints:
    """The period that demands each lot's first unit; the last period for a surplus."""
    due = np.empty_like(part)
    starts = np.searchsorted(part[in_turn], np.arange(1, len(owed)))
    for demanded, lots in zip(owed, np.split(in_turn, starts), strict=True):
        earlier = np.cumsum(units[lots]) - units[lots]
        due[lots] = np.searchsorted(demanded, earlier + UNIT_TOLERANCE, side="right")
    return np.asarray(np.minimum(due, owed.shape[1] - 1))
