"""One stressed case at a time: its on-time share in each replication."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from cellwright.analysis.experiment import Experiment
from cellwright.analysis.pool import Pool
from cellwright.analysis.statistics import intervals
from cellwright.analysis.studies.stress.factors import at_level
from cellwright.scenarios.results.findings import Factor, Resource
from cellwright.scenarios.results.performance import Estimate
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.scenarios.schema.tables import Outage
from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.streams import Streams

# Multiples of this spread evenly over a circle, however many are taken.
GOLDEN = (math.sqrt(5) - 1) / 2


class Loss(NamedTuple):
    """A resource that is lost for a while in every period."""

    kind: Resource
    name: str
    duration: float

    def outages(self, blueprint: Blueprint, replication: int) -> tuple[Outage, ...]:
        """The replication sets the timing, the same for every resource. Each moment is as likely a hit."""
        length = blueprint.period_length
        shift = Streams(blueprint.settings.seed, 0).generator("stress", 0, "outage").random()
        offset = (shift + replication * GOLDEN) % 1 * length
        starts = (period * length + offset for period in range(-1, blueprint.periods))
        spans = ((max(start, 0.0), min(start + self.duration, blueprint.horizon)) for start in starts)
        return tuple(
            Outage.model_validate({self.kind: self.name, "start": start, "duration": end - start})
            for start, end in spans
            if end > start
        )


class Trial(NamedTuple):
    """A departure from the nominal case; with no field set, that case itself."""

    factor: Factor | None = None
    level: float = 1.0
    outages: tuple[Outage, ...] = ()
    loss: Loss | None = None


class Sample(NamedTuple):
    shares: list[float]
    on_time: Estimate
    exact: bool = False
    """Nothing in the trial is random, so it has one share."""


@dataclass(frozen=True, eq=False)
class Nominal:
    scenario: Scenario
    plan: Plan


class Evaluator:
    """Runs trials on the same replications, each only once."""

    def __init__(self, experiment: Experiment, replications: int, pool: Pool) -> None:
        self.experiment = experiment
        self.replications = replications
        self._nominal = Nominal(experiment.scenario, experiment.plan)
        self._pool = pool
        self._samples: dict[Trial, Sample] = {}

    def run(self, trials: Sequence[Trial], title: str) -> list[Sample]:
        new = [trial for trial in dict.fromkeys(trials) if trial not in self._samples]
        runs = [(trial, number) for trial in new for number in range(self._runs_of(trial))]
        found: dict[Trial, list[tuple[float, bool]]] = {trial: [] for trial in new}
        for (trial, _), run in zip(runs, self._pool.map(run_trial, self._nominal, runs, title), strict=True):
            found[trial].append(run)
        self._samples |= {trial: self._sample(found[trial]) for trial in new}
        return [self._samples[trial] for trial in trials]

    def _runs_of(self, trial: Trial) -> int:
        chance = self.experiment.blueprint.random or trial.loss or trial.factor == "process_cv"
        return self.replications if chance else 1

    def _sample(self, runs: Sequence[tuple[float, bool]]) -> Sample:
        shares, random = [share for share, _ in runs], runs[0][1]
        if not random:
            return Sample(shares[:1], intervals.exact(shares[0]), exact=True)
        risk = self.experiment.targets.risk
        shock = risk.worst_failure(len(shares))
        return Sample(shares, intervals.share_interval(shares, unseen=risk.unseen, shock=shock))


def run_trial(nominal: Nominal, run: tuple[Trial, int]) -> tuple[float, bool]:
    """The on-time share, and whether another replication could give another."""
    trial, replication = run
    experiment = _experiment(nominal, trial.factor, trial.level)
    outages = trial.loss.outages(experiment.blueprint, replication) if trial.loss else trial.outages
    random = experiment.blueprint.random or bool(trial.loss)
    if outages:
        experiment = Experiment(experiment.scenario.model_copy(update={"outages": outages}), experiment.plan)
    return experiment.share_on_time(replication), random


@lru_cache(maxsize=1)
def _experiment(nominal: Nominal, factor: Factor | None, level: float) -> Experiment:
    """A trial's runs come one after another, so each process sets it up once and keeps no other."""
    if factor is None:
        return Experiment(nominal.scenario, nominal.plan)
    return Experiment(*at_level(nominal.scenario, nominal.plan, factor, level))
