"""Name the cells: after the plant's places where it has any, with heavy flows over short distances."""

from collections.abc import Sequence
from itertools import count, islice, pairwise

import numpy as np

from cellwright.optimise.families.problem import Floats, Ints
from cellwright.scenarios.plant import Plant

STARTS = 30
SWAPS_TRIED = 30_000


def numbered(cells: int, taken: Sequence[str]) -> list[str]:
    """`taken`, followed by C1, C2, ... until there are at least `cells` names."""
    fresh = (name for number in count(1) if (name := f"C{number}") not in taken)
    return [*taken, *islice(fresh, max(0, cells - len(taken)))]


def place_names(plant: Plant, homes: dict[str, int]) -> list[str]:
    """A name for each cell of `homes` (machine -> 0, 1, ...), followed by the places left over."""
    names = numbered(max(homes.values()) + 1, plant.locations or tuple(plant.cells))
    if not plant.locations:
        return names
    random = np.random.default_rng(plant.settings.search_seed)
    order = _layout(_flows(plant, homes), _distances(plant, names), random)
    return [names[place] for place in order]


def _flows(plant: Plant, homes: dict[str, int]) -> Floats:
    """Units between cells. The mix is not yet known, so a part's demand is spread over its usable routes."""
    cells = max(homes.values()) + 1
    flows = np.zeros((cells, cells))
    for part in plant.parts:
        for period in plant.periods:
            routes = plant.routes(part, period)[: 1 if plant.loading_method == "none" else None]
            for route in routes:
                for step, following in pairwise(route.steps):
                    units = plant.demand(part, period) / len(routes)
                    flows[homes[step.machine], homes[following.machine]] += units
    return flows


def _distances(plant: Plant, names: list[str]) -> Floats:
    """A pair that the table lacks counts as far apart, so that flows avoid it."""
    far = 1e3 * (1 + max(row.distance for row in plant.scenario.distances))
    return np.array(
        [[plant.distance(a, b) if plant.has_distance(a, b) else far for b in names] for a in names]
    )


def _layout(flows: Floats, distances: Floats, random: np.random.Generator) -> Ints:
    """The place of each cell, by swapping pairs from several starts. The table's own order wins ties."""
    cells, places = len(flows), len(distances)
    pairs = [(a, b) for a in range(cells) for b in range(a + 1, places)]

    def travel(order: Ints) -> float:
        return float((flows * distances[order[:cells, None], order[:cells]]).sum())

    def descend(order: Ints) -> Ints:
        least, before = travel(order), np.inf
        while least < before:
            before = least
            for a, b in pairs:
                swapped = order.copy()
                swapped[a], swapped[b] = order[b], order[a]
                if (cost := travel(swapped)) < least:
                    order, least = swapped, cost
        return order

    restarts = min(STARTS, SWAPS_TRIED // (5 * len(pairs) + 1))
    starts = [np.arange(places), *(random.permutation(places) for _ in range(restarts))]
    return min(map(descend, starts), key=travel)
