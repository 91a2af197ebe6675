"""The floor of one replication: its parts put together, and the run."""

import gc

import numpy as np

from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.breakdowns import Breakdowns, refuse_endless_failures
from cellwright.simulate.buffers import Buffers
from cellwright.simulate.calendar import keep_calendar
from cellwright.simulate.clock import Clock
from cellwright.simulate.dispatch import Lot
from cellwright.simulate.handling import Handling
from cellwright.simulate.leftovers import close_books
from cellwright.simulate.records import Log, Records, StateRecords, pack_wait
from cellwright.simulate.release import Release, timetable
from cellwright.simulate.reroute import Rerouter
from cellwright.simulate.staff import Staff
from cellwright.simulate.standstill import Standstill
from cellwright.simulate.station import Station
from cellwright.simulate.streams import Streams
from cellwright.simulate.tooling import Crib


def run_floor(blueprint: Blueprint, replication: int, traced: bool = False) -> Records:
    refuse_endless_failures(blueprint)
    # A run makes no garbage worth looking for, and the search grows with the lots that wait.
    collecting = gc.isenabled()
    gc.disable()
    try:
        return Floor(blueprint, replication, traced).run()
    finally:
        if collecting:
            gc.enable()


class Floor:
    """A feature that the plant does not use is None here, or is never called."""

    def __init__(self, blueprint: Blueprint, replication: int, traced: bool = False) -> None:
        settings = blueprint.settings
        self.blueprint = blueprint
        self.clock = Clock()
        self.streams = Streams(settings.seed, replication)
        self.log = Log()
        self.period = 1
        """The planned period whose hours, cells and people are in force."""
        self.lots = timetable(blueprint, self.streams)
        self.finished = 0
        self._finished_at = self.lots.finished.data
        self._over = self.clock.event()

        self.stations = [Station(self, number) for number in range(len(blueprint.stations))]
        self.machines = [machine for station in self.stations for machine in station.machines]
        self.crib = Crib(blueprint, self.log, self.offer_tools)
        if traced:
            self.crib.now = lambda: self.clock.now
        for number in sorted(blueprint.tooled):
            self.stations[number].magazine = self.crib.magazine(number)
        self.standstill = Standstill(self)
        self.staff = Staff(self)
        self.release = Release(self)
        self.buffers = Buffers(self) if any(p.buffer is not None for p in blueprint.stations) else None
        self.handling = Handling(self, settings.vehicle_speed) if settings.vehicle_speed else None
        self.rerouter = Rerouter(self) if blueprint.alternatives else None
        self.breakdowns = Breakdowns(self)
        self.clock.process(keep_calendar(self))

    def run(self) -> Records:
        cut_off = bool(self.clock.run(until=self._over))
        stuck = close_books(self)
        changes = [len(machine.states) for machine in self.machines]
        states = StateRecords(
            np.repeat(np.arange(len(changes)), changes),
            np.frombuffer(b"".join(machine.times for machine in self.machines)),
            np.frombuffer(b"".join(machine.states for machine in self.machines), np.uint8),
        )
        return Records(self.clock.now, cut_off, self.lots, states, stuck, self.log)

    def end(self, cut_off: bool) -> None:
        if not self._over.triggered:
            self._over.succeed(cut_off)

    @property
    def all_finished(self) -> bool:
        return self.finished == len(self._finished_at)

    def admit(self, lot: Lot, now: float) -> None:
        """A lot comes onto the floor."""
        if self.buffers is None or not self.buffers.keeps_outside(lot):
            self.stations[lot.operation.station].receive(lot, now)

    def finish(self, lot: Lot, now: float) -> None:
        self._finished_at[lot.number] = now  # type: ignore[call-overload]
        self.finished += 1
        if self.release.limit:
            self.release.top_up(now)
        if now >= self.blueprint.horizon and self.all_finished:
            self.end(cut_off=False)

    def note_wait(self, lot: Lot, kind: int, until: float) -> None:
        """Record what the lot has waited for since its last record."""
        if until > lot.since:
            self.log.waits += pack_wait(lot.number, lot.operation.station, kind, lot.since, until)
            lot.since = until

    def offer_tools(self) -> None:
        for station in self.stations:
            if station.sidings:
                station.retry()
