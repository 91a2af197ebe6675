"""A Pyomo model as arrays."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from cellwright.optimise.budget import Budget
from cellwright.optimise.solver.outcome import Model, Vector

from pyomo.common.gc_manager import PauseGC
from pyomo.core import Constraint, Objective, Var, value
from pyomo.repn.standard_repn import generate_standard_repn

Row = tuple[float, Mapping[int, float], float]
"""(lower, column -> coefficient, upper)"""


class Rows(NamedTuple):
    """Constraints in compressed rows."""

    lower: Vector
    upper: Vector
    starts: Vector
    columns: Vector
    coefficients: Vector

    @classmethod
    def of(cls, rows: Iterable[Row]) -> "Rows":
        lower, upper, starts = [], [], []
        columns: list[int] = []
        coefficients: list[float] = []
        for low, terms, high in rows:
            lower.append(low)
            upper.append(high)
            starts.append(len(columns))
            columns += terms.keys()
            coefficients += terms.values()
        return cls(
            np.array(lower, float),
            np.array(upper, float),
            np.array(starts, np.int32),
            np.array(columns, np.int32),
            np.array(coefficients, float),
        )

    def within(self, columns: Vector) -> Vector:
        """Which rows use these columns alone."""
        row_of = np.repeat(np.arange(len(self.starts)), np.diff(self.starts, append=len(self.columns)))
        return ~np.isin(np.arange(len(self.starts)), row_of[~np.isin(self.columns, columns)])


class Matrix:
    """Every variable is a column, used or not. A fixed one has equal bounds."""

    def __init__(self, model: Model) -> None:
        self.variables = list(model.component_data_objects(Var))
        self._columns = {id(variable): column for column, variable in enumerate(self.variables)}
        bounds = [(v.value, v.value) if v.fixed else v.bounds for v in self.variables]
        self.lower = np.array([-math.inf if low is None else low for low, _ in bounds], float)
        self.upper = np.array([math.inf if high is None else high for _, high in bounds], float)
        self.whole = np.array([v.is_integer() and not v.fixed for v in self.variables], bool)

    def columns(self, variables: Iterable[Any]) -> Vector:
        return np.array([self._columns[id(variable)] for variable in variables], np.int32)

    def vector(self, expression: Any) -> tuple[Vector, float]:
        """(a coefficient for each column, the constant)"""
        terms, constant = self._linear(expression)
        vector = np.zeros(len(self.variables))
        vector[list(terms)] = list(terms.values())
        return vector, constant

    def objective(self, model: Model) -> tuple[Vector, float]:
        objectives = list(model.component_data_objects(Objective, active=True))
        if len(objectives) > 1 or not all(objective.is_minimizing() for objective in objectives):
            raise ValueError(f"the model {model.name} needs one objective, to minimise")
        return self.vector(objectives[0].expr if objectives else 0.0)

    def rows(self, model: Model, budget: Budget) -> Rows | None:
        """None if the time runs out first."""
        rows: list[Row] = []
        with PauseGC():
            for constraint in model.component_data_objects(Constraint, active=True):
                if not budget.left:
                    return None
                low, body, high = constraint.to_bounded_expression()
                terms, constant = self._linear(body)
                low = -math.inf if low is None else value(low) - constant
                high = math.inf if high is None else value(high) - constant
                rows.append((low, terms, high))
            return Rows.of(rows)

    def load(self, values: Vector) -> None:
        """Put a solution into the model's variables."""
        for variable, whole, number in zip(self.variables, self.whole, values.tolist(), strict=True):
            if not variable.fixed:
                variable.set_value(round(number) if whole else number, skip_validation=True)

    def _linear(self, expression: Any) -> tuple[dict[int, float], float]:
        form = generate_standard_repn(expression, quadratic=False)
        if not form.is_linear():
            raise ValueError(f"not linear: {expression}")
        columns = (self._columns[id(variable)] for variable in form.linear_vars)
        return dict(zip(columns, form.linear_coefs, strict=True)), form.constant
