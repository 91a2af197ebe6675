"""A plan that the search tries, and what it asks of the shop."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from cellwright.analysis.studies.harden.relief import Relief
from cellwright.optimise.loading.orders.retiming import release_of
from cellwright.optimise.revision.building import Recipe
from cellwright.scenarios.results.plan import Control, Plan
from cellwright.scenarios.schema.plant import Plant

# Of two plans that cost the same, one is lighter if its burden is less by this much.
LIGHTER_BY = 0.005


@dataclass(frozen=True, eq=False)
class Candidate:
    plan: Plan
    recipe: Recipe = ()
    lots: float = 1.0
    burden: float = 0.0
    """What no price may cover: it grows with the logarithms of the stock and WIP, and of the lots."""
    relief: Relief | None = None

    @classmethod
    def of(cls, plant: Plant, plan: Plan, recipe: Recipe) -> "Candidate":
        if plan.jobs:
            lots = sum(job.quantity / min(job.batch, job.quantity) for job in plan.jobs)
            ahead = sum(job.quantity * max(job.due - release_of(plant, job), 0.0) for job in plan.jobs)
            held = ahead / plant.period_length
        else:
            lots = sum(
                row.quantity / max(min(plant.batch(row.part), row.quantity), 1) for row in plan.production
            )
            held = sum(row.quantity for row in plan.production) + sum(row.quantity for row in plan.inventory)
        return cls(plan, recipe, max(lots, 1.0), math.log1p(held) + math.log1p(lots) / 4)

    @cached_property
    def cost(self) -> float:
        return self.plan.cost

    @property
    def control(self) -> Control:
        if self.plan.control is None:
            raise RuntimeError("a candidate's plan carries its floor rules")
        return self.plan.control

    def is_lighter(self, other: "Candidate") -> bool:
        if is_cheaper(self.cost, other.cost) or is_cheaper(other.cost, self.cost):
            return self.cost < other.cost
        return self.burden < other.burden - LIGHTER_BY


def is_cheaper(cost: float, other: float) -> bool:
    return cost < other - 1e-7 * max(abs(other), 1.0)


def outlay(plan: Plan) -> float:
    """The running cost that is paid out. Lateness that is saved buys no overtime."""
    return plan.running_cost - (plan.loading.terms.get("lateness", 0.0) if plan.loading else 0.0)


class Purse(NamedTuple):
    """What may be spent: a `budget` in cash, or else whatever keeps the cost within `cost_limit`."""

    nominal: Plan
    cost_limit: float
    budget: float | None = None

    @classmethod
    def of(cls, plant: Plant, nominal: Plan) -> "Purse":
        stated = plant.settings.harden
        more = stated.max_extra_cost * abs(nominal.cost) if stated.budget is None else stated.budget
        return cls(nominal, nominal.cost + more, stated.budget)

    def spent_on(self, plan: Plan) -> float:
        """Purchases at their whole price, and what the running costs rise by."""
        bought, running = plan.investment - self.nominal.investment, outlay(plan) - outlay(self.nominal)
        return round(max(bought, 0.0) + max(running, 0.0), 9)

    def allows(self, candidate: Candidate) -> bool:
        if self.budget is None:
            return not is_cheaper(self.cost_limit, candidate.cost)
        return not is_cheaper(self.budget, self.spent_on(candidate.plan))

    def dearest_purchase(self, plant: Plant) -> float:
        """Savings may pay for a part of it, but for no more than the whole running cost."""
        if self.budget is not None:
            return self.budget
        return (self.cost_limit - self.nominal.cost + abs(self.nominal.running_cost)) / plant.charge(1.0)
