"""A station: the copies of a machine and the queue that they share."""

import math
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

from cellwright.simulate.core.clock import SAME_INSTANT, Clock
from cellwright.simulate.core.dispatch import Dispatcher, InOrder
from cellwright.simulate.core.lot import Lot
from cellwright.simulate.core.machine import Machine, MachineHooks
from cellwright.simulate.core.prerequisites import HeldLots
from cellwright.simulate.places import Place
from cellwright.simulate.records import IDLE, IN_QUEUE, Log, pack_visit
from cellwright.simulate.routes import Operation
from cellwright.simulate.streams import Streams


@dataclass(slots=True)
class StationHooks:
    """Where features plug into one station."""

    on_arrival: list[Callable[[Lot], None]] = field(default_factory=list)
    after_step: list[Callable[[Lot, float], None]] = field(default_factory=list)
    """The step is done and the lot is still there. They may change its units."""
    blocks: list[Callable[[Machine, Lot, float], bool]] = field(default_factory=list)
    """One that says yes keeps the lot on its machine, and calls `unload` in time."""
    on_idle: list[Callable[["Station"], None]] = field(default_factory=list)
    """A copy has found nothing to do."""
    on_hold: list[Callable[["Station"], None]] = field(default_factory=list)
    """A lot lacks a prerequisite."""


def own_setup(machine: Machine, operation: Operation) -> float:
    return operation.setup if operation.kind != machine.last.kind else 0.0


class Station:
    send: Callable[[Lot, Machine, float], None]
    """The floor takes on a lot whose step is done."""

    def __init__(
        self, place: Place, clock: Clock, streams: Streams, log: Log, dispatcher: Dispatcher
    ) -> None:
        self.place, self.clock, self.log, self.dispatcher = place, clock, log, dispatcher
        self.number = place.number
        self.cell = place.cells[0]
        self.hooks, self.machine_hooks = StationHooks(), MachineHooks()
        self.queue = dispatcher.new_queue()
        self.held = HeldLots(dispatcher, log, self._held_changed)
        self.machines = [Machine(clock, streams, place, n, self.machine_hooks) for n in range(place.count)]
        self.idle = self.machines[::-1]
        """The copies that are up, open and empty."""
        self.setup_time: Callable[[Machine, Operation], float] = own_setup
        self.unfitness: Callable[[Machine, Operation], Any] = own_setup
        """Of idle copies, a lot gets the one for which this is least."""
        self.earliest_due = math.inf
        """No lot that arrives can go ahead of one that waits and is due by then."""
        self.feeds_itself = False
        """A lot may stay for its next step, and the copy that it leaves is then one to choose from."""
        self._visits, self._agenda, self._on_arrival = log.visits, clock.agenda, self.hooks.on_arrival
        self._waking = False
        self._unshown: list[Machine] = []
        """Copies that have come free at this instant, and may yet go straight on."""
        self._plain = self._prompt = True
        self._instant = False
        self._in_order: InOrder | None = None

    def connect(self, send: Callable[[Lot, Machine, float], None], instant: Collection[int]) -> None:
        """Once the features are plugged in. A station that has none takes the short ways.

        The `instant` stations have steps that take no time. They choose first, and what they pass on is
        there for the others to choose from.
        """
        self.send = send
        self._plain = not (self.held.prerequisites or self.hooks.on_arrival)
        if isinstance(self.queue, InOrder) and not self.hooks.on_arrival and len(self.machines) == 1:
            self._in_order = self.queue
        self._prompt, self._instant = not (instant or self.feeds_itself), self.number in instant
        for machine in self.machines:
            machine.done = self.finish if self.hooks.after_step or self.hooks.blocks else self.unload

    def on_start(self, hook: Callable[[Lot], None]) -> None:
        """Have `hook` told of each lot that can no longer be withdrawn."""
        self.machine_hooks.before_start.append(lambda _machine, lot, _work: hook(lot))

    def receive(self, lot: Lot, now: float) -> None:
        if self._on_arrival:
            for hook in self._on_arrival:
                hook(lot)
        if not self.idle or self._waking:
            self.queue.add(lot)
        elif (
            self._prompt
            and self._agenda[0][0] > now * SAME_INSTANT
            and (self._plain or not (self.held.lines or self.held.lacking(lot.operation)))
        ):
            self.hand_out(lot, now)
        else:
            self.queue.add(lot)
            self.wake_soon()

    def hand_out(self, lot: Lot, now: float) -> None:
        """To the fittest copy; of equals, the one that came free last."""
        idle = self.idle
        if len(idle) > 1 and (lot.operation.setup or self.unfitness is not own_setup):
            idle.sort(key=lambda machine: self.unfitness(machine, lot.operation), reverse=True)
        idle.pop().start(lot, now)

    def finish(self, machine: Machine, lot: Lot, now: float) -> None:
        for hook in self.hooks.after_step:
            hook(lot, now)
        for blocks in self.hooks.blocks:
            if blocks(machine, lot, now):
                return
        self.unload(machine, lot, now)

    def unload(self, machine: Machine, lot: Lot, now: float) -> None:
        """Let the lot go, and give the machine its next one or a rest."""
        self._visits += pack_visit(
            lot.number, machine.number, lot.operation.step, machine.units, lot.since, machine.started, now
        )
        machine.lot = None
        lot.since = now
        self.send(lot, machine, now)
        if machine.stops:
            machine.show_stop(now)
        elif machine.lot:
            return
        elif not (self._prompt and self._agenda[0][0] > now * SAME_INSTANT):
            # More happens at this instant. The choice waits for it, unless it could change nothing.
            if self._in_order is not None and (following := self._in_order.take_due_by(self.earliest_due)):
                if self._plain or not (self.held.lines or self.held.lacking(following.operation)):
                    machine.start(following, now)
                    return
                self.queue.put_back(following)
            self.free(machine)
        elif following := (
            self.queue.take(machine.last) if self._plain else self.held.choose(self.queue, machine.last, now)
        ):
            machine.start(following, now)
        else:
            self.idle.append(machine)
            machine.show(IDLE if self._plain else self.rest_state(), now)
            for hook in self.hooks.on_idle:
                hook(self)

    def note_visit(self, lot: Lot, machine: Machine, units: int, start: float) -> None:
        """As `unload` does, for a lot that does not have a copy to itself."""
        now = self.clock.now
        self._visits += pack_visit(
            lot.number, machine.number, lot.operation.step, units, lot.since, start, now
        )
        lot.since = now

    def pass_on(self, lot: Lot, machine: Machine) -> None:
        for hook in self.hooks.after_step:
            hook(lot, self.clock.now)
        self.send(lot, machine, self.clock.now)

    def choose(self, machine: Machine, now: float) -> Lot | None:
        return self.held.choose(self.queue, machine.last, now)

    def rest_state(self) -> int:
        return self.held.state

    def free(self, machine: Machine) -> None:
        self.idle.append(machine)
        self._unshown.append(machine)
        if not self._waking:
            self._waking = True
            self.clock.choose_later(self._wake, self._instant)

    def wake_soon(self) -> None:
        """Have the idle machines choose once all that happens at this instant has happened."""
        if not self._waking:
            self._waking = True
            self.clock.choose_later(self._wake, self._instant)

    def _wake(self) -> None:
        self._waking = False
        idle, now = self.idle, self.clock.now
        while idle and (lot := self.queue.take(idle[-1].last) if self._plain else self.choose(idle[-1], now)):
            if len(idle) > 1:
                self.hand_out(lot, now)
            else:
                idle.pop().start(lot, now)
        if idle:
            for machine in self._unshown:
                if not (machine.lot or machine.stops):
                    machine.show(self.rest_state(), now)
            for hook in self.hooks.on_idle:
                hook(self)
        self._unshown.clear()

    def retry(self) -> None:
        """A prerequisite may have been met."""
        if self.idle and self.held.lines:
            self.wake_soon()

    def is_holding(self) -> bool:
        """Some lot lacks a prerequisite."""
        return bool(self.held.lines)

    def is_running(self) -> bool:
        return any(machine.rings_at is not None for machine in self.machines)

    def _held_changed(self, opened: bool) -> None:
        for machine in self.idle:
            machine.show(self.held.state, self.clock.now)
        for hook in self.hooks.on_hold if opened else ():
            hook(self)

    def stop(self, machine: Machine, reason: int) -> None:
        """A copy goes DOWN or is CLOSED. It keeps its work."""
        if machine.lot is None and not machine.stops:
            self.idle.remove(machine)
        machine.stops.append(reason)
        machine.pause()
        machine.show_stop(self.clock.now)
        for hook in self.machine_hooks.on_stop:
            hook(machine, reason)

    def restart(self, machine: Machine, reason: int) -> None:
        """One reason to stand still is gone; with the last, work resumes where it stopped."""
        machine.stops.remove(reason)
        now = self.clock.now
        if machine.stops:
            machine.show_stop(now)
        elif machine.lot is None:
            self.free(machine)
        else:
            machine.resume(now)
        for hook in self.machine_hooks.on_stop:
            hook(machine, reason)

    def withdraw(self, lot: Lot, now: float) -> None:
        """Take a waiting lot away."""
        if self.held.holds(lot):
            self.held.remove(lot, now)
        else:
            self.queue.remove(lot)
            self.log.note_wait(lot, IN_QUEUE, now)

    def waiting(self) -> Iterator[tuple[Lot, int]]:
        """Each lot that is here and not on a machine, with what it waits for."""
        return chain(((lot, IN_QUEUE) for lot in self.queue), self.held)

    def queued(self) -> Iterator[Operation]:
        return (lot.operation for lot in self.queue)

    def backlog(self) -> int:
        return len(self.queue)

    def spare(self) -> float:
        """How many more lots it could start at once."""
        return len(self.idle) - self.backlog() if self.idle else 0

    def in_work(self) -> Iterator[tuple[Lot, Machine, int, float]]:
        """Each lot under way, with its machine, the units that it started with, and when."""
        return ((m.lot, m, m.units, m.started) for m in self.machines if m.lot)
