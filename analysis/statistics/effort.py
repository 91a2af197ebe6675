"""The time that people worked, and the overtime of people and machines."""

from typing import NamedTuple

import numpy as np

from cellwright.analysis.statistics.open_hours import OpenTime
from cellwright.analysis.statistics.timeline import Timeline, overlap
from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.records import PROCESSING, SETUP, TOOL_CHANGE, Floats, Records


class Effort(NamedTuple):
    """The time that all the people of one name worked."""

    busy: float
    overtime: float
    in_window: float


class TimeSheets:
    def __init__(self, blueprint: Blueprint) -> None:
        self.blueprint, plant = blueprint, blueprint.plant
        extended = {row.machine for row in blueprint.plan.overtime}
        self.usual_hours = {
            number: OpenTime([plant.calendar(place.machine)])
            for number, place in enumerate(blueprint.stations)
            if place.machine in extended
        }
        self.shifts = {name: OpenTime([plant.worker_calendar(name)]) for name in plant.workers if plant.dated}

    def efforts(self, records: Records, warm_up: float) -> dict[str, Effort]:
        blueprint = self.blueprint
        efforts = {worker: np.zeros(len(Effort._fields)) for worker in sorted(blueprint.plant.workers)}
        if blueprint.needs_people:
            stints = records.stints[np.argsort(records.stints["person"], kind="stable")]
            starts = np.searchsorted(stints["person"], np.arange(1, len(blueprint.people)))
            for person, own in zip(blueprint.people, np.split(stints, starts), strict=True):
                if len(own):
                    start, end = own["start"], own["end"]
                    in_window = overlap(start, end, warm_up, blueprint.horizon).sum()
                    overtime = self._overtime(person.worker, start, end)
                    efforts[person.worker] += ((end - start).sum(), overtime, in_window)
        return {worker: Effort(*effort.tolist()) for worker, effort in efforts.items()}

    def machine_overtime(self, timeline: Timeline) -> Floats:
        """By station: what its copies worked outside their usual hours."""
        overtime = np.zeros(len(self.blueprint.stations))
        if self.usual_hours:
            rows = np.flatnonzero(np.isin(timeline.state, (PROCESSING, SETUP, TOOL_CHANGE)))
            station = self.blueprint.station_of[timeline.machine[rows]]
            for number, usual in self.usual_hours.items():
                own = rows[slice(*np.searchsorted(station, (number, number + 1)))]
                overtime[number] = _outside(usual, timeline.start[own], timeline.end[own])
        return overtime

    def overtime_cost(self, machines: Floats, efforts: dict[str, Effort]) -> float:
        plant, stations = self.blueprint.plant, self.blueprint.stations
        cost = sum(machines[n] * plant.machines[stations[n].machine].overtime_cost for n in self.usual_hours)
        return float(
            cost + sum(e.overtime * plant.workers[name].overtime_cost for name, e in efforts.items())
        )

    def _overtime(self, worker: str, start: Floats, end: Floats) -> float:
        """Of one person, whose stints are in order: off shift, or without dates beyond their capacity."""
        if worker in self.shifts:
            return _outside(self.shifts[worker], start, end)
        blueprint, worked = self.blueprint, np.cumsum(end - start)
        edges = np.arange(int(end[-1] / blueprint.period_length) + 2) * blueprint.period_length
        times, totals = np.stack([start, end], axis=1), np.stack([worked - (end - start), worked], axis=1)
        overtime = 0.0
        for period, time in enumerate(np.diff(np.interp(edges, times.ravel(), totals.ravel())).tolist(), 1):
            capacity = blueprint.plant.worker_capacity(worker, min(period, blueprint.periods))
            if capacity is not None and time > capacity * (1 + 1e-9):
                overtime += time - capacity
        return overtime


def _outside(hours: OpenTime, start: Floats, end: Floats) -> float:
    beyond = end - start - hours.within(start, end)
    return float(beyond[beyond > 1e-9 * end].sum())
