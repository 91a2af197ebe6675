"""How finely a work order is cut for scheduling: lot by lot in a small shop, coarser in a large one."""

import math

from cellwright.optimise.loading.orders.resources import Resources

OPERATIONS_IN_DETAIL = 4_000
"""Lots are scheduled one by one while that gives no more operations than this."""
OPERATIONS_SIDE_BY_SIDE = 20_000
"""Up to this, an order has enough bundles to use every copy and alternative of a step."""
LONGEST_BUNDLE = 1 / 20
"""Of a week, on one machine."""
MOST_BUNDLES = 250


class Bundling:
    def __init__(self, resources: Resources) -> None:
        plant, steps, width = resources.plant, dict[str, int](), 2
        self._units_in_longest: dict[str, float] = {}
        for part in reversed(plant.parts_top_down):
            route = [step for route in plant.routes(part, 1)[:1] for step in route.steps]
            steps[part] = len(route) + sum(steps[component] for component in plant.components(part))
            width = max([width, *(sum(plant.machines[o.machine].count for o in s.options) for s in route)])
            slowest = max((step.time for step in route), default=0.0)
            self._units_in_longest[part] = LONGEST_BUNDLE * resources.week / slowest if slowest else math.inf
        self._most = max(MOST_BUNDLES, 2 * width)
        operations = sum(steps[line.part] for line in plant.orders) + len(plant.scenario.wip) or 1
        self._usual = max(
            OPERATIONS_IN_DETAIL // operations, min(OPERATIONS_SIDE_BY_SIDE // operations, width), 1
        )

    def size(self, part: str, units: float, batch: int) -> int:
        """Units in a bundle: a whole number of lots."""
        bundles = min(max(self._usual, units / self._units_in_longest[part]), self._most)
        return batch * math.ceil(math.ceil(units / batch) / bundles)
