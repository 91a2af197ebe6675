"""Which shifts and closures apply to whom."""

from collections.abc import Mapping
from functools import cached_property

from cellwright.scenarios.schema.calendar import Calendar
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.scenarios.schema.tables import Closure, Machine, Worker
from cellwright.scenarios.schema.wall_clock import WallClock
from cellwright.scenarios.schema.working_time import Gap, WorkingTime


class Hours:
    def __init__(self, scenario: Scenario, clock: WallClock | None) -> None:
        self._scenario, self._clock = scenario, clock
        self._times: dict[WorkingTime, WorkingTime] = {}
        self._calendars: dict[tuple[int, tuple[tuple[int, float], ...]], Calendar] = {}

    def time_of(self, moment: float | str, end_of_day: bool = False) -> float:
        if not isinstance(moment, str):
            return moment
        if self._clock is None:
            raise RuntimeError("a scenario with a date has a clock")
        return self._clock.time(moment, end_of_day)

    def working_time(
        self, row: Machine | Worker, period_length: float, capacities: tuple[float | None, ...]
    ) -> WorkingTime:
        """A supplier keeps none of the plant's hours or holidays, only those that name it or its calendar."""
        supplier = isinstance(row, Machine) and row.kind == "outside"
        own = row.calendar or not supplier
        shifts = tuple(shift for shift in self._scenario.shifts if own and shift.calendar == row.calendar)
        gaps = tuple(gap for closure, gap in self._gaps if _closes(closure, row, supplier))
        hours = (None,) if shifts or supplier else capacities
        time = WorkingTime(self._clock, period_length, shifts, hours, gaps)
        return self._times.setdefault(time, time)

    def calendar(self, time: WorkingTime, overtime: Mapping[int, float] | None) -> Calendar:
        """One object for all with the same hours. `time` must come from `working_time`."""
        key = (id(time), tuple(sorted(item for item in overtime.items() if item[1])) if overtime else ())
        if key not in self._calendars:
            self._calendars[key] = time.calendar(dict(key[1]))
        return self._calendars[key]

    @cached_property
    def _gaps(self) -> list[tuple[Closure, Gap]]:
        return [
            (row, Gap(self.time_of(row.start), self._end(row), row.every)) for row in self._scenario.closures
        ]

    def _end(self, row: Closure) -> float:
        if row.to is not None or self._clock is None:
            return self.time_of(row.start if row.to is None else row.to, end_of_day=True)
        return self._clock.time(self._clock.date(self.time_of(row.start)).date().isoformat(), end_of_day=True)


def _closes(closure: Closure, row: Machine | Worker, supplier: bool) -> bool:
    if closure.calendar:
        return closure.calendar == row.calendar
    if closure.machine or closure.worker:
        return closure.machine == row.machine if isinstance(row, Machine) else closure.worker == row.worker
    return not supplier
