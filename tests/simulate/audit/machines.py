"""Machines, their states and their queues."""

import math
from itertools import pairwise

from tests.simulate.audit.timeline import EPSILON, WORKING, close, grouped, peak, shared, span, tiles


def stays(run, key):
    """The operations on a copy; an oven's load counts as one."""
    rows = run.operations[key]
    return list({span(row): row for row in rows}.values()) if rows and run.kind(rows[0]) == "oven" else rows


def rule_state_times_add_up_to_the_clock(run):
    assert run.end > len(run.plant.periods) * run.length - EPSILON
    assert len(run.states) == sum(row.count for row in run.plan.stations if row.period == 1)
    assert all(tiles(rows, 0, run.end) for rows in run.states.values())


def rule_a_machine_holds_one_lot_or_load_and_works_only_on_that(run):
    for key, states in run.states.items():
        if run.kind(states[0]) != "outside":
            operations, loaded = stays(run, key), (*WORKING, "blocked")
            assert peak(operations) <= 1
            assert all(close(run.time_in(row, "idle", "waiting_tool"), 0) for row in operations)
            total = sum(row.end - row.start for row in states if row.what in loaded)
            assert close(total, sum(run.time_in(row, *loaded) for row in operations))


def rule_a_machine_is_closed_by_its_calendar_and_down_for_a_reason(run):
    repairs = grouped(run.rows["repair"], "machine", "copy")
    for (machine, copy), states in run.states.items():
        down = run.outages("machine", machine) + [span(row) for row in repairs[machine, copy]]
        calendar = run.calendar(machine)
        for row in states:
            length, stopped = row.end - row.start, sum(shared(span(row), stop) for stop in down)
            if row.what == "down":
                assert run.settings.repair_crews or stopped > length - 1e-6
            else:
                assert close(calendar.open_time(*span(row)), 0 if row.what == "closed" else length)
                assert close(stopped, 0)


def rule_repairs_do_not_outnumber_crews(run):
    assert peak(run.rows["repair"]) <= (run.settings.repair_crews or math.inf)


def rule_setups_and_changeovers_are_paid_when_the_work_changes(run):
    def name(row):
        return row and (row.part, run.step(row).number or row.step)

    for (machine, _), operations in run.operations.items():
        for before, row in pairwise([None, *operations]):
            if run.complete(row) and run.kind(row) == "machine":
                families = (before and run.plant.family(before.part), run.plant.family(row.part))
                setup = run.step(row).setup * (name(before) != name(row))
                assert close(run.time_in(row, "setup"), setup + run.plant.changeover(machine, *families))


def rule_operations_and_their_rework_take_their_stated_times(run):
    redone = grouped(run.rows["rework"], "lot", "step", "start")
    for row in filter(run.complete, run.rows["operation"]):
        step, passes = run.step(row), [row, *redone[row.lot, row.step, row.start]]
        if run.fixed(step) and run.kind(row) != "oven":
            time = sum(step.time * each.units + step.lot_time for each in passes)
            assert close(run.time_in(row, "processing"), time + step.setup * (run.kind(row) == "outside"))


def rule_no_machine_idles_before_a_queue(run):
    """A transfer batch waits behind the one before it."""
    queues = grouped(run.waits["queue",], "machine")
    ahead = run.rows["operation"] + run.waits["waiting_tool",] + run.waits["waiting_worker",]
    own = grouped(ahead, "machine", "lot")
    for row in run.rows["state"]:
        if row.what in ("idle", "waiting_tool") and run.kind(row) == "machine":
            for wait in queues[row.machine,]:
                both = (max(row.start, wait.start), min(row.end, wait.end))
                if both[1] - both[0] > 1e-6:
                    assert run.plant.parts[wait.part].transfer_batch
                    behind = sum(shared(both, span(other)) for other in own[wait.machine, wait.lot])
                    assert behind > both[1] - both[0] - 1e-6


def rule_buffers_are_never_exceeded(run):
    """The transfer batches of a lot share a place."""
    kinds = ("queue", "waiting_tool", "waiting_worker", "waiting_vehicle", "transport")
    inside = [row for kind in kinds for row in run.waits[kind,]] + run.rows["operation"]
    for (name,), rows in grouped(inside, "machine").items():
        machine = run.plant.machines[name]
        for time in {row.start + EPSILON for row in rows} if machine.buffer is not None else ():
            lots = {row.lot for row in rows if row.start < time < row.end - EPSILON}
            assert run.kind(rows[0]) != "machine" or len(lots) <= machine.buffer + machine.count
