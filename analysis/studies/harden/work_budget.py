"""How much a study may do. Work is counted, so that any machine does the same; the clock is a backstop."""

import time
from dataclasses import InitVar, dataclass
from typing import Any

from cellwright.analysis.statistics import stopping
from cellwright.scenarios.results.plan import Plan
from cellwright.simulate.blueprint import Blueprint

# Work is in rough seconds of one core. A second of the time limit buys this much.
WORK_A_SECOND = 1.0
RUN_WORK, OPERATION_WORK = 1.5e-3, 8e-6
# In a dated shop, for an operation, an opening of a machine or a failure.
DATED_WORK = 1.1e-5
# Editing, timing and checking a plan.
BUILD_WORK, ROW_WORK = 0.01, 1.5e-4
REROUTING_FACTOR = 1.6
SOLVE_WORK, ORDER_WORK = 0.2, 0.03
# A part of the study may take this much more of the time than of the work, as the counts are rough.
LENIENCY = 1.3


def now() -> float:
    return time.monotonic()


def run_work(blueprint: Blueprint) -> float:
    if blueprint.plant.dated:
        return DATED_WORK * stopping.run_work(blueprint)
    return RUN_WORK + OPERATION_WORK * blueprint.operations


def build_work(plan: Plan) -> float:
    return BUILD_WORK + ROW_WORK * (len(plan.job_steps) or 3 * len(plan.production))


def solve_work(plan: Plan) -> float:
    return SOLVE_WORK + ORDER_WORK * len(plan.production)


@dataclass
class Deadline:
    """It has no field, so a journal ignores it, and it reaches other machines as the time that is left."""

    seconds: InitVar[float]

    def __post_init__(self, seconds: float) -> None:
        self._end = now() + seconds

    def __reduce__(self) -> tuple[Any, ...]:
        return Deadline, (self.left,)

    @property
    def left(self) -> float:
        return max(self._end - now(), 0.0)


class WorkBudget:
    def __init__(self, work: float, seconds: float, whole: "WorkBudget | None" = None) -> None:
        self.work = work
        self._deadline = Deadline(seconds)
        self.cut_short = False
        """The clock ended something that the counted work allowed."""
        self._whole = whole

    def portion(self, share: float) -> "WorkBudget":
        """A share of what is left. What it does not spend stays here."""
        return WorkBudget(
            share * self.work, min(LENIENCY * share, (1 + share) / 2) * self._deadline.left, self
        )

    def within(self, seconds: float) -> "WorkBudget":
        return WorkBudget(self.work, seconds, self)

    def seconds_left(self, kept: float) -> float:
        """No more than leaves `kept` seconds to the whole study."""
        if self._whole is None:
            return self._deadline.left - kept
        return min(self._deadline.left, self._whole.seconds_left(kept))

    def spend(self, work: float) -> None:
        self.work = max(self.work - work, 0.0)
        if self._whole:
            self._whole.spend(work)

    def run_out(self) -> None:
        self.cut_short = True
        if self._whole:
            self._whole.run_out()
