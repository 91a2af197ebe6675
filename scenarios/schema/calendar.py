"""When a machine or a worker is there: open windows on the time axis, and arithmetic in open time."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator
from itertools import count

Window = tuple[float, float]
# After so many blocks in a row without an open moment, a calendar counts as closed for good.
MOST_CLOSED_BLOCKS = 2_000


class Calendar:
    """Endless, and worked out a block at a time as far as it is asked. It begins at time 0."""

    def __init__(self, block: float, opening: Callable[[int], Iterable[Window]]) -> None:
        """`opening(n)` gives the windows from n x block to (n + 1) x block, in order and apart."""
        self.block, self._opening = block, opening
        self._starts: list[float] = []
        self._ends: list[float] = []
        self._totals: list[float] = []
        """Open time up to the end of each window."""
        self._blocks = 0

    def windows(self, start: float, end: float) -> list[Window]:
        self._reach(end)
        first, beyond = bisect_right(self._ends, start), bisect_left(self._starts, end)
        return [(max(self._starts[n], start), min(self._ends[n], end)) for n in range(first, beyond)]

    def changes(self) -> Iterator[tuple[float, bool]]:
        """(time, whether it is open from then on), from time 0. A state may recur at a block's start."""
        for number in count():
            at, end = number * self.block, (number + 1) * self.block
            for opens, closes in self.windows(at, end):
                if opens > at:
                    yield at, False
                yield opens, True
                at = closes
            if at < end:
                yield at, False

    def open_time(self, start: float, end: float) -> float:
        return self.elapsed(end) - self.elapsed(start)

    def elapsed(self, time: float) -> float:
        """Open time from 0 to `time`."""
        self._reach(time)
        n = bisect_right(self._starts, time) - 1
        return self._totals[n] - max(self._ends[n] - time, 0.0) if n >= 0 else 0.0

    def after(self, start: float, work: float) -> float:
        """When work that may begin at `start` ends; infinite if the calendar never opens for long enough."""
        if work <= 0:
            return start
        wanted = self.elapsed(start) + work
        nearly = wanted * (1 - 1e-12)
        while not self._totals or self._totals[-1] < nearly:
            if self._blocks - (self._ends[-1] if self._ends else 0.0) / self.block > MOST_CLOSED_BLOCKS:
                return math.inf
            self._extend()
        n = bisect_left(self._totals, nearly)
        return max(self._ends[n] - max(self._totals[n] - wanted, 0.0), start)

    def before(self, end: float, work: float) -> float:
        """The latest start of work that must be done by `end`; below 0 by the open time that is lacking."""
        if work <= 0:
            return end
        total = self.elapsed(end)
        spare = total - work
        if spare < -1e-12 * total or not total:
            return spare
        n = min(bisect_right(self._totals, spare + 1e-12 * total), bisect_left(self._starts, end) - 1)
        return max(self._ends[n] - (self._totals[n] - spare), self._starts[n])

    def _reach(self, time: float) -> None:
        while self._blocks * self.block < time:
            self._extend()

    def _extend(self) -> None:
        for start, end in self._opening(self._blocks):
            total = (self._totals[-1] if self._totals else 0.0) + end - start
            if self._ends and start <= self._ends[-1] * (1 + 1e-12):
                self._ends[-1], self._totals[-1] = end, total
            else:
                self._starts.append(start)
                self._ends.append(end)
                self._totals.append(total)
        self._blocks += 1


def merged(windows: Iterable[Window]) -> list[Window]:
    """In order, and joined where they touch or overlap."""
    joined: list[Window] = []
    for start, end in sorted(window for window in windows if window[1] > window[0]):
        if joined and start <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(joined[-1][1], end))
        else:
            joined.append((start, end))
    return joined


def without(windows: Iterable[Window], gaps: Iterable[Window]) -> list[Window]:
    left, holes = [], merged(gaps)
    for start, end in merged(windows):
        for hole_start, hole_end in holes:
            if hole_end > start and hole_start < end:
                left.append((start, hole_start))
                start = hole_end
        left.append((start, end))
    return [(start, end) for start, end in left if end - start > 1e-12 * abs(end)]
