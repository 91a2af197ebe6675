"""Overtime for machines and workers: all that is allowed is tried, and what does not pay is given back."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence

from cellwright.optimise.loading.orders.book import Book
from cellwright.optimise.loading.orders.hours import ExtraHours, Hours, Resource
from cellwright.optimise.loading.orders.resources import Resources
from cellwright.optimise.loading.orders.schedule import Schedule
from cellwright.optimise.loading.orders.tables import by_period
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
    if not book.lateness(usual := book.forward(releases, least)).unit_periods:
        return least
    most = _all_allowed(book, usual)
    if not most:
        return least
    search = _Search(book, releases, least, may_go_on)
    search.weighed({})
    needs = _beyond_usual_hours(book, book.forward(releases, {**least, **most}), most)
    # Lateness comes in steps, so a cut that costs punctuality is weighed only after those that do not.
    starts = sorted(
        (search.weighed(hours) for hours in (most, *needs)), key=lambda trial: (trial[1], trial[0])
    )
    cheapest = min(starts, key=lambda trial: trial[0])
    for start in [starts[0]] if cheapest is starts[0] else [starts[0], cheapest]:
        search.trim(search.trim(start, keep_punctual=True), keep_punctual=False)
    return search.best[2]


Trial = tuple[tuple[float, ...], tuple[float, ...], dict[Key, float]]
"""(score, lateness, overtime)"""


class _Search:
    def __init__(
        self, book: Book, releases: Sequence[float], least: ExtraHours, may_go_on: Callable[[], bool]
    ) -> None:
        self.book, self.releases, self.least, self.may_go_on = book, releases, least, may_go_on
        self.best: Trial = ((math.inf,), (), {})
        clock = book.plant.clock
        self._grain = clock.day / MINUTES_A_DAY if clock else book.plant.period_length / 10_000

    def weighed(self, hours: ExtraHours) -> Trial:
        both = {key: max(hours.get(key, 0.0), self.least.get(key, 0.0)) for key in {**hours, **self.least}}
        both = {key: time for key, time in both.items() if time > 0}
        schedule = self.book.forward(self.releases, both)
        late = tuple(float(f"{value:.10g}") for value in self.book.lateness(schedule))
        trial = (self.book.score(schedule, both), late, both)
        self.best = min(self.best, trial, key=lambda trial: trial[0])
        return trial

    def trim(self, trial: Trial, keep_punctual: bool) -> Trial:
        present = dict(trial[2])
        for cut in self._cuts(present):
            if not self.may_go_on():
                break
            lower = self.weighed(trial[2] | cut)
            if lower[0] < trial[0] and not (keep_punctual and lower[1][0] > trial[1][0]):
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
                if self._spare(present, key):
                    grains = math.ceil(present[key] / self._grain - 1e-6) - 2**power
                    yield {key: round(max(grains, 0) * self._grain, 12)}

    def _spare(self, hours: ExtraHours, key: Key) -> bool:
        return hours.get(key, 0.0) > self.least.get(key, 0.0)


def _all_allowed(book: Book, schedule: Schedule) -> dict[Key, float]:
    """On everything that works before the last late order is finished, up to that period."""
    resources = book.resources
    late = (n for n in range(len(book.bundles)) if book.lateness_of(n, schedule).unit_periods)
    last = book.plant.period_ending(max(schedule.finish[n] for n in late))
    used: dict[Resource, None] = {op.station: None for route in book.work for op in route}
    used |= {resources.people[person]: None for person, _, _ in schedule.stints}
    limits = {(r, period): limit(resources, r, period) for r in used for period in range(1, last + 1)}
    return {key: time for key, time in limits.items() if time > 0}


def _beyond_usual_hours(book: Book, schedule: Schedule, most: ExtraHours) -> list[dict[Key, float]]:
    """Smaller starts for a plant too large to trim: overtime only where the usual hours are (nearly) full."""
    plant, resources, hours = book.plant, book.resources, Hours(book.resources, most)
    worked: dict[Key, float] = defaultdict(float)
    for route, slots in zip(book.work, schedule.slots, strict=True):
        for operation, slot in zip(route, slots, strict=True):
            stretch = operation.duration / operation.run if operation.run else 1.0
            for period, work, _, _ in by_period(plant, hours.stations[operation.station].calendar, slot):
                worked[operation.station, period] += (
                    stretch * work / resources.stations[operation.station].copies
                )
    for person, start, time in schedule.stints:
        name = resources.people[person]
        worked[name, plant.period_beginning(start)] += time / plant.workers[name].count

    def usual(resource: Resource, period: int) -> float:
        if isinstance(resource, str):
            return plant.worker_capacity(resource, period) or 0.0
        return plant.capacity(resources.stations[resource].machine, period) or 0.0

    return [
        {key: time for key, time in most.items() if worked[key] > full * usual(*key)} for full in (1.0, 0.85)
    ]
