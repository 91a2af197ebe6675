"""A cost that no plan can beat: the fewest moves, the cheapest lots, and the hours that are lacking."""

import math
from collections import defaultdict

from cellwright.optimise.loading.orders.book import Book
from cellwright.optimise.loading.orders.lot_sizing import least_cost
from cellwright.optimise.loading.orders.routing import shortest_path
from cellwright.optimise.loading.orders.work import Bundle
from cellwright.scenarios.schema.plant import WHOLE_ORDER


def lower_bound(book: Book) -> float | None:
    """With no `late_cost` it holds for plans that are on time. None where the needs depend on the choices."""
    plant = book.plant
    free = book.resources.has_choices or any(part.lot_cost for part in plant.parts.values())
    uncertain = free and any(row.scrap for row in plant.scenario.routings)
    if uncertain and plant.scenario.components:
        return None
    needed = [sum(units for _, units in b.deliveries) if uncertain else float(b.units) for b in book.bundles]
    return _moves(book, needed, exact=not free) + _lots(book, needed) + _lacking_hours(book)


def _moves(book: Book, needed: list[float], exact: bool) -> float:
    if book.plant.design_method == "dynamic":
        # Machines move, so a job may find them together at another time.
        return 0.0
    moves, fewest = 0.0, dict[tuple[str, str | None, int], float]()
    for bundle, route, units in zip(book.bundles, book.work, needed, strict=True):
        if exact:
            stops = zip(bundle.stops, bundle.stops[1:], route[1:], strict=False)
            moves += sum(then.units for here, there, then in stops if here.cell != there.cell)
            continue
        key = (bundle.order.part, bundle.route.name if bundle.order.in_progress else None, bundle.steps_done)
        if key not in fewest:
            fewest[key] = _fewest_moves(book, bundle)
        moves += fewest[key] * min(units, route[-1].units)
    return book.plant.settings.loading.move_cost * moves


def _fewest_moves(book: Book, bundle: Bundle) -> float:
    plant, order = book.plant, bundle.order
    routes = {route: period for period in plant.periods for route in plant.routes(order.part, period)}
    ways = [(bundle.route, 1)] if order.in_progress else list(routes.items())
    able = [way for way in ways if book.resources.can_make(*way)] or ways
    options = (book.resources.options(*way)[bundle.steps_done :] for way in able)
    return min(shortest_path(each, lambda _: 0.0, lambda a, b: a.cell != b.cell)[0] for each in options)


def _lots(book: Book, needed: list[float]) -> float:
    """The fewest lots or, for a part that is only sold, the best lot sizes without capacity."""
    plant, started = book.plant, defaultdict[str, float](float)
    wanted: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for bundle, units in zip(book.bundles, needed, strict=True):
        if plant.parts[part := bundle.order.part].lot_cost and not bundle.order.in_progress:
            started[part] += units
            wanted[part] += ((line.due, units) for line, units in bundle.deliveries)
    mixed = {row.component for row in plant.scenario.components} | {row.part for row in plant.scenario.wip}
    cost = 0.0
    for part, units in started.items():
        fewest = plant.parts[part].lot_cost * math.ceil(units / plant.batch(part) - 1e-12)
        sized = part not in mixed and plant.settings.loading.late_cost is None
        cost += max(fewest, least_cost(plant, part, sorted(wanted[part]), WHOLE_ORDER)[0] if sized else 0.0)
    return cost


def _lacking_hours(book: Book) -> float:
    """Run time that is due by some date, beyond a station's usual hours until then, is overtime or late."""
    plant, late_cost = book.plant, book.plant.settings.loading.late_cost
    if book.resources.has_choices:
        return 0.0
    due: dict[int, list[tuple[float, float, float]]] = defaultdict(list)
    in_progress = {row.part for row in plant.scenario.wip}
    for bundle, route in zip(book.bundles, book.work, strict=True):
        times: dict[int, float] = defaultdict(float)
        for operation in (op for op in route if op.kind != "outside" and op.step.time):
            times[operation.station] += operation.step.time * operation.step.passes
        for station, time in times.items() if bundle.order.part not in in_progress else ():
            due[station] += ((line.due, time, units) for line, units in bundle.deliveries)
    costs = [0.0]
    for station, lines in due.items():
        machine, _, copies = book.resources.stations[station]
        row, calendar, work, worst = plant.machines[machine], plant.calendar(machine), 0.0, 0.0
        late = math.inf if late_cost is None else late_cost / max(time for _, time, _ in lines or [(0, 1, 0)])
        for date, time, units in sorted(lines):
            work += time * units
            if (lacking := work - copies * calendar.elapsed(max(date, 0.0))) > 1e-9 * work:
                over = min(lacking, copies * row.overtime * plant.period_ending(date))
                rest = (lacking - over) * late if late < math.inf else 0.0
                worst = max(worst, over * min(row.overtime_cost, late) + rest)
        costs.append(worst)
    # One late unit may relieve several stations.
    return sum(costs) if late_cost is None else max(costs)
