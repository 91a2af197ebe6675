"""Branch and bound over listed machine sets: is there a grouping whose gain reaches a target?"""

import numpy as np

from cellwright.optimise.designs.families.effort import STEP, Effort
from cellwright.optimise.designs.families.problem import Flags, Floats, Grouping, Ints
from cellwright.optimise.designs.families.relaxation import Fees


class Cover:
    """`sets` must hold every set that such a grouping could use."""

    def __init__(self, fees: Fees, sets: Flags, target: float, effort: Effort) -> None:
        self.fees, self.target, self.effort = fees, target, effort
        self.limits = fees.problem.limits
        self.sets, self.sizes = sets, sets.sum(axis=1)
        self.margins = fees.margins(sets)
        self.fixed = fees.surplus(sets) - np.maximum(0, self.margins).sum(axis=1)
        """The part of a surplus that does not depend on the other cells."""

    def find(self) -> Grouping | None:
        options, unclaimed = np.flatnonzero(self.sizes), np.zeros(self.margins.shape[1])
        for empty in np.flatnonzero(self.sizes == 0).tolist():
            if found := self._extend([empty], options, np.maximum(0, self.margins[empty])):
                return found
        return self._extend([], options, unclaimed)

    def _extend(self, chosen: list[int], options: Ints, claims: Floats) -> Grouping | None:
        """`claims` is each route's best margin so far: a further cell earns only what it adds to that."""
        self.effort.spend(6 * len(options) * (len(claims) + self.sets.shape[1]) + STEP)
        free = ~self.sets[chosen].any(axis=0)
        if not free.any():
            return self._with_routes(self.sets[chosen])
        later_cells = self.limits.most_cells - len(chosen) - 1
        options = options[self.sizes[options] >= free.sum() - later_cells * self.limits.max_machines]
        surplus = np.maximum(0, self.margins[options] - claims).sum(axis=1) + self.fixed[options]
        # No machine can bring more than its largest share in the surplus of any set.
        members = self.sets[options][:, free]
        a_machine = (surplus / self.sizes[options])[:, None]
        shares = np.where(members, a_machine, -np.inf).max(axis=0, initial=-np.inf)
        slack = self.fees.total + claims.sum() + self.fixed[chosen].sum() + shares.sum() - self.target
        if slack < 0:
            return None
        usable = members @ shares - surplus <= slack
        options, members, surplus = options[usable], members[usable], surplus[usable]
        branches = members[:, members.sum(axis=0).argmin()]
        for option in options[branches][np.argsort(-surplus[branches])]:
            apart = ~members[:, self.sets[option, free]].any(axis=1)
            raised = np.maximum(claims, self.margins[option])
            if found := self._extend([*chosen, option], options[apart], raised):
                return found
        return None

    def _with_routes(self, cells: Flags) -> Grouping | None:
        """The best families for these cells, if they reach the target."""
        gains = cells @ self.fees.gains
        routes, regrets = gains.argmax(axis=0), gains.max(axis=0) - gains
        slack = gains.max(axis=0).sum() - self.target
        if slack < self.limits.min_routes * regrets.min(axis=1).sum():
            return None
        if self.limits.min_routes:
            from scipy.optimize import linear_sum_assignment

            cell, route = linear_sum_assignment(regrets)
            if slack < regrets[cell, route].sum():
                return None
            routes[route] = cell
        return self.fees.problem.grouping(cells.argmax(axis=0), routes)
