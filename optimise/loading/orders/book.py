"""The bundles to be made, ready to be scheduled again and again, and what a schedule is worth."""

import math
from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from cellwright.optimise.loading.orders.hours import ExtraHours, Hours, Resource
from cellwright.optimise.loading.orders.operations import operations, refuse_endless_work
from cellwright.optimise.loading.orders.resources import Resources
from cellwright.optimise.loading.orders.schedule import Problem, Rank, Schedule, Scheduler
from cellwright.optimise.loading.orders.work import Bundle


class Lateness(NamedTuple):
    unit_periods: float
    """A period that is begun counts whole."""
    unit_time: float


class Book:
    def __init__(self, resources: Resources, bundles: Sequence[Bundle]) -> None:
        self.resources, self.plant, self.bundles = resources, resources.plant, bundles
        self.work = [operations(resources, bundle) for bundle in bundles]
        refuse_endless_work(resources, self.work)
        number = {bundle: n for n, bundle in enumerate(bundles)}
        self.assemblies = [[number[other] for other in bundle.assemblies] for bundle in bundles]
        self.components = [[number[other] for other in bundle.components] for bundle in bundles]
        self.components_dated = False
        self.size = sum(map(len, self.work))
        self.instant = 1e-9 * self.plant.period_length

    def forward(self, releases: Sequence[float], overtime: ExtraHours) -> Schedule:
        problem = Problem(self.work, releases, self.assemblies, self._dispatch(releases))
        return self.solve(problem, Hours(self.resources, overtime))

    def solve(self, problem: Problem, hours: Hours) -> Schedule:
        self.resources.scheduled += self.size
        return Scheduler(self.resources, hours, problem).run()

    def _dispatch(self, releases: Sequence[float]) -> Callable[[int, int], Rank]:
        """The floor's rule, behind the priorities. A tie goes to the first to come."""
        orders, work = [bundle.order for bundle in self.bundles], self.work

        def left(n: int, position: int) -> float:
            return sum(op.run / op.lots + op.step.setup for op in work[n][position:])

        rules: dict[str, Callable[[int, int], float]] = {
            "fifo": lambda n, position: 0.0,
            "oldest": lambda n, position: releases[n],
            "shortest": lambda n, position: work[n][position].run / work[n][position].lots,
            "least_work": left,
            "most_work": lambda n, position: -left(n, position),
            "least_slack": lambda n, position: orders[n].due - left(n, position),
        }
        rule = rules.get(self.plant.settings.simulation.dispatch, lambda n, position: orders[n].due)
        return lambda n, position: (orders[n].priority or math.inf, rule(n, position))

    def periods_late(self, finish: float, due: float) -> int:
        return max(math.ceil((finish - due - self.instant) / self.plant.period_length), 0)

    def lateness_of(self, n: int, schedule: Schedule) -> Lateness:
        finish, periods, time = schedule.finish[n], 0.0, 0.0
        for line, units in self.bundles[n].deliveries:
            if finish > line.due + self.instant:
                periods += units * self.periods_late(finish, line.due)
                time += units * (finish - line.due)
        return Lateness(periods, time)

    def lateness(self, schedule: Schedule) -> Lateness:
        each = [self.lateness_of(n, schedule) for n in range(len(self.bundles))]
        return Lateness(sum(late.unit_periods for late in each), sum(late.unit_time for late in each))

    def score(self, schedule: Schedule, overtime: ExtraHours, cost: float = 0.0) -> tuple[float, ...]:
        """The less the better. With no `late_cost`, being on time comes before any saving."""
        late, price = self.lateness(schedule), self.plant.settings.loading.late_cost
        cost += sum(time * self.overtime_price(resource) for (resource, _), time in overtime.items())
        first = (*late, cost) if price is None else (cost + price * late.unit_periods, late.unit_time)
        return tuple(float(f"{value:.10g}") for value in (*first, sum(overtime.values())))

    def overtime_price(self, resource: Resource) -> float:
        """Of one time unit on all its copies or people."""
        if isinstance(resource, str):
            worker = self.plant.workers[resource]
            return worker.overtime_cost * worker.count
        machine, _, copies = self.resources.stations[resource]
        return self.plant.machines[machine].overtime_cost * copies

    def making_cost(self, schedule: Schedule) -> float:
        """Moves, lots and holding."""
        plant, cost, held = self.plant, 0.0, {}
        for n, bundle in enumerate(self.bundles):
            part = bundle.order.part
            stops = zip(pairwise(bundle.stops), self.work[n][1:], strict=True)
            moved = sum(then.units for (here, there), then in stops if here.cell != there.cell)
            cost += plant.settings.loading.move_cost * moved
            cost += 0.0 if bundle.order.in_progress else plant.parts[part].lot_cost * bundle.lots
            if part not in held:
                held[part] = [0.0, *accumulate(plant.holding_cost(part, period) for period in plant.periods)]
            uses = [(line.due, units) for line, units in bundle.deliveries]
            share = (bundle.good - sum(units for _, units in uses)) / (len(self.assemblies[n]) or 1)
            uses += ((schedule.slots[other][0].start, share) for other in self.assemblies[n])
            for date, units in uses:
                since, until = (
                    min(plant.period_ending(t), len(held[part])) for t in (schedule.finish[n], date)
                )
                cost += units * max(held[part][until - 1] - held[part][since - 1], 0.0)
        return cost
