"""Which needs of a part are made together: Wagner and Whitin's recursion, with lots of at most `batch`."""

import math
from itertools import accumulate, groupby

from cellwright.optimise.loading.orders.work import Need, whole
from cellwright.scenarios.schema.plant import Plant


def merged(plant: Plant, part: str, orders: list[list[Need]], reach: float | None) -> list[list[Need]]:
    """`orders` are in order of date. Those with a stated release or route join only their like."""
    if reach is None or not plant.parts[part].lot_cost:
        return orders
    groups = []
    for _, alike in groupby(sorted(orders, key=_stated), _stated):
        groups += _cheapest(plant, part, list(alike), reach)
    return sorted(groups, key=lambda needs: needs[0].date)


def _stated(needs: list[Need]) -> tuple[float, str]:
    line = None if needs[0].assembly else needs[0].line
    if line is None:
        return -math.inf, ""
    return -math.inf if line.release is None else line.release, line.route or ""


def _cheapest(plant: Plant, part: str, orders: list[list[Need]], reach: float) -> list[list[Need]]:
    wanted = [(needs[0].date, sum(need.units for need in needs)) for needs in orders]
    _, first_of = least_cost(plant, part, wanted, plant.batch(part), reach)
    groups, end = [], len(orders)
    while end:
        groups.append([need for needs in orders[first_of[end] : end] for need in needs])
        end = first_of[end]
    return groups[::-1]


def least_cost(
    plant: Plant, part: str, wanted: list[tuple[float, float]], batch: int, reach: float = math.inf
) -> tuple[float, list[int]]:
    """Of lots and holding for (date, units) in order; and for the first n, where their last run begins."""
    lot_cost = plant.parts[part].lot_cost
    held = [0.0, *accumulate(plant.holding_cost(part, period) for period in plant.periods)]
    since_start = [held[min(plant.period_ending(date), len(plant.periods)) - 1] for date, _ in wanted]
    cost, first_of = [0.0], [0]
    for last, (until, own) in enumerate(wanted):
        alone = lot_cost * math.ceil(whole(own) / batch)
        best, total, carried = (math.inf, last), 0.0, 0.0
        for first in range(last, -1, -1):
            date, units = wanted[first]
            # Beyond this, the last need is cheaper in lots of its own.
            if own * (since_start[last] - since_start[first]) > alone or until - date > reach:
                break
            total += units
            carried += units * since_start[first]
            holding = carried - total * since_start[first]
            price = cost[first] + holding + lot_cost * math.ceil(whole(total) / batch)
            if price < best[0] * (1 - 1e-12):
                best = (price, first)
        cost.append(best[0])
        first_of.append(best[1])
    return cost[-1], first_of
