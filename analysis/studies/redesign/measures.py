"""A layout's figures and its floor map, from the runs that are reported."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from cellwright.analysis.experiment import Experiment
from cellwright.analysis.statistics.summary import Summary
from cellwright.analysis.studies.redesign.money import running_cost
from cellwright.analysis.studies.redesign.screening import Candidate
from cellwright.analysis.studies.redesign.shop import Today
from cellwright.analysis.studies.redesign.trials import Arm, Run, Runs, gap
from cellwright.optimise.designs.design import Design
from cellwright.scenarios.results.performance import Simulation
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.results.redesign import LayoutFigures, MapFlow, MapStation
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.volumes import lots_for

METRICS = ("flow_time", "wip", "on_time", "setup_time", "moves", "distance")


@dataclass(frozen=True, eq=False)
class Tried:
    candidate: Candidate
    arm: Arm
    experiment: Experiment
    summaries: Sequence[Summary]

    @cached_property
    def runs(self) -> Runs:
        return [Run(summary.metrics["flow_time"], summary.on_time) for summary in self.summaries]

    @cached_property
    def simulation(self) -> Simulation:
        return self.experiment.summarise(self.summaries)

    def running_costs(self, today: Today, same_releases: bool) -> list[float]:
        return [
            running_cost(today.plant, summary.costs, summary.metrics["distance"], same_releases)
            for summary in self.summaries
        ]


def on_paper(today: Today, candidate: Candidate, reason: str = "") -> LayoutFigures:
    investment = sum(row.cost for row in candidate.changes if row.origin is None)
    return LayoutFigures(
        label=candidate.label,
        kind=candidate.kind,
        cells=len(today.cells_of(candidate.layout)),
        machines_moved=candidate.moved,
        machines_bought=candidate.bought,
        relocation_cost=candidate.money - investment,
        investment=investment,
        predicted_flow_time=candidate.predicted.flow_time,
        reason=reason,
    )


def on_the_floor(today: Today, tried: Tried, base: Tried, same_releases: bool) -> LayoutFigures:
    costs = tried.running_costs(today, same_releases)
    found = {metric: tried.simulation.metrics[metric] for metric in METRICS} | {
        "running_cost": gap(costs, [0.0] * len(costs)),
        "flow_time_change": gap([run.flow_time for run in tried.runs], [run.flow_time for run in base.runs]),
        "on_time_change": gap([run.on_time for run in tried.runs], [run.on_time for run in base.runs]),
    }
    return on_paper(today, tried.candidate).model_copy(update={"dispatch": tried.arm.rule, **found})


def map_stations(tried: Tried) -> Iterator[MapStation]:
    """In the plan's order, which within a cell is that of the flow."""
    loads = {(row.machine, row.cell): row.utilisation.mean for row in tried.simulation.machines}
    for row in tried.arm.plan.stations:
        if row.period == 1:
            place = {"layout": tried.candidate.label, "machine": row.machine, "cell": row.cell}
            yield MapStation(count=row.count, utilisation=loads.get((row.machine, row.cell), 0.0), **place)


def map_flows(tried: Tried) -> Iterator[MapFlow]:
    between: dict[tuple[str, str], float] = defaultdict(float)
    for lots, cells in _journeys(Plant(tried.arm.scenario), tried.arm.plan):
        for origin, to in pairwise(cells):
            between[origin, to] += lots * (origin != to)
    for (origin, to), trips in sorted(between.items(), key=lambda item: -item[1]):
        if trips:
            yield MapFlow(layout=tried.candidate.label, origin=origin, to=to, trips=trips)


def _journeys(plant: Plant, plan: Plan) -> Iterator[tuple[int, Iterable[str]]]:
    """The plan's lots, with the cell of each step."""
    steps: dict[str, dict[int, str]] = defaultdict(dict)
    for step in sorted(plan.job_steps, key=lambda step: step.step):
        steps[step.job][step.step] = step.cell
    yield from ((lots_for(job.quantity, job.batch), steps[job.job].values()) for job in plan.jobs)
    design = Design.of(plan)
    for row in () if plan.jobs else plan.production:
        if route := plant.route(row.part, row.route, row.period):
            yield lots_for(row.quantity, plant.batch(row.part)), design.cells_of(route, row.period) or ()
