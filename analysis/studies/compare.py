"""Plans side by side on common random numbers."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from cellwright.analysis.experiment import Experiment, replicate_among
from cellwright.analysis.pool import Pool
from cellwright.analysis.statistics import intervals
from cellwright.analysis.statistics.summary import Summary
from cellwright.analysis.studies import paired
from cellwright.analysis.studies.planning import planned, status_of
from cellwright.scenarios import wording
from cellwright.scenarios.changes import changed
from cellwright.scenarios.errors import Fault, InputError
from cellwright.scenarios.results.document import Document
from cellwright.scenarios.results.findings import Comparison, Contender, Difference
from cellwright.scenarios.results.performance import Simulation
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.scenarios.schema.settings import SimulationSettings

METRICS = ("on_time", "throughput", "flow_time", "wip")


class Entry(NamedTuple):
    label: str
    scenario: Scenario
    plan: Plan


def entries_for(scenarios: Mapping[str, Scenario], pool: Pool) -> list[Entry]:
    """Plan each labelled scenario. One that has no plan raises NoPlanError, under its label."""
    attempts = planned(list(scenarios.values()), pool)
    return [
        Entry(label, scenario, attempt.plan_or_raise(label))
        for (label, scenario), attempt in zip(scenarios.items(), attempts, strict=True)
    ]


def compare(entries: Sequence[tuple[str, Scenario, Plan]], pool: Pool) -> Document:
    """The document's plan and simulation are those of the cheapest entry that no other really beats."""
    labels = [label for label, _, _ in entries]
    _refuse_unfit(labels)
    common = _common_settings([scenario.settings.simulation for _, scenario, _ in entries])
    experiments = {label: _experiment(scenario, plan, common) for label, scenario, plan in entries}
    samples = _samples(experiments, common, pool)
    simulations = {label: experiments[label].summarise(samples[label]) for label in labels}
    order = sorted(labels, key=lambda x: (-simulations[x].metrics["on_time"].mean, experiments[x].plan.cost))
    gaps = [gap for metric in METRICS for gap in _differences(metric, order, experiments, samples)]
    beaten = Counter(gap.second for gap in gaps if gap.metric == "on_time" and gap.real)
    rows = [_contender(x, 1 + beaten[x], experiments[x].plan, simulations[x]) for x in order]
    choice = min((row for row in rows if row.rank == 1), key=lambda row: intervals.tidy(row.cost))
    section = Comparison(
        sentence=_sentence(rows, gaps, choice),
        choice=choice.label,
        replications=max(map(len, samples.values())),
        seed=common.seed,
        contenders=tuple(rows),
        differences=tuple(gaps),
        notes=(*_notes([Entry(*entry) for entry in entries], experiments, common), *_stuck(simulations)),
    )
    return Document(
        plan=experiments[choice.label].plan, simulation=simulations[choice.label], compare=section
    )


def _refuse_unfit(labels: Sequence[str]) -> None:
    if len(labels) < 2:
        remedy = "Name another scenario or plan, or vary a setting over two values or more."
        raise InputError(Fault("there is nothing to compare with", remedy))
    if twice := [label for label, count in Counter(labels).items() if count > 1]:
        raise InputError(Fault(f"two entries are both called '{twice[0]}'", "Give each its own name."))


def _common_settings(each: Sequence[SimulationSettings]) -> SimulationSettings:
    """The first entry's seed, and the largest experiment that any entry asks for."""
    return SimulationSettings(
        seed=each[0].seed,
        replications=max(settings.planned_replications for settings in each),
        precision=min((settings.precision for settings in each if settings.precision), default=None),
        max_replications=max(settings.max_replications for settings in each),
    )


def _experiment(scenario: Scenario, plan: Plan, common: SimulationSettings) -> Experiment:
    rules = dict(plan.control or ()) | {"seed": common.seed, "replications": common.replications}
    return Experiment(changed(scenario, {f"simulation.{name}": rules[name] for name in rules}), plan)


def _samples(
    experiments: Mapping[str, Experiment], common: SimulationSettings, pool: Pool
) -> dict[str, list[Summary]]:
    """With a precision, runs are added until every difference in on-time share is known that well."""
    labels, shared = list(experiments), tuple(experiments.values())
    samples: dict[str, list[Summary]] = {label: [] for label in labels}
    done, wanted = 0, common.planned_replications
    while done < wanted:
        runs = [
            (index, number)
            for index, experiment in enumerate(shared)
            for number in range(done, wanted if experiment.blueprint.random else 1)
        ]
        for (index, _), run in zip(runs, pool.map(replicate_among, shared, runs, "Comparing"), strict=True):
            samples[labels[index]].append(run)
        done = wanted
        if common.precision:
            gaps = _differences("on_time", labels, experiments, samples)
            excess = max(intervals.reach(gap.difference) for gap in gaps) / common.precision
            growth = 1 if excess <= 1 else min(max(excess**2, 1.1), 2)
            wanted = min(math.ceil(done * growth), common.max_replications)
    return samples


def _differences(
    metric: str,
    order: Sequence[str],
    experiments: Mapping[str, Experiment],
    samples: Mapping[str, list[Summary]],
) -> Iterator[Difference]:
    values = {label: [run.metrics[metric] for run in samples[label]] for label in order}
    pairs = list(combinations(order, 2))
    for first, second in pairs:
        gap = paired.difference(
            values[first], values[second], len(pairs), 1 if metric == "on_time" else math.inf
        )
        if not (experiments[first].blueprint.random or experiments[second].blueprint.random):
            gap = intervals.exact(gap.mean)
        yield Difference(metric=metric, first=first, second=second, difference=gap, real=paired.is_real(gap))


def _contender(label: str, rank: int, plan: Plan, simulation: Simulation) -> Contender:
    figures = {metric: simulation.metrics[metric] for metric in METRICS}
    return Contender(
        label=label, rank=rank, cost=plan.cost, status=status_of(plan), verdict=simulation.verdict, **figures
    )


def _sentence(rows: Sequence[Contender], gaps: Sequence[Difference], choice: Contender) -> str:
    best, *others = rows
    leads = {gap.second: gap for gap in gaps if gap.metric == "on_time" and gap.first == best.label}
    behind = [f"{x} (by {wording.points(gap.difference.mean)})" for x, gap in leads.items() if gap.real]
    level = [label for label, gap in leads.items() if not gap.real]
    on_time = wording.share(best.on_time.mean)
    if behind:
        opening = f"{best.label} has the most units on time, {on_time}, and is really ahead of "
        opening += wording.listed(behind)
        opening += f"; it cannot be told from {wording.listed(level)}." if level else "."
    elif all(gap.difference.low == gap.difference.high for gap in leads.values()):
        opening = f"They do not differ in on-time share: each has {on_time}."
    else:
        lowest = wording.share(others[-1].on_time.mean)
        opening = (
            f"{best.label} has the most units on time, but its lead may be chance: the shares run from "
            f"{lowest} to {on_time}, and more replications are needed to tell."
        )
    return f"{opening} {_on_cost(rows, choice)}"


def _on_cost(rows: Sequence[Contender], choice: Contender) -> str:
    cheapest = min(rows, key=lambda row: row.cost)
    if all(math.isclose(row.cost, cheapest.cost, rel_tol=1e-6) for row in rows):
        return "They cost the same."
    if math.isclose(choice.cost, cheapest.cost, rel_tol=1e-6):
        return f"{choice.label} costs least, {wording.amount(choice.cost)}, and nothing really beats it."
    return (
        f"{choice.label} costs {wording.amount(choice.cost)}; "
        f"the cheapest, {cheapest.label}, costs {wording.amount(cheapest.cost)} but is late more often."
    )


def _notes(
    entries: Sequence[Entry], experiments: Mapping[str, Experiment], common: SimulationSettings
) -> Iterator[str]:
    asked = {
        (e.scenario.settings.simulation.seed, e.scenario.settings.simulation.planned_replications)
        for e in entries
    }
    if len(asked) > 1:
        yield f"To pair the runs, all use seed {common.seed} and at least {common.replications} replications."
    if len({(e.plan.design.method, e.plan.loading and e.plan.loading.method) for e in entries}) > 1:
        yield "The plans come from different methods, so their costs may count different things."
    if not any(experiment.blueprint.random for experiment in experiments.values()):
        yield "Nothing on these floors is random, so one run of each gives exact figures."


def _stuck(simulations: Mapping[str, Simulation]) -> Iterator[str]:
    """Work that never finishes is in no flow time, which would otherwise pass for a short one."""
    for label, simulation in simulations.items():
        if simulation.metrics["unfinished"].mean:
            yield f"{label}: {simulation.sentence}"
