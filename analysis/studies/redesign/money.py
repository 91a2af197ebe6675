"""What a layout costs to reach and to run, as far as the scenario prices it."""

from collections.abc import Mapping

from cellwright.analysis.statistics.costs import planned_costs
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.plant import Plant

RUNNING = ("loading.lots", "loading.overtime", "loading.lateness", "operators.wages")
"""The prices on imbalance only steer the loading, and mean something else in every layout."""
ONCE = ("operators.hiring", "operators.firing", "operators.training")


def running_cost(plant: Plant, costs: Mapping[str, float], distance: float, same_releases: bool) -> float:
    """Over the horizon. To finish early, on today's releases, is no cost of a layout."""
    terms = [*RUNNING, *["loading.holding"] * (not same_releases), *["loading.moves"] * plant.prices_moves]
    once = sum(costs.get(term, 0.0) for term in ONCE)
    trips = plant.settings.design.move_cost * distance if prices_trips(plant) else 0.0
    return sum(costs.get(term, 0.0) for term in terms) + plant.charge(once) + trips


def planned_cost(plant: Plant, plan: Plan, one_off: float, same_releases: bool) -> float:
    """Of a flow plan, before it has run: its running cost, and what is written off."""
    distance = plan.design.terms["moves"] / (plant.settings.design.move_cost or 1)
    return running_cost(plant, planned_costs(plan), distance, same_releases) + plant.charge(one_off)


def prices_trips(plant: Plant) -> bool:
    design = plant.settings.design
    return "move_cost" in design.model_fields_set or design.move_cost != 1
