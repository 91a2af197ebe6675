"""Operators for any design: who is hired, fired and trained, and which machines they serve."""

import math
from collections.abc import Iterable, Mapping

from cellwright.optimise.budget import Budget
from cellwright.optimise.operators.problem import Staffing, cost_without_cells
from cellwright.optimise.operators.workforce import Workforce
from cellwright.optimise.search.anneal_and_prove import optimise
from cellwright.optimise.solver import Model
from cellwright.scenarios.results.plan import Assignment, Stage, Station
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.work_areas import work_area

__all__ = ["depends_on_cells", "model", "plan_operators"]


def plan_operators(
    plant: Plant,
    stations: Iterable[Station],
    at_least: Mapping[str, int] | None = None,
    seconds: float | None = None,
) -> tuple[Stage, tuple[Assignment, ...]]:
    """The cheapest staffing of these stations, at their workloads.

    `at_least` asks for so many operators on each station of a machine, within all other limits. The
    stage then states the true cost and no bound, as it answers another question.
    """
    budget = Budget(plant.settings, seconds)
    problem = _problem(plant, stations, at_least)
    roster, bound = optimise(problem, budget)
    terms = problem.force.terms(roster)
    stage = budget.stage("planned", sum(terms.values()), None if at_least else bound, terms)
    return stage, problem.force.assignments(roster)


def depends_on_cells(plant: Plant, stations: Iterable[Station]) -> bool:
    """False if these stations provably cannot be staffed, however they are grouped."""
    budget = Budget(plant.settings)
    return cost_without_cells(_problem(plant, stations, None).force, budget, 0.1 * budget.left) < math.inf


def model(plant: Plant, stations: Iterable[Station]) -> Model:
    return _problem(plant, stations, None).model()


def _problem(plant: Plant, stations: Iterable[Station], at_least: Mapping[str, int] | None) -> Staffing:
    """Every period has the same machines, so sorting by machine lines the stations up."""
    rank = {machine: index for index, machine in enumerate(plant.machines)}
    rows: list[list[Station]] = [[] for _ in plant.periods]
    areas: dict[str, int] = {}
    for station in sorted(stations, key=lambda station: (rank[station.machine], station.cell)):
        if plant.machines[station.machine].kind != "outside":
            rows[station.period - 1].append(station)
            areas.setdefault(work_area(plant, station.machine, station.cell), len(areas))
    workloads = [[station.workload for station in row] for row in rows]
    machines, cells = [station.machine for station in rows[0]], [station.cell for station in rows[0]]
    force = Workforce(plant, list(areas), machines, workloads, at_least, cells)
    return Staffing(force, [[areas[work_area(plant, s.machine, s.cell)] for s in row] for row in rows])
