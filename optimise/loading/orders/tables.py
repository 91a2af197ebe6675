"""A schedule of bundles -> the plan's jobs, job steps, overtime and mounted tools."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence

from cellwright.optimise.loading.mounting import Crib
from cellwright.optimise.loading.orders.book import Book
from cellwright.optimise.loading.orders.hours import ExtraHours, Hours
from cellwright.optimise.loading.orders.resources import Resources
from cellwright.optimise.loading.orders.schedule import Schedule, Slot
from cellwright.optimise.loading.orders.work import Bundle
from cellwright.optimise.loading.shop import MountKey, Shop
from cellwright.scenarios.results.plan import Job, JobStep, Overtime
from cellwright.scenarios.schema.calendar import Calendar
from cellwright.scenarios.schema.plant import Plant


def by_period(plant: Plant, calendar: Calendar, slot: Slot) -> Iterator[tuple[int, float, float, float]]:
    """(period, workload, start, end), the work spread evenly over the open time."""
    start, end, workload = slot
    first, length = plant.period_beginning(start), plant.period_length
    if (last := plant.period_ending(end)) <= first or not (hours := calendar.open_time(start, end)):
        yield min(first, last), workload, start, end
        return
    for period in range(first, last + 1):
        low, high = max(start, (period - 1) * length), min(end, period * length)
        if windows := calendar.windows(low, high):
            yield period, workload * calendar.open_time(low, high) / hours, windows[0][0], windows[-1][1]


def jobs(
    book: Book, releases: Sequence[float], schedule: Schedule, hours: Hours
) -> tuple[tuple[Job, ...], tuple[JobStep, ...]]:
    """Bundles of an order make one job, unless they differ in release, machines or lateness."""
    plant, groups = book.plant, defaultdict[Hashable, list[int]](list)
    for n in sorted(range(len(book.bundles)), key=lambda n: (releases[n], book.bundles[n].order.due)):
        bundle = book.bundles[n]
        late = {book.periods_late(schedule.finish[n], line.due) for line, _ in bundle.deliveries} - {0}
        places = tuple((step.machine, cell) for step, cell in bundle.stops)
        groups[bundle.order, bundle.route, places, releases[n], frozenset(late)].append(n)
    rows, steps = [], list[JobStep]()
    for number, members in enumerate(groups.values(), 1):
        bundle, release = book.bundles[members[0]], releases[members[0]]
        order, quantity = bundle.order, sum(book.bundles[n].units for n in members)
        job = Job(
            job=f"J{number}",
            part=order.part,
            route=bundle.route.name,
            quantity=quantity,
            batch=min(bundle.batch, quantity),
            period=period_of(plant, bundle, release),
            release=release,
            due=order.due,
            finish=max(schedule.finish[n] for n in members),
            order=order.line.order if order.line else None,
            line=order.line.line if order.line else None,
            priority=order.priority,
            in_progress=order.in_progress,
        )
        rows.append(job)
        steps += job_steps(book, job.job, members, schedule, hours)
    return tuple(rows), tuple(steps)


def period_of(plant: Plant, bundle: Bundle, release: float) -> int:
    """That of the release, unless the routing is another then."""
    period = min(plant.period_beginning(release), len(plant.periods))
    return (
        period if plant.route(bundle.route.part, bundle.route.name, period) is bundle.route else bundle.period
    )


def job_steps(
    book: Book, job: str, members: Sequence[int], schedule: Schedule, hours: Hours
) -> Iterator[JobStep]:
    for position, operation in enumerate(book.work[members[0]]):
        calendar = hours.stations[operation.station].calendar
        parts: dict[int, list[tuple[int, float, float, float]]] = defaultdict(list)
        for n in members:
            for part in by_period(book.plant, calendar, schedule.slots[n][position]):
                parts[part[0]].append(part)
        for period in sorted(parts):
            _, workloads, starts, ends = zip(*parts[period], strict=True)
            yield JobStep(
                job=job,
                step=operation.product[2] + 1,
                machine=operation.step.machine,
                cell=book.resources.cell(operation.station, period),
                period=period,
                workload=float(f"{sum(workloads):.12g}"),
                start=min(starts),
                finish=max(ends),
            )


def overtime_rows(resources: Resources, overtime: ExtraHours) -> tuple[Overtime, ...]:
    return tuple(
        Overtime(period=period, worker=who, time=time)
        if isinstance(who, str)
        else Overtime(
            period=period,
            machine=resources.stations[who].machine,
            cell=resources.cell(who, period),
            time=time,
        )
        for (who, period), time in sorted(overtime.items(), key=lambda item: (item[0][1], str(item[0][0])))
    )


def mounts(shop: Shop, book: Book, schedule: Schedule, hours: Hours) -> dict[MountKey, int]:
    """What each period's work holds and wears out, the earliest first, as far as slots and copies go."""
    held: Counter[MountKey] = Counter()
    wear: dict[MountKey, float] = defaultdict(float)
    tooled = [
        pair for both in zip(book.work, schedule.slots, strict=True) for pair in zip(*both, strict=True)
    ]
    for operation, slot in sorted((pair for pair in tooled if pair[0].step.tools), key=lambda pair: pair[1]):
        calendar = hours.stations[operation.station].calendar
        for period, run, _, _ in by_period(shop.plant, calendar, slot._replace(workload=operation.run)):
            for tool, copies in operation.step.tools if period in shop.plant.periods else ():
                mount = (period, operation.step.machine, book.resources.cell(operation.station, period), tool)
                held[mount] = max(held[mount], copies)
                wear[mount] += copies * run
    crib = Crib(shop)
    for mount, copies in held.items():
        crib.fill(mount, copies)
    for mount, time in wear.items():
        if life := shop.plant.tools[mount[3]].life:
            crib.fill(mount, math.ceil(time / life - 1e-9))
    return dict(+crib.mounted)
