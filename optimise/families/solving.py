"""Search and proof in turn, until the best grouping is proven, the search stalls or time is up."""

from cellwright.optimise.budget import Budget
from cellwright.optimise.families.bounds import quick_bound
from cellwright.optimise.families.effort import Effort
from cellwright.optimise.families.problem import Grouping, Problem
from cellwright.optimise.families.proof import Proof
from cellwright.optimise.families.search import Search
from cellwright.scenarios.progress import task

IDLE_RUNS = 4
"""The search has stalled after this many fresh starts in a row that bring nothing better."""


def best_grouping(problem: Problem, budget: Budget) -> tuple[Grouping, float]:
    """The best grouping found, and a bound on the objective."""
    with task("Forming cells"):
        search, bound = Search(problem, budget), quick_bound(problem)
        best = search.run()
        if not _proven(problem, best, bound, budget):
            best, bound = _prove(problem, best, bound, Effort(budget))
        idle = 0
        while idle < IDLE_RUNS and budget.left and not _proven(problem, best, bound, budget):
            found = search.run()
            best, idle = (found, 0) if problem.rank(found) > problem.rank(best) else (best, idle + 1)
    return best, bound


def _prove(problem: Problem, best: Grouping, bound: float, effort: Effort) -> tuple[Grouping, float]:
    """Each better grouping that a proof turns up goes on trial in its turn."""
    machines, routes = problem.matrix.shape
    # Even the easiest proof looks at each pair of machines many times.
    while effort.left > 100 * machines**2 * routes:
        proof = Proof(problem, best, effort)
        better = proof.attempt()
        bound = problem.tightest(bound, problem.bound(proof.price, proof.ceiling))
        if better is None:
            break
        best = better
    return best, bound


def _proven(problem: Problem, best: Grouping, bound: float, budget: Budget) -> bool:
    return budget.stage("families", problem.objective(best), bound, {}).status == "optimal"
