"""Whether jobs are well formed: on a real route, every step there once, on a machine that can do it."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from cellwright.scenarios.checker.jobs.routed import route_of, rows_by_step
from cellwright.scenarios.errors import Violation, near_miss
from cellwright.scenarios.results.plan import Job, JobStep, Plan
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.routes import Route

Homes = dict[tuple[int, str], list[str]]
"""(period, machine) -> the cells that it stands in."""


def homes_of(plan: Plan) -> Homes:
    homes: Homes = defaultdict(list)
    for row in plan.stations:
        homes[row.period, row.machine].append(row.cell)
    return homes


def structure(plant: Plant, plan: Plan) -> Iterator[Violation]:
    yield from _repeats(plan)
    steps, homes = rows_by_step(plan), homes_of(plan)
    for name in sorted(steps.keys() - {job.job for job in plan.jobs}):
        yield Violation("names", f"job_steps names job '{name}', which jobs does not have")
    for job in plan.jobs:
        if job.part not in plant.parts:
            message = f"job {job.job} makes '{job.part}', which the scenario does not have"
            yield Violation("names", f"{message}. {near_miss(job.part, plant.parts)}".rstrip(". "))
        elif (route := route_of(plant, job)) is None:
            yield Violation(
                "names", f"job {job.job}: {job.part} has no route '{job.route}' in period {job.period}"
            )
        elif (job.line or 0) > len(plant.scenario.demand):
            yield Violation(
                "names", f"job {job.job} is for row {job.line} of the demand, which has no such row"
            )
        else:
            yield from _steps(plant, job, route, steps[job.job], homes)
    yield from _overtime(plant, plan, homes)


def _repeats(plan: Plan) -> Iterator[Violation]:
    keys = {
        "jobs": [f"job {row.job}" for row in plan.jobs],
        "job_steps": [f"job {row.job}, step {row.step}, period {row.period}" for row in plan.job_steps],
        "overtime": [
            f"period {row.period}, "
            + (f"worker {row.worker}" if row.worker else f"{row.machine} in cell {row.cell}")
            for row in plan.overtime
        ],
    }
    for table, rows in keys.items():
        for row in (row for row, times in Counter(rows).items() if times > 1):
            yield Violation("repeats", f"{table} has more than one row for {row}")


def _steps(
    plant: Plant, job: Job, route: Route, steps: dict[int, list[JobStep]], homes: Homes
) -> Iterator[Violation]:
    first = min(min(steps, default=1), len(route.steps)) if job.in_progress else 1
    if list(steps) != list(range(first, len(route.steps) + 1)):
        has = ", ".join(map(str, steps)) or "none"
        yield Violation(
            "job steps", f"job {job.job} needs steps {first} to {len(route.steps)}, and has {has}"
        )
        return
    for number, rows in steps.items():
        what, allowed = (
            f"step {number} of job {job.job}",
            [o.machine for o in route.steps[number - 1].options],
        )
        machines = list(dict.fromkeys(row.machine for row in rows))
        if len(machines) > 1:
            where = " and ".join(machines)
            yield Violation("job machine", f"{what} is on {where}; give all its rows the same machine")
        elif machines[0] not in allowed:
            yield Violation(
                "job machine", f"{what} is on {machines[0]}; the routings allow {', '.join(allowed)}"
            )
        else:
            for row in rows:
                # Where the machine has one station, its cell follows, and is merely out of date.
                cells = homes.get((min(row.period, len(plant.periods)), row.machine), [])
                if len(cells) != 1 and row.cell not in cells:
                    where = f"{row.machine} in cell {row.cell}"
                    yield Violation("placement", f"{what} uses {where}, where the plan has no such station")


def _overtime(plant: Plant, plan: Plan, homes: Homes) -> Iterator[Violation]:
    for row in plan.overtime:
        cells = homes.get((min(row.period, len(plant.periods)), row.machine or ""), [])
        if (row.machine is None) == (row.worker is None):
            yield Violation(
                "names", f"overtime in period {row.period} must name either a machine or a worker"
            )
        elif row.worker and row.worker not in plant.workers:
            yield Violation("names", f"overtime names worker '{row.worker}', whom the scenario does not have")
        elif row.machine and not (row.cell in cells or (row.cell is None and len(cells) == 1)):
            where = f"{row.machine} in cell {row.cell}"
            yield Violation("placement", f"overtime names {where}, where the plan has no such station")
