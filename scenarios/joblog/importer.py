"""The whole import, and the scenario's tables."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import PurePath
from statistics import fmean, median
from typing import Any

from cellwright.scenarios.changes import split
from cellwright.scenarios.errors import Fault, InputError
from cellwright.scenarios.joblog import hours, resources
from cellwright.scenarios.joblog.account import Account, Imported, MachineHours, Notes
from cellwright.scenarios.joblog.columns import open_log
from cellwright.scenarios.joblog.orders import gather_orders
from cellwright.scenarios.joblog.reports import Reports, read_reports
from cellwright.scenarios.joblog.routes import Route, find_routes
from cellwright.scenarios.reading import read_scenario
from cellwright.scenarios.schema.fields import MAX_PERIODS
from cellwright.scenarios.validation.settings import read_settings
from cellwright.scenarios.values.durations import in_unit
from cellwright.scenarios.wording import amount, counted

Row = dict[str, Any]

LONG_RUN = 8
"""Hours: a shift."""


def import_log(
    source: Any, columns: Mapping[str, str] | None = None, overrides: Mapping[str, Any] | None = None
) -> Imported:
    """From a text file, a workbook, a frame, or the example's name.

    `columns` maps a field to the log's heading. `overrides` are as for `changes.changed`; time_unit and
    period_length also steer the import.
    """
    settings, faults = read_settings({"time_unit": "hours"}, split(overrides or {})[0])
    if faults:
        raise InputError(*faults)
    unit = settings.time_unit or "hours"
    mapped = {field.strip().lower(): str(heading).strip() for field, heading in (columns or {}).items()}
    log, notes = open_log(source, mapped), Notes()
    period = settings.period_length and in_unit(settings.period_length, unit, "hours")
    shop = Shop(read_reports(log, mapped, unit, notes), unit, period, notes)
    scenario = read_scenario({"name": PurePath(log.name).stem, **shop.tables()}, overrides)
    account = Account(
        reports=len(log.lines),
        orders=len(shop.orders),
        read_as=log.headings,
        ignored=log.ignored,
        assumed=(*notes.assumed, *shop.assumptions()),
        left_out=notes.left_out(),
        machines=tuple(sorted(shop.reconciled(), key=lambda row: (-row.logged, row.machine))),
    )
    return Imported(scenario=scenario, account=account)


class Shop:
    """The plant that the reports describe."""

    def __init__(self, reports: Reports, unit: str, period: float | None, notes: Notes) -> None:
        self.reports, self.unit, self.notes = reports, unit, notes
        self.orders = gather_orders(reports.work, notes)
        self.routes = find_routes(self.orders, notes)
        self.period = period or resources.usual_period(self.orders)
        self.work = resources.by(lambda report: report.machine, reports.work)
        self.stops = resources.by(lambda report: report.machine, reports.breakdowns)
        self.repairs = {machine: resources.repairs(stops) for machine, stops in self.stops.items()}
        self.worked = hours.worked(reports.work)
        self.measured = hours.expected(self.demand, self.batches)
        fit = len(self.orders) >= hours.FEWEST_TO_FIT
        self.factors = {
            machine: hours.factors(logged, self.measured[machine]) if fit else (1.0, 1.0)
            for machine, logged in self.worked.items()
        }

    @cached_property
    def demand(self) -> hours.Demand:
        units: dict[tuple[int, Route], float] = defaultdict(float)
        for route in self.routes:
            for order in route.orders:
                units[int(order.middle // self.period) + 1, route] += route.units(order)
        if (last := max(period for period, _ in units)) > MAX_PERIODS:
            problem = f"the log spans {last:,} periods, and the limit is {MAX_PERIODS:,}"
            raise InputError(Fault(problem, "Set a longer period_length, or import part of the log."))
        return {
            key: max(1, round(units[key])) for key in sorted(units, key=lambda key: (key[1].part, key[0]))
        }

    @cached_property
    def batches(self) -> dict[str, int]:
        """The mean order, so that the floor has about as many lots as the log has orders."""
        sizes: dict[str, list[float]] = defaultdict(list)
        for route in self.routes:
            sizes[route.part] += [order.units for order in route.orders if not route.is_cut_short(order)]
        return {part: max(1, round(fmean(units))) for part, units in sizes.items()}

    @cached_property
    def copies(self) -> dict[str, int]:
        """With dates alone no overlap shows, unless a machine did more hours than there were."""
        if self.reports.clocked:
            return {machine: resources.copies(work) for machine, work in self.work.items()}
        span = 24 * math.ceil(max(order.end for order in self.orders) / 24)
        return {machine: math.ceil(self.worked[machine].total / span) or 1 for machine in self.work}

    @cached_property
    def open_hours(self) -> float:
        """Of the whole shop, since a log cannot tell a closed machine from an idle one."""
        on_the_clock = self.reports.clocked and self.reports.first_day
        return self.period * (resources.open_share(self.reports.work, self.period) if on_the_clock else 1)

    @cached_property
    def usual_cv(self) -> float | None:
        cvs = [step.cv for route in self.routes for step in route.steps if step.cv is not None]
        return round(median(cvs), 2) if cvs else None

    @property
    def smallest_cell(self) -> int | None:
        """Left to itself, efficacy makes a cell of each machine that has routes of its own."""
        return 3 if len(self.work) >= 20 else 2 if len(self.work) >= 6 else None

    def tables(self) -> dict[str, Any]:
        skills = sorted(pair for pair in self.reports.skills if pair[1] in self.work)
        return {
            "settings": self._settings(),
            "routings": list(self._routings()),
            "demand": [
                {"part": route.part, "period": period, "quantity": units, "route": route.name}
                for (period, route), units in self.demand.items()
            ],
            "machines": [self._machine(machine) for machine in sorted(self.work)],
            "parts": [{"part": part, "batch": batch} for part, batch in self.batches.items()],
            "workers": [{"worker": worker, "employed": True} for worker in dict(skills)],
            "skills": [{"worker": worker, "machine": machine} for worker, machine in skills],
        }

    def _time(self, length: float) -> float:
        return float(f"{in_unit(length, 'hours', self.unit):.5g}")

    def _settings(self) -> Row:
        open_orders = max((len(active) for _, active in resources.at_once(self.orders)), default=1)
        lots = sum(math.ceil(units / self.batches[route.part]) for (_, route), units in self.demand.items())
        repair_cv = resources.repair_cv(self.repairs.values())
        simulation = {
            "release": "conwip",
            "wip_limit": max(math.ceil(open_orders * lots / len(self.orders)), sum(self.copies.values())),
            "process_cv": self.usual_cv,
            "repair_cv": repair_cv and round(repair_cv, 2),
        }
        return {
            "time_unit": self.unit,
            "period_length": in_unit(self.period, "hours", self.unit),
            "design": {"min_machines": self.smallest_cell},
            "loading": {"method": "none"},
            "simulation": simulation,
        }

    def _routings(self) -> Iterator[Row]:
        attention = resources.attention(self.reports)
        for route in self.routes:
            for number, step in enumerate(route.steps, 1):
                time_factor, setup_factor = self.factors[step.machine]
                time, setup = step.time * time_factor, step.setup * setup_factor
                minded, batch = attention.get(step.machine), self.batches[route.part]
                yield {
                    "part": route.part,
                    "route": route.name,
                    "step": 10 * number,
                    "machine": step.machine,
                    "time": self._time(time),
                    "setup": self._time(setup),
                    "attended": minded and self._time(setup + minded * time * batch),
                    "cv": self._borrowed_cv(time * batch) if step.cv is None else round(step.cv, 2),
                }

    def _borrowed_cv(self, run: float) -> float | None:
        """Of a step with too few orders to show its own. Over a long run, fast and slow hours even out."""
        if self.usual_cv is None or run <= LONG_RUN:
            return None
        return round(self.usual_cv * math.sqrt(LONG_RUN / run), 2)

    def _machine(self, machine: str) -> Row:
        """Its capacity is the shop's hours, or those of its own busiest period if they are more."""
        load: dict[int, float] = defaultdict(float)
        for report in self.work[machine]:
            load[int(report.start // self.period)] += report.hours / self.copies[machine]
        capacity = min(self.period, math.ceil(max(*load.values(), self.open_hours) - 1e-6))
        row: Row = {"machine": machine, "count": self.copies[machine]}
        row["capacity"] = in_unit(capacity, "hours", self.unit)
        if (repairs := self.repairs.get(machine)) and (running := self.worked[machine].run):
            row |= {"mtbf": self._time(running / len(repairs)), "mttr": self._time(fmean(repairs))}
        return row

    def assumptions(self) -> Iterator[str]:
        start = f" from {self.reports.first_day}" if self.reports.first_day else ""
        yield (
            f"A period is {amount(self.period)} hours{start} (--set period_length). An order is due in the "
            "one in which half of its work was done."
        )
        periods = max(period for period, _ in self.demand)
        if (covered := max(order.end for order in self.orders) / self.period) < periods - 0.5:
            yield f"The log fills {covered:.1f} of {counted(periods, 'period')}, so utilisation looks low."
        yield (
            f"Each machine can work the shop's {amount(self.open_hours)} hours a period (--set "
            "machines.capacity). Work that overlaps shows its copies."
        )
        yield (
            "Demand keeps its logged routes (loading.method none), in lots of the part's mean order, with as "
            "much on the floor at once as the log had (conwip). Rework is in the unit times."
        )
        if self.smallest_cell:
            yield f"A cell has at least {self.smallest_cell} machines (design.min_machines)."
        if self.reports.skills:
            yield "Workers can run the machines that they reported on, in any shift."
        if fitted := sum(pair != (1.0, 1.0) for pair in self.factors.values()):
            yield (
                f"On {counted(fitted, 'machine')} the measured times missed the hours worked by over "
                f"{hours.CLOSE_ENOUGH:.0%}, and were scaled to fit."
            )
        if not self.repairs:
            yield "The log has no breakdowns, so no machine fails. Set simulation.mtbf and mttr to add them."

    def reconciled(self) -> Iterator[MachineHours]:
        for machine in {*self.work, *self.stops, *self.notes.lost} - {""}:
            measured, (time_factor, setup_factor) = self.measured[machine], self.factors.get(machine, (1, 1))
            figures = {
                "left_out": self.notes.lost[machine],
                "down": sum(stop.hours for stop in self.stops.get(machine, ())),
                "worked": self.worked[machine].total,
            }
            figures["logged"] = sum(figures.values())
            figures["scenario"] = measured.run * time_factor + measured.setup * setup_factor
            figures |= {"time_factor": time_factor, "setup_factor": setup_factor}
            rounded = {name: round(value, 3) for name, value in figures.items()}
            yield MachineHours(machine=machine, copies=self.copies.get(machine, 0), **rounded)
