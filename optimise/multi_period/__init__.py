"""Loading over several periods, after Eguia et al.: `build` the model, `search` it, `read` the decisions."""

from cellwright.optimise.budget import Budget
from cellwright.optimise.multi_period.model import build
from cellwright.optimise.multi_period.search import search
from cellwright.optimise.shop import Loading, Shop, tidy
from cellwright.optimise.solver import Model
from cellwright.scenarios.errors import NoPlanError


def load(shop: Shop, budget: Budget) -> Loading:
    model = build(shop)
    outcome = search(shop, model, budget)
    if not outcome.found:
        raise NoPlanError("There is no plan.", outcome.status == "infeasible")
    return read(shop, model, budget, outcome.bound)


def read(shop: Shop, model: Model, budget: Budget, bound: float | None = None) -> Loading:
    """The solved model's production at its true cost, with no needless copy of a tool."""
    production = {order: tidy(make.value) for order, make in model.make.items() if make.value > 1e-6}
    plant = shop.plant
    moves = sum(shop.paths[order].moves * quantity for order, quantity in production.items())
    holding = sum(plant.holding_cost(part, t) * left for (t, part), left in shop.stock(production).items())
    terms = {"moves": tidy(plant.settings.loading.move_cost * moves), "holding": tidy(holding)}
    stage = budget.stage("multi_period", tidy(sum(terms.values())), bound, terms)
    return Loading(stage, production, shop.copies_needed(production))
