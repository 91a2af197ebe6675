"""A plan for each layout, under the same demand and the same releases as today's."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from cellwright.analysis.studies.planning import Attempt
from cellwright.analysis.studies.redesign.screening import Candidate, load_needed
from cellwright.analysis.studies.redesign.shop import Today, under
from cellwright.analysis.studies.redesign.sketches import Sketch
from cellwright.optimise.budget import Budget
from cellwright.optimise.designs.design import Design, purchase
from cellwright.optimise.designs.flow.layout import Layout
from cellwright.optimise.loading.orders import retimed
from cellwright.optimise.loading.shop import Loading, Shop
from cellwright.optimise.loading.stage import load
from cellwright.optimise.plan_tables import build_plan
from cellwright.scenarios.checker import jobs as job_rules
from cellwright.scenarios.errors import InputError, NoPlanError, PlanError, SolverError, holding_warnings
from cellwright.scenarios.results.plan import JobStep, Overtime, Plan
from cellwright.scenarios.schema.flow_limits import cell_size
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.volumes import streams
from cellwright.simulate.blueprint import Blueprint

Changes = dict[str, str | int | float]
SHARE_OF_TIME = 0.25
"""Of `time_limit`, for each stage of each candidate's plan."""


@dataclass(frozen=True)
class Commission:
    sketch: Sketch
    changes: Changes
    rearranged: bool


def commission(today: Today, candidate: Candidate) -> Commission:
    layout, design = candidate.layout, today.plant.settings.design
    sketch = Sketch(copies=tuple(layout.copies.items()), ways=layout.ways)
    if candidate.kind == "purchase":
        return Commission(sketch, room_for(today, layout), rearranged=False)
    changes: Changes = {"design.method": "flow"}
    if (max_load := load_needed(today, layout)) > design.max_load:
        changes["design.max_load"] = max_load
    if (cells := len(today.cells_of(layout))) > (design.max_cells or cells):
        changes["design.max_cells"] = cells
    return Commission(sketch, changes | room_for(today, layout), rearranged=True)


def room_for(today: Today, layout: Layout) -> Changes:
    """The size limits are for new cells. Today's, and what a pilot leaves of them, may be of any size."""
    sizes, (fewest, most) = today.cells_of(layout).values(), cell_size(today.in_flow, None)
    changes: Changes = {}
    if max(sizes, default=most) > most:
        changes["design.max_machines"] = max(sizes)
    if min(sizes, default=fewest) < fewest:
        changes["design.min_machines"] = min(sizes)
    return changes


def keeps_releases(plan: Plan) -> bool:
    """Whether the plan chose its own moments of release, which every other layout must then share."""
    return any(row.start is not None for row in plan.job_steps)


def plan_for(base: tuple[Today, Plan], job: Commission) -> Attempt:
    today, current = base
    limit = today.plant.settings.time_limit * SHARE_OF_TIME
    plant = Plant(under(today.scenario, job.changes | {"time_limit": limit}))
    try:
        with holding_warnings():
            shop = Shop(plant, _design(plant, current, job))
            loading = (
                _same_jobs(shop, current) if keeps_releases(current) else load(shop, Budget(plant.settings))
            )
            if loading is None:
                return Attempt(
                    failure="infeasible", reason="its stations cannot be loaded within their limits"
                )
            plan = build_plan(shop, loading)
            Blueprint(plant.scenario, plan)
    except SolverError:
        raise
    except (NoPlanError, InputError, PlanError) as error:
        return Attempt(reason=" ".join(str(error).split()))
    return Attempt(plan=plan)


def _design(plant: Plant, current: Plan, job: Commission) -> Design:
    layout = job.sketch.layout
    if job.rearranged:
        return layout.design(plant, streams(plant), Budget(plant.settings))
    stations = tuple(
        r.model_copy(update={"count": layout.copies[r.machine, r.cell]}) for r in current.stations
    )
    bought = (
        purchase(plant, machine, cell, more).model_copy(update={"in_design": False})
        for (machine, cell), copies in layout.copies.items()
        if (more := copies - plant.machines[machine].count)
    )
    return replace(Design.of(current), stations=stations, purchases=tuple(bought))


def _same_jobs(shop: Shop, current: Plan) -> Loading:
    """Today's jobs, releases and overtime, on the stations of another layout."""
    plant, design = shop.plant, shop.design
    cells: dict[str, list[str]] = {}
    for period, machine, cell in shop.counts:
        cells.setdefault(machine, []).extend([cell] * (period == 1))
    overtime = tuple(_overtime(current, cells))
    tables = {
        "job_steps": tuple(_steps(shop, current)),
        "overtime": overtime,
        "staffing": shop.given_staffing,
    }
    own = {name: getattr(design, name) for name in ("stations", "steps", "purchases")}
    plan = retimed(plant, current.model_copy(update={"design": design.stage, **own, **tables}))
    method = current.loading.method if current.loading else "none"
    terms = job_rules.terms(plant, plan) if method != "none" else {}
    stage = Budget(plant.settings).stage(method, sum(terms.values()), None, terms)
    stage = stage.model_copy(update={"counts": current.loading.counts if current.loading else ()})
    # A split machine's tools are fetched when they are wanted.
    tooling = {
        (row.period, row.machine, cells[row.machine][0], row.tool): row.copies
        for row in current.tooling
        if len(cells[row.machine]) == 1
    }
    return Loading(stage, tooling=tooling, jobs=plan.jobs, job_steps=plan.job_steps, overtime=overtime)


def _steps(shop: Shop, current: Plan) -> Iterator[JobStep]:
    """A step keeps its machine, unless that is an alternative which its new cell lacks."""
    plant, design, jobs = shop.plant, shop.design, {job.job: job for job in current.jobs}
    for row in current.job_steps:
        job = jobs[row.job]
        period = min(job.period, len(plant.periods))
        if route := plant.route(job.part, job.route, period):
            machines = (row.machine, *(option.machine for option in route.steps[row.step - 1].options))
            places = ((machine, design.cell_of(route, period, row.step, machine)) for machine in machines)
            machine, cell = next(place for place in places if place[1])
            yield row.model_copy(update={"machine": machine, "cell": cell})


def _overtime(current: Plan, cells: dict[str, list[str]]) -> Iterator[Overtime]:
    for row in current.overtime:
        yield from (row.model_copy(update={"cell": c}) for c in cells[row.machine]) if row.machine else (row,)
