"""Timestamps in the usual forms -> when each report starts and ends."""

import datetime
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from cellwright.scenarios.joblog.account import Notes
from cellwright.scenarios.joblog.columns import DATES, Log, time_unit_of
from cellwright.scenarios.reading.limits import refuse
from cellwright.scenarios.values import Cell, Unreadable, quoted
from cellwright.scenarios.values.dates import read_date
from cellwright.scenarios.values.durations import UNIT_WORDS, in_unit, read_duration
from cellwright.scenarios.values.measures import words_of
from cellwright.scenarios.values.moments import date_orders, split_timestamp
from cellwright.scenarios.values.numbers import read_number

FIELDS = ("start", "end", "start_date", "end_date")
DUE = "due"
MILLISECONDS = "milliseconds"
NO_VALUE = {"-", "--", "?", "n/a", "na", "nan", "nat", "null", "none", "open"}
_SPREADSHEET_DAY_0 = datetime.date(1899, 12, 30).toordinal()
_UNIX_DAY_0 = datetime.date(1970, 1, 1).toordinal()
_EARLIEST, _LATEST = (datetime.date(year, 1, 1).toordinal() for year in (1980, 2100))
_read_date = lru_cache(maxsize=4096)(read_date)


class Moment(NamedTuple):
    """What one cell says. Days are ordinals; the rest is in hours."""

    day: int | None
    hour: float | None
    zone: float | None = None


class Times(NamedTuple):
    """In hours since the midnight before the log begins."""

    starts: list[float | None]
    ends: list[float | None]
    first_day: datetime.date | None
    """None where the log counts time from zero."""
    clocked: bool
    """Whether it has times of day, and not dates alone."""
    dues: list[datetime.date | None]


def read_times(log: Log, order: str, unit: str, mark: str | None, notes: Notes) -> Times:
    """`order` is dmy, mdy or blank. `unit` is that of plain numbers whose heading gives none."""
    if _counts_from_zero(log, mark):
        starts, ends = (read_hours(log, field, unit, mark, notes) for field in ("start", "end"))
        return Times(starts, ends, None, True, [None] * len(starts))
    _write_out_digits(log)
    _write_out_hours(log, mark, notes)
    day_first = _day_first(log, order, notes)
    read = [log.read(field, lambda cell: _moment(cell, day_first, mark)) for field in FIELDS]
    moments = [moment for column in read for moment in column if moment]
    days = [moment.day for moment in moments if moment.day]
    if not days:
        raise refuse(log.name, "its times have no dates", "Name their column with --map start_date=HEADING.")
    zones = {moment.zone for moment in moments if moment.zone is not None}
    if len(zones) > 1:
        notes.assume(f"Times are in several zones, and were brought to UTC{min(zones):+g}.")
    first_day, zone = min(days), min(zones, default=0.0)
    spans = [_span(row, first_day, zone) for row in zip(*read, strict=True)]
    promised = log.read(DUE, lambda cell: _moment(cell, day_first, mark))
    dues = [datetime.date.fromordinal(due.day) if due and due.day else None for due in promised]
    clocked = any(moment.hour for moment in moments)
    return Times(
        [s for s, _ in spans], [e for _, e in spans], datetime.date.fromordinal(first_day), clocked, dues
    )


def read_hours(log: Log, field: str, unit: str, mark: str | None, notes: Notes) -> list[float | None]:
    """Lengths of time: 1:30, "90 min", or plain numbers."""
    words = words_of(log.headings.get(field, "")[:100])
    own = next((UNIT_WORDS[word] for word in words if word in UNIT_WORDS), None)

    own = own or next((MILLISECONDS for word in words if word in ("ms", "millis", MILLISECONDS)), None)

    def amount(cell: Cell) -> tuple[float, bool] | None:
        """(the number, whether it is in hours already)."""
        if is_missing(cell):
            return None
        duration = read_duration(cell, "hours", mark)
        return (read_number(cell, mark), False) if duration is None else (duration, True)

    def hours(number: float, named: str | None) -> float:
        if named is None:
            notes.assume(f"{quoted(log.headings[field])} is in {unit}. If not, put the unit in its heading.")
        return hours_in(number, named or unit)

    return [
        found and (found[0] if found[1] else hours(found[0], own or row_unit))
        for found, row_unit in zip(log.read(field, amount), log.read("unit", time_unit_of), strict=True)
    ]


def hours_in(number: float, unit: str) -> float:
    return number / 3_600_000 if unit == MILLISECONDS else in_unit(number, unit, "hours")


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in NO_VALUE


def _counts_from_zero(log: Log, mark: str | None) -> bool:
    """Whether the starts are plain numbers, too small to be a spreadsheet's dates."""
    if "start_date" in log.columns or "end_date" in log.columns:
        return False
    cells = log.columns.get("start") or log.columns["end"]
    numbers = [_number(cell, mark) for cell in cells if cell != "" and not is_missing(cell)]
    return None not in numbers and any(number is not None and number < 20_000 for number in numbers)


def _write_out_digits(log: Log) -> None:
    """Beside a date, SAP writes 08:30 as 083000."""
    fields = [field for field in ("start", "end") if field in log.columns]
    cells = [cell for field in fields for cell in log.columns[field] if cell != ""]
    if "start_date" in log.columns and all(re.fullmatch(r"[0-2]\d{5}", str(cell)) for cell in cells):
        for field in fields:
            log.columns[field] = [
                re.sub(r"(..)(..)(..)", r"\1:\2:\3", str(cell)) for cell in log.columns[field]
            ]


def _write_out_hours(log: Log, mark: str | None, notes: Notes) -> None:
    """Beside a date, times of day may be plain hours: 8, 8.25 for a quarter past, or 8.15 for the same."""
    fields = [field for field in ("start", "end") if field in log.columns]
    cells = {cell for field in fields for cell in log.columns[field] if cell != "" and not is_missing(cell)}
    hours: dict[Cell, float] = {}
    for cell in cells:
        number = _number(cell, mark)
        if number is None or not 0 <= number <= 24:
            return
        hours[cell] = number
    if max(hours.values(), default=0) <= 1:
        return
    parts = {round(100 * hour) % 100 for hour in hours.values()}
    decimal = max(parts) >= 60 or parts <= {0, 25, 50}
    if parts != {0}:
        notes.assume(f"Times of day are in hours, such that 8.50 is 08:{30 if decimal else 50}.")
    for field in fields:
        log.columns[field] = [
            datetime.timedelta(hours=hours[c] // 1, minutes=hours[c] % 1 * (60 if decimal else 100))
            if c in hours
            else c
            for c in log.columns[field]
        ]


def _number(cell: Cell, mark: str | None) -> float | None:
    try:
        return None if isinstance(cell, str) and ":" in cell else read_number(cell, mark or ".")
    except Unreadable:
        return None


def _day_first(log: Log, order: str, notes: Notes) -> bool:
    """By the dates that can be read in one way only."""
    if order:
        if order.lower() not in ("dmy", "mdy"):
            raise refuse(log.name, f"{quoted(order)} is no order of dates", "Write dmy or mdy.")
        return order.lower() == "dmy"
    cells = [cell for field in (*FIELDS, DUE) for cell in log.columns.get(field, ()) if isinstance(cell, str)]
    proofs = date_orders(cells)
    if len(proofs) == 2:
        problem = f"{quoted(proofs[True])} has the day first and {quoted(proofs[False])} the month"
        raise refuse(log.name, problem, "Write all dates in one way, such as 2026-03-02.")
    dates = () if proofs else (split_timestamp(cell).date for cell in cells if not cell[:4].isdigit())
    if unclear := next((date for date in dates if _read_date(date, True) != _read_date(date, False)), None):
        problem = f"{quoted(unclear)} could have the day or the month first, and no date tells"
        raise refuse(log.name, problem, f"Add --map {DATES}=dmy or --map {DATES}=mdy.")
    for day_first, text in proofs.items():
        notes.assume(f"Dates have the {'day' if day_first else 'month'} first, as {quoted(text)} shows.")
    return False not in proofs


def _moment(cell: Cell, day_first: bool, mark: str | None) -> Moment | None:
    if isinstance(cell, datetime.datetime):
        offset = cell.utcoffset()
        zone = None if offset is None else offset.total_seconds() / 3600
        return Moment(cell.toordinal(), read_duration(cell.time(), "hours"), zone)
    if isinstance(cell, datetime.date):
        return Moment(cell.toordinal(), None)
    if isinstance(cell, datetime.time | datetime.timedelta):
        return Moment(None, read_duration(cell, "hours"))
    if is_missing(cell):
        return None
    text, seconds, zone = split_timestamp(f"{cell:.15g}" if isinstance(cell, float) else str(cell))
    if ":" in text and _read_date(text, day_first):
        raise Unreadable(f"{quoted(cell)} has no such time of day", "Write it like 2026-03-02 14:30.")
    date = _read_date(text, day_first)
    if date or (seconds is not None and not text):
        return Moment(date.toordinal() if date else None, seconds and seconds / 3600, zone)
    return _from_number(cell, _number(cell, mark))


def _from_number(cell: Cell, number: float | None) -> Moment:
    """A spreadsheet's time or date, a time such as 0830, or Unix time in seconds or milliseconds."""
    if number is not None and 0 <= number < 1:
        return Moment(None, round(number * 86_400) / 3600)
    if isinstance(number, int) and 0 < number <= 2400 and number % 100 < 60:
        return Moment(None, number // 100 + number % 100 / 60)
    for day_0, a_day in ((_SPREADSHEET_DAY_0, 1), (_UNIX_DAY_0, 86_400), (_UNIX_DAY_0, 86_400_000)):
        if number and _EARLIEST < day_0 + number / a_day < _LATEST:
            day, seconds = divmod(round(number / a_day * 86_400), 86_400)
            return Moment(day_0 + day, seconds / 3600)
    raise Unreadable(f"{quoted(cell)} is not a date or a time", "Write it like 2026-03-02 14:30.")


def _span(row: Sequence[Moment | None], first_day: int, zone: float) -> tuple[float | None, float | None]:
    """An end with no date of its own is on the day of the start, or past that midnight."""
    start, end, start_date, end_date = row
    # Beside a time of day, a bare date means that the time was not filled in.
    timed = any(moment and moment.hour is not None for moment in (start, end))

    def hours(moments: Sequence[Moment | None], day: int | None) -> float | None:
        known = [moment for moment in moments if moment]
        day = next((moment.day for moment in known if moment.day), day)
        if not (known and day) or (moments[0] is None and known[0].hour is None and timed):
            return None
        clock = next((moment for moment in known if moment.hour is not None), known[0])
        return 24 * (day - first_day) + (clock.hour or 0) - (0 if clock.zone is None else clock.zone - zone)

    day = next((moment.day for moment in (start, start_date, end, end_date) if moment and moment.day), None)
    begins, ends = hours((start, start_date), day), hours((end, end_date), day)
    undated = not any(moment and moment.day for moment in (end, end_date))
    return (
        begins,
        ends + 24 if undated and begins is not None and ends is not None and ends < begins else ends,
    )
