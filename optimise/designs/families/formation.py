"""The families stage, from a matrix or a plant to a Design."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from cellwright.optimise.budget import Budget
from cellwright.optimise.designs.design import Design, nothing_for_cells, standing_apart
from cellwright.optimise.designs.families.others import other_groupings
from cellwright.optimise.designs.families.places import numbered, place_names, unit_flows
from cellwright.optimise.designs.families.problem import Grouping, Problem
from cellwright.optimise.designs.families.solving import best_grouping
from cellwright.optimise.designs.families.ties import least_moved
from cellwright.scenarios.errors import warn
from cellwright.scenarios.results.plan import Family, Station
from cellwright.scenarios.schema.flow_limits import cell_places
from cellwright.scenarios.schema.incidence import Incidence
from cellwright.scenarios.schema.plant import Plant

SHARE_OF_TIME = 0.95
"""For the search; the rest is for naming the cells and writing them out."""


def form_cells(incidence: Incidence) -> Design:
    """The best cells for a matrix, with stations for period 1."""
    budget = Budget(incidence.settings)
    return _form(incidence).design(budget)


def design(plant: Plant) -> Design:
    """The best cells for a plant's routings, with stations for every period."""
    budget = Budget(plant.settings)
    return _form_for(plant).design(budget, plant)


def alternatives(plant: Plant) -> Iterator[Design]:
    """Other machine partitions within the same limits: good ones first, then ever more different."""
    best = _form_for(plant)
    budget = Budget(plant.settings)
    for grouping in other_groupings(best.problem, best.grouping, plant.settings):
        yield replace(best, grouping=grouping).design(budget, plant)
        budget = Budget(plant.settings)


def model(incidence: Incidence) -> Any:
    """A plain Pyomo model. For efficacy it is the Dinkelbach step at the best value found."""
    from cellwright.optimise.designs.families.formulation import build

    problem = Problem.of(incidence)
    weight = problem.void_weight
    return build(problem, problem.price(_form(incidence).grouping) if weight is None else weight)


@dataclass(frozen=True)
class _Formation:
    incidence: Incidence
    problem: Problem
    grouping: Grouping
    bound: float

    def design(self, budget: Budget, plant: Plant | None = None) -> Design:
        problem, grouping = self.problem, self.grouping
        homes = dict(zip(self.incidence.machines, grouping.partition, strict=True))
        numbers = dict(zip(grouping.machines.tolist(), grouping.partition, strict=True))
        # Routes that stand with no machine share one further cell.
        names = numbered(len(numbers) + 1, place_names(plant, homes) if plant else ())
        copies = {name: plant.machines[name].count if plant else 1 for name in homes}
        stations = tuple(
            Station(period=period, machine=name, cell=names[cell], count=copies[name])
            for period in (plant.periods if plant else [1])
            for name, cell in homes.items()
        )
        families = tuple(
            Family(part=part, route=route, cell=names[numbers.get(cell, len(numbers))])
            for (part, route), cell in zip(self.incidence.routes, grouping.routes.tolist(), strict=True)
        )
        stage = budget.stage("families", problem.objective(grouping), self.bound, problem.terms(grouping))
        return Design(stage, stations + (standing_apart(plant) if plant else ()), families)


def _form(incidence: Incidence, places: int | None = None) -> _Formation:
    budget = Budget(incidence.settings, SHARE_OF_TIME * incidence.settings.time_limit)
    if incidence.scenario and not incidence.machines:
        raise nothing_for_cells("families")
    problem = Problem.of(incidence, places)
    if incidence.objective == "exceptions" and problem.limits.fewest_cells == 1:
        warn(
            "With no limit on cell size, one cell of all the machines has no exceptions. "
            f"Set design.max_machines below {len(incidence.machines)}, or use the efficacy objective."
        )
    grouping, bound = best_grouping(problem, budget)
    if incidence.scenario and incidence.scenario.demand:
        flows = unit_flows(Plant(incidence.scenario), {name: m for m, name in enumerate(incidence.machines)})
        # A search that ran out of time leaves a little, as any order among equals is better than none.
        seconds = max(budget.left, (1 - SHARE_OF_TIME) / 2 * incidence.settings.time_limit)
        grouping = least_moved(problem, grouping, flows, Budget(incidence.settings, seconds))
    return _Formation(incidence, problem, grouping, bound)


@lru_cache(maxsize=1)
def _form_for(plant: Plant) -> _Formation:
    """Kept, so that `alternatives` differs from the very design that was tried, with no second search."""
    # Where travel takes time, each cell needs a place whose distances are known.
    places = len(cell_places(plant)) if plant.settings.simulation.vehicle_speed else None
    return _form(Incidence.of(plant.scenario), places)
