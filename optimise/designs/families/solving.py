"""Search and proof in turn, until the best grouping is proven, the search stalls or time is up."""

from cellwright.optimise.budget import Budget
from cellwright.optimise.designs.families.bounds import quick_bound
from cellwright.optimise.designs.families.effort import Effort
from cellwright.optimise.designs.families.problem import Grouping, Problem
from cellwright.optimise.designs.families.proof import Proof
from cellwright.optimise.designs.families.search import Search
from cellwright.optimise.solver.threads import one_blas_thread
from cellwright.scenarios.progress import task

LONG_PATIENCE = 80
IDLE_RUNS = 4
"""The search has stalled after this many fresh starts with nothing better. One that ties counts double."""


def best_grouping(problem: Problem, budget: Budget) -> tuple[Grouping, float]:
    """The best grouping found, and a bound on the objective."""
    # The products are small: threads gain nothing on them, and lose much on a busy machine.
    with task("Forming cells"), one_blas_thread():
        search, quick = Search(problem, budget), quick_bound(problem)
        first, bound = _prove(problem, search.run(), quick, budget)
        best, idle = first, 0
        while idle < IDLE_RUNS and budget.left and not _proven(problem, best, bound, budget):
            found = search.run(LONG_PATIENCE)
            if problem.rank(found) > problem.rank(best):
                best, idle = found, 0
            else:
                idle += 2 if problem.rank(found) == problem.rank(best) else 1
        # A proof that came as far as a bound may now finish, with less of a gap to close.
        if best is not first and bound != quick:
            return _prove(problem, best, bound, budget)
    return best, bound


def _prove(problem: Problem, best: Grouping, bound: float, budget: Budget) -> tuple[Grouping, float]:
    """Each better grouping that a proof turns up goes on trial in its turn."""
    effort, (machines, routes) = Effort(budget), problem.matrix.shape
    # Even the easiest proof looks at each pair of machines many times.
    while effort.left > 100 * machines**2 * routes and not _proven(problem, best, bound, budget):
        proof = Proof(problem, best, effort)
        better = proof.attempt()
        bound = problem.tightest(bound, problem.bound(proof.price, proof.ceiling))
        if better is None:
            break
        best = better
    return best, bound


def _proven(problem: Problem, best: Grouping, bound: float, budget: Budget) -> bool:
    return budget.proves(problem.objective(best), bound)
