"""Periods that are named as weeks, months or dates -> their numbers, or in a dated scenario their days."""

import datetime
import re
from collections.abc import Mapping, Sequence

from cellwright.scenarios.errors import warn
from cellwright.scenarios.validation.dates import OVERDUE, Raws, monday_of
from cellwright.scenarios.validation.draft import listed
from cellwright.scenarios.validation.raw import RawTable
from cellwright.scenarios.values import Cell, Unreadable, quoted
from cellwright.scenarios.values.moments import is_date, read_moment
from cellwright.scenarios.values.periods import days_in_a_period, days_of, is_period_label, number_periods
from cellwright.scenarios.values.text import fold

Calendar = Mapping[Cell, int | Unreadable]
Days = tuple[datetime.date, datetime.date]


def period_cells(raws: Raws) -> list[Cell]:
    demand_first = sorted(raws.values(), key=lambda raw: raw.name != "demand")
    cells = (cell for raw in demand_first for cell in (*raw.labels, *raw.columns.get("period", ())))
    return list(dict.fromkeys(cells))


def labelled_days(raws: Raws, day_first: bool | None) -> float | None:
    """The days in a period, if its names show them."""
    try:
        return days_in_a_period(period_cells(raws), day_first)
    except Unreadable:
        return None


def calendar(raws: Raws, day_first: bool | None) -> Calendar:
    """One calendar for all tables. If the labels make none, each of them is at fault."""
    cells = period_cells(raws)
    labels = [cell for cell in cells if is_period_label(cell)]
    overdue = {cell: 1 for cell in cells if OVERDUE.fullmatch(fold(cell))}
    if overdue:
        warn("demand: what is past due counts as due in period 1.")
    try:
        periods = number_periods(labels, day_first)
    except Unreadable as error:
        return dict.fromkeys(labels, error)
    if all(re.fullmatch(rf"\D+0*{number}", str(label)) for label, number in periods.items()):
        return periods | overdue
    numbered = next((cell for cell in cells if cell not in periods and str(cell)[:1].isdigit()), None)
    if numbered is not None:
        problem = f"periods are both numbered ({quoted(numbered)}) and named ({quoted(labels[0])})"
        return dict.fromkeys(labels, Unreadable(problem, "Name them all in one way."))
    first, last = (_shown(end(labels, key=periods.__getitem__)) for end in (min, max))
    warn(f"Period 1 is {first}{f' and period {max(periods.values())} is {last}' * (first != last)}.")
    return periods | overdue


def _shown(label: Cell) -> str:
    return quoted(label.isoformat()[:10] if isinstance(label, datetime.date) else label)


def mention_blank_periods(demand: RawTable) -> None:
    columns = [demand.columns[name] for name in ("period", "due") if name in demand.columns]
    blank = [line for line, *cells in zip(demand.lines, *columns, strict=True) if set(cells) == {""}]
    if 0 < len(blank) < len(demand.lines):
        if "due" in demand.columns and not demand.is_own("due"):
            missing = Unreadable("the order has no due date", "Fill it in, or delete the row.")
            demand.columns["due"] = [
                missing if line in blank else due
                for line, due in zip(demand.lines, demand.columns["due"], strict=True)
            ]
        else:
            warn(f"demand: a blank period counts as period 1 (row {listed(blank)}).")


def anchor(
    raws: Raws, start: datetime.date | None, period_days: float, day_first: bool | None
) -> datetime.date | None:
    """In a dated scenario, named periods have a place in the calendar. Gives the start, if they set it."""
    demand = raws.get("demand")
    dues = [
        due[:10] for due in (demand.columns.get("due", ()) if demand else ()) if isinstance(due, str) and due
    ]
    near = start or (datetime.date.fromisoformat(min(dues)) if dues else None)
    labels = [cell for cell in period_cells(raws) if is_period_label(cell)]
    ending = any("end" in raw.headings.get("period", "").lower() for raw in raws.values())
    days = _days(labels, near, labelled_days(raws, day_first), ending, day_first)
    if demand and "period" in demand.columns:
        _as_due_dates(demand, days)
    if not days:
        return None
    firsts = [near, *(span[0] for span in days.values() if isinstance(span, tuple))]
    first = start or monday_of(min(filter(None, firsts), default=datetime.date.max))
    for raw in raws.values():
        if "period" in raw.columns:
            raw.columns["period"] = [
                _number(days[c], first, period_days) if c in days else c for c in raw.columns["period"]
            ]
    return None if start else first


def _days(
    labels: Sequence[Cell],
    near: datetime.date | None,
    step: float | None,
    ending: bool,
    day_first: bool | None,
) -> dict[Cell, Days | Unreadable]:
    found: dict[Cell, Days | Unreadable] = {}
    # Weeks 1, 2, 3 with no year count from the start, wherever in the year that is.
    counted = any(re.fullmatch(r"w\D*0*1", str(label).lower()) for label in labels[:1])
    for label in labels:
        try:
            span = days_of(label, None if counted else near)
            if span is None and is_date(label):
                span = _around(datetime.date.fromisoformat(read_moment(label, day_first)[:10]), step, ending)
            if span is None and (step or 0) > 7:
                raise Unreadable(f"{quoted(label)} has no year", "Add it, as in Mar 2027, or set start.")
        except Unreadable as error:
            found[label] = error
        else:
            found |= {label: span} if span else {}
    return found


def _around(day: datetime.date, step: float | None, ending: bool) -> Days:
    """A Monday or the first of a month begins its period. Any other date ends it."""
    if not ending and (step or 0) > 28 and day.day == 1:
        following = (day + datetime.timedelta(days=(step or 0) + 4)).replace(day=1)
        return day, following - datetime.timedelta(days=1)
    length = datetime.timedelta(days=round(step or 7) - 1)
    return (
        (day, day + length) if day.weekday() == 0 and not ending else (max(day - length, monday_of(day)), day)
    )


def _as_due_dates(demand: RawTable, days: Mapping[Cell, Days | Unreadable]) -> None:
    periods = demand.columns["period"]
    dues = demand.columns.get("due") or [""] * len(periods)
    for row, period in enumerate(periods):
        span = days.get(period)
        if dues[row] == "" and (span or OVERDUE.fullmatch(fold(period))):
            dues[row] = span[1].isoformat() if isinstance(span, tuple) else span or 0.0
        if dues[row] != "" and (span or not str(period).isdigit()):
            periods[row] = ""
    if any(due != "" for due in dues):
        demand.columns["due"], demand.labels = dues, ()
        if not any(periods) and "due" not in demand.headings:
            demand.rename("period", "due")
            demand.columns["due"] = dues


def _number(span: Days | Unreadable, start: datetime.date, period_days: float) -> Cell:
    return span if isinstance(span, Unreadable) else int((span[0] - start).days // period_days) + 1
