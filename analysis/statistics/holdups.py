"""The one thing that held up each late order line of a replication."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cellwright.analysis.statistics.deliveries import NOT_MADE
from cellwright.analysis.statistics.lateness import CAUSE, NOWHERE, LeadTimes
from cellwright.scenarios.results.performance import CAUSES
from cellwright.simulate.records import CLOSED, Floats, Ints

# A lot needs these whatever happens, so they hold up an order only where they dwarf the rest.
UNAVOIDABLE = ("processing", "outside", "wait", "transport")
# A day on which most of the plant is closed is the same for every order, and the plan knew of it.
HOLIDAY = 0.25
WEIGHTS = np.array([0.2 if cause in UNAVOIDABLE else 1.0 for cause in CAUSES])


class Holdups(NamedTuple):
    """By order line: a number in ORDER_CAUSES, a station and a component; NOWHERE where there is none."""

    cause: Ints
    station: Ints
    component: Ints


def find_holdups(lead_times: LeadTimes) -> Holdups:
    """What weighs most with the lot that completed the line, or with the component that it awaited."""
    delivered, lots, held_by = lead_times.delivered, lead_times.lots, lead_times.held_by
    cause, station, weight = _weightiest(lead_times)
    late, book = delivered.late_by_line > 0, delivered.book
    line = np.flatnonzero(late & (delivered.last_lot >= 0))
    lot = delivered.last_lot[line]
    waited = lead_times.hours.working.within(lead_times.released, lead_times.entered)
    while (onward := (held_by[lot] >= 0) & (waited[lot] >= weight[lot])).any():
        lot = np.where(onward, held_by[lot], lot)

    too_late = lot[(cause[lot] == CAUSE["processing"]) & _released_too_late(lead_times, line, lot)]
    cause[too_late], station[too_late] = CAUSE["late_start"], NOWHERE

    found = np.full((3, len(late)), NOWHERE)
    found[0, line] = np.where(np.isfinite(lots.finished[lot]), cause[lot], CAUSE["unfinished"])
    found[1, line] = station[lot]
    part = np.where(np.isfinite(lots.entered[lot]), NOWHERE, lead_times.lacking[lot])
    found[2, line] = np.where((part < 0) & (lots.part[lot] != book.part[line]), lots.part[lot], part)
    found[0, late & (delivered.last_lot == NOT_MADE)] = CAUSE["short"]
    found[:, book.due <= 0] = [[CAUSE["overdue"]], [NOWHERE], [NOWHERE]]
    return Holdups(*found)


def _released_too_late(lead_times: LeadTimes, line: Ints, lot: Ints) -> NDArray[np.bool_]:
    """The plan knew that the line's lot would be late, and an earlier start had the time to make it good."""
    delivered, working = lead_times.delivered, lead_times.hours.working
    due, released = np.maximum(delivered.book.due[line], 0.0), lead_times.released[lot]
    planned = np.array([*(job.finish or 0.0 for job in lead_times.blueprint.plan.jobs), 0.0])
    overrun = working.within(due, np.minimum(delivered.finish[line], lead_times.records.end))
    known = planned[lead_times.lots.job[lot]] > delivered.book.deadline[line]
    return np.asarray(known & (working.within(0 * released, released) >= np.maximum(overrun, 1e-9)))


def _weightiest(lead_times: LeadTimes) -> tuple[Ints, Ints, Floats]:
    """By lot: the cause, its station and its weight."""
    spent, lots = lead_times.of_decisive_lots, len(lead_times.entered)
    weights = spent.time * WEIGHTS[spent.cause]
    if len(closed := np.flatnonzero(spent.cause == CAUSE["closed"])):
        weights[closed] = _closed(lead_times, spent.station[closed], spent.lot[closed], spent.time[closed])
    turn = np.lexsort((weights, spent.lot))
    top = turn[np.diff(spent.lot[turn], append=-1) != 0]
    cause, station, weight = np.full(lots, CAUSE["late_start"]), np.full(lots, NOWHERE), np.zeros(lots)
    lot = spent.lot[top]
    cause[lot], station[lot], weight[lot] = np.asarray(spent.cause)[top], spent.station[top], weights[top]
    return cause, station, weight


def _closed(lead_times: LeadTimes, station: Ints, lot: Ints, time: Floats) -> Floats:
    """The weight of closed time. What follows the due date is not why an order is late."""
    released, machine = lead_times.released[lot], lead_times.blueprint.first_machines[station]
    due, hours = np.clip(lead_times.lots.due_time[lot], released, lead_times.records.end), lead_times.hours
    until_due = dict(lead_times.timeline.split(machine, released, due, lead_times.rate))[CLOSED]
    holidays = np.clip(hours.working.within(released, due) - hours.most_open.within(released, due), 0.0, time)
    return np.asarray(np.maximum(np.minimum(time, until_due) - holidays, 0.0) + HOLIDAY * holidays)
