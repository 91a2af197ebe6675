"""The periods and runs that the model chooses among, and how much each part can be needed."""

import math
from collections import defaultdict
from functools import cached_property

from cellwright.optimise.loading.jobs.needs import Needs
from cellwright.optimise.loading.jobs.runs import Run, Runs
from cellwright.optimise.loading.shop import OrderKey

LAST_PERIOD = 1_000


class Horizon:
    """It reaches past the last period for work that is late. `stretch` multiplies the guess of how far."""

    def __init__(self, runs: Runs, stretch: int = 1) -> None:
        self.runs, self.shop, self.plant, self.needs = runs, runs.shop, runs.plant, Needs(runs)
        extra = max(self.grace.values(), default=0) + bool(self.plant.scenario.wip)
        if self.shop.plans_lateness:
            extra = stretch * (extra + 1 + self._overload())
        self.periods = range(1, min(len(self.plant.periods) + extra, LAST_PERIOD) + 1)

    @cached_property
    def grace(self) -> dict[str, int]:
        """How many periods late a part may be, because its route or a component's outlasts one."""
        grace: dict[str, int] = {}
        for part in reversed(self.runs.parts):
            runs = (run for period in self.plant.periods for run in self.runs.of(part, period))
            spans = (
                run.finish - run.period if self.runs.outlasts(run, self.runs.usual[part]) else 0
                for run in runs
            )
            below = max((grace[component] for component in self.plant.components(part)), default=0)
            grace[part] = min(spans, default=0) + below if self.runs.usual[part] else 0
        return grace

    def _overload(self) -> int:
        """The periods that the busiest station would need beyond the last, on first routes."""
        work: dict[tuple[str, str], float] = defaultdict(float)
        for part in self.runs.parts:
            units = self.to_come[part][1]
            lots = units / self.plant.batch(part) + len(self.plant.periods)
            for run in self.runs.of(part, 1)[:1] if self.runs.usual[part] else ():
                for stops in run.options:
                    for stop in stops:
                        work[stop.step.machine, stop.cell] += (stop.unit * units + stop.lot * lots) / len(
                            stops
                        )
        overload = 0.0
        for place, time in work.items():
            hours = [self.shop.capacity((period, *place)) or 0.0 for period in self.plant.periods]
            overload = max(overload, (time - sum(hours)) / (hours[-1] or math.inf))
        return math.ceil(overload)

    @cached_property
    def to_come(self) -> dict[str, list[float]]:
        """The most good units that can be needed from each period on, by period; 0 stands for the first."""
        plant, last = self.plant, len(self.plant.periods)
        to_come = {part: [0.0] * (last + 2) for part in self.runs.parts}
        for part, own in to_come.items():
            so_far = 0.0
            for period in reversed(plant.periods):
                so_far += plant.demand(part, period)
                own[period] += so_far
            own[0] = own[1]
            yields = (run.yields[0] for period in plant.periods for run in self.runs.of(part, period))
            least = min(yields, default=1.0) if plant.components(part) else 1.0
            for component, each in plant.components(part).items():
                for period in range(last + 2):
                    needed = own[self._earliest_served(part, period)]
                    to_come[component][period] += each * (needed + 1) / least if needed else 0.0
        return to_come

    def _earliest_served(self, part: str, period: int) -> int:
        """The first period whose demand a run that finishes in this one can be for."""
        return (
            0
            if self.shop.plans_lateness
            else min(max(period - self.grace[part], 0), len(self.plant.periods) + 1)
        )

    def most(self, run: Run) -> int:
        """Units that a run can usefully start."""
        if run.wip is not None:
            return math.ceil(self.plant.scenario.wip[run.wip].quantity)
        needed = self.to_come[run.part][self._earliest_served(run.part, run.finish)]
        return math.ceil(needed / run.yields[0] - 1e-9)

    def offers(self) -> dict[OrderKey, Run]:
        """By (period, part, name)."""
        offers: dict[OrderKey, Run] = {}
        for period in self.periods:
            for part in self.runs.parts:
                offers |= {(period, part, run.route.name): run for run in self.runs.of(part, period)}
                for number, _ in self.runs.wip[part]:
                    if run := self.runs.of_wip(number, period):
                        offers[period, part, f"{run.route.name} wip {number + 1}"] = run
        return {key: run for key, run in offers.items() if run.finish in self.periods and self.most(run)}
