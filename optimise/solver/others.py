"""Another installed solver, through Pyomo's own interface to it."""

import contextlib
import io
import logging
import math
from collections.abc import Iterator
from typing import Any

from pyomo.common.errors import ApplicationError
from pyomo.common.log import LoggingIntercept
from pyomo.core import Constraint, Objective, Var, value
from pyomo.opt import SolverFactory, TerminationCondition

from cellwright.optimise.solver.budget import Budget
from cellwright.optimise.solver.handle import Solver
from cellwright.optimise.solver.outcome import Model, Outcome, solver_failed
from cellwright.scenarios.errors import Fault, InputError, near_miss

OPTION_NAMES = {
    "cbc": ("sec", "ratio"),
    "cplex": ("timelimit", "mip_tolerances_mipgap"),
    "glpk": ("tmlim", "mipgap"),
    "gurobi": ("TimeLimit", "MIPGap"),
    "highs": ("time_limit", "mip_rel_gap"),
    "scip": ("limits/time", "limits/gap"),
    "xpress": ("maxtime", "miprelstop"),
}
"""What each solver calls its time limit and its relative gap."""
INFEASIBLE = (TerminationCondition.infeasible, TerminationCondition.infeasibleOrUnbounded)


def find(name: str) -> Any:
    import pyomo.environ  # noqa: F401  (registers the solvers)

    with quiet(), contextlib.suppress(ApplicationError, ValueError, RuntimeError):
        if name in SolverFactory and (solver := SolverFactory(name)).available(exception_flag=False):
            return solver
    if name in SolverFactory:
        problem, remedy = f"the solver '{name}' is not installed", "Install it, or use highs."
    else:
        problem = f"Pyomo knows no solver named '{name}'"
        remedy = near_miss(name, OPTION_NAMES) or f"Name one such as {', '.join(OPTION_NAMES)}."
    raise InputError(Fault(problem, remedy, table="settings", column="solver"))


def solve_with(model: Model, budget: Budget, seconds: float | None, gap: float | None) -> Outcome:
    name = budget.settings.solver.lower()
    solver = find(name)
    if _is_trivial(model):
        return _solve_trivial(model, budget)
    seconds = min(budget.left, math.inf if seconds is None else seconds)
    if seconds <= 0:
        return Outcome("out_of_time")
    # Halved, so that the rounding in its printed answer cannot undo the proof.
    gap = (budget.settings.gap if gap is None else gap) / 2
    names = next((names for kind, names in OPTION_NAMES.items() if kind in name), None)
    limits = {"options": {names[0]: math.ceil(seconds), names[1]: gap}} if names else {"timelimit": seconds}
    started = budget.spent
    try:
        with quiet():
            results = solver.solve(model, load_solutions=False, **limits)
            outcome = _read(model, results, gap)
    except (ApplicationError, RuntimeError, ValueError) as error:
        raise solver_failed(name, str(error).strip(" .\n")) from error
    # CBC, for one, reports a search that it cut short as infeasible.
    late = budget.spent - started >= seconds
    return Outcome("out_of_time") if outcome.status == "infeasible" and late else outcome


def _read(model: Model, results: Any, gap: float) -> Outcome:
    ending = results.solver.termination_condition
    if ending in INFEASIBLE:
        return Outcome("infeasible")
    if not len(results.solution) or ending == TerminationCondition.intermediateNonInteger:
        return Outcome("out_of_time")
    model.solutions.load_from(results)
    for variable in model.component_data_objects(Var):
        number = (variable.lb or 0) if variable.value is None else variable.value
        variable.set_value(round(number) if variable.is_integer() else number, skip_validation=True)
    objective = sum(value(goal) for goal in model.component_data_objects(Objective, active=True))
    if ending == TerminationCondition.optimal:
        return Outcome("optimal", objective, objective - gap * abs(objective))
    # Solvers differ on whether their bound counts the objective's constant, so none is claimed.
    return Outcome("feasible", objective)


def _is_trivial(model: Model) -> bool:
    """With no row to speak of, or one that no choice can meet. Most of Pyomo's interfaces raise on these."""
    rows = list(model.component_data_objects(Constraint, active=True))
    constant = [row for row in rows if row.body is None or row.body.is_fixed()]
    return len(constant) == len(rows) or any(row.slack() < -1e-9 for row in constant)


def _solve_trivial(model: Model, budget: Budget) -> Outcome:
    with Solver(model, budget) as solver:
        if (outcome := solver.run()).found:
            solver.load(outcome.values)
        return outcome


@contextlib.contextmanager
def quiet() -> Iterator[None]:
    """Pyomo logs to stdout, which belongs to the result."""
    with LoggingIntercept(io.StringIO(), "pyomo", logging.CRITICAL):
        yield
