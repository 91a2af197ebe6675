"""The chosen routes -> production, mounted tools and the five terms."""

from collections import Counter
from collections.abc import Mapping

from cellwright.optimise.budget import Budget
from cellwright.optimise.loading import jobs
from cellwright.optimise.loading.jobs import stated
from cellwright.optimise.loading.mounting import Crib
from cellwright.optimise.loading.shop import Loading, MountKey, OrderKey, Shop, tidy
from cellwright.optimise.loading.weighted.model import open_hours, orders
from cellwright.optimise.solver import Model

from pyomo.core import value


def read(shop: Shop, model: Model, budget: Budget, bound: float | None = None) -> Loading:
    """The solved model's routes at their true cost."""
    production = _production(shop, model)
    weights = shop.plant.settings.loading.weights.resolved()
    terms = {name: tidy(weights[name] * count) for name, count in plain_terms(shop, model).items()}
    cost = tidy(sum(terms.values()))
    stage = budget.stage("weighted", cost, None if bound is None else min(bound, cost), terms)
    tooling = _tooling(shop, production)
    if not jobs.asked_for(shop.plant):
        return Loading(stage, production, tooling)
    pegged = stated.in_own_periods(shop, production)
    return Loading(stage, production, tooling, tuple(pegged.jobs), tuple(pegged.steps))


def plain_terms(shop: Shop, model: Model) -> dict[str, float]:
    """The terms before weighting. A solver leaves a cell's range loose unless it is minimised."""
    loads = shop.workloads(_production(shop, model))
    for cell, stations in shop.cells.items():
        shares = [loads[station] / open_hours(shop, station) for station in stations]
        model.busiest[cell].value, model.idlest[cell].value = max(shares), min(shares)
    return {name: value(term) for name, term in model.term.items()}


def _production(shop: Shop, model: Model) -> dict[OrderKey, float]:
    return {order: quantity for order, quantity, chosen in orders(model, shop) if chosen.value > 0.5}


def _tooling(shop: Shop, production: Mapping[OrderKey, float]) -> dict[MountKey, int]:
    """As far as the limits allow: what a step holds at once, then what wears out, then each step's own."""
    numbers: Counter[MountKey] = Counter()
    for order in production:
        numbers.update({(order[0], *place): use.number for place, use in shop.paths[order].tools.items()})
    crib = Crib(shop)
    for wanted in (shop.copies_needed(production, wear=False), shop.copies_needed(production), numbers):
        for mount, copies in wanted.items():
            crib.fill(mount, copies)
    return dict(+crib.mounted)
