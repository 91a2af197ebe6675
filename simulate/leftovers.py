"""Unfinished work: whether it can still move, and what holds it when the run ends."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import chain
from typing import TYPE_CHECKING

from cellwright.scenarios.results.performance import MACHINE_STATES
from cellwright.simulate.dispatch import Lot
from cellwright.simulate.machine import Machine
from cellwright.simulate.phases import ATTENDANT
from cellwright.simulate.records import (
    BLOCKED,
    CLOSED,
    DOWN,
    FOR_TOOL,
    FOR_VEHICLE,
    IN_QUEUE,
    IN_TRANSIT,
    OUTSIDE,
    SET_ASIDE,
    WAITING_WORKER,
    WAITS,
    Stuck,
    pack_visit,
)
from cellwright.simulate.station import Station

if TYPE_CHECKING:
    from cellwright.simulate.floor import Floor


def can_move(floor: Floor) -> bool:
    """Something is under way, or will be when a repair or an outage is over."""
    if floor.breakdowns.outages or (floor.handling and floor.handling.under_way):
        return True
    return any(machine.rings_at is not None or _awaits_repair(machine) for machine in floor.machines)


def _awaits_repair(machine: Machine) -> bool:
    if machine.state != DOWN or _hindrance(machine) != DOWN:
        return False
    station = machine.station
    firsts = (siding.first() for siding in station.sidings.values())
    return bool(machine.lot) or not all(_lacks_tools(station, lot) for lot in chain(firsts, station.queue))


def _hindrance(machine: Machine) -> int:
    """Its state, except that a failure does not hide what would hold it up after the repair."""
    floor = machine.floor
    if CLOSED in machine.stops:
        return CLOSED
    if machine.lot and machine.activity == BLOCKED:
        return BLOCKED
    if (
        ATTENDANT in machine.posts
        and (floor.period, machine.station.number) not in floor.blueprint.attendants
    ):
        return WAITING_WORKER
    return machine.state


def _lacks_tools(station: Station, lot: Lot) -> bool:
    return bool(station.magazine and not station.magazine.can_supply(lot.operation.tools))


def close_books(floor: Floor) -> list[Stuck]:
    """Close the records that are still open, and say where unfinished units stand."""
    floor.crib.count_use()
    for hand in floor.staff.hands:
        if hand.machine:
            floor.staff.clock_off(hand, hand.machine)
    if floor.all_finished:
        return []
    now = floor.clock.now
    units: Counter[tuple[int, str, str]] = Counter()
    for machine in floor.machines:
        if lot := machine.lot:
            floor.log.visits += pack_visit(lot.number, machine.number, lot.since, machine.started, now)
            units[machine.station.number, MACHINE_STATES[_hindrance(machine)], ""] += lot.units
    for lot, kind in _waiting(floor):
        floor.note_wait(lot, kind, now)
        station = floor.stations[lot.operation.station]
        in_line = kind in (IN_QUEUE, OUTSIDE, FOR_TOOL)
        if in_line and _lacks_tools(station, lot):
            tools = " ".join(tool for tool, _ in lot.operation.tools)
            units[station.number, "waiting_tool", tools] += lot.units
        else:
            cause = MACHINE_STATES[_hindrance(station.machines[0])] if in_line else WAITS[kind]
            units[station.number, cause, ""] += lot.units
    return [Stuck(*key, count) for key, count in units.items()]


def _waiting(floor: Floor) -> Iterator[tuple[Lot, int]]:
    for station in floor.stations:
        yield from ((lot, IN_QUEUE) for lot in station.queue)
        yield from ((lot, FOR_TOOL) for siding in station.sidings.values() for lot in siding.queue)
    for door in floor.buffers.doors if floor.buffers else ():
        yield from ((lot, OUTSIDE) for lot in door.outside)
        yield from ((lot, SET_ASIDE) for lot, machine in door.callers if machine.lot is not lot)
    if floor.handling:
        yield from ((call.lot, FOR_VEHICLE) for call in floor.handling.calls)
        for lot, loaded in floor.handling.under_way.items():
            floor.note_wait(lot, FOR_VEHICLE, min(loaded, floor.clock.now))
            yield lot, IN_TRANSIT
