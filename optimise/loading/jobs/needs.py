"""What each part must meet, and by which period its lots should be started for that."""

import math
from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

from cellwright.optimise.loading.jobs import timing
from cellwright.optimise.loading.jobs.runs import Run, Runs
from cellwright.scenarios.schema.order_book import OrderLine

MOST_PERIODS_BACK = 50


class Need(NamedTuple):
    """Good units for a line of the demand, or for a job of an assembly."""

    quantity: float
    due: float
    period: int
    start_by: int
    priority: int | None
    order: str | None
    line: OrderLine | None = None

    @property
    def urgency(self) -> tuple[int, float, float]:
        return self.period, self.due, self.priority or math.inf

    @property
    def release(self) -> float | None:
        return self.line.release if self.line else None


class Needs:
    def __init__(self, runs: Runs) -> None:
        self.runs, self.shop, self.plant = runs, runs.shop, runs.plant

    @cached_property
    def demanded(self) -> dict[str, list[Need]]:
        """By part, the most urgent first."""
        needs = defaultdict(list)
        for line in self.plant.orders:
            order = line.order if self.plant.has_orders else None
            start_by = self._start_by(line)
            needs[line.part].append(
                Need(line.quantity, line.due, line.period, start_by, line.priority, order, line)
            )
        for own in needs.values():
            own.sort(key=lambda need: need.urgency)
        return needs

    def _start_by(self, line: OrderLine) -> int:
        plant, lead = self.plant, self.plant.parts[line.part].lead_time
        if line.release is not None:
            return plant.period_beginning(line.release)
        if lead is not None:
            return min(plant.period_beginning(line.due - lead), line.period)
        if line.due >= line.period * plant.period_length * (1 - 1e-9) or not self.runs.timed:
            return line.period
        periods = range(line.period, max(line.period - MOST_PERIODS_BACK, 0), -1)
        return next((period for period in periods if self._end(line, period) <= line.due), periods[-1])

    def _end(self, line: OrderLine, period: int) -> float:
        """If it is started as the period begins."""
        start = (period - 1) * self.plant.period_length
        paths = [self.runs.quickest(run) for run in self.runs.of(line.part, period)]
        ends = (timing.timetable(self.shop, path, math.ceil(line.quantity), start)[1] for path in paths)
        return min(ends, default=math.inf) * (1 - 1e-9)

    def lead(self, run: Run) -> float:
        stated = self.plant.parts[run.part].lead_time
        return self.runs.lot_time(run) if stated is None else stated

    def components_due(self, run: Run) -> float:
        """The latest start of an assembly's run."""
        length = self.plant.period_length
        if run.spread:
            return self.runs.start(run)
        stated = self.plant.parts[run.part].lead_time is not None
        hours = length if stated else timing.open_span(self.shop, run.path)
        return (run.period - 1) * length + max(hours - self.lead(run), 0.0)

    def component_start(self, run: Run, component: str) -> int:
        """The period by which a component is started, so that it does not hold up this run. 0: too soon."""
        if not self.runs.timed:
            return run.period
        plant, due = self.plant, self.components_due(run)
        if (lead := plant.parts[component].lead_time) is not None:
            too_soon = due < lead * (1 - 1e-9)
            return 0 if too_soon else min(plant.period_beginning(due - lead), run.period)
        for period in range(run.period, max(run.period - MOST_PERIODS_BACK, 0), -1):
            for own in self.runs.of(component, period):
                trailing = max(self.runs.trailing(own), 0.0 if run.spread else self.runs.trailing(run))
                chain = (period - 1) * plant.period_length + self._chain[component] + trailing
                if own.finish < run.period or (not own.spread and chain <= due * (1 + 1e-9)):
                    return period
        return max(run.period - MOST_PERIODS_BACK, 0)

    @cached_property
    def _chain(self) -> dict[str, float]:
        """A lot's time, with that of the components which can be made in the same period before it."""
        chain: dict[str, float] = {}
        for part in reversed(self.runs.parts):
            runs = self.runs.of(part, self.plant.periods[-1])
            own = min(map(self.lead, runs), default=0.0)
            room = max((timing.open_span(self.shop, run.path) for run in runs), default=0.0) - own
            below = (chain[each] for each in self.plant.components(part) if self.runs.usual[each])
            chain[part] = own + max((time for time in below if time <= room), default=0.0)
        return chain


def netted(needs: list[Need], on_hand: float) -> list[Need]:
    """What is left of the needs once the most urgent have had the units on hand."""
    left = []
    for need in needs:
        if (rest := need.quantity - on_hand) > 1e-9 * need.quantity:
            left.append(need._replace(quantity=rest))
        on_hand = max(-rest, 0.0)
    return left


def to_start(good: float, share: float) -> int:
    """The whole units that give so many good ones on average."""
    return math.ceil(good / share * (1 - 1e-12) - 1e-7)
