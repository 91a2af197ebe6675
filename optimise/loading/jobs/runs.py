"""Runs: what a route starts in one period, and the periods in which its work then falls."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate

from cellwright.optimise.loading.jobs import timing
from cellwright.optimise.loading.paths import Path, Stop
from cellwright.optimise.loading.shop import Shop, StationKey
from cellwright.scenarios.schema.routes import Route
from cellwright.scenarios.schema.tables import Wip

LONGEST_SPAN = 200
"""In periods, where lateness is planned."""


@dataclass(frozen=True, eq=False)
class Run:
    period: int
    route: Route
    options: tuple[tuple[Stop, ...], ...]
    """For each step that is still to do."""
    finish: int
    """The period in which its units are finished."""
    spread: Sequence[timing.Shares] = ()
    """By step. Empty: all in its period."""
    wip: int | None = None
    """The row of the work in progress that it finishes, from 0."""

    @property
    def part(self) -> str:
        return self.route.part

    @cached_property
    def is_split(self) -> bool:
        return any(len(stops) > 1 for stops in self.options)

    @cached_property
    def path(self) -> Path:
        return Path(self.route, tuple(first for first, *_ in self.options))

    @cached_property
    def yields(self) -> tuple[float, float]:
        """The least and the most that comes out good, for each unit started."""
        kept = [[1 - stop.step.scrap for stop in stops] for stops in self.options]
        return math.prod(map(min, kept)), math.prod(map(max, kept))

    def on(self, stops: Sequence[Stop]) -> "Run":
        return replace(self, options=tuple((stop,) for stop in stops))

    def stations(self, index: int, stop: Stop) -> Iterator[tuple[StationKey, float]]:
        """Where and when one of the steps is done, with its share of the work."""
        for period, share in self.spread[index] if self.spread else ((self.period, 1.0),):
            yield (period, stop.step.machine, stop.cell), share


class Runs:
    """Without `timed`, all of a run's work counts in its own period, however long its route."""

    def __init__(self, shop: Shop, timed: bool = True) -> None:
        self.shop, self.plant = shop, shop.plant
        self.timed = timed and self.plant.design_method != "dynamic"
        self._times: dict[tuple[int, float, float], float] = {}
        self.span_periods = False
        """Whether any of the runs that were asked for so far does."""
        self._runs: dict[tuple[int, Route], Run | None] = {}

    @cached_property
    def parts(self) -> list[str]:
        """Assemblies before their components."""
        wanted = set(self.shop.parts)
        return [part for part in self.plant.parts_top_down if part in wanted]

    @cached_property
    def wip(self) -> dict[str, list[tuple[int, Wip]]]:
        rows: dict[str, list[tuple[int, Wip]]] = defaultdict(list)
        for number, row in enumerate(self.plant.scenario.wip):
            rows[row.part] += [(number, row)] * bool(row.quantity)
        return rows

    @cached_property
    def usual(self) -> dict[str, float]:
        """The most units that a part starts in a period if it is made as demanded, on its first route."""
        plant = self.plant
        gross: dict[str, dict[int, float]] = defaultdict(lambda: defaultdict(float))
        for line in plant.orders:
            gross[line.part][line.period] += line.quantity
        usual = dict.fromkeys(self.parts, 0.0)
        for part in self.parts:
            periods = sorted(gross[part])
            on_hand = plant.parts[part].initial_stock + sum(row.quantity for _, row in self.wip[part])
            for period, so_far in zip(periods, accumulate(gross[part][t] for t in periods), strict=True):
                if (net := min(gross[part][period], so_far - on_hand)) > 0:
                    steps = [step for route in plant.routes(part, period)[:1] for step in route.steps]
                    net /= math.prod(1 - step.scrap for step in steps)
                    usual[part] = max(usual[part], net)
                    for component, each in plant.components(part).items():
                        gross[component][period] += each * net
        return usual

    def of(self, part: str, period: int) -> list[Run]:
        """On each route that is open then. Periods after the last are like the last."""
        routes = self.plant.routes(part, min(period, self.plant.periods[-1]))
        for route in routes:
            if (period, route) not in self._runs:
                options = self.shop.options(route, period)
                run = Run(period, route, options, period)
                self._runs[period, route] = self._timed(run, self.usual[part]) if options else None
        return [found for route in routes if (found := self._runs[period, route])]

    def of_wip(self, number: int, period: int) -> Run | None:
        """The rest of its route, begun in this period."""
        plant, row = self.plant, self.plant.scenario.wip[number]
        route = plant.wip_route(row)
        if route is None or not (options := self.shop.options(route, 1)):
            return None
        rest = options[(route.position(row.step) or 1) - 1 :]
        return self._timed(Run(period, route, rest, period, wip=number), row.quantity)

    def quickest(self, run: Run) -> Path:
        size = min(self.plant.batch(run.part), self.usual[run.part] or 1)
        stops = (min(stops, key=lambda stop: stop.unit * size + stop.lot) for stops in run.options)
        return Path(run.route, tuple(stops))

    def lot_time(self, run: Run, units: float | None = None) -> float:
        """From a lot's release to its finish, with no queues and no closed hours."""
        return self._elapsed(run, units or self.usual[run.part], self.plant.batch(run.part))

    def trailing(self, run: Run) -> float:
        """How long after its first lot the last lot of a usual period is finished."""
        return self._elapsed(run, self.usual[run.part], math.inf) - self.lot_time(run)

    def _elapsed(self, run: Run, units: float, most: float) -> float:
        # The shop keeps one tuple of options for all the periods in which they are the same.
        key = (id(run.options) if run.wip is None else run.wip, units, most)
        if key not in self._times:
            path = self.quickest(run)
            units = min(most, timing.fitting(self.shop, path, math.ceil(units)))
            self._times[key] = timing.elapsed(self.shop, path, units)
        return self._times[key]

    def outlasts(self, run: Run, units: float) -> bool:
        """A single lot cannot get through within the hours of a period."""
        return units > 0 and self.lot_time(run, units) > timing.open_span(self.shop, run.path) * (1 + 1e-9)

    def outlasting(self) -> list[Run]:
        """One untimed run of each such route."""
        periods = {(line.part, line.period) for line in self.plant.orders}
        periods |= {(row.component, 1) for row in self.plant.scenario.components}
        routes = {route: t for part, t in sorted(periods) for route in self.plant.routes(part, t)}
        runs = (Run(t, route, self.shop.options(route, t), t) for route, t in routes.items())
        return [run for run in runs if run.options and self.outlasts(run, self.usual[run.part])]

    @property
    def start_early(self) -> bool:
        """Whether any route outlasts a period, and could be on time if it were started earlier."""
        return self.timed and any(self._timed(run, self.usual[run.part]).spread for run in self.outlasting())

    def start(self, run: Run) -> float:
        """A lead time longer than a period says when in the period the lots enter."""
        length, lead = self.plant.period_length, self.plant.parts[run.part].lead_time or 0.0
        stated = lead > length and run.period > 1 and run.wip is None
        return (run.period - 1) * length + (-lead % length if stated else 0.0)

    def _timed(self, run: Run, units: float) -> Run:
        plant, start = self.plant, self.start(run)
        if not self.timed or not (
            self.outlasts(run, units) or start > (run.period - 1) * plant.period_length
        ):
            return run
        path = self.quickest(run)
        longest = LONGEST_SPAN if self.shop.plans_lateness else len(plant.periods)
        # Where no lot could be on time, nothing is gained by starting earlier.
        if self.lot_time(run, units) > longest * timing.open_span(self.shop, path) * (1 + 1e-9):
            return run
        spread, end = timing.timetable(
            self.shop, path, timing.fitting(self.shop, path, math.ceil(units)), start
        )
        if not spread:
            return run
        self.span_periods = True
        spread = timing.in_order(spread, run.period, plant.period_ending(end))
        return replace(run, finish=spread[-1][-1][0], spread=spread)
