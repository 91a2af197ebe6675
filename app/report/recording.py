"""One replication, run again and read from its flat records, since a large run's trace is slow to list."""

from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cellwright.analysis.statistics.deliveries import OrderBook
from cellwright.analysis.statistics.timeline import Timeline
from cellwright.scenarios.results.performance import MACHINE_STATES
from cellwright.simulate import records as flat
from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.floor import run_floor
from cellwright.simulate.records import Floats, Ints, Table

# When a station's copies differ, the first of these that any of them is in speaks for it.
URGENCY = (
    "down",
    "blocked",
    "waiting_worker",
    "waiting_tool",
    "tool_change",
    "setup",
    "processing",
    "closed",
)
AT_A_STATION = (flat.IN_QUEUE, flat.OUTSIDE, flat.FOR_TOOL, flat.SET_ASIDE)
NO_PART = NO_JOB = -1


class Stretches(NamedTuple):
    """What each copy of a machine did when it was not idle, by copy and then by time."""

    machine: Ints
    start: Floats
    end: Floats
    state: Ints
    part: Ints
    job: Ints
    late: Ints
    """1 while processing a lot that came late."""

    def only(self, chosen: NDArray[np.bool_]) -> "Stretches":
        columns: list[Any] = [column[chosen] for column in self]
        return Stretches(*columns)


class Recording:
    def __init__(self, blueprint: Blueprint, replication: int) -> None:
        self.blueprint, self.replication = blueprint, replication
        self.records = run_floor(blueprint, replication)
        self.timeline = Timeline(self.records)
        self.end = self.records.end
        self.delivered = OrderBook(blueprint).deliver(self.records)
        self.late = self.delivered.late
        self.late_units = sum(row.units for row in self.late)
        self.side_by_side = np.array([place.kind != "machine" for place in blueprint.stations])[
            blueprint.station_of
        ]
        """By copy: it is an oven or a supplier, and holds several lots at once."""

    @cached_property
    def stretches(self) -> Stretches:
        """A state is cut where the part, job or lateness changes; like lots in a row make one stretch.

        Lots that are side by side have a stretch each.
        """
        timeline, visits = self.timeline, self.records.visits
        visits = visits[np.lexsort((visits["start"], visits["machine"]))]
        machine = np.concatenate([timeline.machine, visits["machine"]])
        start = np.concatenate([timeline.start, visits["start"]])
        order = np.lexsort((start, machine))
        changes = order < len(timeline.start)
        machine, start = machine[order], start[order]
        end = np.where(np.diff(machine, append=-1) == 0, np.roll(start, -1), self.end)
        state = timeline.state[np.cumsum(changes) - 1].astype(np.int64)
        lot = np.full(len(start), -1)
        working = np.isin(state, (flat.PROCESSING, flat.SETUP)) & (end > start) & (len(visits) > 0)
        lot[working] = visits["lot"][np.cumsum(~changes)[working] - 1]
        alone = _joined(self._of_lots(machine, start, end, state, lot).only(end > start))
        alone = alone.only(~self.side_by_side[alone.machine] | (alone.state != flat.PROCESSING))
        visits = visits[self.side_by_side[visits["machine"]]]
        state = np.full(len(visits), flat.PROCESSING)
        together = self._of_lots(visits["machine"], visits["start"], visits["end"], state, visits["lot"])
        columns: list[Any] = [np.concatenate(both) for both in zip(alone, together, strict=True)]
        return Stretches(*columns)

    def _of_lots(self, machine: Ints, start: Floats, end: Floats, state: Ints, lot: Ints) -> Stretches:
        """A lot of -1 is none."""
        lots, processing = self.records.lots, state == flat.PROCESSING
        part = np.where(processing, np.append(lots.part, NO_PART)[lot], NO_PART)
        late = processing & np.append(self.delivered.late_by_lot > 0, False)[lot]
        return Stretches(
            machine, start, end, state, part, np.append(lots.job, NO_JOB)[lot], late.astype(np.int64)
        )

    def lots_for(self, place: int) -> Ints:
        """Those whose units went to the order book's line at that place, and their components."""
        book, (line, lot, _), lots = self.delivered.book, self.delivered.handovers, self.records.lots
        own = lot[(line == place) & (lot >= 0)]
        made_for = np.isin(lots.line, lots.line[own][lots.line[own] > 0])
        return np.union1d(own, np.flatnonzero(made_for & (lots.part != book.part[place])))

    def visits_of(self, lots: Ints) -> Table:
        visits = self.records.visits
        return visits[np.isin(visits["lot"], lots)]

    def station_states(self, times: Floats) -> tuple[Ints, Ints]:
        """[station, time]: the most urgent state among its copies, and how many of them are in it."""
        timeline, firsts = self.timeline, self.blueprint.first_machines
        edges = np.searchsorted(timeline.machine, np.arange(timeline.machines + 1))
        states = np.array(
            [
                timeline.state[a + np.searchsorted(timeline.start[a:b], times, side="right") - 1]
                for a, b in pairwise(edges)
            ]
        )
        ranked = np.array([MACHINE_STATES.index(state) for state in (*URGENCY, "idle")])
        shown = ranked[np.minimum.reduceat(np.argsort(ranked)[states], firsts)]
        alike = (states == shown[self.blueprint.station_of]).astype(np.int64)
        return shown, np.add.reduceat(alike, firsts)

    def queues(self, times: Floats) -> Ints:
        """[station, time]: the lots that wait for it, for a tool there, or for room before it."""
        visits, waits = self.records.visits, self.records.waits
        waits = waits[np.isin(waits["kind"], AT_A_STATION)]
        station = np.concatenate([self.blueprint.station_of[visits["machine"]], waits["station"]])
        start, end = np.append(visits["queued"], waits["start"]), np.append(visits["start"], waits["end"])
        # A transfer batch counts as its share of a lot.
        lots = (
            np.append(visits["units"], waits["units"])
            / self.records.lots.units[np.append(visits["lot"], waits["lot"])]
        )
        steps = np.zeros((len(self.blueprint.stations), len(times) + 1))
        np.add.at(steps, (station, np.searchsorted(times, start)), lots)
        np.add.at(steps, (station, np.searchsorted(times, end)), -lots)
        return np.ceil(np.cumsum(steps[:, :-1], axis=1).round(6)).astype(np.int64)

    def finished(self, times: Floats) -> Ints:
        """The units that are finished by each time."""
        lots = self.records.lots
        arrivals = np.bincount(np.searchsorted(times, lots.finished), lots.units, len(times) + 1)
        return np.cumsum(arrivals[:-1]).astype(np.int64)


def _joined(pieces: Stretches) -> Stretches:
    if not len(pieces.start):
        return pieces
    kinds = np.stack([pieces.machine, pieces.state, pieces.part, pieces.job, pieces.late])
    opens = np.append(True, np.diff(kinds).any(axis=0))
    joined = pieces.only(opens)._replace(end=pieces.end[np.roll(opens, -1)])
    return joined.only(joined.state != flat.IDLE)
