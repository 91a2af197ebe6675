"""A cost that no plan can beat: the fewest moves and the fewest lots for the quantities needed."""

import math
from collections import defaultdict

from cellwright.optimise.loading.orders.book import Book
from cellwright.optimise.loading.orders.routing import shortest_path
from cellwright.optimise.loading.orders.work import Bundle


def lower_bound(book: Book) -> float | None:
    """None where the quantities needed themselves depend on the choices."""
    plant, resources = book.plant, book.resources
    scrap = any(row.scrap for row in plant.scenario.routings)
    if scrap and (resources.has_choices or any(part.lot_cost for part in plant.parts.values())):
        if plant.scenario.components:
            return None
        units = {bundle: sum(units for _, units in bundle.deliveries) for bundle in book.bundles}
    else:
        units = {bundle: float(bundle.units) for bundle in book.bundles}
    moves, started = 0.0, defaultdict[str, float](float)
    fewest: dict[tuple[str, str | None, int], float] = {}
    for n, bundle in enumerate(book.bundles):
        order = bundle.order
        if (
            key := (order.part, bundle.route.name if order.in_progress else None, bundle.steps_done)
        ) not in fewest:
            fewest[key] = _fewest_moves(book, bundle)
        moves += fewest[key] * min(units[bundle], book.work[n][-1].units)
        started[order.part] += 0.0 if order.in_progress else units[bundle]
    lots = sum(plant.parts[p].lot_cost * math.ceil(n / plant.batch(p) - 1e-12) for p, n in started.items())
    return plant.settings.loading.move_cost * moves + lots


def _fewest_moves(book: Book, bundle: Bundle) -> float:
    plant, order = book.plant, bundle.order
    if plant.design_method == "dynamic":
        # Machines move, so a job may find them together at another time.
        return 0.0
    routes = {route: period for period in plant.periods for route in plant.routes(order.part, period)}
    ways = [(bundle.route, 1)] if order.in_progress else list(routes.items())
    return min(
        shortest_path(
            book.resources.options(route, period)[bundle.steps_done :],
            lambda _: 0.0,
            lambda here, there: here.cell != there.cell,
        )[0]
        for route, period in ways
    )
