"""A date, with or without a time of day -> the schema's spelling. A bare date stays bare."""

import datetime
import re
from collections.abc import Iterable

from cellwright.scenarios.values import Cell, Unreadable, quoted
from cellwright.scenarios.values.clock import seconds_into_day
from cellwright.scenarios.values.dates import read_date
from cellwright.scenarios.values.numbers import plain

AS_A_DATE = "Write 2027-01-04, or 2027-01-04 14:30."
_SERIAL_ZERO = datetime.datetime(1899, 12, 30)
# The years 2000 to 2099.
_SERIALS = (36_526, 73_051)
_TIME = re.compile(
    r"(?:t|,? +(?:at )?)(\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]\.?m\.?| ?uhr)?|\d\d? ?[ap]m)"
    r" ?(?:z|utc|gmt|[+-]\d\d(?::?\d\d)?)?$"
)


def serial_date(cell: Cell) -> datetime.datetime | None:
    """What a spreadsheet's count of days, or a number such as 20270104, stands for."""
    text = f"{cell:.15g}" if isinstance(cell, float) else str(cell)
    if re.fullmatch(r"(19|20)\d{6}", text, re.ASCII) and (day := read_date(text, True)):
        return datetime.datetime(day.year, day.month, day.day)
    if not re.fullmatch(r"\d{5}([.,]\d+)?", text, re.ASCII):
        return None
    days = float(text.replace(",", "."))
    within = _SERIALS[0] <= days < _SERIALS[1]
    return _SERIAL_ZERO + datetime.timedelta(minutes=round(days * 1_440)) if within else None


def date_orders(cells: Iterable[Cell]) -> set[bool]:
    """What the cells prove: True that the day comes first (13/01/2027), False that the month does."""
    texts = {cell for cell in cells if isinstance(cell, str) and not cell[:4].isdigit()}
    readings = ([read_date(_parts(text)[0], first) for first in (True, False)] for text in texts)
    return {bool(day_first) for day_first, month_first in readings if bool(day_first) != bool(month_first)}


def is_date(cell: Cell) -> bool:
    text = _parts(cell)[0] if isinstance(cell, str) else cell
    return isinstance(text, str | datetime.date) and bool(read_date(text, True) or read_date(text, False))


def has_time_of_day(cell: Cell) -> bool:
    """Midnight is none: exports write a bare date as 2027-01-04 00:00:00."""
    if isinstance(cell, datetime.datetime):
        return cell.time() != datetime.time()
    return isinstance(cell, str) and bool(seconds_into_day(_parts(cell)[1]))


def read_moment(cell: Cell, day_first: bool | None = None, timed: bool = False) -> str:
    """`timed`: other cells of the column have times of day, so a written midnight is meant."""
    cell = serial_date(cell) or cell
    if isinstance(cell, datetime.date):
        if not has_time_of_day(cell):
            return cell.isoformat()[:10]
        cell = cell.isoformat()
    text, clock = _parts(str(cell))
    seconds = seconds_into_day(clock) if clock else 0
    readings = {first: day for first in (True, False) if (day := read_date(text, first))}
    if not readings or seconds is None or ":" in text:
        raise Unreadable(f"{quoted(cell)} is not a date", AS_A_DATE)
    if len(set(readings.values())) > 1 and day_first is None:
        one, other = (f"{day.day} {day:%B}" for day in readings.values())
        remedy = "Add --map dates=dmy or --map dates=mdy, or write dates as 2027-01-31."
        raise Unreadable(f"{quoted(cell)} could be {one} or {other}", remedy)
    day = readings.get(bool(day_first)) or next(iter(readings.values()))
    if not 1900 < day.year < 2200:
        raise Unreadable(f"{quoted(cell)} is in the year {day.year}", "Mend the year, or give the real date.")
    as_stored = cell == f"{day} 00:00"
    if not seconds and not (clock and (timed or as_stored)):
        return day.isoformat()
    moment = datetime.datetime(day.year, day.month, day.day) + datetime.timedelta(seconds=seconds)
    return moment.isoformat(" ", "seconds" if moment.second else "minutes")


def _parts(text: str) -> tuple[str, str]:
    """(the date, the time of day). A time zone is dropped: the plant keeps its wall clock."""
    text = plain(text[:100]).lower()
    found = _TIME.search(text)
    return (text[: found.start()], found[1]) if found else (text, "")
