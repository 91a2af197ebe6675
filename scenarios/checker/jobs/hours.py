"""The rules on hours: each step's workload, the overtime allowed, and the capacity with it."""

import math
from collections import defaultdict
from collections.abc import Iterator

from cellwright.scenarios.checker.jobs.form import homes_of
from cellwright.scenarios.checker.jobs.routed import Routed, Visit
from cellwright.scenarios.checker.ledger import StationKey, exceeds
from cellwright.scenarios.errors import Violation
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.plant import Plant


def violations(plant: Plant, plan: Plan, jobs: list[Routed]) -> Iterator[Violation]:
    yield from workloads(plant, plan, jobs)
    yield from overtime_limits(plant, plan)
    if plant.loading_method != "none":
        yield from capacity(plant, plan, stale=all(each.timed for each in jobs))


def workloads(plant: Plant, plan: Plan, jobs: list[Routed]) -> Iterator[Violation]:
    """Setups and full ovens depend on the sequence, so a workload is known within a range."""
    longest: dict[str | None, float] = defaultdict(float)
    for changeover in plant.scenario.changeovers:
        longest[changeover.machine] = max(longest[changeover.machine], changeover.time)
    homes = homes_of(plan)
    for each in jobs:
        for visit in each.visits:
            what, machine = f"step {visit.rows[0].step} of job {each.job.job}", visit.step.machine
            least, most = _range(plant, each, visit, max(longest[machine], longest[None]))
            stated = sum(row.workload for row in visit.rows)
            if exceeds(least, stated) or exceeds(stated, most):
                true = f"{least:.7g}" if least == most else f"{least:.7g} to {most:.7g}"
                yield Violation(
                    "workload", f"{what} is stated as {stated:.7g}; it takes {true}", stale=each.timed
                )
            for row in visit.rows:
                if row.cell not in (cells := homes[min(row.period, len(plant.periods)), machine]):
                    where = f"is in cell {row.cell}, and {machine} stands in {cells[0]}"
                    yield Violation("placement", f"{what} {where}", stale=each.timed)


def _range(plant: Plant, each: Routed, visit: Visit, changeover: float) -> tuple[float, float]:
    step, machine = visit.step, plant.machines[visit.step.machine]
    fewest = most = float(each.lots)
    if machine.kind == "oven":
        fewest = visit.units / machine.load if machine.load else 0.0
        most *= math.ceil(min(each.job.batch, each.job.quantity) / (machine.load or math.inf)) or 1
    run = step.time * visit.units * step.passes
    least = run + fewest * step.lot_time * step.passes
    # Rework repeats the time for a lot whenever any of its units fails.
    cycles = step.lot_time * (1 + (step.passes - 1) * min(each.job.batch, each.job.quantity))
    return least, run + most * (cycles + step.setup + changeover)


def overtime_limits(plant: Plant, plan: Plan) -> Iterator[Violation]:
    for row in plan.overtime:
        name = row.machine or row.worker or ""
        most = (plant.overtime_limit if row.machine else plant.worker_overtime_limit)(name, row.period)
        if exceeds(row.time, most):
            yield Violation(
                "overtime", f"{name} works {row.time:g} over in period {row.period}; at most {most:g} allowed"
            )


def capacity(plant: Plant, plan: Plan, stale: bool) -> Iterator[Violation]:
    loads: dict[StationKey, float] = defaultdict(float)
    for row in plan.job_steps:
        loads[row.period, row.machine, row.cell] += row.workload
    counts = {(row.period, row.machine, row.cell): row.count for row in plan.stations}
    extra: dict[tuple[str | None, str | None], dict[int, float]] = defaultdict(dict)
    for longer in plan.overtime:
        extra[longer.machine, longer.cell][longer.period] = longer.time
    for (period, machine, cell), load in loads.items():
        hours, copies = (
            plant.capacity(machine, period),
            counts.get((min(period, len(plant.periods)), machine, cell)),
        )
        if hours is None or copies is None:
            continue
        overtime = extra[machine, None] | extra[machine, cell]
        # A night's overtime may run on into the next period.
        span = ((period - 1) * plant.period_length, period * plant.period_length)
        hours = max(hours + overtime.get(period, 0.0), plant.calendar(machine, overtime).open_time(*span))
        if exceeds(load, hours * copies):
            what = f"{machine} in cell {cell} needs {load:g} in period {period}"
            yield Violation("capacity", f"{what} and has {hours * copies:g}", stale=stale)
