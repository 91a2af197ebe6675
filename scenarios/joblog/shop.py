"""What both forms of an imported scenario share: machines, failures, people, and the account of hours."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property
from statistics import fmean, median
from typing import Any

from cellwright.scenarios.joblog import hours, resources
from cellwright.scenarios.joblog.account import MachineHours, Notes
from cellwright.scenarios.joblog.orders import gather_orders
from cellwright.scenarios.joblog.reports import Reports
from cellwright.scenarios.values.durations import in_unit

Row = dict[str, Any]

LONG_RUN = 8
"""Hours: a shift."""


class Shop(ABC):
    """The plant that the reports describe."""

    def __init__(self, reports: Reports, unit: str, notes: Notes) -> None:
        self.reports, self.unit, self.notes = reports, unit, notes
        self.orders = gather_orders(reports.work, notes)
        self.work = resources.by(lambda report: report.machine, reports.work)
        self.stops = resources.by(lambda report: report.machine, reports.breakdowns)
        self.repairs = {machine: resources.repairs(stops) for machine, stops in self.stops.items()}
        self.worked = hours.worked(reports.work)

    @abstractmethod
    def tables(self) -> dict[str, Any]: ...

    @abstractmethod
    def step_cvs(self) -> Iterator[float | None]: ...

    @abstractmethod
    def expected_hours(self) -> dict[str, tuple[float, float, float]]:
        """Machine -> (its hours on the floor, and the factors on its unit times and its setups)."""

    @cached_property
    def copies(self) -> dict[str, int]:
        """With dates alone no overlap shows, unless a machine did more hours than there were."""
        if self.reports.clocked:
            return {machine: resources.copies(work) for machine, work in self.work.items()}
        span = 24 * math.ceil(max(order.end for order in self.orders) / 24)
        return {machine: math.ceil(self.worked[machine].total / span) or 1 for machine in self.work}

    @cached_property
    def usual_cv(self) -> float | None:
        cvs = [cv for cv in self.step_cvs() if cv is not None]
        return round(median(cvs), 2) if cvs else None

    def time(self, length: float) -> float:
        return float(f"{in_unit(length, 'hours', self.unit):.5g}")

    def cv(self, own: float | None, run: float) -> float | None:
        """A step with too few orders borrows the usual one. Over a long run, fast and slow hours even out."""
        if own is not None:
            return round(own, 2)
        if self.usual_cv is None or run <= LONG_RUN:
            return None
        return round(self.usual_cv * math.sqrt(LONG_RUN / run), 2)

    def chance(self) -> Row:
        repair_cv = resources.repair_cv(self.repairs.values())
        return {"process_cv": self.usual_cv, "repair_cv": repair_cv and round(repair_cv, 2)}

    def machine(self, name: str) -> Row:
        row: Row = {"machine": name, "count": self.copies[name]}
        if (repairs := self.repairs.get(name)) and (running := self.worked[name].run):
            row |= {"mtbf": self.time(running / len(repairs)), "mttr": self.time(fmean(repairs))}
        return row

    def people(self) -> dict[str, list[Row]]:
        skills = sorted(pair for pair in self.reports.skills if pair[1] in self.work)
        return {
            "workers": [{"worker": worker, "employed": True} for worker in dict(skills)],
            "skills": [{"worker": worker, "machine": machine} for worker, machine in skills],
        }

    def assumptions(self) -> Iterator[str]:
        if self.reports.skills:
            yield "Workers can run the machines that they reported on, in any shift."
        if not self.repairs:
            yield "The log has no breakdowns, so no machine fails. Set simulation.mtbf and mttr to add them."

    def reconciled(self) -> Iterator[MachineHours]:
        expected = self.expected_hours()
        for machine in {*self.work, *self.stops, *self.notes.lost} - {""}:
            values = {
                "left_out": self.notes.lost[machine],
                "down": sum(stop.hours for stop in self.stops.get(machine, ())),
                "worked": self.worked[machine].total,
            }
            values["logged"] = sum(values.values())
            names = ("scenario", "time_factor", "setup_factor")
            values |= zip(names, expected.get(machine, (0.0, 1.0, 1.0)), strict=True)
            rounded = {name: round(value, 3) for name, value in values.items()}
            yield MachineHours(machine=machine, copies=self.copies.get(machine, 0), **rounded)
