"""The flow design as the search sees it."""

import math
from random import Random

from cellwright.optimise.budget import Budget
from cellwright.optimise.designs.flow.bound import least_cost
from cellwright.optimise.designs.flow.instance import Arrangement, Instance
from cellwright.optimise.designs.flow.search import search
from cellwright.optimise.search.anneal_and_prove import Problem, affordable, prove
from cellwright.optimise.search.annealing import Found
from cellwright.optimise.solver import Outcome
from cellwright.scenarios.wording import counted

LARGEST_PROVABLE = 2_500
"""Variables. The relaxation of a larger model says little, as it spreads each copy over all cells."""
NODE_WORK = 100_000
"""Nodes x variables for each second of the time limit, after which a proof is given up."""


class Flow(Problem[Arrangement]):
    name = "flow design"
    solver_share = 0.3

    def __init__(self, shop: Instance) -> None:
        self.shop, cells = shop, len(shop.cells)
        steps = sum(len(times) for route in shop.steps for times in route)
        self.whole = cells * (steps * (2 if shop.uniform else 1 + cells) + len(shop.machines))
        self.provable = self.whole <= LARGEST_PROVABLE
        # Where a proof is out of reach, the solver only perfects the routes.
        self.variables = self.whole if self.provable else min(self.whole, 8 * steps)
        self.patience = 2

    def floor(self, budget: Budget) -> float:
        return math.inf if self.plain_cause() else least_cost(self.shop)

    def attempt(self, effort: int, rng: Random, seconds: float) -> Found[Arrangement] | None:
        return search(self.shop, effort, rng, seconds)

    def exact(
        self, best: Found[Arrangement] | None, budget: Budget
    ) -> tuple[Outcome, Found[Arrangement] | None]:
        from cellwright.optimise.designs.flow import formulation

        shop, start = self.shop, best.solution if best else None
        settled = None if self.provable else start
        if not settled and not affordable(self.whole, budget.left):
            return Outcome("out_of_time"), None
        model = formulation.build(shop, settled)
        if shop.uniform and not settled:
            formulation.break_symmetry(model, shop)
            start = start and formulation.renumbered(shop, start)
        if start:
            formulation.start_from(model, shop, start)
        nodes = math.ceil(NODE_WORK * budget.seconds / self.whole / (10 if settled else 1))
        outcome = prove(model, budget, warm=bool(start), nodes=nodes)
        found = formulation.arrangement_of(model, shop) if outcome.found else None
        # With the copies settled, the solver's bound holds for those cells alone.
        return Outcome("feasible") if settled else outcome, found and Found(shop.cost(found), found)

    def why_not(self, budget: Budget) -> str:
        cause = self.plain_cause() or self.likely_cause()
        return f"There is no flow design: {cause}"

    def plain_cause(self) -> str | None:
        """One that counting alone shows."""
        shop, copies = self.shop, sum(self.shop.owned[m] for m in self.shop.movable)
        if copies > (room := sum(sorted(shop.most)[-shop.most_cells :])):
            cells, needed = counted(shop.most_cells, "cell"), math.ceil(copies / max(1, *shop.most))
            more = (
                f"give the distances between {needed} places"
                if shop.places and shop.most_cells == len(shop.places)
                else f"raise design.max_cells to {needed}"
                if shop.most_cells == shop.plant.settings.design.max_cells
                else f"lower design.min_machines to {copies // needed}"
            )
            larger = f"Raise design.max_machines to {math.ceil(copies / shop.most_cells)}"
            return f"there are {copies} machines to place, and {cells} can hold {room}. {larger}, or {more}."
        if 0 < copies < min(shop.fewest) - sum(map(shop.affordable, shop.movable)):
            return f"there are {copies} machines to place. Lower design.min_machines to {copies}."
        for stream, steps in zip(shop.streams, shop.steps, strict=True):
            for times in steps:
                if all(work > max(shop.most) * shop.room[m] * (1 + 1e-9) for m, work in times.items()):
                    m = next(iter(times))
                    needed = math.ceil(times[m] / shop.room[m] - 1e-9)
                    step = f"a step of {stream.route.part} needs {needed} copies of {shop.machines[m]}"
                    return f"{step} in one cell. Raise design.max_machines to {needed}."
        return None

    def likely_cause(self) -> str:
        shop = self.shop
        if large := [m for m in shop.movable if shop.owned[m] > max(shop.most)]:
            m = max(large, key=lambda m: shop.work[m] / shop.owned[m] / (shop.room[m] or 1))
            return (
                f"the {shop.owned[m]} copies of {shop.machines[m]} do not fit in one cell, and their work "
                f"does not divide evenly enough over several. Raise design.max_machines to {shop.owned[m]}, "
                "raise design.max_load, or mark the machine as shared."
            )
        return (
            "the machines do not fit the cells unless some are split whose work does not divide evenly. "
            "Allow more or larger cells, lower design.min_machines, or raise design.max_load."
        )
