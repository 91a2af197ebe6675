"""Another installed solver, which runs in the process of other_worker.py."""

import contextlib
import io
import logging
import math
import tempfile
import threading
from collections.abc import Iterator
from typing import Any

from cellwright.optimise.budget import Budget
from cellwright.optimise.solver import process
from cellwright.optimise.solver.handle import Solver
from cellwright.optimise.solver.matrix import Matrix
from cellwright.optimise.solver.outcome import Model, Outcome, solver_failed
from cellwright.scenarios.errors import Fault, InputError, near_miss

from pyomo.common.errors import ApplicationError
from pyomo.common.log import LoggingIntercept
from pyomo.core import Constraint, Objective, value
from pyomo.opt import SolverFactory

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
_logging = threading.RLock()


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
    find(budget.settings.solver.lower())
    if _is_trivial(model):
        return _solve_trivial(model, budget)
    child = process.hire(process.OTHERS)
    try:
        return _solve_in(child, model, budget, math.inf if seconds is None else seconds, gap)
    finally:
        process.release(child)


def _solve_in(child: process.Child, model: Model, budget: Budget, most: float, gap: float | None) -> Outcome:
    name, matrix = budget.settings.solver.lower(), Matrix(model)
    (cost, offset), rows = matrix.objective(model), matrix.rows(model, budget)
    seconds = min(budget.left, most)
    if rows is None or seconds <= 0:
        return Outcome("out_of_time")
    # Halved, so that the rounding in its printed answer cannot undo the proof.
    gap = (budget.settings.gap if gap is None else gap) / 2
    names = next((names for kind, names in OPTION_NAMES.items() if kind in name), None)
    limits = {"options": {names[0]: math.ceil(seconds), names[1]: gap}} if names else {"timelimit": seconds}
    job: process.Message = {"name": name, "limits": limits, "seconds": seconds, "rows": tuple(rows)}
    job |= {"cost": cost, "offset": offset, "lower": matrix.lower, "upper": matrix.upper}
    job |= {"whole": matrix.whole}
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        # It reports nothing before it ends, so to cut it off would lose its plan.
        news = child.run(job | {"folder": folder}, math.inf)
    if news["status"] not in ("optimal", "stopped", "infeasible"):
        raise solver_failed(name, news["status"])
    if "values" not in news:
        return Outcome("infeasible" if news["status"] == "infeasible" else "out_of_time")
    matrix.load(news["values"])
    objective = sum(value(goal) for goal in model.component_data_objects(Objective, active=True))
    if news["status"] == "optimal":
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
    """Pyomo logs to stdout, which belongs to the result. Threads take turns, or one would undo the other."""
    with _logging, LoggingIntercept(io.StringIO(), "pyomo", logging.CRITICAL):
        yield
