"""Workers, vehicles and tools."""

import math
from collections import Counter
from itertools import groupby

from tests.simulate.audit.timeline import EPSILON, WORKING, close, grouped, peak, shared, span, within


def rule_a_worker_is_at_one_allowed_machine(run):
    allowed = {(row.period, row.worker, row.person, row.machine) for row in run.plan.staffing}
    for (worker, person), stints in grouped(run.rows["worker"], "what", "number").items():
        assert peak(stints) <= 1
        for stint in stints:
            at = [row for row in run.operations[stint.machine, stint.copy] if within(stint, row)]
            named = any(worker in run.plant.labour(row.part, row.route) for row in at)
            assert named or (at and (run.period(stint.start), worker, person, stint.machine) in allowed)
            assert close(run.time_in(stint, "down", "closed", "blocked", "tool_change"), 0)
            assert all(close(shared(span(stint), away), 0) for away in run.outages("worker", worker))


def rule_a_worker_keeps_to_shifts_and_hours(run):
    plant = run.plant
    for (worker, _), stints in grouped(run.rows["worker"], "what", "number").items():
        overtime = run.overtime("worker", worker)
        calendar = plant.worker_calendar(worker, overtime)
        assert all(close(calendar.open_time(*span(row)), row.end - row.start) for row in stints)
        for period in () if plant.dated else range(1, math.ceil(run.end / run.length) + 1):
            hours, times = (
                plant.worker_capacity(worker, period),
                ((period - 1) * run.length, period * run.length),
            )
            extra = max(plant.workers[worker].overtime, overtime.get(period, 0))
            assert hours is None or sum(shared(span(row), times) for row in stints) < hours + extra + 1e-6


def rule_attended_time_and_labour_are_given(run):
    stints = grouped(run.rows["worker"], "machine", "copy")
    for (number,), operations in grouped(filter(run.complete, run.rows["operation"]), "lot").items():
        lot, given = run.fates[number], Counter()
        labour = run.plant.labour(lot.part, lot.route)
        ours = [row for row in operations if run.kind(row) != "outside"]
        for rows in grouped(ours, "step").values():
            times = [
                (s.what, shared(span(s), span(row))) for row in rows for s in stints[row.machine, row.copy]
            ]
            present = sum(time for _, time in times)
            attended = min(
                run.step(rows[0]).attended, sum(run.time_in(r, "setup", "processing") for r in rows)
            )
            alone = len(rows) == 1 and run.kind(rows[0]) != "oven" and not labour
            assert close(present, attended) if alone else present > attended - 1e-6
            for worker, time in times:
                given[worker] += time
        steps = [option for step in run.steps(lot) for option in step.options]
        everywhere = ours == operations and operations[0].step == 1
        if everywhere and all(run.fixed(step) and not step.scrap for step in steps):
            assert all(given[worker] > time * lot.units - 1e-6 for worker, time in labour.items())


def rule_a_vehicle_drives_on_from_where_it_stopped(run):
    fleet = grouped(run.rows["vehicle"], "number")
    assert len(fleet) <= (run.settings.vehicles or 0)
    for legs in fleet.values():
        assert peak(legs) <= 1
        assert [leg.origin for leg in legs] == [
            run.plan.stations[0].cell,
            *(leg.cell for leg in legs[:-1]),
        ]
        for leg in legs:
            time = run.plant.distance(leg.origin, leg.cell) / run.settings.vehicle_speed
            assert close(leg.end, min(leg.start + time, run.end))


def magazines(run):
    """After each instant at which any changed: (time, {(machine, tool): copies})."""
    held = Counter()
    for time, rows in groupby(run.rows["tool"], key=lambda row: row.start):
        for row in rows:
            held[row.machine, row.what] = row.number
        yield time, held.copy()


def rule_slots_limits_and_copies_are_never_exceeded(run):
    plant = run.plant
    for time, held in magazines(run):
        for machine, row in plant.machines.items():
            slots = sum(held[machine, tool] * plant.tool_slots(machine, tool) for tool in plant.tools)
            assert row.slots is None or slots <= row.slots * row.count
            limits = {tool: plant.tool_limit(machine, tool) for tool in plant.tools}
            assert all(n is None or held[machine, tool] <= n * row.count for tool, n in limits.items())
        for tool in plant.tools:
            copies = plant.copies(tool, run.period(time))
            assert copies is None or sum(held[machine, tool] for machine in plant.machines) <= copies


def rule_an_operation_starts_with_its_tools(run):
    history = list(magazines(run))
    for row in (row for row in run.rows["operation"] if run.kind(row) != "outside"):
        held = next((held for time, held in reversed(history) if time <= row.start), Counter())
        for tool, copies in run.step(row).tools:
            assert not any(a + EPSILON < row.start < b - EPSILON for a, b in run.outages("tool", tool))
            # One that takes no time, or shares its magazine, may see its tools go in the same instant.
            if run.time_in(row, *WORKING) > EPSILON and run.plant.machines[row.machine].count == 1:
                assert held[row.machine, tool] >= copies
