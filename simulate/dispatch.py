"""Lots, and the order in which a station takes them.

To add a rule, name it in `settings.Dispatch` and give it a line in RULES.
"""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from heapq import heapify, heappop, heappush
from itertools import chain
from typing import Protocol

from cellwright.scenarios.schema.settings import Dispatch
from cellwright.simulate.routes import Operation


@dataclass(slots=True, eq=False)
class Lot:
    number: int
    part: int
    units: int
    due: float
    operation: Operation
    """The one that it is in, or waits for."""
    since: float
    """When its present wait began."""


def work_left(lot: Lot) -> float:
    return lot.operation.time_left * lot.units + lot.operation.setups_left


Rule = Callable[[Lot], float]

# The lowest rank goes first, and of equals the lot that came first.
RULES: dict[Dispatch, Rule] = {
    "due_date": lambda lot: lot.due,
    "fifo": lambda lot: 0,
    "oldest": lambda lot: lot.number,
    "shortest": lambda lot: lot.operation.time * lot.units,
    "least_work": work_left,
    "most_work": lambda lot: -work_left(lot),
    "least_slack": lambda lot: lot.due - work_left(lot),
    "same_part": lambda lot: lot.due,
}


class Queue(Protocol):
    def __iter__(self) -> Iterator[Lot]: ...

    def __len__(self) -> int: ...

    def add(self, lot: Lot, /) -> None: ...

    def take(self, last_part: int = -1) -> Lot | None:
        """The next lot for a machine that last made `last_part`."""

    def put_back(self, lot: Lot, /) -> None:
        """Undo a `take`."""

    def remove(self, lot: Lot, /) -> None: ...


class RankedQueue:
    """Serves any rule."""

    def __init__(self, rule: Rule) -> None:
        self.rule = rule
        self.heap: list[tuple[float, float, int, Lot]] = []

    def __iter__(self) -> Iterator[Lot]:
        return (entry[-1] for entry in self.heap)

    def __len__(self) -> int:
        return len(self.heap)

    def add(self, lot: Lot) -> None:
        heappush(self.heap, (self.rule(lot), lot.since, lot.number, lot))

    put_back = add

    def take(self, last_part: int = -1) -> Lot | None:
        return heappop(self.heap)[-1] if self.heap else None

    def remove(self, lot: Lot) -> None:
        self.heap = [entry for entry in self.heap if entry[-1] is not lot]
        heapify(self.heap)


class FifoQueue(deque[Lot]):
    """The order of the fifo rule, without the cost of ranking."""

    add = deque.append
    put_back = deque.appendleft

    def take(self, last_part: int = -1) -> Lot | None:
        return self.popleft() if self else None


class DueDateQueue:
    """The order of the due_date rule. Due dates are few, so each has a line of its own."""

    def __init__(self) -> None:
        self.lines: dict[float, deque[Lot]] = {}

    def __iter__(self) -> Iterator[Lot]:
        return chain.from_iterable(self.lines.values())

    def __len__(self) -> int:
        return sum(map(len, self.lines.values()))

    def add(self, lot: Lot) -> None:
        (self.lines.get(lot.due) or self._open_line(lot.due)).append(lot)

    def put_back(self, lot: Lot) -> None:
        (self.lines.get(lot.due) or self._open_line(lot.due)).appendleft(lot)

    def take(self, last_part: int = -1) -> Lot | None:
        for line in self.lines.values():
            lot = line.popleft()
            if not line:
                del self.lines[lot.due]
            return lot
        return None

    def remove(self, lot: Lot) -> None:
        self.lines[lot.due].remove(lot)
        if not self.lines[lot.due]:
            del self.lines[lot.due]

    def _open_line(self, due: float) -> deque[Lot]:
        """The lines are kept in order of due date."""
        self.lines[due] = deque()
        if len(self.lines) > 1:
            self.lines = dict(sorted(self.lines.items()))
        return self.lines[due]


class SamePartQueue:
    """Stays with the part that the machine is set up for, while any of it waits."""

    def __init__(self) -> None:
        self.parts: dict[int, RankedQueue] = {}

    def __iter__(self) -> Iterator[Lot]:
        return chain.from_iterable(self.parts.values())

    def __len__(self) -> int:
        return sum(map(len, self.parts.values()))

    def add(self, lot: Lot) -> None:
        if lot.part not in self.parts:
            self.parts[lot.part] = RankedQueue(RULES["same_part"])
        self.parts[lot.part].add(lot)

    put_back = add

    def take(self, last_part: int = -1) -> Lot | None:
        if not self.parts:
            return None
        part = last_part if last_part in self.parts else min(self.parts, key=lambda p: self.parts[p].heap[0])
        lot = self.parts[part].take()
        self._drop_if_empty(part)
        return lot

    def remove(self, lot: Lot) -> None:
        self.parts[lot.part].remove(lot)
        self._drop_if_empty(lot.part)

    def _drop_if_empty(self, part: int) -> None:
        if not self.parts[part]:
            del self.parts[part]


OWN_QUEUES: dict[Dispatch, Callable[[], Queue]] = {
    "fifo": FifoQueue,
    "due_date": DueDateQueue,
    "same_part": SamePartQueue,
}


def new_queue(dispatch: Dispatch) -> Queue:
    return OWN_QUEUES[dispatch]() if dispatch in OWN_QUEUES else RankedQueue(RULES[dispatch])
