"""Where a rule of dated plans costs time that a real shop might not lose, and how to lift it."""

from collections import defaultdict
from collections.abc import Iterator

from cellwright.scenarios.results.plan import Job, JobStep, Plan
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.wording import Times, listed


def dated_caveats(plant: Plant, plan: Plan) -> Iterator[str]:
    yield from _whole_orders(plant, plan)
    yield from _broken_cycles(plant)


def _whole_orders(plant: Plant, plan: Plan) -> Iterator[str]:
    """Late orders that are one lot, with a step that, shared among its machines, would make up the time."""
    late = {
        job.job: job
        for job in plan.jobs
        if job.due > 0 and (job.finish or 0.0) > job.due + 1e-9 * plant.period_length and job.quantity > 1
        if plant.batch(job.part) > job.quantity and not job.in_progress
    }
    steps: dict[tuple[str, int], list[JobStep]] = defaultdict(list)
    for row in (row for row in plan.job_steps if row.job in late):
        steps[row.job, row.step].append(row)
    found = {
        late[job].part: rows[0] for (job, _), rows in steps.items() if _could_share(plant, late[job], rows)
    }
    if found:
        part, row = next(iter(found.items()))
        others = f" The same goes for {listed(list(found)[1:])}." if len(found) > 1 else ""
        job = late[row.job]
        yield (
            f"Order {job.order} is planned late. Its {job.quantity} {part} are one lot, so "
            f"one {row.machine} does all of them although other machines could share the step.{others} "
            "If the shop would split the order, set parts.batch."
        )


def _could_share(plant: Plant, job: Job, rows: list[JobStep]) -> bool:
    route = plant.route(job.part, job.route, job.period)
    if route is None or plant.machines[rows[0].machine].kind in ("oven", "outside"):
        return False
    copies = sum(plant.machines[option.machine].count for option in route.steps[rows[0].step - 1].options)
    saving = sum(row.workload for row in rows) * (1 - 1 / copies)
    lacking = plant.calendar(rows[0].machine).open_time(job.due, job.finish or 0.0)
    return copies > 1 and saving >= lacking * (1 - 1e-9)


def _broken_cycles(plant: Plant) -> Iterator[str]:
    cycles: dict[str, float] = defaultdict(float)
    for row in plant.scenario.routings:
        if plant.machines[row.machine].kind == "oven":
            cycles[row.machine] = max(cycles[row.machine], row.lot_time)
    times = Times.of(plant)
    for oven, cycle in cycles.items():
        windows = plant.calendar(oven).windows(0.0, 2 * (plant.horizon + cycle))
        if 0 < (longest := max((end - start for start, end in windows), default=0.0)) < cycle * (1 - 1e-9):
            yield (
                f"A load of {oven} takes {times.duration(cycle)}, and it is open for at most "
                f"{times.duration(longest)} at a stretch, so the load stands still while it is closed. "
                "If it runs on unattended, give it a calendar of its own in shifts."
            )
