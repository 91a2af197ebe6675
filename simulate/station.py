"""A station: the copies of a machine and the queue that they share."""

from __future__ import annotations

from dataclasses import dataclass
from heapq import heappop
from typing import TYPE_CHECKING

from cellwright.simulate.clock import LATE
from cellwright.simulate.dispatch import Entry, Lot, Queue, new_queue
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
    supplied_at: float | None = None
    """Since when the tools have been there again."""


class Station:
    def __init__(self, floor: Floor, number: int) -> None:
        self.floor = floor
        self.number = number
        self.place = floor.blueprint.stations[number]
        self.cell = self.place.cells[0]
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
        entry = self._choose(machine, now) if self.magazine else self.queue.take(machine.last_part)
        if entry:
            machine.start(entry[-1], now)
        else:
            self.rest(machine, now)
            if self.floor.rerouter:
                self.floor.rerouter.review_soon(self)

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
        while idle and (entry := self._choose(idle[-1], now)):
            self._hand_out(entry[-1], now)

    def _choose(self, machine: Machine, now: float) -> Entry | None:
        """The first lot in the queue whose tools can be had; those before it go to a siding."""
        magazine = self.magazine
        if magazine is None:
            return self.queue.take(machine.last_part)
        if self.sidings:
            self._recall(magazine, now)
        while entry := self.queue.take(machine.last_part):
            tools = entry[-1].operation.tools
            if magazine.holds(tools) or magazine.can_fetch(tools):
                return entry
            self._sidetrack(entry, now)
        return None

    def _sidetrack(self, entry: Entry, now: float) -> None:
        lot = entry[-1]
        self.floor.note_wait(lot, IN_QUEUE, now)
        tools = lot.operation.tools
        if tools not in self.sidings:
            self.sidings[tools] = Siding(Queue(self.queue.rule))
            self._sidings_changed(now)
            if self.floor.rerouter:
                self.floor.rerouter.review_soon(self)
        self.sidings[tools].supplied_at = None
        self.sidings[tools].queue.restore(entry)

    def _recall(self, magazine: Magazine, now: float) -> None:
        """The first lot of each siding whose tools are to be had rejoins the queue."""
        for tools, siding in list(self.sidings.items()):
            if not magazine.can_supply(tools):
                siding.supplied_at = None
                continue
            if siding.supplied_at is None:
                siding.supplied_at = now
            entry = heappop(siding.queue.entries)
            self.floor.note_wait(entry[-1], FOR_TOOL, siding.supplied_at)
            self.queue.restore(entry)
            self._close_if_empty(tools, now)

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
        if self.queue.remove(lot):
            self.floor.note_wait(lot, IN_QUEUE, now)
        else:
            self.sidings[lot.operation.tools].queue.remove(lot)
            self.floor.note_wait(lot, FOR_TOOL, now)
            self._close_if_empty(lot.operation.tools, now)
