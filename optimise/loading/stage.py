"""The loading stage. A model is a package with `build`, `solve` and `read`, or with a `load` of its own."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from cellwright.optimise.loading.shop import Loading, Shop
from cellwright.optimise.solver.budget import Budget
from cellwright.scenarios.errors import Fault, InputError
from cellwright.scenarios.progress import task
from cellwright.scenarios.schema.plant import Plant


def _multi_period() -> Any:
    from cellwright.optimise.loading import multi_period

    return multi_period


def _weighted() -> Any:
    from cellwright.optimise.loading import weighted

    return weighted


def _orders() -> Any:
    return import_module("cellwright.optimise.loading.orders")


# Each is imported on demand, since Pyomo is slow to load.
LOADINGS: dict[str, Callable[[], Any]] = {
    "multi_period": _multi_period,
    "weighted": _weighted,
    "orders": _orders,
}


def method_of(plant: Plant) -> Any:
    return LOADINGS[plant.loading_method]()


def load(shop: Shop, budget: Budget) -> Loading | None:
    """None when it is proven that there is no loading. Raises NoPlanError when the time runs out first."""
    if shop.plant.loading_method == "none":
        return _orders().load(shop, budget, plain=True) if shop.plant.dated else _stated_routes(shop, budget)
    with task("Planning the loading"):
        method = method_of(shop.plant)
        if hasattr(method, "load"):
            return method.load(shop, budget)
        started = budget.spent
        model = method.build(shop, budget=budget)
        # Reading and checking the plan take about as long as building the model did.
        reserve = min(budget.spent - started, 0.2 * budget.left)
        outcome = method.solve(shop, model, Budget(budget.settings, budget.left - reserve))
        if outcome.status == "infeasible":
            return None
        if not outcome.found:
            raise budget.out_of_time("loading")
        loading: Loading = method.read(shop, model, budget, outcome.bound)
        return loading


def _stated_routes(shop: Shop, budget: Budget) -> Loading:
    """The method `none`: the routes that the demand names, or else the first, in the period demanded."""
    production: dict[tuple[int, str, str], float] = {}
    for (period, part), quantity in shop.demand.items():
        if not quantity:
            continue
        if not (mix := shop.plant.stated_mix(part, period)):
            problem = f"{part} is demanded in period {period} and has no route then"
            raise InputError(Fault(problem, "Add one, or set loading.method=multi_period.", "routings"))
        production |= {(period, part, route.name): quantity * share for route, share in mix.items()}
    return Loading(budget.stage("none", 0.0, 0.0, {}), production)
