"""The shop as demand by period: equal buckets, one block of open hours, and lots of the mean order."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from statistics import fmean
from typing import Any

from cellwright.scenarios.errors import Fault, InputError
from cellwright.scenarios.joblog import hours, resources
from cellwright.scenarios.joblog.account import Notes
from cellwright.scenarios.joblog.reports import Reports
from cellwright.scenarios.joblog.routes import Route, find_routes
from cellwright.scenarios.joblog.shop import Row, Shop
from cellwright.scenarios.schema.fields import MAX_PERIODS
from cellwright.scenarios.values.durations import in_unit
from cellwright.scenarios.wording import amount, counted


class PeriodShop(Shop):
    def __init__(self, reports: Reports, unit: str, period: float | None, notes: Notes) -> None:
        super().__init__(reports, unit, notes)
        self.routes = find_routes(self.orders, notes)
        self.period = period or resources.usual_period(self.orders)
        self.measured = hours.expected(self.demand, self.batches)
        fit = len(self.orders) >= hours.FEWEST_TO_FIT
        self.factors = {
            machine: hours.factors(logged, self.measured[machine]) if fit else (1.0, 1.0)
            for machine, logged in self.worked.items()
        }

    @cached_property
    def demand(self) -> hours.Demand:
        units: dict[tuple[int, Route], float] = defaultdict(float)
        for route in self.routes:
            for order in route.orders:
                units[int(order.middle // self.period) + 1, route] += route.units(order)
        if (last := max(period for period, _ in units)) > MAX_PERIODS:
            problem = f"the log spans {last:,} periods, and the limit is {MAX_PERIODS:,}"
            raise InputError(Fault(problem, "Set a longer period_length, or import part of the log."))
        return {
            key: max(1, round(units[key])) for key in sorted(units, key=lambda key: (key[1].part, key[0]))
        }

    @cached_property
    def batches(self) -> dict[str, int]:
        """The mean order, so that the floor has about as many lots as the log has orders."""
        sizes: dict[str, list[float]] = defaultdict(list)
        for route in self.routes:
            sizes[route.part] += [order.units for order in route.orders if not route.is_cut_short(order)]
        return {part: max(1, round(fmean(units))) for part, units in sizes.items()}

    @cached_property
    def open_hours(self) -> float:
        """Of the whole shop, since a log cannot tell a closed machine from an idle one."""
        on_the_clock = self.reports.clocked and self.reports.first_day
        return self.period * (resources.open_share(self.reports.work, self.period) if on_the_clock else 1)

    def step_cvs(self) -> Iterator[float | None]:
        return (step.cv for route in self.routes for step in route.steps)

    @property
    def smallest_cell(self) -> int | None:
        """Left to itself, efficacy makes a cell of each machine that has routes of its own."""
        return 3 if len(self.work) >= 20 else 2 if len(self.work) >= 6 else None

    def tables(self) -> dict[str, Any]:
        return self.people() | {
            "settings": self._settings(),
            "routings": list(self._routings()),
            "demand": [
                {"part": route.part, "period": period, "quantity": units, "route": route.name}
                for (period, route), units in self.demand.items()
            ],
            "machines": [self._machine(machine) for machine in sorted(self.work)],
            "parts": [{"part": part, "batch": batch} for part, batch in self.batches.items()],
        }

    def _settings(self) -> Row:
        open_orders = max((len(active) for _, active in resources.at_once(self.orders)), default=1)
        lots = sum(math.ceil(units / self.batches[route.part]) for (_, route), units in self.demand.items())
        simulation = {
            "release": "conwip",
            "wip_limit": max(math.ceil(open_orders * lots / len(self.orders)), sum(self.copies.values())),
            **self.chance(),
        }
        return {
            "time_unit": self.unit,
            "period_length": in_unit(self.period, "hours", self.unit),
            "design": {"min_machines": self.smallest_cell},
            "loading": {"method": "none"},
            "simulation": simulation,
        }

    def _routings(self) -> Iterator[Row]:
        attention = resources.attention(self.reports)
        for route in self.routes:
            for number, step in enumerate(route.steps, 1):
                time_factor, setup_factor = self.factors[step.machine]
                time, setup = step.time * time_factor, step.setup * setup_factor
                minded, batch = attention.get(step.machine), self.batches[route.part]
                yield {
                    "part": route.part,
                    "route": route.name,
                    "step": 10 * number,
                    "machine": step.machine,
                    "time": self.time(time),
                    "setup": self.time(setup),
                    "attended": minded and self.time(setup + minded * time * batch),
                    "cv": self.cv(step.cv, time * batch),
                }

    def _machine(self, machine: str) -> Row:
        """Its capacity is the shop's hours, or those of its own busiest period if they are more."""
        load: dict[int, float] = defaultdict(float)
        for report in self.work[machine]:
            load[int(report.start // self.period)] += report.hours / self.copies[machine]
        capacity = min(self.period, math.ceil(max(*load.values(), self.open_hours) - 1e-6))
        return self.machine(machine) | {"capacity": in_unit(capacity, "hours", self.unit)}

    def assumptions(self) -> Iterator[str]:
        start = f" from {self.reports.first_day}" if self.reports.first_day else ""
        yield (
            f"A period is {amount(self.period)} hours{start} (--set period_length). An order is due in the "
            "one in which half of its work was done."
        )
        periods = max(period for period, _ in self.demand)
        if (covered := max(order.end for order in self.orders) / self.period) < periods - 0.5:
            yield f"The log fills {covered:.1f} of {counted(periods, 'period')}, so utilisation looks low."
        yield (
            f"Each machine can work the shop's {amount(self.open_hours)} hours a period (--set "
            "machines.capacity). Work that overlaps shows its copies."
        )
        yield (
            "Demand keeps its logged routes (loading.method none), in lots of the part's mean order, with as "
            "much on the floor at once as the log had (conwip). Rework is in the unit times."
        )
        if self.smallest_cell:
            yield f"A cell has at least {self.smallest_cell} machines (design.min_machines)."
        if fitted := sum(pair != (1.0, 1.0) for pair in self.factors.values()):
            yield (
                f"On {counted(fitted, 'machine')} the measured times missed the hours worked by over "
                f"{hours.CLOSE_ENOUGH:.0%}, and were scaled to fit."
            )
        yield from super().assumptions()

    def expected_hours(self) -> dict[str, tuple[float, float, float]]:
        return {
            machine: (self.measured[machine].run * time + self.measured[machine].setup * setup, time, setup)
            for machine, (time, setup) in self.factors.items()
        }
