"""A station: the copies of a machine and the queue that they share."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf
from typing import TYPE_CHECKING

from cellwright.simulate.clock import LATE
from cellwright.simulate.dispatch import RULES, Lot, Queue, new_queue
from cellwright.simulate.machine import Machine
from cellwright.simulate.records import FOR_TOOL, IDLE, IN_QUEUE, WAITING_TOOL
from cellwright.simulate.routes import Tools
from cellwright.simulate.tooling import Magazine

if TYPE_CHECKING:
    from cellwright.simulate.floor import Floor


@dataclass
class Siding:
    """Lots that others may pass, because their tools could not be had."""

    queue: Queue
    supplied_at: float = inf
    """Since when the tools have been there again."""

    def first(self) -> Lot:
        lot = self.queue.take()
        if lot is None:
            raise RuntimeError("an empty siding was left open")
        self.queue.put_back(lot)
        return lot


class Station:
    def __init__(self, floor: Floor, number: int) -> None:
        self.floor = floor
        self.number = number
        self.place = floor.blueprint.stations[number]
        self.cell = self.place.cells[0]
        self.rule = RULES[floor.blueprint.settings.dispatch]
        self.queue = new_queue(floor.blueprint.settings.dispatch)
        self.machines = [Machine(self, copy) for copy in range(self.place.count)]
        self.idle = self.machines[::-1]
        """The copies that are up, open and empty."""
        self.magazine: Magazine | None = None
        self.sidings: dict[Tools, Siding] = {}
        self._waking = False

    def receive(self, lot: Lot, now: float) -> None:
        if not self.idle or self._waking:
            self.queue.add(lot)
        elif self.magazine and (self.sidings or not self.magazine.holds(lot.operation.tools)):
            self.queue.add(lot)
            self._wake()
        else:
            self._hand_out(lot, now)

    def _hand_out(self, lot: Lot, now: float) -> None:
        """To a copy that is set up for the part, or else to the one that came free last."""
        idle = self.idle
        if lot.operation.setup:
            idle.sort(key=lambda machine: machine.last_part == lot.part)
        idle.pop().start(lot, now)

    def supply(self, machine: Machine, now: float) -> None:
        """Give a machine that has come free its next lot, or let it rest."""
        lot = self._choose(machine, now) if self.magazine else self.queue.take(machine.last_part)
        if lot:
            machine.start(lot, now)
        else:
            self.rest(machine, now)
            if self.floor.rerouter:
                self.floor.rerouter.draw_soon(self)

    def rest(self, machine: Machine, now: float) -> None:
        self.idle.append(machine)
        machine.show(WAITING_TOOL if self.sidings else IDLE, now)

    def wake_soon(self) -> None:
        """Have the idle machines choose once all that happens at this instant has happened."""
        if not self._waking:
            self._waking = True
            self.floor.clock.soon(self._wake, LATE)

    def _wake(self) -> None:
        self._waking = False
        idle, now = self.idle, self.floor.clock.now
        while idle and (lot := self._choose(idle[-1], now)):
            self._hand_out(lot, now)

    def _choose(self, machine: Machine, now: float) -> Lot | None:
        """The first lot whose tools can be had; those before it go to a siding."""
        magazine = self.magazine
        while (lot := self.queue.take(machine.last_part)) and magazine:
            if magazine.holds(lot.operation.tools) or magazine.can_fetch(lot.operation.tools):
                break
            self._sidetrack(lot, now)
        return self._recall(magazine, lot, now) if magazine and self.sidings else lot

    def _sidetrack(self, lot: Lot, now: float) -> None:
        self.floor.note_wait(lot, IN_QUEUE, now)
        tools = lot.operation.tools
        if tools not in self.sidings:
            self.sidings[tools] = Siding(new_queue(self.floor.blueprint.settings.dispatch))
            self._sidings_changed(now)
            self.floor.standstill.watch()
            if self.floor.rerouter:
                self.floor.rerouter.review_soon(self)
        self.sidings[tools].queue.add(lot)

    def _recall(self, magazine: Magazine, rival: Lot | None, now: float) -> Lot | None:
        """Whichever goes first: the lot from the queue, or one on a siding whose tools are to be had."""
        ready = []
        for tools, siding in self.sidings.items():
            if magazine.can_supply(tools):
                siding.supplied_at = min(siding.supplied_at, now)
                ready.append(siding.first())
            else:
                siding.supplied_at = inf
        lot = min(ready, key=lambda lot: (self.rule(lot), lot.since), default=None)
        # Of equals, a lot on a siding came before any in the queue.
        if lot is None or (rival and self.rule(rival) < self.rule(lot)):
            return rival
        if rival:
            self.queue.put_back(rival)
        siding = self.sidings[lot.operation.tools]
        siding.queue.take()
        self.floor.note_wait(lot, FOR_TOOL, siding.supplied_at)
        self._close_if_empty(lot.operation.tools, now)
        return lot

    def _close_if_empty(self, tools: Tools, now: float) -> None:
        if not self.sidings[tools].queue:
            del self.sidings[tools]
            self._sidings_changed(now)

    def _sidings_changed(self, now: float) -> None:
        for machine in self.idle:
            machine.show(WAITING_TOOL if self.sidings else IDLE, now)

    def retry(self) -> None:
        """A tool or a slot may have come free."""
        if self.sidings and self.idle:
            self.wake_soon()

    def withdraw(self, lot: Lot, now: float) -> None:
        """Take a waiting lot away."""
        if lot in self.queue:
            self.queue.remove(lot)
            self.floor.note_wait(lot, IN_QUEUE, now)
        else:
            self.sidings[lot.operation.tools].queue.remove(lot)
            self.floor.note_wait(lot, FOR_TOOL, now)
            self._close_if_empty(lot.operation.tools, now)
