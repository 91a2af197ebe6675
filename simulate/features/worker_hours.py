"""When workers are there: on their shifts, or until the period's hours and overtime are used up."""

import math
from collections import defaultdict

from cellwright.scenarios.schema.calendar import Calendar
from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.core.clock import Process
from cellwright.simulate.core.machine import Machine, Needs
from cellwright.simulate.core.shop_floor import Feature, ShopFloor
from cellwright.simulate.features.attendance import ATTENDANT
from cellwright.simulate.features.calendars import lasting_changes, next_open
from cellwright.simulate.features.workers import Operator, Workers
from cellwright.simulate.records import FOR_WORKER, TIME_TOLERANCE, WAITING_WORKER
from cellwright.simulate.routes import Operation

# Calendars that have missed each other so many times in a row never meet.
MOST_MISSES = 500


def allowance(blueprint: Blueprint, worker: str, period: int) -> float:
    """The most that one person works in a period, where no calendar says it."""
    plant = blueprint.plant
    hours = None if plant.dated else plant.worker_capacity(worker, period)
    if hours is None:
        return math.inf
    return hours + max(plant.workers[worker].overtime, blueprint.worker_overtime[worker].get(period, 0.0))


def have_hours(blueprint: Blueprint) -> bool:
    """Whether anybody is ever off."""
    plant = blueprint.plant
    limits = (allowance(blueprint, worker, period) for worker in plant.workers for period in plant.periods)
    return any(blueprint.worker_calendars.values()) or any(hours < plant.period_length for hours in limits)


class WorkerHours(Feature):
    """It is also a prerequisite: a machine passes over the lots for which nobody is there."""

    wait, state = FOR_WORKER, WAITING_WORKER

    def __init__(self, floor: ShopFloor, workers: Workers) -> None:
        self.floor, self.clock, self.workers = floor, floor.clock, workers
        self.calendars = floor.blueprint.worker_calendars
        self.spent: list[Operator] = []
        """Those who have used up this period's hours."""
        self._never: set[tuple[frozenset[Calendar | None], ...]] = set()
        sharing: dict[Calendar, list[Operator]] = defaultdict(list)
        for operator in workers.operators:
            if calendar := self.calendars[operator.worker]:
                sharing[calendar].append(operator)
        for calendar, operators in sharing.items():
            self.clock.process(self._keep_shifts(calendar, operators))
        for number in floor.blueprint.manned:
            floor.stations[number].held.prerequisites.append(self)

    def _keep_shifts(self, calendar: Calendar, operators: list[Operator]) -> Process:
        was_there = True
        for time, is_there in lasting_changes(calendar):
            yield self.clock.until(time)
            if is_there != was_there:
                self.workers.set_away(operators, not is_there)
            was_there = is_there

    def begin_period(self, period: int) -> None:
        blueprint, rested, self.spent = self.floor.blueprint, self.spent, []
        self.workers.set_away(rested, False)
        for operator in self.workers.operators:
            if (hours := allowance(blueprint, operator.worker, period)) < blueprint.period_length:
                self.clock.process(self._use_up(operator, self._worked(operator) + hours))

    def _use_up(self, operator: Operator, limit: float) -> Process:
        end = self.floor.period_end
        while (left := limit - self._worked(operator)) > TIME_TOLERANCE * self.clock.now:
            if self.clock.now + left >= end * (1 - TIME_TOLERANCE):
                return
            if operator.machine:
                yield self.clock.until(self.clock.now + left)
            else:
                operator.called = self.clock.event()
                yield operator.called
        if self.floor.period_end == end:
            self.spent.append(operator)
            self.workers.set_away([operator], True)

    def _worked(self, operator: Operator) -> float:
        return operator.worked + (self.clock.now - operator.since if operator.machine else 0.0)

    def need(self, operation: Operation) -> Needs:
        named = tuple(worker for worker, _ in operation.labour)
        takes_time = operation.time or operation.lot_time or operation.setup
        return (*named, ATTENDANT) if operation.attended and takes_time else named

    def names(self, _operation: Operation) -> str:
        return ""

    def is_met(self, operation: Operation) -> bool:
        for post in self.need(operation) if self.workers.absences and operation.manned else ():
            able = self.workers.able(operation.station, post)
            if able and all(one.away for one in able):
                return False
        return True

    def is_expected(self, operation: Operation, before: float) -> bool:
        return not operation.manned or self._meet(operation.station, self.need(operation), before)

    def obstacle(self, machine: Machine, before: float) -> int | None:
        return (
            WAITING_WORKER
            if machine.needs and not self._meet(machine.station, machine.needs, before)
            else None
        )

    def _meet(self, station: int, posts: Needs, before: float) -> bool:
        """Whether the machine will be open with someone there for each post."""
        able = (self.workers.able(station, post) for post in posts)
        parties = (
            frozenset([self.floor.stations[station].place.calendar]),
            *(
                frozenset(self.calendars[one.worker] for one in some if one not in self.spent)
                for some in able
            ),
        )
        if parties in self._never or not all(parties):
            return False
        time = self.clock.now
        for _ in range(MOST_MISSES):
            latest = max(min(next_open(calendar, time) for calendar in party) for party in parties)
            if latest >= before * (1 - TIME_TOLERANCE):
                return False
            if latest == time:
                return True
            time = latest
        self._never.add(parties)
        return False
