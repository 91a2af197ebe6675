"""The summaries of an experiment's replications, combined into a Simulation."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from cellwright.analysis.statistics import intervals, notes
from cellwright.analysis.statistics.bands import bands_set
from cellwright.analysis.statistics.costs import planned_costs
from cellwright.analysis.statistics.intervals import tidy
from cellwright.analysis.statistics.summary import Summary, overlap
from cellwright.analysis.statistics.verdict import sentence, verdict_of
from cellwright.scenarios.results.performance import (
    MACHINE_STATES,
    BandStatistics,
    Cause,
    CostStatistics,
    DeliveryStatistics,
    Estimate,
    MachineStatistics,
    Simulation,
    StationStatistics,
    ToolStatistics,
    WorkerStatistics,
)
from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.records import PROCESSING, SETUP, Floats

# The slack that the plan checker allows a band.
BAND_TOLERANCE = 1e-4


def on_time_interval(blueprint: Blueprint, shares: Sequence[float]) -> Estimate:
    if not (blueprint.random and len(blueprint.lots.units)):
        return intervals.exact(shares[0])
    return intervals.share_interval(shares, unseen=unseen_loss(blueprint))


def unseen_loss(blueprint: Blueprint) -> float:
    """In a small plant one late lot is already a large share."""
    one_lot = blueprint.lots.units.max(initial=0) / max(blueprint.demand.sum(), 1.0)
    return float(max(intervals.UNSEEN_LOSS, min(one_lot, 1.0)))


class Results:
    def __init__(self, blueprint: Blueprint, warm_up: float, summaries: Sequence[Summary]) -> None:
        self.blueprint, self.warm_up, self.summaries = blueprint, warm_up, summaries
        self.window = blueprint.horizon - warm_up
        self.on_time = on_time_interval(blueprint, [run.on_time for run in summaries])

    def simulation(self) -> Simulation:
        blueprint, settings = self.blueprint, self.blueprint.settings
        metrics, machines, causes = self.metrics(), tuple(self.machines()), self.causes()
        on_time, target = metrics["on_time"], settings.target_on_time
        obstacles = list(
            filter(None, [notes.shortfall(blueprint), notes.unfinished_work(blueprint, self.summaries)])
        )
        busiest = max(machines, key=lambda row: (row.utilisation.mean, row.planned_utilisation))
        ranked = sorted(self.summaries, key=lambda run: (run.on_time, -run.metrics["makespan"]))
        return Simulation(
            verdict=verdict_of(on_time, target),
            sentence=sentence(on_time, target, causes, obstacles),
            replications=len(self.summaries),
            typical_replication=ranked[len(ranked) // 2].replication,
            bad_replication=ranked[0].replication,
            warm_up=self.warm_up,
            period_length=blueprint.period_length,
            settings=settings,
            metrics=metrics,
            bottleneck=busiest.machine if busiest.utilisation.mean else None,
            machines=machines,
            stations=tuple(self.stations()),
            workers=tuple(self.workers()),
            deliveries=self.deliveries(),
            tools=tuple(self.tools()),
            bands=tuple(self.bands()),
            causes=causes,
            costs=tuple(self.costs()),
            notes=(*notes.assumptions(blueprint), *self._caveats()),
        )

    def metrics(self) -> dict[str, Estimate]:
        first, made = self.summaries[0], float(self.blueprint.lots.units.sum())
        most = {"finished": made, "unfinished": made, "rerouted": made, "vehicle_utilisation": 1.0}
        metrics = {name: self._mean(self._metric(name), most.get(name, math.inf)) for name in first.metrics}
        if self.blueprint.random and len(self.summaries) == 1:
            batched = {name: batches for name, batches in first.batches.items() if len(batches) > 1}
            metrics |= {
                name: intervals.batch_interval(first.metrics[name], batched[name]) for name in batched
            }
        on_time, demand = self.on_time, self.blueprint.demand.sum()
        late = (metrics["late_units"].mean, demand * (1 - on_time.high), demand * (1 - on_time.low))
        return metrics | {
            "on_time": on_time,
            "nothing_late": self._chance(self._metric("nothing_late")),
            "late_units": intervals.estimate(*late),
        }

    def machines(self) -> Iterator[MachineStatistics]:
        blueprint = self.blueprint
        states = np.mean([run.states for run in self.summaries], axis=0)
        busy = np.array([run.busy_in_window for run in self.summaries])
        down = np.mean([run.down_in_window for run in self.summaries], axis=0)
        starts = blueprint.edges[:-1]
        for number, place in enumerate(blueprint.stations):
            open_for = overlap(starts, starts + np.array(place.hours), self.warm_up, blueprint.horizon).sum()
            yield MachineStatistics(
                machine=place.machine,
                cell=place.label,
                count=place.count,
                busy_time=tidy(states[number, PROCESSING] + states[number, SETUP]),
                down_share=tidy(down[number] / (place.count * self.window)),
                planned_utilisation=tidy(sum(place.workloads) / (place.count * sum(place.hours) or math.inf)),
                utilisation=self._mean(busy[:, number] / (place.count * open_for or math.inf), most=1.0),
                states=dict(zip(MACHINE_STATES, map(tidy, states[number]), strict=True)),
            )

    def stations(self) -> Iterator[StationStatistics]:
        busy = np.array([run.busy for run in self.summaries])
        for period in range(self.blueprint.periods):
            for number, place in enumerate(self.blueprint.stations):
                yield StationStatistics(
                    period=period + 1,
                    machine=place.machine,
                    cell=place.cells[period],
                    planned=place.workloads[period],
                    busy_time=self._mean(busy[:, period, number], most=place.count * place.hours[period]),
                )

    def workers(self) -> Iterator[WorkerStatistics]:
        for worker in self.summaries[0].workers:
            busy, overtime, in_window = np.array([run.workers[worker] for run in self.summaries]).T
            yield WorkerStatistics(
                worker=worker,
                busy_time=tidy(busy.mean()),
                overtime=tidy(overtime.mean()),
                utilisation=self._mean(in_window / (self._paid_time(worker) or math.inf)),
            )

    def _paid_time(self, worker: str) -> float:
        """The capacity, within the window, of the people of this name whom the plan employs."""
        plant, length = self.blueprint.plant, self.blueprint.period_length
        employed = {(row.period, row.person) for row in self.blueprint.plan.staffing if row.worker == worker}
        heads = Counter(period for period, _ in employed)
        paid = 0.0
        for period in plant.periods:
            capacity = plant.worker_capacity(worker, period)
            counted = min(max(period - self.warm_up / length, 0.0), 1.0)
            people = heads[period] if employed else plant.workers[worker].count
            paid += people * counted * (length if capacity is None else capacity)
        return paid

    def deliveries(self) -> tuple[DeliveryStatistics, ...]:
        blueprint = self.blueprint
        parts, periods = np.nonzero(blueprint.demand)
        demand = blueprint.demand[parts, periods]
        keys = [(blueprint.parts[part], int(period) + 1) for part, period in zip(parts, periods, strict=True)]
        columns = {key: column for column, key in enumerate(keys)}
        shares = np.ones((len(self.summaries), len(keys)))
        for row, run in enumerate(self.summaries):
            for part, period, units in run.late:
                shares[row, columns[part, period]] = 1 - units / demand[columns[part, period]]
        # One bad run can make the whole of a single delivery late.
        found = (
            intervals.share_intervals(shares, unseen=1.0)
            if blueprint.random
            else map(intervals.exact, shares[0])
        )
        return tuple(
            DeliveryStatistics(part=part, period=period, demand=quantity, on_time=on_time)
            for (part, period), quantity, on_time in zip(keys, demand, found, strict=True)
        )

    def tools(self) -> Iterator[ToolStatistics]:
        planned: Counter[str] = Counter()
        for row in self.blueprint.plan.tooling:
            planned[row.tool] += row.copies
        for tool in self.blueprint.plant.tools:
            used, changes = np.mean(
                [(run.tools_used.get(tool, 0), run.tools_fetched.get(tool, 0)) for run in self.summaries],
                axis=0,
            )
            yield ToolStatistics(tool=tool, planned=planned[tool], used=tidy(used), changes=tidy(changes))

    def bands(self) -> Iterator[BandStatistics]:
        planned = np.transpose([place.workloads for place in self.blueprint.stations])[None]
        busy = np.array([run.busy for run in self.summaries])
        for band, limit, measure in bands_set(self.blueprint):
            executed = measure(self.blueprint, busy)
            yield BandStatistics(
                band=band,
                limit=limit,
                planned=tidy(measure(self.blueprint, planned)[0]),
                executed=self._mean(executed),
                kept=self._chance(executed <= limit + BAND_TOLERANCE),
                survives=bool(executed.mean() <= limit + BAND_TOLERANCE),
            )

    def causes(self) -> tuple[Cause, ...]:
        times: dict[tuple[str, str | None, str | None], float] = defaultdict(float)
        for run in self.summaries:
            for cause, machine, cell, _, time in run.delays:
                times[cause, machine, cell] += time / len(self.summaries)
        total = sum(times.values())
        return tuple(
            Cause(cause=cause, machine=machine, cell=cell, time=tidy(time), share=tidy(time / total))
            for (cause, machine, cell), time in sorted(times.items(), key=lambda item: -item[1])
        )

    def costs(self) -> Iterator[CostStatistics]:
        planned = planned_costs(self.blueprint.plan)
        for term, cost in planned.items():
            yield CostStatistics(
                term=term, planned=cost, realised=self._mean([r.costs[term] for r in self.summaries])
            )
        if planned:
            totals = [sum(run.costs.values()) for run in self.summaries]
            yield CostStatistics(
                term="total", planned=tidy(sum(planned.values())), realised=self._mean(totals)
            )

    def _caveats(self) -> Iterator[str]:
        settings, on_time = self.blueprint.settings, self.on_time
        if self.blueprint.random and len(self.summaries) == 1:
            yield "One replication cannot show how runs differ, so most intervals are very wide."
        if settings.warm_up == "auto" and self.warm_up > 0.45 * self.blueprint.horizon:
            yield "Work in process never settles, so the warm-up takes half the run and averages mean little."
        if settings.precision and intervals.reach(on_time) > settings.precision:
            yield (
                f"After {len(self.summaries):,} replications on_time is known to within "
                f"{intervals.reach(on_time):.2g}, not {settings.precision:g}. Raise max_replications."
            )

    def _metric(self, name: str) -> Floats:
        return np.array([run.metrics[name] for run in self.summaries])

    def _mean(self, values: ArrayLike, most: float = math.inf) -> Estimate:
        if self.blueprint.random:
            return intervals.mean_interval(values, least=0.0, most=most)
        return intervals.exact(float(np.asarray(values).mean()))

    def _chance(self, values: ArrayLike) -> Estimate:
        return intervals.chance_interval(values) if self.blueprint.random else self._mean(values)
