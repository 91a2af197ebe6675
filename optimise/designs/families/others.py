"""Other machine partitions than the best, for a plant that the best cannot load."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from cellwright.optimise.budget import Budget
from cellwright.optimise.designs.families.problem import Grouping, Problem
from cellwright.optimise.designs.families.search import Search
from cellwright.scenarios.schema.settings import Settings

RUNNERS_UP = 3
SHARE_OF_TIME = 0.05
"""Of the stage's time limit, for each search."""


def other_groupings(problem: Problem, best: Grouping, settings: Settings) -> Iterator[Grouping]:
    """The runners-up; the best for each other number of cells, nearest first; then ever wider scatters."""
    seen = {best.partition}

    def search(within: Problem) -> Search:
        return Search(within, Budget(settings, SHARE_OF_TIME * settings.time_limit))

    def best_unseen(groupings: Iterable[Grouping], most: int) -> Iterator[Grouping]:
        for grouping in sorted(groupings, key=problem.rank, reverse=True):
            if most and grouping.partition not in seen:
                seen.add(grouping.partition)
                most -= 1
                yield grouping

    free, limits = search(problem), problem.limits
    yield from best_unseen([*free.leaders(), *free.scattered(best, 1 / len(best.machines))], RUNNERS_UP)
    counts = range(limits.fewest_cells, limits.most_cells + 1)
    for count in sorted(counts, key=lambda count: abs(count - max(best.partition) - 1))[1:]:
        fixed = replace(problem, limits=replace(limits, fewest_cells=count, most_cells=count))
        yield from best_unseen(search(fixed).leaders(), 1)
    for share in np.linspace(0.1, 1, 10):
        yield from best_unseen(free.scattered(best, share), free.size)
