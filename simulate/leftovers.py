"""The end of a run: records still open are closed, and unfinished work is put down to a cause."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING

from cellwright.scenarios.simulation import MACHINE_STATES
from cellwright.simulate.dispatch import Lot
from cellwright.simulate.records import (
    FOR_TOOL,
    FOR_VEHICLE,
    IN_QUEUE,
    IN_TRANSIT,
    OUTSIDE,
    SET_ASIDE,
    WAITS,
    Stuck,
    pack_visit,
)

if TYPE_CHECKING:
    from cellwright.simulate.floor import Floor


def close_books(floor: Floor) -> list[Stuck]:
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
            units[machine.station.number, MACHINE_STATES[machine.state], ""] += lot.units
    for lot, kind in _waiting(floor):
        floor.note_wait(lot, kind, now)
        station = floor.stations[lot.operation.station]
        # Whatever holds up the station holds up its queue.
        cause = MACHINE_STATES[station.machines[0].state] if kind in (IN_QUEUE, OUTSIDE) else WAITS[kind]
        tools = " ".join(tool for tool, _ in lot.operation.tools) if kind == FOR_TOOL else ""
        units[station.number, cause, tools] += lot.units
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
