"""A job together with its steps, and the units that reach each."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from cellwright.scenarios.results.plan import Job, JobStep, Plan
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.routes import Route, Step


class Visit(NamedTuple):
    step: Step
    units: float
    rows: list[JobStep]
    """In order of period."""


@dataclass(frozen=True)
class Routed:
    job: Job
    visits: list[Visit]
    good: float
    start: float
    finish: float
    """For a job without times, these are the ends of the periods of its first and its last work."""

    @property
    def lots(self) -> int:
        return -(-self.job.quantity // self.job.batch)

    @property
    def timed(self) -> bool:
        return self.job.finish is not None


def route_of(plant: Plant, job: Job) -> Route | None:
    return plant.route(job.part, job.route, min(job.period, len(plant.periods)))


def rows_by_step(plan: Plan) -> dict[str, dict[int, list[JobStep]]]:
    rows: dict[str, dict[int, list[JobStep]]] = defaultdict(dict)
    for row in sorted(plan.job_steps, key=lambda row: (row.step, row.period)):
        rows[row.job].setdefault(row.step, []).append(row)
    return rows


def routed(plant: Plant, plan: Plan) -> list[Routed]:
    found, steps, length = [], rows_by_step(plan), plant.period_length
    for job in plan.jobs:
        route, units, visits = route_of(plant, job), float(job.quantity), []
        for number, rows in steps[job.job].items():
            if step := route and route.steps[number - 1].on(rows[0].machine):
                visits.append(Visit(step, units, rows))
                units *= 1 - step.scrap
        first, last = visits[0].rows[0], visits[-1].rows[-1]
        start = first.period * length if first.start is None else first.start
        found.append(
            Routed(job, visits, units, start, last.period * length if job.finish is None else job.finish)
        )
    return found
