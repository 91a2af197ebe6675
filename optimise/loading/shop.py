"""A plant arranged by a design: what every loading method works on, and what it hands back."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import product

from cellwright.optimise.budget import Budget
from cellwright.optimise.designs import given
from cellwright.optimise.designs.design import Design
from cellwright.optimise.designs.volumes import lots_for
from cellwright.optimise.loading.paths import Path, Stop
from cellwright.scenarios.results.plan import Assignment, Job, JobStep, Overtime, Stage
from cellwright.scenarios.schema.changeovers import Changeovers
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.routes import Route

StationKey = tuple[int, str, str]
"""(period, machine, cell)"""
MountKey = tuple[int, str, str, str]
"""(period, machine, cell, tool)"""
OrderKey = tuple[int, str, str]
"""(period, part, route)"""
ORDERS_A_SECOND = 15_000
"""More than any machine builds and hands to the solver."""


@dataclass(frozen=True)
class Loading:
    """The decisions of a loading stage. Zeros are left out. With jobs, `production` is not read."""

    stage: Stage
    production: Mapping[OrderKey, float] = field(default_factory=dict)
    tooling: Mapping[MountKey, int] = field(default_factory=dict)
    jobs: tuple[Job, ...] = ()
    job_steps: tuple[JobStep, ...] = ()
    overtime: tuple[Overtime, ...] = ()


class _Demand(dict[tuple[int, str], float]):
    def __missing__(self, _key: tuple[int, str]) -> float:
        return 0.0


class Shop:
    def __init__(self, plant: Plant, design: Design) -> None:
        self.plant, self.design = plant, design
        self.counts = {(row.period, row.machine, row.cell): row.count for row in design.stations}
        self.cells: dict[tuple[int, str], list[StationKey]] = {}
        """(period, open cell) -> its stations. Those that stand apart are in none."""
        self._changeovers = Changeovers(plant, design.stations, design.steps)
        self._places: dict[object, tuple[tuple[tuple[Stop, ...], ...], Path | None]] = {}
        self._longest: dict[str, float | None] = {}
        self.plans_lateness = plant.dated or plant.settings.loading.late_cost is not None
        self.workers_bind = plant.operators_method == "given" and any(
            w.overtime for w in plant.workers.values()
        )
        """The multi-period loading keeps to the workers' hours only where it has their overtime to plan."""
        apart = set(filter(plant.stands_apart, plant.machines))
        for period, machine, cell in self.counts:
            if machine not in apart:
                self.cells.setdefault((period, cell), []).append((period, machine, cell))

    @cached_property
    def parts(self) -> tuple[str, ...]:
        """Those that are demanded, on hand, in progress or needed for an assembly."""
        plant, scenario = self.plant, self.plant.scenario
        named = {row.part for row in scenario.demand} | {row.part for row in scenario.wip}
        named |= {row.component for row in scenario.components}
        return tuple(part for part, row in plant.parts.items() if part in named or row.initial_stock)

    @cached_property
    def demand(self) -> dict[tuple[int, str], float]:
        """What the initial stock leaves to be made, by (period, part)."""
        plant = self.plant
        keys = product(plant.periods, self.parts)
        return _Demand({(t, part): plant.demand(part, t) and plant.net_demand(part, t) for t, part in keys})

    @cached_property
    def paths(self) -> dict[OrderKey, Path]:
        """Every route that the design can make, on the first of each step's alternatives."""
        found = ((t, route) for t, part in self.demand for route in self.plant.routes(part, t))
        return {(t, route.part, route.name): path for t, route in found if (path := self.path(route, t))}

    def refuse_hopeless(self, budget: Budget | None) -> None:
        """Pyomo cannot be stopped within a family, so a model that cannot be built in time is not begun."""
        if budget and len(self.parts) * len(self.plant.periods) > ORDERS_A_SECOND * max(budget.left, 1):
            raise budget.out_of_time("loading")

    def path(self, route: Route, period: int) -> Path | None:
        return self._placed(route, period)[1]

    def options(self, route: Route, period: int) -> tuple[tuple[Stop, ...], ...]:
        """For each step, where it may be done. Empty if the design cannot make the route."""
        return self._placed(route, period)[0]

    def _placed(self, route: Route, period: int) -> tuple[tuple[tuple[Stop, ...], ...], Path | None]:
        period, cell_of = min(period, self.plant.periods[-1]), self.design.cell_of
        steps = enumerate(route.steps, start=1)
        cells = tuple(
            cell_of(route, period, n, option.machine) for n, step in steps for option in step.options
        )
        if (route, cells) not in self._places:
            each = iter(cells)
            stop = partial(Stop.of, self.plant, self._changeovers, route.part)
            options = tuple(
                tuple(stop(option, cell) for option in step.options if (cell := next(each)))
                for step in route.steps
            )
            made = all(options)
            path = Path(route, tuple(first for first, *_ in options)) if made else None
            self._places[route, cells] = (options if made else (), path)
        return self._places[route, cells]

    @cached_property
    def given_staffing(self) -> tuple[Assignment, ...]:
        return given.staffing(self.plant, self.design.stations)

    def capacity(self, station: StationKey) -> float | None:
        """Where lateness is planned, no machine works for longer than the period lasts."""
        plant = self.plant
        each = plant.capacity(station[1], station[0])
        if each is None and self.plans_lateness and plant.machines[station[1]].kind != "outside":
            each = plant.period_length
        return None if each is None else each * self.copies(station)

    def longest_hours(self, machine: str) -> float | None:
        """Of one copy in any period, with its overtime. None for a supplier."""
        if machine not in self._longest:
            plant, row = self.plant, self.plant.machines[machine]
            hours = (plant.capacity(machine, period) for period in plant.periods)
            most = max(plant.period_length if each is None else each + row.overtime for each in hours)
            self._longest[machine] = None if row.kind == "outside" else min(most, plant.period_length)
        return self._longest[machine]

    def like(self, station: StationKey) -> StationKey:
        """Periods after the last are like the last."""
        return min(station[0], self.plant.periods[-1]), station[1], station[2]

    def copies(self, station: StationKey) -> int:
        return self.counts[self.like(station)]

    def slots(self, station: StationKey) -> int | None:
        each = self.plant.machines[station[1]].slots
        return None if each is None else each * self.counts[station]

    def tool_limit(self, mount: MountKey) -> int | None:
        each = self.plant.tool_limit(mount[1], mount[3])
        return None if each is None else each * self.counts[mount[:3]]

    def work(self, order: OrderKey, quantity: float) -> Iterator[tuple[StationKey, float]]:
        """The time that each step takes, with a setup for every lot."""
        lots = lots_for(quantity, self.plant.batch(order[1]))
        for machine, cell, unit, lot in self.paths[order].times:
            yield (order[0], machine, cell), unit * quantity + lot * lots

    def workloads(self, production: Mapping[OrderKey, float]) -> dict[StationKey, float]:
        loads = dict.fromkeys(self.counts, 0.0)
        for order, quantity in production.items():
            for station, time in self.work(order, quantity):
                loads[station] += time
        return loads

    def stock(self, production: Mapping[OrderKey, float]) -> dict[tuple[int, str], float]:
        """Units on hand at the end of each period, by (period, part)."""
        made: dict[tuple[int, str], float] = defaultdict(float)
        for (period, part, _), quantity in production.items():
            made[period, part] += quantity
        level = {part: row.initial_stock for part, row in self.plant.parts.items()}
        stock = {}
        for period, part in self.demand:
            level[part] += made[period, part] - self.plant.demand(part, period)
            if level[part] > 1e-6:
                stock[period, part] = tidy(level[part])
        return stock

    def copies_needed(
        self, production: Mapping[OrderKey, float], *, wear: bool = True
    ) -> dict[MountKey, int]:
        """The fewest copies that cover what a step holds at once and, with `wear`, last the period."""
        uses = (
            ((order[0], *place), use.held, use.wear * quantity)
            for order, quantity in production.items()
            for place, use in self.paths[order].tools.items()
        )
        return self.copies_for(uses, wear=wear)

    def copies_for(
        self, uses: Iterable[tuple[MountKey, int, float]], *, wear: bool = True
    ) -> dict[MountKey, int]:
        """From (mount, copies held at once, wear)."""
        needed: Counter[MountKey] = Counter()
        worn: dict[MountKey, float] = defaultdict(float)
        for mount, held, time in uses:
            needed[mount] = max(needed[mount], held)
            worn[mount] += time
        for mount, time in worn.items():
            if wear and (life := self.plant.tools[mount[3]].life):
                # A solver's rounding must not call for one more copy.
                needed[mount] = max(
                    needed[mount], math.ceil((time * (1 - 5e-7) - 5e-5 * min(life, 1)) / life)
                )
        return dict(needed)


def tidy(number: float) -> float:
    """Without a solver's noise: 17.999999999 is 18. A small figure keeps its digits."""
    if abs(number) < 0.01:
        return round(number, 12) + 0.0
    short = round(number, 4)
    return (short if abs(number - short) < 2e-8 else round(number, 9)) + 0.0
