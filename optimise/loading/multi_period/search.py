"""The search: a good plan early, then better ones until proven, stalled or out of time."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np

from cellwright.optimise.loading.multi_period.cuts import ToolCuts
from cellwright.optimise.loading.multi_period.neighbourhoods import Neighbourhoods
from cellwright.optimise.loading.multi_period.rounding import Magazines, dive, unsettled
from cellwright.optimise.loading.shop import Shop
from cellwright.optimise.solver import Model, Outcome, Solver
from cellwright.optimise.solver.outcome import Vector

FEW_CHOICES = 1_500
"""Up to this many whole-number variables, branch and bound may well finish quickly, so it goes first."""
FIRST_NODES, PIECE_NODES = 1_000, 50
PIECE_SIZES = (8, 12, 18, 27, 40, 60)
CUT_ROUNDS = 4
LAZY_ROUNDS = 6
NO_HEURISTICS = {
    "mip_detect_symmetry": False,
    "mip_find_analytic_centre": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
PLAIN = NO_HEURISTICS | {
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
}
"""HiGHS without the preparation that pays only on a long solve."""
BRISK = NO_HEURISTICS | {"mip_allow_restart": False, "mip_pool_soft_limit": 100, "mip_pscost_minreliable": 2}
"""For a short proof, which still needs some strong branching."""


class Search:
    """The best plan and the best bound so far, and the ways to improve them."""

    def __init__(self, shop: Shop, model: Model, solver: Solver) -> None:
        self.shop, self.model, self.solver = shop, model, solver
        self.magazines = Magazines(solver, solver.columns(model.mounted.values()))
        self.is_small = 0 < solver.whole.sum() <= FEW_CHOICES and len(solver.cost) <= 5 * FEW_CHOICES
        self.slack, stock = solver.vector(model.slack)[0], solver.columns(model.stock.values())
        self.slack[stock] *= solver.cost[stock] == 0
        self.in_jobs = hasattr(model, "through")
        if model.huge_lots:
            solver.options = {"mip_feasibility_tolerance": 1e-9}
        self.gap = shop.plant.settings.gap
        self.values: Vector | None = None
        self.prices = np.zeros(len(solver.cost))
        self.objective, self.bound, self.infeasible = math.inf, -math.inf, False

    @cached_property
    def pieces(self) -> Neighbourhoods:
        return Neighbourhoods(self.shop, self.model, self.solver)

    @property
    def is_done(self) -> bool:
        if self.values is None:
            return self.infeasible
        return self.objective - self.bound <= max(1e-6, self.gap * abs(self.objective))

    def minimise(self) -> None:
        if self.is_small and self.model.component("chosen_or_stocked") and self.model.mounted:
            self.routes_first()
        if self.is_small and not self.is_done:
            # A finer gap costs little here, and gives the very optimum rather than a near twin.
            # Lot sizes are seldom proven so soon, and gain more from the pieces.
            nodes = PIECE_NODES if self.model.lot_or_stock else FIRST_NODES
            self.branch_and_bound(self.solver.budget.left / 4, nodes, self.gap / 100)
        if (
            not (self.is_done or self.in_jobs)
            and self.values is None
            and (self.is_small or self.model.chosen)
        ):
            self.reroute()
        if not self.is_done and (self.is_small or self.values is None):
            self.relax()
        elif not self.is_done:
            # With a plan in hand, a slow relaxation is not worth a long wait, nor the plan's basis.
            self._relaxed_in(self.solver.twin(), share=0.2)
        if not self.is_done and self.values is None:
            self.round_off()
        if not self.is_done and self.values is None:
            self.branch_and_bound(options={"mip_max_improving_sols": 1})
        self.improve(PIECE_SIZES)
        if not self.is_done:
            self.branch_and_bound()

    def routes_first(self) -> None:
        """Choose a route for each period with only the scarce tools whole, and whole units last of all.

        Each solve is of a relaxation, so its bound holds, and it branches on what matters.
        """
        solver, budget = self.solver, self.solver.budget.portion(0.25)
        units, routes = (solver.columns(each.values()) for each in (self.model.make, self.model.chosen))
        whole = solver.whole.copy()
        # A plant owns few modules, so they count as scarce from the start, which saves a round.
        kinds, mounted = self.shop.plant.tools, self.model.mounted.items()
        tools = solver.columns(copies for (*_, tool), copies in mounted if kinds[tool].kind != "module")
        whole[tools] = whole[units] = False
        limits: dict[str, Any] = {"nodes": FIRST_NODES, "gap": self.gap / 100, "options": BRISK}
        for _ in range(LAZY_ROUNDS):
            self.learn(outcome := solver.run(whole=whole, start=self.values, seconds=budget.left, **limits))
            if not outcome.found:
                return
            lower, upper = solver.lower.copy(), solver.upper.copy()
            lower[routes] = upper[routes] = outcome.values[routes].round()
            kept = solver.run(
                lower=lower, upper=upper, seconds=budget.left, nodes=PIECE_NODES, gap=self.gap / 100
            )
            if kept.found:
                self.offer(kept.values)
            if self.is_done or outcome.status != "optimal":
                return
            scarce = self.magazines.scarce(outcome.values)
            settled = scarce if len(scarce) else units
            whole[settled] = solver.whole[settled]

    def put_first(self, goal: Vector) -> None:
        """Minimise this before the cost, and keep to what was reached."""
        solver, cost, offset = self.solver, self.solver.cost, self.solver.offset
        solver.cost, solver.offset, self.bound = goal, 0.0, 0.0
        self.minimise()
        solver.cost, solver.offset, self.bound = cost, offset, -math.inf
        if self.values is not None:
            self._keep_to(goal, self.values)
            self.objective = float(cost @ self.values + offset)
            self.offer(self.values)

    def _keep_to(self, goal: Vector, values: Vector) -> None:
        terms = {column: goal[column] for column in np.flatnonzero(goal).tolist()}
        self.solver.add_rows([(-math.inf, terms, float(goal @ values))])

    def make_just_in_time(self) -> None:
        """At no more cost, use as little as possible of what is free, such as stock with no holding cost."""
        solver = self.solver
        if self.values is None or self.slack @ self.values < 1e-6:
            return
        self._keep_to(solver.cost, self.values)
        solver.cost, solver.offset = self.slack, 0.0
        self.objective, self.bound, self.gap = float(self.slack @ self.values), 0.0, 0.01
        self.offer(self.values)
        if not self.is_done:
            self.round_off()
        if not self.is_done and self.is_small:
            self.branch_and_bound(nodes=PIECE_NODES, gap=0.0)
        elif not self.is_done:
            self.relax()
            self.improve(PIECE_SIZES[:1])

    def offer(self, values: Vector) -> None:
        """Keep the whole-number choices, with the best quantities for them, if that is an improvement.

        The quantities may be NaN, and then the choices count only if some are found.
        """
        solver = self.solver
        values = np.where(solver.whole, values.round(), values)
        lower, upper = (np.where(solver.whole, values, bounds) for bounds in (solver.lower, solver.upper))
        polished = self._relaxed(lower, upper)
        if polished.status == "optimal":
            values = polished.values
        elif np.isnan(values).any():
            return
        elif polished.status == "infeasible" and self.values is not None:
            return  # It leant on the solver's tolerances.
        if (objective := float(solver.cost @ values + solver.offset)) < self.objective - 1e-9:
            self.values, self.objective = self.magazines.rounded_up(values), objective
            self.prices = polished.prices if polished.status == "optimal" else self.prices

    def learn(self, outcome: Outcome) -> None:
        """From a solve of the whole problem or of a relaxation of it."""
        self.infeasible |= outcome.status == "infeasible"
        if outcome.bound is not None:
            self.bound = max(self.bound, outcome.bound)

    def relax(self) -> None:
        """Bound the cost. On a large plant the cuts slow every later solve and gain next to nothing."""
        self.learn(outcome := self._relaxed())
        if self.is_small and not self.in_jobs:
            cuts = ToolCuts(self.shop, self.model, self.solver)
            for _ in range(CUT_ROUNDS):
                if outcome.found and (rows := cuts.broken_by(outcome.values)):
                    self.solver.add_rows(rows)
                    self.learn(outcome := self.solver.run(relaxed=True))

    def _relaxed(self, lower: Vector | None = None, upper: Vector | None = None) -> Outcome:
        if self.slack.any():
            # With nothing to tell the periods apart the simplex wanders, so it is first shown the way.
            with self._nudged():
                self.solver.run(lower=lower, upper=upper, relaxed=True)
        return self.solver.run(lower=lower, upper=upper, relaxed=True)

    def _relaxed_in(self, twin: Solver, share: float = 1.0) -> Outcome:
        with twin:
            twin.budget = twin.budget.portion(share)
            self.learn(outcome := Search(self.shop, self.model, twin)._relaxed())
        return outcome

    @contextmanager
    def _nudged(self) -> Iterator[None]:
        """A slight cost on free stock, or the relaxation may crowd work and tools into a few periods."""
        cost = self.solver.cost
        self.solver.cost = cost + 1e-3 * self.slack
        yield
        self.solver.cost = cost

    def reroute(self) -> None:
        """Start from the relaxation of `mix`, which solves far quicker than that of a route policy."""
        from cellwright.optimise.loading.multi_period.rerouting import Rerouting, without_route_policy

        mix = self._relaxed_in(without_route_policy(self.model, self.solver))
        if not mix.found:
            return
        with self._nudged():
            rerouting = Rerouting(self.shop, self.model, self.solver, mix.values)
        # On a large plant, little else can use the time as well.
        budget, share = self.solver.budget, 0.5 if self.is_small else 0.8
        if rerouting.search(budget.portion(share), first=True):
            self.offer(rerouting.solution())
        if self.values is not None and not self.is_done and rerouting.search(budget.portion(share)):
            self.offer(rerouting.solution())

    def round_off(self) -> None:
        units = self.solver.columns(self.model.make.values()) if self.in_jobs else None
        with self._nudged():
            values = dive(self.solver, self.magazines, units)
        while values is not None and (loose := unsettled(self.solver, values)).any():
            values = self._mended(values, loose)
        if values is not None:
            self.offer(values)

    def _mended(self, values: Vector, loose: Vector) -> Vector | None:
        """Leave one period's fractions to a small branch and bound."""
        solver = self.solver
        for all_parts in (False, True):
            lower, upper, whole = self.pieces.mending(values, loose, all_parts)
            seconds = solver.budget.left / 2
            outcome = solver.run(
                lower=lower, upper=upper, whole=whole, seconds=seconds, nodes=PIECE_NODES, gap=0.01
            )
            if outcome.found:
                return np.where(whole, outcome.values.round(), outcome.values)
        return None

    def branch_and_bound(
        self,
        seconds: float | None = None,
        nodes: int | None = None,
        gap: float | None = None,
        options: dict[str, int] | None = None,
    ) -> None:
        # The end is kept back for `offer`.
        seconds = 0.98 * self.solver.budget.left if seconds is None else seconds
        limits = {"seconds": seconds, "nodes": nodes, "gap": gap, "options": options}
        outcome = self.solver.run(start=self.values, stall=True, **limits)  # type: ignore[arg-type]
        self.learn(outcome)
        if outcome.found:
            self.offer(outcome.values)

    def improve(self, sizes: tuple[int, ...]) -> None:
        """Solve pieces of the plan afresh. Move on to larger ones when a run of them gains nothing."""
        if self.is_done or self.values is None or not self.solver.budget.left:
            return
        with self.solver.twin() as solver:
            for size in sizes:
                patience = misses = min(30, 2 + len(self.pieces) // size)
                while misses and solver.budget.left and not self.is_done:
                    before = self.objective
                    lower, upper = self.pieces.around(self.values, self.prices, size)
                    outcome = solver.run(
                        lower=lower,
                        upper=upper,
                        start=self.values,
                        seconds=solver.budget.seconds / 5,
                        nodes=PIECE_NODES,
                        gap=1e-6,
                        options=PLAIN,
                    )
                    if outcome.objective < before - 1e-6:
                        self.offer(outcome.values)
                    misses = patience if before - self.objective > 1e-5 * abs(before) else misses - 1
