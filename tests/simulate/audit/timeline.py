"""A trace, indexed for the rules to read."""

from bisect import bisect_right
from collections import defaultdict
from itertools import islice, takewhile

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


def within(inner, outer):
    return outer.start - EPSILON <= inner.start and inner.end <= outer.end + EPSILON


def peak(rows, size=lambda _row: 1):
    """The most that is in force at once, for more than an instant."""
    lasting = [row for row in rows if row.end - row.start > 2 * EPSILON]
    changes = sorted(
        [(r.start + EPSILON, size(r)) for r in lasting] + [(r.end - EPSILON, -size(r)) for r in lasting]
    )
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


class Timeline:
    def __init__(self, scenario, plan, trace):
        self.scenario, self.plan, self.plant = scenario, plan, Plant(scenario)
        self.settings, self.length = scenario.settings.simulation, self.plant.period_length
        self.rows = defaultdict(list, {kind: rows for (kind,), rows in grouped(trace, "kind").items()})
        self.end = max(row.end for row in self.rows["state"])
        self.states = grouped(self.rows["state"], "machine", "copy")
        self.operations = grouped(self.rows["operation"], "machine", "copy")
        self.fates = {row.lot: row for row in self.rows["lot"]}
        self.jobs = {job.job: job for job in plan.jobs}
        self.make_up = {row.lot for row in self.rows["make_up"]}
        self.scrap = grouped(self.rows["scrap"], "lot")
        self.waits = grouped(self.rows["wait"], "what")
        self.kept_out = {row.lot for row in self.rows["lot"] if row.what == "unfinished"} - {
            row.lot for row in self.rows["operation"] + self.rows["wait"] if row.machine
        }
        """Lots that never came to a station."""

    def period(self, time):
        return min(int(time / self.length + 1e-12) + 1, len(self.plant.periods))

    def steps(self, row):
        return self.plant.route(row.part, row.route, row.period).steps

    def step(self, operation):
        return self.steps(operation)[operation.step - 1].on(operation.machine)

    def kind(self, row):
        kind = self.plant.machines[row.machine].kind
        return kind if kind in ("oven", "outside") else "machine"

    def job(self, row):
        """The one that planned the lot."""
        return None if row.lot in self.make_up else self.jobs.get(row.job)

    def in_progress(self, row):
        return bool(self.job(row) and self.job(row).in_progress)

    def good(self, lot):
        return 0 if lot.what == "unfinished" else lot.units - sum(row.units for row in self.scrap[lot.lot,])

    def time_in(self, operation, *states):
        rows = self.states[operation.machine, operation.copy]
        first = max(bisect_right(rows, operation.start, key=lambda row: row.start) - 1, 0)
        during = takewhile(lambda row: row.start < operation.end, islice(rows, first, None))
        return sum(shared(span(row), span(operation)) for row in during if row.what in states)

    def complete(self, operation):
        return self.fates[operation.lot].what != "unfinished"

    def fixed(self, step):
        return not (self.settings.process_cv if step.cv is None else step.cv)

    def outages(self, kind, name):
        return [(o.start, o.start + o.duration) for o in self.scenario.outages if getattr(o, kind) == name]

    def overtime(self, kind, name):
        return {row.period: row.time for row in self.plan.overtime if getattr(row, kind) == name}

    def calendar(self, machine):
        return self.plant.calendar(machine, self.overtime("machine", machine))

    def late_units(self):
        """By definition: unit k of a part's demand is late unless k units are there when it is due."""
        late = 0.0
        for part, row in self.plant.parts.items():
            demanded = 0.0
            for period in self.plant.periods:
                lots = [lot for lot in self.rows["lot"] if lot.part == part]
                had = row.initial_stock + sum(
                    self.good(lot) for lot in lots if lot.end < period * self.length + EPSILON
                )
                demanded += self.plant.demand(part, period)
                late += min(max(demanded - had, 0), self.plant.demand(part, period))
        return late
