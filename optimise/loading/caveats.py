"""What a plan that breaks no rule can still get wrong on the floor, said before the floor shows it."""

import math
from collections import defaultdict
from collections.abc import Iterator

from cellwright.optimise.loading.dated_caveats import dated_caveats
from cellwright.optimise.loading.jobs import timing
from cellwright.optimise.loading.jobs.runs import Runs
from cellwright.optimise.loading.shop import Shop, StationKey
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.wording import Times, amount, listed

SLIGHT = 1.01
"""An overload that a rounded unit causes is not worth a word below this."""


def caveats(shop: Shop, plan: Plan) -> Iterator[str]:
    if shop.plant.dated:
        yield from dated_caveats(shop.plant, plan)
    if shop.plant.dated or shop.plant.loading_method == "orders":
        return
    yield from _longer_than_the_period(shop, plan)
    yield from _outlasting(shop, plan)
    if shop.plant.loading_method == "multi_period" and not plan.jobs:
        yield from _fractions(shop, plan)


def _longer_than_the_period(shop: Shop, plan: Plan) -> Iterator[str]:
    plant, times = shop.plant, Times.of(shop.plant)
    over = [
        row
        for row in plan.stations
        if row.workload > plant.period_length * row.count * (1 + 1e-6)
        and plant.machines[row.machine].kind != "outside"
        and plant.capacity(row.machine, row.period) is None
    ]
    if over:
        worst = max(over, key=lambda row: row.workload / row.count)
        others = list(dict.fromkeys(row.machine for row in over if row.machine != worst.machine))
        yield (
            f"{worst.machine} has no capacity, so the plan gives it "
            f"{times.duration(worst.workload / worst.count)} of work in period {worst.period}, "
            f"which lasts {times.duration(plant.period_length)}. "
            + (f"The same goes for {listed(others)}. " if others else "")
            + "That work will be late. State machines.capacity for the plan to keep to it."
        )


def _outlasting(shop: Shop, plan: Plan) -> Iterator[str]:
    """Routes that could not all be started early enough."""
    plant, runs, times = shop.plant, Runs(shop), Times.of(shop.plant)
    periods: dict[str, list[int]] = defaultdict(list)
    for row in plan.job_steps:
        periods[row.job].append(row.period)
    late = {(row.part, row.route) for row in plan.production if not plan.jobs}
    for job in plan.jobs:
        first, last = min(periods[job.job]), max(periods[job.job])
        if first == last or last > plant.period_ending(job.due):
            late.add((job.part, job.route))
    if found := [run for run in runs.outlasting() if (run.part, run.route.name) in late]:
        worst = max(found, key=runs.lot_time)
        others = list(dict.fromkeys(run.part for run in found if run.part != worst.part))
        yield (
            f"A lot of {worst.part} takes {times.duration(runs.lot_time(worst))}, a period has "
            f"{times.duration(timing.open_span(shop, worst.path))} for it, and the plan cannot start it "
            "early enough. "
            + (f"The same goes for {listed(others)}. " if others else "")
            + "A smaller batch or a transfer_batch shortens it; enter what is already under way as wip."
        )


def _fractions(shop: Shop, plan: Plan) -> Iterator[str]:
    """The floor makes whole units, so one of a split unit's stations gets all of it."""
    made = {(row.period, row.part, row.route): row.quantity for row in plan.production}
    extra: dict[StationKey, tuple[float, str]] = {}
    for order, quantity in made.items():
        if (rest := math.ceil(quantity - 1e-4) - quantity) > 1e-4:
            for machine, cell, unit, _ in shop.paths[order].times:
                station = (order[0], machine, cell)
                extra[station] = max(extra.get(station, (0.0, "")), (rest * unit, order[1]))
    loads = {(row.period, row.machine, row.cell): row.workload for row in plan.stations}
    overtime = {(row.period, row.machine, row.cell): row.time for row in plan.overtime}
    for station, (time, part) in extra.items():
        hours = shop.capacity(station)
        if hours is not None and loads[station] + time > SLIGHT * hours + overtime.get(
            station, 0
        ) * shop.copies(station):
            yield (
                f"The plan makes fractions of a unit of {part}. The floor makes whole ones, which can give "
                f"{station[1]} {amount(loads[station] + time)} of work in period {station[0]}, where it has "
                f"{amount(hours)}. Set loading.whole_units=true to plan whole units."
            )
            return
