"""The hours that the routes and the demand will give on the floor, and their fit to the log."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from cellwright.scenarios.joblog.cleaning import Report
from cellwright.scenarios.joblog.kinds import SETUP
from cellwright.scenarios.joblog.routes import Route

Demand = Mapping[tuple[int, Route], int]
"""(period, route) -> units."""

CLOSE_ENOUGH = 0.05
FEWEST_TO_FIT = 20
"""Orders. In a shorter log a difference is mostly chance, and the times stay as measured."""


@dataclass
class Hours:
    run: float = 0.0
    setup: float = 0.0

    @property
    def total(self) -> float:
        return self.run + self.setup


def worked(work: Sequence[Report]) -> dict[str, Hours]:
    hours: dict[str, Hours] = defaultdict(Hours)
    for report in work:
        hours[report.machine].setup += report.hours * (report.kind == SETUP)
        hours[report.machine].run += report.hours * (report.kind != SETUP)
    return hours


def expected(demand: Demand, batches: Mapping[str, int]) -> dict[str, Hours]:
    """A setup is paid when the part or step changes, and the floor lets a period's lots in evenly mixed."""
    hours: dict[str, Hours] = defaultdict(Hours)
    lots = []
    for (period, route), units in demand.items():
        count = math.ceil(units / batches[route.part])
        lots += [(period, (n + 0.5) / count, route.part, route) for n in range(count)]
        for step in route.steps:
            hours[step.machine].run += step.time * units
    set_for: dict[str, tuple[str, int]] = {}
    for *_, part, route in sorted(lots, key=lambda lot: lot[:3]):
        for number, step in enumerate(route.steps):
            hours[step.machine].setup += step.setup * (set_for.get(step.machine) != (part, number))
            set_for[step.machine] = (part, number)
    return hours


def factors(logged: Hours, measured: Hours) -> tuple[float, float]:
    """What to multiply a machine's (unit times, setups) by. One that is nearly right stays as measured."""
    allowed = CLOSE_ENOUGH * logged.total

    def factor(true: float, found: float) -> float:
        return true / found if found and abs(true - found) > allowed / 2 else 1.0

    if abs(logged.total - measured.total) <= allowed:
        return 1.0, 1.0
    return factor(logged.run, measured.run), factor(logged.setup, measured.setup)
