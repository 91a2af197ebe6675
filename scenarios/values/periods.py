"""Periods named as weeks, months, quarters or dates -> 1, 2, ... The earliest is 1, and gaps are kept."""

import datetime
import itertools
import math
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from cellwright.scenarios.values import Cell, Unreadable, quoted
from cellwright.scenarios.values.dates import full_year, month_number, read_date
from cellwright.scenarios.values.measures import DAYS_IN
from cellwright.scenarios.values.numbers import plain

_WORDS = {
    "period": "period|per|p|t|day|d",
    "week": "week|wk|ww|w|cw|kw",
    "month": "month|m",
    "quarter": "quarter|qtr|q",
}
_YEAR = r"(?:19|20)\d\d"
_NAMED = {
    kind: re.compile(rf"(?:({_YEAR}) ?)?(?:{words}) ?(\d{{1,4}})(?: ({_YEAR}|\d\d))?", re.ASCII)
    for kind, words in _WORDS.items()
}
_MONTH_NAME = re.compile(rf"(?:({_YEAR}) )?([a-z]+)(?: ?({_YEAR}|\d\d))?", re.ASCII)
_MONTH_DIGITS = re.compile(rf"({_YEAR}) (\d\d?)|(\d\d?) ({_YEAR})", re.ASCII)
# As pandas writes a week: its first and its last day.
_FROM_TO = re.compile(r"(\d{4}-\d\d-\d\d) ?/ ?(\d{4}-\d\d-\d\d)", re.ASCII)
_IN_A_YEAR = {"week": 52, "month": 12, "quarter": 4}


class _Label(NamedTuple):
    kind: str
    number: int = 0
    year: int | None = None


def is_period_label(cell: Cell) -> bool:
    """Whether it names a period in some other way than by its plain number."""
    return _label(cell) is not None


def number_periods(cells: Sequence[Cell], day_first: bool | None = None) -> dict[Cell, int]:
    """The period of each label. The labels come in the order of the file."""
    labels = {cell: label for cell in cells if (label := _label(cell))}
    kinds = {(label.kind, label.year is None): cell for cell, label in labels.items()}
    if len(kinds) > 1:
        problem = f"periods are named in different ways ({' and '.join(map(quoted, kinds.values()))})"
        raise Unreadable(problem, "Name them all in one way.")
    if not labels:
        return {}
    kind, yearless = next(iter(kinds))
    if kind == "period":
        return {cell: label.number for cell, label in labels.items()}
    spans = [ends for cell in labels if (ends := _ends(cell))]
    if len(spans) == len(labels) and {(last - first).days for first, last in spans} == {6}:
        counts = [_week(first) for first, _ in spans]
    elif kind == "date":
        counts = _count_dates(list(labels), day_first)[0]
    elif yearless:
        counts = _count_over_new_year([label.number for label in labels.values()], kind)
    else:
        counts = [_count_with_year(cell, label) for cell, label in labels.items()]
    first = min(counts)
    return {cell: count - first + 1 for cell, count in zip(labels, counts, strict=True)}


def days_in_a_period(cells: Sequence[Cell], day_first: bool | None = None) -> float | None:
    """Of labels that `number_periods` accepts; None if they do not show it."""
    labels = {cell: label for cell in cells if (label := _label(cell))}
    for cell, label in labels.items():
        if ends := _ends(cell):
            return (ends[1] - ends[0]).days + 1
        if label.kind == "date":
            return _count_dates(list(labels), day_first)[1]
        return 1 if re.match(r"d(ay)?\W*\d", str(cell).lower()) else DAYS_IN.get(f"{label.kind}s")
    return None


def days_of(cell: Cell, near: datetime.date | None) -> tuple[datetime.date, datetime.date] | None:
    """The first and last day of a named week, month or quarter. With no year, the one nearest `near`."""
    label = _label(cell)
    if label is None or label.kind in ("date", "period"):
        return _ends(cell)
    years = [label.year] if label.year else [near.year + step for step in (-1, 0, 1)] if near else []
    spans = [span for year in years if (span := _span(label, year))]
    # A plan looks ahead more than back.
    return min(spans, key=lambda span: abs((span[0] - (near or span[0])).days - 120), default=None)


def _span(label: _Label, year: int) -> tuple[datetime.date, datetime.date] | None:
    try:
        if label.kind == "week":
            monday = datetime.date.fromisocalendar(year, label.number, 1)
            return monday, monday + datetime.timedelta(days=6)
        months = 3 if label.kind == "quarter" else 1
        last = label.number * months
        following = datetime.date(year + last // 12, last % 12 + 1, 1)
        return datetime.date(year, last - months + 1, 1), following - datetime.timedelta(days=1)
    except ValueError:
        return None


def _ends(cell: Cell) -> tuple[datetime.date, datetime.date] | None:
    found = _FROM_TO.fullmatch(str(cell))
    first, last = (read_date(text, True) for text in found.groups()) if found else (None, None)
    return (first, last) if first and last else None


def _date(cell: Cell, day_first: bool) -> datetime.date | None:
    return ends[0] if (ends := _ends(cell)) else read_date(cell, day_first)


def _label(cell: Cell) -> _Label | None:
    if not isinstance(cell, str | datetime.date):
        return None
    if _date(cell, day_first=True) or _date(cell, day_first=False):
        return _Label("date")
    text = re.sub(r"[\s\-_/.,']+", " ", plain(str(cell)).lower()).strip()
    for kind, pattern in _NAMED.items():
        if found := pattern.fullmatch(text):
            year = found[1] or found[3]
            return None if year and kind == "period" else _Label(kind, int(found[2]), _year(year))
    if (found := _MONTH_NAME.fullmatch(text)) and (month := month_number(found[2])):
        return _Label("month", month, _year(found[1] or found[3]))
    if found := _MONTH_DIGITS.fullmatch(text):
        return _Label("month", int(found[2] or found[3]), _year(found[1] or found[4]))
    return None


def _year(digits: str | None) -> int | None:
    return full_year(digits) if digits else None


def _count_with_year(cell: Cell, label: _Label) -> int:
    year, in_a_year = label.year or 0, _IN_A_YEAR[label.kind]
    if label.kind == "week":
        in_a_year = datetime.date(year, 12, 28).isocalendar().week
    if not 1 <= label.number <= in_a_year:
        problem = f"{quoted(cell)} is not a {label.kind} of {year}"
        raise Unreadable(problem, "Write a month as 2026-03 and an ISO week as 2026-W03.")
    if label.kind == "week":
        return _week(datetime.date.fromisocalendar(year, label.number, 1))
    return year * in_a_year + label.number


def _count_over_new_year(numbers: list[int], kind: str) -> list[int]:
    """Weeks 51, 52, 1, 2 run into a new year; weeks 2, 3, 1 are only out of order."""
    length = max(_IN_A_YEAR[kind], *numbers)
    wrapped = [number + length if number < numbers[0] else number for number in numbers]
    gaps = [later - earlier for earlier, later in itertools.pairwise(sorted(numbers))]
    widest, over_new_year = max(gaps, default=0), length - sum(gaps)
    if numbers == sorted(numbers):
        return numbers
    if wrapped == sorted(wrapped) and widest > over_new_year:
        return wrapped
    if widest > over_new_year or (wrapped == sorted(wrapped) and widest == over_new_year):
        remedy = "Add the year, as in 2026-W03, Mar 2026 or Q1 2026."
        raise Unreadable(f"the {kind}s may run into a new year, so it is unclear which comes first", remedy)
    return numbers


def _count_dates(cells: list[Cell], stated_order: bool | None) -> tuple[list[int], float | None]:
    """(a count for each, the days in a step).

    Either order of day and month will do, if only one gives even steps or both give the same periods.
    """
    outcomes: dict[tuple[int, ...], set[float | None]] = {}
    for day_first in (True, False) if stated_order is None else (stated_order,):
        dates = [date for cell in cells if (date := _date(cell, day_first))]
        if len(dates) == len(cells) and (counts := _steps(dates)):
            first = min(counts)
            steps = tuple(count - first for count in counts)
            outcomes.setdefault(steps, set()).add(_step_days((max(dates) - min(dates)).days, max(steps)))
    shown = ", ".join(map(quoted, cells[:3]))
    if not outcomes:
        remedy = "Give each period one date, such as its first day, or number the periods 1, 2, ..."
        raise Unreadable(f"the dates ({shown}, ...) are not whole days, weeks or months apart", remedy)
    if len(outcomes) > 1:
        remedy = "Add --map dates=dmy or --map dates=mdy, or write dates as 2026-01-31."
        raise Unreadable(f"the dates ({shown}) could have the day or the month first", remedy)
    found, days = outcomes.popitem()
    return list(found), days.pop() if len(days) == 1 else None


def _step_days(days: int, steps: int) -> float | None:
    """The usual length that is nearest to the mean step."""
    usual = (*DAYS_IN.values(), 14, 21, 28)
    if not steps:
        return None
    return 1 if days < 3.5 * steps else min(usual, key=lambda length: abs(math.log(length * steps / days)))


def _week(date: datetime.date) -> int:
    return (date.toordinal() - 1) // 7


def _month(date: datetime.date) -> int:
    return date.year * 12 + date.month


def _working_day(date: datetime.date) -> int:
    return _week(date) * 5 + min(date.weekday(), 4)


def _steps(dates: list[datetime.date]) -> list[int] | None:
    """A count for each date, in the step of the calendar that they keep to; None if they keep to none."""
    distinct = sorted(set(dates))
    month_ends = all(date.day >= 28 for date in distinct) and len(set(map(_month, distinct))) == len(distinct)
    if len({date.weekday() for date in distinct}) == 1:
        return _in_common_steps([_week(date) for date in dates])
    if month_ends or len({date.day for date in distinct}) == 1:
        return _in_common_steps([_month(date) for date in dates])
    for count in (datetime.date.toordinal, _working_day, _week, _month):
        if _unbroken(distinct, count):
            return [count(date) for date in dates]
    return None


def _unbroken(dates: list[datetime.date], count: Callable[[datetime.date], int]) -> bool:
    return all(count(later) - count(earlier) == 1 for earlier, later in itertools.pairwise(dates))


def _in_common_steps(counts: list[int]) -> list[int]:
    """Fortnights and quarters are periods too."""
    step = math.gcd(*(count - counts[0] for count in counts)) or 1
    return [count // step for count in counts]
