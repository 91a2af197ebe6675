"""Lots that cannot start for lack of something besides the machine. Others pass them."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from math import inf
from typing import Protocol

from cellwright.simulate.core.dispatch import Dispatcher, Queue
from cellwright.simulate.core.lot import Lot
from cellwright.simulate.records import IDLE, IN_QUEUE, Log
from cellwright.simulate.routes import Operation


class Prerequisite(Protocol):
    wait: int
    """What a lot that lacks it is said to wait for."""
    state: int
    """What an empty machine shows meanwhile."""

    def need(self, operation: Operation, /) -> Hashable:
        """Operations with the same need can start at the same times."""

    def names(self, operation: Operation, /) -> str:
        """The need, for a person to read."""

    def is_met(self, operation: Operation, /) -> bool: ...

    def is_expected(self, operation: Operation, before: float, /) -> bool:
        """It is met, or will be though nothing else moves."""


@dataclass
class Line:
    """The held lots that have one need."""

    queue: Queue
    lacking: Prerequisite
    met_at: float = inf
    """Since when they could have started."""

    def first(self) -> Lot:
        lot = self.queue.take()
        if lot is None:
            raise RuntimeError("an empty line was left open")
        self.queue.put_back(lot)
        return lot


class HeldLots:
    """Those of one station. `on_change` is told when a line opens (True) or closes."""

    def __init__(self, dispatcher: Dispatcher, log: Log, on_change: Callable[[bool], None]) -> None:
        self.dispatcher, self.log, self.on_change = dispatcher, log, on_change
        self.prerequisites: list[Prerequisite] = []
        self.lines: dict[Hashable, Line] = {}

    def __iter__(self) -> Iterator[tuple[Lot, int]]:
        return ((lot, line.lacking.wait) for line in self.lines.values() for lot in line.queue)

    @property
    def state(self) -> int:
        for line in self.lines.values():
            return line.lacking.state
        return IDLE

    def lacking(self, operation: Operation) -> Prerequisite | None:
        for prerequisite in self.prerequisites:
            if not prerequisite.is_met(operation):
                return prerequisite
        return None

    def choose(self, queue: Queue, last: Operation, now: float) -> Lot | None:
        """The first lot that can start; those before it are held."""
        while lot := queue.take(last):
            for lacking in self.prerequisites:
                if not lacking.is_met(lot.operation):
                    break
            else:
                break
            self.log.note_wait(lot, IN_QUEUE, now)
            need = self._need(lot)
            if need not in self.lines:
                self.lines[need] = Line(self.dispatcher.new_queue(), lacking)
                self.on_change(True)
            self.lines[need].queue.add(lot)
        return self._recall(queue, lot, now) if self.lines else lot

    def _recall(self, queue: Queue, rival: Lot | None, now: float) -> Lot | None:
        """Whichever goes first: the lot from the queue, or a held one that can now start."""
        ready, rank = [], self.dispatcher.rank
        for line in self.lines.values():
            first = line.first()
            if self.lacking(first.operation):
                line.met_at = inf
            else:
                line.met_at = min(line.met_at, now)
                ready.append(first)
        lot = min(ready, key=lambda lot: (rank(lot), lot.since), default=None)
        # Of equals, a held lot came before any in the queue.
        if lot is None or (rival and rank(rival) < rank(lot)):
            return rival
        if rival:
            queue.put_back(rival)
        self.remove(lot, self.lines[self._need(lot)].met_at)
        return lot

    def holds(self, lot: Lot) -> bool:
        line = self.lines.get(self._need(lot))
        return line is not None and lot in line.queue

    def remove(self, lot: Lot, held_until: float) -> None:
        need = self._need(lot)
        line = self.lines[need]
        line.queue.remove(lot)
        self.log.note_wait(lot, line.lacking.wait, held_until)
        if not line.queue:
            del self.lines[need]
            self.on_change(False)

    def _need(self, lot: Lot) -> Hashable:
        return tuple(prerequisite.need(lot.operation) for prerequisite in self.prerequisites)
