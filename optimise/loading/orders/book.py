"""The bundles to be made, ready to be scheduled again and again, and what a schedule is worth."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

from cellwright.optimise.loading.orders.hours import ExtraHours, Hours, Resource
from cellwright.optimise.loading.orders.lead_times import FOR_SPENDING
from cellwright.optimise.loading.orders.operations import operations, refuse_endless_work
from cellwright.optimise.loading.orders.resources import Resources
from cellwright.optimise.loading.orders.safety import Safety
from cellwright.optimise.loading.orders.schedule import Problem, Rank, Schedule, Scheduler
from cellwright.optimise.loading.orders.work import Bundle

RISK_STEP = 0.01
"""A smaller share of the units at risk is not worth money without a `late_cost`."""


class Lateness(NamedTuple):
    unit_periods: float
    """A period that is begun counts whole."""
    unit_time: float
    deliveries: int
    """So that a small order is not lost sight of beside a large one."""


class Book:
    def __init__(self, resources: Resources, bundles: Sequence[Bundle]) -> None:
        self.resources, self.plant, self.bundles = resources, resources.plant, bundles
        self.work = [operations(resources, bundle) for bundle in bundles]
        refuse_endless_work(resources, self.work)
        number = {bundle: n for n, bundle in enumerate(bundles)}
        self.assemblies = [[number[other] for other in bundle.assemblies] for bundle in bundles]
        self.components = [[number[other] for other in bundle.components] for bundle in bundles]
        self.dues = [min((line.due for line, _ in b.deliveries), default=math.inf) for b in bundles]
        """Of the order lines that each bundle delivers to."""
        self.components_dated = False
        self.size = sum(map(len, self.work))
        self.instant = 1e-9 * self.plant.period_length

    def forward(self, releases: Sequence[float], overtime: ExtraHours) -> Schedule:
        # Laying out a period's overtime takes about as long as scheduling a few operations.
        self.resources.scheduled += 5 * len(overtime)
        dues = [bundle.order.due for bundle in self.bundles]
        problem = Problem(self.work, releases, self.assemblies, self._dispatch(releases), dues=dues)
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
        finish, periods, time, deliveries = schedule.finish[n], 0.0, 0.0, 0
        for line, units in self.bundles[n].deliveries:
            if finish > line.due + self.instant:
                periods += units * self.periods_late(finish, line.due)
                time += units * (finish - line.due)
                deliveries += 1
        return Lateness(periods, time, deliveries)

    def lateness(self, schedule: Schedule) -> Lateness:
        each = [self.lateness_of(n, schedule) for n in range(len(self.bundles))]
        return Lateness(*map(sum, zip(Lateness(0.0, 0.0, 0), *each, strict=True)))

    @cached_property
    def _safety(self) -> Safety:
        return Safety(self.resources, Hours(self.resources, {}), self.bundles, self.work, FOR_SPENDING)

    @cached_property
    def _safe_finishes(self) -> list[float]:
        return [self._safety.target(n, due) for n, due in enumerate(self.dues)]

    def at_risk(self, n: int, schedule: Schedule) -> float:
        """Units on time at mean times that chance would make late: half, once the safety time is used up."""
        finish, safe, due = schedule.finish[n], self._safe_finishes[n], self.dues[n]
        if not safe + self.instant < finish <= due + self.instant:
            return 0.0
        hours = self._safety.slowest(n).calendar
        left, whole = (
            hours.open_time(min(finish, due), due),
            hours.open_time(max(safe, 0.0), due) - min(safe, 0.0),
        )
        used = 1 - left / whole if whole else 1.0
        return used**2 / 2 * sum(units for _, units in self.bundles[n].deliveries)

    def units_at_risk(self, schedule: Schedule) -> float:
        units = sum(self.at_risk(n, schedule) for n in range(len(self.bundles)))
        if self.plant.settings.loading.late_cost is not None or not units:
            return units
        step = RISK_STEP * sum(line.quantity for line in self.plant.orders)
        return step * math.floor(units / step)

    def punctuality(self, schedule: Schedule) -> tuple[float, float, float]:
        """The less the better. How long late units are late is rounded, as it changes with every sequence."""
        late = self.lateness(schedule)
        return (
            _rounded(late.unit_periods),
            _rounded(late.unit_time, 2),
            _rounded(self.units_at_risk(schedule)),
        )

    def score(self, schedule: Schedule, overtime: ExtraHours, cost: float = 0.0) -> tuple[float, ...]:
        """The less the better. With no `late_cost`, being on time comes before any saving."""
        (periods, time, risk), price = self.punctuality(schedule), self.plant.settings.loading.late_cost
        cost += sum(hours * self.overtime_price(resource) for (resource, _), hours in overtime.items())
        first = (periods, time, risk, cost) if price is None else (cost + price * (periods + risk), time)
        return tuple(map(_rounded, (*first, sum(overtime.values()))))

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


def _rounded(value: float, digits: int = 10) -> float:
    return float(f"{value:.{digits}g}")
