"""The model. `make[period, part, name]` is the whole units that a run starts.

`lateness` is what has no price and is kept least before all else. `cost` is the true cost. `objective`
adds `delay`, which takes away the holding cost that a late start would save. `slack` breaks ties.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from cellwright.optimise.budget import Budget
from cellwright.optimise.loading.jobs.runs import Run
from cellwright.optimise.loading.multi_period import bands, lot_sizes, tools, work
from cellwright.optimise.loading.multi_period.in_jobs.balances import Balances
from cellwright.optimise.loading.multi_period.in_jobs.flows import Flows
from cellwright.optimise.loading.multi_period.in_jobs.horizon import Horizon
from cellwright.optimise.loading.multi_period.model import add_all
from cellwright.optimise.loading.shop import OrderKey, Shop
from cellwright.optimise.solver import Model
from cellwright.optimise.solver.algebra import Terms, family, total
from cellwright.scenarios.schema.settings import LoadingSettings

from pyomo.core import (
    Binary,
    ConcreteModel,
    Expression,
    NonNegativeIntegers,
    NonNegativeReals,
    Objective,
    Var,
)

# Among plans of one cost, against a unit in stock for a period or one more lot.
LATE_WEIGHT, BEHIND_WEIGHT = 10.0, 3.0
MOST_WORTH = 1e6


def build(
    horizon: Horizon,
    rules: LoadingSettings | None = None,
    budget: Budget | None = None,
    runs: Mapping[OrderKey, Run] | None = None,
) -> Model:
    """`runs` stands in for all that the horizon offers. Raises NoPlanError once `budget` is spent."""
    shop = horizon.shop
    rules = rules or shop.plant.settings.loading
    shop.refuse_hopeless(budget)
    offers = horizon.offers() if runs is None else runs
    last = [station for station in shop.counts if station[0] == shop.plant.periods[-1]]
    later = [
        (t, machine, cell) for t in horizon.periods[len(shop.plant.periods) :] for _, machine, cell in last
    ]

    model = ConcreteModel("multi_period")
    model.make = Var(
        list(offers), domain=NonNegativeIntegers, bounds=lambda _, *k: (0, horizon.most(offers[k]))
    )
    model.workload = Var([*shop.counts, *later], domain=NonNegativeReals)
    model.runs, model.flows = offers, Flows(model, shop, offers, rules)
    add_all(
        (
            lambda: Balances(model, horizon, offers, model.flows),
            lambda: _lot_sizes(model, horizon),
            lambda: _hours(model, shop),
            lambda: route_policy(model, rules),
            lambda: tools.add(model, shop, model.flows.tool_users()),
            lambda: bands.add(model, shop, rules),
            lambda: cost(model, shop, rules),
        ),
        budget,
    )
    return model


def _lot_sizes(model: Model, horizon: Horizon) -> None:
    plant = horizon.plant
    sizes: dict[str, int] = defaultdict(int)
    for key in model.lots:
        sizes[key[1]] = max(sizes[key[1]], model.flows.size(key))
    model.huge_lots = any(size >= lot_sizes.HUGE_LOT for size in sizes.values())
    supplies = {
        part: lot_sizes.Supply(
            [plant.demand(part, t) for t in plant.periods],
            defaultdict(list),
            size,
            plant.parts[part].initial_stock,
        )
        for part, size in sizes.items()
        if plant.parts[part].lot_cost or size >= lot_sizes.HUGE_LOT
    }
    for key, run in model.runs.items():
        if run.part in supplies:
            supplies[run.part].lots[run.finish].append(model.flows.lots(key))
    lot_sizes.add(model, supplies, model.late)


def _hours(model: Model, shop: Shop) -> None:
    labour: dict[tuple[int, str], Terms] = defaultdict(list)
    for key, run in model.runs.items() if shop.workers_bind else ():
        for worker, time in shop.plant.labour(run.part, run.route.name).items():
            labour[run.period if run.wip is None else 1, worker].append((time, model.make[key]))
    work.add(model, shop, [visit for _, visit in model.flows.visits()], labour)


def route_policy(model: Model, rules: LoadingSettings) -> None:
    """Work in progress stays on its route, whichever is chosen."""
    choices: dict[tuple[Any, ...], dict[str, list[OrderKey]]] = defaultdict(lambda: defaultdict(list))
    for key, run in model.runs.items() if rules.routes != "mix" else ():
        if run.wip is None:
            choices[key[:2] if rules.routes == "one_per_period" else key[1:2]][run.route.name].append(key)
    choices = {who: routes for who, routes in choices.items() if len(routes) > 1}
    model.chosen = Var([(*who, name) for who, routes in choices.items() for name in routes], domain=Binary)
    model.one_route = family(
        {who: total((1, model.chosen[*who, name]) for name in routes) == 1 for who, routes in choices.items()}
    )
    model.on_chosen_route = family(
        {
            key: model.make[key] <= model.make[key].ub * chosen
            for (*who, name), chosen in model.chosen.items()
            for key in choices[tuple(who)][name]
        }
    )


def cost(model: Model, shop: Shop, rules: LoadingSettings) -> None:
    plant = shop.plant
    holding = {(t, part): plant.holding_cost(part, t) * (t in plant.periods) for t, part in model.stock}
    prices: Terms = [(rules.move_cost * units, variable) for units, variable in model.flows.moves]
    prices += [(price, model.stock[key]) for key, price in holding.items()]
    prices += [
        (plant.parts[key[1]].lot_cost, model.flows.lots(key))
        for key, run in model.runs.items()
        if run.wip is None
    ]
    prices += [(rules.late_cost or 0.0, units) for units in model.late.values()]
    model.cost = Expression(expr=total(prices + work.overtime_prices(model, shop)))
    model.lateness = Expression(expr=total((rules.late_cost is None, units) for units in model.late.values()))

    behind = [(1, key[1], units) for key, units in model.behind.items()] + model.too_soon
    behind += [
        (run.period - 1, run.part, model.make[k]) for k, run in model.runs.items() if run.wip is not None
    ]
    dearest: dict[str, float] = defaultdict(float)
    for (_, part), price in holding.items():
        dearest[part] = max(dearest[part], price)
    model.delay = Expression(expr=total((1.01 * dearest[part] * n, units) for n, part, units in behind))
    model.objective = Objective(expr=model.cost + model.delay)

    worth = _worth(model, shop)
    slack: Terms = [(worth[part], stock) for (_, part), stock in model.stock.items()]
    slack += [
        (LATE_WEIGHT * worth[key[1]], units) for key, units in model.late.items() if rules.late_cost == 0
    ]
    slack += [(BEHIND_WEIGHT * worth[part] * n, units) for n, part, units in behind]
    slack += [(1.0, lots) for key, lots in model.lots.items() if _has_choice(model, key)]
    model.slack = Expression(expr=total(slack + work.free_overtime(model, shop) + _imbalance(model, shop)))


def _worth(model: Model, shop: Shop) -> dict[str, float]:
    """An assembly counts for more than its components, or building it early would seem to save stock."""
    good = {run.part: 1.0 for run in model.runs.values()}
    for run in model.runs.values():
        good[run.part] = min(good[run.part], run.yields[0])
    worth: dict[str, float] = {}
    for part in reversed(shop.plant.parts_top_down):
        inside = sum(each * worth[component] for component, each in shop.plant.components(part).items())
        worth[part] = min(1 + inside / good.get(part, 1.0), MOST_WORTH)
    return worth


def _has_choice(model: Model, key: OrderKey) -> bool:
    return any(step.alternatives for step in model.runs[key].route.steps)


def _imbalance(model: Model, shop: Shop) -> Terms:
    """The peak and the mean utilisation of each group of machines that can stand in for one another."""
    groups: dict[str, frozenset[str]] = {}
    for route in dict.fromkeys(run.route for run in model.runs.values()):
        for step in (step for step in route.steps if step.alternatives):
            group = frozenset().union(*(groups.get(each.machine, {each.machine}) for each in step.options))
            groups |= dict.fromkeys(group, group)
    length = shop.plant.period_length
    # In time on one copy that is open throughout.
    weights = {
        station: length / (shop.capacity(station) or length * shop.copies(station))
        for station in model.workload
        if station[1] in groups
    }
    model.peak = Var(list({(s[0], min(groups[s[1]])): None for s in weights}), domain=NonNegativeReals)
    model.peaks = family(
        {s: by * model.workload[s] <= model.peak[s[0], min(groups[s[1]])] for s, by in weights.items()}
    )
    if not weights:
        return []
    # Levelling must not be worth making a unit early, or splitting a lot.
    times = (
        sum(max(s.unit * model.flows.size(k) + s.lot for s in stops) for stops in run.options)
        for k, run in model.runs.items()
    )
    scale = 1 / (4 * max(weights.values()) * (max(times) or 1.0))
    means = [(scale * by / len(groups[s[1]]), model.workload[s]) for s, by in weights.items()]
    return means + [(scale, peak) for peak in model.peak.values()]
