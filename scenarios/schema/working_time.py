"""Shifts, capacities, closures and overtime -> the calendar of each machine and worker."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from cellwright.scenarios.schema.calendar import Calendar, Window, without
from cellwright.scenarios.schema.moments import SECONDS_IN, seconds_of_day, weekdays
from cellwright.scenarios.schema.tables import Shift
from cellwright.scenarios.schema.wall_clock import WallClock

MOST_HOURS_IN_FIVE_DAYS = 120
# Hours that are only a capacity begin then, or earlier if they would run past midnight.
USUAL_START_HOUR = 8


class Gap(NamedTuple):
    """A closure, in times since the start."""

    start: float
    end: float
    every: float | None

    def within(self, low: float, high: float) -> Iterator[Window]:
        if not self.every:
            yield self.start, self.end
            return
        first = max(math.floor((low - self.end) / self.every), 0)
        for n in range(first, math.ceil((high - self.start) / self.every)):
            yield self.start + n * self.every, self.end + n * self.every


@dataclass(frozen=True)
class WorkingTime:
    """What decides the hours of one machine or worker. Those with equal ones share a calendar."""

    clock: WallClock | None
    period_length: float
    shifts: tuple[Shift, ...]
    capacities: tuple[float | None, ...]
    """By period, the last for all later ones; used where there are no shifts. None: always there."""
    gaps: tuple[Gap, ...]

    @property
    def always_open(self) -> bool:
        whole = (hours is None or hours >= self.period_length for hours in self.capacities)
        return not (self.shifts or self.gaps) and all(whole)

    def calendar(self, overtime: Mapping[int, float]) -> Calendar:
        """`overtime` is that of one copy or person, by period."""
        if self.clock is None:
            return Calendar(self.period_length, lambda n: self._period_block(n, overtime.get(n + 1, 0.0)))
        clock = self.clock
        daily = {period: self._daily_overtime(clock, period, time) for period, time in overtime.items()}
        extra = {day: time for days in daily.values() for day, time in days.items()}
        return Calendar(clock.week, lambda n: self._week_block(clock, n, lambda day: extra.get(day, 0.0)))

    def _capacity(self, period: int) -> float | None:
        if self.clock and period > len(self.capacities):
            # A shutdown in the plan's last week does not last for ever.
            return next((hours for hours in reversed(self.capacities) if hours != 0), 0.0)
        return self.capacities[min(max(period, 1), len(self.capacities)) - 1]

    def _period_block(self, n: int, overtime: float) -> list[Window]:
        start, end = n * self.period_length, (n + 1) * self.period_length
        hours = self._capacity(n + 1)
        return self._open([(start, end if hours is None else start + hours + overtime)], start, end)

    def _week_block(self, clock: WallClock, n: int, overtime: Callable[[int], float]) -> list[Window]:
        windows = []
        # A night shift, or its overtime, reaches in from the days before.
        for day in range(7 * n - 2, 7 * n + 8):
            if shifts := self._shifts_on(clock, day):
                windows += [*shifts, (shifts[-1][1], shifts[-1][1] + overtime(day))]
        return self._open(windows, n * clock.week, (n + 1) * clock.week)

    def _open(self, windows: list[Window], low: float, high: float) -> list[Window]:
        inside = ((max(start, low), min(end, high)) for start, end in windows)
        return without(inside, (window for gap in self.gaps for window in gap.within(low, high)))

    def _daily_overtime(self, clock: WallClock, period: int, overtime: float) -> dict[int, float]:
        """Evenly over the days whose last shift ends in the period and is not closed altogether."""
        low, high = (period - 1) * self.period_length, period * self.period_length
        days = [
            day
            for day in range(math.floor(low / clock.day) - 1, math.ceil(high / clock.day) + 1)
            if (shifts := self._shifts_on(clock, day))
            and low < shifts[-1][1] <= high
            and self._open(shifts[-1:], *shifts[-1])
        ]
        return dict.fromkeys(days, overtime / len(days)) if days else {}

    def _shifts_on(self, clock: WallClock, day: int) -> list[Window]:
        """Those that begin on a day, counted from the day of the start."""
        seconds = SECONDS_IN[clock.unit]
        since_midnight = 3_600 * clock.start.hour + 60 * clock.start.minute + clock.start.second
        midnight, weekday = day * SECONDS_IN["days"] - since_midnight, (clock.start.weekday() + day) % 7
        if self.shifts:
            spans = self._weekly[weekday]
        else:
            period = math.floor((midnight + SECONDS_IN["days"] / 2) / seconds / self.period_length) + 1
            spans = self._spread(clock, self._capacity(period), weekday)
        return [((midnight + start) / seconds, (midnight + end) / seconds) for start, end in spans]

    @cached_property
    def _weekly(self) -> list[list[Window]]:
        """For each weekday, its shifts in seconds from its midnight."""
        days: list[list[Window]] = [[] for _ in range(7)]
        for shift in self.shifts:
            for day in weekdays(shift.days):
                days[day].append(shift_seconds(shift))
        return [sorted(spans) for spans in days]

    def _spread(self, clock: WallClock, capacity: float | None, weekday: int) -> list[Window]:
        if capacity is None:
            return [(0, SECONDS_IN["days"])]
        hours = 7 * 24 * capacity / self.period_length
        if self.period_length <= clock.day:
            # The capacity of a day is that of a working day.
            days, daily = (7 if capacity >= self.period_length else 5), hours / 7
        else:
            days = 7 if hours > MOST_HOURS_IN_FIVE_DAYS * (1 + 1e-9) else 5
            daily = hours / days
        daily = min(daily, 24)
        start = min(USUAL_START_HOUR, 24 - daily)
        return [(3_600 * start, 3_600 * (start + daily))] if weekday < days and daily else []


def shift_seconds(shift: Shift) -> Window:
    """From the midnight before it begins. One that ends no later than it begins passes midnight."""
    start, end = seconds_of_day(shift.start), seconds_of_day(shift.to)
    return start, end if end > start else end + SECONDS_IN["days"]
