"""The child process that runs a solver other than HiGHS, through Pyomo's own interface to it.

A job holds the model as arrays, since a Pyomo model cannot be pickled. Each gets one answer, with a `status`.
"""

import math
import time
from typing import Any

import numpy as np

from cellwright.scenarios.children import parent

import pyomo.environ as pyomo
from pyomo.common.tempfiles import TempfileManager
from pyomo.core.expr import LinearExpression

Message = dict[str, Any]
INFEASIBLE = ("infeasible", "infeasibleOrUnbounded")
FAILURES = ("error", "internalSolverError", "solverFailure", "licensingProblems", "invalidProblem")


def solve(job: Message) -> Message:
    model = _model(job)
    TempfileManager.tempdir = job["folder"]
    started = time.perf_counter()
    results = pyomo.SolverFactory(job["name"]).solve(model, load_solutions=False, **job["limits"])
    ending = results.solver.termination_condition.name
    if ending in INFEASIBLE:
        # CBC, for one, reports a search that it cut short as infeasible.
        return {"status": "stopped" if time.perf_counter() - started >= job["seconds"] else "infeasible"}
    if ending in FAILURES:
        return {"status": f"it ended with the status '{ending}'"}
    if not len(results.solution) or ending == "intermediateNonInteger":
        return {"status": "stopped"}
    model.solutions.load_from(results)
    values = [(column.lb or 0) if column.value is None else column.value for column in model.x.values()]
    return {"status": "optimal" if ending == "optimal" else "stopped", "values": np.array(values, float)}


def _model(job: Message) -> Any:
    model = pyomo.ConcreteModel()
    model.x = pyomo.Var(range(len(job["cost"])))
    x = list(model.x.values())
    for column, low, high, whole in zip(x, job["lower"], job["upper"], job["whole"], strict=True):
        column.domain = pyomo.Integers if whole else pyomo.Reals
        column.bounds = _finite(low), _finite(high)

    def total(columns: Any, coefficients: Any) -> Any:
        return LinearExpression(linear_coefs=coefficients.tolist(), linear_vars=[x[at] for at in columns])

    lower, upper, starts, columns, coefficients = job["rows"]
    model.rows = pyomo.ConstraintList()
    for low, high, start, end in zip(lower, upper, starts, [*starts[1:], len(columns)], strict=True):
        if end > start and (math.isfinite(low) or math.isfinite(high)):
            body = total(columns[start:end], coefficients[start:end])
            model.rows.add(body == float(low) if low == high else (_finite(low), body, _finite(high)))
    priced = np.flatnonzero(job["cost"])
    model.objective = pyomo.Objective(expr=total(priced, job["cost"][priced]) + float(job["offset"]))
    return model


def _finite(bound: float) -> float | None:
    return float(bound) if math.isfinite(bound) else None


def main() -> None:
    receive, send = parent()
    while True:
        job = receive()
        try:
            send(solve(job))
        except Exception as error:
            send({"status": str(error).strip(" .\n") or type(error).__name__})


if __name__ == "__main__":
    main()
