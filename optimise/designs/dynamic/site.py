"""The layout half of the dynamic problem in numbers: trips, locations, and what a layout costs."""

import copy
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import chain, combinations, pairwise
from random import Random
from statistics import fmean

from cellwright.optimise.designs.design import nothing_for_cells
from cellwright.optimise.designs.volumes import first_orders
from cellwright.optimise.operators.workforce import Workforce
from cellwright.scenarios.schema.plant import Plant

Layout = tuple[tuple[int, ...], ...]
"""[period][machine]: its location."""


class Site:
    """Periods, machines and locations go by their positions."""

    def __init__(self, plant: Plant) -> None:
        design, names = plant.settings.design, plant.sites
        self.plant, self.cells = plant, design.cells or 0
        self.names = [name for name in plant.machines if not plant.stands_apart(name)]
        """Of the machines that the cells are made of."""
        if not self.names:
            raise nothing_for_cells("dynamic")
        self.periods, self.machines = range(len(plant.periods)), range(len(self.names))
        self.locations = range(len(names))
        self.relocation = [plant.machines[name].relocation_cost for name in self.names]
        sizes = [plant.cell_size(name) for name in names]
        self.fewest = [max(1, fewest) for fewest, _ in sizes]
        self.most = [len(self.machines) if most is None else most for _, most in sizes]
        self.fare = [
            [design.intra_move_cost if a == b else design.move_cost * plant.distance(a, b) for b in names]
            for a in names
        ]
        """[from][to]: the cost of one trip."""
        self.symmetric = all(self.fare[a][b] == self.fare[b][a] for a, b in combinations(self.locations, 2))
        self.trips: list[Counter[tuple[int, int]]] = [Counter() for _ in self.periods]
        """[period][from machine, to machine]. Where fares are symmetric, both ways count as one."""
        self.workloads = [[0.0 for _ in self.machines] for _ in self.periods]
        position = {name: index for index, name in enumerate(self.names)}
        for order in first_orders(plant):
            for step, workload in zip(order.steps, order.workloads, strict=True):
                self.workloads[order.period - 1][position[step.machine]] += workload
            for i, j in pairwise(position[step.machine] for step in order.steps):
                if i != j:
                    self.trips[order.period - 1][(j, i) if self.symmetric and j < i else (i, j)] += order.lots

    @cached_property
    def scale(self) -> float:
        """What moving a machine typically costs; temperatures are multiples of it."""
        trips = fmean([count for period in self.trips for count in period.values()] or [0])
        nearest = fmean(min(row[:a] + row[a + 1 :], default=0.0) for a, row in enumerate(self.fare))
        return trips * abs(nearest - self.fare[0][0]) + fmean(self.relocation) / 2 or 1.0

    def dealt(self, rng: Random) -> list[int] | None:
        """A random arrangement within the cell sizes, unless no choice of locations tried allows one."""
        count, usable = len(self.machines), self.locations
        choices = chain(
            (rng.sample(usable, len(usable)) for _ in range(50)),
            (sorted(usable, key=self.fewest.__getitem__), sorted(usable, key=self.most.__getitem__)[::-1]),
        )
        for opened in (order[: self.cells] for order in choices):
            taken = [at for at in opened for _ in range(min(count + 1, self.fewest[at]))]
            free = [at for at in opened for _ in range(self.fewest[at], min(count, self.most[at]))]
            if len(taken) <= count <= len(taken) + len(free):
                return rng.sample(taken + rng.sample(free, count - len(taken)), count)
        return None

    def pinned(self, arrangement: Sequence[int]) -> "Site":
        """The same site, on which only this arrangement's locations and cell sizes will do."""
        site, sizes = copy.copy(self), Counter(arrangement)
        site.fewest = site.most = [sizes[at] or len(arrangement) + 1 for at in self.locations]
        return site

    def workforce(self, at_least: Mapping[str, int] | None = None) -> Workforce | None:
        """None where operators are not planned."""
        if self.plant.operators_method != "planned":
            return None
        return Workforce(self.plant, self.plant.sites, self.names, self.workloads, at_least)

    def terms(self, layout: Layout) -> dict[str, float]:
        terms = dict.fromkeys(("intra_moves", "inter_moves", "relocation"), 0.0)
        for at, trips in zip(layout, self.trips, strict=True):
            for (i, j), count in trips.items():
                terms["intra_moves" if at[i] == at[j] else "inter_moves"] += count * self.fare[at[i]][at[j]]
        for before, after in pairwise(layout):
            terms["relocation"] += sum(self.relocation[m] for m in self.machines if before[m] != after[m])
        return terms

    def cost(self, layout: Layout) -> float:
        return sum(self.terms(layout).values())
