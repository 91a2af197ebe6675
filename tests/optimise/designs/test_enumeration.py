"""Each model, search and bound against brute force on tiny plants."""

import math
from random import Random

import pytest
from hypothesis import Phase, given, settings

from cellwright.optimise import operators
from cellwright.optimise.budget import Budget
from cellwright.optimise.designs import dynamic, tandem
from cellwright.optimise.designs.dynamic import population
from cellwright.optimise.designs.dynamic.bound import least_trip_cost
from cellwright.optimise.designs.dynamic.problem import Dynamic
from cellwright.optimise.designs.dynamic.site import Site
from cellwright.optimise.designs.tandem.line import Line
from cellwright.optimise.designs.tandem.problem import Tandem
from cellwright.optimise.solver import solve
from cellwright.scenarios.checker import check_plan
from cellwright.scenarios.errors import NoPlanError
from tests.optimise.designs.brute_force import dynamic_optimum, operators_optimum, tandem_optimum
from tests.optimise.designs.plants import dynamic_plants, given_plants, plan_of, plant_of, tandem_plants
from tests.optimise.designs.remedies import followed

# Shrinking a plant that fails would take minutes of solving.
tiny = settings(max_examples=25, phases=[Phase.generate])


def planned(tables, optimum):
    """The plan, or None after making sure that the advice given in its place works."""
    if optimum < math.inf:
        plan = plan_of(tables)
        stage = plan.operators or plan.design
        assert (stage.status, stage.objective) == ("optimal", pytest.approx(optimum))
        return plan
    with pytest.raises(NoPlanError) as refusal:
        plan_of(tables)
    assert refusal.value.proven
    assert plan_of(followed(tables, refusal.value)).stations
    return None


def solved(model, plant):
    return solve(model, Budget(plant.settings)).objective


def reaches(problem, optimum):
    """In ever longer rounds, without the solver."""
    rounds = (problem.attempt(2**n, Random(n), math.inf) for n in range(8))
    return any(found and found.cost == pytest.approx(optimum) for found in rounds)


def broken_rules(plant, plan, **changes):
    return {violation.rule for violation in check_plan(plant.scenario, plan.model_copy(update=changes))}


@tiny
@given(tandem_plants())
def test_tandem(tables):
    plant = plant_of(tables)
    optimum = tandem_optimum(plant)
    assert solved(tandem.model(plant), plant) == pytest.approx(optimum)
    if plan := planned(tables, optimum):
        problem = Tandem(Line(plant))
        assert reaches(problem, optimum)
        assert problem.floor(Budget(plant.settings)) <= optimum + 1e-6
        assert broken_rules(plant, plan, stations=plan.stations[1:])


@tiny
@given(dynamic_plants())
def test_dynamic(tables):
    plant = plant_of(tables)
    optimum = dynamic_optimum(plant)
    assert solved(dynamic.model(plant), plant) == pytest.approx(optimum)
    if plan := planned(tables, optimum):
        problem = Dynamic(Site(plant))
        assert problem.floor(Budget(plant.settings)) <= optimum + 1e-6
        assert reaches(problem, optimum)
        elsewhere = plan.stations[0].model_copy(update={"cell": "nowhere"})
        assert broken_rules(plant, plan, stations=(elsewhere, *plan.stations[1:]))


@tiny
@given(dynamic_plants())
def test_layouts_without_workers(tables):
    plant = plant_of(tables, **{"operators.method": "given"})
    site = Site(plant)
    machines = [row | {"min_workers": 0} for row in tables["machines"]]
    unstaffed = tables | {"workers": [], "skills": [], "machines": machines}
    optimum = dynamic_optimum(plant_of(unstaffed, **{"design.min_workers": 0}))
    layout = population.search(site, [], 16, Random(0), math.inf)
    assert (site.cost(layout) if layout else math.inf) == pytest.approx(optimum)
    if layout:
        assert least_trip_cost(site, math.inf) <= optimum + 1e-6
        assert dynamic.design(plant).stage.objective == pytest.approx(optimum)


@tiny
@given(given_plants())
def test_operators(tables):
    plant = plant_of(tables)
    optimum = operators_optimum(plant)
    if plan := planned(tables, optimum):
        assert solved(operators.model(plant, plan.stations), plant) == pytest.approx(optimum)
        if any(row.min_workers for row in plant.machines.values()):
            assert "workers a machine" in broken_rules(plant, plan, staffing=())
