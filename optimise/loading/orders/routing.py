"""The route and the machines of each bundle: a shortest path over steps, priced by how loaded each is."""

import math
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

from cellwright.optimise.loading.orders.resources import Resources
from cellwright.optimise.loading.orders.work import Stop, WorkOrder
from cellwright.optimise.queueing import move_time, oven_share, repair_share, run_time
from cellwright.scenarios.errors import Fault, InputError
from cellwright.scenarios.schema.routes import Route, Step

BUCKETS_A_WEEK = 7
COMFORTABLE_LOAD = 0.85
Options = list[list[Stop]]


class Style(NamedTuple):
    thrifty: bool
    """A move between cells is made only to get round a heavy load."""
    steepness: int
    """How fast the price of a station rises above a comfortable load."""
    first_routes: bool = False
    route_by_period: bool = False
    """A part keeps its route only for the orders that are due in one period."""


def shortest_path(
    options: Options, at: Callable[[Stop], float], between: Callable[[Stop, Stop], float]
) -> tuple[float, tuple[Stop, ...]]:
    """One stop for each step. The work grows with the steps, not with their combinations."""
    paths: list[tuple[float, tuple[Stop, ...]]] = [(at(stop), (stop,)) for stop in options[0]]
    for stops in options[1:]:
        longer = []
        for stop in stops:
            cost, path = min(((c + between(p[-1], stop), p) for c, p in paths), key=lambda way: way[0])
            longer.append((cost + at(stop), (*path, stop)))
        paths = longer
    return min(paths, key=lambda way: way[0])


class Router:
    """Keeps the load booked so far, so that netting a second time lets each part answer all the others."""

    def __init__(self, resources: Resources, style: Style) -> None:
        self.resources, self.plant, self.style = resources, resources.plant, style
        self.had_choice = False
        self._bucket = resources.week / BUCKETS_A_WEEK
        self._load: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
        self._booked: dict[str, list[tuple[int, range, float]]] = defaultdict(list)
        self._kept: dict[str, dict[int, str]] = defaultdict(dict)
        self._lead_times: dict[str, float] = {}

    def forget(self, part: str) -> None:
        self._kept.pop(part, None)
        for station, buckets, work in self._booked.pop(part, ()):
            for bucket in buckets:
                self._load[station][bucket] -= work

    def choose(self, order: WorkOrder, units: int, named: str | None) -> tuple[Route, int, tuple[Stop, ...]]:
        period, routes = self._routes(order, named)
        options = [self.resources.options(route, period) for route in routes]
        self._lead_times[order.part] = self._lead_time(order.part, options[0], units)
        if len(routes) == 1:
            return routes[0], period, self._path(order, options[0], units)
        self.had_choice = True
        scale = min(self._mean_work(order.part, each, units) for each in options)
        ways = [self._priced(order, each, units, scale) for each in options]
        best = min(range(len(ways)), key=lambda n: ways[n][0])
        if self.plant.settings.loading.routes != "mix":
            self._kept[order.part][period * self.style.route_by_period] = routes[best].name
        return routes[best], period, ways[best][1]

    def finishing(self, part: str, route: Route, done: int, units: int, due: float) -> tuple[Stop, ...]:
        """For work in progress, which stays on its route."""
        order, options = WorkOrder(part, None, due, None), self.resources.options(route, 1)[done:]
        self._lead_times[part] = self._lead_time(part, options, units)
        stops = self._path(order, options, units)
        self.book(order, stops, units)
        return stops

    def book(self, order: WorkOrder, stops: tuple[Stop, ...], units: int) -> None:
        buckets = self._window(order)
        for stop in stops if self.resources.has_choices else ():
            station = self.resources.station(stop)
            work = self._work(order.part, stop.step, units) / len(buckets)
            self._booked[order.part].append((station, buckets, work))
            for bucket in buckets:
                self._load[station][bucket] += work

    def rough_start(self, order: WorkOrder) -> float:
        if order.release is not None:
            return order.release
        stated = self.plant.parts[order.part].lead_time
        return order.due - (self._lead_times[order.part] if stated is None else stated)

    def _routes(self, order: WorkOrder, named: str | None) -> tuple[int, list[Route]]:
        """Those of the period in which the order is due, or else of the nearest that has any."""
        plant = self.plant
        due = period = min(plant.period_ending(order.due), len(plant.periods))
        if not plant.routes(order.part, period):
            others = [period for period in plant.periods if plant.routes(order.part, period)]
            if not others:
                problem = f"{order.part} is needed, and has no route in any period of the plan"
                raise InputError(Fault(problem, "Add one, or leave the period blank.", "routings"))
            period = min(others, key=lambda other: (other > due, abs(other - due)))
        routes = plant.routes(order.part, period)
        named = named or self._kept[order.part].get(period * self.style.route_by_period)
        routes = [route for route in routes if route.name == named] or routes
        routes = [route for route in routes if self.resources.can_make(route, period)] or routes
        return period, routes[:1] if self.style.first_routes else routes

    def _path(self, order: WorkOrder, options: Options, units: int) -> tuple[Stop, ...]:
        if all(len(stops) == 1 for stops in options):
            return tuple(stops[0] for stops in options)
        self.had_choice = True
        return self._priced(order, options, units, self._mean_work(order.part, options, units))[1]

    def _priced(
        self, order: WorkOrder, options: Options, units: int, scale: float
    ) -> tuple[float, tuple[Stop, ...]]:
        """In time units. A thrifty move weighs as much as `scale`, the work of a typical step."""
        buckets, (thrifty, steepness, *_) = self._window(order), self.style
        time_weight = 0.02 if thrifty else 1.0

        def at(stop: Stop) -> float:
            work, station = self._work(order.part, stop.step, units), self.resources.station(stop)
            load = self._utilisation(station, buckets, work)
            time = work * (1 + 2 * load**2) / (1 - stop.step.scrap) + stop.step.wait + stop.step.scrap * scale
            return time_weight * time + work * (load / COMFORTABLE_LOAD) ** steepness

        def between(here: Stop, there: Stop) -> float:
            if here.cell == there.cell:
                return 0.0
            return time_weight * move_time(self.plant, here.cell, there.cell) + scale * (thrifty or 1e-6)

        return shortest_path(options, at, between)

    def _utilisation(self, station: int, buckets: range, work: float) -> float:
        machine, _, copies = self.resources.stations[station]
        if self.plant.machines[machine].kind == "outside":
            return 0.0
        load = self._load[station]
        work += sum(load[bucket] for bucket in buckets)
        start, end = buckets.start * self._bucket, buckets.stop * self._bucket
        hours = self.plant.calendar(machine).open_time(start, end)
        # A machine that is closed throughout is still better than one that never opens.
        hours = hours or 1e-3 * self.resources.open_share(machine) * self._bucket
        return min(work / (copies * hours), 1e3) if hours else 1e4

    def _window(self, order: WorkOrder) -> range:
        """The buckets over which the order's work is taken to spread."""
        earliest = max(order.release or 0.0, 0.0)
        lead_time = self._lead_times[order.part]
        end = max(order.due, earliest + lead_time)
        start = max(end - max(2 * lead_time, self.resources.week), earliest)
        first = math.floor(start / self._bucket)
        return range(first, min(max(math.ceil(end / self._bucket), first + 1), first + 50 * BUCKETS_A_WEEK))

    def _work(self, part: str, step: Step, units: int) -> float:
        lots = -(-units // self.plant.batch(part))
        each = run_time(step, units / lots) * (oven_share(self.plant, step.machine, units / lots) or 1.0)
        return step.setup + lots * each * (1 + repair_share(self.plant, step.machine))

    def _mean_work(self, part: str, options: Options, units: int) -> float:
        least = (min(self._work(part, stop.step, units) for stop in stops) for stops in options)
        return sum(least) / len(options) or 1.0

    def _lead_time(self, part: str, options: Options, units: int) -> float:
        """With no queues, on the first machines."""
        steps = [stops[0].step for stops in options]
        share = self.resources.open_share
        return sum(self._work(part, step, units) / (share(step.machine) or 1.0) + step.wait for step in steps)
