"""List every machine set whose surplus reaches a floor, by branch and bound over whole arrays of sets."""

from collections.abc import Iterator

import numpy as np

from cellwright.optimise.designs.families.effort import Effort
from cellwright.optimise.designs.families.problem import Flags, Floats, Ints
from cellwright.optimise.designs.families.relaxation import Fees

BATCH_ENTRIES = 30_000


def sets_above(fees: Fees, floor: float, effort: Effort) -> Iterator[Flags]:
    """In batches, without the empty set. Machines are decided one at a time, busiest first."""
    matrix, limits = fees.problem.matrix, fees.problem.limits
    machines, routes = matrix.shape
    order = np.argsort(-matrix.sum(axis=1), kind="stable")
    batch = max(1, BATCH_ENTRIES // routes)
    stack = [(0, np.zeros((1, machines), dtype=bool))]
    while stack:
        decided, sets = stack.pop()
        grown = sets.copy()
        grown[:, order[decided]] = True
        effort.spend(8 * len(sets) * (machines + routes))
        yield grown[(fees.surplus(grown) >= floor) & (grown.sum(axis=1) >= limits.min_machines)]
        sets = np.concatenate([sets, grown])
        sets = sets[_may_reach(fees, sets, order[decided + 1 :], floor, effort)]
        stack += [(decided + 1, sets[start : start + batch]) for start in range(0, len(sets), batch)]


def _may_reach(fees: Fees, sets: Flags, undecided: Ints, floor: float, effort: Effort) -> Flags:
    """Whether adding some of the undecided machines could lift each set's surplus to the floor."""
    limits, sizes = fees.problem.limits, sets.sum(axis=1)
    need, room = limits.min_machines - sizes, limits.max_machines - sizes
    margins, rent = fees.margins(sets).astype(np.float32), fees.rent(sets)
    hopeful = np.zeros(len(sets), dtype=bool)
    for fewest, most in _spans(min(len(undecided), room.max())):
        rows = np.flatnonzero(~hopeful & (room >= fewest) & (need <= most))
        effort.spend(len(rows) * 3 * (margins.shape[1] + len(undecided)))
        # The allowance covers single-precision rounding.
        hopeful[rows] = _best_case(fees, margins[rows], undecided, fewest, most) - rent[rows] >= floor - 1e-2
    return hopeful


def _best_case(fees: Fees, margins: Floats, undecided: Ints, fewest: int, most: int) -> Floats:
    """At least the takings, less the newcomers' fees, after `fewest` to `most` machines join.

    A route's takings are convex in the ones that join, so they lie below a chord. Along the chords each
    newcomer adds a fixed amount, and the best newcomers are found by sorting.
    """
    ones = fees.problem.matrix[undecided].astype(np.float32)
    reach = np.clip(ones.sum(axis=0), 1, most)
    margins = margins - fees.price * fewest
    slopes = np.clip(1 + margins / reach, 0, 1)
    added = np.sort(slopes @ ones.T - fees.machines[undecided].astype(np.float32), axis=1)[:, ::-1]
    newcomers = added[:, :fewest].sum(axis=1) + np.maximum(0, added[:, fewest:most]).sum(axis=1)
    best_case: Floats = np.maximum(0, margins).sum(axis=1) + newcomers
    return best_case


def _spans(largest: int) -> Iterator[tuple[int, int]]:
    """1 .. largest, in ever wider spans."""
    fewest = 1
    while fewest <= largest:
        most = min(largest, fewest + fewest // 4)
        yield fewest, most
        fewest = most + 1
