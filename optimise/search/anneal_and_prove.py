"""How the designs and the operators are solved: anneal until that stalls, then let the solver prove."""

import math
from abc import ABC, abstractmethod
from random import Random
from typing import Generic, TypeVar

from cellwright.optimise.budget import Budget, gap_between
from cellwright.optimise.search.annealing import Found, cheapest
from cellwright.optimise.solver import Model, Outcome, Solver, solve, uses_highs
from cellwright.scenarios.errors import NoPlanError
from cellwright.scenarios.progress import task

T = TypeVar("T")

LARGEST_MODEL = 150_000
"""Variables. Beyond this the solver needs gigabytes."""
VARIABLES_A_SECOND = 2_000
"""A larger model than this times the time left would not get through its first relaxation."""
PROOF_ONLY = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 0,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
}
"""Given a good start, HiGHS proves these models several times sooner if it does nothing but branch."""


class Problem(ABC, Generic[T]):
    name: str
    variables: int
    """Roughly, of the exact model."""
    patience: int
    """Rounds in a row without a gain that end the search. One will do where a proof is near."""
    solver_share: float
    """Of the time limit, what the search must leave to the solver."""

    @abstractmethod
    def floor(self, budget: Budget) -> float:
        """A lower bound that takes a small share of the budget."""

    @abstractmethod
    def attempt(self, effort: int, rng: Random, seconds: float) -> Found[T] | None:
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
        raise budget.out_of_time(problem.name)
    return best.solution, min(bound, best.cost)


def _search(problem: Problem[T], budget: Budget, bound: float) -> Found[T] | None:
    """Each round is twice as long as the last; a few in a row that gain nothing end the search."""
    rng, best = Random(budget.settings.search_seed), None
    kept = problem.solver_share * budget.seconds
    kept = kept if affordable(problem.variables, kept) else 0.03 * budget.seconds
    effort, stalled, took = 1, 0, 0.0
    while stalled < problem.patience and not _proven(best, bound, budget):
        seconds, began = budget.left - kept, budget.spent
        # With no time for two more rounds, one long one takes all that there is.
        last = 6 * took >= seconds
        found = problem.attempt(effort * (4 if last else 1), rng, seconds)
        gained = found and (not best or gap_between(best.cost, min(found.cost, best.cost)))
        best, effort, took = cheapest(best, found), 2 * effort, budget.spent - began
        # With no plan yet and no solver to turn to, there is nothing better to do than go on.
        stalled = 0 if gained or not (best or affordable(problem.variables, budget.left)) else stalled + 1
        if last or budget.left <= kept:
            break
    return best


def prove(model: Model, budget: Budget, warm: bool, nodes: int | None = None) -> Outcome:
    """Solve a model whose variables, if `warm`, hold the best that the search found."""
    if not warm or not uses_highs(budget):
        return solve(model, budget, warm=warm)
    with Solver(model, budget) as solver:
        outcome = solver.run(start=solver.present_values(), nodes=nodes, options=PROOF_ONLY)
        if outcome.found:
            solver.load(outcome.values)
    return outcome


def _proven(best: Found[T] | None, bound: float, budget: Budget) -> bool:
    return best is not None and budget.proves(best.cost, min(bound, best.cost))


def affordable(variables: int, seconds: float) -> bool:
    return variables <= min(LARGEST_MODEL, VARIABLES_A_SECOND * seconds)
