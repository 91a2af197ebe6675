"""A plan as a planner reads it: what to release when, what will be late, and load against capacity."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from cellwright.scenarios.results.plan import Job, Plan
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.wording import Times, listed
from cellwright.wording.names import station_name
from cellwright.wording.ranking import totals
from cellwright.wording.subject import Subject


class Load(NamedTuple):
    """Of all the copies of a station, in one period. The capacity includes the planned overtime."""

    work: float
    capacity: float
    overtime: float

    @property
    def share(self) -> float:
        return self.work / self.capacity if self.capacity else math.inf if self.work else 0.0


class Release(NamedTuple):
    job: Job
    time: float | None
    machine: str
    """The station of its first step."""


def station_loads(plant: Plant, plan: Plan) -> dict[tuple[int, str, str], Load]:
    """By period, machine and cell. Late work runs on past the last period. A supplier has no capacity."""
    work = {(row.period, row.machine, row.cell): row.workload for row in plan.stations}
    copies = {(row.period, row.machine, row.cell): row.count for row in plan.stations}
    last = len(plant.periods)
    work |= totals(((r.period, r.machine, r.cell), r.workload) for r in plan.job_steps if r.period > last)
    overtime = {(row.period, row.machine, row.cell): row.time for row in plan.overtime}
    found = {}
    for (period, machine, cell), time in work.items():
        count = copies.get((min(period, last), machine, cell))
        if count and plant.machines[machine].kind != "outside":
            usual = plant.capacity(machine, period)
            extra = overtime.get((period, machine, cell)) or overtime.get((period, machine, None), 0.0)
            hours = plant.period_length if usual is None else usual + extra
            found[period, machine, cell] = Load(time, count * hours, count * extra)
    return found


def loads(plant: Plant, plan: Plan) -> dict[str, dict[int, Load]]:
    """By station and period: the most overloaded first, and then the highest peak."""
    found: dict[str, dict[int, Load]] = defaultdict(dict)
    for (period, machine, cell), load in station_loads(plant, plan).items():
        found[station_name(plan, machine, cell)][period] = load

    def pressure(name: str) -> float:
        return max(load.share for load in (in_all(plant, found[name]), *found[name].values()))

    return {name: found[name] for name in sorted(found, key=pressure, reverse=True)}


def in_all(plant: Plant, by_period: Mapping[int, Load]) -> Load:
    """All of a station's work, late or not, against what it can do by the end of the last period."""
    in_time = [load for period, load in by_period.items() if period <= len(plant.periods)]
    work = sum(load.work for load in by_period.values())
    return Load(work, sum(load.capacity for load in in_time), sum(load.overtime for load in in_time))


def load_periods(by_station: Mapping[str, Mapping[int, Load]]) -> range:
    return range(1, max((max(periods) for periods in by_station.values()), default=0) + 1)


def releases(subject: Subject, plan: Plan) -> list[Release]:
    """The jobs that are still to start, in order. Nobody releases work while its first machine is closed."""
    first = {row.job: row for row in sorted(plan.job_steps, key=lambda row: -row.step)}
    plant, times, found = subject.plant, subject.times, []
    for job in (job for job in plan.jobs if not job.in_progress):
        time, step = job.release, first.get(job.job)
        if plant and step and time is not None and step.start and step.start > time:
            windows = plant.calendar(step.machine).windows(time, step.start)
            time = windows[0][0] if windows else step.start
        found.append(Release(job, time, station_name(plan, step.machine, step.cell) if step else ""))
    return sorted(found, key=lambda release: (release_time(times, release), release.job.due))


def release_time(times: Times, release: Release) -> float:
    return (release.job.period - 1) * (times.period_length or 0.0) if release.time is None else release.time


def release_date(times: Times, release: Release) -> str:
    return times.period(release.job.period) if release.time is None else times.moment(release.time)


def due(subject: Subject, job: Job) -> float:
    """Of its order. A component's own due time is one that the planner worked out."""
    line = subject.order_lines.get(job.line or 0)
    return line.due if line else job.due


def planned_late(subject: Subject, plan: Plan) -> dict[str, float]:
    """By how long the plan itself expects an order to be late, the latest first."""
    late: dict[str, float] = {}
    for job in plan.jobs:
        promised = due(subject, job)
        if job.finish is not None and job.finish > promised + 1e-9 * abs(promised):
            name = job.order or job.part
            late[name] = max(late.get(name, 0.0), job.finish - promised)
    return totals(late.items())


def overtime(times: Times, plan: Plan) -> str:
    """For each copy or person, over the whole plan."""
    hours = totals(((row.machine or row.worker or "", row.cell), row.time) for row in plan.overtime)
    return listed(f"{times.duration(time)} on {name}" for (name, _), time in hours.items())
