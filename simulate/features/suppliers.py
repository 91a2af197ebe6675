"""Outside suppliers: every lot is worked on at once, for as long as its step takes."""

import math
from collections.abc import Callable, Iterator

from cellwright.simulate.core.clock import Process
from cellwright.simulate.core.lot import Lot
from cellwright.simulate.core.machine import Machine
from cellwright.simulate.core.shop_floor import ShopFloor
from cellwright.simulate.core.station import Station
from cellwright.simulate.features.rework import to_redo
from cellwright.simulate.places import Place
from cellwright.simulate.records import IDLE, PROCESSING, TIME_TOLERANCE
from cellwright.simulate.routes import Operation


class Supplier(Station):
    """Its first copy stands for it in the records, and is processing while any lot is away."""

    def __init__(self, place: Place, floor: ShopFloor) -> None:
        super().__init__(place, floor.clock, floor.streams, floor.log, floor.dispatcher)
        self.floor, self.works = floor, self.machines[0]
        self.away: dict[Lot, None] = {}
        self._on_start: list[Callable[[Lot], None]] = []
        self._stop_or_restart = self.clock.event()

    def on_start(self, hook: Callable[[Lot], None]) -> None:
        self._on_start.append(hook)

    def receive(self, lot: Lot, now: float) -> None:
        for hook in (*self.hooks.on_arrival, *self._on_start):
            hook(lot)
        self.away[lot] = None
        self._show(self.works)
        self.clock.process(self._stay(lot))

    def _stay(self, lot: Lot) -> Process:
        clock, step = self.clock, lot.operation
        left, again = step.setup, lot.units
        while again:
            left += (step.time * again + step.lot_time) * next(self.works.stream(step.cv))
            again = to_redo(self.floor, lot, again)
        while left > TIME_TOLERANCE * clock.now:
            if self.works.stops:
                yield self._stop_or_restart
            else:
                end = clock.now + left
                yield clock.timeout(left) | self._stop_or_restart
                left = end - clock.now
        del self.away[lot]
        self._show(self.works)
        self.note_visit(lot, self.works, lot.units, lot.since)
        self.pass_on(lot, self.works)

    def stop(self, machine: Machine, reason: int) -> None:
        machine.stops.append(reason)
        self._changed(machine, reason)

    def restart(self, machine: Machine, reason: int) -> None:
        machine.stops.remove(reason)
        self._changed(machine, reason)

    def _changed(self, machine: Machine, reason: int) -> None:
        self._show(machine)
        self._stop_or_restart.succeed()
        self._stop_or_restart = self.clock.event()
        for hook in self.machine_hooks.on_stop:
            hook(machine, reason)

    def _show(self, machine: Machine) -> None:
        if machine.stops:
            machine.show_stop(self.clock.now)
        else:
            machine.show(PROCESSING if self.away and machine is self.works else IDLE, self.clock.now)

    def is_running(self) -> bool:
        return bool(self.away and not self.works.stops)

    def queued(self) -> Iterator[Operation]:
        return (lot.operation for lot in self.away)

    def spare(self) -> float:
        return 0 if self.works.stops else math.inf

    def in_work(self) -> Iterator[tuple[Lot, Machine, int, float]]:
        return ((lot, self.works, lot.units, lot.since) for lot in self.away)
