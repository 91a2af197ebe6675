"""The tandem problem in numbers: jobs, cells in flow order, and what a choice of paths costs."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from cellwright.optimise.designs.volumes import Order, first_orders
from cellwright.scenarios.errors import NoPlanError
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.routes import Step

Path = tuple[int, ...]
"""The cell of each step."""
Paths = tuple[Path, ...]
"""A solution: the path of each job."""


@dataclass(frozen=True)
class Job:
    """A part's first route, over all the periods in which it is the same."""

    part: str
    route: str
    steps: tuple[Step, ...]
    machines: tuple[int, ...]
    shares: tuple[tuple[float, ...], ...]
    """[step][period]: the workload, as a share of one copy's capacity."""
    weight: float
    """The cost of carrying it one unit of distance."""


def copies_for(shares: Sequence[float]) -> int:
    """Of a station that has work."""
    return math.ceil(max(shares) - 1e-6) or 1


class Line:
    """Machines, cells and periods go by their positions. `headroom` is capacity to be left unused."""

    def __init__(self, plant: Plant, headroom: Mapping[str, float] | None = None) -> None:
        self.plant, self.headroom = plant, headroom or {}
        self.machines = [name for name in plant.machines if not plant.stands_apart(name)]
        self.prices = [plant.machines[name].cost for name in self.machines]
        self.cells = range(len(plant.sites))
        self.fewest = [plant.cell_size(site)[0] for site in plant.sites]
        self.most = [math.inf if (most := plant.cell_size(site)[1]) is None else most for site in plant.sites]
        self.distance = [
            [plant.distance(a, b) if i <= j else math.inf for j, b in enumerate(plant.sites)]
            for i, a in enumerate(plant.sites)
        ]
        orders: dict[object, list[Order]] = defaultdict(list)
        for order in first_orders(plant):
            orders[order.route.part, order.route.name, order.steps].append(order)
        self.jobs = [self._job(same) for same in orders.values()]
        self.needed = [row[0] for row in self._working_copies([(0,) * len(job.steps) for job in self.jobs])]
        """The copies of each machine that the work would need if they all stood in one cell."""

    def _job(self, orders: list[Order]) -> Job:
        route, steps, by_period = orders[0].route, orders[0].steps, {order.period: order for order in orders}
        shares = tuple(
            tuple(self._share(by_period[t], at) if t in by_period else 0.0 for t in self.plant.periods)
            for at in range(len(steps))
        )
        machines = tuple(self.machines.index(step.machine) for step in steps)
        weight = self.plant.settings.design.move_cost * sum(order.quantity for order in orders)
        return Job(route.part, route.name, steps, machines, shares, weight)

    def _share(self, order: Order, position: int) -> float:
        step = order.steps[position]
        workload, capacity = order.workloads[position], self.plant.capacity(step.machine, order.period)
        if capacity is None or not workload:
            return 0.0
        if not capacity:
            raise NoPlanError(
                f"There is no tandem design: {order.route.part} needs {workload:g} on {step.machine} "
                f"in period {order.period}, when its capacity is 0. Give it a capacity, or move the demand.",
                proven=True,
            )
        return workload / (capacity * (1 - self.headroom.get(step.machine, 0.0)))

    def length(self, path: Path) -> float:
        return sum(self.distance[a][b] for a, b in pairwise(path))

    def cheapest_path(self, tolls: Sequence[Mapping[int, float]], weight: float = 1.0) -> Path | None:
        """The one-way path of least cost; `tolls` gives each step's open cells and what each charges."""
        reached: dict[int, tuple[float, Path]] = {cell: (toll, (cell,)) for cell, toll in tolls[0].items()}
        for cells in tolls[1:]:
            before, reached = reached, {}
            for cell, toll in cells.items():
                least, way = math.inf, None
                for origin, (cost, path) in before.items():
                    if origin <= cell and (total := cost + weight * self.distance[origin][cell]) < least:
                        least, way = total, path
                if way:
                    reached[cell] = (least + toll, (*way, cell))
        return min(reached.values())[1] if reached else None

    def _working_copies(self, paths: Sequence[Path]) -> list[list[int]]:
        steps = defaultdict(list)
        for job, path in zip(self.jobs, paths, strict=True):
            for machine, cell, shares in zip(job.machines, path, job.shares, strict=True):
                steps[machine, cell].append(shares)
        copies = [[0 for _ in self.cells] for _ in self.machines]
        for (machine, cell), loads in steps.items():
            copies[machine][cell] = copies_for([sum(period) for period in zip(*loads, strict=True)])
        return copies

    def copies(self, paths: Paths) -> list[list[int]]:
        """[machine][cell]: what the work needs, and the cheapest machine to fill a cell that is too small."""
        copies = self._working_copies(paths)
        for cell in self.cells:
            if (short := self.fewest[cell] - sum(row[cell] for row in copies)) > 0:
                filler = min(range(len(copies)), key=lambda m: (self.prices[m], not copies[m][cell]))
                copies[filler][cell] += short
        return copies

    def terms(self, paths: Paths) -> dict[str, float]:
        bought = zip(self.prices, self.copies(paths), strict=True)
        return {
            "machines": sum(price * sum(row) for price, row in bought),
            "moves": sum(job.weight * self.length(path) for job, path in zip(self.jobs, paths, strict=True)),
        }
