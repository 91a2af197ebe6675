"""Whether work can still move, and a watch for the features that can free a floor that stands still."""

from collections.abc import Callable
from itertools import chain
from typing import NamedTuple

from cellwright.simulate.core.clock import LAST, Process
from cellwright.simulate.core.machine import Machine
from cellwright.simulate.core.shop_floor import ShopFloor
from cellwright.simulate.core.station import Station
from cellwright.simulate.records import BLOCKED


def can_move(floor: ShopFloor, before: float) -> bool:
    """Something is under way, or will be before then: after a repair, a night or a holiday."""
    if floor.clock.choices or any(station.is_running() for station in floor.stations):
        return True
    return any(feature.is_pending(before) for feature in floor.features) or any(
        _has_work(station, machine, before) and obstacle(floor, machine, before) is None
        for station in floor.stations
        for machine in station.machines
    )


def obstacle(floor: ShopFloor, machine: Machine, before: float) -> int | None:
    """What keeps the machine from working until then, whether or not it is down as well."""
    found = (feature.obstacle(machine, before) for feature in floor.features)
    blocked = BLOCKED if machine.lot and machine.activity == BLOCKED else None
    return next((state for state in found if state is not None), blocked)


def _has_work(station: Station, machine: Machine, before: float) -> bool:
    """An idle machine has work only in lots that cannot start yet."""
    held = station.held
    operations = chain((line.first().operation for line in held.lines.values()), station.queued())
    return bool(machine.lot) or any(
        all(prerequisite.is_expected(operation, before) for prerequisite in held.prerequisites)
        and (machine.stops or held.lacking(operation))
        for operation in operations
    )


class Remedy(NamedTuple):
    is_waiting: Callable[[], bool]
    apply: Callable[[], None]


class Standstill:
    """Watches the floor only while some feature waits, so that other plants pay nothing."""

    def __init__(self, floor: ShopFloor) -> None:
        self.floor = floor
        self.remedies: list[Remedy] = []
        self._watching = False

    def watch(self) -> None:
        if not self._watching:
            self._watching = True
            self.floor.clock.process(self._look())

    def relieve(self) -> None:
        if self.remedies and not can_move(self.floor, self.floor.period_end):
            for remedy in self.remedies:
                remedy.apply()

    def _look(self) -> Process:
        floor, clock = self.floor, self.floor.clock
        yield clock.until(clock.now, LAST)
        while any(remedy.is_waiting() for remedy in self.remedies):
            self.relieve()
            ends = (machine.rings_at for machine in floor.machines if machine.rings_at is not None)
            yield clock.until(max(ends, default=clock.peek()), LAST)
        self._watching = False
