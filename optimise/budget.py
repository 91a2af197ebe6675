"""The clock of one stage, and the Stage record that it ends in."""

import math
import time
from collections.abc import Mapping

from cellwright.scenarios.errors import NoPlanError
from cellwright.scenarios.results.plan import Stage
from cellwright.scenarios.schema.settings import Settings


def gap_between(objective: float, bound: float) -> float:
    """Relative. A solver's rounding counts for nothing, unless the costs are themselves that small."""
    difference, size = abs(objective - bound), max(abs(objective), abs(bound))
    rounding = min(1e-6, 1e-4 * size) if objective else 1e-6
    return 0.0 if difference <= rounding else difference / size


class Budget:
    """Starts when the stage does, so that building the model counts toward the time limit."""

    def __init__(self, settings: Settings, seconds: float | None = None) -> None:
        self.settings = settings
        self.seconds = settings.time_limit if seconds is None else seconds
        self._start = time.perf_counter()

    @property
    def spent(self) -> float:
        return time.perf_counter() - self._start

    @property
    def left(self) -> float:
        return max(0.0, self.seconds - self.spent)

    def portion(self, share: float) -> "Budget":
        """A clock for a share of the time that is left."""
        return Budget(self.settings, share * self.left)

    def out_of_time(self, stage: str) -> NoPlanError:
        return NoPlanError(
            f"No plan for the {stage} was found in {self.seconds:g} s, though one may exist. "
            "Raise time_limit, or loosen the tightest limits.",
            proven=False,
        )

    def proves(self, objective: float, bound: float) -> bool:
        return gap_between(objective, bound) <= self.settings.gap + 1e-9

    def stage(self, method: str, objective: float, bound: float | None, terms: Mapping[str, float]) -> Stage:
        """The status follows from the bound alone, so no search can claim a proof that it lacks."""
        bound = bound if bound is not None and math.isfinite(bound) else None
        gap = None if bound is None else gap_between(objective, bound)
        return Stage(
            method=method,
            status="optimal" if bound is not None and self.proves(objective, bound) else "feasible",
            objective=objective,
            bound=objective if gap == 0 else bound,
            gap=gap,
            seconds=round(self.spent, 3),
            terms=dict(terms),
        )
