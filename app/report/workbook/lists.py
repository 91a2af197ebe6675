"""The orders at risk and the schedule as rows, with real dates where the scenario has them."""

import datetime
from collections.abc import Iterator
from itertools import groupby
from typing import Any, NamedTuple

from cellwright import wording
from cellwright.scenarios.results.performance import Simulation
from cellwright.scenarios.results.plan import JobStep, Plan
from cellwright.scenarios.results.tabulate import Rows
from cellwright.scenarios.schema.wall_clock import WallClock
from cellwright.wording import orders, schedule
from cellwright.wording.subject import Subject

RELEASE, RUN, SEND = "release", "run", "send out"


class Task(NamedTuple):
    """A line of the schedule. `turn` is its day, counted from the start, or its period."""

    turn: int
    task: str
    machine: str
    start: float | None
    end: float | None
    order: str | None
    part: str
    step: float | None
    units: float
    due: float | None


def lists(subject: Subject) -> dict[str, Rows]:
    """By the name of their sheet. One that would be empty is left out."""
    plan, simulation = subject.document.plan, subject.document.simulation
    found = {
        "orders_at_risk": _orders(subject.times, simulation) if simulation else [],
        "schedule": _schedule(subject, plan) if plan else [],
    }
    return {name: rows for name, rows in found.items() if rows}


def _date(times: wording.Times, time: float | None, ending: bool = False) -> Any:
    """With `ending`, midnight becomes the bare date of the day that it ends, as a due date is typed."""
    if time is None or times.clock is None:
        return time
    if not times.clock.has_dates:
        return times.due(time) if ending else times.moment(time)
    date = times.clock.date(time)
    return date - datetime.timedelta(days=1) if ending and date.time() == datetime.time() else date


def _orders(times: wording.Times, simulation: Simulation) -> Rows:
    day, late = (times.clock.day, "days_late") if times.clock else (1.0, "late_by")
    return [
        {
            "order": row.order,
            "customer": row.customer,
            "part": row.part,
            "units": row.quantity,
            "due": _date(times, row.due, ending=True),
            "risk": orders.risk(row),
            "chance": row.on_time.mean,
            "likely_finish": _date(times, row.finish_p50),
            "safe_finish": _date(times, row.finish_p90),
            late: (row.finish_p50 - row.due) / day if row.finish_p50 and row.finish_p50 > row.due else None,
            "held_up_by": orders.holdup(row) or None,
        }
        for row in orders.by_risk(simulation.orders)
    ]


def _schedule(subject: Subject, plan: Plan) -> Rows:
    times = subject.times
    clock = times.clock if all(step.start is not None for step in plan.job_steps) and plan.jobs else None
    tasks = _of_jobs(subject, plan, clock) if plan.jobs else _of_production(subject, plan)
    rows = []
    for task in sorted(
        tasks, key=lambda t: (t.turn, t.task != RELEASE, t.machine * (t.task != RELEASE), t.start or 0.0)
    ):
        row = task._asdict() | {"start": _date(times, task.start), "end": _date(times, task.end)}
        row["due"] = _date(times, task.due, ending=True)
        turn = row.pop("turn")
        rows.append(
            ({"day": _date(times, _midnight(clock, turn + 1), True)} if clock else {"period": turn}) | row
        )
    return rows


def _midnight(clock: WallClock, day: int) -> float:
    return clock.time(clock.start.date().isoformat()) + day * clock.day


def _day(clock: WallClock, time: float) -> int:
    return (clock.date(time).date() - clock.start.date()).days


def _of_jobs(subject: Subject, plan: Plan, clock: WallClock | None) -> Iterator[Task]:
    jobs, plant = {job.job: job for job in plan.jobs}, subject.plant
    overtime: dict[str | None, dict[int, float]] = {}
    for extra in plan.overtime:
        overtime.setdefault(extra.machine, {})[extra.period] = extra.time
    in_order = sorted(plan.job_steps, key=lambda row: (row.job, row.step, row.machine, row.cell, row.period))
    for (name, number, machine, cell), group in groupby(
        in_order, lambda r: (r.job, r.step, r.machine, r.cell)
    ):
        if (job := jobs.get(name)) is None:
            continue
        rows, station = list(group), wording.station_name(plan, machine, cell)
        step = subject.step_number(job.part, job.route, number)
        start, end = rows[0].start, rows[-1].finish
        away = plant is not None and plant.machines[machine].kind == "outside"
        turns = _days(subject, clock, rows, overtime.get(machine)) if clock else [row.period for row in rows]
        task, due = SEND if away else RUN, schedule.due(subject, job)
        for turn in turns[:1] if away else turns:
            yield Task(turn, task, station, start, end, job.order, job.part, step, job.quantity, due)
    yield from (_release(subject, clock, release) for release in schedule.releases(subject, plan))


def _days(
    subject: Subject, clock: WallClock, rows: list[JobStep], overtime: dict[int, float] | None
) -> list[int]:
    """Those on which the step is worked on."""
    start = rows[0].start or 0.0
    windows = [(start, rows[-1].finish or start)]
    if subject.plant:
        windows = subject.plant.calendar(rows[0].machine, overtime).windows(*windows[0])
    second = clock.day / 86_400
    days = {day for a, b in windows for day in range(_day(clock, a), _day(clock, b - second) + 1)}
    return sorted(days) or [_day(clock, start)]


def _release(subject: Subject, clock: WallClock | None, release: schedule.Release) -> Task:
    (job, time, machine), due = release, schedule.due(subject, release.job)
    turn = _day(clock, schedule.release_time(subject.times, release)) if clock else job.period
    return Task(turn, RELEASE, machine, time, None, job.order, job.part, None, job.quantity, due)


def _of_production(subject: Subject, plan: Plan) -> Iterator[Task]:
    cells = {(row.period, row.part, row.route, row.step): row.cell for row in plan.steps}
    for made in plan.production:
        route = subject.plant.route(made.part, made.route, made.period) if subject.plant else None
        stations = [
            wording.station_name(
                plan, step.machine, cells.get((made.period, made.part, made.route, n), step.machine)
            )
            for n, step in enumerate(route.steps if route else (), 1)
        ]
        release = Task(
            made.period,
            RELEASE,
            "".join(stations[:1]),
            None,
            None,
            None,
            made.part,
            None,
            made.quantity,
            None,
        )
        yield release
        yield from (
            release._replace(task=RUN, machine=name, step=subject.step_number(made.part, made.route, n))
            for n, name in enumerate(stations, 1)
        )
