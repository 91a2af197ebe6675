"""Shifts and closures, from when the machines really ran."""

import datetime
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from cellwright.scenarios.joblog.cleaning import Report
from cellwright.scenarios.joblog.resources import REGULARLY
from cellwright.scenarios.schema.calendar import Calendar, Window
from cellwright.scenarios.schema.moments import WEEKDAYS

SLOT = 0.5
A_DAY = round(24 / SLOT)
FEWEST_DAYS = 10
"""Of work, for a machine's own hours to show, or a day off to stand out."""
FEWEST_WEEKS = 3
SELDOM = 0.15
"""A time of day or a weekday is not worked if it has less than this share of the busiest one's work."""
Week = frozenset[tuple[int, int]]
"""The (weekday, half-hour of the day) in which something is open."""


class Shifts:
    def __init__(self, work: Mapping[str, Sequence[Report]], first_day: datetime.date, clocked: bool) -> None:
        self.first_day = first_day
        worked = {machine: _slots(reports) for machine, reports in work.items()}
        anywhere = set().union(*worked.values())
        self.days = {slot // A_DAY for slot in anywhere} or {0}
        self.shop = self._of_the_shop(anywhere) if clocked and anywhere else self._whole_days()
        self.weeks = {
            machine: self._of_a_machine(slots) if clocked else self.shop for machine, slots in worked.items()
        }
        self.closed_days = self._closed_days() if clocked else []
        own = dict.fromkeys(week for _, week in sorted(self.weeks.items()) if week != self.shop)
        self.names: dict[Week, str | None] = {self.shop: None}
        self.names |= {week: f"calendar {number}" for number, week in enumerate(own, 1)}
        self._calendars = {week: self._calendar(week) for week in self.names}

    def calendar(self, machine: str) -> Calendar:
        return self._calendars[self.weeks[machine]]

    def rows(self) -> Iterator[dict[str, str | None]]:
        for week, name in self.names.items():
            days_of: dict[Window, list[int]] = defaultdict(list)
            for day in range(7):
                for span in _spans(week, day):
                    days_of[span].append(day)
            for (start, end), days in days_of.items():
                yield {"days": _named(days), "from": _clock(start), "to": _clock(end), "calendar": name}

    def _weekday(self, day: int) -> int:
        return (self.first_day.weekday() + day) % 7

    def _usual_days(self, slots: set[int]) -> set[int]:
        """A log too short to show a weekly pattern is taken to go on from Monday to Friday."""
        days = _frequent(Counter(self._weekday(slot // A_DAY) for slot in slots))
        return days if len(self.days) >= FEWEST_DAYS else days | set(range(5))

    def _whole_days(self) -> Week:
        days = self._usual_days({day * A_DAY for day in self.days})
        return frozenset((day, time) for day in days for time in range(A_DAY))

    def _of_the_shop(self, slots: set[int]) -> Week:
        if max(self.days) >= 7 * FEWEST_WEEKS:
            weeks = Counter((self._weekday(slot // A_DAY), slot % A_DAY) for slot in slots)
            return frozenset(when for when, times in weeks.items() if times > REGULARLY * max(weeks.values()))
        times = {slot % A_DAY for slot in slots}
        return frozenset(
            (day, t) for day in self._usual_days(slots) for t in range(min(times), max(times) + 1)
        )

    def _of_a_machine(self, slots: set[int]) -> Week:
        """The shop's hours, less the days and the times of day at which this machine hardly ever ran."""
        if len({slot // A_DAY for slot in slots}) < FEWEST_DAYS:
            return self.shop
        days, times = self._usual_days(slots), _frequent(Counter(slot % A_DAY for slot in slots))
        week = frozenset((day, time) for day, time in self.shop if day in days and time in times)
        # A few hours less, or a gap here and there, are more likely idle time than other shifts.
        return week if 0 < len(week) < 0.85 * len(self.shop) else self.shop

    def _closed_days(self) -> list[int]:
        """Working days on which nothing ran at all, if that is rare enough to mean a holiday."""
        working = {day for day, _ in self.shop}
        usual = [day for day in range(max(self.days)) if self._weekday(day) in working]
        silent = [day for day in usual if day not in self.days]
        return silent if len(self.days) >= FEWEST_DAYS and len(silent) <= REGULARLY * len(usual) else []

    def _calendar(self, week: Week) -> Calendar:
        spans = [_spans(week, day) for day in range(7)]

        def opening(day: int) -> list[Window]:
            own = () if day in self.closed_days else spans[self._weekday(day)]
            return [(24 * day + start, 24 * day + end) for start, end in own]

        return Calendar(24, opening)


def _slots(reports: Sequence[Report]) -> set[int]:
    return {
        slot for r in reports for slot in range(int(r.start / SLOT + 1e-6), math.ceil(r.end / SLOT - 1e-6))
    }


def _frequent(counts: Counter[int]) -> set[int]:
    return {key for key, count in counts.items() if count >= SELDOM * max(counts.values())}


def _runs(numbers: Sequence[int]) -> list[tuple[int, int]]:
    """The first and last of each run of consecutive numbers."""
    runs = ([n for _, n in run] for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]))
    return [(run[0], run[-1]) for run in runs]


def _spans(week: Week, day: int) -> list[Window]:
    times = sorted(time for weekday, time in week if weekday == day)
    return [(first * SLOT, (last + 1) * SLOT) for first, last in _runs(times)]


def _named(days: Sequence[int]) -> str:
    return " ".join(WEEKDAYS[first] + f"-{WEEKDAYS[last]}" * (last > first) for first, last in _runs(days))


def _clock(hours: float) -> str:
    return f"{int(hours):02}:{round(hours % 1 * 60):02}"
