"""Finite buffers: blocking after service, and the deadlocks that it can lead to."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from cellwright.simulate.core.dispatch import Queue
from cellwright.simulate.core.lot import Lot
from cellwright.simulate.core.machine import Machine
from cellwright.simulate.core.shop_floor import Feature, ShopFloor
from cellwright.simulate.core.station import Station
from cellwright.simulate.records import OUTSIDE, SET_ASIDE, Incident


class Request(NamedTuple):
    """A lot whose step is done and that has nowhere to go."""

    lot: Lot
    origin: Station
    machine: Machine | None = None
    """The one that it blocks, unless it is set aside."""


@dataclass
class Buffer:
    """Who gets into a station. Lots already on the floor go before those outside."""

    room: float
    """Free places: those on the copies and in the buffer, less the lots there or on their way."""
    outside: Queue
    requests: deque[Request] = field(default_factory=deque)


class Buffers(Feature):
    def __init__(self, floor: ShopFloor) -> None:
        self.floor = floor
        self.buffers = [
            Buffer(floor.blueprint.places_at(station.place), floor.dispatcher.new_queue())
            for station in floor.stations
        ]
        self.places: dict[Lot, int] = {}
        """The station at which each lot has a place."""
        self.blocked: dict[Machine, int] = {}
        """The station that each blocked machine waits for."""
        for station in floor.stations:
            station.hooks.blocks.append(self._blocks)
        if any(place.kind == "oven" for place in floor.blueprint.stations):
            floor.hooks.on_leaving.append(self._leave_oven)
        floor.hooks.on_the_way.append(self._lacks_place)
        floor.hooks.on_withdrawal.append(self._withdraw)

    def waiting(self) -> Iterator[tuple[Lot, int]]:
        for buffer in self.buffers:
            yield from ((lot, OUTSIDE) for lot in buffer.outside)
            yield from ((request.lot, SET_ASIDE) for request in buffer.requests if not request.machine)

    def outside(self, station: int) -> int:
        return len(self.buffers[station].outside)

    def _lacks_place(self, lot: Lot, origin: Station | None, _now: float) -> bool:
        """A released lot waits outside a station with a finite buffer until it is let in."""
        target = lot.operation.station
        buffer = self.buffers[target]
        if buffer.room == math.inf or lot in self.places:
            return False
        if origin is None:
            buffer.outside.add(lot)
        else:
            buffer.requests.append(Request(lot, origin))
        if buffer.room and (origin or len(buffer.outside) == 1):
            self._admit_soon(target)
        return True

    def _blocks(self, machine: Machine, lot: Lot, now: float) -> bool:
        """The machine has finished with the lot, which leaves if there is a place for it."""
        following = lot.operation.next
        if following is None or lot.operation.wait or not lot.units:
            self.vacate(lot)
            return False
        target = following.station
        if self.places.get(lot) == target:
            return False
        if self.buffers[target].room:
            self._move_place(lot, target)
            return False
        self.blocked[machine] = target
        machine.block(now)
        station = self.floor.stations[machine.station]
        if self._deadlocked(station):
            self.floor.log.deadlocks.append(Incident(now, lot.number, station.number))
            del self.blocked[machine]
            self.vacate(lot)
            return False
        self.buffers[target].requests.append(Request(lot, station, machine))
        return True

    def _deadlocked(self, station: Station) -> bool:
        """Every copy here is blocked, and so is every copy of all the stations that they wait for."""
        seen, unvisited = {station.number}, [station]
        while unvisited:
            for machine in unvisited.pop().machines:
                target = self.blocked.get(machine)
                if target is None:
                    return False
                if target not in seen:
                    seen.add(target)
                    unvisited.append(self.floor.stations[target])
        return True

    def _move_place(self, lot: Lot, target: int) -> None:
        self.vacate(lot)
        if self.buffers[target].room != math.inf:
            self.buffers[target].room -= 1
            self.places[lot] = target

    def _leave_oven(self, lot: Lot, machine: Machine, _now: float) -> bool:
        """An oven is always emptied."""
        if machine.place.kind == "oven":
            self.vacate(lot)
        return False

    def vacate(self, lot: Lot) -> None:
        """The lot gives up its place, to the rest of itself if that follows."""
        station = self.places.pop(lot, None)
        if station is not None and lot.behind:
            self.places[lot.behind] = station
        elif station is not None:
            buffer = self.buffers[station]
            buffer.room += 1
            if buffer.requests or buffer.outside:
                self._admit_soon(station)

    def _withdraw(self, lot: Lot, now: float) -> bool:
        outside = self.buffers[lot.operation.station].outside
        if lot not in self.places and lot in outside:
            outside.remove(lot)
            self.floor.log.note_wait(lot, OUTSIDE, now)
            return True
        self.vacate(lot)
        return False

    def _admit_soon(self, station: int) -> None:
        # An event of its own, so that a long line of blocked machines does not unwind by recursion.
        self.floor.clock.soon(lambda: self._admit(station))

    def _admit(self, number: int) -> None:
        floor, buffer = self.floor, self.buffers[number]
        now = floor.clock.now
        while buffer.room and buffer.requests:
            lot, origin, machine = buffer.requests.popleft()
            self._move_place(lot, number)
            if machine:
                del self.blocked[machine]
                origin.unload(machine, lot, now)
            else:
                floor.log.note_wait(lot, SET_ASIDE, now)
                floor.move(lot, origin, now)
        while buffer.room and (released := buffer.outside.take()):
            self._move_place(released, number)
            floor.log.note_wait(released, OUTSIDE, now)
            floor.move(released, None, now)
