"""Lots not yet started take another route around a machine that is down or a tool that is out."""

from __future__ import annotations

from collections import defaultdict, deque
from typing import TYPE_CHECKING

from cellwright.simulate.clock import LATE
from cellwright.simulate.dispatch import Lot
from cellwright.simulate.records import DOWN, OUTSIDE, Incident
from cellwright.simulate.routes import Operation, Path
from cellwright.simulate.station import Station

if TYPE_CHECKING:
    from cellwright.simulate.floor import Floor


class Rerouter:
    """The other route draws lots as its first station runs out of work, so a short stop moves few."""

    def __init__(self, floor: Floor) -> None:
        self.floor = floor
        self.alternatives = floor.blueprint.alternatives
        self.gates: dict[Path, set[int]] = {}
        """The stations at which each path's alternatives start."""
        self.unstarted: dict[Path, deque[Lot]] = {}
        """Lots that have since started are dropped as they come to the front."""
        self.concerned: dict[int, dict[Path, None]] = defaultdict(dict)
        """For each station, the paths with lots whose choice it bears on."""
        self.under_review: dict[Path, None] = {}

    def watch(self, lot: Lot, path: Path) -> None:
        if path not in self.alternatives:
            return
        if path not in self.unstarted:
            self.unstarted[path] = deque()
            self.gates[path] = {other.operations[0].station for other in self.alternatives[path]}
            for station in self._stations_of(path):
                self.concerned[station][path] = None
        self.unstarted[path].append(lot)
        self._queue_review({path: None})

    def review_soon(self, station: Station) -> None:
        self._queue_review(self.concerned[station.number])

    def draw_soon(self, station: Station) -> None:
        """The station has run out of work, which matters only to routes that could start there."""
        self._queue_review(
            {p: None for p in self.concerned[station.number] if station.number in self.gates[p]}
        )

    def _stations_of(self, path: Path) -> set[int]:
        return {step.station for route in (path, *self.alternatives[path]) for step in route.operations}

    def _queue_review(self, paths: dict[Path, None]) -> None:
        if paths and not self.under_review:
            self.floor.clock.soon(self._review, LATE)
        self.under_review |= paths

    def _review(self) -> None:
        paths, self.under_review = self.under_review, {}
        for path in paths:
            if self._first_waiting(path) and any(map(self._stopped, path.operations)):
                for other in self.alternatives[path]:
                    if all(map(self._clear, other.operations)):
                        self._divert(path, other)

    def _first_waiting(self, path: Path) -> Lot | None:
        lots, first = self.unstarted.get(path), path.operations[0]
        if lots is None:
            return None
        machines, finished = self.floor.stations[first.station].machines, self.floor.lots.finished
        while lots:
            lot = lots[0]
            at_first = lot.operation is first and finished[lot.number] > self.floor.clock.now
            if at_first and all(machine.lot is not lot for machine in machines):
                return lot
            lots.popleft()
        del self.unstarted[path]
        for station in self._stations_of(path):
            del self.concerned[station][path]
        return None

    def _stopped(self, operation: Operation) -> bool:
        station = self.floor.stations[operation.station]
        if all(DOWN in machine.stops for machine in station.machines):
            return True
        return bool(station.magazine and not station.magazine.can_supply(operation.tools))

    def _clear(self, operation: Operation) -> bool:
        floor, station = self.floor, self.floor.stations[operation.station]
        return (
            not all(machine.stops for machine in station.machines)
            and (station.magazine is None or station.magazine.holds(operation.tools))
            and (not operation.attended or (floor.period, station.number) in floor.blueprint.attendants)
        )

    def _divert(self, path: Path, other: Path) -> None:
        floor = self.floor
        here, there = (floor.stations[route.operations[0].station] for route in (path, other))
        while (here is there or self._runs_short(there)) and (lot := self._first_waiting(path)):
            now = floor.clock.now
            self.unstarted[path].popleft()
            self._withdraw(lot, here, now)
            floor.log.reroutes.append(Incident(now, lot.number, here.number))
            floor.lots.path[lot.number] = other.number
            self._count_calls(path, -1)
            self._count_calls(other, +1)
            lot.operation = other.operations[0]
            self.watch(lot, other)
            floor.admit(lot, now)

    def _runs_short(self, station: Station) -> bool:
        buffers = self.floor.buffers
        outside = len(buffers.doors[station.number].outside) if buffers else 0
        return len(station.queue) + outside < len(station.machines)

    def _withdraw(self, lot: Lot, station: Station, now: float) -> None:
        buffers = self.floor.buffers
        if buffers and lot in buffers.doors[station.number].outside:
            buffers.doors[station.number].outside.remove(lot)
            self.floor.note_wait(lot, OUTSIDE, now)
            return
        station.withdraw(lot, now)
        if buffers:
            buffers.vacate(station.number)

    def _count_calls(self, path: Path, change: int) -> None:
        for operation in path.operations:
            for tool, _ in operation.tools:
                pocket = self.floor.crib.magazine(operation.station).pocket(tool)
                pocket.wanted += change
                if not pocket.wanted:
                    self.floor.offer_tools()
