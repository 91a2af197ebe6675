"""Moves that take a solver, and the actions that keep what it found."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Self

from cellwright.optimise.budget import Budget
from cellwright.optimise.designs import dynamic, tandem
from cellwright.optimise.loading.shop import Shop
from cellwright.optimise.loading.stage import load
from cellwright.optimise.operators import plan_operators
from cellwright.optimise.plan_tables import build_plan
from cellwright.optimise.revision.actions import Action
from cellwright.scenarios.errors import NoPlanError
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.plant import Plant


@dataclass(frozen=True, eq=False)
class Solved(Action):
    """Some tables of the plan that a solver gave."""

    source: Plan
    TABLES: ClassVar[tuple[str, ...]]

    @cached_property
    def _key(self) -> tuple[frozenset[object], ...]:
        return tuple(frozenset(getattr(self.source, table)) for table in self.TABLES)

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and isinstance(other, Solved) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __reduce__(self) -> tuple[type[Self], tuple[Plan]]:
        return type(self), (self.source,)

    def applied(self, plant: Plant, plan: Plan) -> Plan:
        return plan.model_copy(update={table: getattr(self.source, table) for table in self.TABLES})


class NewLoading(Solved):
    TABLES = ("production", "tooling", "overtime")


class NewStaffing(Solved):
    TABLES = ("staffing",)


class NewDesign(Solved):
    TABLES = (
        *NewLoading.TABLES,
        "stations",
        "steps",
        "families",
        "staffing",
        "jobs",
        "job_steps",
        "purchases",
    )


@dataclass(frozen=True)
class KeepHeadroom:
    """Under tandem: design afresh, and leave this share of each machine's capacity unused."""

    shares: Mapping[str, float]
    GIVES: ClassVar[type[Solved]] = NewDesign

    def solved(self, shop: Shop, plan: Plan, budget: Budget) -> Plan:
        shop = Shop(shop.plant, tandem.design(shop.plant, self.shares, budget.left / 2))
        if (loading := load(shop, budget.portion(0.6))) is None:
            raise NoPlanError("The design with headroom admits no loading.", proven=True)
        return build_plan(shop, loading)


@dataclass(frozen=True)
class AddOperators:
    """Where operators are planned: staff afresh, with at least so many on these machines."""

    at_least: Mapping[str, int]
    GIVES: ClassVar[type[Solved]] = NewStaffing

    def solved(self, shop: Shop, plan: Plan, budget: Budget) -> Plan:
        if plan.operators:
            _, staffing = plan_operators(shop.plant, plan.stations, self.at_least, budget.left)
        else:
            staffing = dynamic.restaffed(shop.plant, shop.design, self.at_least, budget.left).staffing
        return plan.model_copy(update={"staffing": staffing})
