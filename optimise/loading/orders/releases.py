"""When each bundle enters the floor: as late as capacity, queues and safety time allow."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from cellwright.optimise.loading.orders.book import Book, Lateness
from cellwright.optimise.loading.orders.hours import ExtraHours, Hours
from cellwright.optimise.loading.orders.lead_times import FOR_RELEASES
from cellwright.optimise.loading.orders.safety import Safety
from cellwright.optimise.loading.orders.schedule import Problem, Schedule
from cellwright.optimise.loading.orders.work import Margins, WorkOrder

PULLS = 4
TOLERANCE = 0.05
"""Lateness within this share of the least counts as the same: a change of sequence moves it as much."""


class Timing(NamedTuple):
    releases: list[float]
    schedule: Schedule


class Releases:
    """The first one for a book sets the due dates of components: when their assemblies are to start."""

    def __init__(self, book: Book, overtime: ExtraHours, margins: Margins) -> None:
        self.book, self.plant, self.overtime, self.margins = book, book.plant, overtime, margins
        self._ahead, self._back = Hours(book.resources, overtime), Hours(book.resources, overtime, True)
        self._safety = Safety(book.resources, self._ahead, book.bundles, book.work, FOR_RELEASES)
        self._latest = self._backward(self.book.dues)
        if not book.components_dated:
            self._date_components()

    @cached_property
    def _just_in_time(self) -> Timing:
        return self._timed(self._latest)

    @cached_property
    def at_once(self) -> Timing:
        """Everything at the start, apart from what the scenario states."""
        releases = self._settled([0.0] * len(self._latest))
        return self._just_in_time if releases == self._just_in_time.releases else self._timed(releases)

    def holding_none_back(self) -> Timing:
        """Each order is released for its due date, even one that will miss it."""
        return self._as_punctual(self._just_in_time, self._most_punctual())

    def _most_punctual(self, *known: Timing) -> Timing:
        """Of those that are about as punctual, the one that starts latest."""
        timings = [self._just_in_time, *known, self.at_once]
        least = min(self.book.lateness(timing.schedule) for timing in timings)
        return next(timing for timing in timings if self._within(timing, least))

    def _within(self, timing: Timing, least: Lateness) -> bool:
        pairs = zip(self.book.lateness(timing.schedule), least, strict=True)
        return all(own <= (1 + TOLERANCE) * best for own, best in pairs)

    def best(self, *known: Timing) -> Timing:
        """As punctual as releasing everything at once, or as any `known`; otherwise as late as is safe."""
        first, book = self._just_in_time, self.book
        targets = [self._target(n, due) for n, due in enumerate(self.book.dues)]
        if not self._missing(first.schedule, targets):
            return first
        flooded = self.at_once
        reachable = list(map(min, first.schedule.finish, flooded.schedule.finish))
        goals = list(map(max, targets, reachable))
        timings = [first]
        if book.lateness(flooded.schedule).unit_periods:
            # What will be late anyway need not start early, but luck or a remedy may yet save it.
            held_back = self._backward(list(map(max, book.dues, reachable)))
            timings = [self._timed(list(map(min, held_back, self._with_free_capacity())))]
        for _ in range(PULLS):
            if (pulled := self._pulled(timings[-1], goals)) == timings[-1].releases:
                break
            timings.append(self._timed(pulled))
        reference = self._most_punctual(*known)
        least = book.lateness(reference.schedule)
        good = (timing for timing in reversed(timings) if self._within(timing, least))
        return next(good, None) or self._as_punctual(timings[-1], reference)

    def _timed(self, releases: Sequence[float]) -> Timing:
        settled = self._settled(releases)
        return Timing(settled, self.book.forward(settled, self.overtime))

    def _missing(self, schedule: Schedule, goals: Sequence[float]) -> list[int]:
        return [n for n, finish in enumerate(schedule.finish) if finish > goals[n] + self.book.instant]

    def _backward(self, dates: Sequence[float]) -> list[float]:
        """The latest starts under finite capacity; below 0 where there is not the time."""
        book = self.book

        def leaving(n: int, time: float) -> float:
            stated = self._stated(n, needed[n])
            return time if stated is None else -stated

        def entering(n: int, time: float) -> float:
            needed[n] = -time
            return -self._target(n, -time)

        earliest = [
            -(date if date < math.inf or book.assemblies[n] else book.bundles[n].order.due)
            for n, date in enumerate(dates)
        ]
        needed = [0.0] * len(dates)
        work = [route[::-1] for route in book.work]
        queues = [allowance.queue[::-1] for allowance in self._safety.allowances]
        problem = Problem(
            work, earliest, book.components, lambda n, _: (0.0, -needed[n]), entering, leaving, queues
        )
        return [-leaving(n, time) for n, time in enumerate(book.solve(problem, self._back).finish)]

    def _with_free_capacity(self) -> list[float]:
        """The latest start of each bundle if no other were in its way beyond the usual queues."""
        book, starts = self.book, list[float]()
        for n, route in enumerate(book.work):
            date = self._target(n, min([book.dues[n], *(starts[other] for other in book.assemblies[n])]))
            for operation, queue in zip(route[::-1], self._safety.allowances[n].queue[::-1], strict=True):
                work = queue + operation.step.setup + operation.duration
                date = self._ahead.stations[operation.station].before(date - operation.lag, work)
            starts.append(date)
        return starts

    def _stated(self, n: int, needed: float) -> float | None:
        """The release that the scenario gives, by date or by lead time."""
        order = self.book.bundles[n].order
        lead_time = self.plant.parts[order.part].lead_time
        if order.release is not None or lead_time is None:
            return order.release
        return (needed if self.book.assemblies[n] else order.due) - lead_time - self._earlier(n)

    def _earlier(self, n: int) -> float:
        margins, lines = self.margins, self.book.bundles[n].deliveries
        return max(
            (margins.earlier + margins.earlier_by_line.get(line.line, 0.0) for line, _ in lines), default=0.0
        )

    def _target(self, n: int, date: float) -> float:
        return self._safety.target(n, date - self._earlier(n), self.margins.safety)

    def _date_components(self) -> None:
        dates: dict[WorkOrder, float] = {}
        for n, bundle in enumerate(self.book.bundles):
            if starts := [self._latest[other] for other in self.book.assemblies[n]]:
                dates[bundle.order] = min(dates.get(bundle.order, math.inf), self.book.dues[n], *starts)
            elif bundle.deliveries:
                dates[bundle.order] = min(dates.get(bundle.order, math.inf), self.book.dues[n])
        for order, date in dates.items():
            order.due = date
        self.book.components_dated = True

    def _settled(self, wanted: Sequence[float]) -> list[float]:
        """Stated releases are kept. An order is released once in a period, and on the hour."""
        plant, book = self.plant, self.book
        hour = plant.clock.day / 24 if plant.clock else 0.0
        keys = [(b.order, plant.period_beginning(t)) for b, t in zip(book.bundles, wanted, strict=True)]
        together: dict[tuple[WorkOrder, int], float] = {}
        for key, time in zip(keys, wanted, strict=True):
            together[key] = min(together.get(key, time), time)
        releases: list[float] = []
        for n, key in enumerate(keys):
            needed = min([self.book.dues[n], *(releases[other] for other in book.assemblies[n])])
            if (release := self._stated(n, needed)) is None:
                release = hour * math.floor(together[key] / hour + 1e-9) if hour else together[key]
            releases.append(max(release, 0.0))
        return releases

    def _pulled(self, timing: Timing, goals: Sequence[float]) -> list[float]:
        """Each bundle that misses its goal starts earlier by as much, and so do its components."""
        missed = [0.0] * len(goals)
        for n in self._missing(timing.schedule, goals):
            finish = timing.schedule.finish[n]
            missed[n] = self._safety.slowest(n).calendar.open_time(goals[n], finish) or finish - goals[n]
        releases = list(timing.releases)
        for n, assemblies in enumerate(self.book.assemblies):
            missed[n] = max([missed[n], *(missed[other] for other in assemblies)])
            releases[n] = self._safety.slowest(n).before(releases[n], missed[n]) if missed[n] else releases[n]
        return self._settled(releases)

    def _as_punctual(self, timing: Timing, reference: Timing) -> Timing:
        """Go toward the reference in doubling steps, with the orders due no later than one that loses."""
        book, least = self.book, self.book.lateness(reference.schedule)
        step = book.resources.week / 7
        while not self._within(timing, least):
            if step > 2 * max(timing.releases):
                return reference
            losing = (
                bundle.order.due
                for n, bundle in enumerate(book.bundles)
                if book.lateness_of(n, timing.schedule) > book.lateness_of(n, reference.schedule)
            )
            until = max(losing, default=math.inf)
            each = zip(book.bundles, timing.releases, reference.releases, strict=True)
            timing = self._timed(
                [max(own - step, min(own, other)) if b.order.due <= until else own for b, own, other in each]
            )
            step *= 2
        return timing
