"""Stock, lateness and cost, from when the jobs finish and when their units are wanted."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from cellwright.scenarios.checker.jobs.routed import Routed, routed
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.plant import Plant


@dataclass
class _Want:
    date: float
    units: float
    line: int | None = None
    """None for an assembly, whose lateness shows in its own order."""


def stock(plant: Plant, plan: Plan) -> dict[tuple[int, str], float]:
    """Good units on hand at the end of each period, by (period, part)."""
    return _stock(plant, routed(plant, plan))


def terms(plant: Plant, plan: Plan) -> dict[str, float]:
    jobs, prices = routed(plant, plan), plant.settings.loading
    visits = (pair for each in jobs for pair in pairwise(each.visits))
    moved = sum(then.units for here, then in visits if here.rows[-1].cell != then.rows[0].cell)
    new = (each for each in jobs if not each.job.in_progress)
    return {
        "moves": prices.move_cost * moved,
        "holding": sum(
            plant.holding_cost(part, t) * units for (t, part), units in _stock(plant, jobs).items()
        ),
        "lots": sum(plant.parts[each.job.part].lot_cost * each.lots for each in new) + 0.0,
        "overtime": sum(_overtime_costs(plant, plan)) + 0.0,
        "lateness": prices.late_cost * _unit_periods_late(plant, jobs) if prices.late_cost else 0.0,
    }


def _overtime_costs(plant: Plant, plan: Plan) -> Iterator[float]:
    counts = {
        (row.period, row.machine, cell): row.count for row in plan.stations for cell in (row.cell, None)
    }
    for row in plan.overtime:
        if row.machine:
            copies = counts[min(row.period, len(plant.periods)), row.machine, row.cell]
            yield row.time * plant.machines[row.machine].overtime_cost * copies
        elif row.worker:
            yield row.time * plant.workers[row.worker].overtime_cost * plant.workers[row.worker].count


def _wants(plant: Plant, jobs: list[Routed]) -> dict[str, list[_Want]]:
    wants: dict[str, list[_Want]] = defaultdict(list)
    for line in sorted(plant.orders, key=lambda line: line.priority or math.inf):
        wants[line.part].append(_Want(line.due, line.quantity, line.line))
    for each in (each for each in jobs if not each.job.in_progress):
        for component, units in plant.components(each.job.part).items():
            date = each.visits[0].rows[0].period * plant.period_length
            start = max(each.start, date - (1 - 1e-6) * plant.period_length)
            wants[component].append(_Want(start, units * each.job.quantity))
    return {part: sorted(own, key=lambda want: want.date) for part, own in wants.items()}


def _stock(plant: Plant, jobs: list[Routed]) -> dict[tuple[int, str], float]:
    change: dict[tuple[int, str], float] = defaultdict(float)
    for each in jobs:
        change[plant.period_ending(each.finish), each.job.part] += each.good
    for part, wants in _wants(plant, jobs).items():
        for want in wants:
            change[plant.period_ending(want.date), part] -= want.units
    levels = {}
    for part, row in plant.parts.items():
        level = row.initial_stock
        for period in plant.periods:
            level += change.get((period, part), 0.0)
            levels[period, part] = level if level > 1e-7 else 0.0
    return levels


def _unit_periods_late(plant: Plant, jobs: list[Routed]) -> float:
    """Units serve the row they are made for, and otherwise the earliest want. A period begun counts whole."""
    wants = _wants(plant, jobs)
    own = {(part, want.line): want for part, each in wants.items() for want in each if want.line}
    late, left = 0.0, {each.job.job: each.good for each in jobs}

    def serve(want: _Want, units: float, finish: float | None) -> float:
        nonlocal late
        given = min(want.units, units)
        want.units -= given
        if want.line and finish is not None and given > 1e-7:
            late += given * max(math.ceil((finish - want.date) / plant.period_length - 1e-9), 0)
        return units - given

    def serve_own(in_progress: bool) -> None:
        for each in (each for each in in_turn if each.timed and each.job.in_progress == in_progress):
            if want := own.get((each.job.part, each.job.line or 0)):
                left[each.job.job] = serve(want, left[each.job.job], each.finish)

    in_turn = sorted(jobs, key=lambda each: each.finish)
    serve_own(in_progress=True)
    for part, row in plant.parts.items():
        units = row.initial_stock
        for want in wants.get(part, ()) if units else ():
            units = serve(want, units, None)
    serve_own(in_progress=False)
    for each in in_turn:
        for want in wants.get(each.job.part, ()) if left[each.job.job] > 1e-7 else ():
            # Without times, a job counts by periods: done in the period of the due date, it is on time.
            finish = each.finish if each.timed else each.finish - (-want.date % plant.period_length)
            left[each.job.job] = serve(want, left[each.job.job], finish)
    return late
