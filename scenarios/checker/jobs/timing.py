"""The rules on when a job's steps are done. Times follow from releases, so a wrong one is out of date."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from cellwright.scenarios.checker.jobs.routed import Routed
from cellwright.scenarios.errors import Violation
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.wording import Times


def violations(plant: Plant, _plan: Plan, jobs: list[Routed]) -> Iterator[Violation]:
    yield from releases_respected(plant, jobs)
    for each in jobs:
        for problem in _out_of_order(plant, each):
            yield Violation("step order", f"job {each.job.job} {problem}", stale=each.timed)
            break
    yield from components_in_time(plant, jobs)


def releases_respected(plant: Plant, jobs: list[Routed]) -> Iterator[Violation]:
    lines = {line.line: line for line in plant.orders}
    for job in (each.job for each in jobs if not each.job.in_progress):
        line = lines.get(job.line or 0)
        release = (job.period - 1) * plant.period_length if job.release is None else job.release
        if line and line.part == job.part and _before(plant, release, line.release or 0.0):
            moment = Times.of(plant).moment
            when = f"{moment(release)}, and order {line.order} not before {moment(line.release or 0.0)}"
            yield Violation("release", f"job {job.job} is released at {when}")


def _before(plant: Plant, time: float | None, other: float | None) -> bool:
    return time is not None and other is not None and time < other - 1e-6 * plant.period_length


def _out_of_order(plant: Plant, each: Routed) -> Iterator[str]:
    """Lots stream, so a step may overlap the next, but it neither starts nor ends after it."""
    job, length = each.job, plant.period_length
    if _before(plant, each.start, job.release):
        yield "starts before its release"
    for here, then in pairwise(visit.rows for visit in each.visits):
        in_periods = here[0].period > then[0].period or here[-1].period > then[-1].period
        in_time = _before(plant, then[0].start, here[0].start) or _before(
            plant, then[-1].finish, here[-1].finish
        )
        if in_periods if here[0].start is None else in_time:
            yield f"does step {then[0].step} before step {here[0].step}"
    for row in (row for visit in each.visits for row in visit.rows):
        if _before(plant, row.start, (row.period - 1) * length) or _before(
            plant, row.period * length, row.finish
        ):
            yield f"has step {row.step} in period {row.period}, at times outside that period"
    last = each.visits[-1]
    if _before(plant, job.finish, (last.rows[-1].finish or 0.0) + last.step.wait):
        yield "is finished before its last step is"


def components_in_time(plant: Plant, jobs: list[Routed]) -> Iterator[Violation]:
    """By the end of an assembly's first step, all that it takes must at least have been started."""
    changes: dict[str, list[tuple[float, float, str]]] = defaultdict(list)
    for each in jobs:
        first = each.visits[0].rows
        changes[each.job.part].append((each.start, -each.good, ""))
        ends = first[-1].period * plant.period_length if first[-1].finish is None else first[-1].finish
        for component, units in () if each.job.in_progress else plant.components(each.job.part).items():
            changes[component].append(
                (ends + 1e-6 * plant.period_length, units * each.job.quantity, each.job.job)
            )
    timed = all(each.timed for each in jobs)
    for part, events in changes.items():
        level, used = plant.parts[part].initial_stock, 0.0
        for _, units, job in sorted(events):
            level, used = level - units, used + max(units, 0.0)
            if level < -1e-4 - 1e-5 * used:
                yield Violation(
                    "components", f"job {job} is assembled before its {part} is made", stale=timed
                )
                break
