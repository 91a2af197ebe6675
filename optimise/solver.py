"""The one gateway to a solver: status, bound, time limit and Ctrl-C."""

import math
import threading
from dataclasses import dataclass
from typing import Any, Literal

import highspy
import numpy as np
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from cellwright.optimise.budget import Budget

Model = Any
"""A Pyomo ConcreteModel with one linear objective to minimise. Pyomo ships no types."""


@dataclass(frozen=True)
class Outcome:
    status: Literal["optimal", "feasible", "infeasible", "out_of_time"]
    objective: float = math.inf
    bound: float | None = None

    @property
    def found(self) -> bool:
        return self.status in ("optimal", "feasible")


def solve(model: Model, budget: Budget, *, seconds: float | None = None, warm: bool = False) -> Outcome:
    """Leave the best solution in the model's variables. `warm` starts from their present values."""
    form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)
    highs = highspy.Highs()
    highs.silent()
    sides = np.array([row.bound_type for row in form.rows])
    rhs = np.array(form.rhs, dtype=float)
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = form.A.shape
    lp.col_cost_, lp.offset_ = form.c.toarray()[0], form.c_offset[0]
    lp.col_lower_ = [-math.inf if v.lb is None else v.lb for v in form.columns]
    lp.col_upper_ = [math.inf if v.ub is None else v.ub for v in form.columns]
    lp.row_lower_, lp.row_upper_ = np.where(sides <= 0, rhs, -math.inf), np.where(sides >= 0, rhs, math.inf)
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = form.A.indptr, form.A.indices, form.A.data
    whole = [v.is_integer() for v in form.columns]
    lp.integrality_ = [highspy.HighsVarType(int(flag)) for flag in whole]
    highs.passModel(lp)
    highs.setOptionValue("mip_rel_gap", budget.settings.gap)
    highs.setOptionValue("time_limit", min(budget.left, math.inf if seconds is None else seconds))
    if warm:
        known = [(index, v.value) for index, v in enumerate(form.columns) if v.value is not None]
        highs.setSolution(len(known), np.array([i for i, _ in known]), np.array([x for _, x in known], float))
    worker = threading.Thread(target=highs.run, daemon=True)
    worker.start()
    worker.join()
    status, info = highs.getModelStatus(), highs.getInfo()
    if status in (highspy.HighsModelStatus.kInfeasible, highspy.HighsModelStatus.kUnboundedOrInfeasible):
        return Outcome("infeasible")
    optimal = status == highspy.HighsModelStatus.kOptimal
    bound = info.mip_dual_bound if any(whole) else info.objective_function_value if optimal else None
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return Outcome("out_of_time", bound=bound)
    for variable, flag, value in zip(form.columns, whole, highs.getSolution().col_value, strict=True):
        variable.set_value(round(value) if flag else value, skip_validation=True)
    return Outcome("optimal" if optimal else "feasible", info.objective_function_value, bound)
