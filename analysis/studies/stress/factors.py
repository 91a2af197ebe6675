"""What a stress study turns up, and the scenario and plan at each level of it."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import TypeVar

from cellwright.scenarios.changes import simulating
from cellwright.scenarios.results.findings import Factor
from cellwright.scenarios.results.plan import Job, Plan
from cellwright.scenarios.schema.fields import Record
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.scenario import Scenario

R = TypeVar("R", bound=Record)

MULTIPLES = (0.0, 0.5, 1.0, 1.5, 2.0, 3.0, 5.0, 10.0, 20.0)
DEMANDS = (0.5, 0.8, 0.9, 1.0, 1.1, 1.2, 1.35, 1.5, 2.0, 3.0, 5.0)
ADDED_CVS = (0.0, 0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0)


def nominal_level(scenario: Scenario, factor: Factor) -> float:
    return scenario.settings.simulation.process_cv if factor == "process_cv" else 1.0


def ladder(scenario: Scenario, factor: Factor) -> tuple[float, ...]:
    """The levels to try, lowest first. Those below the nominal show what a plan that falls short needs."""
    if factor == "process_cv":
        cv = nominal_level(scenario, factor)
        return tuple(sorted({0.0, cv / 2, cv, *(round(cv + added, 6) for added in ADDED_CVS if added)}))
    return DEMANDS if factor == "demand" else MULTIPLES


def why_not(plant: Plant, plan: Plan, factor: Factor) -> str:
    """Why the factor cannot be turned up on this plant, or nothing."""
    if factor not in ("failure_rate", "repair_time"):
        return ""
    if plant.settings.simulation.failures == "none":
        return "simulation.failures is none"
    if not any(plant.failures(row.machine) for row in plan.stations):
        return "no machine has an mtbf and an mttr"
    return ""


def at_level(scenario: Scenario, plan: Plan, factor: Factor, level: float) -> tuple[Scenario, Plan]:
    if factor == "demand":
        return _more_demand(scenario, plan, level)
    if factor == "process_cv":
        return _more_variable(scenario, level), plan
    if level == 0:
        return simulating(scenario, failures="none"), plan
    field, times = ("mtbf", 1 / level) if factor == "failure_rate" else ("mttr", level)
    (settings,) = _scaled([scenario.settings.simulation], field, times)
    scenario = simulating(scenario, **{field: getattr(settings, field)})
    return scenario.model_copy(update={"machines": _scaled(scenario.machines, field, times)}), plan


def _more_demand(scenario: Scenario, plan: Plan, times: float) -> tuple[Scenario, Plan]:
    """Every quantity grows alike, the initial stock too, so that the plan still covers the demand."""
    tables = {
        "demand": _scaled(scenario.demand, "quantity", times),
        "parts": _scaled(scenario.parts, "initial_stock", times),
        "wip": _scaled(scenario.wip, "quantity", times),
    }
    plant = Plant(scenario)
    jobs = {job.job: job for job in _larger_jobs(plant, plan, times)}
    decisions = {
        "jobs": tuple(jobs[job.job] for job in plan.jobs if job.job in jobs),
        "job_steps": _scaled((row for row in plan.job_steps if row.job in jobs), "workload", times),
        "production": _scaled(plan.production, "quantity", times),
        "inventory": _scaled(plan.inventory, "quantity", times),
        "stations": _scaled(plan.stations, "workload", times),
    }
    # A period length that nobody stated follows the work, and would grow with it.
    settings = scenario.settings.model_copy(update={"period_length": plant.period_length})
    return scenario.model_copy(update=tables | {"settings": settings}), plan.model_copy(update=decisions)


def _larger_jobs(plant: Plant, plan: Plan, times: float) -> Iterator[Job]:
    """Each part's running total is rounded up, and its components allow for that."""
    by_part: dict[str, list[Job]] = defaultdict(list)
    for job in sorted(plan.jobs, key=lambda job: job.due):
        by_part[job.part].append(job)
    spare: dict[str, float] = defaultdict(float)
    for part in plant.parts_top_down:
        wanted, made, ahead = spare[part], 0, 0.0
        for job in by_part[part]:
            wanted += times * job.quantity
            if units := math.ceil(wanted - 1e-9) - made:
                made += units
                one_lot = job.quantity <= job.batch
                batch = min(units, max(plant.batch(part), job.batch)) if one_lot else job.batch
                yield job.model_copy(update={"quantity": units, "batch": batch})
            ahead = max(ahead, made - wanted + spare[part])
        for component, each in plant.components(part).items():
            spare[component] += each * ahead


def _more_variable(scenario: Scenario, cv: float) -> Scenario:
    """A step with a cv of its own moves by as much as the general one."""
    added = cv - scenario.settings.simulation.process_cv
    routings = tuple(
        row if row.cv is None else row.model_copy(update={"cv": max(row.cv + added, 0.0)})
        for row in scenario.routings
    )
    return simulating(scenario, process_cv=cv).model_copy(update={"routings": routings})


def _scaled(rows: Iterable[R], field: str, times: float) -> tuple[R, ...]:
    return tuple(
        row.model_copy(update={field: round(value * times, 12)}) if (value := getattr(row, field)) else row
        for row in rows
    )
