"""The stages in order: design, loading, operators, and the check."""

from importlib import import_module

from cellwright.optimise.assembly import assemble
from cellwright.optimise.budget import Budget
from cellwright.optimise.design import Design
from cellwright.optimise.shop import Loading, Shop
from cellwright.scenarios.plan import Plan
from cellwright.scenarios.plant import Plant
from cellwright.scenarios.scenario import Scenario


def make_plan(scenario: Scenario) -> Plan:
    plant = Plant(scenario)
    shop = Shop(plant, make_design(plant))
    loading: Loading = import_module(f"cellwright.optimise.{plant.loading_method}").load(
        shop, Budget(plant.settings)
    )
    return assemble(shop, loading)


def make_design(plant: Plant) -> Design:
    design: Design = import_module(f"cellwright.optimise.{plant.design_method}").design(plant)
    return design
