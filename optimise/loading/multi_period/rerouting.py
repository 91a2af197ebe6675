"""A local search over whole routes and whole copies of tools, where rounding a relaxation does poorly.

It switches routes and moves work between neighbouring periods, to lower the cost plus a penalty on broken
limits. A limit weighs more for as long as it is broken, and all weigh less once none is.
"""

import math
from collections import defaultdict
from itertools import permutations

import numpy as np

from cellwright.optimise.budget import Budget
from cellwright.optimise.designs.volumes import lots_for
from cellwright.optimise.loading.multi_period.rounding import TOLERANCE
from cellwright.optimise.loading.multi_period.violations import Loads, Span, Tools
from cellwright.optimise.loading.shop import OrderKey, Shop
from cellwright.optimise.solver import Model, Solver
from cellwright.optimise.solver.outcome import Vector

FIRST_WEIGHT = 0.2
"""Of a limit, as a share of the mean cost of an order."""
GROWTH, RELIEF = 1.25, 0.6
"""What a round does to the weight of a broken limit, and to all weights when none is broken."""
PATIENCE = 300
"""Rounds without progress."""
MOST_MOVES = 300
"""In a round of repairs. After these, many of the others are no longer called for."""
SHARES = np.array([1, 1 / 2, 1 / 4, 1 / 8, 1 / 16, 1 / 32])


def without_route_policy(model: Model, solver: Solver) -> Solver:
    """A twin in which the rows that hold a part to one route do not bind, so its bound is valid too."""
    chosen = solver.columns(model.chosen.values())
    twin, rows = solver.twin(), solver.blocks[0]
    kept = rows.within(np.setdiff1d(np.arange(len(solver.cost)), chosen))
    twin.blocks = [
        rows._replace(lower=np.where(kept, rows.lower, -np.inf), upper=np.where(kept, rows.upper, np.inf))
    ]
    return twin


class Rerouting:
    """The quantity of every order, sorted by part and period, so that a move concerns a run of them."""

    def __init__(self, shop: Shop, model: Model, solver: Solver, mix: Vector) -> None:
        """`mix` is a solution that may split parts over routes. Each starts on its main one."""
        self._shop, self._model, self._solver = shop, model, solver
        self._orders: list[OrderKey] = sorted(model.make, key=lambda order: (order[1], order[0]))
        self._columns = solver.columns(model.make[order] for order in self._orders)
        self._throughout = hasattr(model, "route_stock")
        self._mixing = not model.chosen
        self._whole = solver.whole[self._columns].any()
        self._random = np.random.default_rng(shop.plant.settings.search_seed)

        periods, parts, routes = (
            np.unique(each, return_inverse=True)[1] for each in zip(*self._orders, strict=True)
        )
        self._periods, self._routes = periods, routes
        self._in_period, self._in_part = _spans(parts * len(self._orders) + periods), _spans(parts)
        self._costs = solver.cost[self._columns] + self._holding_to_the_end()
        self._due = np.array(
            [sum(shop.demand[t, part] for t in range(1, period + 1)) for period, part, _ in self._orders]
        )
        self._made = self._on_main_routes(mix[self._columns])
        self._limits = tuple(kind(shop, model, solver, self._orders, self._made) for kind in (Loads, Tools))
        self._first_weight = FIRST_WEIGHT * (
            abs(self._costs @ self._made) / max(1, np.count_nonzero(self._made)) or 1.0
        )
        for limits in self._limits:
            limits.weights *= self._first_weight
        self._record, self._best = (math.inf, math.inf), self._made

    def search(self, budget: Budget, *, first: bool = False) -> bool:
        """Go on until stalled, out of time, or at the `first` plan. True if it found a cheaper plan."""
        misses, found = 0, False
        while misses < PATIENCE and budget.left:
            broken = sum(int(limits.broken.sum()) for limits in self._limits)
            misses += 1
            if (state := (broken, self._costs @ self._made)) < self._record:
                self._record, self._best, misses, found = state, self._made.copy(), 0, not broken
            if found and first:
                break
            self._reweigh(broken > 0)
            for span, retime in self._moves(broken > 0):
                if budget.left:
                    self._take_best(span, self._other_timing(span) if retime else self._other_routes(span))
        return found

    def solution(self) -> Vector:
        """The whole-number choices of the best plan. All else is NaN."""
        model, solver = self._model, self._solver
        production = {self._orders[at]: self._best[at] for at in np.flatnonzero(self._best)}
        copies = defaultdict(int, self._shop.copies_needed(production))
        # A part that is not made in a period still has to choose a route for it.
        chosen = {key[:-1]: key for key in model.chosen}
        chosen |= {
            key[:-1]: key for order in production if (key := order[self._throughout :]) in model.chosen
        }
        values = np.where(solver.whole, 0.0, np.nan)
        values[self._columns] = self._best
        for variables, numbers in (
            (
                model.lots,
                [lots_for(production.get(o, 0), self._shop.plant.batch(o[1])) for o in model.lots],
            ),
            (model.mounted, [copies[mount] for mount in model.mounted]),
            (model.ready, [copies[key[:4]] >= key[4] for key in model.ready]),
            (model.chosen, [chosen[key[:-1]] == key for key in model.chosen]),
        ):
            values[solver.columns(variables.values())] = numbers
        return values

    def _holding_to_the_end(self) -> Vector:
        """Charged to each unit made, this prices stock but for a constant."""
        stock = self._model.stock
        to_end: dict[tuple[int, str], float] = defaultdict(float)
        costs = dict(zip(stock, self._solver.cost[self._solver.columns(stock.values())], strict=True))
        for period, part in sorted(costs, reverse=True):
            to_end[period, part] = costs[period, part] + to_end[period + 1, part]
        return np.array([to_end[order[:2]] for order in self._orders])

    def _on_main_routes(self, mix: Vector) -> Vector:
        made = np.where(mix > TOLERANCE, mix, 0)
        for first, end in dict.fromkeys(self._in_part) if self._whole else ():
            made[first:end] = np.diff(np.ceil(made[first:end].cumsum() - 100 * TOLERANCE), prepend=0)
        for first, end in dict.fromkeys(self._in_part if self._throughout else self._in_period):
            if len(trials := self._rerouted((first, end), made)):
                made[first:end] = trials[np.argmax(trials @ mix[first:end])]
        return made

    def _reweigh(self, any_broken: bool) -> None:
        for limits in self._limits:
            limits.weights *= np.where(limits.broken, GROWTH, 1) if any_broken else RELIEF
            limits.weights.clip(self._first_weight / 10, self._first_weight * 1e9, out=limits.weights)

    def _moves(self, any_broken: bool) -> list[tuple[Span, bool]]:
        """Where to try other routes, and where other timing: at broken limits, or else everywhere."""
        involved = self._made > 0
        if any_broken:
            involved = np.any([limits.involved(self._made) for limits in self._limits], axis=0)
        moves: dict[tuple[Span, bool], None] = {}
        for at in np.flatnonzero(involved).tolist():
            (first, end), part = self._in_period[at], self._in_part[at]
            moves[part if self._throughout else (first, end), False] = None
            if any_broken and first > part[0]:
                moves[(self._in_period[first - 1][0], end), True] = None
            if end < part[1] and self._stock(end - 1) > TOLERANCE:
                moves[(first, self._in_period[end][1]), True] = None
        listed = list(moves)
        return [
            listed[index]
            for index in self._random.permutation(len(listed))[: MOST_MOVES if any_broken else None]
        ]

    def _stock(self, last: int) -> float:
        """At the end of the period whose last order this is."""
        return float(self._made[self._in_part[last][0] : last + 1].sum() - self._due[last])

    def _rerouted(self, span: Span, made: Vector) -> Vector:
        """The same quantities on each route that can make them all."""
        now, periods, routes = (each[span[0] : span[1]] for each in (made, self._periods, self._routes))
        trials = (routes == np.unique(routes)[:, None]) * np.bincount(periods, now)[periods]
        return np.asarray(trials[trials.sum(axis=1) > now.sum() - TOLERANCE])

    def _other_routes(self, span: Span) -> Vector:
        """All of the work on another route; or, where routes may mix, a share of it."""
        if not self._mixing:
            return self._rerouted(span, self._made)
        now = self._made[span[0] : span[1]]
        pairs = permutations(range(len(now)), 2)
        return self._shifted(now, [(source, target, now[source]) for source, target in pairs])

    def _other_timing(self, span: Span) -> Vector:
        """Shares of the work of two periods in a row, moved from either to the other."""
        first, end = span
        middle = self._in_period[first][1]
        now, routes = self._made[first:end], self._routes[first:end]
        early, late = range(middle - first), range(middle - first, end - first)
        shifts = []
        for sources, targets, most in ((late, early, math.inf), (early, late, self._stock(middle - 1))):
            for source in filter(now.__getitem__, sources):
                allowed = [at for at in targets if not self._throughout or routes[at] == routes[source]]
                in_use = [at for at in allowed if now[at] and not self._mixing]
                shifts += [(source, target, min(most, now[source])) for target in in_use or allowed]
        return self._shifted(now, shifts)

    def _shifted(self, now: Vector, shifts: list[tuple[int, int, float]]) -> Vector:
        """A trial for each share of each (source, target, most)."""
        shifts = [shift for shift in shifts if shift[2] > TOLERANCE]
        trials = np.tile(now, (len(shifts), len(SHARES), 1))
        for trial, (source, target, most) in zip(trials, shifts, strict=True):
            amounts = np.ceil(most * SHARES - TOLERANCE) if self._whole else most * SHARES
            trial[:, source] -= amounts
            trial[:, target] += amounts
        return trials.reshape(-1, len(now))

    def _take_best(self, span: Span, trials: Vector) -> None:
        now = self._made[span[0] : span[1]]
        trials = np.concatenate([now[None], trials * (trials > TOLERANCE)])
        scores = trials @ self._costs[span[0] : span[1]] + sum(
            limits.penalties(span, trials) for limits in self._limits
        )
        if scores[best := scores.argmin()] < scores[0] - 1e-9:
            for limits in self._limits:
                limits.change(span, trials[[0, best]])
            now[:] = trials[best]


def _spans(labels: Vector) -> list[Span]:
    """For each of these sorted labels, the run that shares it."""
    firsts, ends = np.searchsorted(labels, labels), np.searchsorted(labels, labels, "right")
    return list(zip(firsts.tolist(), ends.tolist(), strict=True))
