"""The waiting that no queue explains: inspection, paperwork, a supplier, a lot put aside.

A machine that is open and idle would start a lot that is ready. So a lot was not ready before the last time
that its next machine stood idle, and only what it waited after that is left to the floor's own queues.
"""

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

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
        for order in orders:
            self._add(order, end if order in ends.unfinished else None)

    def after(self, part: str, machine: str) -> float:
        """Waits that the log's end cuts off add their time and no visit, which allows for their length."""
        usual = self._time["", machine] / max(self._visits["", machine], 1)
        return (self._time[part, machine] + OWN_EVIDENCE * usual) / (
            self._visits[part, machine] + OWN_EVIDENCE
        )

    @property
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

    def _add(self, order: Order, open_until: float | None) -> None:
        waited: dict[str, float] = defaultdict(float)
        for after, before, start in pauses(order):
            if before:
                waited[after.machine] += max(self._ready(before.machine, before.start) - start, 0.0)
            else:
                waited[after.machine] += max((open_until or order.closed) - start, 0.0)
        # The floor does an order's steps one after another, which takes the place of some of its waiting.
        total = sum(waited.values())
        left = max(1 - self._overlap(order) / total, 0.0) if total else 0.0
        visits = Counter(machine for machine, _ in order.operations)
        visits[after.machine] -= open_until is not None
        self._orders.append((order.part, left * total, visits))
        for machine, gone in visits.items():
            for part in (order.part, ""):
                self._time[part, machine] += left * waited[machine]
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
