"""A plan as a planner reads it: what to release when, what will be late, and load against capacity."""

import math
from collections import defaultdict
from typing import NamedTuple

from cellwright.scenarios.results.plan import Job, Plan
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.wording import Times, listed
from cellwright.wording.names import station_name
from cellwright.wording.ranking import totals


class Load(NamedTuple):
    """Of all the copies of a station, in one period. The capacity includes the planned overtime."""

    work: float
    capacity: float
    overtime: float

    @property
    def share(self) -> float:
        return self.work / self.capacity if self.capacity else math.inf if self.work else 0.0


def loads(plant: Plant, plan: Plan) -> dict[str, dict[int, Load]]:
    """By station and period, the highest peak first. A supplier has no capacity, and is left out."""
    overtime = {(row.period, row.machine, row.cell): row.time for row in plan.overtime}
    found: dict[str, dict[int, Load]] = defaultdict(dict)
    for row in plan.stations:
        if plant.machines[row.machine].kind != "outside":
            usual = plant.capacity(row.machine, row.period)
            extra = overtime.get((row.period, row.machine, row.cell)) or overtime.get(
                (row.period, row.machine, None), 0.0
            )
            hours = plant.period_length if usual is None else usual + extra
            name = station_name(plan, row.machine, row.cell)
            found[name][row.period] = Load(row.workload, row.count * hours, row.count * extra)
    return dict(sorted(found.items(), key=lambda item: -max(load.share for load in item[1].values())))


def release_time(times: Times, job: Job) -> float:
    return (job.period - 1) * (times.period_length or 0.0) if job.release is None else job.release


def releases(plan: Plan, times: Times) -> list[Job]:
    """The jobs that are still to start, in order."""
    waiting = (job for job in plan.jobs if not job.in_progress)
    return sorted(waiting, key=lambda job: (release_time(times, job), job.due))


def release_date(times: Times, job: Job) -> str:
    return times.period(job.period) if job.release is None else times.moment(job.release)


def planned_late(plan: Plan) -> dict[str, float]:
    """By how long the plan itself expects an order to be late, the latest first."""
    late: dict[str, float] = {}
    for job in plan.jobs:
        if job.finish is not None and job.finish > job.due + 1e-9 * abs(job.due):
            name = job.order or job.part
            late[name] = max(late.get(name, 0.0), job.finish - job.due)
    return totals(late.items())


def overtime(times: Times, plan: Plan) -> str:
    """For each copy or person, over the whole plan."""
    hours = totals(((row.machine or row.worker or "", row.cell), row.time) for row in plan.overtime)
    return listed(f"{times.duration(time)} on {name}" for (name, _), time in hours.items())
