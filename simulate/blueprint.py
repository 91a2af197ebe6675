"""Everything about a plan on the floor that is the same in each replication, worked out once."""

import math
from collections import Counter, defaultdict
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cellwright.scenarios.equipment import equipped
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.calendar import Calendar
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.simulate.lots import cut_into_lots, refuse_too_many
from cellwright.simulate.netting import Needs, Purpose, Target, needs_of, targets_of
from cellwright.simulate.orders import orders_of
from cellwright.simulate.places import Place as Place
from cellwright.simulate.places import places_of, planned_overtime
from cellwright.simulate.records import Floats
from cellwright.simulate.routes import Operation, Path, PathFinder


class Person(NamedTuple):
    worker: str
    number: int


class Blueprint:
    """Parts, stations, paths and people are known by their numbers in the lists here."""

    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        self.plant = plant = Plant(equipped(scenario, plan))
        self.plan = plan
        self.settings = scenario.settings.simulation
        self.periods = len(plant.periods)
        self.period_length = plant.period_length
        self.horizon = self.periods * self.period_length
        self.edges: Floats = np.arange(self.periods + 1, dtype=float) * self.period_length
        """Time 0, and the end of each period."""
        self.parts = sorted(plant.parts)
        self.people = [
            Person(name, n + 1) for name, row in sorted(plant.workers.items()) for n in range(row.count)
        ]
        self.stations, self.station_at = places_of(plant, plan)
        self.counts = np.array([place.count for place in self.stations])
        self.first_machines = np.array([place.first_machine for place in self.stations])
        self.station_of = np.repeat(np.arange(len(self.stations)), self.counts)
        self.calendars = [place.calendar for place in self.stations]
        self.demand = np.array([[plant.demand(part, p) for p in plant.periods] for part in self.parts])
        self.initial_stock = [plant.parts[part].initial_stock for part in self.parts]
        numbers = {part: number for number, part in enumerate(self.parts)}
        self.components = {
            numbers[part]: {numbers[component]: each for component, each in own.items()}
            for part in self.parts
            if (own := plant.components(part))
        }
        """Assembly -> component -> how many go into one."""
        self.transfer_batches = {
            numbers[part]: row.transfer_batch for part, row in plant.parts.items() if row.transfer_batch
        }

        finder = PathFinder(plant, plan, self.parts, self.stations, self.station_at)
        self.paths, self.families = finder.paths, finder.families
        self.orders = orders_of(plant, plan, finder)
        refuse_too_many(self.orders, self._piece)
        self.lots = cut_into_lots(self.orders, self.owed, self._kept_together(), self.period_length)
        self.lots_in_progress = sum(order.lots for order in self.orders if order.in_progress)
        """They have the first numbers."""
        self.has_priorities = bool(np.isfinite(self.lots.priority).any())
        self.due_dates = len(np.unique(self.lots.due_time))
        self.operations = sum(order.lots * len(order.path.operations) for order in self.orders)
        self.alternatives = self._alternatives(finder) if self.settings.reroute else {}
        scraps = any(row.scrap for row in plant.scenario.routings)
        self.restarts = {o.path: finder.from_start(o.path) for o in self.orders if scraps and o.in_progress}
        """For a path of work in progress, the same from its first step."""
        self.usual_paths = self._usual_paths(finder) if scraps else {}
        """Part -> the path of a make-up lot of a component."""

        self.steps = [
            o for path in self.paths for step in path.operations for o in (step, *step.alternatives)
        ]
        """Every operation that a lot might come to."""
        self.tooled = set(self.stations_with("tools"))
        self.manned = self.stations_with("manned")
        self.needs_people = bool(self.manned)

    def stations_with(self, attribute: str) -> list[int]:
        """Those at which some operation has it."""
        if attribute not in self._stations_with:
            having = {step.station for step in self.steps if getattr(step, attribute)}
            self._stations_with[attribute] = sorted(having)
        return self._stations_with[attribute]

    @cached_property
    def _stations_with(self) -> dict[str, list[int]]:
        return {}

    @cached_property
    def worker_overtime(self) -> dict[str, dict[int, float]]:
        """As planned, by period."""
        overtime = planned_overtime(self.plan)
        return {worker: overtime[None, None, worker] for worker in self.plant.workers}

    @cached_property
    def worker_calendars(self) -> dict[str, Calendar | None]:
        """With the planned overtime. None: always there."""
        plant = self.plant
        return {
            worker: None if plant.worker_time(worker).always_open else plant.worker_calendar(worker, overtime)
            for worker, overtime in self.worker_overtime.items()
        }

    @cached_property
    def needs(self) -> list[Needs]:
        return needs_of(self.plant, self.parts, self.orders)

    @cached_property
    def targets(self) -> dict[Purpose, Target]:
        return targets_of(self.lots, self.paths, self.needs, self.initial_stock)

    @cached_property
    def stock(self) -> Floats:
        """By part, the initial stock that assemblies leave for the demand."""
        stock = np.array(self.initial_stock, dtype=float)
        for part in {part for own in self.components.values() for part in own}:
            stock[part] = self.needs[part].sold_of(stock[part])
        return stock

    @cached_property
    def owed(self) -> Floats:
        """[part, p]: the demand of periods 1 to p that the initial stock does not meet."""
        running = np.cumsum(np.pad(self.demand, ((0, 0), (1, 0))), axis=1)
        owed: Floats = np.maximum(running - self.stock[:, None], 0.0)
        return owed

    @cached_property
    def random(self) -> bool:
        """Whether two replications can differ."""
        return bool(
            any(place.failures for place in self.stations)
            or any(map(self.stations_with, ("cv", "scrap", "rework")))
            or (self.settings.wait_cv and self.stations_with("wait"))
            or (self.settings.release == "poisson" and np.isnan(self.lots.release).any())
        )

    @cached_property
    def tool_calls(self) -> dict[int, Counter[tuple[int, str]]]:
        """period -> (station, tool) -> how many operations of that period's lots call for it."""
        calls: dict[int, Counter[tuple[int, str]]] = defaultdict(Counter)
        for order in self.orders:
            for operation in order.path.operations:
                for tool, _ in operation.tools:
                    calls[order.path.period][operation.station, tool] += order.lots
        return dict(calls)

    @cached_property
    def mounts(self) -> dict[int, list[tuple[int, str, int]]]:
        """period -> the (station, tool, copies) that it starts with."""
        mounts: dict[int, list[tuple[int, str, int]]] = defaultdict(list)
        for row in self.plan.tooling:
            mounts[row.period].append(
                (self.station_at[row.period, row.machine, row.cell], row.tool, row.copies)
            )
        return dict(mounts)

    @cached_property
    def attendants(self) -> dict[tuple[int, int], list[int]]:
        """(period, station) -> the people who may serve it."""
        numbers = {person: number for number, person in enumerate(self.people)}
        allowed: dict[tuple[int, int], set[int]] = defaultdict(set)
        for row in self.plan.staffing:
            if row.machine and row.cell:
                station = self.station_at[row.period, row.machine, row.cell]
                allowed[row.period, station].add(numbers[Person(row.worker, row.person)])
        return {key: sorted(people) for key, people in allowed.items()}

    @cached_property
    def cells(self) -> list[str]:
        """The cells in use: in the order of the cells table, then of the plan."""
        used = dict.fromkeys(row.cell for row in self.plan.stations)
        return [cell for cell in dict.fromkeys([*self.plant.cells, *used]) if cell in used]

    def places_at(self, place: Place) -> float:
        """The most lots that a station can have, those on its copies included."""
        if place.buffer is None:
            return math.inf
        if place.kind != "oven":
            return place.buffer + place.count
        load = self.plant.machines[place.machine].load or math.inf
        visitors = (o for o in self.orders if any(step.station == place.number for step in o.path.operations))
        smallest = min((min(order.batch, order.units) for order in visitors), default=1)
        return place.buffer + place.count * (max(load // smallest, 1) if load < math.inf else load)

    def distance(self, origin: str, to: str) -> float:
        """A pair that the distances table leaves out is as far apart as its farthest."""
        if self.plant.has_distance(origin, to):
            return self.plant.distance(origin, to)
        return self.farthest

    @cached_property
    def farthest(self) -> float:
        return max((row.distance for row in self.plant.scenario.distances), default=1.0)

    def _piece(self, step: Operation) -> float:
        place = self.stations[step.station]
        if place.kind == "oven":
            return self.plant.machines[place.machine].load or math.inf
        return self.transfer_batches.get(step.part, math.inf)

    def _kept_together(self) -> list[bool]:
        """When all enter at once, orders that pay for a changeover lose nothing by staying together."""
        if self.settings.release != "period_start" or self.plant.scenario.changeovers:
            at_once = self.settings.release == "period_start"
            return [at_once or not math.isnan(order.release) for order in self.orders]
        mounted = {(period, at, tool) for period, rows in self.mounts.items() for at, tool, _ in rows}

        def changes_over(step: Operation, period: int) -> bool:
            fetched = (tool for tool, _ in step.tools if (period, step.station, tool) not in mounted)
            return bool(step.setup) or any(self.plant.tools[tool].change_time for tool in fetched)

        return [
            not math.isnan(order.release)
            or any(changes_over(step, order.path.period) for step in order.path.operations)
            for order in self.orders
        ]

    def _usual_paths(self, finder: PathFinder) -> dict[int, Path]:
        usual = {order.path.part: self.restarts.get(order.path, order.path) for order in self.orders}
        for part in {part for own in self.components.values() for part in own} - set(usual):
            routes = ((r, p) for p in self.plant.periods for r in self.plant.routes(self.parts[part], p))
            if path := next(filter(None, (finder.path_on(route, p, ()) for route, p in routes)), None):
                usual[part] = path
        return usual

    def _alternatives(self, finder: PathFinder) -> dict[Path, list[Path]]:
        """For each path, the others that its part could take in its period."""
        others: dict[Path, list[Path]] = {}
        for planned in dict.fromkeys(order.path for order in self.orders if not order.in_progress):
            part, period = self.parts[planned.part], planned.period
            names = sorted(route.name for route in self.plant.routes(part, period))
            found = (planned if name == planned.route else finder.path(part, name, period) for name in names)
            paths = [path for path in found if path]
            others |= {path: [other for other in paths if self._may_swap(path, other)] for path in paths}
        return {path: found for path, found in others.items() if found}

    def _may_swap(self, path: Path, other: Path) -> bool:
        if self.settings.detours:
            return other is not path
        planned, instead = self._trips(path), self._trips(other)
        return other is not path and len(instead) <= len(planned) and sum(instead) <= sum(planned)

    def _trips(self, path: Path) -> list[float]:
        """The distance of each move between cells."""
        cells = (self.stations[step.station].cells[path.period - 1] for step in path.operations)
        return [self.distance(here, there) for here, there in pairwise(cells) if here != there]
