"""Checks a plan against its scenario, with no solver and none of the formulations' code."""

from cellwright.scenarios.checker import (
    bands,
    design,
    loading,
    overtime,
    purchases,
    staffing,
    stated_values,
    structure,
    tooling,
)
from cellwright.scenarios.checker.ledger import Ledger
from cellwright.scenarios.checker.stated_values import summed_up
from cellwright.scenarios.checker.structure import planning_methods
from cellwright.scenarios.equipment import equipped
from cellwright.scenarios.errors import PlanError, Violation
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.scenario import Scenario

__all__ = ["check_plan", "planning_methods", "refreshed", "summed_up"]


def check_plan(scenario: Scenario | Plant, plan: Plan) -> list[Violation]:
    """Every rule that the plan breaks, then every stated figure that its decisions do not give."""
    plant = scenario if isinstance(scenario, Plant) else Plant(scenario)
    if malformed := _malformed(plant, plan):
        return malformed
    ledger = Ledger(_equipped(plant, plan), plan)
    parts = (
        (design, loading, overtime, tooling, bands, staffing, stated_values)
        if plan.loading
        else (design, stated_values)
    )
    found = (violation for part in parts for violation in part.violations(ledger))
    return [*found, *purchases.violations(plant, plan)]


def refreshed(scenario: Scenario, plan: Plan) -> Plan:
    """The plan with workloads, stock, layout and costs recomputed from its decisions."""
    plant = Plant(scenario)
    if malformed := _malformed(plant, plan):
        raise PlanError(*malformed)
    return stated_values.recomputed(Ledger(_equipped(plant, plan), purchases.repriced(plant, plan)))


def _malformed(plant: Plant, plan: Plan) -> list[Violation]:
    return list(structure.violations(plant, plan)) or list(purchases.structure(plant, plan))


def _equipped(plant: Plant, plan: Plan) -> Plant:
    scenario = equipped(plant.scenario, plan)
    return plant if scenario is plant.scenario else Plant(scenario)
