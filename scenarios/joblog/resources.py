"""What the reports show about the calendar, the machines and the people."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from statistics import fmean, median, stdev
from typing import Protocol, TypeVar

from cellwright.scenarios.joblog.cleaning import Report
from cellwright.scenarios.joblog.kinds import RUN
from cellwright.scenarios.joblog.orders import Order
from cellwright.scenarios.joblog.reports import Reports

DAY, WEEK = 24, 168
SHORT_LOG = 4 * DAY
SLOPPY_OVERLAP = 0.1
"""The share of a machine's hours that may overlap through careless clocking, without meaning another copy."""
REGULARLY = 0.25
"""An hour of the week is a working hour if it is worked in more than this share of the weeks."""


class Lasting(Protocol):
    @property
    def start(self) -> float: ...
    @property
    def end(self) -> float: ...


S = TypeVar("S", bound=Lasting)


def at_once(spans: Sequence[S]) -> Iterator[tuple[float, list[S]]]:
    """Each stretch of time in which something goes on: its length, and what goes on."""
    events = sorted((time, n) for n, span in enumerate(spans) for time in (span.start, span.end))
    active: dict[int, S] = {}
    for (time, n), (following, _) in pairwise(events):
        if active.pop(n, None) is None:
            active[n] = spans[n]
        if active and following > time:
            yield following - time, list(active.values())


def by(key: Callable[[Report], str], reports: Iterable[Report]) -> dict[str, list[Report]]:
    groups = defaultdict(list)
    for report in reports:
        groups[key(report)].append(report)
    return groups


def usual_period(orders: Sequence[Order]) -> float:
    """The shortest in which a typical order fits twice: a week, two or four, or for a short log a day."""
    lead_time = median(order.end - order.start for order in orders)
    lengths = [DAY] * (max(order.end for order in orders) < SHORT_LOG) + [WEEK, 2 * WEEK]
    return next((length for length in lengths if length >= 2 * lead_time), 4 * WEEK)


def open_share(work: Sequence[Report], period: float) -> float:
    """The share of the hours of a week, or of a day, in which work regularly goes on."""
    worked = {hour for r in work for hour in range(int(r.start + 1e-6), math.ceil(r.end - 1e-6))}
    cycle = WEEK if period >= WEEK and max(worked, default=0) >= SHORT_LOG else DAY
    times_worked = Counter(hour % cycle for hour in worked).values()
    regular = sum(times > REGULARLY * max(times_worked) for times in times_worked)
    return regular / cycle if regular and period >= DAY else 1.0


def copies(work: Sequence[Report]) -> int:
    """The fewest that carry nearly all of a machine's hours, at one order each."""
    hours_at: dict[int, float] = defaultdict(float)
    for length, reports in at_once(work):
        hours_at[len({report.order for report in reports})] += length

    def beyond(count: int) -> float:
        return sum((orders - count) * hours for orders, hours in hours_at.items() if orders > count)

    return next(n for n in range(1, len(work) + 1) if beyond(n) <= SLOPPY_OVERLAP * beyond(0))


def repairs(breakdowns: Sequence[Report]) -> list[float]:
    """The length of each stop of one machine. Reports that follow on, as at a change of shift, are one."""
    lengths: list[float] = []
    end = -math.inf
    for report in breakdowns:
        if report.start > end + 0.1:
            lengths.append(report.hours)
        else:
            lengths[-1] += max(0.0, report.end - max(end, report.start))
        end = max(end, report.end)
    return [length for length in lengths if length]


def repair_cv(machines: Iterable[Sequence[float]]) -> float | None:
    """Of all repairs, each against its machine's mean. None if they are too few to tell."""
    relative = [length / fmean(lengths) for lengths in machines if len(lengths) > 2 for length in lengths]
    return stdev(relative) if len(relative) >= 10 else None


def attention(reports: Reports) -> dict[str, float]:
    """Machine -> the share of its running that takes a worker, who may be minding several."""
    minded: dict[str, float] = defaultdict(float)
    for own in by(lambda r: r.worker, (report for report in reports.work if report.worker)).values():
        for length, active in at_once(own):
            for report in active:
                minded[report.machine] += length / len(active) * (report.kind == RUN)
    runs = by(lambda r: r.machine, (r for r in reports.work if r.kind == RUN and r.end > r.start))
    return {m: hours / sum(r.end - r.start for r in runs[m]) for m, hours in minded.items() if hours}
