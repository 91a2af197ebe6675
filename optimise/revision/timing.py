"""Actions on when work starts, in what lots and in which order."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from cellwright.optimise.designs.design import Design
from cellwright.optimise.loading.jobs.stated import in_own_periods
from cellwright.optimise.loading.orders.retiming import release_of
from cellwright.optimise.loading.shop import OrderKey, Shop, tidy
from cellwright.optimise.revision.actions import Amounts
from cellwright.optimise.revision.decisions import production_of, with_production
from cellwright.scenarios.results.plan import Job, JobStep, Plan
from cellwright.scenarios.schema.plant import Plant

Due = tuple[str, float]
"""(part, when it is due)"""
# Stock is priced by when a whole job ends, so a job that starts a period early is cut into pieces.
MOST_PIECES, MOST_JOBS = 8, 600


def due_of(part: str, due: float) -> Due:
    return part, float(f"{due:.9g}")


class BuildAhead(Amounts[tuple[str]]):
    """In a plan without jobs: this share of a part's quantities moves up a period, where there is room."""

    WHOLE = False

    def applied(self, plant: Plant, plan: Plan) -> Plan:
        shop, shares = Shop(plant, Design.of(plan)), dict(self.amounts)
        made = defaultdict(float, planned := production_of(plan))
        loads = shop.workloads(made)
        for order in sorted(planned):
            (period, part, route), batch = order, plant.batch(order[1])
            if (part,) not in shares or (before := (period - 1, part, route)) not in shop.paths:
                continue
            lots = math.ceil(min(shares[part,], 1) * planned[order] / batch - 1e-9)
            for station, time in _by_station(shop.work(before, batch)).items():
                if time and (hours := shop.capacity(station)) is not None:
                    lots = min(lots, math.floor((hours - loads[station]) / time + 1e-9))
            units = min(max(lots, 0) * batch, planned[order])
            for key, change in ((before, units), (order, -units)) if units else ():
                after = tidy(made[key] + change)
                for (station, old), (_, new) in zip(
                    shop.work(key, made[key]), shop.work(key, after), strict=True
                ):
                    loads[station] += new - old
                made[key] = after
        return with_production(plan, dict(sorted(made.items(), key=lambda item: item[0][0])))


def _by_station(work: Iterable[tuple[OrderKey, float]]) -> dict[OrderKey, float]:
    times: dict[OrderKey, float] = defaultdict(float)
    for station, time in work:
        times[station] += time
    return times


class SmallerLots(Amounts[tuple[str]]):
    """Each of a part's lots becomes so many more, as far as its min_batch allows."""

    def applied(self, plant: Plant, plan: Plan) -> Plan:
        plan, more = in_jobs(plant, plan), dict(self.amounts)

        def split(job: Job) -> Job:
            size, least = min(job.batch, job.quantity), plant.parts[job.part].min_batch
            if job.in_progress or not least or (job.part,) not in more:
                return job
            pieces = max(min(1 + int(more[job.part,]), math.ceil(size / least)), 1)
            return job.model_copy(update={"batch": min(max(math.ceil(size / pieces), least), size)})

        return plan.model_copy(update={"jobs": tuple(map(split, plan.jobs))})


class EarlierRelease(Amounts[Due]):
    """By so much elapsed time, components too. An order's stated release is kept."""

    WHOLE = False

    def applied(self, plant: Plant, plan: Plan) -> Plan:
        plan = in_jobs(plant, plan)
        by, length = _with_components(plant, plan, dict(self.amounts)), plant.period_length
        stated: dict[str, list[tuple[int, float]]] = defaultdict(list)
        for line in plant.orders:
            stated[line.part] += [(line.line, line.release)] if line.release else []
        hour, jobs = plant.clock.day / 24 if plant.clock else 0.0, list[tuple[str, Job]]()
        for job in plan.jobs:
            now = release_of(plant, job)
            # A job may also serve other orders than its own, and then waits for the last of them.
            least = max((at for n, at in stated[job.part] if n == job.line or at == now), default=0.0)
            wanted = now - by.get(due_of(job.part, job.due), 0.0)
            release = max(hour * math.floor(wanted / hour + 1e-9) if hour else wanted, least)
            if job.in_progress or wanted == now or (release >= now and job.release is not None):
                jobs.append((job.job, job))
                continue
            moved = job.model_copy(update={"release": tidy(min(release, now))})
            held = not plant.dated and release // length < now // length and plant.holding_cost(job.part, 1)
            pieces = min(MOST_PIECES, MOST_JOBS // len(plan.jobs)) if held else 1
            jobs += ((job.job, piece) for piece in _cut(moved, pieces))
        steps: dict[str, list[JobStep]] = defaultdict(list)
        for row in plan.job_steps:
            steps[row.job].append(row)
        rows = (row.model_copy(update={"job": job.job}) for name, job in jobs for row in steps[name])
        return plan.model_copy(update={"jobs": tuple(job for _, job in jobs), "job_steps": tuple(rows)})


def catching_up(plant: Plant, plan: Plan) -> tuple[EarlierRelease, ...]:
    """A plan holds back work that is late anyway. More capacity helps that work only if it starts in time."""
    stated, behind = {line.line: line.release or 0.0 for line in plant.orders}, dict[Due, float]()
    for job in plan.jobs:
        late = (job.finish or job.period * plant.period_length) - job.due
        if late > 1e-9 * plant.horizon and release_of(plant, job) > stated.get(job.line or 0, 0.0):
            key = due_of(job.part, job.due)
            behind[key] = max(behind.get(key, 0.0), late + plant.period_length)
    return (EarlierRelease.of(behind),) if behind else ()


def _cut(job: Job, pieces: int) -> Iterator[Job]:
    size = job.batch * math.ceil(job.quantity / job.batch / max(pieces, 1))
    for number, done in enumerate(range(0, job.quantity, size), 1):
        name = f"{job.job}.{number}" if size < job.quantity else job.job
        yield job.model_copy(update={"job": name, "quantity": min(size, job.quantity - done)})


def _with_components(plant: Plant, plan: Plan, amounts: Mapping[Due, float]) -> dict[Due, float]:
    """Whatever of a component is due no later than an assembly moves with it."""
    found, dues = dict(amounts), defaultdict[str, set[Due]](set)
    for job in plan.jobs:
        dues[job.part].add(due_of(job.part, job.due))
    for part in plant.parts_top_down:
        for component in plant.components(part):
            for own in dues[component]:
                later = (found.get(key, 0.0) for key in dues[part] if key[1] >= own[1])
                found[own] = max([found.get(own, 0.0), *later])
    return found


class Expediting(Amounts[Due]):
    """These go ahead of all that has no priority. Stated priorities stay ahead of them."""

    ADDS_UP = False

    def applied(self, plant: Plant, plan: Plan) -> Plan:
        plan = in_jobs(plant, plan)
        chosen = _with_components(plant, plan, dict(self.amounts))
        return _prioritised(plan, {key for key, amount in chosen.items() if amount})


class Deferring(Amounts[Due]):
    """These give way to all else, so that what is late anyway makes nothing else late."""

    ADDS_UP = False

    def applied(self, plant: Plant, plan: Plan) -> Plan:
        plan = in_jobs(plant, plan)
        return _prioritised(
            plan, {due_of(job.part, job.due) for job in plan.jobs} - dict(self.amounts).keys()
        )


def _prioritised(plan: Plan, chosen: set[Due]) -> Plan:
    rank = 1 + max((job.priority or 0 for job in plan.jobs), default=0)
    jobs = tuple(
        job.model_copy(update={"priority": rank})
        if not job.priority and due_of(job.part, job.due) in chosen
        else job
        for job in plan.jobs
    )
    return plan.model_copy(update={"jobs": jobs})


def in_jobs(plant: Plant, plan: Plan) -> Plan:
    """Quantities by period become jobs, rounded as the floor would round them."""
    if plan.jobs:
        return plan
    whole: dict[OrderKey, float] = {}
    total: dict[str, float] = defaultdict(float)
    for order, quantity in sorted(production_of(plan).items()):
        before = math.ceil(total[order[1]] - 1e-4)
        total[order[1]] += quantity
        whole[order] = math.ceil(total[order[1]] - 1e-4) - before
    pegged = in_own_periods(Shop(plant, Design.of(plan)), whole)
    return plan.model_copy(update={"jobs": tuple(pegged.jobs), "job_steps": tuple(pegged.steps)})
