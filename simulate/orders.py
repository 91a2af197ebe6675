"""What a plan has the floor make: its jobs, or else its quantities by period."""

import math
from collections import defaultdict
from collections.abc import Iterator

from cellwright.scenarios.errors import Fault, InputError
from cellwright.scenarios.results.plan import Job, JobStep, Plan
from cellwright.scenarios.schema.plant import Plant
from cellwright.simulate.lots import Order, whole_units
from cellwright.simulate.routes import Path, PathFinder

REMEDY = "Check the plan against the scenario."


def orders_of(plant: Plant, plan: Plan, finder: PathFinder) -> list[Order]:
    return list(_of_jobs(plant, plan, finder) if plan.jobs else _of_production(plant, plan, finder))


def _of_production(plant: Plant, plan: Plan, finder: PathFinder) -> Iterator[Order]:
    for row, units in whole_units(plan):
        path = finder.path(row.part, row.route, row.period)
        if path is None:
            problem = (
                f"the plan makes {row.part} on route {row.route}, which period {row.period} does not offer"
            )
            raise InputError(Fault(problem, REMEDY, "production"))
        yield Order(path, units, plant.batch(row.part))


def _of_jobs(plant: Plant, plan: Plan, finder: PathFinder) -> Iterator[Order]:
    steps: dict[str, dict[int, JobStep]] = defaultdict(dict)
    for row in plan.job_steps:
        steps[row.job].setdefault(row.step, row)
    for number, job in enumerate(plan.jobs):
        release = 0.0 if job.in_progress else job.release
        if release is None and job.period > len(plant.periods):
            release = (job.period - 1) * plant.period_length
        yield Order(
            _path(plant, finder, job, steps[job.job]),
            job.quantity,
            job.batch,
            job=number,
            line=job.line or 0,
            due_time=job.due,
            priority=job.priority or math.inf,
            release=math.nan if release is None else release,
            in_progress=job.in_progress,
        )


def _path(plant: Plant, finder: PathFinder, job: Job, rows: dict[int, JobStep]) -> Path:
    last = len(plant.periods)
    period = min(job.period, last)
    route = plant.route(job.part, job.route, job.period) or plant.route(job.part, job.route, period)
    if route is None:
        problem = f"job {job.job} makes {job.part} on route {job.route}, which period {period} does not offer"
        raise InputError(Fault(problem, REMEDY, "jobs"))
    stations = []
    for step in range(min(rows, default=1) if job.in_progress else 1, len(route.steps) + 1):
        row = rows.get(step)
        station = finder.station(row.machine, row.cell, min(row.period, last)) if row else None
        if row is None or station is None or route.steps[step - 1].on(row.machine) is None:
            problem = f"job {job.job} has no station that can do step {step} of {job.part}"
            raise InputError(Fault(problem, REMEDY, "job_steps"))
        stations.append(station)
    path = finder.path_on(route, period, stations) if stations else None
    if path is None:
        raise InputError(Fault(f"job {job.job} does not fit the route of {job.part}", REMEDY, "job_steps"))
    return path
