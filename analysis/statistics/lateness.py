"""Where the late units' time went."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cellwright.analysis.statistics.deliveries import Delivered, OrderBook
from cellwright.analysis.statistics.open_hours import OpenHours
from cellwright.analysis.statistics.timeline import Timeline
from cellwright.scenarios.results.performance import CAUSES, MACHINE_STATES, ORDER_CAUSES
from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.records import (
    CLOSED,
    DOWN,
    IDLE,
    IN_QUEUE,
    OUTSIDE,
    PROCESSING,
    WAITS,
    Floats,
    Ints,
    Records,
    Table,
)

# The states of so many copies stand for those of a larger station.
MOST_COPIES_READ = 8
BLOCK = 50_000
NOWHERE = -1
CAUSE = {name: number for number, name in enumerate(ORDER_CAUSES)}
STATE_CAUSES = [CAUSE["queue" if state == "idle" else state] for state in MACHINE_STATES]
RENAMED = {"outside": "queue", "set_aside": "blocked", "batching": "waiting_load", "routing_wait": "wait"}
WAIT_CAUSES = np.array([CAUSE[RENAMED.get(wait, wait)] for wait in WAITS])


class Delay(NamedTuple):
    """Lead time, times late units, that lots planned for a period spent on one cause at one station."""

    cause: str
    machine: str | None
    cell: str | None
    period: int
    time: float


class Stretches(NamedTuple):
    """Time that lots spent on a cause at a station, or NOWHERE."""

    cause: int | Ints
    station: Ints
    lot: Ints
    time: Floats


def late_units(blueprint: Blueprint, records: Records) -> Floats:
    """For each lot, how many of its units came after the demand that they went to was due."""
    return OrderBook(blueprint).deliver(records).late_by_lot


class LeadTimes:
    """Splits the lead time of late lots by cause and station. An assembly's wait goes to its component."""

    def __init__(self, delivered: Delivered, timeline: Timeline, hours: OpenHours) -> None:
        self.delivered, self.timeline, self.hours = delivered, timeline, hours
        self.blueprint, self.records = delivered.book.blueprint, delivered.records
        self.lots = lots = self.records.lots
        self.released, self.entered = (
            np.minimum(at, self.records.end) for at in (lots.released, lots.entered)
        )
        self.held_by, self.lacking = np.full((2, len(lots.part)), NOWHERE)
        """By lot of an assembly: the lot and the part of the component that it waited for longest."""
        for row in sorted(self.records.log.shortages, key=lambda row: row.end):
            self.held_by[row.lot], self.lacking[row.lot] = row.supplied_by, row.component
        self.rate = self._rates()
        # Where a period's lots are released all at once, they must take turns until it ends.
        by_rule = np.array([*(job.release is None for job in self.blueprint.plan.jobs), True])[lots.job]
        at_once = by_rule & (self.blueprint.settings.release in ("period_start", "conwip"))
        self.excused_until = np.where(at_once, lots.period * self.blueprint.period_length, 0.0)

    @property
    def delays(self) -> list[Delay]:
        times, stations = self._added_up[0], self.blueprint.stations
        machines, cells = [*(p.machine for p in stations), None], [*(p.label for p in stations), None]
        found = np.nonzero(times > 1e-9 * times.sum())
        rows = zip(*(index.tolist() for index in found), times[found].tolist(), strict=True)
        return [
            Delay(CAUSES[cause], machines[at], cells[at], period, time) for cause, at, period, time in rows
        ]

    @property
    def of_decisive_lots(self) -> Stretches:
        """Those that completed a late order line or held up an assembly: one total a cause and station."""
        times, keys, own_times = self._added_up
        distinct, which = np.unique(np.concatenate(keys), return_inverse=True)
        cause, at, lot = np.unravel_index(distinct, (*times.shape[:2], max(len(self.entered), 1)))
        totals = np.bincount(which, np.concatenate(own_times)).astype(float)
        return Stretches(cause, np.where(at < len(self.blueprint.stations), at, NOWHERE), lot, totals)

    @cached_property
    def _added_up(self) -> tuple[Floats, list[Ints], list[Floats]]:
        """[cause, station, period], with one station more for time spent at none; and the decisive lots'."""
        late, decisive = self._late_units(), np.zeros(len(self.entered), dtype=bool)
        if self.delivered.book.lines:
            last = self.delivered.last_lot
            decisive[last[(self.delivered.late_by_line > 0) & (last >= 0)]] = True
            decisive[self.held_by[(late > 0) & (self.held_by >= 0)]] = True
        places, periods = len(self.blueprint.stations) + 1, self.blueprint.periods + 1
        times = np.zeros(len(CAUSES) * places * periods)
        keys, own_times = [np.zeros(0, np.int64)], [np.zeros(0)]
        for cause, station, lot, time in self._stretches(late > 0):
            if not len(real := (time > 1e-9 * self.records.end).nonzero()[0]):
                continue
            where = (cause * places + station.astype(np.int64) % places)[real]
            lot, time = lot[real], time[real]
            np.add.at(times, where * periods + self.lots.period[lot], time * late[lot])
            if self.delivered.book.lines:
                kept = decisive[lot]
                keys.append(where[kept] * len(late) + lot[kept])
                own_times.append(time[kept])
        return times.reshape(len(CAUSES), places, periods), keys, own_times

    def _rates(self) -> Floats:
        """Nights are nobody's fault: a machine counts as closed while most are open, as down while it is."""
        timeline = self.timeline
        if not any(self.blueprint.calendars):
            return np.broadcast_to(1.0, len(timeline.state))
        rate = np.ones(len(timeline.state))
        start, end, length = timeline.start, timeline.end, timeline.length
        closed, down = (np.flatnonzero((timeline.state == state) & (length > 0)) for state in (CLOSED, DOWN))
        station = self.blueprint.station_of[timeline.machine[down]]
        rate[closed] = self.hours.working.within(start[closed], end[closed]) / length[closed]
        rate[down] = self.hours.of(station, start[down], end[down]) / length[down]
        return rate

    def _late_units(self) -> Floats:
        """By lot. A component's lot takes on those of the assembly, for as long as it held that up."""
        late = passed = self.delivered.late_by_lot
        waited = self.entered - self.released
        taken = np.minimum(self.lots.finished, self.records.end) - self.released
        while len(lot := np.flatnonzero((passed > 0) & (self.held_by >= 0))):
            by = self.held_by[lot]
            share = np.minimum(waited[lot] / np.maximum(taken[by], 1e-300), 1.0)
            passed = np.bincount(by, passed[lot] * share, len(late)).astype(float)
            late = late + passed
        return late

    def _stretches(self, chosen: Table) -> Iterator[Stretches]:
        yield from self._before_entry(np.flatnonzero(chosen))
        for visits, weight in self._blocks(self.records.visits, "machine", chosen):
            lot, station = visits["lot"], self.blueprint.station_of[visits["machine"]]
            work = np.where(self.hours.in_house[station], CAUSE["processing"], CAUSE["outside"])
            for state, time in self._split(visits["machine"], visits["start"], visits["end"]):
                yield Stretches(
                    work if state == PROCESSING else STATE_CAUSES[state], station, lot, time * weight
                )
            yield from self._queueing(station, lot, visits["queued"], visits["start"], weight)
        for waits, weight in self._blocks(self.records.waits, "station", chosen):
            in_line = (waits["kind"] == IN_QUEUE) | (waits["kind"] == OUTSIDE)
            line, rest = waits[in_line], waits[~in_line]
            yield from self._queueing(
                line["station"], line["lot"], line["start"], line["end"], weight[in_line]
            )
            time = self.hours.working.within(rest["start"], rest["end"]) * weight[~in_line]
            yield Stretches(WAIT_CAUSES[rest["kind"]], rest["station"], rest["lot"], time)

    def _split(self, machine: Ints, start: Floats, end: Floats) -> Iterator[tuple[int, Floats]]:
        """By state. Short hours make everything take longer, so usual closed time is shared out."""
        times = dict(self.timeline.split(machine, start, end, self.rate))
        if CLOSED not in times or not self.hours.shortfall.any():
            yield from times.items()
            return
        closed = times.pop(CLOSED)
        while_open = sum(times.values(), np.zeros(len(closed)))
        shared = np.minimum(closed, while_open * self.hours.shortfall[self.blueprint.station_of[machine]])
        longer = 1 + shared / np.maximum(while_open, 1e-300)
        yield from ((state, time * longer) for state, time in times.items())
        yield CLOSED, closed - shared

    def _blocks(self, table: Table, place: str, chosen: Table) -> Iterator[tuple[Table, Floats]]:
        """The chosen lots' rows, and the share of its lot that each is about. Blocks keep memory low."""
        rows = np.flatnonzero(chosen[table["lot"]])
        for first in range(0, len(rows), BLOCK):
            block = table[rows[first : first + BLOCK]]
            # Rows of one place together make the look-ups in the timeline several times quicker.
            block = block[np.argsort(block[place].astype(np.uint16), kind="stable")]
            yield block, block["units"] / self.lots.units[block["lot"]]

    def _before_entry(self, lot: Ints) -> Iterator[Stretches]:
        released, entered, nowhere = self.released[lot], self.entered[lot], np.full(len(lot), NOWHERE)
        held = self.hours.working.within(np.clip(self.excused_until[lot], released, entered), entered)
        yield Stretches(CAUSE["release"], nowhere, lot, held * (self.lacking[lot] < 0))
        behind = self.hours.working.within(np.clip(self._needed_by()[lot], 0.0, released), released)
        yield Stretches(
            np.where(self.lots.make_up[lot], CAUSE["scrap"], CAUSE["late_start"]), nowhere, lot, behind
        )

    def _needed_by(self) -> Floats:
        """By lot: when its first unit is due, its assembly could have begun, or its own job began."""
        line, lot, _ = self.delivered.handovers
        lots, needed = self.lots, np.full(len(self.entered), np.inf)
        np.minimum.at(needed, lot[lot >= 0], self.delivered.book.due[line[lot >= 0]])
        held = np.flatnonzero(self.held_by >= 0)
        np.minimum.at(needed, self.held_by[held], lots.released[held])
        began = np.full(len(self.blueprint.plan.jobs) + 1, np.inf)
        np.minimum.at(began, lots.job, lots.released)
        return np.where(lots.make_up, began[lots.job], needed)

    def _queueing(
        self, station: Ints, lot: Ints, start: Floats, end: Floats, weight: Floats
    ) -> Iterator[Stretches]:
        """A wait is put down to what the station's copies were doing.

        While they ran it is plain queueing, unless they were catching up after a breakdown.
        """
        waited = end > start
        station, lot, start, end, weight = (
            station[waited],
            lot[waited],
            start[waited],
            end[waited],
            weight[waited],
        )
        excused = np.clip(self.excused_until[lot] - start, 0.0, end - start) * (start <= self.entered[lot])
        copies = np.minimum(self.blueprint.counts[station], MOST_COPIES_READ)
        for copy in range(copies.max(initial=0)):
            has = np.flatnonzero(copies > copy)
            at, lots, share = station[has], lot[has], weight[has] / copies[has]
            machine, plain = self.blueprint.first_machines[at] + copy, np.zeros(len(has))
            for state, time in self._split(machine, start[has], end[has]):
                if state in (PROCESSING, IDLE):
                    plain += time
                else:
                    yield Stretches(STATE_CAUSES[state], at, lots, time * share)
            behind = np.minimum(self.timeline.down_since_idle(machine, start[has], self.rate), plain)
            yield Stretches(CAUSE["down"], at, lots, behind * share)
            yield Stretches(CAUSE["queue"], at, lots, np.maximum(plain - behind - excused[has], 0.0) * share)
