"""What each part is needed for, in order of time: the demand, and the assemblies that the plan starts."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from cellwright.scenarios.schema.plant import Plant
from cellwright.simulate.lots import UNIT_TOLERANCE, Lots, Order
from cellwright.simulate.routes import Path

Purpose = tuple[int, float, int]
"""(part, due time, line of the demand): lots that share these make up for each other's scrap."""


class Needs:
    """The gross requirements of one part. Its units, the initial stock first, go to them in this order."""

    def __init__(self, rows: list[tuple[float, bool, float]]) -> None:
        """A row is (time, whether it is demand, units).

        What is due as a period ends goes before the assemblies that start with the next.
        """
        in_turn = sorted(rows, key=lambda row: (row[0], not row[1]))
        times, sold, units = np.array(in_turn, dtype=float).reshape(-1, 3).T
        self._times = times
        self._total = np.append(0.0, np.cumsum(units))
        self._sold = np.append(0.0, np.cumsum(units * sold))

    def until(self, time: float) -> float:
        return float(self._total[np.searchsorted(self._times, time, side="right")])

    def sold_until(self, time: float) -> float:
        return float(self._sold[np.searchsorted(self._times, time, side="right")])

    @property
    def sold(self) -> float:
        return float(self._sold[-1])

    @property
    def assembled(self) -> float:
        return float(self._total[-1]) - self.sold

    def sold_of(self, first: float) -> float:
        """How many of the first so many units go to the demand."""
        return float(np.interp(first, self._total, self._sold))


def needs_of(plant: Plant, parts: Sequence[str], orders: Sequence[Order]) -> list[Needs]:
    rows: dict[str, list[tuple[float, bool, float]]] = defaultdict(list)
    for line in plant.orders:
        rows[line.part].append((line.due, True, line.quantity))
    # An assembly that is released early needs a component no sooner than the plan has it due.
    planned: dict[tuple[str, int], float] = {}
    for order in sorted((order for order in orders if order.line), key=lambda order: -order.due_time):
        planned[parts[order.path.part], order.line] = order.due_time
    for order in orders:
        start = (order.path.period - 1) * plant.period_length if math.isnan(order.release) else order.release
        for component, each in () if order.in_progress else plant.components(parts[order.path.part]).items():
            needed = max(start, planned.get((component, order.line), start))
            rows[component].append((needed, False, each * order.units))
    return [Needs(rows[part]) for part in parts]


class Target(NamedTuple):
    good: float
    """What the lots of one purpose must give."""
    started: int
    expected: float


def targets_of(
    lots: Lots, paths: Sequence[Path], needs: Sequence[Needs], stock: Sequence[float]
) -> dict[Purpose, Target]:
    """What the plan's yield promises, in whole units, and no more in all than is needed.

    Where that falls short of what is due, the latest lots that start more than they promise owe the rest.
    """
    keys, member = np.unique(np.stack([lots.part, lots.due_time, lots.line], 1), axis=0, return_inverse=True)
    yields = np.array([path.operations[0].yield_left for path in paths])
    started = np.bincount(member.ravel(), lots.units).tolist()
    expected = np.bincount(member.ravel(), lots.units * yields[lots.path]).tolist()
    purposes = [(int(part), due, int(line)) for part, due, line in keys.tolist()]
    good = [0.0] * len(purposes)
    for part, group in groupby(range(len(purposes)), lambda n: purposes[n][0]):
        own, promised, roomy = list(group), 0.0, []
        total = needs[part].until(math.inf) - stock[part]
        for n in own:
            good[n] = max(min(math.floor(expected[n] + UNIT_TOLERANCE), total - promised), 0.0)
            promised += good[n]
            roomy.append(n)
            if n != own[-1] and purposes[n + 1][1] == purposes[n][1]:
                continue
            owed = total if n == own[-1] else needs[part].until(purposes[n][1]) - stock[part]
            while roomy and owed > promised + UNIT_TOLERANCE:
                more = min(owed - promised, started[roomy[-1]] - good[roomy[-1]])
                good[roomy[-1]] += more
                promised += more
                if good[roomy[-1]] > started[roomy[-1]] - UNIT_TOLERANCE:
                    roomy.pop()
    return {purpose: Target(good[n], int(started[n]), expected[n]) for n, purpose in enumerate(purposes)}
