"""The lots of one replication, as columns. A lot is an object only while it is on the floor."""

import math
from array import array
from functools import cached_property

import numpy as np

from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.core.lot import Lot
from cellwright.simulate.lots import Lots
from cellwright.simulate.records import Floats, LotRecords


class LotTable:
    """Arrays give plain Python numbers without a list of them all, and can grow."""

    def __init__(self, blueprint: Blueprint, lots: Lots) -> None:
        """Every lot must have its `release`."""
        self.paths = blueprint.paths
        self.columns = {name: array(c.dtype.char, c.tobytes()) for name, c in lots._asdict().items()}
        self.planned = len(lots.path)
        self.path: array[int]
        self.path, self.units, self.period = (self.columns[name] for name in ("path", "units", "period"))
        self.due_time, self.priority = self.columns["due_time"], self.columns["priority"]
        self.released = self.columns["release"]
        self.entered, self.finished = (array("d", [math.inf]) * self.planned for _ in range(2))
        self._first_unfinished = 0
        self._dues: dict[float, float] = {}
        """Lots that are due together share one number, which long queues then compare more quickly."""
        self.lost: dict[int, int] = {}
        """Units that a lot started with and no longer has."""
        self.kept: dict[int, float] = {}
        """Good units of a lot that do not go to the demand."""

    def __len__(self) -> int:
        return len(self.finished)

    def enter(self, number: int, now: float) -> Lot:
        self.entered[number] = now
        first = self.paths[self.path[number]].operations[0]
        due = self.due_time[number]
        due = self._dues.setdefault(due, due)
        return Lot(number, self.units[number], due, self.priority[number], first, now)

    def earliest_due(self) -> float:
        """No lot that is unfinished, or will make up for one, is due before this."""
        first, finished = self._first_unfinished, self.finished
        while first < self.planned and finished[first] < math.inf:
            first += 1
        self._first_unfinished = first
        return min([float(self._least_dues[first]), *self.due_time[self.planned :]])

    @cached_property
    def _least_dues(self) -> Floats:
        """Of the planned lots from each number on."""
        return np.minimum.accumulate(np.append(self.due_time[: self.planned], math.inf)[::-1])[::-1]

    def add(self, like: int, **changes: float) -> int:
        """A lot that was not planned. Returns its number."""
        for name, column in self.columns.items():
            column.append(changes.get(name, column[like]))
        self.entered.append(math.inf)
        self.finished.append(math.inf)
        return len(self) - 1

    def records(self) -> LotRecords:
        columns = {name: np.asarray(column) for name, column in self.columns.items()}
        finished = np.asarray(self.finished)
        good = columns["units"].copy()
        good[list(self.lost)] -= np.fromiter(self.lost.values(), np.int64)
        good[np.isinf(finished)] = 0
        delivered = good.astype(float)
        delivered[list(self.kept)] -= list(self.kept.values())
        return LotRecords(
            released=columns.pop("release"),
            entered=np.asarray(self.entered),
            finished=finished,
            good=good,
            delivered=delivered,
            make_up=np.arange(len(self)) >= self.planned,
            **columns,
        )
