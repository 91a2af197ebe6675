"""A plant arranged by a design: what every loading method works on, and what it hands back."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from cellwright.optimise.designs import given
from cellwright.optimise.designs.design import Design
from cellwright.optimise.designs.volumes import lots_for
from cellwright.scenarios.results.plan import Assignment, Job, JobStep, Overtime, Stage
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.routes import Route, Step

StationKey = tuple[int, str, str]
"""(period, machine, cell)"""
MountKey = tuple[int, str, str, str]
"""(period, machine, cell, tool)"""
OrderKey = tuple[int, str, str]
"""(period, part, route)"""


@dataclass(frozen=True)
class Loading:
    """The decisions of a loading stage. Zeros are left out. With jobs, `production` is not read."""

    stage: Stage
    production: Mapping[OrderKey, float] = field(default_factory=dict)
    tooling: Mapping[MountKey, int] = field(default_factory=dict)
    jobs: tuple[Job, ...] = ()
    job_steps: tuple[JobStep, ...] = ()
    overtime: tuple[Overtime, ...] = ()


class ToolUse(NamedTuple):
    """What one route asks of one tool on one station."""

    held: int
    """Most copies that a step holds at once."""
    number: int
    """Copies summed over the steps."""
    wear: float
    """For each unit made, over all copies."""


@dataclass(frozen=True)
class Path:
    """A route with the cell of each step."""

    route: Route
    cells: tuple[str, ...]

    def __iter__(self) -> Iterator[tuple[Step, str]]:
        return zip(self.route.steps, self.cells, strict=True)

    @cached_property
    def moves(self) -> int:
        return sum(here != there for here, there in pairwise(self.cells))

    @cached_property
    def tools(self) -> dict[tuple[str, str, str], ToolUse]:
        """By (machine, cell, tool)."""
        uses: dict[tuple[str, str, str], ToolUse] = {}
        for step, cell in self:
            for tool, copies in step.tools:
                held, number, wear = uses.get((step.machine, cell, tool), (0, 0, 0.0))
                uses[step.machine, cell, tool] = ToolUse(
                    max(held, copies), number + copies, wear + copies * step.time
                )
        return uses


class Shop:
    def __init__(self, plant: Plant, design: Design) -> None:
        self.plant, self.design = plant, design
        self.counts = {(row.period, row.machine, row.cell): row.count for row in design.stations}
        self.cells: dict[tuple[int, str], list[StationKey]] = {}
        """(period, open cell) -> its stations. Those that stand apart are in none."""
        apart = set(filter(plant.stands_apart, plant.machines))
        for period, machine, cell in self.counts:
            if machine not in apart:
                self.cells.setdefault((period, cell), []).append((period, machine, cell))

    @cached_property
    def demand(self) -> dict[tuple[int, str], float]:
        """What the initial stock leaves to be made, by (period, part)."""
        plant = self.plant
        return {(t, part): plant.net_demand(part, t) for t in plant.periods for part in plant.parts}

    @cached_property
    def paths(self) -> dict[OrderKey, Path]:
        """Every route that the design can make."""
        paths: dict[OrderKey, Path] = {}
        shared: dict[Path, Path] = {}
        for period, part in self.demand:
            for route in self.plant.routes(part, period):
                if cells := self.design.cells_of(route, period):
                    path = Path(route, cells)
                    paths[period, part, route.name] = shared.setdefault(path, path)
        return paths

    @cached_property
    def given_staffing(self) -> tuple[Assignment, ...]:
        return given.staffing(self.plant, self.design.stations)

    def capacity(self, station: StationKey) -> float | None:
        each = self.plant.capacity(station[1], station[0])
        return None if each is None else each * self.counts[station]

    def slots(self, station: StationKey) -> int | None:
        each = self.plant.machines[station[1]].slots
        return None if each is None else each * self.counts[station]

    def tool_limit(self, mount: MountKey) -> int | None:
        each = self.plant.tool_limit(mount[1], mount[3])
        return None if each is None else each * self.counts[mount[:3]]

    def work(self, order: OrderKey, quantity: float) -> Iterator[tuple[StationKey, float]]:
        """The time that each step takes, with a setup for every lot."""
        lots = lots_for(quantity, self.plant.batch(order[1]))
        for step, cell in self.paths[order]:
            yield (order[0], step.machine, cell), step.time * quantity + step.setup * lots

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
        needed: Counter[MountKey] = Counter()
        worn: dict[MountKey, float] = defaultdict(float)
        for order, quantity in production.items():
            for place, use in self.paths[order].tools.items():
                mount = (order[0], *place)
                needed[mount] = max(needed[mount], use.held)
                worn[mount] += use.wear * quantity
        for mount, time in worn.items():
            if wear and (life := self.plant.tools[mount[3]].life):
                # A solver's rounding must not call for one more copy.
                needed[mount] = max(needed[mount], math.ceil((time * (1 - 5e-7) - 5e-5) / life))
        return dict(needed)


def tidy(number: float) -> float:
    """Without a solver's noise: 17.999999999 is 18. A small figure keeps its digits."""
    if abs(number) < 0.01:
        return round(number, 12) + 0.0
    short = round(number, 4)
    return (short if abs(number - short) < 2e-8 else round(number, 9)) + 0.0
