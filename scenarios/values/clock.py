"""Times of day and weekdays as people write them -> the schema's spelling."""

import datetime
import re

from cellwright.scenarios.schema.moments import WEEKDAYS
from cellwright.scenarios.values import Cell, Unreadable, quoted
from cellwright.scenarios.values.numbers import plain

DAY = 86_400
_CLOCK = re.compile(
    r"(\d\d?)(?:[:.h]?(\d\d)(?::?(\d\d)(?:[.,]\d+)?)?)? ?(?:([ap])\.? ?m?\.?|h|hrs|uhr)?", re.ASCII
)
_NAMED_TIMES = {"midnight": 0, "noon": DAY // 2, "midday": DAY // 2}
_DAY_NAMES = (
    "monday montag m",
    "tuesday dienstag",
    "wednesday mittwoch weds w",
    "thursday donnerstag",
    "friday freitag f",
    "saturday samstag",
    "sunday sonntag",
)
_NAMED_DAYS = {
    r"week ?days?|work(ing)? ?days?|werktags?": "mon-fri",
    r"week ?ends?|wochenende": "sat-sun",
    r"daily|every ?day|all( days| week)?|7 days|täglich": "mon-sun",
    r"(to|through|thru|till|until|bis)": "-",
    r"and|und": ",",
}


def seconds_into_day(text: str) -> int | None:
    """Of "14:30", "2:30 pm", "1430", "14.30" or "14h"; None for anything else."""
    found = _CLOCK.fullmatch(text)
    if not found:
        return _NAMED_TIMES.get(text)
    hours, minutes, seconds = (int(digits or 0) for digits in found.groups()[:3])
    if minutes > 59 or seconds > 59 or (found[4] and not 1 <= hours <= 12):
        return None
    hours = hours % 12 + 12 * (found[4] == "p") if found[4] else hours
    total = 3_600 * hours + 60 * minutes + seconds
    return total if total <= DAY else None


def read_time_of_day(cell: Cell) -> str:
    seconds = _seconds(cell)
    if seconds is None or not 0 <= seconds <= DAY:
        remedy = "Write 06:00, or 24:00 for midnight."
        if isinstance(cell, int) and cell > 24:
            remedy = "Give it as text, such as '22:00': YAML libraries turn an unquoted 22:00 into 1320."
        raise Unreadable(f"{quoted(cell)} is not a time of day", remedy)
    return f"{seconds // 3_600:02}:{seconds // 60 % 60:02}" + f":{seconds % 60:02}" * bool(seconds % 60)


def _seconds(cell: Cell) -> int | None:
    if isinstance(cell, datetime.timedelta):
        return round(cell.total_seconds())
    if isinstance(cell, datetime.date):
        # A spreadsheet keeps a time of day as a moment of its first day, and 24:00 as the next.
        timed = isinstance(cell, datetime.datetime) and _seconds(cell.time())
        return (timed or DAY) if cell.year <= 1904 else None
    if isinstance(cell, datetime.time):
        return round(3_600 * cell.hour + 60 * cell.minute + cell.second + cell.microsecond / 1e6)
    if isinstance(cell, bool) or (isinstance(cell, int) and cell > 24):
        return None
    text = f"{cell:.12g}" if isinstance(cell, float) else plain(str(cell)).lower()
    if re.fullmatch(r"0[.,]\d{1,20}", text, re.ASCII) and text != "0.00":
        return 60 * round(1_440 * float(text.replace(",", ".")))
    return seconds_into_day(text)


def read_weekdays(cell: Cell) -> str:
    """From "Monday to Friday", "Mo-Fr", "Mon, Wed" or "weekdays"."""
    text = plain(str(cell))[:200].lower().replace("..", "-").replace(".", "")
    for words, meaning in _NAMED_DAYS.items():
        text = re.sub(rf"\b(?:{words})\b", meaning, text)
    spans = re.split(r"[\s,;/&+]+", re.sub(r"\s*-\s*", "-", text).strip(" ,;"))
    days = [[_weekday(word) for word in span.split("-")] for span in spans]
    if not all(all(ends) and len(ends) <= 2 for ends in days):
        raise Unreadable(f"{quoted(cell)} names no weekdays", "Write Mon-Fri, Sat, or Mon Wed Fri.")
    return " ".join("-".join(ends) for ends in days)


def _weekday(word: str) -> str:
    for day, spelt in zip(WEEKDAYS, _DAY_NAMES, strict=True):
        names, stem = spelt.split(), word.removesuffix("s") if len(word) > 5 else word
        if word in names or (len(word) > 1 and any(name.startswith(stem) for name in names)):
            return day
    return ""
