"""Route choice on five weighted terms, after Bozoklar and Yilmaz."""

from cellwright.optimise.budget import Budget
from cellwright.optimise.shop import Loading, Shop
from cellwright.optimise.solver import solve
from cellwright.optimise.weighted.decisions import read
from cellwright.optimise.weighted.model import build
from cellwright.scenarios.errors import NoPlanError


def load(shop: Shop, budget: Budget) -> Loading:
    model = build(shop)
    outcome = solve(model, budget)
    if not outcome.found:
        raise NoPlanError("There is no plan.", outcome.status == "infeasible")
    return read(shop, model, budget, outcome.bound)
