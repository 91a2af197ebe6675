"""Overtime for machines and workers: all that is allowed is tried, and what does not pay is given back."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from cellwright.optimise.loading.orders.book import Book
from cellwright.optimise.loading.orders.hours import ExtraHours, Resource
from cellwright.optimise.loading.orders.resources import Resources
from cellwright.optimise.loading.orders.schedule import Schedule
from cellwright.scenarios.results.plan import Overtime
from cellwright.scenarios.schema.plant import Plant

Key = tuple[Resource, int]
MINUTES_A_DAY = 24 * 60


def is_allowed(plant: Plant) -> bool:
    return any(row.overtime for table in (plant.machines, plant.workers) for row in table.values())


def limit(resources: Resources, resource: Resource, period: int) -> float:
    plant = resources.plant
    if isinstance(resource, str):
        return plant.worker_overtime_limit(resource, period) if plant.dated else 0.0
    machine = resources.stations[resource].machine
    return 0.0 if plant.machines[machine].kind == "outside" else plant.overtime_limit(machine, period)


def extra_hours(resources: Resources, rows: Iterable[Overtime]) -> dict[Key, float]:
    """A row with no cell is for every station of its machine."""
    found: dict[Key, float] = {}
    for row in rows:
        named: list[Resource] = [row.worker] if row.worker else []
        for n, station in enumerate(resources.stations):
            if station.machine == row.machine and row.cell in (None, resources.cell(n, row.period)):
                named.append(n)
        for resource in named:
            if time := min(row.time, limit(resources, resource, row.period)):
                found[resource, row.period] = time
    return found


def buy(
    book: Book, releases: Sequence[float], least: ExtraHours, may_go_on: Callable[[], bool]
) -> ExtraHours:
    """The overtime, `least` included, that gives these releases the best score found."""
    if not any(book.punctuality(usual := book.forward(releases, least))):
        return least
    most = _all_allowed(book, usual)
    if not most:
        return least
    search = _Search(book, releases, least, may_go_on)
    search.weighed({})
    starts, work = [search.weighed(most)], _work_due(book, usual)
    for days in (0, 1, 2, 4, 8):
        needed = _lacking(book, work, most, days * book.resources.week / 7)
        starts.append(search.weighed({key: min(search.rounded_up(needed[key]), most[key]) for key in needed}))
        if starts[-1].punctuality <= starts[0].punctuality:
            break
    # Lateness comes in steps, so a cut that costs punctuality is weighed only after those that do not.
    starts.sort(key=lambda trial: (trial.punctuality, trial.score))
    cheapest = min(starts, key=lambda trial: trial.score)
    for start in [starts[0]] if cheapest is starts[0] else [starts[0], cheapest]:
        search.trim(search.trim(start, keep_punctual=True), keep_punctual=False)
    return search.best.hours


class Trial(NamedTuple):
    score: tuple[float, ...]
    punctuality: tuple[float, ...]
    hours: dict[Key, float]


class _Search:
    def __init__(
        self, book: Book, releases: Sequence[float], least: ExtraHours, may_go_on: Callable[[], bool]
    ) -> None:
        self.book, self.releases, self.least, self.may_go_on = book, releases, least, may_go_on
        self.best = Trial((math.inf,), (), {})
        clock = book.plant.clock
        self._grain = clock.day / MINUTES_A_DAY if clock else book.plant.period_length / 10_000

    def rounded_up(self, time: float) -> float:
        return round(math.ceil(time / self._grain - 1e-6) * self._grain, 12)

    def weighed(self, hours: ExtraHours) -> Trial:
        both = {key: max(hours.get(key, 0.0), self.least.get(key, 0.0)) for key in {**hours, **self.least}}
        both = {key: time for key, time in both.items() if time > 0}
        schedule = self.book.forward(self.releases, both)
        trial = Trial(self.book.score(schedule, both), self.book.punctuality(schedule), both)
        self.best = min(self.best, trial, key=lambda trial: trial.score)
        return trial

    def trim(self, trial: Trial, keep_punctual: bool) -> Trial:
        present = dict(trial.hours)
        for cut in self._cuts(present):
            if not self.may_go_on():
                break
            lower = self.weighed(trial.hours | cut)
            if lower.score < trial.score and not (
                keep_punctual and lower.punctuality[0] > trial.punctuality[0]
            ):
                trial = lower
                present |= cut
        return trial

    def _cuts(self, present: ExtraHours) -> Iterator[dict[Key, float]]:
        """Coarse to fine, the dearest first: a resource, halves of its periods, halves of an amount."""
        keys = sorted(present, key=lambda key: (-self.book.overtime_price(key[0]), str(key[0]), key[1]))
        resources = dict.fromkeys(resource for resource, _ in keys)
        groups = [[key for key in keys if key[0] == resource] for resource in resources]
        for group in groups:
            if spare := [key for key in group if self._spare(present, key)]:
                yield dict.fromkeys(spare, 0.0)
                if len(spare) > 1:
                    groups += [spare[: len(spare) // 2], spare[len(spare) // 2 :]]
        longest = max(present.values(), default=self._grain)
        for power in range(math.floor(math.log2(max(longest / self._grain, 1))), -1, -1):
            for key in keys:
                if self._spare(present, key) and (less := present[key] - 2**power * self._grain) > -1e-9:
                    yield {key: max(self.rounded_up(less), 0.0)}

    def _spare(self, hours: ExtraHours, key: Key) -> bool:
        return hours.get(key, 0.0) > self.least.get(key, 0.0)


def _all_allowed(book: Book, schedule: Schedule) -> dict[Key, float]:
    """On everything that works before the last order late or at risk is finished, up to that period."""
    resources = book.resources
    late = (
        n for n in range(len(book.bundles)) if any(book.lateness_of(n, schedule)) or book.at_risk(n, schedule)
    )
    last = book.plant.period_ending(max(schedule.finish[n] for n in late))
    used: dict[Resource, None] = {op.station: None for route in book.work for op in route}
    used |= {resources.people[person]: None for person, _, _ in schedule.stints}
    limits = {(r, period): limit(resources, r, period) for r in used for period in range(1, last + 1)}
    return {key: time for key, time in limits.items() if time > 0}


def _work_due(book: Book, schedule: Schedule) -> dict[Resource, list[tuple[float, float]]]:
    """(due date, time) for one copy or person, in order of date."""
    resources, due = book.resources, defaultdict[Resource, list[tuple[float, float]]](list)
    for bundle, route, slots in zip(book.bundles, book.work, schedule.slots, strict=True):
        for operation, slot in zip(route, slots, strict=True):
            time = slot.workload + max(operation.duration - operation.run, 0.0)
            due[operation.station].append(
                (bundle.order.due, time / resources.stations[operation.station].copies)
            )
    for person, n, time in schedule.stints:
        name = resources.people[person]
        due[name].append((book.bundles[n].order.due, time / book.plant.workers[name].count))
    return {resource: sorted(rows) for resource, rows in due.items()}


def _lacking(
    book: Book, work: dict[Resource, list[tuple[float, float]]], most: ExtraHours, ahead: float
) -> dict[Key, float]:
    """The least overtime with which each resource, by itself, gets its work done `ahead` of the due dates."""
    plant, bought, length = book.plant, defaultdict[Key, float](float), book.plant.period_length
    for resource in dict.fromkeys(resource for resource, _ in most):
        named = resource if isinstance(resource, str) else book.resources.stations[resource].machine
        calendar = (plant.worker_calendar if isinstance(resource, str) else plant.calendar)(named)
        total = 0.0
        for due, time in work[resource]:
            date, total = max(due - ahead, 0.0), total + time
            if (lacking := total - calendar.elapsed(date)) <= 0:
                continue
            last = plant.period_ending(date)
            # Overtime is spread over a period's days, so only a share of the last one's comes in time.
            usual = calendar.open_time((last - 1) * length, last * length)
            share = calendar.open_time((last - 1) * length, date) / usual if usual else 0.0
            shares = [(last, share), *((period, 1.0) for period in range(last - 1, 0, -1))]
            lacking -= sum(part * bought[resource, period] for period, part in shares)
            for period, part in sorted(shares, key=lambda item: -item[1]):
                if lacking <= 0 or not part:
                    break
                more = min(lacking / part, most.get((resource, period), 0.0) - bought[resource, period])
                bought[resource, period] += more
                lacking -= more * part
    return {key: time for key, time in bought.items() if time > 0}
