"""Candidates on the floor: each meets the same replications, and runs each of them once."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass
from functools import lru_cache
from statistics import median
from typing import NamedTuple

import numpy as np

from cellwright.analysis.experiment import Experiment
from cellwright.analysis.pool import Pool
from cellwright.analysis.statistics.summary import Summariser, Summary
from cellwright.analysis.studies.harden.candidate import Candidate
from cellwright.analysis.studies.harden.relief import Relief
from cellwright.analysis.studies.harden.work_budget import (
    REROUTING_FACTOR,
    Deadline,
    WorkBudget,
    now,
    run_work,
)
from cellwright.scenarios.changes import simulating
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.floor import run_floor
from cellwright.simulate.records import Floats

# No simulation has this many replications, so none meets those that chose the plan.
FIRST_OF_SEARCH = 1_000_000
# Plans take turns, and each process keeps so many of them set up.
MOST_KEPT = 32
# Beside a run of this much work, its summary takes next to none.
LONG_RUN = 0.5


class Turn(NamedTuple):
    candidate: int
    replication: int
    required: bool


class Run(NamedTuple):
    on_time: float
    own: tuple[float, ...] = ()
    """The shares of the parts that have targets of their own."""
    wip: float = 0.0
    summary: Summary | None = None
    seconds: float = 0.0


class Case(NamedTuple):
    plan: Plan
    relief: Relief | None
    in_full: bool
    """Whether its runs keep a summary."""


@dataclass(frozen=True, eq=False)
class Heat:
    """What the runs of one batch share."""

    scenario: Scenario
    cases: tuple[Case, ...]
    last_start: Deadline


class Evaluator:
    """It runs the search's replications."""

    def __init__(self, scenario: Scenario, nominal: Candidate, pool: Pool) -> None:
        # The on-time share has no warm-up, so the search needs no pilot runs for an automatic one.
        self.stated, self.scenario, self.pool = scenario, simulating(scenario, warm_up=0.0), pool
        self.first = FIRST_OF_SEARCH
        self.runs: dict[Candidate, list[Run]] = defaultdict(list)
        self.in_full: Candidate | None = None
        self.blueprint = Blueprint(simulating(scenario, release="period_start", reroute=False), nominal.plan)
        self.run_work, self._lots = run_work(self.blueprint), nominal.lots
        self.runs_owed = 0
        """Runs that the study must still find the time for, after whatever this evaluator does."""
        self._run_seconds = self._pace = self.run_work

    def afresh(self, in_full: Candidate | None = None) -> "Evaluator":
        """An evaluator for the replications of a plain simulation."""
        fresh = copy(self)
        fresh.scenario, fresh.first, fresh.runs, fresh.in_full = self.stated, 0, defaultdict(list), in_full
        fresh.runs_owed = 0
        return fresh

    def last_start(self, work_budget: WorkBudget) -> Deadline:
        """After this, a run would end too late."""
        return Deadline(work_budget.seconds_left(self.runs_owed * self._pace) - self._run_seconds)

    def is_random(self, candidate: Candidate) -> bool:
        by_rule = not candidate.plan.jobs or any(job.release is None for job in candidate.plan.jobs)
        chance = self.blueprint.random or (candidate.control.release == "poisson" and by_rule)
        return chance and bool(self.blueprint.orders)

    def depth(self, candidate: Candidate) -> float:
        """How many replications are known. Without chance, one stands for all."""
        runs = len(self.runs[candidate])
        return runs if not runs or self.is_random(candidate) else np.inf

    def shares(self, candidate: Candidate, with_parts: bool = False) -> Floats:
        return np.array([run.on_time + with_parts * sum(run.own) for run in self.runs[candidate]])

    def paired(self, *candidates: Candidate, with_parts: bool = False) -> list[Floats]:
        """Their shares in the replications that all have run."""
        runs = min(map(self.depth, candidates))
        return [self.shares(c, with_parts)[: None if runs == np.inf else int(runs)] for c in candidates]

    def blueprint_of(self, candidate: Candidate) -> Blueprint:
        return experiment_of(self.scenario, candidate.plan, candidate.relief).blueprint

    def work_of(self, candidate: Candidate) -> float:
        rerouting = REROUTING_FACTOR if candidate.control.reroute else 1
        return self.run_work * rerouting * max(candidate.lots / self._lots, 1.0)

    def run(
        self, candidates: Iterable[Candidate], depth: int, work_budget: WorkBudget, title: str, least: int = 0
    ) -> bool:
        """Bring each up to `depth` replications, and say if that was done. The first `least` always are."""
        entered = tuple(dict.fromkeys(c for c in candidates if self.depth(c) < depth))
        if not (turns := self._turns(entered, depth, work_budget, least)):
            return not entered
        diagnosing = self.first == FIRST_OF_SEARCH and self.run_work > LONG_RUN
        cases = tuple(Case(c.plan, c.relief, diagnosing or c is self.in_full) for c in entered)
        for turn, run in zip(turns, self._map(cases, turns, work_budget, title), strict=True):
            known = self.runs[entered[turn.candidate]]
            if run and turn.replication == self.first + len(known):
                known.append(run)
        return all(self.depth(candidate) >= depth for candidate in entered)

    def late_runs(self, candidate: Candidate, most: int, work_budget: WorkBudget) -> list[Summary]:
        """Summaries of the first runs in which something was late. Those without one are run again."""
        runs, work = self.runs[candidate], 2 * self.work_of(candidate)
        late = [number for number, run in enumerate(runs) if run.on_time < 1][:most]
        again = [number for number in late if not runs[number].summary][: int(work_budget.work / work)]
        work_budget.spend(work * len(again))
        turns = [Turn(0, self.first + number, required=False) for number in again]
        case = Case(candidate.plan, candidate.relief, in_full=True)
        found = self._map((case,), turns, work_budget, "Finding what is late") if turns else []
        for number, run in zip(again, found, strict=True):
            runs[number] = run or runs[number]
        return [summary for number in late if (summary := runs[number].summary)]

    def _map(
        self, cases: tuple[Case, ...], turns: Sequence[Turn], work_budget: WorkBudget, title: str
    ) -> list[Run | None]:
        start = now()
        runs = self.pool.map(run_once, Heat(self.scenario, cases, self.last_start(work_budget)), turns, title)
        _set_up.cache_clear()
        if None in runs:
            work_budget.run_out()
        if seconds := [run.seconds for run in runs if run]:
            self._run_seconds = median(seconds)
            # A lone run says nothing of how many can go on at once.
            self._pace = (now() - start) / len(seconds) if len(seconds) > 1 else self._pace
        return runs

    def _turns(
        self, entered: Sequence[Candidate], depth: int, work_budget: WorkBudget, least: int
    ) -> list[Turn]:
        """Replication by replication, so that all have come equally far if the work budget ends."""
        wanted = (range(len(self.runs[c]), depth if self.is_random(c) else 1) for c in entered)
        turns, works = [], [self.work_of(candidate) for candidate in entered]
        for number, index in sorted((n, index) for index, numbers in enumerate(wanted) for n in numbers):
            if number >= least and works[index] > work_budget.work:
                break
            work_budget.spend(works[index])
            turns.append(Turn(index, self.first + number, required=number < least))
        return turns


def experiment_of(scenario: Scenario, plan: Plan, relief: Relief | None = None) -> Experiment:
    scenario, plan = relief.applied(scenario, plan) if relief else (scenario, plan)
    return Experiment(simulating(scenario, **dict(plan.control or ())), plan)


def run_once(heat: Heat, turn: Turn) -> Run | None:
    """None if it is too late to start."""
    if not (turn.required or heat.last_start.left):
        return None
    start = now()
    experiment, summariser = _set_up(heat, turn.candidate)
    blueprint, records = experiment.blueprint, run_floor(experiment.blueprint, turn.replication)
    delivered, lots = experiment.book.deliver(records), records.lots
    own = dict.fromkeys(parts_with_targets(blueprint), 0.0)
    for part, _, units in delivered.late if own else ():
        if part in own:
            own[part] += units / blueprint.demand[blueprint.parts.index(part)].sum()
    stays = np.minimum(lots.finished, blueprint.horizon) - np.minimum(lots.entered, blueprint.horizon)
    wip = float(stays @ lots.units) / blueprint.horizon
    summary = summariser.summary(turn.replication, records) if summariser else None
    shares = tuple(max(round(1 - float(late), 12), 0.0) for late in own.values())
    return Run(delivered.on_time, shares, wip, summary, now() - start)


def parts_with_targets(blueprint: Blueprint) -> dict[str, float]:
    stated = ((part, blueprint.plant.parts[part].target_on_time) for part in blueprint.parts)
    return {
        part: target
        for n, (part, target) in enumerate(stated)
        if target is not None and blueprint.demand[n].any()
    }


@lru_cache(maxsize=MOST_KEPT)
def _set_up(heat: Heat, index: int) -> tuple[Experiment, Summariser | None]:
    plan, relief, in_full = heat.cases[index]
    experiment = experiment_of(heat.scenario, plan, relief)
    return experiment, Summariser(experiment.book, experiment.warm_up) if in_full else None
