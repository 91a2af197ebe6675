"""The rules of the floor, checked on a trace. It knows nothing of the simulator."""

import math
from collections import Counter, defaultdict
from itertools import groupby, pairwise

from cellwright.scenarios.schema.plant import Plant

EPSILON = 1e-7
WORKING = ("processing", "setup", "tool_change")


def close(a, b):
    return abs(a - b) < 1e-6


def shared(a, b):
    """How long two (start, end) stretches overlap."""
    return max(min(a[1], b[1]) - max(a[0], b[0]), 0.0)


def span(row):
    return row.start, row.end


def peak(rows):
    """The most rows in force at once, for more than an instant."""
    lasting = [row for row in rows if row.end - row.start > 2 * EPSILON]
    changes = sorted([(r.start + EPSILON, 1) for r in lasting] + [(r.end - EPSILON, -1) for r in lasting])
    level = most = 0
    for _, change in changes:
        level += change
        most = max(most, level)
    return most


def tiles(rows, start, end):
    """The rows cover the stretch with no gap and no overlap."""
    edges = [start, *(time for row in sorted(rows, key=span) for time in span(row)), end]
    return all(close(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True))


def grouped(rows, *fields):
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(getattr(row, field) for field in fields)].append(row)
    return groups


class Audit:
    def __init__(self, scenario, plan, trace):
        self.scenario, self.plan, self.plant = scenario, plan, Plant(scenario)
        self.settings, self.length = scenario.settings.simulation, self.plant.period_length
        self.rows = defaultdict(list, {kind: rows for (kind,), rows in grouped(trace, "kind").items()})
        self.end = max(row.end for row in self.rows["state"])
        self.states = grouped(self.rows["state"], "machine", "copy")
        self.operations = grouped(self.rows["operation"], "machine", "copy")
        self.fates = {row.lot: row for row in self.rows["lot"]}

    def check_all(self):
        for name in dir(self):
            if name.startswith("rule_"):
                getattr(self, name)()

    def period(self, time):
        return min(int(time / self.length + 1e-12) + 1, len(self.plant.periods))

    def steps(self, row):
        return self.plant.route(row.part, row.route, row.period).steps

    def step(self, operation):
        return self.steps(operation)[operation.step - 1]

    def time_in(self, operation, *states):
        rows = self.states[operation.machine, operation.copy]
        return sum(shared(span(row), span(operation)) for row in rows if row.what in states)

    def complete(self, operation):
        return self.fates[operation.lot].what != "unfinished"

    def fixed(self, step):
        return not (self.settings.process_cv if step.cv is None else step.cv)

    def outages(self, kind, name):
        return [(o.start, o.start + o.duration) for o in self.scenario.outages if getattr(o, kind) == name]

    def closed_hours(self, machine):
        for start in (n * self.length for n in range(math.ceil(self.end / self.length))):
            capacity = self.plant.capacity(machine, self.period(start))
            if capacity is not None:
                yield start + capacity, start + self.length

    def rule_units_are_conserved(self):
        for part, row in self.plant.parts.items():
            lots = [lot for lot in self.rows["lot"] if lot.part == part]
            assert all(0 < lot.units <= row.batch for lot in lots)
            for period in self.plant.periods:
                planned = sum(
                    p.quantity for p in self.plan.production if p.part == part and p.period <= period
                )
                assert sum(lot.units for lot in lots if lot.period <= period) == math.ceil(planned - 1e-6)

    def rule_no_lot_enters_early_or_over_the_limit(self):
        assert all(lot.start > (lot.period - 1) * self.length - EPSILON for lot in self.rows["lot"])
        assert self.settings.release != "conwip" or peak(self.rows["lot"]) <= self.settings.wip_limit

    def rule_steps_run_in_order(self):
        done = grouped(self.rows["operation"], "lot")
        for lot in self.rows["lot"]:
            route, visited = (
                [step.machine for step in self.steps(lot)],
                [row.machine for row in done[lot.lot,]],
            )
            assert visited == (route[: len(visited)] if lot.what == "unfinished" else route)

    def rule_a_lot_is_in_one_place_at_a_time(self):
        places = grouped(
            [r for r in self.rows["wait"] + self.rows["operation"] if r.what != "release"], "lot"
        )
        for lot in self.rows["lot"]:
            assert tiles(places[lot.lot,], lot.start, lot.end)

    def rule_state_times_add_up_to_the_clock(self):
        assert self.end > len(self.plant.periods) * self.length - EPSILON
        assert len(self.states) == sum(row.count for row in self.plan.stations if row.period == 1)
        assert all(tiles(rows, 0, self.end) for rows in self.states.values())

    def rule_a_machine_holds_one_lot_and_works_only_on_that(self):
        for key, states in self.states.items():
            operations = self.operations[key]
            assert peak(operations) <= 1
            assert all(close(self.time_in(row, "idle", "waiting_tool"), 0) for row in operations)
            loaded = (*WORKING, "blocked", "waiting_worker")
            total = sum(row.end - row.start for row in states if row.what in loaded)
            assert close(total, sum(self.time_in(row, *loaded) for row in operations))

    def rule_nothing_is_done_while_down_or_closed(self):
        repairs = grouped(self.rows["repair"], "machine", "copy")
        for (machine, copy), states in self.states.items():
            down = self.outages("machine", machine) + [span(row) for row in repairs[machine, copy]]
            closed = list(self.closed_hours(machine))
            for row in states:
                shut = sum(shared(span(row), hours) for hours in closed)
                assert row.what == "down" or close(shut, row.end - row.start if row.what == "closed" else 0)
                assert row.what == "down" or close(sum(shared(span(row), stop) for stop in down), 0)

    def rule_repairs_do_not_outnumber_crews(self):
        assert peak(self.rows["repair"]) <= (self.settings.repair_crews or math.inf)

    def rule_operations_take_their_stated_times(self):
        for operations in self.operations.values():
            for before, row in pairwise([None, *operations]):
                step, changed = self.step(row), before is None or before.part != row.part
                if self.complete(row):
                    assert close(self.time_in(row, "setup"), step.setup * changed)
                    assert not self.fixed(step) or close(
                        self.time_in(row, "processing"), step.time * row.units
                    )

    def rule_no_machine_idles_before_a_queue(self):
        queues = grouped([row for row in self.rows["wait"] if row.what == "queue"], "machine")
        for row in self.rows["state"]:
            if row.what in ("idle", "waiting_tool"):
                assert all(close(shared(span(row), span(wait)), 0) for wait in queues[row.machine,])

    def rule_buffers_are_never_exceeded(self):
        inside = [row for row in self.rows["wait"] if row.what not in ("release", "outside", "set_aside")]
        for (machine,), rows in grouped(inside + self.rows["operation"], "machine").items():
            row = self.plant.machines[machine]
            assert row.buffer is None or peak(rows) <= row.buffer + row.count

    def rule_a_worker_is_at_one_allowed_machine(self):
        allowed = {(row.period, row.worker, row.person, row.machine) for row in self.plan.staffing}
        for (worker, person), stints in grouped(self.rows["worker"], "what", "number").items():
            assert peak(stints) <= 1
            for stint in stints:
                at = (row for row in self.operations[stint.machine, stint.copy] if row.end >= stint.end)
                operation = next(row for row in at if row.start <= stint.start)
                named = worker in self.plant.labour(operation.part, operation.route)
                assert named or (self.period(stint.start), worker, person, stint.machine) in allowed
                assert close(self.time_in(stint, "down", "closed", "blocked", "tool_change"), 0)
                assert all(close(shared(span(stint), away), 0) for away in self.outages("worker", worker))

    def rule_attended_time_and_labour_are_given(self):
        stints = grouped(self.rows["worker"], "machine", "copy")
        for (number,), operations in grouped(filter(self.complete, self.rows["operation"]), "lot").items():
            lot, given = self.fates[number], Counter()
            labour = self.plant.labour(lot.part, lot.route)
            for row in operations:
                times = [(s.what, shared(span(s), span(row))) for s in stints[row.machine, row.copy]]
                present = sum(time for _, time in times)
                attended = min(self.step(row).attended, self.time_in(row, "setup", "processing"))
                assert present > attended - 1e-6 if labour else close(present, attended)
                for worker, time in times:
                    given[worker] += time
            if all(map(self.fixed, self.steps(lot))):
                assert all(given[worker] > time * lot.units - 1e-6 for worker, time in labour.items())

    def rule_a_vehicle_drives_on_from_where_it_stopped(self):
        fleet = grouped(self.rows["vehicle"], "number")
        assert len(fleet) <= (self.settings.vehicles or 0)
        for legs in fleet.values():
            assert peak(legs) <= 1
            assert [leg.origin for leg in legs] == [
                self.plan.stations[0].cell,
                *(leg.cell for leg in legs[:-1]),
            ]
            for leg in legs:
                time = self.plant.distance(leg.origin, leg.cell) / self.settings.vehicle_speed
                assert close(leg.end, min(leg.start + time, self.end))

    def magazines(self):
        """After each instant at which any changed: (time, {(machine, tool): copies})."""
        held = Counter()
        for time, rows in groupby(self.rows["tool"], key=lambda row: row.start):
            for row in rows:
                held[row.machine, row.what] = row.number
            yield time, held.copy()

    def rule_slots_limits_and_copies_are_never_exceeded(self):
        plant = self.plant
        for time, held in self.magazines():
            for machine, row in plant.machines.items():
                slots = sum(held[machine, tool] * plant.tool_slots(machine, tool) for tool in plant.tools)
                assert row.slots is None or slots <= row.slots * row.count
                limits = {tool: plant.tool_limit(machine, tool) for tool in plant.tools}
                assert all(n is None or held[machine, tool] <= n * row.count for tool, n in limits.items())
            for tool in plant.tools:
                copies = plant.copies(tool, self.period(time))
                assert copies is None or sum(held[machine, tool] for machine in plant.machines) <= copies

    def rule_an_operation_starts_with_its_tools(self):
        magazines = list(self.magazines())
        for row in self.rows["operation"]:
            held = next((held for time, held in reversed(magazines) if time <= row.start), Counter())
            for tool, copies in self.step(row).tools:
                assert not any(a + EPSILON < row.start < b - EPSILON for a, b in self.outages("tool", tool))
                # One that takes no time, or shares its magazine, may see its tools go in the same instant.
                if self.time_in(row, *WORKING) > EPSILON and self.plant.machines[row.machine].count == 1:
                    assert held[row.machine, tool] >= copies

    def late_units(self):
        """By definition: unit k of a part's demand is late unless k units are there when it is due."""
        late = 0.0
        for part, row in self.plant.parts.items():
            demanded = 0.0
            for period in self.plant.periods:
                lots = [lot for lot in self.rows["lot"] if lot.part == part and lot.what != "unfinished"]
                had = row.initial_stock + sum(
                    lot.units for lot in lots if lot.end < period * self.length + EPSILON
                )
                demanded += self.plant.demand(part, period)
                late += min(max(demanded - had, 0), self.plant.demand(part, period))
        return late
