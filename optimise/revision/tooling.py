"""The tools that a revised plan mounts."""

from collections import defaultdict

from cellwright.optimise.designs.design import Design
from cellwright.optimise.loading.mounting import Crib
from cellwright.optimise.loading.shop import MountKey, Shop
from cellwright.optimise.revision.decisions import tooling_of, with_tooling
from cellwright.scenarios.checker.ledger import Ledger
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.plant import Plant

# A spare is worth a slot where the work wears out this share of the mounted copies.
NEARLY_WORN = 0.75


def remounted(plant: Plant, plan: Plan, *, spares: bool = False, other_routes: bool = False) -> Plan:
    """What the plan's work needs comes first, and what was mounted stays where there is still room."""
    if not plant.tools:
        return plan
    shop = Shop(plant, Design.of(plan))
    uses = [
        ((*station, tool), copies, copies * step.time * step.passes * units)
        for station, _, step, units, _ in Ledger(plant, plan).operations
        for tool, copies in step.tools
    ]
    wears = plant.settings.simulation.tool_wear
    crib, needed = Crib(shop), shop.copies_for(uses, wear=wears or plant.loading_method == "multi_period")
    for wanted in (shop.copies_for(uses, wear=False), needed, tooling_of(plan)):
        for mount, copies in wanted.items():
            crib.fill(mount, copies)
    lives: dict[MountKey, float] = defaultdict(float)
    for mount, _, wear in uses if spares and wears else ():
        if life := plant.tools[mount[3]].life:
            lives[mount] += wear / life
    for mount in sorted(lives, key=lambda mount: -lives[mount] / max(crib.mounted[mount], 1)):
        if lives[mount] > NEARLY_WORN * crib.mounted[mount]:
            crib.fill(mount, crib.mounted[mount] + 1)
    made = {(row.period, row.part) for row in plan.production}
    for order, path in shop.paths.items() if other_routes else ():
        for place, use in path.tools.items() if order[:2] in made else ():
            crib.fill((order[0], *place), use.held)
    return with_tooling(plan, crib.mounted)
