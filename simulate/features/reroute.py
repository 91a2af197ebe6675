"""Lots not yet started take another route around a machine that is down or a tool that is out."""

from collections import OrderedDict, defaultdict

from cellwright.simulate.core.lot import Lot
from cellwright.simulate.core.machine import Machine
from cellwright.simulate.core.shop_floor import Feature, ShopFloor
from cellwright.simulate.core.station import Station
from cellwright.simulate.features.buffers import Buffers
from cellwright.simulate.features.tools import Tooling
from cellwright.simulate.records import DOWN, Incident
from cellwright.simulate.routes import Operation, Path


class Rerouting(Feature):
    """The other route draws lots as its first station runs out of work, so a short stop moves few."""

    def __init__(self, floor: ShopFloor, tooling: Tooling | None, buffers: Buffers | None) -> None:
        self.floor, self.tooling, self.buffers = floor, tooling, buffers
        self.alternatives = floor.blueprint.alternatives
        self.gates: dict[Path, set[int]] = {}
        """The stations at which each path's alternatives start."""
        self.unstarted: dict[Path, OrderedDict[int, Lot]] = {}
        self.concerned: dict[int, dict[Path, None]] = defaultdict(dict)
        """For each station, the paths with lots whose choice it bears on."""
        self.under_review: dict[Path, None] = {}
        floor.hooks.on_entry.append(self._watch)
        for station in floor.stations:
            station.hooks.on_idle.append(self._draw_soon)
            station.hooks.on_hold.append(lambda held: self._review_soon(self.concerned[held.number]))
            station.machine_hooks.on_stop.append(self._stop_changed)
        for number in {path.operations[0].station for path in self.alternatives}:
            floor.stations[number].on_start(self._forget)

    def begin_period(self, period: int) -> None:
        for station in self.floor.stations:
            self._review_soon(self.concerned[station.number])

    def _path(self, lot: Lot) -> Path:
        return self.floor.blueprint.paths[self.floor.lots.path[lot.number]]

    def _watch(self, lot: Lot) -> None:
        path = self._path(lot)
        if path not in self.alternatives or lot.operation is not path.operations[0]:
            return
        if path not in self.unstarted:
            self.unstarted[path] = OrderedDict()
            self.gates[path] = {other.operations[0].station for other in self.alternatives[path]}
            for station in self._stations_of(path):
                self.concerned[station][path] = None
        self.unstarted[path][lot.number] = lot
        self._review_soon({path: None})

    def _forget(self, lot: Lot) -> None:
        if lots := self.unstarted.get(self._path(lot)):
            lots.pop(lot.number, None)

    def _stop_changed(self, machine: Machine, reason: int) -> None:
        if reason == DOWN or not machine.stops:
            self._review_soon(self.concerned[machine.station])

    def _draw_soon(self, station: Station) -> None:
        """The station has run out of work, which matters only to routes that could start there."""
        number = station.number
        self._review_soon({path: None for path in self.concerned[number] if number in self.gates[path]})

    def _stations_of(self, path: Path) -> set[int]:
        return {step.station for route in (path, *self.alternatives[path]) for step in route.operations}

    def _review_soon(self, paths: dict[Path, None]) -> None:
        if paths and not self.under_review:
            self.floor.clock.choose_later(self._review)
        self.under_review |= paths

    def _review(self) -> None:
        paths, self.under_review = self.under_review, {}
        for path in paths:
            if self._first_waiting(path) and any(map(self._stopped, path.operations)):
                for other in self.alternatives[path]:
                    if all(map(self._clear, other.operations)):
                        self._divert(path, other)

    def _first_waiting(self, path: Path) -> Lot | None:
        lots = self.unstarted.get(path)
        if lots is None:
            return None
        while lots:
            lot = next(iter(lots.values()))
            if lot.operation is path.operations[0]:
                return lot
            del lots[lot.number]
        del self.unstarted[path]
        for station in self._stations_of(path):
            del self.concerned[station][path]
        return None

    def _stopped(self, operation: Operation) -> bool:
        if all(DOWN in machine.stops for machine in self.floor.stations[operation.station].machines):
            return True
        return bool(self.tooling and self.tooling.is_out(operation))

    def _clear(self, operation: Operation) -> bool:
        floor, station = self.floor, self.floor.stations[operation.station]
        return (
            not all(machine.stops for machine in station.machines)
            and (self.tooling is None or self.tooling.is_mounted(operation))
            and (not operation.attended or (floor.period, station.number) in floor.blueprint.attendants)
        )

    def _divert(self, path: Path, other: Path) -> None:
        floor = self.floor
        here, there = (floor.stations[route.operations[0].station] for route in (path, other))
        while (here is there or self._runs_short(there)) and (lot := self._first_waiting(path)):
            now = floor.clock.now
            self._forget(lot)
            floor.withdraw(lot, now)
            floor.log.reroutes.append(Incident(now, lot.number, here.number))
            floor.lots.path[lot.number] = other.number
            lot.operation = other.operations[0]
            for hook in floor.hooks.on_diversion:
                hook(lot, path.number)
            self._watch(lot)
            floor.move(lot, None, now)

    def _runs_short(self, station: Station) -> bool:
        outside = self.buffers.outside(station.number) if self.buffers else 0
        return station.backlog() + outside < len(station.machines)
