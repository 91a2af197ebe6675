"""Solves a multi-period model with the scenario's solver, and breaks ties between plans of equal cost."""

import math

from cellwright.optimise.budget import Budget
from cellwright.optimise.loading.multi_period.search import Search
from cellwright.optimise.loading.shop import Shop
from cellwright.optimise.solver import Model, Outcome, Solver, uses_highs
from cellwright.optimise.solver.algebra import family
from cellwright.optimise.solver.others import solve_with

from pyomo.core import value


def solve(shop: Shop, model: Model, budget: Budget, *, tie_break: bool = True) -> Outcome:
    """Minimise the model's objective, whatever has been added to it, and leave the plan in its variables.

    With `tie_break`, of plans that cost the same it prefers one that makes just in time.
    """
    if not uses_highs(budget):
        return _with_other_solver(shop, model, budget)
    with Solver(model, budget) as solver:
        if not solver.blocks:
            return Outcome("out_of_time")
        state = Search(shop, model, solver)
        if tie_break and state.in_jobs and (lateness := solver.vector(model.lateness)[0]).any():
            solver.budget = budget.portion(0.4)
            state.put_first(lateness)
        solver.budget = budget.portion(0.75 if tie_break and state.slack.any() else 0.99)
        state.minimise()
        if state.values is None and not state.infeasible:
            solver.budget = budget
            state.branch_and_bound(options={"mip_max_improving_sols": 1})
        bound = state.bound if math.isfinite(state.bound) else None
        if state.values is None:
            return Outcome("infeasible") if state.infeasible else Outcome("out_of_time", bound=bound)
        outcome = Outcome("optimal" if state.is_done else "feasible", state.objective, bound)
        if tie_break:
            solver.budget = budget.portion(0.9)
            state.make_just_in_time()
        solver.load(state.values)
        return outcome


def _least_lateness(model: Model, budget: Budget) -> None:
    cost, model.objective.expr = model.objective.expr, model.lateness
    if solve_with(model, budget, None, None).found:
        model.least_late = family({"all": model.lateness <= value(model.lateness) + 1e-6})
    model.objective.expr = cost


def _with_other_solver(shop: Shop, model: Model, budget: Budget) -> Outcome:
    """It chooses the plan. HiGHS then clears the noise of its printed answer, and breaks ties."""
    if hasattr(model, "lateness") and model.objective.active and model.late:
        _least_lateness(model, budget.portion(0.4))
    outcome = solve_with(model, budget.portion(0.9), None, None)
    if outcome.found:
        with Solver(model, budget) as solver:
            if solver.blocks:
                state = Search(shop, model, solver)
                state.offer(solver.present_values())
                state.make_just_in_time()
                solver.load(state.values if state.values is not None else solver.present_values())
    return outcome
