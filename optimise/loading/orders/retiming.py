"""An edited plan's jobs, scheduled afresh on the machines and from the releases that it states."""

from collections import defaultdict

from cellwright.optimise.designs.design import Design
from cellwright.optimise.loading.orders import tables
from cellwright.optimise.loading.orders.book import Book
from cellwright.optimise.loading.orders.bundling import Bundling
from cellwright.optimise.loading.orders.hours import Hours
from cellwright.optimise.loading.orders.overtime import extra_hours
from cellwright.optimise.loading.orders.resources import Resources
from cellwright.optimise.loading.orders.work import Bundle, Need, Stop, WorkOrder, meet
from cellwright.scenarios.checker import jobs as rules
from cellwright.scenarios.results.plan import Job, JobStep, Plan
from cellwright.scenarios.schema.plant import Plant


def retimed(plant: Plant, plan: Plan) -> Plan:
    """With new job steps and finishes. A plan whose jobs are malformed is left for the checker to explain."""
    if any(rules.structure(plant, plan)):
        return plan
    resources = Resources(plant, Design.of(plan), plan.staffing)
    rows: dict[str, dict[int, JobStep]] = defaultdict(dict)
    for row in sorted(plan.job_steps, key=lambda row: (row.step, row.period)):
        rows[row.job].setdefault(row.step, row)
    bundling = Bundling(resources)
    cut = {job.job: _bundles(resources, job, rows[job.job], bundling) for job in plan.jobs}
    _peg(plant, plan, cut)
    book = Book(resources, [bundle for bundles in cut.values() for bundle in bundles])
    releases = [release_of(plant, job) for job in plan.jobs for _ in cut[job.job]]
    overtime = extra_hours(resources, plan.overtime)
    schedule, hours = book.forward(releases, overtime), Hours(resources, overtime)
    jobs, steps, first = [], list[JobStep](), 0
    for job in plan.jobs:
        members = range(first, first := first + len(cut[job.job]))
        period = tables.period_of(plant, cut[job.job][0], release_of(plant, job))
        finish = max(schedule.finish[n] for n in members)
        jobs.append(job.model_copy(update={"finish": finish, "period": period}))
        steps += tables.job_steps(book, job.job, members, schedule, hours)
    return plan.model_copy(update={"jobs": tuple(jobs), "job_steps": tuple(steps)})


def release_of(plant: Plant, job: Job) -> float:
    return (job.period - 1) * plant.period_length if job.release is None else job.release


def _bundles(resources: Resources, job: Job, rows: dict[int, JobStep], bundling: Bundling) -> list[Bundle]:
    period = min(job.period, len(resources.plant.periods))
    route = next(r for r in resources.plant.routes(job.part, period) if r.name == job.route)
    stops = []
    for number, row in rows.items():
        step = route.steps[number - 1].on(row.machine) or route.steps[number - 1]
        stops.append(Stop(step, resources.cell(resources.station(Stop(step, row.cell)), row.period)))
    order = WorkOrder(job.part, None, job.due, job.priority, in_progress=job.in_progress)
    size = bundling.size(job.part, job.quantity, job.batch)
    sizes = [min(size, job.quantity - done) for done in range(0, job.quantity, size)]
    return [Bundle(order, route, period, tuple(stops), units, job.batch) for units in sizes]


def _peg(plant: Plant, plan: Plan, cut: dict[str, list[Bundle]]) -> None:
    """Components go to the assemblies and order lines in the order that they are wanted."""
    needs: dict[str, list[Need]] = defaultdict(list)
    for line in plant.orders:
        needs[line.part].append(Need(line.quantity, line.due, line))
    for job in (job for job in plan.jobs if not job.in_progress):
        for component, each in plant.components(job.part).items():
            needs[component] += (Need(each * b.units, release_of(plant, job), None, b) for b in cut[job.job])
    for part, own in needs.items():
        own.sort(key=lambda need: need.date)
        meet(own, plant.parts[part].initial_stock, None)
    for job in sorted(plan.jobs, key=lambda job: (not job.in_progress, job.due, release_of(plant, job))):
        for bundle in cut[job.job]:
            meet(needs[job.part], bundle.good, bundle)
