"""Finite buffers: blocking after service, and the deadlocks that it can lead to."""

from __future__ import annotations

import math
from collections import deque
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from cellwright.simulate.clock import FIRST
from cellwright.simulate.dispatch import Lot, Queue, new_queue
from cellwright.simulate.machine import Machine
from cellwright.simulate.records import OUTSIDE, SET_ASIDE, Incident
from cellwright.simulate.station import Station

if TYPE_CHECKING:
    from cellwright.simulate.floor import Floor


class Caller(NamedTuple):
    """A lot whose step is done and that has nowhere to go; on its machine, unless it was set aside."""

    lot: Lot
    machine: Machine


@dataclass
class Door:
    """Who gets into a station. Lots already on the floor go before those outside."""

    room: float
    """Free places: one on each copy and those of the buffer, less the lots there or on their way."""
    outside: Queue
    callers: deque[Caller] = field(default_factory=deque)


class Buffers:
    def __init__(self, floor: Floor) -> None:
        self.floor = floor
        dispatch = floor.blueprint.settings.dispatch
        self.doors = [
            Door(math.inf if place.buffer is None else place.buffer + place.count, new_queue(dispatch))
            for place in floor.blueprint.stations
        ]
        self.blocked: dict[Machine, int] = {}
        """The station that each blocked machine waits for."""

    def keeps_outside(self, lot: Lot) -> bool:
        """A released lot waits outside a station with a finite buffer until it is let in."""
        door = self.doors[lot.operation.station]
        if door.room == math.inf:
            return False
        door.outside.add(lot)
        if door.room and len(door.outside) == 1:
            self._admit_soon(lot.operation.station)
        return True

    def pass_on(self, machine: Machine, lot: Lot, now: float) -> None:
        """The machine has finished with the lot, which leaves if there is a place for it."""
        here, following = machine.station.number, lot.operation.next
        if following is None:
            self.vacate(here)
        elif following.station != here:
            door = self.doors[following.station]
            if not door.room:
                self._block(machine, lot, following.station, now)
                return
            door.room -= 1
            self.vacate(here)
        machine.unload(lot, now)

    def _block(self, machine: Machine, lot: Lot, target: int, now: float) -> None:
        self.doors[target].callers.append(Caller(lot, machine))
        self.blocked[machine] = target
        machine.block(now)
        if self._deadlocked(machine.station):
            self.floor.log.deadlocks.append(Incident(now, lot.number, machine.station.number))
            self._unblock(machine, lot, now, send=False)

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

    def _unblock(self, machine: Machine, lot: Lot, now: float, send: bool) -> None:
        del self.blocked[machine]
        self.vacate(machine.station.number)
        machine.unload(lot, now, send)

    def vacate(self, station: int) -> None:
        door = self.doors[station]
        door.room += 1
        if door.callers or door.outside:
            self._admit_soon(station)

    def _admit_soon(self, station: int) -> None:
        # An event of its own, so that a long line of blocked machines does not unwind by recursion.
        self.floor.clock.soon(lambda: self._admit(station), FIRST)

    def _admit(self, number: int) -> None:
        floor, door = self.floor, self.doors[number]
        now = floor.clock.now
        while door.room and door.callers:
            door.room -= 1
            lot, machine = door.callers.popleft()
            if machine.lot is lot:
                self._unblock(machine, lot, now, send=True)
            else:
                floor.note_wait(lot, SET_ASIDE, now)
                if floor.handling:
                    floor.handling.move(lot, machine.station, now)
                else:
                    floor.stations[number].receive(lot, now)
        while door.room and (released := door.outside.take()):
            door.room -= 1
            floor.note_wait(released, OUTSIDE, now)
            floor.stations[number].receive(released, now)
