"""Layouts on the floor: how runs are judged, and each layout's best dispatch rule."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import NamedTuple

from cellwright.analysis.experiment import Experiment
from cellwright.analysis.pool import Pool
from cellwright.analysis.studies import paired
from cellwright.analysis.studies.redesign.effort import Effort, shortened
from cellwright.scenarios.changes import simulating
from cellwright.scenarios.results.performance import Estimate
from cellwright.scenarios.results.plan import Control, Plan
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.scenarios.schema.settings import Dispatch

FIRST_SEARCH_RUN = 10**6
"""The search numbers its runs from here, beyond any that is reported."""
WORTH_OF_ON_TIME = 5.0
"""A point of on-time share counts as much as 5% of the lead time."""
SMALLEST_TUNING = 0.01
"""A rule must gain this much to replace the scenario's own."""
AS_TODAY = 0.005
"""A gain or loss below this is none."""
RULES_IN_THE_FINAL = 2


class Run(NamedTuple):
    flow_time: float
    on_time: float

    @property
    def loss(self) -> float:
        """Lower is better. A difference reads as a share of the lead time."""
        return math.log(self.flow_time + 1e-12) - WORTH_OF_ON_TIME * self.on_time


Runs = list[Run]


def mean_loss(runs: Runs) -> float:
    return fmean(run.loss for run in runs)


def gain(runs: Runs, over: Runs) -> Estimate:
    return gap([run.loss for run in over], [run.loss for run in runs])


def is_punctual(on_time: float, before: float, target: float) -> bool:
    """It meets the target, or is at most a point behind what it replaces."""
    return on_time >= min(target, before - 0.01)


def gap(first: Sequence[float], second: Sequence[float]) -> Estimate:
    """Paired. Where chance plays no part, there is one run, and it is exact."""
    if len(first) == len(second) == 1:
        return Estimate(mean=(exact := first[0] - second[0]), low=exact, high=exact)
    return paired.difference(first, second)


@dataclass(frozen=True)
class Arm:
    """A plan on a floor."""

    scenario: Scenario
    plan: Plan

    @property
    def rule(self) -> Dispatch:
        return self.scenario.settings.simulation.dispatch

    def under(self, rule: Dispatch) -> "Arm":
        return replace(self, scenario=simulating(self.scenario, dispatch=rule))

    def experiment(self) -> Experiment:
        """Its plan carries the floor's rules, so that it runs the same when it is simulated again."""
        rules = self.scenario.settings.simulation.model_dump(include=set(Control.model_fields))
        return Experiment(self.scenario, self.plan.model_copy(update={"control": Control(**rules)}))


def measure(shared: tuple[Sequence[Arm], float], item: tuple[int, Dispatch, int, int]) -> Runs:
    (arms, share), (index, rule, first, count) = shared, item
    arm = arms[index].under(rule)
    summaries = map(Experiment(*shortened(arm.scenario, arm.plan, share)).run, range(first, first + count))
    return [Run(summary.metrics["flow_time"], summary.on_time) for summary in summaries]


def measured(arms: Sequence[Arm], effort: Effort, pool: Pool, title: str) -> list[Runs]:
    """On runs that the search never saw."""
    items = [(n, arm.rule, 0, effort.tests) for n, arm in enumerate(arms)]
    return pool.map(measure, (tuple(arms), effort.share), items, title) if items else []


def tuned(arms: Sequence[Arm], effort: Effort, pool: Pool) -> list[tuple[Arm, Runs]]:
    """Each under its best rule, with the search's runs of that. All rules run, and the leaders run on."""
    own, shared = arms[0].rule, (tuple(arms), effort.share)
    rules = list(dict.fromkeys([own, *_rules(Plant(arms[0].scenario), arms[0].plan)]))
    runs: list[dict[Dispatch, Runs]] = [{rule: [] for rule in rules} for _ in arms]

    def leaders(tried: dict[Dispatch, Runs]) -> list[Dispatch]:
        return sorted(tried, key=lambda rule: mean_loss(tried[rule]) - SMALLEST_TUNING * (rule == own))

    for first, count in ((FIRST_SEARCH_RUN, effort.heats), (FIRST_SEARCH_RUN + effort.heats, effort.finals)):
        items = [(n, rule, first, count) for n, tried in enumerate(runs) for rule in tried if count]
        for (n, rule, *_), more in zip(items, pool.map(measure, shared, items, "Tuning"), strict=True):
            runs[n][rule] += more
        runs = [{rule: tried[rule] for rule in leaders(tried)[:RULES_IN_THE_FINAL]} for tried in runs]
    return [
        (arm.under(best := leaders(tried)[0]), tried[best]) for arm, tried in zip(arms, runs, strict=True)
    ]


def _rules(plant: Plant, plan: Plan) -> Iterator[Dispatch]:
    """Those that can differ on this floor."""
    yield from ("fifo", "oldest", "shortest", "least_work")
    if len({line.due for line in plant.orders}) > 1 or plan.jobs:
        yield from ("due_date", "least_slack")
    if plant.scenario.changeovers:
        yield "same_family"
    if any(row.setup for row in plant.scenario.routings):
        yield "same_part"
