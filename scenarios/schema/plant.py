"""A scenario indexed for look-up, with every default resolved. It computes no load and no cost."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

from cellwright.scenarios.schema.scenario import Scenario
from cellwright.scenarios.schema.settings import DesignMethod, LoadingMethod, OperatorsMethod
from cellwright.scenarios.schema.tables import Machine, Part, Routing, Row, Skill, Tool, Worker, tool_needs

R = TypeVar("R", bound=Row)


@dataclass(frozen=True, slots=True)
class Step:
    machine: str
    time: float
    setup: float
    attended: float
    tools: tuple[tuple[str, int], ...]
    """(tool, copies held at once); each copy wears for the step's whole processing time."""
    cv: float | None


@dataclass(frozen=True, slots=True, eq=False)
class Route:
    """One object stands for all the periods in which the route is the same."""

    part: str
    name: str
    steps: tuple[Step, ...]


class Plant:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.settings = scenario.settings
        self.periods = range(1, max((row.period for row in scenario.demand), default=1) + 1)
        routings = scenario.routings
        used_tools = (tool for row in routings for tool, _ in tool_needs(row.tools))
        self.machines = _named(Machine, scenario.machines, (row.machine for row in routings))
        self.tools = _named(Tool, scenario.tools, used_tools)
        self.workers = _named(Worker, scenario.workers, ())
        listed = _named(Part, scenario.parts, (row.part for row in routings))
        self.parts = {part: listed[part] for part in dict.fromkeys(row.part for row in routings)}
        self.cells = {row.cell: row for row in scenario.cells}
        self._routes = _routes(routings)
        self._by_route: dict[tuple[str, int], dict[str | None, float]] = {}
        for row in scenario.demand:
            self._by_route.setdefault((row.part, row.period), {})[row.route] = row.quantity
        self._demand = {key: sum(quantities.values()) for key, quantities in self._by_route.items()}
        self._limits = {(row.machine, row.tool): row for row in scenario.tool_limits}
        self._skills = {(row.worker, row.machine): row for row in scenario.skills}
        self._distances = {(row.to, row.origin): row.distance for row in scenario.distances}
        self._distances |= {(row.origin, row.to): row.distance for row in scenario.distances}
        self._capacity = _by_period(scenario.machines)
        self._copies = _by_period(scenario.tools)
        self._holding = _by_period(scenario.parts)
        self._hours = _by_period(scenario.workers)

    @cached_property
    def design_method(self) -> DesignMethod:
        placed = all(machine.cell for machine in self.machines.values())
        return self.settings.design.method or ("given" if placed else "families")

    @property
    def loading_method(self) -> LoadingMethod:
        sized = self.design_method in ("tandem", "dynamic")
        return self.settings.loading.method or ("none" if sized else "multi_period")

    @property
    def operators_method(self) -> OperatorsMethod:
        needed = self.settings.design.min_workers or any(m.min_workers for m in self.machines.values())
        planned = self.workers and (needed or self.design_method == "dynamic")
        return self.settings.operators.method or ("planned" if planned else "given")

    @cached_property
    def stated_period_length(self) -> float | None:
        capacities = [row.capacity for row in self.scenario.machines if row.capacity]
        return self.settings.period_length or max(capacities, default=None)

    @cached_property
    def period_length(self) -> float:
        """With nothing stated, long enough to do a period's work one step at a time, so it never binds."""
        if self.stated_period_length:
            return self.stated_period_length
        work: dict[int, float] = defaultdict(float)
        for (part, period), quantity in self._demand.items():
            lengths = [sum(s.time + s.setup for s in route.steps) for route in self.routes(part, period)]
            work[period] += quantity * max(lengths, default=0.0)
        return max(work.values(), default=0.0) or 1.0

    def routes(self, part: str, period: int) -> list[Route]:
        """The routes open to a part in a period; the first in the table comes first."""
        found = (by.get(period) or by.get(None) for by in self._routes.get(part, {}).values())
        return [route for route in found if route]

    def route(self, part: str, name: str, period: int) -> Route | None:
        by = self._routes.get(part, {}).get(name, {})
        return by.get(period) or by.get(None)

    def demand(self, part: str, period: int) -> float:
        return self._demand.get((part, period), 0.0)

    def net_demand(self, part: str, period: int) -> float:
        """Demand that the initial stock does not meet."""
        initial, demand = self.parts[part].initial_stock, self.demand(part, period)
        if not initial:
            return demand
        net = demand - max(0.0, initial - sum(self.demand(part, earlier) for earlier in range(1, period)))
        # A stock of 0.3 meets demands of 0.1 and 0.2, though not quite in floating point.
        return net if net > 1e-13 * initial else 0.0

    def stated_mix(self, part: str, period: int) -> dict[Route, float]:
        """The share of each route under the loading `none`: as the demand names them, else all on the first.

        Tandem and dynamic designs are built for first routes, so they get those.
        """
        routes, total = self.routes(part, period), self.demand(part, period)
        if not (routes and total) or self.design_method in ("tandem", "dynamic"):
            return dict.fromkeys(routes[:1], 1.0)
        mix: dict[Route, float] = defaultdict(float)
        for name, quantity in self._by_route[part, period].items():
            mix[(self.route(part, name, period) if name else None) or routes[0]] += quantity / total
        return {route: share for route, share in mix.items() if share}

    def capacity(self, machine: str, period: int) -> float | None:
        """Of one copy."""
        return self._capacity.get((machine, period), self.machines[machine].capacity)

    def worker_capacity(self, worker: str, period: int) -> float | None:
        """Of one person."""
        return self._hours.get((worker, period), self.workers[worker].capacity)

    def copies(self, tool: str, period: int) -> int | None:
        copies = self._copies.get((tool, period), self.tools[tool].copies)
        return None if copies is None else int(copies)

    def holding_cost(self, part: str, period: int) -> float:
        own = self._holding.get((part, period), self.parts[part].holding_cost)
        return self.settings.loading.holding_cost if own is None else own

    def tool_limit(self, machine: str, tool: str) -> int | None:
        """Most copies of the tool on one copy of the machine."""
        row = self._limits.get((machine, tool))
        return row.limit if row else 0 if self._limits else None

    def tool_slots(self, machine: str, tool: str) -> int:
        row = self._limits.get((machine, tool))
        return self.tools[tool].slots if row is None or row.slots is None else row.slots

    def failures(self, machine: str) -> tuple[float, float] | None:
        """(mtbf, mttr), or None for a machine that never fails."""
        row, chance = self.machines[machine], self.settings.simulation
        mtbf, mttr = row.mtbf or chance.mtbf, chance.mttr if row.mttr is None else row.mttr
        return (mtbf, mttr) if mtbf and mttr and chance.failures != "none" else None

    def skill(self, worker: str, machine: str) -> Skill | None:
        """Without a skills table, anyone can run anything at no cost."""
        if not self._skills:
            return Skill(worker=worker, machine=machine)
        return self._skills.get((worker, machine))

    def labour(self, part: str, route: str) -> dict[str, float]:
        """Worker -> time a unit."""
        return self._labour.get((part, None), {}) | self._labour.get((part, route), {})

    @cached_property
    def _labour(self) -> dict[tuple[str, str | None], dict[str, float]]:
        times: dict[tuple[str, str | None], dict[str, float]] = defaultdict(dict)
        for row in self.scenario.labour:
            times[row.part, row.route][row.worker] = row.time
        return dict(times)

    @cached_property
    def locations(self) -> tuple[str, ...]:
        """The places named in `distances`, in order of first mention."""
        return tuple(dict.fromkeys(p for row in self.scenario.distances for p in (row.origin, row.to)))

    @cached_property
    def sites(self) -> tuple[str, ...]:
        """Where a tandem design (1, 2, ... in flow order) or a dynamic design may put a cell."""
        if self.design_method == "dynamic" and self.locations:
            return self.locations
        return tuple(str(number + 1) for number in range(self.settings.design.cells or 0))

    def has_distance(self, origin: str, to: str) -> bool:
        return origin == to or not self._distances or (origin, to) in self._distances

    def distance(self, origin: str, to: str) -> float:
        """Without a distances table, any two cells are 1 apart."""
        if origin == to:
            return 0.0
        return self._distances[origin, to] if self._distances else 1.0

    def cell_size(self, cell: str) -> tuple[int, int | None]:
        """(fewest, most) machines: the cell's own row, else the design settings."""
        row, design = self.cells.get(cell), self.settings.design
        fewest = design.min_machines if row is None or row.min_machines is None else row.min_machines
        most = design.max_machines if row is None or row.max_machines is None else row.max_machines
        return fewest or 0, most


def _named(table: type[R], rows: Iterable[R], implied: Iterable[str]) -> dict[str, R]:
    """One record a name. Rows for single periods add their other columns; implied names get defaults."""
    key, varying = table.KEY[0], {"period", *table.BY_PERIOD}
    values: dict[str, dict[str, Any]] = {}
    for row in rows:
        skipped = varying if getattr(row, "period", None) else set()
        values.setdefault(getattr(row, key), {}).update(
            row.model_dump(exclude_defaults=True, exclude=skipped)
        )
    for name in implied:
        values.setdefault(name, {key: name})
    return {name: table(**fields) for name, fields in values.items()}


def _by_period(rows: Iterable[Machine | Tool | Part | Worker]) -> dict[tuple[str, int], float]:
    found = {(getattr(r, r.KEY[0]), r.period): getattr(r, r.BY_PERIOD[0]) for r in rows if r.period}
    return {key: value for key, value in found.items() if value is not None}


def _routes(routings: Iterable[Routing]) -> dict[str, dict[str, dict[int | None, Route]]]:
    """part -> route -> period (None: all) -> Route."""
    grouped: dict[tuple[str, str, int | None], list[Routing]] = defaultdict(list)
    for row in routings:
        grouped[row.part, row.route, row.period].append(row)
    routes: dict[str, dict[str, dict[int | None, Route]]] = {}
    for (part, name, period), rows in grouped.items():
        rows.sort(key=lambda row: row.step or 0.0)
        steps = tuple(Step(r.machine, r.time, r.setup, r.attended, tool_needs(r.tools), r.cv) for r in rows)
        routes.setdefault(part, {}).setdefault(name, {})[period] = Route(part, name, steps)
    return routes
