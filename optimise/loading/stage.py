"""The loading stage. A model is a package with `build`, `solve` and `read`, or with a `load` of its own."""

from collections.abc import Callable
from typing import Any, cast

from cellwright.optimise.budget import Budget
from cellwright.optimise.loading import jobs
from cellwright.optimise.loading.jobs import stated
from cellwright.optimise.loading.jobs.runs import Runs
from cellwright.optimise.loading.shop import Loading, Shop
from cellwright.scenarios.errors import Fault, InputError
from cellwright.scenarios.progress import task
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.settings import LoadingSettings


def _multi_period() -> Any:
    from cellwright.optimise.loading import multi_period

    return multi_period


def _in_jobs() -> Any:
    from cellwright.optimise.loading.multi_period import in_jobs

    return in_jobs


def _weighted() -> Any:
    from cellwright.optimise.loading import weighted

    return weighted


def _orders() -> Any:
    from cellwright.optimise.loading import orders

    return orders


# Each is imported on demand, since Pyomo is slow to load.
LOADINGS: dict[str, Callable[[], Any]] = {
    "multi_period": _multi_period,
    "weighted": _weighted,
    "orders": _orders,
}


def method_of(plant: Plant) -> Any:
    return LOADINGS[plant.loading_method]()


def model_of(
    shop: Shop, rules: LoadingSettings | None = None, budget: Budget | None = None, timed: bool = True
) -> Any:
    """The model that `load` solves first; without `timed`, the one that it tries last."""
    runs = Runs(shop, timed or shop.plans_lateness)
    if shop.plant.loading_method == "multi_period" and _needs_jobs(runs):
        return _in_jobs().build(_in_jobs().Horizon(runs), rules, budget)
    return method_of(shop.plant).build(shop, rules, budget)


def load(shop: Shop, budget: Budget) -> Loading | None:
    """None when it is proven that there is no loading. Raises NoPlanError when the time runs out first."""
    _refuse_stranded_wip(shop)
    if shop.plant.loading_method == "none":
        return _as_stated(shop, budget)
    with task("Planning the loading"):
        method = method_of(shop.plant)
        if hasattr(method, "load"):
            return cast(Loading, method.load(shop, budget))
        if shop.plant.loading_method == "multi_period":
            # Where early starts admit no plan, a plan that the floor may show to be late is better than none.
            for runs in (Runs(shop), Runs(shop, timed=False)):
                if not _needs_jobs(runs):
                    break
                loading: Loading | None = _in_jobs().load(runs, budget)
                if loading or shop.plans_lateness or not runs.span_periods:
                    return loading
        return _solved(method, shop, budget)


def _refuse_stranded_wip(shop: Shop) -> None:
    """A design that is sized for the demand has no cell for the steps of any other route."""
    plant = shop.plant
    for row in plant.scenario.wip:
        route = plant.wip_route(row)
        if route and not shop.options(route, 1):
            problem = (
                f"the {plant.design_method} design has no place for {row.part} on route {route.name}, "
                "since it is built for first routes and for what is still to be made"
            )
            raise InputError(Fault(problem, "Leave the row out, or set design.method to flow.", "wip"))


def _needs_jobs(runs: Runs) -> bool:
    return jobs.asked_for(runs.plant) or runs.start_early


def _solved(method: Any, shop: Shop, budget: Budget) -> Loading | None:
    started = budget.spent
    model = method.build(shop, budget=budget)
    # Reading and checking the plan take about as long as building the model did.
    reserve = min(budget.spent - started, 0.2 * budget.left)
    outcome = method.solve(shop, model, Budget(budget.settings, budget.left - reserve))
    if outcome.status == "infeasible":
        return None
    if not outcome.found:
        raise budget.out_of_time("loading")
    return cast(Loading, method.read(shop, model, budget, outcome.bound))


def _as_stated(shop: Shop, budget: Budget) -> Loading:
    """The method `none`: the routes that the demand names, or else the first, in the period demanded."""
    if shop.plant.dated:
        return cast(Loading, _orders().load(shop, budget, plain=True))
    if _needs_jobs(runs := Runs(shop)):
        return stated.load(runs, budget)
    production: dict[tuple[int, str, str], float] = {}
    for (period, part), quantity in shop.demand.items():
        if not quantity:
            continue
        if not (mix := shop.plant.stated_mix(part, period)):
            raise stated.no_route(part, period)
        production |= {(period, part, route.name): quantity * share for route, share in mix.items()}
    return Loading(budget.stage("none", 0.0, 0.0, {}), production)
