"""Everything about a plan on the floor that is the same in each replication, worked out once."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cellwright.scenarios.errors import Fault, InputError
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.calendar import Calendar
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.simulate.lots import Order, cut_into_lots, refuse_too_many, whole_units
from cellwright.simulate.records import Floats
from cellwright.simulate.routes import Operation, Path, PathFinder


@dataclass(frozen=True)
class Place:
    """A station through all periods: a machine's copies, or under tandem its copies in one cell."""

    number: int
    machine: str
    kind: str
    """A machine, an oven, or outside."""
    cells: tuple[str, ...]
    hours: tuple[float, ...]
    """How long one copy is open in each period."""
    workloads: tuple[float, ...]
    count: int
    first_copy: int
    """Under tandem, the copies of a machine are counted on from cell to cell."""
    first_machine: int
    """Where its copies start among all the machines of the floor."""
    buffer: int | None
    failures: tuple[float, float] | None

    @property
    def label(self) -> str:
        """The cell, or the cells in the order that the machine moves through them."""
        return ", ".join(dict.fromkeys(self.cells))


class Person(NamedTuple):
    worker: str
    number: int


class Blueprint:
    """Parts, stations, paths and people are known by their numbers in the lists here."""

    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        self.plant = plant = Plant(scenario)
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
        self.stations, self.station_at = _stations(plant, plan)
        self.counts = np.array([place.count for place in self.stations])
        self.first_machines = np.array([place.first_machine for place in self.stations])
        self.station_of = np.repeat(np.arange(len(self.stations)), self.counts)
        self.demand = np.array([[plant.demand(part, p) for p in plant.periods] for part in self.parts])
        self.stock = np.array([plant.parts[part].initial_stock for part in self.parts])

        finder = PathFinder(plant, plan, self.parts, self.station_at)
        self.orders = _orders(plant, plan, finder)
        refuse_too_many(self.orders)
        self.lots = cut_into_lots(self.orders, self.owed, self._kept_together(), self.period_length)
        self.has_priorities = bool(np.isfinite(self.lots.priority).any())
        self.due_dates = len(np.unique(self.lots.due_time))
        self.operations = sum(order.lots * len(order.path.operations) for order in self.orders)
        self.alternatives = self._alternatives(finder) if self.settings.reroute else {}
        self.paths = finder.paths

        operations = [operation for path in self.paths for operation in path.operations]
        self.tooled = {operation.station for operation in operations if operation.tools}
        self.manned = sorted({operation.station for operation in operations if operation.manned})
        self.needs_people = bool(self.manned)
        self._varies = any(operation.cv for operation in operations)

    @cached_property
    def calendars(self) -> list[Calendar | None]:
        """Of each station, with the planned overtime. None: always open."""
        plant, overtime = self.plant, self._overtime
        return [
            None
            if plant.working_time(place.machine).always_open
            else plant.calendar(place.machine, overtime[place.number])
            for place in self.stations
        ]

    @cached_property
    def worker_calendars(self) -> dict[str, Calendar | None]:
        plant, overtime = self.plant, self._overtime
        return {
            worker: None
            if plant.worker_time(worker).always_open
            else plant.worker_calendar(worker, overtime[worker])
            for worker in plant.workers
        }

    @cached_property
    def _overtime(self) -> dict[int | str, Counter[int]]:
        return defaultdict(Counter)

    @cached_property
    def owed(self) -> Floats:
        """[part, p]: the demand of periods 1 to p that the initial stock does not meet."""
        running = np.cumsum(np.pad(self.demand, ((0, 0), (1, 0))), axis=1)
        owed: Floats = np.maximum(running - self.stock[:, None], 0.0)
        return owed

    @cached_property
    def random(self) -> bool:
        """Whether two replications can differ."""
        settings = self.settings
        fails = (
            any(place.failures for place in self.stations) and settings.failure_cv + settings.repair_cv > 0
        )
        return fails or self._varies or (settings.release == "poisson" and bool(self.orders))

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
        return math.inf if place.buffer is None else place.buffer + place.count

    def distance(self, origin: str, to: str) -> float:
        """A pair that the distances table leaves out is as far apart as its farthest."""
        if self.plant.has_distance(origin, to):
            return self.plant.distance(origin, to)
        return self.farthest

    @cached_property
    def farthest(self) -> float:
        return max((row.distance for row in self.plant.scenario.distances), default=1.0)

    def _kept_together(self) -> list[bool]:
        """When all enter at once, orders that pay for a changeover lose nothing by staying together."""
        if self.settings.release != "period_start":
            return [False] * len(self.orders)
        mounted = {(period, at, tool) for period, rows in self.mounts.items() for at, tool, _ in rows}

        def changes_over(step: Operation, period: int) -> bool:
            fetched = (tool for tool, _ in step.tools if (period, step.station, tool) not in mounted)
            return bool(step.setup) or any(self.plant.tools[tool].change_time for tool in fetched)

        paths = (order.path for order in self.orders)
        return [any(changes_over(step, path.period) for step in path.operations) for path in paths]

    def _alternatives(self, finder: PathFinder) -> dict[Path, list[Path]]:
        """For each path, the others that its part could take in its period."""
        others: dict[Path, list[Path]] = {}
        for part, period in dict.fromkeys((self.parts[o.path.part], o.path.period) for o in self.orders):
            names = sorted(route.name for route in self.plant.routes(part, period))
            paths = [path for name in names if (path := finder.path(part, name, period))]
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


def _stations(plant: Plant, plan: Plan) -> tuple[list[Place], dict[tuple[int, str, str], int]]:
    """The stations by name, and the number of the one at each (period, machine, cell)."""
    tandem, length = plan.design.method == "tandem", plant.period_length
    rows = {(row.machine, row.cell if tandem else "", row.period): row for row in plan.stations}
    places: list[Place] = []
    numbers: dict[tuple[int, str, str], int] = {}
    copies: Counter[str] = Counter()
    for machine, cell in sorted({key[:2] for key in rows}):
        through = [rows.get((machine, cell, period)) for period in plant.periods]
        history = [row for row in through if row]
        if len(history) < len(through) or len({row.count for row in history}) > 1:
            problem = f"the plan does not give {machine} the same number of copies in every period"
            raise InputError(Fault(problem, "List each station in each period.", "stations"))
        capacities = (plant.capacity(machine, period) for period in plant.periods)
        numbers |= {(row.period, machine, row.cell): len(places) for row in history}
        place = Place(
            number=len(places),
            machine=machine,
            kind=kind if (kind := plant.machines[machine].kind) in ("oven", "outside") else "machine",
            cells=tuple(row.cell for row in history),
            hours=tuple(length if hours is None else min(hours, length) for hours in capacities),
            workloads=tuple(row.workload for row in history),
            count=history[0].count,
            first_copy=copies[machine],
            first_machine=copies.total(),
            buffer=plant.machines[machine].buffer,
            failures=plant.failures(machine),
        )
        places.append(place)
        copies[machine] += place.count
    return places, numbers


def _orders(plant: Plant, plan: Plan, finder: PathFinder) -> list[Order]:
    orders = []
    for row, units in whole_units(plan):
        path = finder.path(row.part, row.route, row.period)
        if path is None:
            problem = (
                f"the plan makes {row.part} on route {row.route}, which period {row.period} does not offer"
            )
            raise InputError(Fault(problem, "Check the plan against the scenario.", "production"))
        orders.append(Order(path, units, plant.batch(row.part)))
    return orders
