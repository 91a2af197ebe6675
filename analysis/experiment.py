"""Running a plan on the floor: one replication, a sample of them, or the whole experiment."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

from cellwright.analysis.pool import Pool
from cellwright.analysis.remedies import candidates, free_cures, measure_remedies, typical_first
from cellwright.analysis.statistics.deliveries import OrderBook
from cellwright.analysis.statistics.results import Results
from cellwright.analysis.statistics.summary import Summariser, Summary
from cellwright.analysis.statistics.targets import Targets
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
    def book(self) -> OrderBook:
        return OrderBook(self.blueprint)

    @cached_property
    def targets(self) -> Targets:
        return Targets(self.blueprint)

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

    def share_on_time(self, replication: int) -> float:
        """Quicker than `run`, for a study that needs no other figure."""
        return self.book.deliver(run_floor(self.blueprint, replication)).on_time

    def sample(self, replications: Iterable[int], pool: Pool | None = None, title: str = "") -> list[Summary]:
        # Faults in the input, and the pilot runs of an automatic warm-up, come before any worker starts.
        _ = self.warm_up
        if pool is None or not self.blueprint.random:
            pool = Pool(jobs=1)
        return pool.map(replicate, self, replications, title)

    def sample_enough(self, pool: Pool | None = None) -> list[Summary]:
        """The replications that the settings ask for, or else as many as the verdict needs."""
        rule = self.targets.rule
        summaries: list[Summary] = []
        wanted = rule.first
        while wanted > len(summaries):
            summaries += self.sample(range(len(summaries), wanted), pool, "Simulating")
            wanted = rule.wanted(len(summaries), self.on_time(summaries), partial(self.is_clear, summaries))
        return summaries

    def is_clear(self, summaries: Sequence[Summary], confidence: float) -> bool:
        return self.targets.verdict(summaries, confidence) != "undecided"

    def on_time(self, summaries: Sequence[Summary]) -> Estimate:
        """The one figure that a verdict needs, without the cost of all the others."""
        return self.targets.on_time(summaries)

    def summarise(self, summaries: Sequence[Summary]) -> Simulation:
        return Results(self._summariser, self.targets, summaries).simulation()

    def with_remedies(
        self, simulation: Simulation, summaries: Sequence[Summary], pool: Pool | None = None
    ) -> Simulation:
        """Unless the plan holds. They take at most as much work again as the summaries did."""
        if simulation.verdict == "holds":
            return simulation
        blueprint, part, pool = self.blueprint, self.targets.part_at_fault(summaries), pool or Pool(jobs=1)
        shares = self.targets.shares_of(typical_first(summaries), part)
        what_ifs = candidates(blueprint, simulation, part, summaries)
        remedies = measure_remedies(blueprint, shares, what_ifs, pool, part=part)
        caveats = (*simulation.caveats, *free_cures(blueprint, simulation, shares, pool, part))
        simulation = simulation.model_copy(update={"caveats": caveats})
        return Results(self._summariser, self.targets, summaries).with_remedies(simulation, remedies)

    @cached_property
    def _summariser(self) -> Summariser:
        return Summariser(self.book, self.warm_up)

    @cached_property
    def _only_run(self) -> Summary:
        return self._summary(0)

    def _summary(self, replication: int) -> Summary:
        return self._summariser.summary(replication, run_floor(self.blueprint, replication))


def replicate(experiment: Experiment, replication: int) -> Summary:
    """For `pool.map` over the replications of one plan."""
    return experiment.run(replication)


def replicate_among(experiments: Sequence[Experiment], pair: tuple[int, int]) -> Summary:
    """For `pool.map` over (which experiment, replication) pairs."""
    return experiments[pair[0]].run(pair[1])


def simulate_plan(
    scenario: Scenario, plan: Plan, pool: Pool | None = None, remedies: bool = True
) -> Simulation:
    """The experiment that the scenario's settings ask for."""
    experiment = Experiment(scenario, plan)
    summaries = experiment.sample_enough(pool)
    simulation = experiment.summarise(summaries)
    return experiment.with_remedies(simulation, summaries, pool) if remedies else simulation


def trace(scenario: Scenario, plan: Plan, replication: int = 0) -> list[TraceRow]:
    blueprint = Blueprint(scenario, plan)
    return Tracer(blueprint, run_floor(blueprint, replication, traced=True)).rows()
