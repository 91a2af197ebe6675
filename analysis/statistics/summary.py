"""One replication's records, boiled down to a small summary."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated

import numpy as np
from pydantic import BeforeValidator, PlainSerializer

from cellwright.analysis.statistics.costs import Prices
from cellwright.analysis.statistics.critical_paths import critical_time
from cellwright.analysis.statistics.deliveries import Delivered, Late, OrderBook
from cellwright.analysis.statistics.effort import Effort, TimeSheets
from cellwright.analysis.statistics.holdups import find_holdups
from cellwright.analysis.statistics.lateness import Delay, LeadTimes
from cellwright.analysis.statistics.moves import CellMap
from cellwright.analysis.statistics.open_hours import OpenHours
from cellwright.analysis.statistics.timeline import Timeline, overlap
from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.records import (
    DOWN,
    PROCESSING,
    SETUP,
    TIME_TOLERANCE,
    TOOL_CHANGE,
    Floats,
    LotRecords,
    Records,
    Stuck,
    Table,
)

BATCHES = 10
# Critical paths only screen the remedies, and the first few runs are enough for that.
TRACED_RUNS = 8
LINE = np.dtype(
    [("finish", "<f8"), ("release", "<f8"), ("cause", "i1"), ("station", "<i4"), ("component", "<i4")]
)
Packed = Annotated[
    bytes,
    BeforeValidator(lambda value: bytes.fromhex(value) if isinstance(value, str) else value),
    PlainSerializer(lambda value: value.hex(), return_type=str, when_used="json"),
]


@dataclass(frozen=True)
class Summary:
    """Plain data, so it can be pickled or stored as JSON. Stations are in the order of their names.

    The window runs from the warm-up to the end of the last period.
    """

    replication: int
    metrics: dict[str, float]
    late: list[Late]
    delays: list[Delay]
    critical: list[float]
    """By station, its time on the late lots' critical paths. Empty if they were not traced."""
    packed_lines: Packed
    states: list[list[float]]
    """[station][state], over the whole run."""
    busy: list[list[float]]
    """[period - 1][station]"""
    busy_in_window: list[float]
    down_in_window: list[float]
    occupied_in_window: list[float]
    """Busy, changing tools, or down in open hours."""
    overtime: list[float]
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

    @property
    def lines(self) -> Table:
        """A LINE for each of `plant.orders`, if the demand is an order book."""
        return np.frombuffer(self.packed_lines, LINE)


class Summariser:
    """Holds what is the same in each replication."""

    def __init__(self, book: OrderBook, warm_up: float) -> None:
        self.blueprint = blueprint = book.blueprint
        self.book, self.warm_up = book, warm_up
        self.hours, self.prices = OpenHours(blueprint), Prices(blueprint)
        self.cells, self.sheets = CellMap(blueprint), TimeSheets(blueprint)

    def summary(self, replication: int, records: Records) -> Summary:
        blueprint, warm_up = self.blueprint, self.warm_up
        delivered = self.book.deliver(records)
        traced = replication < TRACED_RUNS and delivered.on_time < blueprint.settings.target_on_time
        critical = critical_time(delivered, self.hours).tolist() if traced else []
        timeline = Timeline(records)
        whole, window = (
            np.add.reduceat(timeline.totals(*span), blueprint.first_machines)
            for span in ((0.0, records.end), (warm_up, blueprint.horizon))
        )
        busy, moves = _busy_by_period(blueprint, timeline), self.cells.moves(records)
        efforts, overtime = self.sheets.efforts(records, warm_up), self.sheets.machine_overtime(timeline)
        lead_times = LeadTimes(delivered, timeline, self.hours) if delivered.late_by_line.any() else None
        down = self._down_while_open(timeline) if any(blueprint.calendars) else window[:, DOWN]
        working = window[:, PROCESSING] + window[:, SETUP]
        handling = {
            "moves": moves.trips,
            "distance": moves.distance,
            "setup_time": float(whole[:, SETUP].sum()),
        }
        lone = blueprint.settings.replications == 1
        return Summary(
            replication=replication,
            metrics=_metrics(delivered, warm_up) | handling,
            late=delivered.late,
            delays=lead_times.delays if lead_times else [],
            critical=critical,
            packed_lines=_packed_lines(delivered, lead_times),
            states=whole.tolist(),
            busy=busy[:-1].tolist(),
            busy_in_window=working.tolist(),
            down_in_window=window[:, DOWN].tolist(),
            occupied_in_window=(working + window[:, TOOL_CHANGE] + down).tolist(),
            overtime=overtime.tolist(),
            workers=efforts,
            tools_used=records.log.tools_used,
            tools_fetched=records.log.tools_fetched,
            costs=self.prices.realised(delivered, moves, busy, self.sheets.overtime_cost(overtime, efforts)),
            stuck=records.stuck,
            cut_off=records.cut_off,
            batches=_batches(records.lots, warm_up, blueprint.horizon) if lone else {},
        )

    def _down_while_open(self, timeline: Timeline) -> Floats:
        blueprint, down = self.blueprint, timeline.state == DOWN
        station = blueprint.station_of[timeline.machine[down]]
        start, end = (
            np.clip(at[down], self.warm_up, blueprint.horizon) for at in (timeline.start, timeline.end)
        )
        return np.bincount(station, self.hours.of(station, start, end), len(blueprint.stations)).astype(float)


def _packed_lines(delivered: Delivered, lead_times: LeadTimes | None) -> bytes:
    if not delivered.book.lines:
        return b""
    lines = np.full(len(delivered.book.lines), -1, LINE)
    lines["finish"], lines["release"] = delivered.finish, delivered.release
    if lead_times:
        lines["cause"], lines["station"], lines["component"] = find_holdups(lead_times)
    return lines.tobytes()


def _metrics(delivered: Delivered, warm_up: float) -> dict[str, float]:
    blueprint, records = delivered.book.blueprint, delivered.records
    lots, horizon, late = records.lots, blueprint.horizon, float(delivered.late_by_line.sum())
    done = np.isfinite(lots.finished)
    metrics = {
        "on_time": delivered.on_time,
        "nothing_late": float(not late),
        "late_units": late,
        "throughput": _throughput(lots, warm_up, horizon),
        "flow_time": _flow_time(lots, warm_up, records.end) or _flow_time(lots, 0.0, records.end),
        "wip": _wip(lots, warm_up, horizon),
        "makespan": float(lots.finished[done].max(initial=0.0)),
        "finished": float(lots.delivered.sum()),
        "unfinished": float(lots.units[~done].sum()),
        "deadlocks": float(len(records.log.deadlocks)),
        "scrapped": float(sum(row.units for row in records.log.scrap)),
    }
    if blueprint.plant.has_orders:
        metrics["orders_on_time"] = delivered.orders_on_time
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
    return float(lots.delivered[_finished_within(lots, start, end)].sum()) / (end - start)


def _flow_time(lots: LotRecords, start: float, end: float) -> float:
    done = _finished_within(lots, start, end) & (lots.good > 0)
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
