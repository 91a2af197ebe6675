"""Numbers, lists and times as a sentence gives them. What only the terminal and the report need is above."""

import datetime
import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from cellwright.scenarios.schema.moments import SECONDS_IN, WEEKDAYS
from cellwright.scenarios.schema.wall_clock import WallClock

if TYPE_CHECKING:
    from cellwright.scenarios.schema.plant import Plant

MOST_NAMED = 5
# Spelt out, since strftime follows the locale.
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
SYMBOLS = {"seconds": "s", "minutes": "min", "hours": "h"}
# Further from the start than this, a date without its year could be misread.
MOST_DAYS_WITHOUT_YEAR = 270


def amount(value: float, digits: int = 4) -> str:
    """To so many significant digits, with no exponent for large values."""
    rounded = float(f"{round(value, 9):.{digits}g}") + 0.0
    return f"{value:,.0f}" if abs(rounded) >= 10 ** (digits - 1) else f"{rounded:,.{digits}g}"


def share(value: float, decimals: int = 1) -> str:
    """As a percentage. A share that is visibly below 1 is not rounded up to 100%."""
    text = f"{value:.{decimals}%}"
    return share(value, decimals + 1) if text.startswith("100") and value < 1 and decimals < 4 else text


def points(value: float) -> str:
    """A difference between shares, in percentage points."""
    return f"{100 * round(value, 6):z.2g} points" if abs(value) < 0.00995 else f"{100 * value:.1f} points"


def counted(count: float, noun: str, plural: str = "") -> str:
    return f"{amount(count)} {noun if amount(count) == '1' else plural or f'{noun}s'}"


def listed(names: Iterable[str], conjunction: str = "and") -> str:
    """As in "a, b and c". A long list ends in a count of the rest."""
    names = list(names)
    if len(names) > MOST_NAMED:
        names[MOST_NAMED - 1 :] = [f"{len(names) - MOST_NAMED + 1} more"]
    return f" {conjunction} ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def resource_noun(kind: str, name: str, plant: "Plant | None") -> str:
    """The tables count a supplier among the machines, which no reader would."""
    row = plant.machines.get(name) if plant and kind == "machine" else None
    return "supplier" if row and row.kind == "outside" else kind


def resource(kind: str, name: str, plant: "Plant | None") -> str:
    return f"{resource_noun(kind, name, plant)} {name}"


@dataclass(frozen=True)
class Times:
    """Times since the start, as dates where the scenario has them, and else with their unit."""

    time_unit: str | None = None
    clock: WallClock | None = None
    period_length: float | None = None

    @classmethod
    def of(cls, plant: "Plant") -> "Times":
        return cls(plant.settings.time_unit, plant.clock, plant.period_length)

    @property
    def unit(self) -> str:
        """In the plural, for an axis or a heading."""
        return self.clock.unit if self.clock else self.time_unit or "time units"

    @property
    def rate(self) -> str:
        return f"units per {self.unit.removesuffix('s')}"

    def duration(self, time: float, digits: int = 3) -> str:
        """Working time: "3.5 h"."""
        unit = self.unit
        if self.clock and math.isfinite(time):
            hours = time * SECONDS_IN[unit] / SECONDS_IN["hours"]
            time, unit = (60 * hours, "minutes") if 0 < abs(hours) < 1 else (hours, "hours")
        number = amount(time, digits)
        return f"{number} {SYMBOLS.get(unit) or (unit.removesuffix('s') if number == '1' else unit)}"

    def elapsed(self, time: float, digits: int = 3) -> str:
        """Time on the wall clock, such as a lead time: "6.2 days", or "30 h" below two days."""
        if self.clock and abs(time) >= 2 * self.clock.day:
            return f"{amount(round(time / self.clock.day, 1), digits)} days"
        return self.duration(time, digits)

    def moment(self, time: float) -> str:
        """As in "Fri 8 Jan 16:00", or "253 h" where there is no calendar."""
        if not math.isfinite(time):
            return "never"
        if self.clock is None:
            return self.duration(time, 4)
        date = self.clock.date(time) + datetime.timedelta(seconds=30)
        return f"{self._day(self.clock, date)} {date:%H:%M}"

    def day(self, time: float, ending: bool = True) -> str:
        """As in "Fri 8 Jan". Midnight ends a day, as for a due date, unless `ending` is false."""
        if self.clock is None or not math.isfinite(time):
            return self.moment(time)
        return self._day(self.clock, self.clock.date(time) - datetime.timedelta(seconds=ending))

    def due(self, time: float) -> str:
        """The day alone for the end of a day, and else with the time of day."""
        at_midnight = self.clock and self.clock.date(time).time() == datetime.time()
        return self.day(time) if at_midnight else self.moment(time)

    @property
    def period_noun(self) -> str:
        lengths = {self.clock.week: "week", self.clock.day: "day"} if self.clock else {}
        return lengths.get(self.period_length or 0.0, "period")

    def period(self, number: int, article: bool = False) -> str:
        """As in "week of 4 Jan", or "period 3". With `article`, it is fit to follow "in"."""
        if self.period_noun == "day":
            return self.day((number - 1) * (self.period_length or 0.0), ending=False)
        label = self.period_label(number)
        if label == str(number):
            return f"{self.period_noun} {number}"
        return "the " * article + f"{'week of' if self.period_noun == 'week' else 'period from'} {label}"

    def period_label(self, number: int) -> str:
        """For the head of a column: "4 Jan", or "3"."""
        if not (self.clock and self.clock.has_dates and self.period_length):
            return str(number)
        start = (number - 1) * self.period_length
        first = self.moment(start) if self.period_length < self.clock.day else self.day(start, ending=False)
        return first.partition(" ")[2]

    @staticmethod
    def _day(clock: WallClock, date: datetime.datetime) -> str:
        weekday, days = WEEKDAYS[date.weekday()], (date - clock.start).days
        if not clock.has_dates:
            return f"{weekday} of week {days // 7 + 1}"
        year = f" {date.year}" if abs(days) > MOST_DAYS_WITHOUT_YEAR else ""
        return f"{weekday} {date.day} {MONTHS[date.month - 1]}{year}"
