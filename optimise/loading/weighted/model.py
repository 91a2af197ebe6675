"""The weighted loading model: one route a part, scored on five terms.

Variables:
    chosen[part, route]            the part's one route
    workload[period, machine, cell]  a station's workload
`term[name]` is a term before weighting, `cost` their weighted sum, and `objective` minimises it.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from cellwright.optimise import solver
from cellwright.optimise.budget import Budget
from cellwright.optimise.loading import jobs
from cellwright.optimise.loading.capacity import capacity
from cellwright.optimise.loading.jobs.needs import to_start
from cellwright.optimise.loading.paths import Path
from cellwright.optimise.loading.shop import MountKey, OrderKey, Shop, StationKey
from cellwright.optimise.solver import Model, Outcome
from cellwright.optimise.solver.algebra import Terms, family, total
from cellwright.scenarios.schema.settings import LoadingSettings

from pyomo.core import Binary, ConcreteModel, Expression, NonNegativeReals, Objective, Var

FEW_ROUTES = 100


def build(shop: Shop, rules: LoadingSettings | None = None, budget: Budget | None = None) -> Model:
    """`rules` stands in for the scenario's loading settings. Raises NoPlanError once `budget` is spent."""
    shop.refuse_hopeless(budget)
    model = ConcreteModel("weighted")
    routes = usable_routes(shop)
    model.chosen = Var([(part, route) for part in routes for route in routes[part]], domain=Binary)
    model.workload = Var(list(shop.counts), domain=NonNegativeReals)
    one_route(model, routes)
    workloads(model, shop)
    capacity(model, shop, {})
    if budget and not budget.left:
        raise budget.out_of_time("loading")
    tool_limits(model, shop)
    labour = _labour(model, shop)
    worker_capacity(model, shop, labour)
    cell_labour(model, shop, labour)
    utilisation_range(model, shop)
    terms = _route_terms(model, shop) | {
        "machine_unbalance": _machine_unbalance(model, shop),
        "worker_unbalance": _worker_unbalance(shop, labour),
    }
    weights = (rules or shop.plant.settings.loading).weights.resolved()
    model.term = Expression(list(weights), initialize=terms)
    model.cost = Expression(expr=sum(weight * model.term[name] for name, weight in weights.items()))
    model.objective = Objective(expr=model.cost)
    return model


def solve(shop: Shop, model: Model, budget: Budget, *, tie_break: bool = True) -> Outcome:
    """Leave the best routes in the model. It takes what every loading model takes, and breaks no tie."""
    # The whole-number terms dwarf the unbalances, so a small plant gets a finer gap than was asked for.
    gap = budget.settings.gap / 100 if len(model.chosen) <= FEW_ROUTES else None
    return solver.solve(model, budget, gap=gap, stall=True)


def usable_routes(shop: Shop) -> dict[str, list[str]]:
    """For each part in demand, the routes that can be made in every period that demands it."""
    routes: dict[str, list[str]] = {}
    for (period, part), quantity in shop.demand.items():
        if quantity:
            names = routes.get(part, [route.name for route in shop.plant.routes(part, period)])
            routes[part] = [name for name in names if (period, part, name) in shop.paths]
    return routes


def orders(model: Model, shop: Shop) -> Iterator[tuple[OrderKey, float, Any]]:
    """Each order that a choice would bring about, with its quantity and that choice."""
    in_jobs = jobs.asked_for(shop.plant)
    spare: dict[tuple[str, str], float] = defaultdict(float)
    for period in shop.plant.periods:
        for (part, route), chosen in model.chosen.items():
            quantity = demand = shop.demand[period, part]
            if demand and in_jobs:
                # Jobs start whole units, and enough of them for the scrap.
                good = shop.paths[period, part, route].good
                quantity = max(to_start(demand - spare[part, route], good), 0)
                spare[part, route] += quantity * good - demand
            if quantity:
                yield (period, part, route), quantity, chosen


def one_route(model: Model, routes: dict[str, list[str]]) -> None:
    model.one_route = family(
        {part: total((1, model.chosen[part, route]) for route in routes[part]) == 1 for part in routes}
    )


def workloads(model: Model, shop: Shop) -> None:
    work: dict[StationKey, Terms] = {station: [(-1, load)] for station, load in model.workload.items()}
    for order, quantity, chosen in orders(model, shop):
        for station, time in shop.work(order, quantity):
            work[station].append((time, chosen))
    model.workloads = family({station: total(terms) == 0 for station, terms in work.items()})


def tool_limits(model: Model, shop: Shop) -> None:
    used: dict[MountKey, Terms] = defaultdict(list)
    for order, _, chosen in orders(model, shop):
        for place, use in shop.paths[order].tools.items():
            used[order[0], *place].append((use.number, chosen))
    limits = {mount: shop.tool_limit(mount) for mount in used}
    model.tool_limits = family({m: total(used[m]) <= n for m, n in limits.items() if n is not None})


def _labour(model: Model, shop: Shop) -> dict[tuple[int, str], Terms]:
    """Working time by (period, worker)."""
    labour: dict[tuple[int, str], Terms] = defaultdict(list)
    for (period, part, route), quantity, chosen in orders(model, shop):
        for worker, time in shop.plant.labour(part, route).items():
            labour[period, worker].append((time * quantity, chosen))
    return labour


def _people(shop: Shop, period: int, worker: str, times: Terms) -> Terms:
    """Working time as a number of full-time people."""
    hours = shop.plant.worker_capacity(worker, period) or shop.plant.period_length
    return [(time / hours, chosen) for time, chosen in times]


def worker_capacity(model: Model, shop: Shop, labour: dict[tuple[int, str], Terms]) -> None:
    rows = {}
    for (period, worker), times in labour.items():
        if (hours := shop.plant.worker_capacity(worker, period)) is not None:
            rows[period, worker] = total(times) <= hours * shop.plant.workers[worker].count
    model.worker_capacity = family(rows)


def cell_labour(model: Model, shop: Shop, labour: dict[tuple[int, str], Terms]) -> None:
    """A cell's workers add up to no more than its max_workers. One who serves several counts in none."""
    cells: dict[tuple[int, str], set[str | None]] = defaultdict(set)
    for row in shop.given_staffing if labour else ():
        cells[row.period, row.worker].add(row.cell)
    busy: dict[tuple[int, str | None], Terms] = defaultdict(list)
    for (period, worker), times in labour.items():
        if len(cells[period, worker]) == 1:
            busy[period, cells[period, worker].pop()] += _people(shop, period, worker, times)
    most = _most_workers(shop)
    model.cell_labour = family({key: total(busy[key]) <= most[key[1]] for key in busy if key[1] in most})


def _most_workers(shop: Shop) -> dict[str | None, int]:
    return {cell: row.max_workers for cell, row in shop.plant.cells.items() if row.max_workers is not None}


def open_hours(shop: Shop, station: StationKey) -> float:
    """What a station's utilisation is a share of."""
    return shop.capacity(station) or shop.plant.period_length * shop.counts[station]


def utilisation_range(model: Model, shop: Shop) -> None:
    model.busiest = Var(list(shop.cells), domain=NonNegativeReals)
    model.idlest = Var(list(shop.cells), domain=NonNegativeReals)
    rows = {}
    for cell, stations in shop.cells.items():
        for station in stations:
            # A solver drops coefficients as small as one over a capacity can be.
            load, hours = model.workload[station], open_hours(shop, station)
            unit = min(hours, 1e6)
            rows[*station, "high"] = load / unit <= hours / unit * model.busiest[cell]
            rows[*station, "low"] = load / unit >= hours / unit * model.idlest[cell]
    model.utilisation_range = family(rows)


def _cell_weights(shop: Shop) -> dict[tuple[int, str], float]:
    """Each open cell's share in a mean over a period's cells and then over the periods."""
    open_cells = Counter(period for period, _ in shop.cells)
    return {cell: 1 / (open_cells[cell[0]] * len(shop.plant.periods)) for cell in shop.cells}


def _machine_unbalance(model: Model, shop: Shop) -> Any:
    weights = _cell_weights(shop).items()
    return total(term for cell, w in weights for term in ((w, model.busiest[cell]), (-w, model.idlest[cell])))


def _worker_unbalance(shop: Shop, labour: dict[tuple[int, str], Terms]) -> Any:
    if not shop.plant.scenario.labour:
        return total([])
    people = {(row.period, row.cell, row.worker, row.person) for row in shop.given_staffing}
    heads = Counter((period, cell) for period, cell, _, _ in people)
    weights, most = _cell_weights(shop), _most_workers(shop)
    room = sum(weight * most.get(cell[1], heads[cell]) for cell, weight in weights.items())
    by_period = {period: weight for (period, _), weight in weights.items()}
    return room - total(
        (by_period[period] * share, chosen)
        for (period, worker), times in labour.items()
        for share, chosen in _people(shop, period, worker, times)
    )


def _route_terms(model: Model, shop: Shop) -> dict[str, Any]:
    """A part counts once, whatever its demand: by the mean over the periods in which it is made."""
    periods = Counter(order[1:] for order, _, _ in orders(model, shop))
    terms: dict[str, Terms] = {"intra_moves": [], "inter_moves": [], "tools": []}
    for order, _, chosen in orders(model, shop):
        for name, count in _counts(shop.paths[order]).items():
            terms[name].append((count / periods[order[1:]], chosen))
    return {name: total(counts) for name, counts in terms.items()}


def _counts(path: Path) -> dict[str, int]:
    hops = pairwise((step.machine, cell) for step, cell in path)
    return {
        "intra_moves": sum(here != there and here[1] == there[1] for here, there in hops),
        "inter_moves": len(set(path.cells)) - 1,
        "tools": sum(use.number for use in path.tools.values()),
    }
