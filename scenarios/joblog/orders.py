"""Reports -> orders, each with its size and its operations."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median_low

from cellwright.scenarios.joblog.account import Notes
from cellwright.scenarios.joblog.cleaning import Report
from cellwright.scenarios.joblog.kinds import SETUP
from cellwright.scenarios.wording import counted

Visit = tuple[str, int]
"""A machine, and how many times the order has been there before."""

MOST_OF_AN_ORDER = 0.75
"""A return to a machine with this share of the units is a step of the route. With fewer it is rework."""


@dataclass(slots=True)
class Operation:
    """All the reports of one visit."""

    start: float
    end: float
    run: float = 0.0
    setup: float = 0.0
    count: float = 0.0
    scrap: float = 0.0
    rework: float = 0.0
    """The part of `run` that was rework."""
    step: str = ""

    @property
    def hours(self) -> float:
        return self.run + self.setup


@dataclass(frozen=True, eq=False)
class Order:
    part: str
    units: float
    operations: dict[Visit, Operation]
    """In order of start."""
    start: float
    end: float
    middle: float
    """When half of its hours were done."""
    reports: Sequence[Report]

    @property
    def name(self) -> str:
        return self.reports[0].order

    @property
    def closed(self) -> float:
        return max(report.closed for report in self.reports)

    @property
    def ordered(self) -> float:
        """As the log states it; 0 where it does not."""
        return max(report.ordered for report in self.reports)

    @property
    def due(self) -> datetime.date | None:
        return max((report.due for report in self.reports if report.due), default=None)

    @property
    def hours(self) -> float:
        return sum(operation.hours for operation in self.operations.values())


def gather_orders(work: Sequence[Report], notes: Notes) -> list[Order]:
    grouped: dict[tuple[str, str], list[Report]] = defaultdict(list)
    for report in work:
        grouped[report.part, report.order].append(report)
    sizes = {key: _size(reports) for key, reports in grouped.items()}
    known: dict[str, list[float]] = defaultdict(list)
    for (part, _), size in sizes.items():
        known[part] += [size] if size else []
    if not any(known.values()):
        notes.assume("The log has no quantities, so each order is one unit.")
    elif unknown := sum(not size for size in sizes.values()):
        notes.assume(f"With no quantity ({counted(unknown, 'order')}), an order has its part's usual size.")
    orders = []
    for (part, name), reports in grouped.items():
        units = sizes[part, name] or median_low(known[part] or [1.0])
        end = max(report.end for report in reports)
        orders.append(
            Order(part, units, _operations(reports, units), reports[0].start, end, _middle(reports), reports)
        )
    return orders


def _size(reports: Sequence[Report]) -> float:
    """What a typical machine counted, since some count twice and others not at all. 0 if unknown."""
    totals: dict[tuple[str, str], float] = defaultdict(float)
    for report in reports:
        totals[report.machine, report.step] += report.count
    sums, ordered = [total for total in totals.values() if total > 0], max(r.ordered for r in reports)
    if not sums:
        return max(ordered, 0.0)
    counts = [report.count for report in reports if report.count]
    if len(set(counts)) == 1:
        # The order's size is repeated on its reports, or it moves in equal shares.
        size = counts[0] if any(r.count for r in reports if r.kind == SETUP) else min(sums)
    else:
        size = max(median_low(sums), min(max(counts), max(sums)))
    return min(size, ordered) if ordered > 0 else size


def _operations(reports: Sequence[Report], units: float) -> dict[Visit, Operation]:
    operations: dict[Visit, Operation] = {}
    current: dict[tuple[str, str], Operation] = {}
    visits: Counter[str] = Counter()
    to_come: dict[str, float] = defaultdict(float)
    for report in reports:
        to_come[report.machine] += report.count
    has_counts = any(to_come.values())
    for before, report in zip([reports[0], *reports], reports, strict=False):
        operation = current.get((report.machine, report.step))
        if operation and not report.step and before.machine != report.machine:
            whole = min(operation.count, to_come[report.machine]) >= MOST_OF_AN_ORDER * units
            in_turn = operation.end <= before.start and before.end <= report.start
            operation = None if (whole if has_counts else in_turn) else operation
        if operation is None:
            operation = current[report.machine, report.step] = Operation(
                report.start, report.end, step=report.step
            )
            operations[report.machine, visits[report.machine]] = operation
            visits[report.machine] += 1
        again = before.machine != report.machine and operation.count >= units and report.count > 0
        operation.rework += report.hours * (report.kind != SETUP and (report.rework or again))
        operation.scrap += report.scrap
        operation.end = max(operation.end, report.end)
        operation.setup += report.hours * (report.kind == SETUP)
        operation.run += report.hours * (report.kind != SETUP)
        operation.count += report.count
        to_come[report.machine] -= report.count
    return operations


def _middle(reports: Sequence[Report]) -> float:
    left = sum(report.hours for report in reports) / 2
    for report in reports:
        if left <= report.hours:
            return report.start + left
        left -= report.hours
    return reports[-1].start
