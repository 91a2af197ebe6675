"""The lots' moves from station to station."""

from typing import NamedTuple

import numpy as np

from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.records import TIME_TOLERANCE, Floats, Ints, Records


class Moves(NamedTuple):
    """Totals of a run. A trip is a lot that changes cell."""

    trips: float
    distance: float
    units: float
    unit_distance: float
    within_cells: float
    """Only wanted where it has a price."""


def period_of(blueprint: Blueprint, times: Floats) -> Ints:
    """The period that each time ends or falls in; one more than the last for any later time."""
    periods = np.ceil(times / blueprint.period_length * (1 - TIME_TOLERANCE))
    return np.asarray(np.minimum(np.maximum(periods, 1), blueprint.periods + 1), dtype=np.int64)


class CellMap:
    def __init__(self, blueprint: Blueprint) -> None:
        self.blueprint, self.names = blueprint, blueprint.cells
        numbers = {cell: number for number, cell in enumerate(self.names)}
        self.cell = np.array([[numbers[cell] for cell in place.cells] for place in blueprint.stations])
        self.distance = np.full((len(numbers), len(numbers)), np.nan)
        """Filled in as lots travel."""

    def moves(self, records: Records) -> Moves:
        """Each move is between the cells that its two stations stood in when the lot left the first."""
        blueprint, visits = self.blueprint, records.visits
        if len(self.names) == 1 and not blueprint.plant.settings.design.intra_move_cost:
            return Moves(0.0, 0.0, 0.0, 0.0, 0.0)
        # A lot that goes on in parts has several visits for a step.
        steps = visits["lot"].astype(np.int64) * (visits["step"].max(initial=0) + 2) + visits["step"]
        turn = np.argsort(steps, kind="stable")
        gaps = np.diff(steps[turn], prepend=-2)
        firsts = np.flatnonzero(gaps)
        moved = np.flatnonzero(gaps[firsts] == 1)
        left, reached = turn[firsts[moved - 1]], turn[firsts[moved]]
        units = np.add.reduceat(visits["units"][turn], firsts, dtype=float)[moved]
        units = np.minimum(units, records.lots.units[visits["lot"][left]])
        period = np.minimum(period_of(blueprint, visits["end"][left]), blueprint.periods) - 1
        here, there = (blueprint.station_of[visits["machine"][rows]] for rows in (left, reached))
        origin, to = self.cell[here, period], self.cell[there, period]
        distance = self._distances(origin, to)
        return Moves(
            trips=float((origin != to).sum()),
            distance=float(distance.sum()),
            units=float(units[origin != to].sum()),
            unit_distance=float((units * distance).sum()),
            within_cells=float(((origin == to) & (here != there)).sum()),
        )

    def _distances(self, origin: Ints, to: Ints) -> Floats:
        new = np.isnan(self.distance[origin, to])
        for pair in np.unique(origin[new] * len(self.names) + to[new]).tolist() if new.any() else ():
            a, b = divmod(pair, len(self.names))
            self.distance[a, b] = self.blueprint.distance(self.names[a], self.names[b])
        return np.asarray(self.distance[origin, to])
