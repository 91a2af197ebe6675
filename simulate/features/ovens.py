"""Ovens: lots with the same time and tools are run together, up to a load."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace

from simpy import Event

from cellwright.simulate.core.clock import Process
from cellwright.simulate.core.dispatch import Queue
from cellwright.simulate.core.lot import Lot
from cellwright.simulate.core.machine import Machine, Work
from cellwright.simulate.core.shop_floor import ShopFloor
from cellwright.simulate.core.station import Station
from cellwright.simulate.features.rework import to_redo
from cellwright.simulate.places import Place
from cellwright.simulate.records import BATCHING, BLOCKED, IDLE, IN_QUEUE, Load
from cellwright.simulate.routes import Operation, Tools

# A load is closed once so many lots in turn have been too large for the room that is left.
MOST_MISFITS = 20

Recipe = tuple[float, Tools]


def recipe_of(operation: Operation) -> Recipe:
    return operation.lot_time, operation.tools


class Oven(Station):
    """To a copy, a load is one lot, so it meets shifts, failures, tools and workers as any lot does."""

    def __init__(self, place: Place, floor: ShopFloor) -> None:
        super().__init__(place, floor.clock, floor.streams, floor.log, floor.dispatcher)
        self.floor = floor
        self.most = floor.blueprint.plant.machines[place.machine].load or math.inf
        self.racks: dict[Recipe, Queue] = {}
        self.units: Counter[Recipe] = Counter()
        self.waits_for_more: Callable[[Recipe], bool] = lambda _recipe: False
        self.loads: dict[Lot, tuple[list[Lot], Event]] = {}
        self.split: dict[int, tuple[Lot, list[Lot]]] = {}
        """By number, a lot that is in pieces, and those of them that are done."""
        self._units_done: Counter[int] = Counter()
        self._kinds: dict[Machine, set[int]] = defaultdict(set)
        self._on_start: list[Callable[[Lot], None]] = []
        self.machine_hooks.before_start.append(self._set_up)

    def connect(self, send: Callable[[Lot, Machine, float], None], instant: Collection[int]) -> None:
        super().connect(send, instant)
        self._plain = False
        for machine in self.machines:
            machine.done = self._done

    def on_start(self, hook: Callable[[Lot], None]) -> None:
        self._on_start.append(hook)

    def receive(self, lot: Lot, now: float) -> None:
        for hook in self.hooks.on_arrival:
            hook(lot)
        if lot.units <= self.most:
            self._rack(lot)
            return
        self._started(lot)
        self.split[lot.number] = (lot, [])
        for first in range(0, lot.units, int(self.most)):
            self._rack(replace(lot, units=min(int(self.most), lot.units - first), whole=False))

    def _started(self, lot: Lot) -> None:
        for hook in self._on_start:
            hook(lot)

    def _rack(self, lot: Lot) -> None:
        recipe = recipe_of(lot.operation)
        if recipe not in self.racks:
            self.racks[recipe] = self.dispatcher.new_queue()
        self.racks[recipe].add(lot)
        self.units[recipe] += lot.units
        self.wake_soon()

    def _firsts(self, last: Operation) -> Iterator[Lot]:
        for rack in self.racks.values():
            if lot := rack.take(last):
                rack.put_back(lot)
                yield lot

    def choose(self, machine: Machine, now: float) -> Lot | None:
        """A load, led by the first lot whose recipe can start."""
        leaders = self.dispatcher.new_queue()
        for lot in sorted(self._firsts(machine.last), key=lambda lot: lot.since):
            if self.held.lacking(lot.operation):
                for hook in self.hooks.on_hold:
                    hook(self)
            elif not self.waits_for_more(recipe_of(lot.operation)):
                leaders.add(lot)
        if not (leader := leaders.take(machine.last)):
            for idle in self.idle:
                idle.show(self.rest_state(), now)
            return None
        lots = self._fill(leader)
        for lot in lots:
            self._started(lot)
            if machine.state == IDLE:
                self.log.note_wait(lot, IN_QUEUE, machine.times[-1])
                self.log.note_wait(lot, BATCHING, now)
        load = _as_one(lots)
        self.loads[load] = (lots, self.clock.event())
        self.clock.process(self._run(load))
        return load

    def _fill(self, leader: Lot) -> list[Lot]:
        recipe = recipe_of(leader.operation)
        rack, lots, misfits, room = self.racks[recipe], [leader], list[Lot](), self.most - leader.units
        rack.remove(leader)
        while room and len(misfits) < MOST_MISFITS and (lot := rack.take(leader.operation)):
            (lots if lot.units <= room else misfits).append(lot)
            room -= lot.units if lot.units <= room else 0
        for lot in reversed(misfits):
            rack.put_back(lot)
        self.units[recipe] -= sum(lot.units for lot in lots)
        return lots

    def _set_up(self, machine: Machine, load: Lot, work: Work) -> None:
        """The longest setup among the lots whose part and step were not in the last load."""
        steps = [lot.operation for lot in self.loads[load][0]]
        work.setup = max((step.setup for step in steps if step.kind not in self._kinds[machine]), default=0.0)
        work.lots = len(steps)
        self._kinds[machine] = {step.kind for step in steps}

    def _done(self, machine: Machine, load: Lot, _now: float) -> None:
        machine.activity = BLOCKED
        self.loads[load][1].succeed(machine)

    def _run(self, load: Lot) -> Process:
        lots, done = self.loads[load]
        machine: Machine = yield done
        self.log.loads.append(Load(machine.number, machine.started, self.clock.now, load.units))
        del self.loads[load]
        machine.lot = None
        if not machine.stops:
            self.free(machine)
        self.clock.expect_more()
        for lot in lots:
            self._take_out(lot, machine)

    def _take_out(self, lot: Lot, machine: Machine) -> None:
        """A lot goes on when all of it is done. What needs rework waits for another load."""
        now = self.clock.now
        self.note_visit(lot, machine, lot.units, machine.started)
        again = to_redo(self.floor, lot, lot.units)
        if again or not lot.whole:
            whole, pieces = self.split.setdefault(lot.number, (lot, []))
            pieces += [replace(lot, units=lot.units - again)] if again < lot.units else []
            if again:
                self._rack(replace(lot, units=again, whole=False))
            self._units_done[lot.number] += lot.units - again
            if self._units_done[lot.number] < whole.units:
                return
            del self.split[lot.number], self._units_done[lot.number]
            for piece in pieces:
                self.log.note_wait(piece, BATCHING, now)
            lot, whole.since = whole, now
        self.pass_on(lot, machine)

    def retry(self) -> None:
        if self.idle and self.units.total():
            self.wake_soon()

    def is_holding(self) -> bool:
        return any(self.held.lacking(lot.operation) for lot in self._firsts(self.machines[0].last))

    def rest_state(self) -> int:
        lacking = (self.held.lacking(lot.operation) for lot in self._firsts(self.machines[0].last))
        return next((prerequisite.state for prerequisite in lacking if prerequisite), IDLE)

    def withdraw(self, lot: Lot, now: float) -> None:
        self.racks[recipe_of(lot.operation)].remove(lot)
        self.units[recipe_of(lot.operation)] -= lot.units
        self.log.note_wait(lot, IN_QUEUE, now)
        self.wake_soon()

    def waiting(self) -> Iterator[tuple[Lot, int]]:
        yield from ((lot, IN_QUEUE) for rack in self.racks.values() for lot in rack)
        yield from ((piece, BATCHING) for _, pieces in self.split.values() for piece in pieces)

    def queued(self) -> Iterator[Operation]:
        return (lot.operation for lot in self._firsts(self.machines[0].last))

    def backlog(self) -> int:
        return sum(map(len, self.racks.values()))

    def in_work(self) -> Iterator[tuple[Lot, Machine, int, float]]:
        return (
            (lot, m, lot.units, m.started) for m in self.machines if m.lot for lot in self.loads[m.lot][0]
        )


def _as_one(lots: list[Lot]) -> Lot:
    """The time for a lot is paid once, and times for a unit add up."""
    units, first = sum(lot.units for lot in lots), lots[0].operation
    labour: dict[str, float] = defaultdict(float)
    for lot in lots:
        for worker, time in lot.operation.labour:
            labour[worker] += time * lot.units / units
    operation = replace(
        first,
        time=sum(lot.operation.time * lot.units for lot in lots) / units,
        attended=max(lot.operation.attended for lot in lots),
        labour=tuple(sorted(labour.items())),
        rework=0.0,
    )
    return replace(lots[0], units=units, operation=operation)
