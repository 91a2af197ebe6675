"""Name the cells: after the plant's places where it has any, with heavy flows over short distances."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import count, islice, pairwise, product

import numpy as np

from cellwright.optimise.designs.families.problem import Floats, Ints
from cellwright.scenarios.schema.flow_limits import cell_places
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.routes import Route
from cellwright.scenarios.schema.volumes import volumes

RESTARTS = 50
RESTART_WORK = 10**9
"""A descent costs about the fourth power of the number of places, so many places get fewer restarts."""


def numbered(cells: int, taken: Sequence[str]) -> list[str]:
    """`taken`, followed by C1, C2, ... until there are at least `cells` names."""
    fresh = (name for number in count(1) if (name := f"C{number}") not in taken)
    return [*taken, *islice(fresh, max(0, cells - len(taken)))]


def place_names(plant: Plant, homes: dict[str, int]) -> list[str]:
    """A name for each cell of `homes` (machine -> 0, 1, ...), followed by the places left over."""
    places = cell_places(plant)
    names = numbered(max(homes.values()) + 1, places or tuple(plant.cells))
    if not places:
        return names
    random = np.random.default_rng(plant.settings.search_seed)
    order = _layout(unit_flows(plant, homes), _distances(plant, names), random)
    return [names[place] for place in order]


def unit_flows(plant: Plant, homes: dict[str, int]) -> Floats:
    """Units between groups of machines. With the mix not yet known, a part is spread over its routes."""
    cells = max(homes.values()) + 1
    flows = np.zeros((cells, cells))
    units: dict[Route, float] = defaultdict(float)
    for volume in volumes(plant):
        stated = plant.loading_method == "none"
        routes = [volume.route] if stated else plant.routes(volume.route.part, volume.period)
        for route in routes:
            units[route] += volume.quantity / len(routes)
    for route, quantity in units.items():
        for step, following in pairwise(route.steps):
            ways = list(product(step.options, following.options))
            for a, b in ways:
                if a.machine in homes and b.machine in homes:
                    flows[homes[a.machine], homes[b.machine]] += quantity / len(ways)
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
