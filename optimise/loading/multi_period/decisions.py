"""A solved model -> production, mounted tools and the true cost."""

from cellwright.optimise.loading.shop import Loading, Shop, tidy
from cellwright.optimise.solver import Model
from cellwright.optimise.solver.budget import Budget


def read(shop: Shop, model: Model, budget: Budget, bound: float | None = None) -> Loading:
    """No needless copy of a tool is mounted. `bound` must be on the true cost."""
    production = {order: tidy(make.value) for order, make in model.make.items() if make.value > 1e-6}
    plant = shop.plant
    moves = sum(shop.paths[order].moves * quantity for order, quantity in production.items())
    holding = sum(plant.holding_cost(part, t) * left for (t, part), left in shop.stock(production).items())
    terms = {"moves": tidy(plant.settings.loading.move_cost * moves), "holding": tidy(holding)}
    cost = tidy(sum(terms.values()))
    stage = budget.stage("multi_period", cost, None if bound is None else min(bound, cost), terms)
    return Loading(stage, production, shop.copies_needed(production))
