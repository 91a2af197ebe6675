"""Candidates on the floor: each meets the same replications, and runs each of them once."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from cellwright.analysis.experiment import Experiment
from cellwright.analysis.figures.lateness import Late
from cellwright.analysis.figures.summary import Summary
from cellwright.analysis.pool import Pool
from cellwright.analysis.studies.harden.allowance import REROUTING_FACTOR, Allowance, Deadline, run_work
from cellwright.analysis.studies.stress.factors import at_level
from cellwright.scenarios.plan import Control, Plan
from cellwright.scenarios.plant import Plant
from cellwright.scenarios.scenario import Scenario
from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.records import Floats

# No simulation has this many replications, so none meets those that chose the plan.
FIRST_OF_SEARCH = 1_000_000
# Plans take turns, and each process keeps so many of them set up.
MOST_KEPT = 12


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


class Run(NamedTuple):
    on_time: float
    late: list[Late]
    blame: list[Blame]
    summary: Summary | None


@dataclass(frozen=True, eq=False)
class Heat:
    """What the runs of one batch share. They keep their whole summary for the candidate `in_full`."""

    scenario: Scenario
    candidates: tuple[Candidate, ...]
    in_full: int | None
    deadline: Deadline
    run_seconds: float


class Bench:
    """Its replications are numbered on from `first`."""

    def __init__(self, scenario: Scenario, nominal: Plan, pool: Pool, first: int) -> None:
        self.scenario, self.pool, self.first = scenario, pool, first
        self.runs: dict[Candidate, list[Run]] = defaultdict(list)
        self.in_full: Candidate | None = None
        self.blueprint = Blueprint(simulating(scenario, release="period_start", reroute=False), nominal)
        self.run_work = run_work(self.blueprint)

    def is_random(self, candidate: Candidate) -> bool:
        chance = self.blueprint.random or candidate.control.release == "poisson"
        return chance and bool(self.blueprint.orders)

    def depth(self, candidate: Candidate) -> float:
        """How many replications are known. Without chance, one stands for all."""
        runs = len(self.runs[candidate])
        return runs if self.is_random(candidate) or not runs else np.inf

    def shares(self, candidate: Candidate) -> Floats:
        return np.array([run.on_time for run in self.runs[candidate]])

    def run(
        self, candidates: Iterable[Candidate], depth: int, allowance: Allowance, title: str, least: int = 0
    ) -> bool:
        """Bring each up to `depth` replications, and say if that was done. The first `least` always are."""
        entered = tuple(dict.fromkeys(c for c in candidates if self.depth(c) < depth))
        wanted = [range(len(self.runs[c]), depth if self.is_random(c) else 1) for c in entered]
        # Replication by replication, so that all have come equally far if the allowance ends.
        turns = sorted((number, index) for index, numbers in enumerate(wanted) for number in numbers)
        items = []
        for number, index in turns:
            work = self.run_work * (REROUTING_FACTOR if entered[index].control.reroute else 1)
            if number >= least and work > allowance.work:
                break
            allowance.spend(work)
            items.append((index, self.first + number, number < least))
        in_full = entered.index(self.in_full) if self.in_full in entered else None
        heat = Heat(self.scenario, entered, in_full, allowance.deadline, self.run_work)
        runs = self.pool.map(run_once, heat, items, title) if items else []
        _experiment.cache_clear()
        for (index, replication, _), run in zip(items, runs, strict=True):
            known = self.runs[entered[index]]
            if run is None:
                allowance.run_out()
            elif replication == self.first + len(known):
                known.append(run)
        return all(self.depth(candidate) >= depth for candidate in entered)


def run_once(heat: Heat, item: tuple[int, int, bool]) -> Run | None:
    """None if it would end after the deadline."""
    index, replication, required = item
    if not required and heat.deadline.left < heat.run_seconds:
        return None
    summary = _experiment(heat, index).run(replication)
    return Run(summary.on_time, summary.late, _blame(summary), summary if index == heat.in_full else None)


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


def simulating(scenario: Scenario, **changes: object) -> Scenario:
    """The scenario with other simulation settings."""
    simulation = scenario.settings.simulation.model_copy(update=changes)
    settings = scenario.settings.model_copy(update={"simulation": simulation})
    return scenario.model_copy(update={"settings": settings})


def _with_longer_hours(scenario: Scenario, times: float) -> Scenario:
    length = Plant(scenario).period_length * times
    machines = tuple(
        row.model_copy(update={"capacity": row.capacity and row.capacity * times})
        for row in scenario.machines
    )
    settings = scenario.settings.model_copy(update={"period_length": length})
    return scenario.model_copy(update={"settings": settings, "machines": machines})
