"""What the tandem and dynamic designs are sized and priced for: the steps of first routes within cells."""

from typing import NamedTuple

from cellwright.scenarios.errors import Fault, InputError
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.routes import Route, Step
from cellwright.scenarios.schema.volumes import changeover_times, step_work, volumes
from cellwright.scenarios.schema.volumes import lots_for as lots_for


class Order(NamedTuple):
    period: int
    route: Route
    quantity: float
    lots: int
    steps: tuple[Step, ...]
    """Without those on machines that stand apart."""
    workloads: tuple[float, ...]


def first_orders(plant: Plant) -> list[Order]:
    for part, period in dict.fromkeys((line.part, line.period) for line in plant.orders):
        if not plant.routes(part, period) and plant.net_demand(part, period):
            problem = f"{part} is demanded in period {period} and has no route then"
            raise InputError(Fault(problem, "Add one, or move the demand.", "routings"))
    orders, found = [], volumes(plant)
    changeover = changeover_times(plant, found)
    for volume in found:
        inside = [(at, s) for at, s in enumerate(volume.route.steps) if not plant.stands_apart(s.machine)]
        work = tuple(
            step_work(plant, volume, at, step) + volume.lots * changeover(step.machine, volume.route.part)
            for at, step in inside
        )
        if steps := tuple(step for _, step in inside):
            orders.append(Order(volume.period, volume.route, volume.quantity, volume.lots, steps, work))
    return orders
