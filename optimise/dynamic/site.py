"""The layout half of the dynamic problem in numbers: trips, locations, and what a layout costs."""

from collections import Counter
from collections.abc import Mapping
from itertools import combinations, pairwise

from cellwright.optimise.operators.workforce import Workforce
from cellwright.optimise.orders import first_orders, require_sites
from cellwright.scenarios.plant import Plant

Layout = tuple[tuple[int, ...], ...]
"""[period][machine]: its location."""


class Site:
    """Periods, machines and locations go by their positions."""

    def __init__(self, plant: Plant) -> None:
        require_sites(plant, combinations(plant.sites, 2))
        design, names = plant.settings.design, plant.sites
        self.plant, self.cells = plant, design.cells or 0
        self.periods, self.machines = range(len(plant.periods)), range(len(plant.machines))
        self.locations = range(len(names))
        self.relocation = [row.relocation_cost for row in plant.machines.values()]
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
        position = {name: index for index, name in enumerate(plant.machines)}
        for order in first_orders(plant):
            for step in order.route.steps:
                self.workloads[order.period - 1][position[step.machine]] += order.workload(step)
            for i, j in pairwise(position[step.machine] for step in order.route.steps):
                if i != j:
                    self.trips[order.period - 1][(j, i) if self.symmetric and j < i else (i, j)] += order.lots

    def workforce(self, at_least: Mapping[str, int] | None = None) -> Workforce | None:
        """None where operators are not planned."""
        if self.plant.operators_method != "planned":
            return None
        return Workforce(self.plant, self.plant.sites, list(self.plant.machines), self.workloads, at_least)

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
