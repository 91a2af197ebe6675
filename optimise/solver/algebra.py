"""Two small aids for writing Pyomo models from sparse data."""

from collections.abc import Iterable, Mapping
from typing import Any

from pyomo.core import Constraint
from pyomo.core.expr import LinearExpression, MonomialTermExpression

Terms = list[tuple[float, Any]]
"""(coefficient, variable) pairs."""


def total(terms: Iterable[tuple[float, Any]]) -> Any:
    """A weighted sum of variables. It is an expression even when empty, so it can always be constrained."""
    return LinearExpression([MonomialTermExpression(term) for term in terms if term[0]])


def family(rows: Mapping[Any, Any]) -> Any:
    """A constraint with one row for each key."""
    return Constraint(list(rows), rule=dict(rows))
