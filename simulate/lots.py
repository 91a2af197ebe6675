"""A plan's quantities as whole units in lots, numbered in the order of their release."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from cellwright.scenarios.errors import Fault, InputError
from cellwright.scenarios.results.plan import Plan, Production
from cellwright.simulate.records import TIME_TOLERANCE, Floats, Ints
from cellwright.simulate.routes import Operation, Path

# A solver's 17.00001 units are 17.
UNIT_TOLERANCE = 1e-4
MOST_LOTS = 5_000_000
MOST_OPERATIONS = 20_000_000


class Order(NamedTuple):
    """Whole units to make on one path."""

    path: Path
    units: int
    batch: int
    job: int = -1
    line: int = 0
    due_time: float = math.nan
    """NaN: that of the demand which each lot's first unit meets."""
    priority: float = math.inf
    release: float = math.nan
    in_progress: bool = False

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


def refuse_too_many(orders: Sequence[Order], piece: Callable[[Operation], float]) -> None:
    """`piece` gives the most units that an operation takes at once."""
    lots = sum(order.lots for order in orders)
    operations = sum(
        max(order.lots, math.ceil(order.units / piece(step)))
        for order in orders
        for step in order.path.operations
    )
    if lots > MOST_LOTS or operations > MOST_OPERATIONS:
        problem = (
            f"the plan makes {lots:,} lots in {operations:,} operations, and the floor takes at most "
            f"{MOST_LOTS:,} lots and {MOST_OPERATIONS:,} operations"
        )
        raise InputError(
            Fault(
                problem,
                "Set a larger batch, transfer_batch or oven load, or simulate less demand.",
                "parts",
                column="batch",
            )
        )


def cut_into_lots(orders: Sequence[Order], owed: Floats, together: Sequence[bool], length: float) -> Lots:
    """`owed[part, p]` is the demand up to period p that the initial stock does not meet.

    Work in progress comes first. Of lots that are as urgent, those of the orders marked in `together` go
    first and unmixed, a family at a time.
    """
    counts = np.array([order.lots for order in orders], dtype=np.int64)

    def column(name: str, kind: type = np.int32) -> Any:
        return np.repeat(np.array([attrgetter(name)(order) for order in orders], dtype=kind), counts)

    path, part, period = column("path.number"), column("path.part"), column("path.period")
    due_time, priority, release = (column(name, float) for name in ("due_time", "priority", "release"))
    batch, family = column("batch", np.int64), np.array([order.path.operations[0].family for order in orders])
    place = np.arange(len(path)) - np.repeat(np.cumsum(counts) - counts, counts)
    units = np.minimum(batch, column("units", np.int64) - place * batch)
    # How far through its order a lot is. Sorting by this mixes the orders in proportion.
    progress = (place + 0.5) / column("lots")
    if np.isnan(due_time).any():
        due = _due_periods(part, units, np.lexsort((progress, period, part)), owed)
        due_time = due * float(length)
    else:
        due = np.clip(np.ceil(due_time / length * (1 - TIME_TOLERANCE)), 1, owed.shape[1] - 1)
    keep = np.repeat(np.array(together, dtype=bool), counts)
    progress[keep] = np.repeat(family - family.max(initial=0), counts)[keep]
    turn = np.lexsort((progress, due_time, priority, period, -column("in_progress")))
    job, line, due = column("job"), column("line"), due.astype(np.int32)
    return Lots(path, part, units, period, due, job, line, due_time, priority, release).in_turn(turn)


def _due_periods(part: Ints, units: Ints, in_turn: Ints, owed: Floats) -> Ints:
    """The period that demands each lot's first unit; the last period for a surplus."""
    due = np.empty_like(part)
    starts = np.searchsorted(part[in_turn], np.arange(1, len(owed)))
    for demanded, lots in zip(owed, np.split(in_turn, starts), strict=True):
        earlier = np.cumsum(units[lots]) - units[lots]
        due[lots] = np.searchsorted(demanded, earlier + UNIT_TOLERANCE, side="right")
    return np.asarray(np.minimum(due, owed.shape[1] - 1))
