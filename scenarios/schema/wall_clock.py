"""Between a dated scenario's dates and its times since the start. No time zones, no summer time."""

import datetime
from dataclasses import dataclass

from cellwright.scenarios.schema.moments import SECONDS_IN, is_bare_date
from cellwright.scenarios.schema.scenario import Scenario, dates_of, is_dated


@dataclass(frozen=True)
class WallClock:
    start: datetime.datetime
    unit: str
    has_dates: bool = True
    """False with shifts but no date at all: `start` is then just some Monday, and only weekdays are shown."""

    @classmethod
    def of(cls, scenario: Scenario) -> "WallClock | None":
        """None unless the scenario is dated."""
        settings, unit = scenario.settings, scenario.settings.time_unit or "hours"
        if settings.start:
            return cls(datetime.datetime.fromisoformat(settings.start), unit)
        if earliest := min(dates_of(scenario), default=None):
            day = datetime.datetime.fromisoformat(earliest[:10])
            return cls(day - datetime.timedelta(days=day.weekday()), unit)
        return cls(datetime.datetime(2001, 1, 1), unit, has_dates=False) if is_dated(scenario) else None

    @property
    def day(self) -> float:
        return SECONDS_IN["days"] / SECONDS_IN[self.unit]

    @property
    def week(self) -> float:
        return 7 * self.day

    def time(self, date: str, end_of_day: bool = False) -> float:
        """`end_of_day` decides what a date with no time of day means."""
        seconds = (datetime.datetime.fromisoformat(date) - self.start).total_seconds()
        return (seconds + SECONDS_IN["days"] * (end_of_day and is_bare_date(date))) / SECONDS_IN[self.unit]

    def date(self, time: float) -> datetime.datetime:
        """To the nearest second, and within the years that a date can have."""
        least, most = (
            (end - self.start).total_seconds()
            for end in (datetime.datetime(1, 1, 2), datetime.datetime(9999, 12, 30))
        )
        seconds = min(max(time * SECONDS_IN[self.unit], least), most)
        return self.start + datetime.timedelta(seconds=round(seconds))
