"""No loading model: each part's first route, made in the period that demands it."""

from cellwright.optimise.budget import Budget
from cellwright.optimise.shop import Loading, Shop
from cellwright.scenarios.errors import Fault, InputError


def load(shop: Shop, budget: Budget) -> Loading:
    production = {}
    for (period, part), quantity in shop.demand.items():
        if not quantity:
            continue
        if not (routes := shop.plant.routes(part, period)):
            problem = f"{part} is demanded in period {period} and has no route then"
            raise InputError(Fault(problem, "Add one, or set loading.method=multi_period.", "routings"))
        production[period, part, routes[0].name] = quantity
    return Loading(budget.stage("none", 0.0, 0.0, {}), production)
