"""Open hours as a schedule sees them: with overtime, and forward or backward in time."""

import math
from collections import defaultdict
from collections.abc import Mapping

from cellwright.optimise.loading.orders.resources import Resources
from cellwright.scenarios.schema.calendar import Calendar, Window

Resource = int | str
"""A station's number, or a worker's name."""
ExtraHours = Mapping[tuple[Resource, int], float]
"""Overtime of one copy or person, by (resource, period)."""


class Forward:
    def __init__(self, calendar: Calendar) -> None:
        self.calendar = calendar
        self._instant = 1e-8 * calendar.block

    def after(self, start: float, work: float) -> float:
        return self.calendar.after(start, work) if start < math.inf else start

    def before(self, end: float, work: float) -> float:
        """Before the start of the plan, all time counts as open."""
        if end == math.inf:
            return end
        return self.calendar.before(end, work) if end > 0 else end - work

    def opening(self, time: float) -> float:
        """The first moment from `time` on at which work can be done."""
        if (soon := self.after(time, self._instant)) <= time + 2 * self._instant or soon == math.inf:
            return time if soon < math.inf else soon
        return self.calendar.windows(time, soon)[-1][0]

    def closes_at(self, time: float) -> bool:
        """A step that takes no time can still be done then."""
        return self.opening(time) > time and self.opening(earlier := time - 4 * self._instant) == earlier

    def stint(self, start: float, work: float) -> float:
        """How much of the work can be done from an open moment without a break."""
        windows = self.calendar.windows(start, start + work)
        return max(windows[0][1] - windows[0][0], min(work, self._instant)) if windows else work


class Backward(Forward):
    """Time runs the other way: the moment t is written -t."""

    def after(self, start: float, work: float) -> float:
        return -super().before(-start, work)

    def before(self, end: float, work: float) -> float:
        return -self.calendar.after(0.0, work - end) if 0 < end < work else self._later(end, work)

    def _later(self, end: float, work: float) -> float:
        return end - work if end > 0 else -self.calendar.after(-end, work)

    def opening(self, time: float) -> float:
        if (soon := self.after(time, self._instant)) <= time + 2 * self._instant:
            return time
        return -self.calendar.windows(-soon, -time)[0][1] if soon < 0 else 0.0

    def stint(self, start: float, work: float) -> float:
        windows = self.calendar.windows(max(-start - work, 0.0), -start) if start < 0 else []
        return max(windows[-1][1] - windows[-1][0], min(work, self._instant)) if windows else work


class Hours:
    """Of every station and person, in one direction of time."""

    def __init__(self, resources: Resources, overtime: ExtraHours, backward: bool = False) -> None:
        plant = resources.plant
        self.backward, self._kind = backward, Backward if backward else Forward
        extra: dict[Resource, dict[int, float]] = defaultdict(dict)
        for (resource, period), time in overtime.items():
            extra[resource][period] = time
        stations = enumerate(resources.stations)
        self.stations = [self._kind(plant.calendar(s.machine, extra.get(n))) for n, s in stations]
        workers = {name: self._kind(plant.worker_calendar(name, extra.get(name))) for name in plant.workers}
        self.people = [workers[name] for name in resources.people]
        self._joint: dict[tuple[Calendar, Calendar], Forward | None] = {}

    def joint(self, station: int, person: int) -> Forward | None:
        """When both are there; None if they never are."""
        machine, worker = self.stations[station].calendar, self.people[person].calendar
        if machine is worker:
            return self.stations[station]
        if (machine, worker) not in self._joint:

            def opening(block: int) -> list[Window]:
                own = machine.windows(block * machine.block, (block + 1) * machine.block)
                return [both for window in own for both in worker.windows(*window)]

            both = Calendar(machine.block, opening)
            meet = any(both.open_time(0.0, blocks * machine.block) for blocks in (1, 8, 60))
            self._joint[machine, worker] = self._kind(both) if meet else None
        return self._joint[machine, worker]
