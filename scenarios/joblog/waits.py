"""The waiting that no queue explains: inspection, paperwork, a supplier, a lot put aside.

A machine that is open and idle would start a lot that is ready. So a lot was not ready before the last time
that its next machine stood idle. It may have become ready at any time from then until it was started, and
the other lots' waits say when that most likely was. The rest is left to the floor's own queues.
"""

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from statistics import fmean
from typing import Any, NamedTuple

from cellwright.scenarios.joblog.cleaning import Report
from cellwright.scenarios.joblog.cut_off import CutOff, pauses
from cellwright.scenarios.joblog.orders import Order
from cellwright.scenarios.joblog.shifts import A_DAY, Shifts
from cellwright.scenarios.schema.calendar import Calendar, Window, merged

SHORTEST_IDLE = 0.5
"""Hours. A shorter gap between two reports is the time it takes to clock on."""
OWN_EVIDENCE = 5
"""With so many visits of its own, a part's wait lies halfway between its own mean and the machine's."""
FEWEST_FOR_CV = 10
MOST_CV = 4
ROUNDS = 50


class _Move(NamedTuple):
    """From a machine to the order's next step, with the least and the most that the lot can have waited."""

    order: Order
    least: float
    most: float


class Waits:
    """By part and by the machine that a lot has left."""

    def __init__(
        self,
        orders: Sequence[Order],
        reports: Mapping[str, Sequence[Report]],
        copies: Mapping[str, int],
        shifts: Shifts,
        ends: CutOff,
        end: float,
    ) -> None:
        """`reports` are each machine's work and breakdowns."""
        self._shifts = shifts
        self._idle = {
            machine: _idle(reports[machine], count, shifts.calendar(machine), end)
            for machine, count in copies.items()
        }
        self._time: dict[tuple[str, str], float] = defaultdict(float)
        self._visits: Counter[tuple[str, str]] = Counter()
        self._orders: list[tuple[str, float, Counter[str]]] = []
        waited: dict[Order, dict[str, float]] = {order: defaultdict(float) for order in orders}
        moves: dict[str, list[_Move]] = defaultdict(list)
        for order in orders:
            for machine, move in self._moves(order):
                moves[machine].append(move)
        for machine, own in moves.items():
            for move, likely in zip(own, likely_waits([move[1:] for move in own]), strict=True):
                waited[move.order][machine] += likely - move.least
        for order in orders:
            self._add(order, waited[order], end if order in ends.unfinished else None)

    def after(self, part: str, machine: str) -> float:
        """Waits that the log's end cuts off add their time and no visit, which allows for their length."""
        usual = self._time["", machine] / max(self._visits["", machine], 1)
        return (self._time[part, machine] + OWN_EVIDENCE * usual) / (
            self._visits[part, machine] + OWN_EVIDENCE
        )

    @cached_property
    def cv(self) -> float | None:
        """What gives the orders' total waits their spread, as an order that waits once often waits again."""
        misses = scale = 0.0
        for part, waited, visits in self._orders:
            means = [(self.after(part, machine), count) for machine, count in visits.items()]
            misses += (waited - sum(mean * count for mean, count in means)) ** 2
            scale += sum(mean**2 * count for mean, count in means)
        return (
            min(math.sqrt(misses / scale), MOST_CV) if scale and len(self._orders) >= FEWEST_FOR_CV else None
        )

    def kept(self, orders: Collection[Order], total: float) -> float:
        """The share of a route's waits that is left once the floor has done its overlapping steps in turn."""
        return max(1 - fmean(map(self._overlap, orders)) / total, 0.0) if total else 0.0

    def _moves(self, order: Order) -> Iterator[tuple[str, _Move]]:
        ended = {pause.before.start: pause for pause in pauses(order) if pause.before}
        for ((left, _), _), ((machine, _), done) in pairwise(order.operations.items()):
            if pause := ended.get(done.start):
                least = max(self._ready(machine, done.start) - pause.start, 0.0)
                yield pause.after.machine, _Move(order, least, done.start - pause.start)
            else:
                yield left, _Move(order, 0.0, 0.0)

    def _add(self, order: Order, waited: dict[str, float], open_until: float | None) -> None:
        for after, before, start in pauses(order):
            until = self._ready(before.machine, before.start) if before else open_until or order.closed
            waited[after.machine] += max(until - start, 0.0)
        visits = Counter(machine for machine, _ in order.operations)
        visits[after.machine] -= open_until is not None
        self._orders.append((order.part, sum(waited.values()), visits))
        for machine, gone in visits.items():
            for part in (order.part, ""):
                self._time[part, machine] += waited[machine]
                self._visits[part, machine] += gone

    def _ready(self, machine: str, started: float) -> float:
        idle = self._idle[machine]
        before = bisect_left(idle, (started, -math.inf))
        return min(idle[before - 1][1], started) if before else -math.inf

    def _overlap(self, order: Order) -> float:
        """How much longer its work takes in series than it did, closed hours included."""
        union = sum(end - start for start, end in merged((r.start, r.end) for r in order.reports))
        if order.hours <= union:
            return 0.0
        weeks = self._shifts.weeks
        stretched = sum(done.hours * 7 * A_DAY / len(weeks[m]) for (m, _), done in order.operations.items())
        return stretched * (1 - union / order.hours)


def likely_waits(bounds: Sequence[tuple[float, float]]) -> list[float]:
    """The mean of each wait, given its (least, most), under Turnbull's estimate of their distribution."""
    import numpy as np

    least, most = np.round(bounds, 6).T
    values = np.unique(least)
    first, beyond = np.searchsorted(values, least), np.searchsorted(values, most, "right")

    def within(amounts: Any) -> Any:
        running = np.concatenate(([0.0], np.cumsum(amounts)))
        return running[beyond] - running[first]

    chances = np.bincount(first) / len(bounds)
    for _ in range(ROUNDS):
        claims, size = 1 / within(chances), len(values) + 1
        changes = np.bincount(first, claims, size) - np.bincount(beyond, claims, size)
        chances *= np.cumsum(changes)[:-1] / len(bounds)
    likely: list[float] = np.clip(within(chances * values) / within(chances), least, most).tolist()
    return likely


def _idle(reports: Sequence[Report], copies: int, calendar: Calendar, end: float) -> list[Window]:
    """The stretches in which the machine was open and had a copy free, in order."""
    idle, busy, since = [], 0, 0.0
    events = sorted(event for r in reports for event in ((r.start, 1), (r.end, -1)))
    for time, change in [*events, (end, copies)]:
        if busy < copies <= busy + change:
            idle += [(a, b) for a, b in calendar.windows(since, time) if b - a >= SHORTEST_IDLE]
        elif busy + change < copies <= busy:
            since = time
        busy += change
    return idle
