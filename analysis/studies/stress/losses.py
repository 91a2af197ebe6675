"""The harm of losing a machine, a tool or a worker for a while."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, get_args

from cellwright.analysis.statistics import intervals
from cellwright.analysis.statistics.verdict import verdict_of
from cellwright.analysis.studies import paired
from cellwright.analysis.studies.stress.trials import Evaluator, Loss, Sample, Trial
from cellwright.scenarios.results.findings import Harm, Resource
from cellwright.scenarios.results.performance import Simulation
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.tables import Outage
from cellwright.simulate.blueprint import Blueprint


def busiest_first(blueprint: Blueprint, simulation: Simulation) -> list[tuple[Resource, str]]:
    """The resources that did any work, by the share of the time that they were needed."""
    needed: dict[tuple[Resource, str], float] = defaultdict(float)
    for machine in simulation.machines:
        if machine.busy_time:
            key: tuple[Resource, str] = ("machine", machine.machine)
            needed[key] = max(needed[key], machine.utilisation.mean)
    for worker in simulation.workers:
        if worker.busy_time:
            needed["worker", worker.worker] = worker.utilisation.mean
    for tool, share in _tool_use(blueprint).items():
        needed["tool", tool] = share
    return sorted(needed, key=lambda key: (-needed[key], key))


def ranking(
    evaluator: Evaluator, resources: Sequence[tuple[Resource, str]], durations: Sequence[float]
) -> list[Harm]:
    """At the first of the durations that does real harm, or else the last."""
    harms: list[Harm] = []
    for duration in durations:
        losses = [Loss(kind, name, duration) for kind, name in resources]
        harms = _harms(
            evaluator, {Trial(loss=loss): loss._asdict() for loss in losses}, "Losing each resource"
        )
        if any(harm.real for harm in harms):
            break
    return sorted(harms, key=lambda harm: -harm.lost.mean)


def named(evaluator: Evaluator, outages: tuple[Outage, ...]) -> list[Harm]:
    """Each outage alone, and then all of them together."""
    plant = evaluator.experiment.blueprint.plant
    cases = {Trial(outages=(outage,)): _described(plant, outage) for outage in outages}
    if len(cases) > 1:
        cases[Trial(outages=outages)] = {"kind": "all", "name": "together"}
    return _harms(evaluator, cases, "Named outages")


def _described(plant: Plant, outage: Outage) -> dict[str, Any]:
    kind = next(kind for kind in get_args(Resource) if getattr(outage, kind))
    start = plant.time_of(outage.start)
    return {"kind": kind, "name": getattr(outage, kind), "start": start, "duration": outage.duration}


def _harms(evaluator: Evaluator, cases: Mapping[Trial, dict[str, Any]], title: str) -> list[Harm]:
    """`cases` gives the fields that describe each trial."""
    without, *samples = evaluator.run([Trial(), *cases], title)
    blueprint = evaluator.experiment.blueprint
    return [
        _harm(blueprint, without, sample, described)
        for sample, described in zip(samples, cases.values(), strict=True)
    ]


def _harm(blueprint: Blueprint, without: Sample, stressed: Sample, described: dict[str, Any]) -> Harm:
    lost = paired.difference(without.shares, stressed.shares, widest=1.0)
    if stressed.exact:
        lost = intervals.exact(lost.mean)
    return Harm(
        lost=lost,
        late_units=intervals.tidy(lost.mean * blueprint.demand.sum()),
        real=lost.low > 0,
        on_time=stressed.on_time,
        verdict=verdict_of(stressed.on_time, blueprint.settings.target_on_time),
        **described,
    )


def _tool_use(blueprint: Blueprint) -> dict[str, float]:
    """For each tool, the share of the time that the station which needs it most works with it."""
    use: dict[tuple[str, int], float] = defaultdict(float)
    for order in blueprint.orders:
        for operation in order.path.operations:
            for tool, _ in operation.tools:
                use[tool, operation.station] += order.units * operation.time
    most: dict[str, float] = defaultdict(float)
    for (tool, station), time in use.items():
        most[tool] = max(most[tool], time / (blueprint.stations[station].count * blueprint.horizon))
    return most
