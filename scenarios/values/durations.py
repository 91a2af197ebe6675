"""Lengths of time: 1:30, "90 min", "1 h 30 min", and a workbook's time cells."""

import datetime
import re

from cellwright.scenarios.values import Cell, Unreadable, quoted
from cellwright.scenarios.values.numbers import plain, read_number

SECONDS = {"seconds": 1, "minutes": 60, "hours": 3_600, "days": 86_400, "weeks": 604_800}
UNIT_WORDS = {
    word: unit
    for unit, words in {
        "seconds": "s sec secs second sek sekunde sekunden",
        "minutes": "m min mins minute minuten",
        "hours": "h hr hrs hour stunde stunden",
        "days": "d day tag tage",
        "weeks": "wk wks week woche wochen",
    }.items()
    for word in (unit, *words.split())
}
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?", re.ASCII)
_TERM = re.compile(rf"([\d.,][\d., ]{{0,30}}?) ?({'|'.join(UNIT_WORDS)})(?![a-z])\.?,? ?")
_TERMS = re.compile(f"(?>{_TERM.pattern})+")
# As pandas and ISO 8601 write them: "0 days 01:30:00", "PT1H30M".
_WITH_DAYS = re.compile(r"(\d{1,9}) days?,? (\d+:.*)", re.ASCII)
_ISO = re.compile(r"p(\d+d)?t((?:[\d.]+[hms])+)", re.ASCII)


def in_unit(amount: float, unit: str, wanted: str) -> float:
    return amount if unit == wanted else amount * SECONDS[unit] / SECONDS[wanted]


def is_short_clock(cell: Cell) -> bool:
    """Whether it is like 1:30, which a spreadsheet takes for hours and minutes."""
    clock = isinstance(cell, str) and ":" in cell and _CLOCK.fullmatch(plain(cell))
    return bool(clock and clock[3] is None)


def read_duration(cell: Cell, unit: str | None, mark: str | None = ".") -> float | None:
    """The duration in `unit`, or None if the cell is not written as one."""
    terms = _terms(cell, mark)
    if not terms:
        return None
    if unit is None:
        remedy = "Set time_unit (seconds, minutes, hours or days) to the unit of the plain numbers."
        raise Unreadable(f"{quoted(cell)} is a duration, but no time unit is set", remedy)
    if unit == "seconds" and is_short_clock(cell):
        problem = f"{quoted(cell)} could be hours and minutes, or minutes and seconds"
        raise Unreadable(problem, "Write all three, as in 0:01:30.")
    if len(terms) == 1:
        return in_unit(*terms[0], unit)
    return sum(amount * SECONDS[own] for amount, own in terms) / SECONDS[unit]


def _terms(cell: Cell, mark: str | None) -> list[tuple[float, str]]:
    if isinstance(cell, datetime.time):
        cell = datetime.datetime.combine(datetime.date.min, cell) - datetime.datetime.min
    if isinstance(cell, datetime.timedelta):
        return [(cell.total_seconds(), "seconds")]
    text = plain(cell).lower() if isinstance(cell, str) else ""
    if clock := _CLOCK.fullmatch(text):
        seconds = float((clock[3] or "0").replace(",", "."))
        return [(int(clock[1]), "hours"), (int(clock[2]), "minutes"), (seconds, "seconds")]
    if (days := _WITH_DAYS.fullmatch(text)) and _CLOCK.fullmatch(days[2]):
        return [(int(days[1]), "days"), *_terms(days[2], mark)]
    if iso := _ISO.fullmatch(text):
        text, mark = (iso[1] or "") + iso[2], "."
    if _TERMS.fullmatch(text):
        return [(read_number(amount, mark), UNIT_WORDS[word]) for amount, word in _TERM.findall(text)]
    return []
