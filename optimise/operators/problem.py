"""Operators for stations that are already placed, as the search sees them."""

import copy
import math
from random import Random

from cellwright.optimise.budget import Budget
from cellwright.optimise.operators import diagnosis, rules
from cellwright.optimise.operators import local_search as local_search
from cellwright.optimise.operators.workforce import Places, Roster, Workforce
from cellwright.optimise.search.anneal_and_prove import Problem, affordable, prove
from cellwright.optimise.search.annealing import Found, anneal
from cellwright.optimise.search.feasibility_relaxation import Give, remedy
from cellwright.optimise.solver import Model, Outcome, solve
from cellwright.optimise.solver.algebra import total

from pyomo.core import ConcreteModel, Objective


class Staffing(Problem[Roster]):
    name = "operators"
    patience = 1
    solver_share = 0.6

    def __init__(self, force: Workforce, places: Places) -> None:
        self.force, self.places, self.variables = force, places, force.pairings
        self.posts = {(t, s, cell): 1 for t, row in enumerate(places) for s, cell in enumerate(row)}
        self.opened = {(t, cell): 1 for t, _, cell in self.posts}

    def model(self) -> Model:
        model = ConcreteModel(name="operators")
        model.cost = Objective(expr=total(rules.staff(model, self.force, self.posts, self.opened)))
        return model

    def floor(self, budget: Budget) -> float:
        return math.inf if diagnosis.plain_cause(self.force) else self.force.least_wages()

    def attempt(self, effort: int, rng: Random, seconds: float) -> Found[Roster] | None:
        crews = local_search.CrewSearch(self.force, self.places, rng)
        return anneal(
            crews, effort * local_search.moves(self.force), seconds, local_search.HOT, local_search.COLD
        )

    def exact(self, best: Found[Roster] | None, budget: Budget) -> tuple[Outcome, Found[Roster] | None]:
        model = self.model()
        if best:
            rules.start_from(model, self.force, best.solution)
        outcome = prove(model, budget, warm=bool(best))
        if not outcome.found:
            return outcome, None
        roster = rules.roster_of(model, self.force)
        return outcome, Found(sum(self.force.terms(roster).values()), roster)

    def why_not(self, budget: Budget) -> str:
        cause = (
            diagnosis.plain_cause(self.force) or "the workers cannot cover the machines, each within one cell"
        )
        # No limit depends on the period, so each arrangement need be staffed only once.
        distinct = Staffing(self.force, list(dict.fromkeys(map(tuple, self.places))))
        advice = remedy(distinct._loose_model, 2 * len(distinct.posts) * len(self.force.people), budget)
        return f"There is no plan for the operators: {cause}. {advice}"

    def _loose_model(self, give: Give) -> Model:
        model = ConcreteModel()
        diagnosis.staff_loosely(model, self.force, self.posts, self.opened, give)
        return model


def cost_without_cells(force: Workforce, budget: Budget, seconds: float) -> float:
    """A lower bound for any layout: the cheapest roster if all the machines stood in one cell."""
    one_cell = copy.copy(force)
    one_cell.room = [math.inf]
    problem = Staffing(one_cell, [[0 for _ in force.stations] for _ in force.periods])
    bound = problem.floor(budget)
    if bound == math.inf or not force.people or not affordable(problem.variables, seconds):
        return bound
    outcome = solve(problem.model(), budget, seconds=seconds)
    return math.inf if outcome.status == "infeasible" else max(bound, outcome.bound or 0.0)
