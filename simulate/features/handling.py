"""Moves between cells, where they take time."""

import math
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from cellwright.simulate.core.clock import Process
from cellwright.simulate.core.lot import Lot
from cellwright.simulate.core.shop_floor import Feature, ShopFloor
from cellwright.simulate.core.station import Station
from cellwright.simulate.records import FOR_VEHICLE, IN_TRANSIT, Trip


class Call(NamedTuple):
    lot: Lot
    origin: str
    to: str


class Handling(Feature):
    """Calls are answered in the order they come, each by the nearest free vehicle."""

    def __init__(self, floor: ShopFloor) -> None:
        settings = floor.blueprint.settings
        self.floor, self.clock = floor, floor.clock
        self.speed, self.move_time = settings.vehicle_speed or math.inf, settings.move_time
        self.distance = floor.blueprint.distance
        self.vehicles = settings.vehicles if settings.vehicle_speed else None
        self.unused = self.vehicles or 0
        self.depot = floor.blueprint.cells[0]
        self.parked: dict[int, str] = {}
        self.calls: deque[Call] = deque()
        self.under_way: dict[Lot, float] = {}
        """The lots that wait for a vehicle or ride on one, and when each is loaded."""
        floor.hooks.on_the_way.append(self._carries)

    def is_pending(self, before: float) -> bool:
        return bool(self.under_way)

    def waiting(self) -> Iterator[tuple[Lot, int]]:
        yield from ((call.lot, FOR_VEHICLE) for call in self.calls)
        for lot, loaded in self.under_way.items():
            self.floor.log.note_wait(lot, FOR_VEHICLE, min(loaded, self.clock.now))
            yield lot, IN_TRANSIT

    def _carries(self, lot: Lot, origin: Station | None, now: float) -> bool:
        to = self.floor.stations[lot.operation.station].cell
        if origin is None or origin.cell == to:
            return False
        call = Call(lot, origin.cell, to)
        if self.vehicles is None:
            self.under_way[lot] = now
            self.clock.process(self._deliver(lot, self._time(call) + self.move_time))
        elif self.parked or self.unused:
            self.clock.process(self._drive(*self._nearest(call.origin), call))
        else:
            self.calls.append(call)
        return True

    def _nearest(self, origin: str) -> tuple[int, str]:
        """Vehicles that have never left the first cell are only counted, so a large fleet costs nothing."""
        free = self.parked
        if self.unused and self.depot not in free.values():
            free[(self.vehicles or 0) - self.unused] = self.depot
            self.unused -= 1
        vehicle = min(free, key=lambda number: (self.distance(free[number], origin), number))
        return vehicle, free.pop(vehicle)

    def _drive(self, vehicle: int, base: str, call: Call) -> Process:
        while True:
            start = self.clock.now
            loaded = start + self.distance(base, call.origin) / self.speed
            trip = Trip(vehicle, call.lot.number, base, *call[1:], start, loaded, loaded + self._time(call))
            self.floor.log.trips.append(trip)
            self.under_way[call.lot] = loaded
            yield self.clock.timeout(trip.end - start)
            if self.move_time:
                self.clock.process(self._deliver(call.lot, self.move_time))
            else:
                self._arrive(call.lot)
            if not self.calls:
                self.parked[vehicle] = call.to
                return
            base, call = call.to, self.calls.popleft()

    def _deliver(self, lot: Lot, time: float) -> Process:
        """The part of a move that needs none of the counted vehicles."""
        yield self.clock.timeout(time)
        self._arrive(lot)

    def _arrive(self, lot: Lot) -> None:
        floor, now, loaded = self.floor, self.clock.now, self.under_way.pop(lot)
        floor.log.note_wait(lot, FOR_VEHICLE, min(loaded, now))
        floor.log.note_wait(lot, IN_TRANSIT, now)
        floor.stations[lot.operation.station].receive(lot, now)

    def _time(self, call: Call) -> float:
        return self.distance(call.origin, call.to) / self.speed
