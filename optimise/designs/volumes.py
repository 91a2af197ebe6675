"""What the tandem and dynamic designs are sized and priced for: net demand on first routes."""

import math
from itertools import product
from typing import NamedTuple

from cellwright.scenarios.errors import Fault, InputError
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.routes import Route, Step


class Order(NamedTuple):
    period: int
    route: Route
    quantity: float
    lots: int

    def workload(self, step: Step) -> float:
        return step.time * self.quantity + step.setup * self.lots


def lots_for(quantity: float, batch: int) -> int:
    """A solver's rounding starts no lot, but part of a unit does, however large the batch."""
    return math.ceil((quantity - 1e-6 * min(batch, 100)) / batch)


def first_orders(plant: Plant) -> list[Order]:
    orders = []
    for period, part in product(plant.periods, plant.parts):
        if quantity := plant.net_demand(part, period):
            if not (routes := plant.routes(part, period)):
                problem = f"{part} is demanded in period {period} and has no route then"
                raise InputError(Fault(problem, "Add one, or move the demand.", "routings"))
            orders.append(Order(period, routes[0], quantity, lots_for(quantity, plant.batch(part))))
    return orders
