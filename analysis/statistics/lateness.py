"""Which units were late, and where their time went."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cellwright.analysis.statistics.timeline import Timeline
from cellwright.scenarios.results.performance import CAUSES, MACHINE_STATES
from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.lots import UNIT_TOLERANCE
from cellwright.simulate.records import (
    IDLE,
    IN_QUEUE,
    OUTSIDE,
    PROCESSING,
    TIME_TOLERANCE,
    WAITS,
    Floats,
    Ints,
    Records,
    Table,
)

# The states of so many copies stand for those of a larger station.
MOST_COPIES_READ = 8
BLOCK = 200_000
QUEUE, RELEASE = CAUSES.index("queue"), CAUSES.index("release")
STATE_CAUSES = [QUEUE if state == "idle" else CAUSES.index(state) for state in MACHINE_STATES]
RENAMED = {"outside": "queue", "set_aside": "blocked", "batching": "queue", "routing_wait": "processing"}
WAIT_CAUSES = np.array([CAUSES.index(RENAMED.get(wait, wait)) for wait in WAITS])


class Late(NamedTuple):
    """Units of one period's demand for a part that were not there by its end."""

    part: str
    period: int
    units: float


class Delay(NamedTuple):
    """Lead time, times late units, that lots planned for a period spent on one cause at one station."""

    cause: str
    machine: str | None
    cell: str | None
    period: int
    time: float


def period_of(blueprint: Blueprint, times: Floats) -> Ints:
    """The period that each time ends or falls in; one more than the last for any later time."""
    periods = np.ceil(times / blueprint.period_length * (1 - TIME_TOLERANCE))
    return np.asarray(np.clip(periods, 1, blueprint.periods + 1), dtype=np.int64)


def stock_levels(blueprint: Blueprint, records: Records) -> Floats:
    """[part, period - 1]: finished units on hand as the period ends; below 0, the backlog."""
    lots, (parts, periods) = records.lots, blueprint.demand.shape
    slot = lots.part * (periods + 1) + period_of(blueprint, lots.finished) - 1
    made = np.bincount(slot, lots.units, parts * (periods + 1)).reshape(parts, -1)[:, :-1]
    return np.asarray(blueprint.stock[:, None] + np.cumsum(made - blueprint.demand, axis=1))


def late_deliveries(blueprint: Blueprint, levels: Floats) -> list[Late]:
    """A finished unit goes to the oldest open demand, so a backlog falls on the latest."""
    late = np.minimum(-levels, blueprint.demand)
    return [
        Late(blueprint.parts[part], int(period) + 1, float(late[part, period]))
        for part, period in zip(*np.nonzero(late > 2 * UNIT_TOLERANCE), strict=True)
    ]


def late_units(blueprint: Blueprint, records: Records) -> Floats:
    """For each lot, how many of its units came after the demand that they went to was due."""
    lots = records.lots
    turn = np.lexsort((lots.finished, lots.part))
    part, units = lots.part[turn], lots.units[turn]
    earlier = np.cumsum(units) - units
    earlier -= earlier[np.searchsorted(part, part)]
    overdue = blueprint.owed[part, period_of(blueprint, lots.finished[turn]) - 1] - earlier
    late = np.empty(len(turn))
    late[turn] = np.where(overdue > 2 * UNIT_TOLERANCE, np.minimum(overdue, units), 0.0)
    return late


class LeadTimes:
    """Adds up the late units' lead time, from release to finish, by cause, station and planned period."""

    def __init__(self, blueprint: Blueprint, records: Records, timeline: Timeline) -> None:
        self.blueprint, self.records, self.timeline = blueprint, records, timeline
        self.late = late_units(blueprint, records)
        # One station more than there are, for time spent at none.
        self.times = np.zeros((len(CAUSES), len(blueprint.stations) + 1, blueprint.periods + 1))

    def delays(self) -> list[Delay]:
        self._add_holding_back()
        for visits in self._of_late_lots(self.records.visits):
            self._add_visits(visits)
        for waits in self._of_late_lots(self.records.waits):
            self._add_waits(waits)
        return self._listed()

    def _of_late_lots(self, table: Table) -> Iterator[Table]:
        """A block at a time, so that a run in which everything is late takes little more memory."""
        rows = np.flatnonzero((self.late > 0)[table["lot"]])
        return (table[rows[first : first + BLOCK]] for first in range(0, len(rows), BLOCK))

    def _add_holding_back(self) -> None:
        lots = self.records.lots
        held = np.flatnonzero((self.late > 0) & (lots.entered > lots.released))
        time = np.minimum(lots.entered[held], self.records.end) - lots.released[held]
        self._add(RELEASE, np.full(len(held), len(self.blueprint.stations)), held, time)

    def _add_visits(self, visits: Table) -> None:
        station = self.blueprint.station_of[visits["machine"]]
        for state, time in self.timeline.split(visits["machine"], visits["start"], visits["end"]):
            self._add(STATE_CAUSES[state], station, visits["lot"], time)
        self._add_queueing(station, visits["lot"], visits["queued"], visits["start"])

    def _add_waits(self, waits: Table) -> None:
        in_line = (waits["kind"] == IN_QUEUE) | (waits["kind"] == OUTSIDE)
        line, rest = waits[in_line], waits[~in_line]
        self._add_queueing(line["station"], line["lot"], line["start"], line["end"])
        self._add(WAIT_CAUSES[rest["kind"]], rest["station"], rest["lot"], rest["end"] - rest["start"])

    def _add_queueing(self, station: Ints, lot: Ints, start: Floats, end: Floats) -> None:
        """A wait is put down to what the station's copies were doing; it is plain queueing while they ran."""
        copies = np.minimum(self.blueprint.counts[station], MOST_COPIES_READ)
        for copy in range(copies.max(initial=0)):
            has = copies > copy
            machine = self.blueprint.first_machines[station[has]] + copy
            for state, time in self.timeline.split(machine, start[has], end[has]):
                cause = QUEUE if state in (PROCESSING, IDLE) else STATE_CAUSES[state]
                self._add(cause, station[has], lot[has], time / copies[has])

    def _add(self, cause: int | Ints, station: Ints, lot: Ints, time: Floats) -> None:
        _, stations, periods = self.times.shape
        slot = (cause * stations + station) * periods + self.records.lots.period[lot]
        np.add.at(self.times.reshape(-1), slot, time * self.late[lot])

    def _listed(self) -> list[Delay]:
        machines = [*(place.machine for place in self.blueprint.stations), None]
        cells = [*(place.label for place in self.blueprint.stations), None]
        found = np.nonzero(self.times > 1e-9 * self.times.sum())
        rows = zip(*(index.tolist() for index in found), self.times[found].tolist(), strict=True)
        return [
            Delay(CAUSES[cause], machines[at], cells[at], period, time) for cause, at, period, time in rows
        ]
