"""From a period plan to the jobs that the floor executes.

A run is what one route starts in one period. `runs` says in which periods its work falls, `needs` what it
must meet, and `pegging` cuts runs into jobs for those needs.
"""

from cellwright.scenarios.schema.plant import Plant


def asked_for(plant: Plant) -> bool:
    """Whether the tables hold anything that quantities by period cannot carry to the floor."""
    routes = (route for part in plant.parts for route in plant.routes(part, 1))
    return (
        plant.has_orders
        or plant.settings.loading.late_cost is not None
        or bool(plant.scenario.wip)
        or any(row.lead_time is not None or plant.components(part) for part, row in plant.parts.items())
        or any(row.scrap for row in plant.scenario.routings)
        or any(step.alternatives for route in routes for step in route.steps)
    )
