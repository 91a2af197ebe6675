"""Safety time on the calendars: the finish to plan for, so as to be done by a date in spite of chance."""

from collections.abc import Sequence

from cellwright.optimise.loading.orders.hours import Forward, Hours
from cellwright.optimise.loading.orders.lead_times import Caution, LeadTimes
from cellwright.optimise.loading.orders.operations import Operation
from cellwright.optimise.loading.orders.resources import Resources
from cellwright.optimise.loading.orders.work import Bundle


class Safety:
    def __init__(
        self,
        resources: Resources,
        hours: Hours,
        bundles: Sequence[Bundle],
        work: Sequence[Sequence[Operation]],
        caution: Caution,
    ) -> None:
        self._hours, self._span = hours, resources.plant.horizon + resources.week
        self.allowances = LeadTimes(resources, hours, bundles, work, caution).allowances
        self._paces = [[self._pace(operation) for operation in route] for route in work]

    def target(self, n: int, date: float, factor: float = 1.0) -> float:
        allowance = self.allowances[n]
        date -= factor * allowance.elapsed
        for hours, safety in zip(self._paces[n][::-1], allowance.safety[::-1], strict=True):
            date = hours.before(date, factor * safety) if safety else date
        return date

    def slowest(self, n: int) -> Forward:
        """The hours of the bundle's step that is open least."""
        return min(self._paces[n], key=self._open_time)

    def _open_time(self, hours: Forward) -> float:
        return hours.calendar.elapsed(self._span)

    def _pace(self, operation: Operation) -> Forward:
        """The hours in which a delay is made good: the machine's, or its workers' if they are there less."""
        hours = self._hours.stations[operation.station]
        for call in operation.calls:
            one_shift = len({self._hours.people[person].calendar for person in call.crew}) == 1
            joint = self._hours.joint(operation.station, call.crew[0])
            if one_shift and joint and 0 < self._open_time(joint) < self._open_time(hours):
                hours = joint
        return hours
