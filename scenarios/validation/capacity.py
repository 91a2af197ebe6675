"""Hours per day, week or month, shifts, and costs per year -> amounts for one period."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from cellwright.scenarios.errors import Fault, warn
from cellwright.scenarios.schema.columns import Column
from cellwright.scenarios.schema.moments import WEEKDAYS
from cellwright.scenarios.schema.tables import Shift
from cellwright.scenarios.schema.working_time import USUAL_START_HOUR
from cellwright.scenarios.validation.raw import RawTable
from cellwright.scenarios.validation.units import WORKING_DAYS, each, is_number, numbers
from cellwright.scenarios.values import Cell, Unreadable, quoted
from cellwright.scenarios.values.cells import Notation
from cellwright.scenarios.values.clock import read_time_of_day
from cellwright.scenarios.values.durations import in_unit, read_duration
from cellwright.scenarios.values.measures import DAYS_IN, PLAIN, Measure
from cellwright.scenarios.values.numbers import read_number

SHIFT_HOURS = 8
_SHIFT_COLUMNS = ("shifts", "hours_per_shift", "days_per_week")
Columns = Mapping[str, Column]


@dataclass
class Spanned:
    """A column whose rows may be for a day, a week or a year, where the schema's is for a period."""

    raw: RawTable
    column: Column
    values: list[Cell]
    spans: list[str]
    """For each row a key of DAYS_IN, or blank for a period."""
    days: list[float]
    """Working days per week."""
    heading: str
    from_shifts: bool = False

    @classmethod
    def of(
        cls, raw: RawTable, columns: Columns, name: str, notation: Notation, measures: list[Cell]
    ) -> "Spanned":
        spans = [m.per if isinstance(m, Measure) and m.per in DAYS_IN else "" for m in measures]
        stated = (
            numbers(raw, columns["days_per_week"], notation)
            if "days_per_week" in columns
            else [""] * len(spans)
        )
        if "days_per_week" in raw.columns:
            raw.columns["days_per_week"] = stated = each(_days_of_a_week, stated)
        days = [day if is_number(day) else WORKING_DAYS for day in stated]
        values = numbers(raw, columns[name], notation)
        found = cls(raw, columns[name], values, spans, days, raw.headings.get(name, name))
        if name == "capacity" and not raw.columns.keys().isdisjoint(_SHIFT_COLUMNS):
            found._add_shifts(columns, notation)
        return found

    def _add_shifts(self, columns: Columns, notation: Notation) -> None:
        raw, unit = self.raw, notation.time_unit or "hours"
        counts = numbers(raw, columns["shifts"], notation)
        own = raw.measures.get("hours_per_shift", PLAIN).time_unit or "hours"
        lengths = each(
            lambda c: _shift_hours(c, own, notation), raw.columns.get("hours_per_shift", [""] * len(counts))
        )
        weekly = raw.measures.get("shifts", PLAIN).per == "weeks"
        only_days = raw.columns.keys().isdisjoint(("shifts", "hours_per_shift", "capacity", "calendar"))
        for row, (count, hours) in enumerate(zip(counts, lengths, strict=True)):
            value = self.values[row]
            if is_number(value) and not self.spans[row] and 0 < in_unit(value, unit, "hours") <= 24:
                remedy = f'State it, as in --map "capacity (h/day)={self.heading}", or h/shift or h/period.'
                if raw.measures.get("capacity", PLAIN).per != "period":
                    self.values[row] = Unreadable(
                        "these hours could be per shift, per day or per period", remedy
                    )
            elif value == "" and (
                count != "" or hours != "" or (only_days and raw.columns["days_per_week"][row])
            ):
                self.values[row] = _shift_time(count, hours, weekly, unit)
                self.spans[row], self.from_shifts = "weeks" if weekly else "days", True
        if self.from_shifts:
            self.heading = next(raw.headings[c] for c in _SHIFT_COLUMNS if c in raw.headings)
            raw.headings.setdefault("capacity", self.heading)
            assumed = [f"shifts of {SHIFT_HOURS} hours"] * ("hours_per_shift" not in raw.columns)
            assumed += ["one shift per day"] * ("shifts" not in raw.columns)
            if assumed:
                warn(
                    f"{raw.name}: for {quoted(self.heading)}, assumed {' and '.join(assumed)}. "
                    "A column can say otherwise."
                )

    def weekly(self, row: int) -> float:
        value, span = self.values[row], self.spans[row]
        per_week = self.days[row] if span == "days" and self.column.is_time else 7 / DAYS_IN[span]
        return float(value * per_week)

    def rows(self) -> list[int]:
        return [row for row, span in enumerate(self.spans) if span and is_number(self.values[row])]

    def settle(self, period_days: float | None) -> Fault | None:
        """Puts the amounts for one period into the table."""
        rows, raw = self.rows(), self.raw
        if self.from_shifts or self.column.name in raw.columns:
            raw.columns[self.column.name] = self.values
        if rows and period_days is None:
            per = "in shifts" if self.from_shifts else f"per {self.spans[rows[0]].removesuffix('s')}"
            problem = f"{quoted(self.heading)} is {per}, but nothing shows how many days a period has"
            remedy = 'Give due dates or weeks in the demand, or add --set "period_length=1 week".'
            return Fault(problem, remedy, raw.name)
        for row in rows if period_days else ():
            # The hours of a single day are those of a working day.
            working_day = self.column.is_time and (period_days or 0) <= 1
            share = (period_days or 0) / ((self.days[row] or 1) if working_day else 7)
            self.values[row] = float(f"{self.weekly(row) * share:.12g}")
        daily = self.column.is_time and any(self.spans[row] == "days" for row in rows)
        if daily and (period_days or 0) > 1 and "days_per_week" not in raw.columns:
            warn(f"{raw.name}: for {quoted(self.heading)}, assumed {WORKING_DAYS} working days per week.")
        return None

    def calendars(self, unit: str) -> list[Shift]:
        """A capacity is spread over five days, so other weeks become calendars. Call it before `settle`."""
        raw, shifts = self.raw, {}
        names = raw.columns.get("calendar") or [""] * len(raw.lines)
        for row in self.rows():
            days = self.days[row]
            hours = in_unit(self.weekly(row), unit, "hours") / (days or 1)
            if days in (1, 2, 3, 4, 6, 7) and 1 / 60 <= hours <= 24 and names[row] == "":
                week, start = f"Mon-{WEEKDAYS[int(days) - 1]}", min(USUAL_START_HOUR, 24 - hours)
                times = (read_time_of_day(f"{int(h)}:{int(h * 60 % 60):02}") for h in (start, start + hours))
                names[row], self.values[row] = f"{hours:g} h {week}", ""
                shifts[names[row]] = dict(
                    zip(("from", "to"), times, strict=True), days=week, calendar=names[row]
                )
                raw.columns["calendar"] = names
        return [Shift.model_validate(shift) for shift in shifts.values()]


def _days_of_a_week(days: float) -> float:
    if not 0 <= days <= 7:
        raise Unreadable(f"a week cannot have {days:g} working days", "Give 1 to 7.")
    return days


def _shift_hours(cell: Cell, unit: str, notation: Notation) -> float:
    hours = read_duration(cell, "hours", notation.mark)
    return in_unit(read_number(cell, notation.mark), unit, "hours") if hours is None else hours


def _shift_time(count: Cell, hours: Cell, weekly: bool, unit: str) -> Cell:
    for cell in (count, hours):
        if isinstance(cell, Unreadable):
            return cell
    count, hours = 1 if count == "" else count, SHIFT_HOURS if hours == "" else hours
    if not 0 <= count * hours <= 24 * (7 if weekly else 1):
        problem = f"{count:g} shifts of {hours:g} hours do not fit a {'week' if weekly else 'day'}"
        return Unreadable(
            problem, "Say the unit in the heading, as in Shifts per week or Shift length (min)."
        )
    return in_unit(count * hours, "hours", unit)


def inferred_period_days(capacities: list[Spanned], length: float | None, unit: str | None) -> float | None:
    """Of periods that are only numbered: from their length and the headings of the capacities."""
    spans = {each.spans[row] for each in capacities for row in each.rows() if not each.from_shifts}
    longer = spans - {"days"}
    shifts = any(each.from_shifts for each in capacities)
    hours = in_unit(length, unit, "hours") if length and unit else None
    weekly = max((each.weekly(row) for each in capacities for row in each.rows()), default=0)
    if hours is not None:
        if hours % 168 == 0 or (hours % 24 == 0 and hours >= 28 * 24):
            return hours / 24
        if hours <= 24:
            return 1
        if length and (math.isclose(weekly, length) or (0 < weekly <= length and hours <= 120)):
            return 7
    if len(longer) == 1:
        return DAYS_IN[longer.pop()]
    plain = [value for each in capacities for value in each.values if is_number(value)]
    longest = length or max(plain, default=0)
    like_a_week = not spans and not shifts and unit and 24 < in_unit(longest, unit, "hours") <= 120
    if like_a_week or (shifts and length is None):
        warn("A period is taken to be a week. If it is not, name the periods in the demand.")
        return 7
    return None
