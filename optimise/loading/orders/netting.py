"""Order lines, less stock and work in progress, level by level through the assemblies -> bundles of lots."""

import math
from collections import defaultdict
from collections.abc import Iterator

from cellwright.optimise.loading.orders.bundling import Bundling
from cellwright.optimise.loading.orders.lot_sizing import merged
from cellwright.optimise.loading.orders.routing import Router
from cellwright.optimise.loading.orders.work import (
    ROUNDING,
    Bundle,
    Need,
    WorkOrder,
    meet,
    whole,
    yield_of,
)
from cellwright.scenarios.errors import Fault, InputError
from cellwright.scenarios.schema.fields import MAX_NUMBER
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.routes import Route
from cellwright.scenarios.schema.tables import Wip

MOST_UNITS = 10**9


def net(plant: Plant, router: Router, reach: float | None = None) -> list[Bundle]:
    """Each assembly comes before its components. `reach` is how far apart merged needs may be."""
    needs: dict[str, list[Need]] = defaultdict(list)
    for line in plant.orders:
        needs[line.part].append(Need(line.quantity, line.due, line))
    wip: dict[str, list[Wip]] = defaultdict(list)
    for row in plant.scenario.wip:
        if row.quantity:
            wip[row.part].append(row)
    bundling, bundles = Bundling(router.resources), []
    for part in plant.parts_top_down:
        router.forget(part)
        own = sorted(needs[part], key=lambda need: (need.date, _rank(need)))
        bundles += _from_the_floor(plant, router, part, own, wip[part], bundling)
        for group in merged(plant, part, _by_order(own), reach):
            made = list(_new(plant, router, part, group, own, bundling))
            bundles += made
            for component, each in plant.components(part).items() if made else ():
                date = router.rough_start(made[0].order)
                needs[component] += (Need(each * b.units, date, b.order.line, b) for b in made)
    return bundles


def _rank(need: Need) -> tuple[float, int]:
    return (need.line.priority or math.inf, need.line.line) if need.line else (math.inf, 0)


def _by_order(needs: list[Need]) -> list[list[Need]]:
    """All that one order line needs of a part is made together, whichever of its assemblies it goes into."""
    found: dict[int, list[Need]] = defaultdict(list)
    for need in (need for need in needs if need.units > ROUNDING):
        found[need.line.line if need.line else 0].append(need)
    return list(found.values())


def _from_the_floor(
    plant: Plant, router: Router, part: str, needs: list[Need], wip: list[Wip], bundling: Bundling
) -> list[Bundle]:
    """Work in progress goes to the order it names. Then the stock, and what is furthest on, go first."""
    spare: list[tuple[Bundle, float]] = []
    for row in sorted(wip, key=lambda row: -row.step):
        named = [need for need in needs if need.line and need.line.order == row.order]
        order = WorkOrder(part, None, plant.horizon, None, release=0.0, in_progress=True)
        route, done = _position(plant, row)
        left = whole(row.quantity)
        size = bundling.size(part, left, plant.batch(part))
        first = (named or needs)[:1]
        while left:
            units = min(left, size)
            stops = router.finishing(part, route, done, units, first[0].date if first else plant.horizon)
            bundle = Bundle(order, route, 1, stops, units, plant.batch(part))
            spare.append((bundle, _give(bundle, bundle.good, named)))
            left -= units
    meet(needs, plant.parts[part].initial_stock, None)
    for bundle, good in spare:
        _give(bundle, good, needs)
    return [bundle for bundle, _ in spare]


def _give(bundle: Bundle, good: float, needs: list[Need]) -> float:
    """Work in progress takes its dates from the first need that it meets."""
    first = next((need for need in needs if need.units > ROUNDING), None)
    if first and first.line and good > ROUNDING and not bundle.order.line:
        bundle.order.line, bundle.order.due, bundle.order.priority = (
            first.line,
            first.date,
            first.line.priority,
        )
    return meet(needs, good, bundle)


def _position(plant: Plant, row: Wip) -> tuple[Route, int]:
    route = plant.wip_route(row)
    if route is None or (position := route.position(row.step)) is None:
        problem = f"{row.part} has no step {row.step:g} in the first period"
        raise InputError(Fault(problem, "Name a step of its route.", "wip", column="step"))
    return route, position - 1


def _new(
    plant: Plant, router: Router, part: str, needs: list[Need], later: list[Need], bundling: Bundling
) -> Iterator[Bundle]:
    """One work order, with enough units started to cover the scrap."""
    if not (needs := [need for need in needs if need.units > ROUNDING]):
        return
    first, lacking = needs[0], sum(need.units for need in needs)
    priority = min((need.line.priority for need in needs if need.line and need.line.priority), default=None)
    own_line = None if first.assembly else first.line
    order = WorkOrder(part, first.line, first.date, priority, own_line.release if own_line else None)
    size = bundling.size(part, lacking, plant.batch(part))
    while lacking > ROUNDING:
        route, period, stops = router.choose(
            order, min(size, whole(lacking)), own_line.route if own_line else None
        )
        _refuse_too_many(part, started := lacking / max(yield_of(stops), 1 / MAX_NUMBER))
        size = max(size, bundling.size(part, started, plant.batch(part)))
        bundle = Bundle(order, route, period, stops, min(size, whole(started)), plant.batch(part))
        router.book(order, stops, bundle.units)
        over = meet(needs, bundle.good, bundle)
        # The odd part of a unit is certain only where nothing is scrapped.
        if bundle.good == bundle.units:
            meet(later, over, bundle)
        lacking = sum(need.units for need in needs if need.units > ROUNDING)
        yield bundle


def _refuse_too_many(part: str, units: float) -> None:
    if units > MOST_UNITS:
        problem = f"one order would start {units:.3g} units of {part}, and the limit is {MOST_UNITS:g}"
        remedy = "Count in larger units, or check the scrap and the components."
        raise InputError(Fault(problem, remedy, "demand", column="quantity"))
