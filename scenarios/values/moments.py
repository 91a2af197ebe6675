"""A date, with or without a time of day -> the schema's spelling. A bare date stays bare."""

import datetime
import re
from collections.abc import Iterable
from typing import NamedTuple

from cellwright.scenarios.values import Cell, Unreadable, quoted
from cellwright.scenarios.values.dates import read_date
from cellwright.scenarios.values.numbers import plain

AS_A_DATE = "Write 2027-01-04, or 2027-01-04 14:30."
_SERIAL_ZERO = datetime.datetime(1899, 12, 30)
# The years 2000 to 2099.
_SERIALS = (36_526, 73_051)
_CLOCK = re.compile(
    r"(?:^|(?<=\d)t|[\s,_]+(?:at )?)(\d\d?)(?:[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))?|(?= ?[ap]\.?m))"
    r" ?(?:([ap])\.?m\.?)? ?(z|utc|gmt)?(?:([+-])(\d\d?):?(\d\d)?)?(?: ?\(?[a-z]{3,4}\)?)?$",
    re.ASCII,
)
_COMPACT = re.compile(r"^((?:19|20)\d{6})[t _]?(\d\d)(\d\d)(\d\d)?(?=z?$|[+-])")
_DOTTED = re.compile(r"(?<=[\d,] )(\d\d?)\.(\d\d)(?:\.(\d\d))?(?= uhr$|$)")


class Timestamp(NamedTuple):
    """`date` is still text. A time of day that cannot be, such as 25:61, stays part of it."""

    date: str
    seconds: float | None = None
    zone: float | None = None
    """Hours ahead of UTC."""


def split_timestamp(text: str) -> Timestamp:
    text = _COMPACT.sub(lambda m: f"{m[1]} {m[2]}:{m[3]}:{m[4] or '00'}", plain(text[:100]).lower())
    text = _DOTTED.sub(lambda m: f"{m[1]}:{m[2]}:{m[3] or '00'}", text)
    if not (clock := _CLOCK.search(text)):
        return Timestamp(text)
    hours, minutes, seconds, half, utc, sign, zone_hours, zone_minutes = clock.groups()
    hour = int(hours) % 12 + 12 * (half == "p") if half else int(hours)
    total = 3_600 * hour + 60 * int(minutes or 0) + float((seconds or "0").replace(",", "."))
    if int(hours) > (12 if half else 24) or int(minutes or 0) > 59 or (seconds or "")[:2] > "59":
        return Timestamp(text)
    zone = int(f"{sign}1") * (int(zone_hours) + int(zone_minutes or 0) / 60) if sign else 0.0 if utc else None
    return Timestamp(text[: clock.start()], total, zone)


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


def date_orders(cells: Iterable[Cell]) -> dict[bool, str]:
    """What the cells prove, and by which: True that the day comes first (13/01/2027), False the month."""
    texts = dict.fromkeys(cell for cell in cells if isinstance(cell, str) and not cell[:4].isdigit())
    dates = dict.fromkeys(split_timestamp(text).date for text in texts)
    readings = ((date, read_date(date, True), read_date(date, False)) for date in dates)
    return {bool(dmy): date for date, dmy, mdy in readings if bool(dmy) != bool(mdy)}


def is_date(cell: Cell) -> bool:
    text = split_timestamp(cell).date if isinstance(cell, str) else cell
    return isinstance(text, str | datetime.date) and bool(read_date(text, True) or read_date(text, False))


def has_time_of_day(cell: Cell) -> bool:
    """Midnight is none: exports write a bare date as 2027-01-04 00:00:00."""
    if isinstance(cell, datetime.datetime):
        return cell.time() != datetime.time()
    return isinstance(cell, str) and bool(int(split_timestamp(cell).seconds or 0))


def read_moment(cell: Cell, day_first: bool | None = None, timed: bool = False) -> str:
    """`timed`: other cells of the column have times of day, so a written midnight is meant."""
    cell = serial_date(cell) or cell
    if isinstance(cell, datetime.date):
        if not has_time_of_day(cell):
            return cell.isoformat()[:10]
        cell = cell.isoformat()
    # The zone is dropped: the plant keeps its wall clock.
    text, clock, _ = split_timestamp(str(cell))
    seconds = int(clock or 0)
    readings = {first: day for first in (True, False) if (day := read_date(text, first))}
    if not readings or seconds > 86_400 or ":" in text:
        raise Unreadable(f"{quoted(cell)} is not a date", AS_A_DATE)
    if len(set(readings.values())) > 1 and day_first is None:
        one, other = (f"{day.day} {day:%B}" for day in readings.values())
        remedy = "Add --map dates=dmy or --map dates=mdy, or write dates as 2027-01-31."
        raise Unreadable(f"{quoted(cell)} could be {one} or {other}", remedy)
    day = readings.get(bool(day_first)) or next(iter(readings.values()))
    if not 1900 < day.year < 2200:
        raise Unreadable(f"{quoted(cell)} is in the year {day.year}", "Mend the year, or give the real date.")
    as_stored = cell == f"{day} 00:00"
    if not seconds and not (clock is not None and (timed or as_stored)):
        return day.isoformat()
    moment = datetime.datetime(day.year, day.month, day.day) + datetime.timedelta(seconds=seconds)
    return moment.isoformat(" ", "seconds" if moment.second else "minutes")
