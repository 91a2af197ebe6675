"""The families stage: search, prove, and hand over a Design."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from cellwright.optimise.budget import Budget
from cellwright.optimise.design import Design
from cellwright.optimise.families.places import numbered, place_names
from cellwright.optimise.families.problem import Grouping, Problem
from cellwright.optimise.families.search import Search
from cellwright.scenarios.incidence import Incidence
from cellwright.scenarios.plan import Family, Station
from cellwright.scenarios.plant import Plant


def form_cells(incidence: Incidence) -> Design:
    """The best cells for a matrix, with stations for period 1."""
    budget = Budget(incidence.settings)
    problem = Problem.of(incidence)
    return _design(incidence, problem, *_best(problem, budget), budget)


def design(plant: Plant) -> Design:
    """The best cells for a plant's routings, with stations for every period."""
    budget = Budget(plant.settings)
    incidence, problem = _posed(plant)
    return _design(incidence, problem, *_best(problem, budget), budget, plant)


def alternatives(plant: Plant) -> Iterator[Design]:
    """Other machine partitions within the same limits: good ones first, then ever more different."""
    budget = Budget(plant.settings)
    incidence, problem = _posed(plant)
    best, bound = _best(problem, budget)
    seen = {best.partition}
    counts = range(problem.limits.fewest_cells, problem.limits.most_cells + 1)
    for count in sorted(counts, key=lambda count: abs(count - max(best.partition) - 1)):
        fixed = replace(problem, limits=replace(problem.limits, fewest_cells=count, most_cells=count))
        other = Search(fixed, budget).run(10)
        if other.partition not in seen:
            seen.add(other.partition)
            yield _design(incidence, problem, other, bound, budget, plant)


def model(incidence: Incidence) -> Any:
    """A plain Pyomo model. For efficacy it is the Dinkelbach step at the best value found."""
    from cellwright.optimise.families.formulation import build

    problem = Problem.of(incidence)
    if problem.void_weight is not None:
        return build(problem, problem.void_weight)
    best, _ = _best(problem, Budget(incidence.settings))
    return build(problem, problem.price(best))


def _best(problem: Problem, budget: Budget) -> tuple[Grouping, float | None]:
    return Search(problem, budget).run(30), None


def _posed(plant: Plant) -> tuple[Incidence, Problem]:
    """Where travel takes time, each cell needs a place whose distances are known."""
    incidence = Incidence.of(plant.scenario)
    places = len(plant.locations) if plant.settings.simulation.vehicle_speed else None
    return incidence, Problem.of(incidence, places)


def _design(
    incidence: Incidence,
    problem: Problem,
    grouping: Grouping,
    bound: float | None,
    budget: Budget,
    plant: Plant | None = None,
) -> Design:
    homes = dict(zip(incidence.machines, grouping.partition, strict=True))
    numbers = dict(zip(grouping.machines.tolist(), grouping.partition, strict=True))
    # Routes that stand with no machine share one further cell.
    names = numbered(len(numbers) + 1, tuple(place_names(plant, homes)) if plant else ())
    stations = tuple(
        Station(
            period=period, machine=name, cell=names[cell], count=plant.machines[name].count if plant else 1
        )
        for period in (plant.periods if plant else [1])
        for name, cell in homes.items()
    )
    families = tuple(
        Family(part=part, route=route, cell=names[numbers.get(cell, len(numbers))])
        for (part, route), cell in zip(incidence.routes, grouping.routes.tolist(), strict=True)
    )
    stage = budget.stage("families", problem.objective(grouping), bound, problem.terms(grouping))
    return Design(stage, stations, families)
