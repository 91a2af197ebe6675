"""The order in which a station takes its lots.

To add a rule, name it in `settings.Dispatch` and give it a line in RULES.
"""

from collections import deque
from collections.abc import Callable, Iterator
from heapq import heapify, heappop, heappush
from itertools import chain
from operator import attrgetter
from typing import Any, Protocol

from cellwright.scenarios.schema.settings import Dispatch
from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.core.lot import Lot
from cellwright.simulate.routes import NOTHING, Operation


def work_left(lot: Lot) -> float:
    return lot.operation.time_left * lot.units + lot.operation.fixed_left


Rule = Callable[[Lot], Any]

# The lowest rank goes first, and of equals the lot that came first.
RULES: dict[Dispatch, Rule] = {
    "due_date": lambda lot: lot.due,
    "fifo": lambda lot: 0,
    "oldest": lambda lot: lot.number,
    "shortest": lambda lot: lot.operation.time * lot.units + lot.operation.lot_time,
    "least_work": work_left,
    "most_work": lambda lot: -work_left(lot),
    "least_slack": lambda lot: lot.due - work_left(lot),
    "same_part": lambda lot: lot.due,
    "same_family": lambda lot: lot.due,
}
# These stay with what the machine last made, while any of it waits.
GROUPS: dict[Dispatch, Callable[[Operation], int]] = {
    "same_part": attrgetter("part"),
    "same_family": attrgetter("family"),
}
MOST_DUE_DATES = 50


class Queue(Protocol):
    def __iter__(self) -> Iterator[Lot]: ...

    def __len__(self) -> int: ...

    def add(self, lot: Lot, /) -> None: ...

    def take(self, last: Operation = NOTHING, /) -> Lot | None:
        """The next lot for a machine that last did `last`."""

    def put_back(self, lot: Lot, /) -> None:
        """Undo a `take`."""

    def remove(self, lot: Lot, /) -> None: ...


class RankedQueue:
    """Serves any rule."""

    def __init__(self, rule: Rule) -> None:
        self.rule = rule
        self.heap: list[tuple[Any, float, int, Lot]] = []

    def __iter__(self) -> Iterator[Lot]:
        return (entry[-1] for entry in self.heap)

    def __len__(self) -> int:
        return len(self.heap)

    def add(self, lot: Lot) -> None:
        heappush(self.heap, (self.rule(lot), lot.since, lot.number, lot))

    put_back = add

    def take(self, last: Operation = NOTHING, /) -> Lot | None:
        return heappop(self.heap)[-1] if self.heap else None

    def remove(self, lot: Lot) -> None:
        if self.heap[0][-1] is lot:
            heappop(self.heap)
        else:
            self.heap = [entry for entry in self.heap if entry[-1] is not lot]
            heapify(self.heap)


class FifoQueue(deque[Lot]):
    """The order of the fifo rule, without the cost of ranking."""

    add = deque.append
    put_back = deque.appendleft

    def take(self, last: Operation = NOTHING, /) -> Lot | None:
        return self.popleft() if self else None

    def take_due_by(self, _date: float, /) -> Lot | None:
        return self.popleft() if self else None


class DueDateQueue:
    """The order of the due_date rule where due dates are few, so that each has a line of its own."""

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

    def take(self, last: Operation = NOTHING, /) -> Lot | None:
        for due in self.lines:
            lot = (line := self.lines[due]).popleft()
            if not line:
                del self.lines[due]
            return lot
        return None

    def take_due_by(self, date: float, /) -> Lot | None:
        for due in self.lines:
            return self.take() if due <= date else None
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


InOrder = FifoQueue | DueDateQueue
"""A lot that arrives goes behind those that are due no later, so `take_due_by` need not wait for it."""


class GroupedQueue:
    """Stays with the machine's part or family, unless a lot with a higher priority waits."""

    def __init__(self, rule: Rule, group: Callable[[Operation], int]) -> None:
        self.rule, self.group = rule, group
        self.groups: dict[int, RankedQueue] = {}

    def __iter__(self) -> Iterator[Lot]:
        return chain.from_iterable(self.groups.values())

    def __len__(self) -> int:
        return sum(map(len, self.groups.values()))

    def add(self, lot: Lot) -> None:
        group = self.group(lot.operation)
        if group not in self.groups:
            self.groups[group] = RankedQueue(self.rule)
        self.groups[group].add(lot)

    put_back = add

    def take(self, last: Operation = NOTHING, /) -> Lot | None:
        if not self.groups:
            return None
        lot = min(queue.heap[0] for queue in self.groups.values())[-1]
        if (own := self.groups.get(self.group(last))) and own.heap[0][-1].priority <= lot.priority:
            lot = own.heap[0][-1]
        self.remove(lot)
        return lot

    def remove(self, lot: Lot) -> None:
        group = self.group(lot.operation)
        self.groups[group].remove(lot)
        if not self.groups[group]:
            del self.groups[group]


class Dispatcher:
    """A plan's rule, behind its priorities."""

    def __init__(self, blueprint: Blueprint) -> None:
        self.name = blueprint.settings.dispatch
        rule = RULES[self.name]
        self.rank: Rule = (lambda lot: (lot.priority, rule(lot))) if blueprint.has_priorities else rule
        simple = not blueprint.has_priorities
        one_date = self.name == "due_date" and blueprint.due_dates == 1
        self.is_first_come = simple and (self.name == "fifo" or one_date)
        few_dates = simple and self.name == "due_date" and blueprint.due_dates <= MOST_DUE_DATES
        self.is_by_date = few_dates and not self.is_first_come

    def new_queue(self) -> Queue:
        if self.name in GROUPS:
            return GroupedQueue(self.rank, GROUPS[self.name])
        if self.is_first_come:
            return FifoQueue()
        if self.is_by_date:
            return DueDateQueue()
        return RankedQueue(self.rank)
