"""Prove a grouping best, or beat it: tune the fees, list the sets that could matter, try their covers."""

import math
from contextlib import suppress

import numpy as np

from cellwright.optimise.designs.families.cover import Cover
from cellwright.optimise.designs.families.effort import Effort, ExhaustedError
from cellwright.optimise.designs.families.pricing import sets_above
from cellwright.optimise.designs.families.problem import Flags, Grouping, Problem
from cellwright.optimise.designs.families.relaxation import Fees, SmoothDual

BLURS = (0.1, 0.03, 0.01)
NEAR = 8
"""A set within this many blurs of a surplus takes part in tuning the fees."""
NEWCOMERS = 300
"""Most sets taken in between two tunings."""
MOST_ENTRIES_LISTED = 4_000_000


class Proof:
    """No grouping gains more than `ceiling` at `price`, which is the price of the grouping on trial."""

    def __init__(self, problem: Problem, best: Grouping, effort: Effort) -> None:
        self.problem, self.effort = problem, effort
        self.price = problem.price(best)
        self.gain, self.target = best.inside - self.price * best.area, problem.next_gain(best)
        self.ceiling = math.inf
        # The set of no machines stands for a cell of routes alone, where that is allowed.
        self.empty = np.zeros((0 if problem.limits.min_machines else 1, len(best.machines)), dtype=bool)
        self.sets = np.concatenate([self.empty, np.unique(best.machines)[:, None] == best.machines])
        earned = (problem.matrix - self.price) * (best.machines[:, None] == best.routes)
        self.fees = Fees(problem, self.price, np.r_[earned.sum(axis=0), earned.sum(axis=1), 0] / 2)

    def attempt(self) -> Grouping | None:
        """A better grouping, if one turns up before the effort is spent."""
        with suppress(ExhaustedError):
            self._relax()
            if self.ceiling >= self.target:
                # A set further below than this would use up all the room between ceiling and target.
                listed = self._list(self.target - self.ceiling)
                if better := Cover(self.fees, listed, self.target, self.effort).find():
                    return better
            self.ceiling = self.gain
        return None

    def _relax(self) -> None:
        """Column generation. It ends with `ceiling` the bound that the present fees give."""
        for blur in BLURS:
            self._tune(blur)
        while True:
            gainers = self._list(0.0, enough=NEWCOMERS)
            if len(gainers) < NEWCOMERS:
                self.ceiling = self.fees.total + self._excess(gainers)
                # Further rounds can remove only the excess, and each costs a listing.
                if self.ceiling - self.target < max(0, 2 * (self.fees.total - self.target)):
                    return
            if not self._admit(gainers, blur):
                break
            self._tune(blur)
        if len(gainers) >= NEWCOMERS:
            self.ceiling = self.fees.total + self._excess(self._list(0.0))

    def _list(self, floor: float, enough: float = math.inf) -> Flags:
        """The sets with a surplus of at least `floor`: all of them, unless there are `enough`."""
        batches, count = [self.empty], len(self.empty)
        for batch in sets_above(self.fees, floor, self.effort):
            batches.append(batch)
            count += len(batch)
            if count >= enough:
                break
            if count * self.problem.matrix.shape[1] > MOST_ENTRIES_LISTED:
                raise ExhaustedError
        return np.concatenate(batches)

    def _excess(self, sets: Flags) -> float:
        """The most that the surpluses of one grouping's cells can add up to."""
        surplus, sizes = np.maximum(0, self.fees.surplus(sets)), sets.sum(axis=1)
        shares = (sets * (surplus / np.maximum(1, sizes))[:, None]).max(axis=0, initial=0)
        return float(shares.sum() + surplus[sizes == 0].sum())

    def _tune(self, blur: float) -> None:
        """Fit the fees to the sets at hand and take in their neighbours, until none has a surplus."""
        while True:
            self.fees = SmoothDual(self.fees, self.sets, blur, self.effort).minimum()
            if not self._admit(self._neighbours(), blur):
                return

    def _neighbours(self) -> Flags:
        """Single machines, and the leading sets with one machine more or fewer."""
        machines, routes = self.problem.matrix.shape
        leading = self.sets[np.argsort(-self.fees.surplus(self.sets))[: 2 * machines]]
        self.effort.spend(8 * len(leading) * machines * (machines + routes))
        single = np.eye(machines, dtype=bool)
        sets = np.concatenate([single, (leading[:, None] ^ single).reshape(-1, machines)])
        sizes, limits = sets.sum(axis=1), self.problem.limits
        return sets[np.flatnonzero((sizes >= limits.min_machines) & (sizes <= limits.max_machines))]

    def _admit(self, sets: Flags, blur: float) -> bool:
        """Take in the best of the sets that are new, and tell whether any of those has a surplus."""
        surplus = self.fees.surplus(sets)
        ranked = np.argsort(-surplus)[: np.count_nonzero(surplus > -NEAR * blur)]
        known = {members.tobytes() for members in self.sets}
        new = {key: row for row in ranked if (key := sets[row].tobytes()) not in known}
        rows = list(new.values())[:NEWCOMERS]
        self.sets = np.concatenate([self.sets, sets[rows]])
        return bool(rows and surplus[rows[0]] > 0)
