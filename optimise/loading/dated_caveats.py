"""Where a rule of dated plans costs time that a real shop might not lose, and how to lift it."""

import math
from collections import defaultdict
from collections.abc import Iterator

from cellwright.optimise.queueing import run_time
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.routes import Step
from cellwright.scenarios.wording import Times, listed


def dated_caveats(plant: Plant, plan: Plan) -> Iterator[str]:
    yield from _whole_orders(plant, plan)
    yield from _broken_cycles(plant)


def _whole_orders(plant: Plant, plan: Plan) -> Iterator[str]:
    """Orders that as one lot would be late even in an empty shop, and shared among machines would not."""
    releases, machines = (
        {line.line: line.release for line in plant.orders},
        defaultdict[str, dict[int, str]](dict),
    )
    for row in plan.job_steps:
        machines[row.job][row.step] = row.machine
    found = []
    for job in plan.jobs:
        due, route = job.due + 1e-9 * plant.period_length, plant.route(job.part, job.route, job.period)
        if (
            route
            and (job.finish or 0.0) > due
            and plant.batch(job.part) > job.quantity
            and not job.in_progress
        ):
            steps = [(route.steps[n - 1], machine) for n, machine in sorted(machines[job.job].items())]
            start = max(releases.get(job.line or 0) or 0.0, 0.0)
            whole, shared = (_alone(plant, steps, job.quantity, start, split) for split in (False, True))
            found += [job] if shared <= due < whole else []
    if found:
        job, others = found[0], list(dict.fromkeys(each.part for each in found))[1:]
        yield (
            f"Order {job.order} would be late even in an empty shop: its {job.quantity} {job.part} are "
            "one lot, on one machine at a time. Shared among the machines that can do it, it would fit. "
            + (f"The same goes for {listed(others)}. " if others else "")
            + "If the shop would split the order, set parts.batch."
        )


def _alone(plant: Plant, steps: list[tuple[Step, str]], units: int, time: float, split: bool) -> float:
    """When it is finished, if split in equal shares over each step's copies and alternatives."""
    for step, machine in steps:
        options = step.options if split else [step.on(machine) or step]
        share = math.ceil(units / sum(plant.machines[o.machine].count for o in options)) if split else units
        if time < math.inf:
            ends = (
                plant.calendar(o.machine).after(time, o.setup + run_time(o, share)) + o.wait for o in options
            )
            time = max(ends)
    return time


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
