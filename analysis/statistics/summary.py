"""One replication's records, boiled down to a small summary."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cellwright.analysis.statistics.costs import Prices
from cellwright.analysis.statistics.lateness import Delay, Late, LeadTimes, late_deliveries, stock_levels
from cellwright.analysis.statistics.timeline import Timeline
from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.records import (
    DOWN,
    PROCESSING,
    SETUP,
    TIME_TOLERANCE,
    Floats,
    LotRecords,
    Records,
    Stuck,
)

BATCHES = 10


class Effort(NamedTuple):
    """The time that all the people of one name worked."""

    busy: float
    overtime: float
    in_window: float


@dataclass(frozen=True)
class Summary:
    """Plain data, so it can be pickled or stored as JSON. Stations are in the order of their names.

    The window runs from the warm-up to the end of the last period.
    """

    replication: int
    metrics: dict[str, float]
    late: list[Late]
    delays: list[Delay]
    states: list[list[float]]
    """[station][state], over the whole run."""
    busy: list[list[float]]
    """[period - 1][station]"""
    busy_in_window: list[float]
    down_in_window: list[float]
    workers: dict[str, Effort]
    tools_used: dict[str, int]
    tools_fetched: dict[str, int]
    costs: dict[str, float]
    stuck: list[Stuck]
    cut_off: bool
    batches: dict[str, list[float]]
    """The averages over consecutive stretches of the window, when only one replication was asked for."""

    @property
    def on_time(self) -> float:
        return self.metrics["on_time"]

    @property
    def late_units(self) -> float:
        return self.metrics["late_units"]


def summary_of(
    blueprint: Blueprint, prices: Prices, warm_up: float, replication: int, records: Records
) -> Summary:
    timeline, levels = Timeline(records), stock_levels(blueprint, records)
    late = late_deliveries(blueprint, levels)
    whole, window = (
        np.add.reduceat(timeline.totals(*span), blueprint.first_machines)
        for span in ((0.0, records.end), (warm_up, blueprint.horizon))
    )
    busy = _busy_by_period(blueprint, timeline)
    lone = blueprint.settings.replications == 1
    return Summary(
        replication=replication,
        metrics=_metrics(blueprint, records, warm_up, sum(row.units for row in late)),
        late=late,
        delays=LeadTimes(blueprint, records, timeline).delays() if late else [],
        states=whole.tolist(),
        busy=busy[:-1].tolist(),
        busy_in_window=(window[:, PROCESSING] + window[:, SETUP]).tolist(),
        down_in_window=window[:, DOWN].tolist(),
        workers=_efforts(blueprint, records, warm_up),
        tools_used=records.log.tools_used,
        tools_fetched=records.log.tools_fetched,
        costs=prices.realised(records, levels, busy),
        stuck=records.stuck,
        cut_off=records.cut_off,
        batches=_batches(records.lots, warm_up, blueprint.horizon) if lone else {},
    )


def overlap(start: Floats, end: Floats, low: float, high: float) -> Floats:
    """How much of each stretch lies between `low` and `high`."""
    return np.asarray(np.minimum(np.maximum(end, low), high) - np.minimum(np.maximum(start, low), high))


def _metrics(blueprint: Blueprint, records: Records, warm_up: float, late: float) -> dict[str, float]:
    lots, horizon, demand = records.lots, blueprint.horizon, float(blueprint.demand.sum())
    done = np.isfinite(lots.finished)
    metrics = {
        "on_time": max(1 - late / demand, 0.0) if late else 1.0,
        "nothing_late": float(not late),
        "late_units": float(late),
        "throughput": _throughput(lots, warm_up, horizon),
        "flow_time": _flow_time(lots, warm_up, records.end) or _flow_time(lots, 0.0, records.end),
        "wip": _wip(lots, warm_up, horizon),
        "makespan": float(lots.finished[done].max(initial=0.0)),
        "finished": float(lots.units[done].sum()),
        "unfinished": float(lots.units[~done].sum()),
        "deadlocks": float(len(records.log.deadlocks)),
    }
    if vehicles := blueprint.settings.vehicles:
        start, end = np.array([(trip.start, trip.end) for trip in records.log.trips]).reshape(-1, 2).T
        driven = float(overlap(start, end, warm_up, horizon).sum())
        metrics["vehicle_utilisation"] = driven / (vehicles * (horizon - warm_up))
    if blueprint.settings.reroute:
        metrics["rerouted"] = float(lots.units[list({row.lot for row in records.log.reroutes})].sum())
    return metrics


def _finished_within(lots: LotRecords, start: float, end: float) -> np.ndarray:
    after = lots.finished > start * (1 + TIME_TOLERANCE) if start else True
    return np.asarray(after & (lots.finished <= end * (1 + TIME_TOLERANCE)))


def _throughput(lots: LotRecords, start: float, end: float) -> float:
    return float(lots.units[_finished_within(lots, start, end)].sum()) / (end - start)


def _flow_time(lots: LotRecords, start: float, end: float) -> float:
    done = _finished_within(lots, start, end)
    return float((lots.finished[done] - lots.entered[done]).sum() / max(done.sum(), 1))


def _wip(lots: LotRecords, start: float, end: float) -> float:
    return float((overlap(lots.entered, lots.finished, start, end) * lots.units).sum()) / (end - start)


def _batches(lots: LotRecords, start: float, end: float) -> dict[str, list[float]]:
    stretches = list(pairwise(np.linspace(start, end, BATCHES + 1).tolist()))
    return {
        "throughput": [_throughput(lots, *stretch) for stretch in stretches],
        "flow_time": [time for stretch in stretches if (time := _flow_time(lots, *stretch))],
        "wip": [_wip(lots, *stretch) for stretch in stretches],
    }


def _busy_by_period(blueprint: Blueprint, timeline: Timeline) -> Floats:
    """[period - 1, station], and a last row for all later time."""
    edges = np.append(blueprint.edges, timeline.run_end)
    running = timeline.time_in((PROCESSING, SETUP), np.arange(timeline.machines), edges[:, None])
    busy = np.maximum(np.diff(running, axis=0), 0.0)
    return np.asarray(np.add.reduceat(busy, blueprint.first_machines, axis=1))


def _efforts(blueprint: Blueprint, records: Records, warm_up: float) -> dict[str, Effort]:
    efforts = {worker: np.zeros(len(Effort._fields)) for worker in sorted(blueprint.plant.workers)}
    if blueprint.needs_people:
        stints = records.stints[np.argsort(records.stints["person"], kind="stable")]
        starts = np.searchsorted(stints["person"], np.arange(1, len(blueprint.people)))
        for person, own in zip(blueprint.people, np.split(stints, starts), strict=True):
            if len(own):
                efforts[person.worker] += _effort(blueprint, person.worker, own["start"], own["end"], warm_up)
    return {worker: Effort(*effort.tolist()) for worker, effort in efforts.items()}


def _effort(blueprint: Blueprint, worker: str, start: Floats, end: Floats, warm_up: float) -> Effort:
    """Of one person, whose stints are in order."""
    worked = np.cumsum(end - start)
    edges = np.arange(int(end[-1] / blueprint.period_length) + 2) * blueprint.period_length
    times, totals = np.stack([start, end], axis=1), np.stack([worked - (end - start), worked], axis=1)
    overtime = 0.0
    for period, time in enumerate(np.diff(np.interp(edges, times.ravel(), totals.ravel())).tolist(), start=1):
        capacity = blueprint.plant.worker_capacity(worker, min(period, blueprint.periods))
        if capacity is not None and time > capacity * (1 + 1e-9):
            overtime += time - capacity
    return Effort(float(worked[-1]), overtime, float(overlap(start, end, warm_up, blueprint.horizon).sum()))
