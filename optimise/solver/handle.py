"""A model held by HiGHS, to solve again and again with other bounds, costs or added rows."""

import copy
import math
from collections.abc import Iterable, Mapping
from typing import Any, Self

import numpy as np

from cellwright.optimise.budget import Budget
from cellwright.optimise.solver import process
from cellwright.optimise.solver.matrix import Matrix, Row, Rows
from cellwright.optimise.solver.outcome import Model, Outcome, Vector, solver_failed
from cellwright.optimise.solver.scaling import Scales
from cellwright.scenarios.errors import note_solver_failure, warn

NO_LIMIT = 2**31 - 1
# Nodes without a better solution that count as a stall. A longer time limit asks for more patience.
LEAST_PATIENCE, PATIENCE_A_SECOND = 5_000, 300
IN_MONEY = {"objective", "bound", "prices"}


class Solver(Matrix):
    """Use it in a `with` block. Later changes to the Pyomo model do not reach it."""

    def __init__(self, model: Model, budget: Budget) -> None:
        self._child = process.hire()
        self._rows_sent = 0
        try:
            super().__init__(model)
            self.budget = budget
            self.cost, self.offset = self.objective(model)
            rows = self.rows(model, budget)
        except BaseException:
            process.release(self._child)
            raise
        self.blocks = [] if rows is None else [rows]
        self.options: dict[str, Any] = {}
        """HiGHS's own, for every run."""
        self._scales = None if rows is None else Scales(rows, self.lower, self.upper, self.whole)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        process.release(self._child)

    def twin(self) -> Self:
        """The same model in a second process, where it keeps a basis of its own."""
        twin = copy.copy(self)
        twin._child, twin._rows_sent, twin.blocks = process.hire(), 0, list(self.blocks)
        return twin

    def add_rows(self, rows: Iterable[Row]) -> None:
        if self.blocks:
            self.blocks.append(Rows.of(rows))

    def present_values(self) -> Vector:
        """What the model's variables hold; NaN where they hold nothing."""
        return np.array([variable.value for variable in self.variables], float)

    def run(
        self,
        *,
        lower: Vector | None = None,
        upper: Vector | None = None,
        whole: Vector | None = None,
        relaxed: bool = False,
        start: Vector | None = None,
        seconds: float | None = None,
        nodes: int | None = None,
        gap: float | None = None,
        stall: bool = False,
        options: Mapping[str, Any] | None = None,
    ) -> Outcome:
        """`lower`, `upper` and `whole` replace the model's for this run. `relaxed` drops integrality.

        A relaxed run starts from the basis of the one before.
        `options` are HiGHS's own. For the rest, see `solve`.
        """
        seconds = min(self.budget.left, math.inf if seconds is None else seconds)
        if not self.blocks or self._scales is None or seconds <= 0:
            return Outcome("out_of_time")
        if not self.variables:
            return self._constant()
        if not self._child.alive:
            self._child, self._rows_sent = process.hire(), 0
        settings = self.budget.settings
        patience = max(LEAST_PATIENCE, round(PATIENCE_A_SECOND * settings.time_limit))
        scale = _magnifier(self.cost)
        job = {
            "fresh": not self._rows_sent,
            "rows": [tuple(block) for block in self.blocks[self._rows_sent :]],
            "cost": scale * self.cost,
            "offset": scale * self.offset,
            "lower": self.lower if lower is None else lower,
            "upper": self.upper if upper is None else upper,
            "whole": ((self.whole if whole is None else whole) & (not relaxed)).astype(np.uint8),
            "crash": relaxed,
            "start": start,
            "seconds": seconds,
            "options": {
                "threads": 1,
                "random_seed": settings.search_seed,
                "mip_rel_gap": settings.gap if gap is None else gap,
                "mip_max_nodes": NO_LIMIT if nodes is None else nodes,
                "mip_max_stall_nodes": min(NO_LIMIT, patience) if stall else NO_LIMIT,
                **self.options,
                **(options or {}),
            },
        }
        self._rows_sent = len(self.blocks)
        # A little grace lets HiGHS stop by itself, which keeps its process for the next run.
        grace = min(0.02 * self.budget.seconds, 0.5)
        news = self._scales.news(self._child.run(self._scales.job(job), seconds + grace))
        return _outcome(news | {key: news[key] / scale for key in news.keys() & IN_MONEY})

    def _constant(self) -> Outcome:
        if all((block.lower <= 1e-9).all() and (block.upper >= -1e-9).all() for block in self.blocks):
            return Outcome("optimal", self.offset, self.offset)
        return Outcome("infeasible")


def _magnifier(cost: Vector) -> float:
    """HiGHS's tolerances are absolute, so small costs are enlarged: by a power of two, which is exact."""
    largest = float(np.abs(cost).max())
    return math.ldexp(1.0, -math.frexp(largest)[1]) if 1e-100 < largest < 0.1 else 1.0


def _outcome(news: process.Message) -> Outcome:
    status, bound = news["status"], news.get("bound", math.nan)
    if status == "infeasible":
        return Outcome("infeasible")
    # After a failure the solution in hand is still one, but the bound is not to be trusted.
    bound = bound if status in ("optimal", "stopped") and math.isfinite(bound) else None
    if "values" in news:
        if status == process.CRASHED:
            note_solver_failure()
            warn("The solver HiGHS crashed, and its best answer until then is used. Check the free memory.")
        details = {name: news[name] for name in ("values", "prices") if name in news}
        return Outcome("optimal" if status == "optimal" else "feasible", news["objective"], bound, **details)
    if status == "stopped":
        return Outcome("out_of_time", bound=bound)
    raise solver_failed("HiGHS", status, "Upgrade the package highspy." if "outdated" in news else "")
