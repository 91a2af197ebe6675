"""How the designs and the operators are solved: anneal until that stalls, then let the solver prove."""

import math
from abc import ABC, abstractmethod
from random import Random
from typing import Generic, TypeVar

from cellwright.optimise.annealing import Found, cheapest
from cellwright.optimise.budget import Budget
from cellwright.optimise.solver import Outcome
from cellwright.scenarios.errors import NoPlanError
from cellwright.scenarios.progress import task

T = TypeVar("T")

SMALL_MODEL = 2_000
"""Variables. The solver soon proves a model this small, so a brief search will do."""
LARGEST_MODEL = 150_000
"""Variables. Beyond this the solver needs gigabytes."""
VARIABLES_A_SECOND = 2_000
"""A larger model than this times the time left would not get through its first relaxation."""


class Problem(ABC, Generic[T]):
    name: str
    variables: int
    """Roughly, of the exact model."""

    @abstractmethod
    def floor(self, budget: Budget) -> float:
        """A lower bound that takes a small share of the budget."""

    @abstractmethod
    def attempt(self, best: Found[T] | None, effort: int, rng: Random, seconds: float) -> Found[T] | None:
        """One round of search, whose length is in proportion to the effort."""

    @abstractmethod
    def exact(self, best: Found[T] | None, budget: Budget) -> tuple[Outcome, Found[T] | None]:
        """Solve the whole model, starting from the best solution so far."""

    @abstractmethod
    def why_not(self, budget: Budget) -> str:
        """For a problem that is proven to have no solution."""


def optimise(problem: Problem[T], budget: Budget) -> tuple[T, float]:
    """The best solution found and a lower bound on the cost of any."""
    with task(f"Planning the {problem.name}"):
        bound = problem.floor(budget)
        if bound == math.inf:
            raise NoPlanError(problem.why_not(budget), proven=True)
        best = _search(problem, budget, bound)
        if not _proven(best, bound, budget) and affordable(problem.variables, budget.left):
            outcome, found = problem.exact(best, budget)
            if outcome.status == "infeasible" and not best:
                raise NoPlanError(problem.why_not(budget), proven=True)
            best, bound = cheapest(best, found), max(bound, outcome.bound or 0.0)
    if not best:
        raise NoPlanError(
            f"No plan for the {problem.name} was found in {budget.seconds:g} s, though one may exist. "
            "Raise time_limit, or loosen the limits on cells and workers.",
            proven=False,
        )
    return best.solution, min(bound, best.cost)


def _search(problem: Problem[T], budget: Budget, bound: float) -> Found[T] | None:
    """Each round is twice as long as the last; a few in a row that gain nothing end the search."""
    rng, best = Random(budget.settings.search_seed), None
    patience = 1 if problem.variables <= SMALL_MODEL else 3
    effort, stalled = 1, 0
    while stalled < patience:
        found = problem.attempt(best, effort, rng, 0.95 * budget.left - 0.02 * budget.seconds)
        gained = found and (not best or found.cost < best.cost - 1e-6)
        best, effort, stalled = cheapest(best, found), 2 * effort, 0 if gained else stalled + 1
        if _proven(best, bound, budget) or budget.left < 0.1 * budget.seconds:
            break
    return best


def _proven(best: Found[T] | None, bound: float, budget: Budget) -> bool:
    return best is not None and best.cost - bound <= max(1e-6, budget.settings.gap * best.cost)


def affordable(variables: int, seconds: float) -> bool:
    return variables <= min(LARGEST_MODEL, VARIABLES_A_SECOND * seconds)
