"""The summaries of an experiment's replications, combined into a Simulation."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from cellwright.analysis.statistics import intervals, notes
from cellwright.analysis.statistics.caveats import caveats
from cellwright.analysis.statistics.costs import planned_costs
from cellwright.analysis.statistics.intervals import tidy
from cellwright.analysis.statistics.orders import order_statistics
from cellwright.analysis.statistics.resources import Resources, chance, means
from cellwright.analysis.statistics.summary import Summariser, Summary
from cellwright.analysis.statistics.targets import Targets
from cellwright.analysis.statistics.verdict import sentence
from cellwright.scenarios.results.performance import (
    Cause,
    CostStatistics,
    DeliveryStatistics,
    Estimate,
    Remedy,
    Simulation,
)
from cellwright.simulate.records import Floats


class Results:
    def __init__(self, summariser: Summariser, targets: Targets, summaries: Sequence[Summary]) -> None:
        self.blueprint, self.book, self.warm_up = summariser.blueprint, summariser.book, summariser.warm_up
        self.hours, self.targets, self.summaries = summariser.hours, targets, summaries
        self.on_time = targets.on_time(summaries)

    def simulation(self) -> Simulation:
        blueprint, settings, runs = self.blueprint, self.blueprint.settings, len(self.summaries)
        resources, metrics = Resources(blueprint, self.warm_up, self.summaries), self.metrics()
        machines, verdict = tuple(resources.machines(self.hours)), self.targets.verdict(self.summaries)
        busiest = max(machines, key=lambda row: (row.occupancy, row.planned_utilisation))
        ranked = sorted(self.summaries, key=lambda run: (run.on_time, -run.metrics["makespan"]))
        asked = settings.replications or (runs if blueprint.random else settings.planned_replications)
        simulation = Simulation(
            verdict=verdict,
            sentence="",
            replications=runs,
            typical_replication=ranked[runs // 2].replication,
            bad_replication=ranked[0].replication,
            warm_up=self.warm_up,
            period_length=blueprint.period_length,
            settings=settings.model_copy(update={"replications": asked}),
            metrics=metrics,
            bottleneck=busiest.machine if any(row.utilisation.mean for row in machines) else None,
            machines=machines,
            stations=tuple(resources.stations()),
            workers=tuple(resources.workers()),
            deliveries=self.deliveries(),
            tools=tuple(resources.tools()),
            bands=tuple(resources.bands()),
            causes=self.causes(),
            costs=tuple(self.costs()),
            notes=(*notes.assumptions(blueprint), *self._on_the_experiment()),
            parts=self.targets.parts(self.summaries),
            orders=tuple(order_statistics(self.book, self.summaries)),
            caveats=tuple(caveats(self.book, verdict, runs, metrics)),
        )
        return self.with_remedies(simulation, ())

    def with_remedies(self, simulation: Simulation, remedies: Sequence[Remedy]) -> Simulation:
        """And with the sentence that they give."""
        obstacles = [notes.shortfall(self.blueprint), notes.unfinished_work(self.blueprint, self.summaries)]
        said = sentence(
            self.on_time,
            simulation.settings.target_on_time,
            simulation.causes,
            list(filter(None, obstacles)),
            simulation.parts,
            remedies,
            simulation.metrics.get("orders_on_time"),
        )
        return simulation.model_copy(update={"sentence": said, "remedies": tuple(remedies)})

    def metrics(self) -> dict[str, Estimate]:
        blueprint, first, risk = self.blueprint, self.summaries[0], self.targets.risk
        values = {name: np.array([run.metrics[name] for run in self.summaries]) for name in first.metrics}
        made = math.inf if values["scrapped"].any() else float(blueprint.lots.units.sum())
        most = {"finished": made, "unfinished": made, "rerouted": made, "vehicle_utilisation": 1.0}
        metrics = {name: self._mean(values[name], most.get(name, math.inf)) for name in values}
        if blueprint.random and len(self.summaries) == 1:
            batched = {name: batches for name, batches in first.batches.items() if len(batches) > 1}
            metrics |= {
                name: intervals.batch_interval(first.metrics[name], batched[name]) for name in batched
            }
        if "orders_on_time" in values:
            metrics["orders_on_time"] = risk.interval(
                values["orders_on_time"], piece=1 / max(self.book.orders, 1)
            )
        on_time, demand = self.on_time, self.book.units
        late = (metrics["late_units"].mean, demand * (1 - on_time.high), demand * (1 - on_time.low))
        return metrics | {
            "on_time": on_time,
            "nothing_late": chance(blueprint, values["nothing_late"]),
            "late_units": intervals.estimate(*late),
        }

    def deliveries(self) -> tuple[DeliveryStatistics, ...]:
        blueprint = self.blueprint
        parts, periods = np.nonzero(blueprint.demand)
        demand = blueprint.demand[parts, periods].tolist()
        keys = [(blueprint.parts[part], int(period) + 1) for part, period in zip(parts, periods, strict=True)]
        columns = {key: column for column, key in enumerate(keys)}
        shares = np.ones((len(self.summaries), len(keys)))
        for row, run in enumerate(self.summaries):
            for part, period, units in run.late:
                shares[row, columns[part, period]] = max(1 - units / demand[columns[part, period]], 0.0)
        return tuple(
            DeliveryStatistics(part=part, period=period, demand=quantity, on_time=on_time)
            for (part, period), quantity, on_time in zip(
                keys, demand, self.targets.of_each(shares), strict=True
            )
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
        plan = self.blueprint.plan
        planned = planned_costs(plan)
        counts = {f"{name}.{term}" for name, stage in plan.stages.items() for term in stage.counts}
        realised = np.array([[run.costs[term] for term in planned] for run in self.summaries])
        for (term, cost), own in zip(planned.items(), realised.T, strict=True):
            yield CostStatistics(term=term, planned=cost, realised=self._mean(own), priced=term not in counts)
        if planned:
            yield CostStatistics(
                term="total",
                planned=tidy(sum(planned.values())),
                realised=self._mean(realised.sum(axis=1)),
                priced=not any(planned.get(term) for term in counts),
            )

    def _on_the_experiment(self) -> Iterator[str]:
        settings, on_time = self.blueprint.settings, self.on_time
        if self.blueprint.random and len(self.summaries) == 1:
            yield "One replication cannot show how runs differ, so most intervals are very wide."
        if settings.warm_up == "auto" and self.warm_up > 0.45 * self.blueprint.horizon:
            yield "WIP never settles, so the warm-up takes half the run and averages mean little."
        if settings.precision and intervals.reach(on_time) > settings.precision:
            yield (
                f"After {len(self.summaries):,} replications on_time is known to within "
                f"{intervals.reach(on_time):.2g}, not {settings.precision:g}. Raise max_replications."
            )

    def _mean(self, values: Floats, most: float = math.inf) -> Estimate:
        return means(self.blueprint, values[:, None], most)[0]
