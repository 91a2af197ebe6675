"""One replication, event by event, as one flat table."""

import math
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

from cellwright.analysis.statistics.lateness import late_units
from cellwright.analysis.statistics.timeline import Timeline
from cellwright.scenarios.results.performance import MACHINE_STATES
from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.records import TIME_TOLERANCE, WAITS, Records, Reject

Kind = Literal[
    "lot", "wait", "operation", "state", "repair", "worker", "vehicle", "tool", "deadlock", "reroute",
    "load", "scrap", "rework", "make_up", "shortage",
]  # fmt: skip


class TraceRow(NamedTuple):
    """Something that lasted from `start` to `end`. A column that does not apply to its kind is None."""

    kind: Kind
    start: float
    end: float
    what: str | None = None
    """The lot's fate, the kind of wait, the state, the worker, tool or component, or empty or loaded."""
    machine: str | None = None
    cell: str | None = None
    copy: int | None = None
    lot: int | None = None
    part: str | None = None
    route: str | None = None
    period: int | None = None
    """The one that the lot was planned for."""
    units: int | None = None
    """Of the lot, or of the piece of it that the row is about."""
    step: int | None = None
    number: int | None = None
    """Which person, vehicle or lot of a component; the copies of a tool mounted; a lot's due period."""
    origin: str | None = None
    """The cell that a vehicle drives from."""
    job: str | None = None
    order: str | None = None


class Tracer:
    def __init__(self, blueprint: Blueprint, records: Records) -> None:
        self.blueprint, self.records, self.log = blueprint, records, records.log
        self.paths = [blueprint.paths[number] for number in records.lots.path.tolist()]
        self.units = records.lots.units.tolist()
        self.jobs = [blueprint.plan.jobs[job] if job >= 0 else None for job in records.lots.job.tolist()]

    def rows(self) -> list[TraceRow]:
        """In order of start. Rows that start together keep the order in which their kind happened."""
        tables = (
            self._lots(),
            self._waits(),
            self._operations(),
            self._states(),
            self._resources(),
            self._points(),
            self._materials(),
        )
        return sorted((row for table in tables for row in table), key=lambda row: row.start)

    def _lots(self) -> Iterator[TraceRow]:
        lots, end = self.records.lots, self.records.end
        kitted: dict[int, float] = {}
        for row in self.log.shortages:
            kitted[row.lot] = max(kitted.get(row.lot, 0.0), row.end)
        late = late_units(self.blueprint, self.records)
        columns = (lots.released, lots.entered, lots.finished, lots.due, lots.good, late)
        for lot, (released, entered, finished, due, good, missed) in enumerate(
            zip(*(c.tolist() for c in columns), strict=True)
        ):
            if lots.make_up[lot]:
                yield TraceRow("make_up", released, released, **self._lot(lot))
            entered, ready = min(entered, end), kitted.get(lot, released)
            for what, start, until in (("components", released, ready), ("release", ready, entered)):
                if until > start * (1 + TIME_TOLERANCE):
                    yield TraceRow("wait", start, until, what, **self._lot(lot))
            fate = "late" if missed else "on_time" if good else "scrapped"
            fate = "unfinished" if finished == math.inf else fate
            yield TraceRow("lot", entered, min(finished, end), fate, number=due, **self._lot(lot))

    def _waits(self) -> Iterator[TraceRow]:
        for lot, station, kind, units, start, end in self.records.waits.tolist():
            piece = self._lot(lot, units)
            yield TraceRow("wait", start, end, WAITS[kind], **self._station(station, start), **piece)

    def _operations(self) -> Iterator[TraceRow]:
        for lot, machine, step, units, queued, start, end in self.records.visits.tolist():
            piece = self._lot(lot, units)
            if start > queued:
                station = self._station(self.blueprint.station_of[machine], queued)
                yield TraceRow("wait", queued, start, "queue", **station, **piece)
            yield TraceRow("operation", start, end, step=step, **self._machine(machine, start), **piece)

    def _states(self) -> Iterator[TraceRow]:
        timeline = Timeline(self.records)
        columns = (timeline.machine, timeline.state, timeline.start, timeline.end)
        for machine, state, start, end in zip(
            *(c[timeline.length > 0].tolist() for c in columns), strict=True
        ):
            yield TraceRow("state", start, end, MACHINE_STATES[state], **self._machine(machine, start))

    def _resources(self) -> Iterator[TraceRow]:
        run_end = self.records.end
        for machine, start, end in self.log.repairs:
            yield TraceRow("repair", start, min(end, run_end), **self._machine(machine, start))
        for person, machine, start, end in self.records.stints.tolist():
            worker, number = self.blueprint.people[person]
            if end > start:
                yield TraceRow("worker", start, end, worker, number=number, **self._machine(machine, start))
        for trip in self.log.trips:
            shared: dict[str, Any] = {"number": trip.vehicle + 1} | self._lot(trip.lot)
            loaded, end = min(trip.loaded, run_end), min(trip.end, run_end)
            if trip.base != trip.origin:
                yield TraceRow(
                    "vehicle", trip.start, loaded, "empty", cell=trip.origin, origin=trip.base, **shared
                )
            yield TraceRow("vehicle", loaded, end, "loaded", cell=trip.to, origin=trip.origin, **shared)

    def _points(self) -> Iterator[TraceRow]:
        settled = {(time, station, tool): copies for time, station, tool, copies in self.log.mountings}
        held: dict[tuple[int, str], int] = {}
        for (time, station, tool), copies in settled.items():
            if copies != held.get((station, tool), 0):
                held[station, tool] = copies
                yield TraceRow("tool", time, time, tool, number=copies, **self._station(station, time))
        for time, lot, station in self.log.deadlocks:
            yield TraceRow("deadlock", time, time, **self._station(station, time), **self._lot(lot))
        for time, lot, station in self.log.reroutes:
            yield TraceRow("reroute", time, time, **self._station(station, time), **self._lot(lot))

    def _materials(self) -> Iterator[TraceRow]:
        for machine, start, end, units in self.log.loads:
            yield TraceRow("load", start, end, units=units, **self._machine(machine, start))
        rejects: dict[Kind, list[Reject]] = {"scrap": self.log.scrap, "rework": self.log.rework}
        for kind, rows in rejects.items():
            for time, lot, station, units, step in rows:
                yield TraceRow(
                    kind, time, time, step=step, **self._station(station, time), **self._lot(lot, units)
                )
        for lot, component, supplied_by, start, end in self.log.shortages:
            what, number = self.blueprint.parts[component], supplied_by + 1 or None
            yield TraceRow("shortage", start, end, what, number=number, **self._lot(lot))

    def _lot(self, lot: int, units: int | None = None) -> dict[str, Any]:
        path, job = self.paths[lot], self.jobs[lot]
        return {
            "lot": lot + 1,
            "part": self.blueprint.parts[path.part],
            "route": path.route,
            "period": path.period,
            "units": self.units[lot] if units is None else units,
            "job": job.job if job else None,
            "order": job.order if job else None,
        }

    def _station(self, station: int, time: float) -> dict[str, Any]:
        place = self.blueprint.stations[station]
        period = int(time / self.blueprint.period_length * (1 + TIME_TOLERANCE))
        return {"machine": place.machine, "cell": place.cells[min(period, len(place.cells) - 1)]}

    def _machine(self, machine: int, time: float) -> dict[str, Any]:
        station = int(self.blueprint.station_of[machine])
        place = self.blueprint.stations[station]
        return self._station(station, time) | {"copy": place.first_copy + machine - place.first_machine + 1}
