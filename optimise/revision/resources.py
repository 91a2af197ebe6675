"""Moves that add machine copies, operators or spare tools."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from cellwright.optimise.designs import dynamic, tandem
from cellwright.optimise.loading.mounting import Crib
from cellwright.optimise.loading.shop import MountKey, Shop
from cellwright.optimise.loading.stage import load
from cellwright.optimise.operators import plan_operators
from cellwright.optimise.plan_tables import build_plan
from cellwright.optimise.revision.decisions import production_of, tooling_of, with_loading
from cellwright.optimise.solver.budget import Budget
from cellwright.scenarios.errors import NoPlanError
from cellwright.scenarios.results.plan import Plan

# A spare is worth a slot where the work wears out this share of the mounted copies.
NEARLY_WORN = 0.75


@dataclass(frozen=True)
class AddCopies:
    """Under tandem: one more copy at each of these (machine, cell)."""

    stations: tuple[tuple[str, str], ...]

    def applied(self, shop: Shop, plan: Plan, budget: Budget) -> Plan:
        design = tandem.topped_up(shop.plant, shop.design, dict.fromkeys(self.stations, 1))
        return plan.model_copy(update={"stations": design.stations})


@dataclass(frozen=True)
class KeepHeadroom:
    """Under tandem: design afresh, and leave this share of each machine's capacity unused."""

    shares: Mapping[str, float]

    def applied(self, shop: Shop, plan: Plan, budget: Budget) -> Plan:
        shop = Shop(shop.plant, tandem.design(shop.plant, self.shares, budget.left / 2))
        if (loading := load(shop, budget.portion(0.6))) is None:
            raise NoPlanError("The design with headroom admits no loading.", proven=True)
        return build_plan(shop, loading)


@dataclass(frozen=True)
class AddOperators:
    """Where operators are planned: staff afresh, with at least so many on these machines."""

    at_least: Mapping[str, int]

    def applied(self, shop: Shop, plan: Plan, budget: Budget) -> Plan:
        if plan.operators:
            _, staffing = plan_operators(shop.plant, plan.stations, self.at_least, budget.left)
        else:
            staffing = dynamic.restaffed(shop.plant, shop.design, self.at_least, budget.left).staffing
        return plan.model_copy(update={"staffing": staffing})


@dataclass(frozen=True)
class MountSpares:
    """Fill free slots: what the work lacks, then spares of the most worn, then tools of other routes."""

    other_routes: bool

    def applied(self, shop: Shop, plan: Plan, budget: Budget) -> Plan:
        production, crib = production_of(plan), Crib(shop)
        needed = shop.copies_needed(production, wear=shop.plant.settings.simulation.tool_wear)
        for wanted in (tooling_of(plan), shop.copies_needed(production, wear=False), needed):
            for mount, copies in wanted.items():
                crib.fill(mount, copies)
        lives = _lives_used(shop, plan)
        for mount in sorted(lives, key=lambda mount: -lives[mount] / max(crib.mounted[mount], 1)):
            if lives[mount] > NEARLY_WORN * crib.mounted[mount]:
                crib.fill(mount, crib.mounted[mount] + 1)
        made = {order[:2] for order in production}
        for order, path in shop.paths.items() if self.other_routes else ():
            for place, use in path.tools.items() if order[:2] in made else ():
                crib.fill((order[0], *place), use.held)
        return with_loading(plan, production, crib.mounted)


def _lives_used(shop: Shop, plan: Plan) -> dict[MountKey, float]:
    lives: dict[MountKey, float] = defaultdict(float)
    for order, quantity in production_of(plan).items() if shop.plant.settings.simulation.tool_wear else ():
        for (machine, cell, tool), use in shop.paths[order].tools.items():
            if life := shop.plant.tools[tool].life:
                lives[order[0], machine, cell, tool] += use.wear * quantity / life
    return lives
