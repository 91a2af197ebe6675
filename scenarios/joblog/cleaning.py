"""Which reports, and which of their hours, can be used. All else is noted as left out."""

import datetime
import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

from cellwright.scenarios.joblog.account import Notes
from cellwright.scenarios.joblog.kinds import BREAKDOWN, OTHER, RUN, SETUP

_STRAY_AFTER = 24 * 180
"""Hours of silence that part a mistyped date from the rest of the log."""
_LAST_HOURS = 1


@dataclass(slots=True)
class Report:
    row: int
    order: str
    part: str
    machine: str
    worker: str
    step: str
    kind: str
    count: float
    ordered: float
    scrap: float = 0.0
    rework: bool = False
    withdrawn: bool = False
    due: datetime.date | None = None
    closed: float = 0.0
    """When it was signed off, which may be long after its hours of work were done."""
    start: float = 0.0
    end: float = 0.0
    hours: float = 0.0
    """What counts of the time between start and end."""


Span = tuple[float | None, float | None]
Timed = tuple[Report, Span, float | None]
"""A report, its start and end, and the setup time that it states."""


def usable(timed: Sequence[Timed], clocked: bool, drop_unfinished: bool, notes: Notes) -> list[Report]:
    """In order of start."""
    reports = sorted(
        _sound(timed, notes), key=lambda report: (report.start, _step_number(report), report.end)
    )
    reports = _without_strays(reports, notes)
    if drop_unfinished:
        reports = _without_unfinished(reports, notes)
    if clocked:
        _count_overlaps_once(reports, notes)
    _take_out_breakdowns(reports, notes)
    return reports


def _step_number(report: Report) -> int:
    digits = re.search(r"\d{1,9}", report.step)
    return int(digits[0]) if digits else 0


def _count_overlaps_once(reports: list[Report], notes: Notes) -> None:
    """Two people on one job do not make its machine run twice."""
    busy_until: dict[tuple[str, str, str], float] = {}
    for report in (report for report in reports if report.kind != BREAKDOWN):
        job = (report.order, report.part, report.machine)
        until = busy_until.get(job, report.start)
        if (overlap := min(until, report.end) - report.start) > 1e-6:
            report.hours -= overlap
            notes.leave_out("overlaps another report of the same job", report.row, report.machine, overlap)
        busy_until[job] = max(until, report.end)


def _sound(timed: Sequence[Timed], notes: Notes) -> Iterator[Report]:
    """A report that states a setup time begins with that setup."""
    workers: dict[object, str] = {}
    for r, (start, end), stated in timed:
        if start is not None and end is not None:
            r.start, r.end, r.hours = start, end, max(end - start, 0.0)
        same = (r.order, r.part, r.machine, r.step, r.kind, r.count, r.start, r.end)
        reasons = {
            "cancelled or reversed": r.withdrawn,
            "no start or no end": start is None or end is None,
            "ends before it starts": r.end < r.start,
            "no machine": not r.machine,
            "neither work nor a breakdown": r.kind == OTHER,
            "no order or no part": r.kind != BREAKDOWN and not (r.order and r.part),
            "duplicate": workers.get(same) == r.worker,
            "the same work, reported by a second worker": same in workers,
        }
        if not r.withdrawn:
            workers.setdefault(same, r.worker)
        if reason := next((reason for reason, applies in reasons.items() if applies), None):
            notes.leave_out(reason, r.row, r.machine, r.hours)
        elif r.kind == RUN and (setup := min(stated or 0.0, r.hours)) > 0:
            yield replace(r, kind=SETUP, count=0.0, scrap=0.0, end=r.start + setup, hours=setup)
            yield replace(r, start=r.start + setup, hours=r.hours - setup)
        else:
            yield r


def _without_strays(reports: list[Report], notes: Notes) -> list[Report]:
    """One mistyped year would stretch the calendar, or outweigh all other hours."""
    spells: list[list[Report]] = []
    for report in reports:
        if not spells or report.start - spells[-1][-1].start > _STRAY_AFTER:
            spells.append([])
        spells[-1].append(report)
    kept = []
    longest = max(map(len, spells), default=0)
    for spell in spells:
        for report in spell:
            if report.hours > _STRAY_AFTER or len(spell) < 0.05 * longest:
                notes.leave_out("dated far from the rest", report.row, report.machine, report.hours)
            else:
                kept.append(report)
    return kept


def _without_unfinished(reports: list[Report], notes: Notes) -> list[Report]:
    """Work that has counted no piece when the log ends says nothing about the time a piece takes."""
    work = [report for report in reports if report.kind != BREAKDOWN]
    log_end = max((report.end for report in work), default=0.0)
    latest = {report.order: report for report in work}
    counted = {(report.order, report.machine): report for report in work if report.count}
    usually_counts = {(report.part, report.machine) for report in counted.values()}
    kept = []
    for report in reports:
        last, before = latest.get(report.order), counted.get((report.order, report.machine))
        under_way = last and last.machine == report.machine and last.end > log_end - _LAST_HOURS
        uncounted = before is None and (report.part, report.machine) in usually_counts
        if report.kind != BREAKDOWN and under_way and uncounted:
            notes.leave_out("still under way when the log ends", report.row, report.machine, report.hours)
        else:
            kept.append(report)
    return kept


def _take_out_breakdowns(reports: list[Report], notes: Notes) -> None:
    """A job often stays clocked on while its machine is down."""
    stops: dict[str, list[Report]] = defaultdict(list)
    for stop in (report for report in reports if report.kind == BREAKDOWN):
        stops[stop.machine].append(stop)
    latest = {machine: list(accumulate((stop.end for stop in own), max)) for machine, own in stops.items()}
    for report in (report for report in reports if report.kind != BREAKDOWN and report.machine in stops):
        own = stops[report.machine]
        first = bisect_right(latest[report.machine], report.start)
        during = own[first : bisect_left(own, report.end, key=lambda stop: stop.start)]
        within = (
            max(0.0, min(stop.end, report.end) - max(stop.start, report.start))
            for stop in during
            if stop.order in ("", report.order)
        )
        if (down := min(sum(within), report.hours)) > 1e-6:
            report.hours -= down
            notes.leave_out("clocked on while the machine was down", report.row, report.machine, down)
