"""Lots, and the order in which a station takes them. To add a rule, name it in the settings and in RULES."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from heapq import heapify, heappop, heappush

from cellwright.scenarios.settings import Dispatch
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
Entry = tuple[float, float, int, Lot]

# A lot is ranked as it joins a queue. The lowest rank goes first, and of equals the one that came first.
RULES: dict[Dispatch, Rule] = {
    "due_date": lambda lot: lot.due,
    "fifo": lambda lot: lot.since,
    "oldest": lambda lot: lot.number,
    "shortest": lambda lot: lot.operation.time * lot.units,
    "least_work": work_left,
    "most_work": lambda lot: -work_left(lot),
    "least_slack": lambda lot: lot.due - work_left(lot),
    "same_part": lambda lot: lot.due,
}


class Queue:
    """Waiting lots in order of rank."""

    __slots__ = ("entries", "rule")

    def __init__(self, rule: Rule) -> None:
        self.rule = rule
        self.entries: list[Entry] = []

    def __iter__(self) -> Iterator[Lot]:
        return (lot for *_, lot in self.entries)

    def __len__(self) -> int:
        return len(self.entries)

    def add(self, lot: Lot) -> None:
        rule = self.rule
        heappush(self.entries, (rule(lot), lot.since, lot.number, lot))

    def restore(self, entry: Entry) -> None:
        """Put back an entry that was taken, with the rank that it had."""
        heappush(self.entries, entry)

    def take(self, last_part: int) -> Entry | None:
        """The next entry for a machine that last made `last_part`."""
        return heappop(self.entries) if self.entries else None

    def remove(self, lot: Lot) -> bool:
        kept = [entry for entry in self.entries if entry[-1] is not lot]
        found = len(kept) < len(self.entries)
        heapify(kept)
        self.entries = kept
        return found


class SamePartQueue(Queue):
    """Stays with the part that the machine is set up for, while any of it waits."""

    __slots__ = ("parts",)

    def __init__(self, rule: Rule) -> None:
        super().__init__(rule)
        self.parts: dict[int, Queue] = defaultdict(lambda: Queue(rule))

    def __iter__(self) -> Iterator[Lot]:
        return (lot for queue in self.parts.values() for lot in queue)

    def __len__(self) -> int:
        return sum(map(len, self.parts.values()))

    def add(self, lot: Lot) -> None:
        self.parts[lot.part].add(lot)

    def restore(self, entry: Entry) -> None:
        self.parts[entry[-1].part].restore(entry)

    def take(self, last_part: int) -> Entry | None:
        if not self.parts:
            return None
        part = (
            last_part if last_part in self.parts else min(self.parts, key=lambda p: self.parts[p].entries[0])
        )
        entry = self.parts[part].take(part)
        self._drop_if_empty(part)
        return entry

    def remove(self, lot: Lot) -> bool:
        found = self.parts[lot.part].remove(lot)
        self._drop_if_empty(lot.part)
        return found

    def _drop_if_empty(self, part: int) -> None:
        if not self.parts[part].entries:
            del self.parts[part]


def new_queue(dispatch: Dispatch) -> Queue:
    return (SamePartQueue if dispatch == "same_part" else Queue)(RULES[dispatch])
