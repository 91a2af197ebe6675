"""Raw tables and settings -> a Draft in the schema's own terms.

The order matters. Units come first, then what is still open, then whether the scenario is dated, as that
decides how long a period is, and so what hours per week or a cost per year come to.
"""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from cellwright.scenarios.errors import Fault, warn
from cellwright.scenarios.schema.columns import Column
from cellwright.scenarios.schema.settings import Settings
from cellwright.scenarios.schema.tables import TABLES, Machine, Shift, Worker
from cellwright.scenarios.validation import dates, exports, named_periods, units
from cellwright.scenarios.validation.capacity import Spanned, inferred_period_days
from cellwright.scenarios.validation.draft import Draft
from cellwright.scenarios.validation.extras import SHARES, all_columns
from cellwright.scenarios.validation.holding import price_holding
from cellwright.scenarios.validation.notation import notations
from cellwright.scenarios.validation.raw import RawTable
from cellwright.scenarios.validation.rows import typed_tables
from cellwright.scenarios.values import Cell, quoted
from cellwright.scenarios.values.cells import Notation
from cellwright.scenarios.values.durations import SECONDS, in_unit
from cellwright.scenarios.values.measures import DAYS_IN, PLAIN

# Up to this, a period's length is working time: five days of three shifts.
_MOST_WORKING_HOURS = 120
_LEAST_OPEN = 1 / 12
"""The smallest share of a period that a plant may be taken to work."""


@dataclass
class Conversion:
    raws: dict[str, RawTable]
    settings: Settings
    unit: str | None
    """What times are converted to, even if time_unit is not set."""
    day_first: Mapping[str, bool | None]
    faults: list[Fault] = field(default_factory=list)
    spanned: list[Spanned] = field(default_factory=list)
    usual_capacity: float | None = None
    """For machines that have none."""

    def __post_init__(self) -> None:
        found = notations(list(self.raws.values()), TABLES, self.unit)
        self.notations = {name: replace(each, day_first=self.day_first[name]) for name, each in found.items()}

    def convert_units(self) -> None:
        for name, raw in self.raws.items():
            columns, notation = all_columns(name, TABLES[name]), self.notations[name]
            measures = {
                c.name: self._convert(raw, c, notation) for c in columns.values() if c.name in raw.columns
            }
            blank: list[Cell] = [PLAIN] * len(raw.lines)
            for column in (c for c in columns.values() if c.per == "period" and raw.lines):
                if column.name == "capacity" or any(m != PLAIN for m in set(measures.get(column.name, ()))):
                    self.spanned.append(
                        Spanned.of(raw, columns, column.name, notation, measures.get(column.name, blank))
                    )
            if name == "routings":
                exports.complete_routings(raw, columns, notation, measures.get("time", blank))
            elif name == "components":
                exports.complete_components(raw, columns, notation)
            elif name == "demand":
                self.raws[name] = raw = exports.open_orders(raw, columns, notation)
            # An outage dates no scenario, so elsewhere its start is a time, however large.
            if name != "outages" or self._stated_dated:
                dates.read_serials(raw, self.unit or ("hours" if self._stated_dated else None))
        if "demand" in self.raws:
            dates.take_numbered_dues(self.raws["demand"])

    def _convert(self, raw: RawTable, column: Column, notation: Notation) -> list[Cell]:
        measure = raw.measures.get(column.name, PLAIN)
        if column.is_time and column.name != "hours_per_shift":
            return units.convert_times(raw, column, notation)
        if column.name == "holding_cost":
            measure = price_holding(raw, all_columns(raw.name, TABLES[raw.name]), notation) or measure
        elif column.name in SHARES:
            units.convert_shares(raw, column, notation)
        elif column.per == "time" and measure.per in SECONDS and self.unit:
            units.scale(raw, column, notation, in_unit(1, self.unit, measure.per))
        elif column.unit == "units":
            units.scale(raw, column, notation, measure.scale)
        return [measure] * len(raw.lines)

    @property
    def _stated_dated(self) -> bool:
        return bool(self.settings.start or ("shifts" in self.raws and self.raws["shifts"].lines))

    def settle_dated(self) -> bool:
        """Due dates that only name periods become the period column."""
        demand = self.raws.get("demand")
        others = dates.has_dates(demand, "release") or dates.has_dates(
            self.raws.get("closures"), "from", "to"
        )
        if self._stated_dated or others or not (demand and dates.has_dates(demand, "due")):
            return self._stated_dated or others
        if (
            demand.headings.get("period", "").lower() == "period"
            and not demand.is_own("due")
            and all(demand.columns["period"])
        ):
            warn(f"demand: ignored the column {quoted(demand.headings['due'])}, as every row has a period.")
            demand.ignored += (demand.headings.pop("due"),)
            del demand.columns["due"]
            return False
        buckets = dates.as_buckets(demand, self.day_first["demand"])
        if buckets is None or self._needs_the_calendar(demand, buckets.days):
            return True
        demand.rename("due", "period")
        return False

    def _needs_the_calendar(self, demand: RawTable, days: float | None) -> bool:
        """Evenly spaced dates are still more than names for orders, or beside the hours of a longer span."""
        settings, hours = self.settings, self._stated_hours()
        by_period = settings.loading.method == "weighted" or settings.design.method in ("tandem", "dynamic")
        if any(demand.columns.get("order", ())) and (days or 7) <= 21 and not by_period:
            return True
        spans = {each.spans[row] for each in self._capacities() for row in each.rows()}
        if days is None:
            return bool(self.unit and (spans or not hours))
        too_long = self.unit and in_unit(max(hours, default=0), self.unit, "hours") > 24
        return days == 1 and bool(too_long or spans - {"days"})

    def _capacities(self) -> list[Spanned]:
        return [
            each for each in self.spanned if each.column.name == "capacity" and each.raw.name == "machines"
        ]

    def _stated_hours(self) -> list[float]:
        values = (value for each in self._capacities() for value in each.values)
        return [value for value in (self.settings.period_length, *values) if units.is_number(value)]

    def draft(self, name: str, dated: bool) -> Draft:
        days = self._dated_period() if dated else self._undated_period()
        for table, raw in self.raws.items():
            dates.read_moments(raw, self.notations[table])
        order = self.day_first.get("demand")
        if dated and days:
            start = datetime.date.fromisoformat(self.settings.start[:10]) if self.settings.start else None
            if first := named_periods.anchor(self.raws, start, days, order):
                warn(f"start is not set, so the plan begins on Monday {first}.")
                self._set(start=first.isoformat())
        if "demand" in self.raws:
            named_periods.mention_blank_periods(self.raws["demand"])
            self._check_demand_span(self.raws["demand"], days)
        shifts: list[Shift] = []
        for each in self.spanned:
            if dated and each.column.name == "capacity":
                shifts += each.calendars(self.unit or "hours")
            self.faults += filter(None, [each.settle(days)])
        periods = named_periods.calendar(self.raws, order)
        written = {table: replace(notation, periods=periods) for table, notation in self.notations.items()}
        tables, faults = typed_tables(list(self.raws.values()), TABLES, written)
        draft = Draft(name, self.settings, tables, self.faults + faults)
        tables["shifts"].rows = [*tables["shifts"].rows, *dict.fromkeys(shifts)]
        self._add_implied_rows(draft)
        return draft

    def _set(self, **values: Any) -> None:
        self.settings = self.settings.model_copy(update=values)

    def _dated_period(self) -> float:
        """Its days. With dates alone, a period_length of 40 hours is a working week."""
        unit, length = self.unit or "hours", self.settings.period_length
        if self.unit and not self.settings.time_unit:
            self._set(time_unit=self.unit)
        hours = in_unit(length, unit, "hours") if length else 168
        if length and not self._stated_dated and hours != 24 and hours <= _MOST_WORKING_HOURS:
            days, span = (1, "day") if hours < 24 else (7, "week")
            warn(
                f"With due dates, periods follow the calendar, so period_length ({length:g} {unit}) is read "
                "as "
                f"the working time of a {span}. To keep it as it is, set start."
            )
            self.usual_capacity = length
            self._set(period_length=in_unit(1, "days", unit) if days == 1 else None)
            return days
        if length and not self._stated_dated and hours % 24:
            problem = (
                f"with due dates, periods follow the calendar, and {length:g} {unit} is no number of days"
            )
            remedy = "Leave it out for weeks, and give each machine's hours per week as its capacity."
            self.faults.append(Fault(problem, remedy, "settings", None, "period_length"))
        bare = (
            units.is_number(v) and not span
            for each in self._capacities()
            for v, span in zip(each.values, each.spans, strict=True)
        )
        if not (length or self._stated_dated) and any(bare):
            warn("With these due dates a period is a week, so a capacity is the working time per week.")
        return hours / 24

    def _undated_period(self) -> float | None:
        """Its days, if anything shows them."""
        days, demand = (
            named_periods.labelled_days(self.raws, self.day_first.get("demand")),
            self.raws.get("demand"),
        )
        if days and self.unit and not self._stated_hours():
            warn(f"No capacity is given, so machines work round the clock, {days:.3g} days in each period.")
            self._set(period_length=in_unit(days, "days", self.unit))
        if days is None and demand:
            days = DAYS_IN.get(demand.measures.get("quantity", PLAIN).per)
            plain = (v for c in self._capacities() for v, s in zip(c.values, c.spans, strict=True) if not s)
            length = self.settings.period_length or max(filter(units.is_number, plain), default=0)
            if days and length and self.unit:
                # A period of 40 hours is neither the year nor the day that the demand is given for.
                open_days = in_unit(length, self.unit, "days")
                days = days if _LEAST_OPEN <= open_days / days <= 1.05 else open_days
        if days is None and any(each.rows() for each in self.spanned):
            days = inferred_period_days(self._capacities(), self.settings.period_length, self.unit)
        return days

    def _check_demand_span(self, demand: RawTable, days: float | None) -> None:
        per = demand.measures.get("quantity", PLAIN).per
        if per in DAYS_IN and (DAYS_IN[per] != days or "due" in demand.columns):
            heading = demand.headings["quantity"]
            problem = (
                f"{quoted(heading)} is per {per.removesuffix('s')}, but a row is for one period or due date"
            )
            remedy = f'Convert it, or take it as it is with --map "quantity (pcs)={heading}".'
            self.faults.append(Fault(problem, remedy, "demand"))

    def _add_implied_rows(self, draft: Draft) -> None:
        machines, workers, skills = (draft.tables[name] for name in ("machines", "workers", "skills"))
        if skills.raw and skills.raw.across and "workers" not in self.raws:
            workers.rows = [Worker(worker=name) for name in dict.fromkeys(row.worker for row in skills.rows)]
        if self.usual_capacity:
            names = dict.fromkeys(row.machine for row in draft.rows("routings"))
            rows = machines.rows if machines.raw else [Machine(machine=name) for name in names]
            hours = {"capacity": self.usual_capacity}
            stated = {
                row.machine for row in rows if (row.capacity is not None and not row.period) or row.calendar
            }
            machines.rows = [
                row
                if row.machine in stated or row.period or row.kind == "outside"
                else row.model_copy(update=hours)
                for row in rows
            ]
