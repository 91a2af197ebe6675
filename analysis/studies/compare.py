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
from cellwright.analysis.statistics.verdict import on_parts
from cellwright.analysis.studies import paired
from cellwright.analysis.studies.compare_sentence import compare_sentence
from cellwright.analysis.studies.money import Bill, bill, cost_basis, fewest_owned
from cellwright.analysis.studies.planning import Attempt, planned, status_of
from cellwright.analysis.studies.variants import described, varied
from cellwright.scenarios import wording
from cellwright.scenarios.changes import changed
from cellwright.scenarios.errors import Fault, InputError
from cellwright.scenarios.results.document import Document
from cellwright.scenarios.results.findings import Comparison, Contender, Difference, Unplanned
from cellwright.scenarios.results.performance import Simulation
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.scenarios.schema.settings import SimulationSettings

METRICS = ("on_time", "throughput", "flow_time", "wip")


class Entry(NamedTuple):
    label: str
    scenario: Scenario
    plan: Plan | Attempt
    """An attempt where it gave no plan."""


def entries_for(scenarios: Mapping[str, Scenario], pool: Pool) -> list[Entry]:
    """Plan each labelled scenario. If one is refused, or none has a plan, that is raised under its label."""
    attempts = dict(zip(scenarios, planned(list(scenarios.values()), pool), strict=True))
    for label, attempt in attempts.items():
        if attempt.failure == "refused" or not any(other.plan for other in attempts.values()):
            attempt.plan_or_raise(label)
    return [Entry(label, scenarios[label], attempt.plan or attempt) for label, attempt in attempts.items()]


def compare(
    entries: Sequence[tuple[str, Scenario, Plan | Attempt]], pool: Pool, key: str | None = None
) -> Document:
    """The document's plan and simulation are those of the cheapest entry that no other really beats.

    With a `key`, the labels are its values.
    """
    _refuse_unfit([label for label, _, _ in entries])
    differing = varied([scenario for _, scenario, _ in entries])
    own = {x: f"{key} = {x}" if key else described(differing, n) for n, (x, _, _) in enumerate(entries)}
    asked = [scenario.settings.simulation for _, scenario, _ in entries]
    common = _common_settings(asked)
    experiments = {
        x: _experiment(scenario, plan, common) for x, scenario, plan in entries if isinstance(plan, Plan)
    }
    at_hand = fewest_owned(experiment.plan for experiment in experiments.values())
    bills = {x: bill(e.blueprint.plant, e.plan, at_hand) for x, e in experiments.items()}
    samples = _samples(experiments, common, pool)
    simulations = {label: experiments[label].summarise(samples[label]) for label in experiments}
    order = sorted(experiments, key=lambda x: (-simulations[x].metrics["on_time"].mean, bills[x].cost))
    gaps = [gap for metric in METRICS for gap in _differences(metric, order, experiments, samples)]
    beaten = Counter(gap.second for gap in gaps if gap.metric == "on_time" and gap.real)
    rows = [
        _contender(x, 1 + beaten[x], experiments[x].plan, simulations[x], bills[x], own[x]) for x in order
    ]
    missed = {x: any(part.verdict == "fails" for part in simulations[x].parts) for x in order}
    unbeaten = (row for row in rows if row.rank == 1)
    choice = min(unbeaten, key=lambda row: (missed[row.label], intervals.tidy(row.cost))).label
    runs = max(map(len, samples.values()))
    section = Comparison(
        sentence="",
        choice=choice,
        replications=runs,
        seed=common.seed,
        contenders=tuple(rows),
        differences=tuple(gaps),
        notes=(
            *_notes(asked, experiments, runs),
            *_not_in_the_shares({own[x] if key else x: s for x, s in simulations.items()}),
        ),
        unplanned=tuple(
            Unplanned(label=label, status=plan.failure, reason=plan.reason, varied=own[label])
            for label, _, plan in entries
            if isinstance(plan, Attempt)
        ),
        varied=(key,) if key else tuple(differing),
        cost_basis=cost_basis(
            [(e.blueprint.plant, e.plan, bills[x]) for x, e in experiments.items()], differing
        ),
    )
    return Document(
        plan=experiments[choice].plan,
        simulation=experiments[choice].with_remedies(simulations[choice], samples[choice], pool),
        compare=section.model_copy(update={"sentence": compare_sentence(section, by_value=bool(key))}),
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
        replications=max((settings.replications for settings in each if settings.replications), default=None),
        precision=min((settings.precision for settings in each if settings.precision), default=None),
        max_replications=max(settings.max_replications for settings in each),
    )


def _experiment(scenario: Scenario, plan: Plan, common: SimulationSettings) -> Experiment:
    rules = dict(plan.control or ()) | {"seed": common.seed, "replications": common.replications}
    return Experiment(changed(scenario, {f"simulation.{name}": rules[name] for name in rules}), plan)


def _samples(
    experiments: Mapping[str, Experiment], common: SimulationSettings, pool: Pool
) -> dict[str, list[Summary]]:
    """Unless their number is stated, runs are added until each verdict is clear, within one plan's work.

    With a precision, they are added until every difference in on-time share is known that well.
    """
    labels, shared = list(experiments), tuple(experiments.values())
    samples: dict[str, list[Summary]] = {label: [] for label in labels}
    rules = [experiment.targets.rule for experiment in shared]
    done, wanted = 0, max(rule.first for rule in rules)
    most = max(rule.most for rule in rules) // len(rules)
    while done < wanted:
        runs = [
            (index, number)
            for index, experiment in enumerate(shared)
            for number in range(done, wanted if experiment.blueprint.random else 1)
        ]
        for (index, _), run in zip(runs, pool.map(replicate_among, shared, runs, "Comparing"), strict=True):
            samples[labels[index]].append(run)
        done = wanted
        if done < most and not all(
            e.is_clear(samples[x], e.targets.rule.to_stop) for x, e in experiments.items()
        ):
            wanted = min(2 * done, most)
        if common.precision and len(labels) > 1:
            gaps = _differences("on_time", labels, experiments, samples)
            excess = max(intervals.reach(gap.difference) for gap in gaps) / common.precision
            growth = 1 if excess <= 1 else min(max(excess**2, 1.1), 2)
            wanted = max(wanted, min(math.ceil(done * growth), common.max_replications))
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


def _contender(
    label: str, rank: int, plan: Plan, simulation: Simulation, own: Bill, values: str
) -> Contender:
    return Contender(
        label=label,
        rank=rank,
        cost=own.cost,
        purchases=own.purchases,
        running_cost=own.running_cost,
        status=status_of(plan),
        verdict=simulation.verdict,
        varied=values,
        **{metric: simulation.metrics.get(metric) for metric in (*METRICS, "orders_on_time")},
    )


def _notes(
    asked: Sequence[SimulationSettings], experiments: Mapping[str, Experiment], runs: int
) -> Iterator[str]:
    if len({(settings.seed, settings.replications) for settings in asked}) > 1:
        yield f"To pair the runs, all use seed {asked[0].seed} and {wording.counted(runs, 'replication')}."
    plans = [experiment.plan for experiment in experiments.values()]
    if len({(plan.design.method, plan.loading and plan.loading.method) for plan in plans}) > 1:
        yield "The plans come from different methods, so their costs may count different things."
    if not any(experiment.blueprint.random for experiment in experiments.values()):
        yield "Nothing on these floors is random, so one run of each gives exact figures."


def _not_in_the_shares(simulations: Mapping[str, Simulation]) -> Iterator[str]:
    """Work that never finishes is in no flow time, which would otherwise pass for a short one.

    And a part that is late may be too small to move the overall share.
    """
    for label, simulation in simulations.items():
        if simulation.metrics["unfinished"].mean:
            yield f"{label}: {simulation.sentence}"
        elif late := on_parts(simulation.parts):
            yield f"{label}: {late}"
