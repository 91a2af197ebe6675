"""Dates, times of day and weekdays as the schema stores them: as text, in one spelling."""

import datetime
import re
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from cellwright.scenarios.schema.fields import MAX_NUMBER

TimeUnit = Literal["seconds", "minutes", "hours", "days"]
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
SECONDS_IN = {"seconds": 1, "minutes": 60, "hours": 3_600, "days": 86_400}


def is_bare_date(text: str) -> bool:
    return len(text) == len("2027-01-04")


def seconds_of_day(text: str) -> int:
    found = re.fullmatch(r"(\d\d?):([0-5]\d)(?::([0-5]\d))?", text, re.ASCII)
    seconds = 3_600 * int(found[1]) + 60 * int(found[2]) + int(found[3] or 0) if found else None
    if seconds is None or seconds > SECONDS_IN["days"]:
        raise ValueError(f"cannot read '{text}' as a time of day. Write 06:00, or 24:00 for midnight")
    return seconds


def weekdays(text: str) -> tuple[int, ...]:
    """Read "Mon-Fri", "Sat" or "Fri-Mon Wed" as day numbers; Monday is 0."""
    days: dict[int, None] = {}
    for word in text.split() or [""]:
        ends = word.split("-")
        if len(ends) > 2 or not all(end in WEEKDAYS for end in ends):
            raise ValueError(f"cannot read '{text}' as weekdays. Write Mon-Fri, Sat, or Mon Wed Fri")
        first, last = WEEKDAYS.index(ends[0]), WEEKDAYS.index(ends[-1])
        days |= {(first + step) % 7: None for step in range((last - first) % 7 + 1)}
    return tuple(days)


def _date(text: str) -> str:
    try:
        moment = datetime.datetime.fromisoformat(text).replace(tzinfo=None)
    except ValueError:
        raise ValueError(f"cannot read '{text}' as a date. Write 2027-01-04 or 2027-01-04 14:30") from None
    if ":" not in text:
        return moment.date().isoformat()
    return moment.isoformat(" ", "seconds" if moment.second else "minutes")


def _time_of_day(text: str) -> str:
    minutes, seconds = divmod(seconds_of_day(text), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")


def _days(text: str) -> str:
    weekdays(text)
    return text


Date = Annotated[str, AfterValidator(_date)]
TimeOfDay = Annotated[str, AfterValidator(_time_of_day)]
Days = Annotated[str, AfterValidator(_days)]
Time = Annotated[float, Field(ge=-MAX_NUMBER, le=MAX_NUMBER)]
"""Since the start; below 0, before it."""
Moment = Time | Date
