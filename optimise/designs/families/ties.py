"""Among groupings that score alike, the one that moves the fewest units between cells."""

import numpy as np

from cellwright.optimise.budget import Budget
from cellwright.optimise.designs.families.problem import Floats, Grouping, Ints, Problem
from cellwright.optimise.designs.families.search import Search
from cellwright.optimise.solver.threads import one_blas_thread

MOST_NEIGHBOURS = 1_000
MOST_DESCENTS = 5


def least_moved(problem: Problem, best: Grouping, flows: Floats, budget: Budget) -> Grouping:
    """A fresh search finds equals that are far apart, and a descent from each finds those nearby."""
    both = flows + flows.T
    np.fill_diagonal(both, 0)

    def order(grouping: Grouping) -> tuple[float, float]:
        crossing = both[grouping.machines[:, None] != grouping.machines].sum()
        return round(float(crossing / both.sum()), 12), -problem.rank(grouping)

    def descended(grouping: Grouping) -> Grouping:
        while budget.left:
            near = search.equals_among(_neighbours(problem, np.array(grouping.partition), both), best)
            if (better := min((grouping, *near), key=order)) is grouping:
                break
            grouping = better
        return grouping

    if not both.any() or not order(best)[0] or not budget.left:
        return best
    with one_blas_thread():
        search = Search(problem, budget)
        equals = {best.partition: best}
        for grouping in search.equals(best):
            equals.setdefault(grouping.partition, grouping)
        return min(map(descended, sorted(equals.values(), key=order)[:MOST_DESCENTS]), key=order)


def _neighbours(problem: Problem, homes: Ints, both: Floats) -> Ints:
    """Partitions that move less: with one machine in another cell, or with two exchanged."""
    limits, machines, sizes = problem.limits, np.arange(len(homes)), np.bincount(homes)
    pull = both @ (homes[:, None] == np.arange(len(sizes)))
    gain = pull - pull[machines, homes][:, None]
    may_move = (sizes[homes] > max(1, limits.min_machines))[:, None] & (sizes < limits.max_machines)
    swap = np.triu((gain[:, homes] + gain[:, homes].T - 2 * both) * (homes[:, None] != homes))
    gains = np.concatenate([(gain * may_move).ravel(), swap.ravel()])
    chosen = np.flatnonzero(gains > 1e-12 * both.max())
    chosen = chosen[np.argsort(-gains[chosen], kind="stable")[:MOST_NEIGHBOURS]]
    partitions = np.tile(homes, (len(chosen), 1))
    for partition, index in zip(partitions, chosen.tolist(), strict=True):
        if index < gain.size:
            partition[index // len(sizes)] = index % len(sizes)
        else:
            a, b = divmod(index - gain.size, len(homes))
            partition[[a, b]] = homes[[b, a]]
    return partitions
