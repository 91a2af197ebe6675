"""The log's columns -> reports of work and of breakdowns."""

import datetime
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from cellwright.scenarios.joblog.account import Notes
from cellwright.scenarios.joblog.cleaning import Report, Timed, usable
from cellwright.scenarios.joblog.columns import CLOSES, DATES, NAMES, OPENS, Log
from cellwright.scenarios.joblog.kinds import BREAKDOWN, RUN, SETUP, read_kinds
from cellwright.scenarios.joblog.lengths import worked_spans
from cellwright.scenarios.joblog.moments import is_missing, read_times
from cellwright.scenarios.reading.limits import refuse
from cellwright.scenarios.validation.notation import decimal_mark
from cellwright.scenarios.values import Cell, quoted
from cellwright.scenarios.values.numbers import decimal_marks, read_number
from cellwright.scenarios.values.text import fold, read_name
from cellwright.scenarios.wording import counted, listed

_NUMBERS = ("quantity", "order_quantity", "scrap", "duration", "setup_time")
ONE_PART = "Part"
_NO = ("n", "no", "false", "0", "")


class Reports(NamedTuple):
    """Each list is in order of start, in hours since the midnight before `first_day`."""

    work: list[Report]
    breakdowns: list[Report]
    skills: set[tuple[str, str]]
    """(worker, machine)."""
    first_day: datetime.date | None
    clocked: bool
    end: float


class Entries(NamedTuple):
    """The log's rows as they stand, in hours since the midnight before `first_day`."""

    name: str
    timed: list[Timed]
    first_day: datetime.date | None
    clocked: bool

    def until(self, cut: float) -> "Entries":
        """As the log stood then: work under way has begun, and has counted nothing yet."""
        earlier: list[Timed] = []
        for report, (start, end), setup in self.timed:
            if start is not None and end is not None and start < cut:
                known = replace(report, closed=min(report.closed, cut))
                if max(end, report.closed) > cut:
                    known.count = known.scrap = 0.0
                earlier.append((known, (start, min(end, cut)), setup))
        return self._replace(timed=earlier)


def read_entries(log: Log, mapped: Mapping[str, str], unit: str, notes: Notes) -> Entries:
    numbers = [list(dict.fromkeys(log.columns[field])) for field in _NUMBERS if field in log.columns]
    mark = decimal_mark(log.name, numbers, log.style, set().union(*map(decimal_marks, numbers)))
    rows, times = _rows(log, mapped, mark, notes), read_times(log, mapped.get(DATES, ""), unit, mark, notes)
    spans, setups = worked_spans(log, times, mapped, unit, mark, notes)
    for report, end, due in zip(rows, times.ends, times.dues, strict=True):
        report.closed, report.due = end or 0.0, due
    timed = list(zip(rows, spans, setups, strict=True))
    if "transition" in log.columns and not any(times.ends):
        timed = _paired(timed, log.read("transition", fold))
    return Entries(log.name, timed, times.first_day, times.clocked)


def usable_reports(entries: Entries, notes: Notes, drop_unfinished: bool = True) -> Reports:
    timed = [(replace(report), span, setup) for report, span, setup in entries.timed]
    kept = usable(timed, entries.clocked, drop_unfinished, notes)
    work, breakdowns = ([r for r in kept if (r.kind == BREAKDOWN) == down] for down in (False, True))
    if not any(report.hours for report in work):
        reasons = listed(f"{left.reason} ({left.reports})" for left in notes.left_out())
        remedy = "Give times of day, or name a column of lengths with --map duration=HEADING."
        raise refuse(
            entries.name,
            "no report of work has a length",
            f"Left out: {reasons}." if reasons and entries.clocked else remedy,
        )
    days = int(kept[0].start // 24)
    for report in kept:
        report.start, report.end = report.start - 24 * days, report.end - 24 * days
        report.closed = max(report.closed - 24 * days, report.end)
    skills = {(r.worker, r.machine) for r, _, _ in timed if r.worker and r.kind in (SETUP, RUN)}
    first_day = entries.first_day and entries.first_day + datetime.timedelta(days)
    return Reports(
        work, breakdowns, skills, first_day, entries.clocked, max(report.closed for report in kept)
    )


def _paired(events: list[Timed], transitions: list[str | None]) -> list[Timed]:
    """Each start, with the next end of the same work. One that finds no partner stays half timed."""
    timed: list[Timed] = []
    started: dict[object, list[Timed]] = defaultdict(list)
    for (report, (time, _), setup), word in sorted(
        zip(events, transitions, strict=True), key=lambda pair: pair[0][1][0] or 0.0
    ):
        waiting = started[report.order, report.machine, report.step, report.kind]
        if word in OPENS:
            waiting.append((report, (time, None), setup))
        elif word in CLOSES:
            first, (start, _), _ = waiting.pop(0) if waiting else (report, (None, None), None)
            report.count, report.worker = report.count or first.count, report.worker or first.worker
            timed.append((report, (start, time), setup))
    return timed + [event for waiting in started.values() for event in waiting]


def _rows(log: Log, mapped: Mapping[str, str], mark: str | None, notes: Notes) -> list[Report]:
    """Reports with all but their times."""

    def number(cell: Cell) -> float | None:
        return None if is_missing(cell) else read_number(cell, mark)

    names = [_names(log, field, notes) for field in (*NAMES, "step")]
    counts, ordered, scrap = ([n or 0.0 for n in log.read(field, number)] for field in _NUMBERS[:3])
    labels = [label or "" for label in log.read("type", read_name)]
    kinds = read_kinds(labels, counts, mapped, notes)
    marked = log.read("rework", lambda cell: not is_missing(cell) and fold(read_name(cell)) not in _NO)
    rework = [bool(flag) or "rework" in label.casefold() for flag, label in zip(marked, labels, strict=True)]
    if corrections := sum(count < 0 for count in counts):
        notes.assume(f"A negative quantity ({counted(corrections, 'report')}) corrects an earlier one.")
    columns = zip(log.lines, *names, kinds, counts, ordered, scrap, rework, strict=True)
    reports = [Report(*row) for row in columns]
    if "part" not in log.columns:
        notes.assume("No column names the part, so all orders are of one. Else add --map part=HEADING.")
    parts = {report.order: report.part for report in reports if report.order and report.part}
    for report in reports:
        report.withdrawn = report.row in log.withdrawn
        report.part = report.part or parts.get(report.order, "" if "part" in log.columns else ONE_PART)
    return reports


def _names(log: Log, field: str, notes: Notes) -> list[str]:
    """Spellings that differ only in case or spaces are one name."""
    names = [name or "" for name in log.read(field, lambda cell: "" if cell == "-" else read_name(cell))]
    usual: dict[str, str] = {}
    spelling = {n: usual.setdefault(n.casefold().replace(" ", ""), n) for n in dict.fromkeys(names)}
    if twins := [f"{quoted(name)} is {quoted(first)}" for name, first in spelling.items() if name != first]:
        notes.assume(f"The {field} {listed(twins)}.")
    return [spelling[name] for name in names]
