"""Running a plan on the floor: one replication, a sample of them, or the whole experiment."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from cellwright.analysis.pool import Pool
from cellwright.analysis.statistics import intervals
from cellwright.analysis.statistics.costs import Prices
from cellwright.analysis.statistics.results import Results, on_time_interval
from cellwright.analysis.statistics.summary import Summary, summary_of
from cellwright.analysis.statistics.warm_up import detect_warm_up
from cellwright.analysis.trace import Tracer, TraceRow
from cellwright.scenarios.errors import Fault, InputError
from cellwright.scenarios.results.performance import Estimate, Simulation
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.floor import run_floor

PILOTS = 3


@dataclass(frozen=True)
class Experiment:
    """A plan in its scenario. The set-up is done on first use, once in each process that it is sent to."""

    scenario: Scenario
    plan: Plan

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name in ("scenario", "plan", "warm_up")}

    @cached_property
    def blueprint(self) -> Blueprint:
        return Blueprint(self.scenario, self.plan)

    @cached_property
    def prices(self) -> Prices:
        return Prices(self.blueprint)

    @cached_property
    def warm_up(self) -> float:
        blueprint, stated = self.blueprint, self.scenario.settings.simulation.warm_up
        if stated == "auto":
            pilots = (
                run_floor(blueprint, number).lots for number in range(PILOTS if blueprint.random else 1)
            )
            return detect_warm_up(pilots, blueprint.horizon, len(blueprint.lots.units))
        if stated >= blueprint.horizon:
            problem = f"a warm-up of {stated:g} leaves nothing of periods that end at {blueprint.horizon:g}"
            raise InputError(Fault(problem, "Shorten it.", "settings", column="simulation.warm_up"))
        return stated

    def run(self, replication: int) -> Summary:
        """Replication r meets the same random streams under any plan."""
        if not self.blueprint.random:
            return replace(self._only_run, replication=replication)
        return self._summary(replication)

    def sample(self, replications: Iterable[int], pool: Pool | None = None, title: str = "") -> list[Summary]:
        # Faults in the input, and the pilot runs of an automatic warm-up, come before any worker starts.
        _ = self.warm_up
        if pool is None or not self.blueprint.random:
            pool = Pool(jobs=1)
        return pool.map(replicate, self, replications, title)

    def on_time(self, summaries: Sequence[Summary]) -> Estimate:
        """The one figure that a verdict needs, without the cost of all the others."""
        return on_time_interval(self.blueprint, [summary.on_time for summary in summaries])

    def summarise(self, summaries: Sequence[Summary]) -> Simulation:
        return Results(self.blueprint, self.warm_up, summaries).simulation()

    @cached_property
    def _only_run(self) -> Summary:
        return self._summary(0)

    def _summary(self, replication: int) -> Summary:
        blueprint, warm_up = self.blueprint, self.warm_up
        return summary_of(blueprint, self.prices, warm_up, replication, run_floor(blueprint, replication))


def replicate(experiment: Experiment, replication: int) -> Summary:
    """For `pool.map` over the replications of one plan."""
    return experiment.run(replication)


def replicate_among(experiments: Sequence[Experiment], pair: tuple[int, int]) -> Summary:
    """For `pool.map` over (which experiment, replication) pairs."""
    return experiments[pair[0]].run(pair[1])


def simulate_plan(scenario: Scenario, plan: Plan, pool: Pool | None = None) -> Simulation:
    """The experiment that the scenario's settings ask for."""
    experiment, settings = Experiment(scenario, plan), scenario.settings.simulation
    wanted = settings.planned_replications if experiment.blueprint.random else 1
    summaries: list[Summary] = []
    while wanted > len(summaries):
        summaries += experiment.sample(range(len(summaries), wanted), pool, "Simulating")
        if settings.precision:
            needed = _runs_needed(experiment.on_time(summaries), len(summaries), settings.precision)
            wanted = min(needed, settings.max_replications)
    return experiment.summarise(summaries)


def _runs_needed(on_time: Estimate, runs: int, precision: float) -> int:
    """At most double: a small sample's interval overstates the need."""
    excess = intervals.reach(on_time) / precision
    return runs if excess <= 1 else math.ceil(runs * min(max(excess, 1.05), math.sqrt(2)) ** 2)


def trace(scenario: Scenario, plan: Plan, replication: int = 0) -> list[TraceRow]:
    blueprint = Blueprint(scenario, plan)
    return Tracer(blueprint, run_floor(blueprint, replication, traced=True)).rows()
