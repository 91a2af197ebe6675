"""Which orders the log's ends cut off. No column says so, so it is told from how the other orders went."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

from cellwright.scenarios.joblog.cleaning import Report
from cellwright.scenarios.joblog.orders import Operation, Order

NEARLY_ALL = 0.99
RARELY_FIRST = 0.3
"""An order hardly begins on a machine that is the first for a smaller share of the orders that visit it."""
FEWEST_TO_TELL = 5


class Pause(NamedTuple):
    """Time in which an order was worked on nowhere. `before` is None for the one after its last report."""

    after: Report
    before: Report | None
    start: float


class CutOff(NamedTuple):
    begun_before: set[Order]
    unfinished: set[Order]

    def is_whole(self, order: Order) -> bool:
        return order not in self.begun_before and order not in self.unfinished

    def cuts_start(self, order: Order, done: Operation) -> bool:
        """Whether some of the operation may lie before the log."""
        return order in self.begun_before and done.start == order.start

    def cuts_end(self, order: Order, done: Operation) -> bool:
        """Whether it may be under way. One that another has followed is over, whatever it counted."""
        return order in self.unfinished and all(op.start < done.end for op in order.operations.values())


def pauses(order: Order) -> Iterator[Pause]:
    latest = order.reports[0]
    for report in order.reports[1:]:
        if report.start > latest.end:
            yield Pause(latest, report, latest.end)
        if report.end >= latest.end:
            latest = report
    yield Pause(latest, None, latest.end)


def cut_off(orders: Sequence[Order]) -> CutOff:
    if len(orders) < FEWEST_TO_TELL:
        return CutOff(set(), set())
    start, end = min(order.start for order in orders), max(order.end for order in orders)
    found = {order: list(pauses(order)) for order in orders}
    lengths = sorted(p.before.start - p.start for own in found.values() for p in own if p.before)
    # A pause longer than this hardly happens, or could hardly be seen in so short a log.
    longest = min(lengths[int(NEARLY_ALL * len(lengths))] if lengths else 0.0, (end - start) / 3)
    return CutOff(_begun_before(orders, start + longest), _unfinished(found, end, longest))


def _begun_before(orders: Sequence[Order], settled: float) -> set[Order]:
    later = [order for order in orders if order.start > settled]
    firsts = Counter(order.reports[0].machine for order in later)
    visits = Counter(machine for order in later for machine in {report.machine for report in order.reports})
    early = ((order, order.reports[0].machine) for order in orders if order.start <= settled)
    return {order for order, machine in early if firsts[machine] < RARELY_FIRST * visits[machine]}


def _counted_nothing_at(order: Order, machine: str) -> bool:
    """Though it did elsewhere, so the step is still under way."""
    counted = {report.machine for report in order.reports if report.count}
    return bool(counted) and machine not in counted


def _steps_left(orders: Iterable[Order]) -> dict[str, float]:
    """Machine -> how many others an order goes on to, on average, once it has reached this one."""
    left: dict[str, list[int]] = defaultdict(list)
    for order in orders:
        for behind, machine in enumerate(reversed(dict.fromkeys(report.machine for report in order.reports))):
            left[machine].append(behind)
    return {machine: fmean(counts) for machine, counts in left.items()}


def _unfinished(found: dict[Order, list[Pause]], end: float, longest: float) -> set[Order]:
    """More likely than not, going by the pauses of orders as far on, that lasted at least as long.

    The last machine does not show how far on that is: an inspection follows the first step and the last.
    """
    left = _steps_left(found)

    def furthest(order: Order, pause: Pause) -> str:
        reached = (machine for (machine, _), done in order.operations.items() if done.start <= pause.start)
        return min(reached, key=left.__getitem__)

    seen: dict[tuple[str, str], list[float]] = defaultdict(list)
    for order, own in found.items():
        for pause in (pause for pause in own if pause.start <= end - longest):
            length = pause.before.start - pause.start if pause.before else math.inf
            for part in (order.part, ""):
                seen[part, furthest(order, pause)].append(length)
    unfinished = set()
    for order, (*_, last) in found.items():
        if (silence := end - last.start) <= longest:
            own_part, any_part = (
                [length for length in seen[part, furthest(order, last)] if length >= silence]
                for part in (order.part, "")
            )
            alike = own_part if len(own_part) >= FEWEST_TO_TELL else any_part
            if 2 * alike.count(math.inf) <= len(alike) or _counted_nothing_at(order, last.after.machine):
                unfinished.add(order)
    return unfinished
