"""The dates of all tables together: their order of day and month, and whether they only name periods."""

import datetime
import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from cellwright.scenarios.errors import warn
from cellwright.scenarios.schema.columns import columns_of
from cellwright.scenarios.schema.tables import TABLES
from cellwright.scenarios.validation.raw import RawTable
from cellwright.scenarios.validation.units import each, is_number
from cellwright.scenarios.values import Cell, Unreadable, quoted
from cellwright.scenarios.values.cells import Notation, read_cell
from cellwright.scenarios.values.dates import read_date
from cellwright.scenarios.values.durations import SECONDS, in_unit
from cellwright.scenarios.values.measures import PLAIN
from cellwright.scenarios.values.moments import (
    date_orders,
    has_time_of_day,
    is_date,
    read_moment,
    serial_date,
)
from cellwright.scenarios.values.periods import days_in_a_period, is_period_label, number_periods
from cellwright.scenarios.values.text import fold

OVERDUE = re.compile(
    "(past(due)?|overdue|backlog|arrears|late|asap|rückstand|überfällig|sofort)(qty|quantity)?"
)
Raws = Mapping[str, RawTable]
# Whole numbers up to this, under a loose heading, count periods rather than time.
_MOST_PERIODS_AS_DUE = 60


class Buckets(NamedTuple):
    """Due dates that only name periods."""

    days: float | None


def moment_columns(raw: RawTable) -> list[str]:
    return [n for n, c in columns_of(TABLES[raw.name]).items() if c.kind == "moment" and n in raw.columns]


def date_cells(raw: RawTable) -> Iterator[Cell]:
    for name in (*moment_columns(raw), "period"):
        yield from set(raw.columns.get(name, ()))
    yield from raw.labels


def day_orders(raws: Raws, start: Cell) -> dict[str, bool | None]:
    """For each table and the settings: whether the day comes first. Its own dates outweigh the others'."""
    proven = {name: set(date_orders(date_cells(raw))) for name, raw in raws.items()} | {
        "settings": set(date_orders([start]))
    }
    everywhere = set().union(*proven.values())
    return {
        name: next(iter(found)) if len(found := own or everywhere) == 1 else None
        for name, own in proven.items()
    }


def read_serials(raw: RawTable, unit: str | None) -> None:
    """46391 is a date, except where `due` or the like could mean so many minutes since the start."""
    for name in (*moment_columns(raw), "period"):
        cells = raw.columns.get(name, [])
        plain = [
            cell for cell in dict.fromkeys(cells) if re.fullmatch(r"[\d.,]+", str(cell)) and not is_date(cell)
        ]
        serials = {cell: date for cell in plain if (date := serial_date(cell))}
        of = raw.measures.get(name, PLAIN).of
        if not serials or of in SECONDS:
            continue
        first = next(iter(serials))
        shown = f"{raw.name}: read {quoted(first)} under {quoted(raw.headings.get(name, name))} as"
        as_date = f"{serials[first]:%Y-%m-%d}"
        if raw.headings.get(name) == name != "period" and of != "date" and unit not in ("hours", "days"):
            if len(serials) == len(plain) and all(2020 < date.year < 2040 for date in serials.values()):
                warn(
                    f'{shown} a time since the start. If it is the date {as_date}, add --map "{name} '
                    f'(date)={name}".'
                )
        elif len(serials) == len(plain) or raw.headings.get(name) != name:
            warn(f"{shown} a spreadsheet's number for {as_date}.")
            raw.columns[name] = [serials.get(cell, cell) for cell in cells]


def take_numbered_dues(demand: RawTable) -> None:
    """ "Week 3", or a small number under a loose heading, is a period and not a time since the start."""
    dues = [
        cell
        for cell in set(demand.columns.get("due", ()))
        if cell != "" and not OVERDUE.fullmatch(fold(cell))
    ]
    if not dues or "period" in demand.columns or demand.measures.get("due", PLAIN).of in SECONDS:
        return
    small = all(re.fullmatch(r"\d+(\.0)?", str(c)) and 0 < float(c) <= _MOST_PERIODS_AS_DUE for c in dues)
    numbered = small and not demand.is_own("due") and "release" not in demand.columns
    if numbered or all(is_period_label(cell) and not is_date(cell) for cell in dues):
        demand.rename("due", "period")


def has_dates(raw: RawTable | None, *names: str) -> bool:
    return raw is not None and any(is_date(cell) for name in names for cell in set(raw.columns.get(name, ())))


def as_buckets(demand: RawTable, day_first: bool | None) -> Buckets | None:
    """None if the due dates are more than names of periods: scattered, with times, or shared by orders."""
    dues = demand.columns["due"]
    dates = [cell for cell in dict.fromkeys(dues) if cell != "" and not OVERDUE.fullmatch(fold(cell))]
    lines = list(
        zip(dues, *(demand.columns[c] for c in ("part", "route") if c in demand.columns), strict=True)
    )
    orders = set(zip(dues, demand.columns.get("order", ()), strict=False))
    if len(set(lines)) < len(lines) or len(orders) > len(set(dues)) or "period" in demand.columns:
        return None
    if not all(map(is_date, dates)) or any(map(has_time_of_day, dates)):
        return None
    try:
        number_periods(dates, day_first)
    except Unreadable:
        return None
    days = days_in_a_period(dates, day_first)
    orders_tried = (True, False) if day_first is None else (day_first,)
    weekdays = (
        {day and day.weekday() for day in (read_date(c, first) for c in dates)} for first in orders_tried
    )
    return None if days == 7 and all(len(found) > 1 for found in weekdays) else Buckets(days)


def read_moments(raw: RawTable, notation: Notation) -> None:
    """In place. An order that is only marked as past due is due at the start."""
    names = moment_columns(raw)
    for name in names:
        # A closure's two ends are written alike.
        together = names if raw.name == "closures" else [name]
        timed = any(has_time_of_day(cell) for other in together for cell in set(raw.columns[other]))
        raw.columns[name] = _moments(raw, name, notation, timed)


def _moments(raw: RawTable, name: str, notation: Notation, timed: bool) -> list[Cell]:
    column, unit = columns_of(TABLES[raw.name])[name], raw.measures.get(name, PLAIN).time_unit
    only_dates = not raw.is_own(name) and not unit and has_dates(raw, name)
    heading = raw.headings.get(name, name)
    says_date = not unit and not raw.stated.get(name) and re.search("date|datum|termin", heading.lower())

    def read(cell: Cell) -> Cell:
        if name == "due" and OVERDUE.fullmatch(fold(cell)):
            return 0.0
        if is_date(cell) or only_dates:
            return read_moment(cell, notation.day_first, timed)
        if says_date and re.fullmatch(r"\d{6,}(\.0)?", str(cell)):
            remedy = (
                f'Write it like 2027-01-15. For a time since the start, add --map "{name} (min)={heading}".'
            )
            raise Unreadable(f"{quoted(cell)} looks like a date in a form that is not known", remedy)
        time = read_cell(cell, column, notation)
        if is_number(time) and unit and notation.time_unit and not str(cell)[-1].isalpha():
            return in_unit(time, unit, notation.time_unit)
        return time

    return each(read, raw.columns[name])


def monday_of(day: datetime.date) -> datetime.date:
    return day - datetime.timedelta(days=day.weekday())
