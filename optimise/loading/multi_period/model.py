"""The multi-period loading model: what is made when, on which route, with which tools.

Variables, each indexed by period first:
    make[period, part, route]              units made
    stock[period, part]                    units made ahead of their demand, at the period's end
    workload[period, machine, cell]        a station's workload
    mounted[period, machine, cell, tool]   copies on a station, where slots, copies or tool limits apply
    overtime[period, machine, cell]        of one copy, where it is allowed
`cost` is the true cost, and `objective` minimises it. `slack` is kept low where it costs nothing.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable

from cellwright.optimise.budget import Budget
from cellwright.optimise.loading.multi_period import bands, lot_sizes, tools, work
from cellwright.optimise.loading.shop import OrderKey, Shop
from cellwright.optimise.solver import Model
from cellwright.optimise.solver.algebra import Terms, family, total
from cellwright.scenarios.schema.settings import LoadingSettings

from pyomo.common.gc_manager import PauseGC
from pyomo.core import (
    Binary,
    ConcreteModel,
    Expression,
    NonNegativeIntegers,
    NonNegativeReals,
    Objective,
    Var,
)

Offers = dict[tuple[int, str], list[OrderKey]]
"""(period, part) -> the orders that could make it."""


def build(shop: Shop, rules: LoadingSettings | None = None, budget: Budget | None = None) -> Model:
    """`rules` stands in for the scenario's loading settings. Raises NoPlanError once `budget` is spent."""
    rules = rules or shop.plant.settings.loading
    shop.refuse_hopeless(budget)
    most = _demand_to_come(shop)
    orders = [order for order in shop.paths if most[order[:2]] > 0]
    offers: Offers = defaultdict(list)
    for order in orders:
        offers[order[:2]].append(order)

    model = ConcreteModel("multi_period")
    units = NonNegativeIntegers if rules.whole_units else NonNegativeReals
    model.make = Var(orders, domain=units, bounds=lambda _, period, part, _route: (0, most[period, part]))
    model.stock = Var(list(shop.demand), bounds=lambda _, t, part: (0, most.get((t + 1, part), 0)))
    model.workload = Var(list(shop.counts), domain=NonNegativeReals)

    families: tuple[Callable[[], None], ...] = (
        lambda: demand_met(model, shop, offers),
        lambda: lots(model, shop, rules),
        lambda: hours(model, shop),
        lambda: route_policy(model, shop, rules, offers),
        lambda: tools.add(model, shop, tools.users_of(model, shop)),
        lambda: bands.add(model, shop, rules),
        lambda: cost(model, shop, rules),
    )
    add_all(families, budget)
    return model


def add_all(families: Iterable[Callable[[], object]], budget: Budget | None) -> None:
    with PauseGC():
        for add in families:
            if budget and not budget.left:
                raise budget.out_of_time("loading")
            add()


def _demand_to_come(shop: Shop) -> dict[tuple[int, str], float]:
    to_come: dict[tuple[int, str], float] = {}
    for (period, part), quantity in reversed(shop.demand.items()):
        # Rounded, or 0.1 + 0.2 + 0.7 could fall just short of one whole unit.
        to_come[period, part] = round(quantity + to_come.get((period + 1, part), 0.0), 12)
    return to_come


def demand_met(model: Model, shop: Shop, offers: Offers) -> None:
    rows = {}
    for (period, part), quantity in shop.demand.items():
        supply = [(1, model.make[order]) for order in offers[period, part]]
        if period > 1:
            supply.append((1, model.stock[period - 1, part]))
        rows[period, part] = total([*supply, (-1, model.stock[period, part])]) == quantity
    model.demand_met = family(rows)


def lots(model: Model, shop: Shop, rules: LoadingSettings) -> None:
    """lots = ceil(make / batch), on the routes that pay anything by the lot."""
    orders = [order for order in model.make if work.counts_lots(shop, order[1], shop.paths[order].stops)]
    sizes = {part: _largest_lot(shop, part) for part in dict.fromkeys(order[1] for order in orders)}
    batch = {order: sizes[order[1]] for order in orders}
    model.lots = Var(orders, domain=NonNegativeIntegers)
    model.enough_lots = family({o: model.make[o] <= batch[o] * model.lots[o] for o in orders})
    if bands.any_set(rules):
        # A band also has a floor, which the setup of an empty lot could help to reach.
        least = {part: 1.0 if rules.whole_units else _smallest_lot(shop, part) for part in sizes}
        model.no_empty_lot = family(
            {o: model.make[o] >= batch[o] * (model.lots[o] - 1) + least[o[1]] for o in orders}
        )
    _lot_sizes(model, shop, sizes)


def _lot_sizes(model: Model, shop: Shop, sizes: dict[str, int]) -> None:
    plant = shop.plant
    model.huge_lots = any(size >= lot_sizes.HUGE_LOT for size in sizes.values())
    supplies = {
        part: lot_sizes.Supply([shop.demand[t, part] for t in plant.periods], defaultdict(list), size)
        for part, size in sizes.items()
        if plant.parts[part].lot_cost or size >= lot_sizes.HUGE_LOT
    }
    for order, make in model.make.items() if supplies else ():
        if order not in model.lots:
            supplies.pop(order[1], None)
        elif supply := supplies.get(order[1]):
            model.lots[order].setub(math.ceil(make.ub / supply.size))
            supply.lots[order[0]].append(model.lots[order])
    lot_sizes.add(model, supplies, {})


def _largest_lot(shop: Shop, part: str) -> int:
    """A batch far above the whole demand would let a solver take a lot for a rounding error."""
    wanted = sum(shop.demand[period, part] for period in shop.plant.periods)
    return min(shop.plant.batch(part), max(1, math.ceil(wanted)))


def _smallest_lot(shop: Shop, part: str) -> float:
    """Small enough for any demand, and large enough for a solver to tell from nothing."""
    batch = _largest_lot(shop, part)
    remainders = (shop.demand[period, part] % batch for period in shop.plant.periods)
    return min([max(1e-3, 1e-5 * batch), *(rest for rest in remainders if rest > 2e-6 * batch)])


def hours(model: Model, shop: Shop) -> None:
    visits, lots_of = [], dict(model.lots.items())
    labour: dict[tuple[int, str], Terms] = defaultdict(list)
    for (period, part, route), make in model.make.items():
        order = (period, part, route)
        units, lots = (1, make), (1, lots_of.get(order))
        for stop in shop.paths[order].stops:
            visits.append(work.Visit((period, stop.step.machine, stop.cell), part, stop, units, lots))
        for worker, time in shop.plant.labour(part, route).items() if shop.workers_bind else ():
            labour[period, worker].append((time, make))
    work.add(model, shop, visits, labour)


def route_policy(model: Model, shop: Shop, rules: LoadingSettings, offers: Offers) -> None:
    if rules.routes == "one":
        one_route(model, shop)
    elif rules.routes == "one_per_period":
        one_route_a_period(model, shop, offers)
    else:
        model.chosen = Var([], domain=Binary)


def one_route(model: Model, shop: Shop) -> None:
    """Each route keeps a stock of its own, and meets all of the part's demand or none of it."""
    routes: dict[str, dict[str, None]] = defaultdict(dict)
    for _, part, route in model.make:
        routes[part][route] = None
    routes = {part: names for part, names in routes.items() if len(names) > 1}
    model.chosen = Var([(part, route) for part in routes for route in routes[part]], domain=Binary)
    model.one_route = family(
        {part: total((1, model.chosen[part, route]) for route in routes[part]) == 1 for part in routes}
    )
    keys = [(period, part, route) for part, route in model.chosen for period in shop.plant.periods]
    model.route_stock = Var(keys, bounds=lambda _, period, part, _route: model.stock[period, part].bounds)
    rows = {}
    for period, part, route in keys:
        terms = [(-1, model.route_stock[period, part, route])]
        if period > 1:
            terms.append((1, model.route_stock[period - 1, part, route]))
        if (period, part, route) in model.make:
            terms.append((1, model.make[period, part, route]))
        rows[period, part, route] = (
            total([*terms, (-shop.demand[period, part], model.chosen[part, route])]) == 0
        )
    model.on_chosen_route = family(rows)


def one_route_a_period(model: Model, shop: Shop, offers: Offers) -> None:
    offers = {key: orders for key, orders in offers.items() if len(orders) > 1}
    model.chosen = Var([order for orders in offers.values() for order in orders], domain=Binary)
    model.one_route = family({key: total((1, model.chosen[o]) for o in offers[key]) == 1 for key in offers})
    model.on_chosen_route = family(
        {order: model.make[order] <= model.make[order].ub * chosen for order, chosen in model.chosen.items()}
    )
    # Implied for whole choices, but it keeps the relaxation from splitting a period's demand for free.
    model.chosen_or_stocked = family(
        {
            order: model.make[order] <= shop.demand[order[:2]] * chosen + model.stock[order[:2]]
            for order, chosen in model.chosen.items()
        }
    )


def cost(model: Model, shop: Shop, rules: LoadingSettings) -> None:
    plant = shop.plant
    moves = total((rules.move_cost * shop.paths[order].moves, make) for order, make in model.make.items())
    holding = total((plant.holding_cost(part, t), stock) for (t, part), stock in model.stock.items())
    just_in_time = {(period, part, ""): quantity for (period, part), quantity in shop.demand.items()}
    initial = sum(plant.holding_cost(part, t) * left for (t, part), left in shop.stock(just_in_time).items())
    prices = [(plant.parts[order[1]].lot_cost, lots) for order, lots in model.lots.items()]
    model.cost = Expression(
        expr=moves + holding + total(prices + work.overtime_prices(model, shop)) + initial
    )
    kept = [(1.0, stock) for stock in model.stock.values() if stock.ub > 0]
    model.slack = Expression(expr=total(kept + work.free_overtime(model, shop)))
    model.objective = Objective(expr=model.cost)
