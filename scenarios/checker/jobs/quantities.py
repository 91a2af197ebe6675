"""The rules on how much the jobs make: enough for orders and assemblies, and all the work in progress."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator

from cellwright.scenarios.checker.jobs.routed import Routed
from cellwright.scenarios.errors import Violation
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.plant import Plant


def violations(plant: Plant, _plan: Plan, jobs: list[Routed]) -> Iterator[Violation]:
    yield from demand_covered(plant, jobs)
    yield from work_in_progress(plant, jobs)
    yield from lot_sizes(plant, jobs)


def demand_covered(plant: Plant, jobs: list[Routed]) -> Iterator[Violation]:
    had = {part: row.initial_stock for part, row in plant.parts.items()}
    ordered, built_in = defaultdict[str, float](float), defaultdict[str, float](float)
    for line in plant.orders:
        ordered[line.part] += line.quantity
    for each in jobs:
        had[each.job.part] += each.good
        for component, units in () if each.job.in_progress else plant.components(each.job.part).items():
            built_in[component] += units * each.job.quantity
    for part, units in had.items():
        if (short := ordered[part] + built_in[part] - units) > 1e-4 + 1e-5 * units:
            rule, users = ("components", "assemblies and orders") if built_in[part] else ("demand", "orders")
            yield Violation(rule, f"{part} is {short:g} short of what its {users} need, after scrap")


def work_in_progress(plant: Plant, jobs: list[Routed]) -> Iterator[Violation]:
    """Part of a unit counts as a unit."""
    there, rows, planned = (Counter[tuple[str, str, int]]() for _ in range(3))
    for row in plant.scenario.wip:
        routes = (route for route in plant.routes(row.part, 1) if row.route in (None, route.name))
        if (route := next(routes, None)) and (position := route.position(row.step)):
            there[row.part, route.name, position] += math.ceil(row.quantity - 1e-6)
            rows[row.part, route.name, position] += row.quantity != round(row.quantity)
    for each in (each for each in jobs if each.job.in_progress):
        planned[each.job.part, each.job.route, each.visits[0].rows[0].step] += each.job.quantity
    for key in there | planned:
        if not there[key] - rows[key] <= planned[key] <= there[key]:
            where = f"{key[0]} route {key[1]} has {there[key]} in progress before step {key[2]}"
            yield Violation("work in progress", f"{where}, and the jobs have {planned[key]}")


def lot_sizes(plant: Plant, jobs: list[Routed]) -> Iterator[Violation]:
    for job in (each.job for each in jobs):
        if (size := min(job.batch, job.quantity)) > plant.batch(job.part):
            most = f"the batch of {job.part} is {plant.batch(job.part)}"
            yield Violation("lot size", f"job {job.job} has lots of {size}; {most}")
