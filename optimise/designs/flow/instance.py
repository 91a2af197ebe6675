"""The flow problem in numbers: machines, cells, streams of lots, and what an arrangement costs."""

import copy
import math
from collections.abc import Iterable
from itertools import count, islice, pairwise
from typing import NamedTuple

from cellwright.scenarios.errors import Fault, InputError
from cellwright.scenarios.schema import flow_limits
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.volumes import horizon_capacity, streams, usual_machines

MOST_CELLS = 400
MOST_STATIONS = 250_000

Stop = tuple[int, int]
"""(machine, cell)"""
Path = tuple[Stop, ...]


class Arrangement(NamedTuple):
    copies: tuple[tuple[int, ...], ...]
    """[machine][cell]"""
    paths: tuple[Path, ...]
    """[stream][step]"""


class Instance:
    """Machines, cells and streams go by their positions.

    After the `cells` that the design fills come those of the machines that stand outside, one for each.
    """

    def __init__(self, plant: Plant, cells: int = 0) -> None:
        """`cells` is how many to weigh, if that is more than the cost alone would call for."""
        design = plant.settings.design
        self.plant, self.machines = plant, list(plant.machines)
        self.owned = [row.count for row in plant.machines.values()]
        self.prices = [row.cost for row in plant.machines.values()]
        self.budget = design.budget
        self.thrift = 1.0
        """The weight of purchases in the cost."""
        outside = [m for m, name in enumerate(self.machines) if plant.stands_apart(name)]
        self.movable = sorted(set(range(len(self.machines))) - set(outside))
        self.places = flow_limits.cell_places(plant)
        self.cells = range(len(self.places) or max(cells, self._cells_worth_having()))
        self._refuse_an_absurd_size(len(outside))
        self.most_cells = min(design.max_cells or len(self.cells), len(self.cells))
        self.fixed = {m: len(self.cells) + n for n, m in enumerate(outside)}
        """A machine that stands outside -> its cell."""
        self.names = [
            *(self.places or self.fresh_names(len(self.cells))),
            *(self.machines[m] for m in outside),
        ]
        sizes = [flow_limits.cell_size(plant, name) for name in self.names[: len(self.cells)]]
        self.fewest, self.most = [size[0] for size in sizes], [size[1] for size in sizes]
        self.distance = [[flow_limits.trip_length(plant, a, b) for b in self.names] for a in self.names]
        self.together: frozenset[int] = frozenset()
        """Machines whose copies must all stand in one cell."""
        self._measure_work()

    def _measure_work(self) -> None:
        plant, index = self.plant, {name: m for m, name in enumerate(self.machines)}
        self.streams = streams(plant)
        usual, work = usual_machines(plant, self.streams)
        self.steps = [
            [
                {index[name]: times[name] for name in sorted(times, key=first.__ne__)}
                for times, first in zip(stream.work, firsts, strict=True)
            ]
            for stream, firsts in zip(self.streams, usual, strict=True)
        ]
        """[stream][step]: machine -> work, the usual machine first."""
        self.trips = [stream.lots for stream in self.streams]
        self.fare = plant.settings.design.move_cost
        self.work = list(work.values())
        self.capacity = [horizon_capacity(plant, name) for name in self.machines]
        self.room = self.room_at(plant.settings.design.max_load)
        """The most work for one copy."""

    def room_at(self, max_load: float) -> list[float]:
        return [
            math.inf if m in self.fixed else flow_limits.copy_room(max_load, *figures)
            for m, figures in enumerate(zip(self.capacity, self.owned, self.work, strict=True))
        ]

    def _cells_worth_having(self) -> int:
        """Two cells that would fit in one can be merged at no cost, so few cells are less than half full."""
        fewest, most = flow_limits.cell_size(self.plant, None)
        copies = sum(self.owned[m] for m in self.movable)
        copies += min(max(map(self.affordable, self.movable), default=0), max(copies, fewest) * 4)
        worth = min(2 * copies // (most + 1) + 1, copies // max(fewest, 1)) if copies > most else 1
        return max(1, min(worth, self.plant.settings.design.max_cells or worth))

    def _refuse_an_absurd_size(self, outside: int) -> None:
        cells = len(self.cells)
        if cells > MOST_CELLS or (cells + outside) * len(self.machines) > MOST_STATIONS:
            copies = sum(self.owned[m] for m in self.movable)
            problem = f"{copies:,} copies of {len(self.machines):,} machines are too many for the flow design"
            limit = f"It weighs at most {MOST_CELLS} cells, and {MOST_STATIONS:,} machines x cells."
            remedy = f"{limit} Split the plant, or set design.max_cells and a larger design.max_machines."
            raise InputError(Fault(problem, remedy, "machines", column="count"))

    def fresh_names(self, cells: int) -> list[str]:
        fresh = (name for number in count(1) if (name := f"C{number}") not in self.plant.machines)
        return list(islice(fresh, cells))

    def affordable(self, machine: int) -> int:
        """More copies that the budget would buy. A machine with no price is not for sale."""
        price = self.prices[machine]
        return int(min(self.budget / price + 1e-9, 1_000 - self.owned[machine])) if price else 0

    def keeping_together(self, machines: Iterable[int]) -> "Instance":
        instance = copy.copy(self)
        instance.together = frozenset(machines)
        return instance

    @property
    def uniform(self) -> bool:
        """All cells are 1 apart."""
        return not self.plant.locations

    def length(self, path: Path) -> float:
        return sum(self.distance[a][b] for (_, a), (_, b) in pairwise(path))

    def spent(self, copies: Iterable[Iterable[int]]) -> float:
        return sum(p * (sum(row) - n) for p, row, n in zip(self.prices, copies, self.owned, strict=True))

    def terms(self, arrangement: Arrangement) -> dict[str, float]:
        travel = sum(n * self.length(path) for n, path in zip(self.trips, arrangement.paths, strict=True))
        return {"moves": self.fare * travel, "machines": self.spent(arrangement.copies)}

    def cost(self, arrangement: Arrangement) -> float:
        terms = self.terms(arrangement)
        return terms["moves"] + self.thrift * terms["machines"]

    def loads(self, paths: Iterable[Path]) -> list[list[float]]:
        """[machine][cell]: its work."""
        loads = [[0.0] * len(self.names) for _ in self.machines]
        for steps, path in zip(self.steps, paths, strict=True):
            for times, (machine, cell) in zip(steps, path, strict=True):
                loads[machine][cell] += times[machine]
        return loads
