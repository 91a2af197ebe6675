"""Name the cells: after the plant's places where it has any, with heavy flows over short distances."""

from collections.abc import Sequence
from itertools import count, islice, pairwise

import numpy as np

from cellwright.optimise.designs.families.problem import Floats, Ints
from cellwright.scenarios.schema.plant import Plant

RESTARTS = 50
RESTART_WORK = 10**9
"""A descent costs about the fourth power of the number of places, so many places get fewer restarts."""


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
    stated = plant.loading_method == "none"
    for part in plant.parts:
        for period in plant.periods:
            routes = plant.routes(part, period)
            even = {route: 1 / len(routes) for route in routes}
            for route, share in (plant.stated_mix(part, period) if stated else even).items():
                for step, following in pairwise(route.steps):
                    flows[homes[step.machine], homes[following.machine]] += share * plant.demand(part, period)
    return flows


def _distances(plant: Plant, names: list[str]) -> Floats:
    """A pair that the table lacks counts as far apart, so that flows avoid it."""
    far = 1e3 * (1 + max(row.distance for row in plant.scenario.distances))
    return np.array(
        [[plant.distance(a, b) if plant.has_distance(a, b) else far for b in names] for a in names]
    )


def _layout(flows: Floats, distances: Floats, random: np.random.Generator) -> Ints:
    """The place of each cell, by swapping pairs from several starts. The table's own order wins ties."""
    places = len(distances)
    # A place left empty holds a cell with no flow.
    flows = np.pad(flows, (0, places - len(flows)))
    np.fill_diagonal(flows, 0)
    restarts = min(RESTARTS, RESTART_WORK // places**4)
    starts = [np.arange(places), *(random.permutation(places) for _ in range(restarts))]
    layouts = (_descend(flows, distances, start) for start in starts)
    return min(layouts, key=lambda order: (flows * distances[order[:, None], order]).sum())


def _descend(flows: Floats, distances: Floats, order: Ints) -> Ints:
    """Make the swap that saves most travel until none saves any."""
    while True:
        apart = distances[order[:, None], order]
        travel_at = flows @ apart.T + flows.T @ apart
        extra = travel_at - travel_at.diagonal()[:, None]
        change = extra + extra.T + (flows + flows.T) * (apart + apart.T)
        a, b = np.unravel_index(change.argmin(), change.shape)
        if change[a, b] >= -1e-12 * travel_at.max():
            return order
        order[[a, b]] = order[[b, a]]
