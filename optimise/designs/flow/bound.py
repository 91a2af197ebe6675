"""A lower bound on the cost of any flow design."""

import math
from collections import Counter
from itertools import pairwise

from cellwright.optimise.designs.flow.instance import Instance


def least_cost(shop: Instance) -> float:
    """Trips to and from the machines outside, and the more telling of two counts of trips between cells."""
    ways = [[shop.fixed[m]] if m in shop.fixed else shop.cells for m in range(len(shop.machines))]
    legs: Counter[tuple[tuple[int, ...], tuple[int, ...]]] = Counter()
    for trips, steps in zip(shop.trips, shop.steps, strict=True):
        for leg in pairwise(map(tuple, steps)):
            legs[leg] += trips
    outside = sum(
        trips * min(shop.distance[a][b] for m in before for n in after for a in ways[m] for b in ways[n])
        for (before, after), trips in legs.items()
        if shop.fixed.keys() & {*before, *after}
    )
    inside: Counter[frozenset[int]] = Counter()
    for (before, after), trips in legs.items():
        pair = frozenset((*before, *after))
        if len(before) == len(after) == 1 and len(pair) == 2 and not pair & shop.fixed.keys():
            inside[pair] += trips
    nearest = min((shop.distance[a][b] for a in shop.cells for b in shop.cells if a != b), default=0.0)
    return shop.fare * (outside + nearest * max(_too_many_neighbours(shop, inside), _too_long(shop)))


def _too_many_neighbours(shop: Instance, trips: Counter[frozenset[int]]) -> float:
    """Each copy has only so many cell mates. Its machine's trips to any others must leave the cell."""
    flows: dict[int, list[int]] = {m: [] for m in shop.movable}
    for pair, count in trips.items():
        for m in pair:
            flows[m].append(count)
    mates = max(shop.most) - 1
    lost = [
        sum(sorted(counts, reverse=True)[mates * (shop.owned[m] + shop.affordable(m)) :])
        for m, counts in flows.items()
    ]
    return max([math.ceil(sum(lost) / 2), *lost])


def _too_long(shop: Instance) -> float:
    """A route that needs more machines than a cell holds must be cut."""
    cuts = 0
    for trips, steps in zip(shop.trips, shop.steps, strict=True):
        needed: set[int] = set()
        for times in steps:
            if times.keys() & shop.fixed.keys():
                needed = set()
            elif len(times) == 1 and len(needed := needed | times.keys()) > max(shop.most):
                cuts, needed = cuts + trips, set(times)
    return cuts
