"""The time for setups and changeovers that a plan's workloads allow."""

import numpy as np

from cellwright.analysis.statistics.bands import rounding
from cellwright.analysis.statistics.intervals import tidy
from cellwright.simulate.blueprint import Blueprint


def planned_setup_times(blueprint: Blueprint) -> list[float | None]:
    """By station: its workload less the run time. None for ovens and suppliers, whose lots overlap."""
    plant, places = blueprint.plant, blueprint.stations
    left = np.array([sum(place.workloads) for place in places]) + rounding(blueprint).sum(axis=0)
    sets_up = np.full(len(places), bool(plant.scenario.changeovers))
    for order in (
        blueprint.orders if sets_up.any() or any(row.setup for row in plant.scenario.routings) else ()
    ):
        path, units = order.path, float(order.units)
        route = plant.route(blueprint.parts[path.part], path.route, path.period)
        for operation in path.operations:
            if route and (step := route.steps[operation.step - 1].on(places[operation.station].machine)):
                left[operation.station] -= (units * step.time + order.lots * step.lot_time) * step.passes
                sets_up[operation.station] |= step.setup > 0
                units *= 1 - step.scrap
    times = (np.maximum(left, 0.0) * sets_up).round(6).tolist()
    return [
        tidy(time) if place.kind == "machine" else None for place, time in zip(places, times, strict=True)
    ]
