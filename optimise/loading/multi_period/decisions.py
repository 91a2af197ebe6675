"""A solved model -> production, mounted tools, overtime and the true cost."""

from collections.abc import Mapping

from cellwright.optimise.budget import Budget
from cellwright.optimise.designs.volumes import lots_for
from cellwright.optimise.loading.multi_period import work
from cellwright.optimise.loading.shop import Loading, OrderKey, Shop, tidy
from cellwright.optimise.solver import Model
from cellwright.scenarios.results.plan import Stage


def read(shop: Shop, model: Model, budget: Budget, bound: float | None = None) -> Loading:
    """No needless copy of a tool is mounted. `bound` must be on the true cost."""
    plant = shop.plant
    production = {order: quantity for order in model.make if (quantity := _made(shop, model, order)) > 1e-6}
    overtime = work.overtime(model, shop, shop.workloads(production) if model.overtime else {})
    moves = sum(shop.paths[order].moves * quantity for order, quantity in production.items())
    lots = ((plant.parts[part], quantity) for (_, part, _), quantity in production.items())
    terms = {
        "moves": plant.settings.loading.move_cost * moves,
        "holding": sum(plant.holding_cost(part, t) * n for (t, part), n in shop.stock(production).items()),
        "lots": sum(row.lot_cost * lots_for(n, plant.batch(row.part)) for row, n in lots if row.lot_cost),
        "overtime": work.overtime_cost(shop, overtime),
    }
    return Loading(stage(budget, terms, bound), production, shop.copies_needed(production), overtime=overtime)


def stage(budget: Budget, terms: Mapping[str, float], bound: float | None) -> Stage:
    """The paper's two terms are always stated, and the others where they cost something."""
    terms = {name: tidy(cost) for name, cost in terms.items() if cost or name in ("moves", "holding")}
    cost = tidy(sum(terms.values()))
    return budget.stage("multi_period", cost, None if bound is None else min(bound, cost), terms)


def _made(shop: Shop, model: Model, order: OrderKey) -> float:
    """What a solver's tolerance lets spill over the last lot must not start another."""
    quantity = model.make[order].value
    if order in model.lots:
        quantity = min(quantity, round(model.lots[order].value) * shop.plant.batch(order[1]))
    return tidy(quantity)
