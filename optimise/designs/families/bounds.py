"""Bounds that need no search, for matrices beyond a proof."""

import numpy as np

from cellwright.optimise.designs.families.problem import Floats, Problem

MOST_MACHINES = 2_000
"""For the spectrum, whose cost grows with the cube."""


def quick_bound(problem: Problem) -> float:
    """On the objective. Efficacy has a bound at every price, and 1/2 is the price of a perfect grouping."""
    prices = np.linspace(0.005, 0.5, 100) if problem.void_weight is None else np.array([problem.void_weight])
    ceilings = _by_routes(problem, prices)
    if prices.all() and len(problem.matrix) <= MOST_MACHINES:
        ceilings = np.minimum(ceilings, _by_spectrum(problem, prices))
    return problem.tightest(*map(problem.bound, prices.tolist(), ceilings.tolist()))


def _by_routes(problem: Problem, prices: Floats) -> Floats:
    """The gain if each route had a cell made to measure."""
    inside = np.minimum(problem.matrix.sum(axis=0), problem.limits.max_machines)
    area = np.maximum(inside, problem.limits.min_machines)
    ceilings: Floats = inside.sum() - prices * area.sum()
    return ceilings


def _by_spectrum(problem: Problem, prices: Floats) -> Floats:
    """Blocks with areas x^2 hold at most sum(x s) ones, where s are the matrix's singular values.

    That is von Neumann's trace inequality. The x add up to at most the root of the matrix's size; each
    `level` is a multiplier for that limit, and gives a bound.
    """
    squares = np.linalg.eigvalsh(problem.shared_routes.astype(float))[::-1][: problem.limits.most_cells]
    singular = np.sqrt(np.maximum(0, squares))
    level = np.linspace(0, singular[0], 200)[:, None]
    above = (np.maximum(0, singular - level) ** 2).sum(axis=1, keepdims=True)
    ceilings: Floats = (level * np.sqrt(problem.matrix.size) + above / (4 * prices)).min(axis=0)
    return ceilings
