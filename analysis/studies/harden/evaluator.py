"""Candidates on the floor: each meets the same replications, and runs each of them once."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass
from functools import lru_cache
from statistics import median
from typing import Literal, NamedTuple

import numpy as np

from cellwright.analysis.experiment import Experiment
from cellwright.analysis.pool import Pool
from cellwright.analysis.statistics.lateness import Late
from cellwright.analysis.statistics.summary import Summary
from cellwright.analysis.studies.harden.work_budget import (
    REROUTING_FACTOR,
    Deadline,
    WorkBudget,
    now,
    run_work,
)
from cellwright.analysis.studies.stress.factors import at_level
from cellwright.scenarios.changes import simulating
from cellwright.scenarios.results.plan import Control, Plan
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.records import Floats

# No simulation has this many replications, so none meets those that chose the plan.
FIRST_OF_SEARCH = 1_000_000
# Plans take turns, and each process keeps so many of them set up.
MOST_KEPT = 32


class Relief(NamedTuple):
    """A what-if: working time or repair times as a multiple of the scenario's."""

    kind: Literal["capacity", "repair_time"]
    times: float


@dataclass(frozen=True, eq=False)
class Candidate:
    plan: Plan
    control: Control
    relief: Relief | None = None

    @property
    def cost(self) -> float:
        return self.plan.cost

    def experiment(self, scenario: Scenario) -> Experiment:
        if self.relief and self.relief.kind == "capacity":
            scenario = _with_longer_hours(scenario, self.relief.times)
        elif self.relief:
            scenario, _ = at_level(scenario, self.plan, "repair_time", self.relief.times)
        plan = self.plan.model_copy(update={"control": self.control})
        return Experiment(simulating(scenario, **dict(self.control)), plan)


class Blame(NamedTuple):
    """Late units, in proportion to the time that they lost at a station."""

    period: int
    machine: str
    cell: str
    units: float


class Turn(NamedTuple):
    candidate: int
    replication: int
    required: bool


class Run(NamedTuple):
    on_time: float
    late: list[Late]
    blame: list[Blame]
    summary: Summary | None
    seconds: float


@dataclass(frozen=True, eq=False)
class Heat:
    """What the runs of one batch share. They keep their whole summary for the candidate `in_full`."""

    scenario: Scenario
    candidates: tuple[Candidate, ...]
    in_full: int | None
    last_start: Deadline


class Evaluator:
    """It runs the search's replications."""

    def __init__(self, scenario: Scenario, nominal: Plan, pool: Pool) -> None:
        self.scenario, self.pool = scenario, pool
        self.first = FIRST_OF_SEARCH
        self.runs: dict[Candidate, list[Run]] = defaultdict(list)
        self.in_full: Candidate | None = None
        self.blueprint = Blueprint(simulating(scenario, release="period_start", reroute=False), nominal)
        self.run_work = run_work(self.blueprint)
        self.runs_owed = 0
        """Runs that the study must still find the time for, after whatever this evaluator does."""
        self._run_seconds = self.run_work

    def afresh(self, in_full: Candidate | None = None) -> "Evaluator":
        """An evaluator for the replications of a plain simulation."""
        fresh = copy(self)
        fresh.first, fresh.runs, fresh.in_full = 0, defaultdict(list), in_full
        return fresh

    def last_start(self, work_budget: WorkBudget) -> Deadline:
        """After this, a run would end too late."""
        return Deadline(work_budget.seconds_left(self.runs_owed * self._run_seconds) - self._run_seconds)

    def is_random(self, candidate: Candidate) -> bool:
        chance = self.blueprint.random or candidate.control.release == "poisson"
        return chance and bool(self.blueprint.orders)

    def depth(self, candidate: Candidate) -> float:
        """How many replications are known. Without chance, one stands for all."""
        runs = len(self.runs[candidate])
        return runs if self.is_random(candidate) or not runs else np.inf

    def shares(self, candidate: Candidate) -> Floats:
        return np.array([run.on_time for run in self.runs[candidate]])

    def paired(self, *candidates: Candidate) -> list[Floats]:
        """Their shares in the replications that all have run."""
        runs = min(map(self.depth, candidates))
        return [self.shares(candidate)[: None if runs == np.inf else int(runs)] for candidate in candidates]

    def run(
        self, candidates: Iterable[Candidate], depth: int, work_budget: WorkBudget, title: str, least: int = 0
    ) -> bool:
        """Bring each up to `depth` replications, and say if that was done. The first `least` always are."""
        entered = tuple(dict.fromkeys(c for c in candidates if self.depth(c) < depth))
        if not (turns := self._turns(entered, depth, work_budget, least)):
            return not entered
        in_full = entered.index(self.in_full) if self.in_full in entered else None
        heat = Heat(self.scenario, entered, in_full, self.last_start(work_budget))
        runs = self.pool.map(run_once, heat, turns, title)
        _experiment.cache_clear()
        for turn, run in zip(turns, runs, strict=True):
            known = self.runs[entered[turn.candidate]]
            if run is None:
                work_budget.run_out()
            elif turn.replication == self.first + len(known):
                known.append(run)
        self._run_seconds = median([run.seconds for run in runs if run] or [self._run_seconds])
        return all(self.depth(candidate) >= depth for candidate in entered)

    def _turns(
        self, entered: Sequence[Candidate], depth: int, work_budget: WorkBudget, least: int
    ) -> list[Turn]:
        """Replication by replication, so that all have come equally far if the work budget ends."""
        wanted = (range(len(self.runs[c]), depth if self.is_random(c) else 1) for c in entered)
        turns = []
        for number, index in sorted((n, index) for index, numbers in enumerate(wanted) for n in numbers):
            work = self.run_work * (REROUTING_FACTOR if entered[index].control.reroute else 1)
            if number >= least and work > work_budget.work:
                break
            work_budget.spend(work)
            turns.append(Turn(index, self.first + number, required=number < least))
        return turns


def run_once(heat: Heat, turn: Turn) -> Run | None:
    """None if it is too late to start."""
    if not (turn.required or heat.last_start.left):
        return None
    start = now()
    summary = _experiment(heat, turn.candidate).run(turn.replication)
    kept = summary if turn.candidate == heat.in_full else None
    return Run(summary.on_time, summary.late, _blame(summary), kept, now() - start)


@lru_cache(maxsize=MOST_KEPT)
def _experiment(heat: Heat, index: int) -> Experiment:
    # The on-time share has no warm-up, so only a full summary needs the pilot runs of an automatic one.
    scenario = heat.scenario if index == heat.in_full else simulating(heat.scenario, warm_up=0.0)
    return heat.candidates[index].experiment(scenario)


def _blame(summary: Summary) -> list[Blame]:
    times: dict[tuple[int, str, str], float] = defaultdict(float)
    for delay in summary.delays:
        if delay.machine and delay.cell:
            times[delay.period, delay.machine, delay.cell] += delay.time
    whole = sum(times.values())
    return [Blame(*place, summary.late_units * time / whole) for place, time in times.items()]


def _with_longer_hours(scenario: Scenario, times: float) -> Scenario:
    length = Plant(scenario).period_length * times
    machines = tuple(
        row.model_copy(update={"capacity": row.capacity and row.capacity * times})
        for row in scenario.machines
    )
    settings = scenario.settings.model_copy(update={"period_length": length})
    return scenario.model_copy(update={"settings": settings, "machines": machines})
