"""Checks of shifts, closures, and the dates of orders and outages."""

import itertools
from collections.abc import Iterator
from operator import attrgetter

from cellwright.scenarios.schema.fields import MAX_PERIODS
from cellwright.scenarios.schema.moments import SECONDS_IN, WEEKDAYS, weekdays
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.tables import Closure, Shift
from cellwright.scenarios.schema.working_time import shift_seconds
from cellwright.scenarios.validation.consistency import grouped
from cellwright.scenarios.validation.draft import Draft, listed
from cellwright.scenarios.validation.messages import suggestion
from cellwright.scenarios.values import quoted

DAY, WEEK = SECONDS_IN["days"], 7 * SECONDS_IN["days"]
MOST_REPEATS = 100_000
# A date so many days from all others may be, and must be, a typing error.
DOUBTFUL_GAP, ABSURD_GAP = 300, 5 * 365


def check_calendars(draft: Draft) -> None:
    _shifts_do_not_overlap(draft)
    if draft.tables["shifts"].complete:
        for table in ("machines", "workers", "closures"):
            _calendars_are_known(draft, table)


def _shifts_do_not_overlap(draft: Draft) -> None:
    rows, table = draft.rows("shifts"), draft.tables["shifts"]
    clashes: dict[int, tuple[int, int]] = {}
    for indices in grouped(rows, attrgetter("calendar")).values():
        spans = sorted((start, end, index) for index in indices for start, end in _in_a_week(rows[index]))
        reach, holder = 0.0, 0
        for start, end, index in spans:
            if start < reach:
                clashes.setdefault(max(index, holder), (min(index, holder), int(start // DAY) % 7))
            reach, holder = max((reach, holder), (end, index))
    for index, (other, day) in clashes.items():
        hours = f"{rows[other].days} {rows[other].start} to {rows[other].to}"
        problem = f"on {WEEKDAYS[day]} the shift overlaps that of row {table.place(other)[0]} ({hours})"
        remedy = "Let one end when the other begins, or give them different calendars."
        draft.report("shifts", [index], None, problem, remedy)


def _in_a_week(shift: Shift) -> Iterator[tuple[float, float]]:
    """Sunday's night shift reaches into Monday."""
    start, end = shift_seconds(shift)
    for day in weekdays(shift.days):
        yield day * DAY + start, day * DAY + end
        if day * DAY + end > WEEK:
            yield 0, day * DAY + end - WEEK


def _calendars_are_known(draft: Draft, table: str) -> None:
    known = dict.fromkeys(row.calendar for row in draft.rows("shifts") if row.calendar)
    for name, indices in itertools.islice(grouped(draft.rows(table), attrgetter("calendar")).items(), 200):
        if name and name not in known:
            others = f"Its calendars are {listed(list(map(quoted, known)))}." if known else ""
            remedy = suggestion(name, known) or others or "Give its hours there, or leave this blank."
            draft.report(
                table, indices, "calendar", f"calendar {quoted(name)} is not in the shifts table", remedy
            )


def check_closures(draft: Draft, plant: Plant, periods: int) -> None:
    for index, row in enumerate(draft.rows("closures")):
        if not draft.tables["closures"].is_patched(index) and (found := _closure_fault(row, plant, periods)):
            draft.report("closures", [index], *found)


def _closure_fault(row: Closure, plant: Plant, periods: int) -> tuple[str | None, str, str] | None:
    """(column, problem, remedy)."""
    named = [quoted(name) for name in (row.calendar, row.machine, row.worker) if name]
    if len(named) > 1:
        return (
            None,
            f"the closure names {' and '.join(named)}",
            "Give each calendar, machine or worker a row.",
        )
    if row.to is None and plant.clock is None:
        return (
            "to",
            "without dates there are no days, so the closure needs an end",
            "Fill it in, or set start.",
        )
    start = plant.time_of(row.start)
    if row.to is not None:
        length = plant.time_of(row.to, end_of_day=True) - start
    else:
        day = plant.clock.date(start).date().isoformat() if plant.clock else 0.0
        length = plant.time_of(day, end_of_day=True) - start
    if length <= 0:
        problem = f"the closure ends at {quoted(row.to)}, no later than it begins ({quoted(row.start)})"
        return "to", problem, "Mend one of the two."
    if row.every is None:
        return None
    unit = plant.time_unit or "time units"
    if row.every <= length:
        problem = f"the closure lasts {length:g} {unit} and repeats every {row.every:g}, so it never ends"
        return "every", problem, "Give the time from one beginning to the next, such as 7 days."
    repeats = (periods * plant.period_length) / row.every
    if repeats > MOST_REPEATS or (plant.clock and row.every < plant.clock.day / 48):
        problem = f"the closure repeats every {row.every:g} {unit}, too often to be planned around"
        return "every", problem, "Check the unit. Short, frequent stops belong in a machine's efficiency."
    return None


def check_outage_dates(draft: Draft, plant: Plant) -> None:
    for index, row in enumerate(draft.rows("outages")):
        if not isinstance(row.start, str):
            continue
        if not plant.start:
            problem = f"the outage begins on {quoted(row.start)}, but the scenario has no dates"
            draft.report("outages", [index], "start", problem, "Set start, or give a time since the start.")
        elif plant.time_of(row.start) < 0:
            problem = f"the outage at {quoted(row.start)} is before the start, {plant.start[:10]}"
            draft.report("outages", [index], "start", problem, "Give 0, with the duration that is left.")


def check_order_dates(draft: Draft, plant: Plant) -> None:
    rows = draft.rows("demand")
    dues = {i: plant.time_of(row.due, end_of_day=True) for i, row in enumerate(rows) if row.due is not None}
    for index, row in enumerate(rows):
        if row.release is not None and not draft.tables["demand"].is_patched(index):
            due, release = dues.get(index, row.period * plant.period_length), plant.time_of(row.release)
            # A bare due date ends at the very moment that the next day begins.
            if release > due or (release == due and isinstance(row.due, str) and row.due != row.release):
                when = (
                    f"the end of period {row.period}"
                    if row.due is None
                    else f"its due date, {quoted(row.due)}"
                )
                problem = f"the order is released at {quoted(row.release)}, after {when}"
                draft.report(
                    "demand", [index], "release", problem, "Mend one of them, or leave the release blank."
                )
    if not _years_are_plausible(draft, plant):
        return
    if late := [index for index, due in dues.items() if plant.period_ending(due) > MAX_PERIODS]:
        problem = f"{quoted(rows[late[0]].due)} is past the limit of {MAX_PERIODS:,} periods"
        draft.report("demand", late, "due", problem, "Mend the date, or make period_length longer.")


def strays(plant: Plant, gap: float) -> tuple[list[str], list[str]]:
    """The dates of orders that lie more than `gap` days before, and after, the start or the bulk of them."""
    rows, clock = plant.scenario.demand, plant.clock
    dates = sorted(at for row in rows for at in (row.due, row.release) if isinstance(at, str))
    if clock is None or not dates:
        return [], []
    middle = plant.settings.start or dates[len(dates) // 2]
    ordered = sorted({*dates, middle})
    breaks = [
        n
        for n, (a, b) in enumerate(itertools.pairwise(ordered), 1)
        if clock.time(b) - clock.time(a) > gap * clock.day
    ]
    at = ordered.index(middle)
    first, last = (
        max((n for n in breaks if n <= at), default=0),
        min((n for n in breaks if n > at), default=len(ordered)),
    )
    return ordered[:first], ordered[last:]


def _years_are_plausible(draft: Draft, plant: Plant) -> bool:
    # With a start, an order that is long overdue is only late.
    early = [] if plant.settings.start else strays(plant, DOUBTFUL_GAP)[0]
    late = strays(plant, ABSURD_GAP)[1]
    for dates, problem, remedy in (
        (
            early,
            "lies so long before the other orders that the plan would begin then",
            "Mend the year, or set start.",
        ),
        (
            late,
            f"lies over {ABSURD_GAP // 365} years after the start and the other orders",
            "Mend the year, or the start.",
        ),
    ):
        for column in ("due", "release"):
            odd = set(dates)
            if rows := [i for i, row in enumerate(draft.rows("demand")) if getattr(row, column) in odd]:
                shown = quoted(getattr(draft.rows("demand")[rows[0]], column))
                draft.report("demand", rows, column, f"{shown} {problem}", remedy)
    return not (early or late)
