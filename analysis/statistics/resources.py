"""Machines, workers and tools over the replications, against the plan."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from cellwright.analysis.statistics import intervals
from cellwright.analysis.statistics.bands import bands_set, rounding
from cellwright.analysis.statistics.intervals import tidy
from cellwright.analysis.statistics.open_hours import OpenHours
from cellwright.analysis.statistics.setups import planned_setup_times
from cellwright.analysis.statistics.summary import Summary
from cellwright.scenarios.results.performance import (
    MACHINE_STATES,
    BandStatistics,
    Estimate,
    MachineStatistics,
    StationStatistics,
    ToolStatistics,
    WorkerStatistics,
)
from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.records import PROCESSING, SETUP, Floats, Table

# The slack that the plan checker allows a band.
BAND_TOLERANCE = 1e-4


def means(blueprint: Blueprint, values: Floats, most: Floats | float = math.inf) -> list[Estimate]:
    """Of values[run, figure], for figures of 0 or more."""
    if blueprint.random:
        return intervals.mean_intervals(values, most)
    return [intervals.exact(value) for value in values.mean(axis=0).tolist()]


def chance(blueprint: Blueprint, happened: Table) -> Estimate:
    return intervals.chance_interval(happened) if blueprint.random else intervals.exact(happened.mean())


class Resources:
    def __init__(self, blueprint: Blueprint, warm_up: float, summaries: Sequence[Summary]) -> None:
        self.blueprint, self.warm_up, self.summaries = blueprint, warm_up, summaries
        self.busy = self._of_runs("busy")

    def machines(self, hours: OpenHours) -> Iterator[MachineStatistics]:
        """A supplier has no hours to use up, so it has no utilisation."""
        blueprint, stations = self.blueprint, np.arange(len(self.blueprint.stations))
        states, down, occupied, overtime = (
            self._of_runs(name).mean(axis=0)
            for name in ("states", "down_in_window", "occupied_in_window", "overtime")
        )
        open_for = blueprint.counts * hours.of(
            stations, stations * 0.0 + self.warm_up, stations * 0.0 + blueprint.horizon
        )
        open_for = np.where(hours.in_house & (open_for > 0), open_for, np.inf)
        utilisation = means(blueprint, self._of_runs("busy_in_window") / open_for, most=1.0)
        setups = planned_setup_times(blueprint)
        for number, place in enumerate(blueprint.stations):
            capacity = place.count * sum(place.hours) * bool(hours.in_house[number])
            yield MachineStatistics(
                machine=place.machine,
                cell=place.label,
                count=place.count,
                busy_time=tidy(states[number, PROCESSING] + states[number, SETUP]),
                down_share=tidy(down[number] / (place.count * (blueprint.horizon - self.warm_up))),
                planned_utilisation=tidy(sum(place.workloads) / (capacity or math.inf)),
                utilisation=utilisation[number],
                states=dict(zip(MACHINE_STATES, map(tidy, states[number]), strict=True)),
                occupancy=tidy(occupied[number] / open_for[number]),
                planned_setup_time=setups[number],
                overtime=tidy(overtime[number]),
            )

    def stations(self) -> Iterator[StationStatistics]:
        places = self.blueprint.stations
        most = np.array([place.hours for place in places]).T * self.blueprint.counts
        busy = iter(means(self.blueprint, self.busy.reshape(len(self.busy), -1), most.ravel()))
        for period in range(self.blueprint.periods):
            for place in places:
                yield StationStatistics(
                    period=period + 1,
                    machine=place.machine,
                    cell=place.cells[period],
                    planned=place.workloads[period],
                    busy_time=next(busy),
                )

    def workers(self) -> Iterator[WorkerStatistics]:
        employed: dict[str, set[tuple[int, int]]] = defaultdict(set)
        for row in self.blueprint.plan.staffing:
            employed[row.worker].add((row.period, row.person))
        for worker in self.summaries[0].workers:
            busy, overtime, in_window = np.array([run.workers[worker] for run in self.summaries]).T
            paid = self._paid_time(worker, Counter(period for period, _ in employed[worker]))
            yield WorkerStatistics(
                worker=worker,
                busy_time=tidy(busy.mean()),
                overtime=tidy(overtime.mean()),
                utilisation=means(self.blueprint, in_window[:, None] / (paid or math.inf))[0],
            )

    def _paid_time(self, worker: str, heads: Counter[int]) -> float:
        """The capacity, within the window, of the people of this name whom the plan employs."""
        plant, length = self.blueprint.plant, self.blueprint.period_length
        paid = 0.0
        for period in plant.periods:
            capacity = plant.worker_capacity(worker, period)
            counted = min(max(period - self.warm_up / length, 0.0), 1.0)
            people = heads[period] if heads else plant.workers[worker].count
            paid += people * counted * (length if capacity is None else capacity)
        return paid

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
        blueprint = self.blueprint
        planned = np.transpose([place.workloads for place in blueprint.stations])[None]
        for band, limit, measure in bands_set(blueprint):
            as_planned, rounded = measure(blueprint, np.concatenate([planned, planned + rounding(blueprint)]))
            executed = measure(blueprint, self.busy)
            allowed = max(limit, rounded - max(as_planned - limit, 0.0)) + BAND_TOLERANCE
            yield BandStatistics(
                band=band,
                limit=limit,
                planned=tidy(as_planned),
                rounded=tidy(rounded),
                executed=means(blueprint, executed[:, None])[0],
                kept=chance(blueprint, executed <= allowed),
                survives=bool(executed.mean() <= allowed),
            )

    def _of_runs(self, name: str) -> Floats:
        return np.array([getattr(run, name) for run in self.summaries])
