"""The dynamic design: cells, their locations and their operators, period by period."""

from collections.abc import Mapping
from dataclasses import replace

from cellwright.optimise.budget import Budget
from cellwright.optimise.designs.design import Design, standing_apart
from cellwright.optimise.designs.dynamic import formulation
from cellwright.optimise.designs.dynamic.problem import Dynamic
from cellwright.optimise.designs.dynamic.site import Site
from cellwright.optimise.operators.problem import Staffing
from cellwright.optimise.search.anneal_and_prove import optimise
from cellwright.optimise.solver import Model
from cellwright.scenarios.errors import Fault, InputError
from cellwright.scenarios.results.plan import Station
from cellwright.scenarios.schema.plant import Plant

__all__ = ["design", "model", "restaffed"]


def design(plant: Plant) -> Design:
    budget = Budget(plant.settings)
    problem = Dynamic(Site(plant))
    (layout, roster), bound = optimise(problem, budget)
    machines = [plant.machines[name] for name in problem.site.names]
    stations = tuple(
        Station(period=period, machine=row.machine, cell=plant.sites[at], count=row.count)
        for period, places in zip(plant.periods, layout, strict=True)
        for at, row in sorted(zip(places, machines, strict=True), key=lambda pair: pair[0])
    ) + standing_apart(plant)
    staffing = problem.force.assignments(roster) if problem.force and roster else ()
    terms = problem.terms(layout, roster)
    return Design(budget.stage("dynamic", sum(terms.values()), bound, terms), stations, staffing=staffing)


def model(plant: Plant) -> Model:
    site = Site(plant)
    return formulation.build(site, site.workforce())


def restaffed(
    plant: Plant, given: Design, at_least: Mapping[str, int], seconds: float | None = None
) -> Design:
    """The same layout, with the cheapest staffing that has at least so many operators on these machines."""
    budget = Budget(plant.settings, seconds)
    if not (force := Site(plant).workforce(at_least)):
        raise InputError(Fault("operators are not planned, so none can be added", "Add a workers table."))
    homes = {(row.period, row.machine): row.cell for row in given.stations}
    layout = [[plant.sites.index(homes[t, machine]) for machine in force.machines] for t in plant.periods]
    roster, _ = optimise(Staffing(force, layout), budget)
    terms = given.stage.terms | force.terms(roster)
    stage = budget.stage("dynamic", sum(terms.values()), given.stage.bound, terms)
    return replace(given, stage=stage, staffing=force.assignments(roster))
