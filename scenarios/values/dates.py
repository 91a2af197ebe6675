"""Dates in the usual spellings. Day and month order is never guessed here."""

import datetime
import re

from cellwright.scenarios.values import Cell
from cellwright.scenarios.values.numbers import plain

_MONTHS = "january february march april may june july august september october november december"
_GERMAN = {"januar": 1, "februar": 2, "märz": 3, "mrz": 3, "mai": 5, "juni": 6, "juli": 7}
_GERMAN |= {"oktober": 10, "dezember": 12}
_TIME_OF_DAY = re.compile(r"[t ]\d\d?:\d\d.*")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun|mo|di|mi|do|fr|sa|so)[a-z]*")


def month_number(word: str) -> int | None:
    """Of an English month name, whole or cut short."""
    months = enumerate(_MONTHS.split(), 1)
    return next((number for number, name in months if len(word) >= 3 and name.startswith(word)), None)


def full_year(digits: str) -> int:
    return int(digits) + (2000 if len(digits) == 2 else 0)


def read_date(cell: Cell, day_first: bool) -> datetime.date | None:
    """The date, or None. `day_first` decides only 01/02/2026; with dots the day always comes first."""
    if isinstance(cell, datetime.date):
        return datetime.date(cell.year, cell.month, cell.day)
    text = _WEEKDAY.sub("", _TIME_OF_DAY.sub("", plain(str(cell)).lower()))
    if re.fullmatch(r"(19|20)\d{6}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    words = re.findall(r"[a-zä]+|\d+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text), re.ASCII)
    if len(words) != 3:
        return None
    if len(words[0]) == 4 and words[0].isdigit():
        year, month, day = words
    elif words[1].isalpha() or (words[0].isdigit() and (day_first or "." in text)):
        day, month, year = words
    else:
        month, day, year = words
    if len(year) not in (2, 4):
        return None
    try:
        return datetime.date(full_year(year), _month(month), int(day))
    except (ValueError, OverflowError):
        return None


def _month(word: str) -> int:
    german = (number for name, number in _GERMAN.items() if len(word) >= 3 and name.startswith(word))
    return month_number(word) or next(german, None) or int(word)
