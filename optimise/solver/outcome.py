"""What a solve ends in."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from cellwright.scenarios.errors import SolverError, note_solver_failure

Model = Any
"""A Pyomo ConcreteModel with one linear objective to minimise. Pyomo ships no types."""
Vector = NDArray[Any]


@dataclass(frozen=True)
class Outcome:
    """`infeasible` is a proof. A solve that any limit stops with nothing in hand is `out_of_time`."""

    status: Literal["optimal", "feasible", "infeasible", "out_of_time"]
    objective: float = math.inf
    bound: float | None = None
    values: Vector = field(default_factory=lambda: np.empty(0), compare=False, repr=False)
    """By the columns of the Solver that found them."""
    prices: Vector = field(default_factory=lambda: np.empty(0), compare=False, repr=False)
    """Reduced costs, after a relaxed run."""

    @property
    def found(self) -> bool:
        return self.status in ("optimal", "feasible")


def solver_failed(name: str, reason: str, remedy: str = "") -> SolverError:
    note_solver_failure()
    remedy = remedy or "Check the free memory, and look for numbers of very different sizes in the tables."
    return SolverError(
        f"No plan was found, because the solver {name} failed: {reason}. A plan may still exist. {remedy}"
    )
