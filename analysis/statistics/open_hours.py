"""Open time as curves over the clock, for whole arrays of moments."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from itertools import compress

import numpy as np

from cellwright.scenarios.schema.calendar import Calendar
from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.records import Floats, Ints


class OpenTime:
    """The time in which more than half of some calendars are open. None stands for one that always is."""

    def __init__(self, calendars: Iterable[Calendar | None]) -> None:
        self._users = Counter(calendars)
        self._reach = 0.0
        self._times = self._totals = np.zeros(1)

    def within(self, start: Floats, end: Floats) -> Floats:
        if not any(self._users):
            return end - start
        if (last := float(end.max(initial=0.0))) > self._reach:
            self._draw(last)
        return np.asarray(
            np.interp(end, self._times, self._totals) - np.interp(start, self._times, self._totals)
        )

    def _draw(self, last: float) -> None:
        """Block by block, so that the curve has the same corners however far an earlier run went."""
        block = next(calendar.block for calendar in self._users if calendar)
        blocks = int(1.5 * last / block) + 1
        self._reach = blocks * block
        times, steps = [block * np.arange(blocks + 1)], [np.zeros(blocks + 1)]
        for calendar, users in self._users.items():
            windows = calendar.windows(0.0, self._reach) if calendar else [(0.0, self._reach)]
            times.append(np.ravel(windows))
            steps.append(np.tile([users, -users], len(windows)))
        self._times, corner = np.unique(np.concatenate(times), return_inverse=True)
        is_open = np.cumsum(np.bincount(corner, np.concatenate(steps))) > self._users.total() / 2
        self._totals = np.append(0.0, np.cumsum(np.diff(self._times) * is_open[:-1]))


def _without_closures(blueprint: Blueprint) -> list[Calendar | None]:
    usual: dict[Calendar | None, Calendar | None] = {}
    for place in blueprint.stations:
        if place.calendar not in usual:
            time = blueprint.plant.working_time(place.machine)
            usual[place.calendar] = replace(time, gaps=()).calendar({}) if time.gaps else place.calendar
    return [usual[calendar] for calendar in blueprint.calendars]


class OpenHours:
    """Of each station, with the plan's overtime, and of the plant as a whole."""

    def __init__(self, blueprint: Blueprint) -> None:
        self.in_house = np.array([place.kind != "outside" for place in blueprint.stations])
        usual = _without_closures(blueprint)
        self.working = OpenTime(compress(usual, self.in_house))
        """Without nights and weekends. A holiday or a day of maintenance is time that the plant has lost."""
        self.most_open = OpenTime(compress(blueprint.calendars, self.in_house))
        numbers = {calendar: number for number, calendar in enumerate(dict.fromkeys(blueprint.calendars))}
        self._calendar_of = np.array([numbers[calendar] for calendar in blueprint.calendars])
        self._times = [OpenTime([calendar]) for calendar in numbers]
        own = np.array([c.open_time(0.0, blueprint.horizon) if c else blueprint.horizon for c in usual])
        lacking = self.working.within(np.zeros(1), np.full(1, blueprint.horizon)) - own
        self.shortfall = np.where(lacking > 1e-9 * own, lacking, 0.0) / np.where(own > 0, own, np.inf)
        """By station: the plant's hours in which it is usually closed, for each of its own."""

    def of(self, station: Ints, start: Floats, end: Floats) -> Floats:
        """The open time of one copy of each station within its stretch."""
        if len(self._times) == 1:
            return self._times[0].within(start, end)
        time, calendar_of = np.zeros(len(station)), self._calendar_of[station]
        for number in np.unique(calendar_of):
            own = calendar_of == number
            time[own] = self._times[number].within(start[own], end[own])
        return time
