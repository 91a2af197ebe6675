"""A scenario indexed for look-up, with every default resolved. It computes no load and no cost."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, TypeVar

from cellwright.scenarios.schema.bill_of_materials import BillOfMaterials
from cellwright.scenarios.schema.calendar import Calendar
from cellwright.scenarios.schema.changeover_matrix import ChangeoverMatrix
from cellwright.scenarios.schema.hours import Hours
from cellwright.scenarios.schema.moments import TimeUnit
from cellwright.scenarios.schema.order_book import OrderLine, period_beginning, period_ending
from cellwright.scenarios.schema.routes import Route, routes_of
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.scenarios.schema.settings import DesignMethod, LoadingMethod, OperatorsMethod
from cellwright.scenarios.schema.tables import (
    Demand,
    Machine,
    Part,
    Row,
    Skill,
    Tool,
    Wip,
    Worker,
    tool_needs,
)
from cellwright.scenarios.schema.wall_clock import WallClock
from cellwright.scenarios.schema.working_time import WorkingTime

R = TypeVar("R", bound=Row)


WHOLE_ORDER = 10**9
WRITE_OFF_WEEKS = 5 * 365.25 / 7


class Plant:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.settings = scenario.settings
        self.clock = WallClock.of(scenario)
        self.dated = self.clock is not None
        routings = scenario.routings
        used_tools = (tool for row in routings for tool, _ in tool_needs(row.tools))
        self.machines = _named(Machine, scenario.machines, (row.machine for row in routings))
        self.tools = _named(Tool, scenario.tools, used_tools)
        self.workers = _named(Worker, scenario.workers, ())
        listed = _named(Part, scenario.parts, (row.part for row in routings))
        self.parts = {part: listed[part] for part in dict.fromkeys(row.part for row in routings)}
        self.cells = {row.cell: row for row in scenario.cells}
        self._routes = routes_of(routings, self.machines)
        self._bill = BillOfMaterials(scenario.components, self.parts)
        self._changeovers = ChangeoverMatrix(scenario.changeovers)
        self.has_orders = self.dated or any(
            row.order or row.priority or row.due is not None or row.release is not None
            for row in scenario.demand
        )
        """Whether the demand is an order book, rather than a quantity for each part and period."""
        due_in = [self._due_period(row) for row in scenario.demand]
        self.periods = range(1, max(due_in, default=1) + 1)
        self._by_route: dict[tuple[str, int], dict[str | None, float]] = {}
        for row, period in zip(scenario.demand, due_in, strict=True):
            quantities = self._by_route.setdefault((row.part, period), {})
            quantities[row.route] = quantities.get(row.route, 0.0) + row.quantity
        self._demand = {key: sum(quantities.values()) for key, quantities in self._by_route.items()}
        self._limits = {(row.machine, row.tool): row for row in scenario.tool_limits}
        self._skills = {(row.worker, row.machine): row for row in scenario.skills}
        self._distances = {(row.to, row.origin): row.distance for row in scenario.distances}
        self._distances |= {(row.origin, row.to): row.distance for row in scenario.distances}
        self._capacity = _by_period(scenario.machines)
        self._copies = _by_period(scenario.tools)
        self._holding = _by_period(scenario.parts)
        self._hours = _by_period(scenario.workers)
        self._machine_times: dict[str, WorkingTime] = {}
        self._worker_times: dict[str, WorkingTime] = {}

    @cached_property
    def design_method(self) -> DesignMethod:
        placed = all(row.cell or self.stands_apart(name) for name, row in self.machines.items())
        return self.settings.design.method or (
            "given" if placed else "functional" if self.dated else "families"
        )

    def stands_apart(self, machine: str) -> bool:
        """It is in no cell. A plan gives its station a `cell` of its own, named after it."""
        row = self.machines[machine]
        if row.kind == "oven" and (not row.cell or self.settings.design.method == "flow"):
            return True
        return row.shared or row.kind == "outside"

    @property
    def loading_method(self) -> LoadingMethod:
        sized = self.design_method in ("tandem", "dynamic")
        return self.settings.loading.method or (
            "orders" if self.dated else "none" if sized else "multi_period"
        )

    @property
    def operators_method(self) -> OperatorsMethod:
        needed = self.settings.design.min_workers or any(m.min_workers for m in self.machines.values())
        planned = self.workers and (needed or self.design_method == "dynamic")
        return self.settings.operators.method or ("planned" if planned else "given")

    @cached_property
    def stated_period_length(self) -> float | None:
        if self.clock:
            return self.settings.period_length or self.clock.week
        rows = self.scenario.machines
        capacities = [row.capacity + self.machines[row.machine].overtime for row in rows if row.capacity]
        return self.settings.period_length or max(capacities, default=None)

    @cached_property
    def period_length(self) -> float:
        """With nothing stated, long enough to do a period's work one step at a time, so it never binds."""
        if self.stated_period_length:
            return self.stated_period_length
        rows = self.scenario.demand
        work: dict[int, float] = defaultdict(float)
        for row in rows:
            work[row.period] += (
                row.quantity * self._longest_work(row.part, row.period) if row.quantity else 0.0
            )
        last_release = max((row.release for row in rows if isinstance(row.release, float)), default=0.0)
        dues = (row.due for row in rows if isinstance(row.due, float))
        return max([max(work.values(), default=0.0) + max(last_release, 0.0), *dues]) or 1.0

    def _longest_work(self, part: str, period: int) -> float:
        """For one good unit made alone, with its components."""
        between = self._changeovers.longest + self.settings.simulation.move_time
        work: dict[str, float] = {}
        for name in self._bill.bottom_up(part):
            before = sum(each * work[component] for component, each in self.components(name).items())
            times = (route.longest_work(before, between) for route in self.routes(name, period))
            work[name] = max(times, default=0.0)
        return work[part]

    @property
    def horizon(self) -> float:
        return len(self.periods) * self.period_length

    @property
    def write_off(self) -> float:
        """The time over which a purchase is spread."""
        return self.settings.write_off or (WRITE_OFF_WEEKS * self.clock.week if self.clock else self.horizon)

    @property
    def prices_moves(self) -> bool:
        """Otherwise the loading's moves are a count: each has the default price of 1."""
        loading = self.settings.loading
        return "move_cost" in loading.model_fields_set or loading.move_cost != 1

    def charge(self, price: float) -> float:
        """The part of a purchase that is written off within the horizon."""
        return price * min(self.horizon / self.write_off, 1.0)

    @property
    def start(self) -> str | None:
        """The date of time 0, as a plan stores it."""
        return self.clock.start.isoformat(" ") if self.clock and self.clock.has_dates else None

    @property
    def time_unit(self) -> TimeUnit | None:
        return self.settings.time_unit or ("hours" if self.dated else None)

    def time_of(self, moment: float | str, end_of_day: bool = False) -> float:
        return self.hours.time_of(moment, end_of_day)

    def period_ending(self, time: float) -> int:
        return period_ending(time, self.period_length)

    def period_beginning(self, time: float) -> int:
        return period_beginning(time, self.period_length)

    def _due_period(self, row: Demand) -> int:
        return row.period if row.due is None else self.period_ending(self.time_of(row.due, end_of_day=True))

    @cached_property
    def orders(self) -> tuple[OrderLine, ...]:
        """The rows of the demand that ask for something. One with no order number is named after its row."""
        return tuple(
            OrderLine(
                line=line,
                order=row.order or f"{row.part} #{line}",
                part=row.part,
                quantity=row.quantity,
                due=row.period * self.period_length
                if row.due is None
                else self.time_of(row.due, end_of_day=True),
                period=self._due_period(row),
                release=None if row.release is None else self.time_of(row.release),
                priority=row.priority,
                customer=row.customer,
                route=row.route,
            )
            for line, row in enumerate(self.scenario.demand, 1)
            if row.quantity
        )

    def batch(self, part: str) -> int:
        """The most units in a lot. Where each order is one lot, that is more than any order has."""
        return WHOLE_ORDER if self.dated and part not in self._batched else self.parts[part].batch

    @cached_property
    def _batched(self) -> set[str]:
        return {row.part for row in self.scenario.parts if "batch" in row.model_fields_set}

    def family(self, part: str) -> str:
        return self.parts[part].family or part

    def changeover(self, machine: str, before: str | None, after: str) -> float:
        """Between two families; `before` is None for a machine's first lot. A supplier has none."""
        supplier = self.machines[machine].kind == "outside"
        return 0.0 if supplier else self._changeovers.time(machine, before, after)

    def components(self, part: str) -> Mapping[str, float]:
        """Those that are made here, and how many go into one unit."""
        return self._bill.components(part)

    @property
    def parts_top_down(self) -> tuple[str, ...]:
        """Each assembly before its components."""
        return self._bill.top_down

    @cached_property
    def hours(self) -> Hours:
        return Hours(self.scenario, self.clock)

    def calendar(self, machine: str, overtime: Mapping[int, float] | None = None) -> Calendar:
        """When each copy is open. `overtime` is that of one copy, by period."""
        return self.hours.calendar(self.working_time(machine), overtime)

    def worker_calendar(self, worker: str, overtime: Mapping[int, float] | None = None) -> Calendar:
        return self.hours.calendar(self.worker_time(worker), overtime)

    def working_time(self, machine: str) -> WorkingTime:
        if machine not in self._machine_times:
            row = self.machines[machine]
            stated = tuple(self._capacity.get((machine, period), row.capacity) for period in self.periods)
            self._machine_times[machine] = self.hours.working_time(row, self.period_length, stated)
        return self._machine_times[machine]

    def worker_time(self, worker: str) -> WorkingTime:
        """In a scenario that is not dated, a worker's capacity is a budget of time, not hours of the day."""
        if worker not in self._worker_times:
            row = self.workers[worker]
            stated = tuple(self._hours.get((worker, period), row.capacity) for period in self.periods)
            hours = stated if self.dated else (None,)
            self._worker_times[worker] = self.hours.working_time(row, self.period_length, hours)
        return self._worker_times[worker]

    def _open_time(self, calendar: Calendar, period: int) -> float:
        return calendar.open_time((period - 1) * self.period_length, period * self.period_length)

    def overtime_limit(self, machine: str, period: int) -> float:
        """Of one copy: what is allowed, as far as the period has room for it."""
        most = self.machines[machine].overtime
        return self._room(self.working_time(machine), period, most) if most else 0.0

    def worker_overtime_limit(self, worker: str, period: int) -> float:
        most = self.workers[worker].overtime
        return self._room(self.worker_time(worker), period, most) if most and self.dated else most

    def _room(self, time: WorkingTime, period: int, overtime: float) -> float:
        longer, usual = (self.hours.calendar(time, extra) for extra in ({period: overtime}, None))
        return round(self._open_time(longer, period) - self._open_time(usual, period), 9)

    def routes(self, part: str, period: int) -> list[Route]:
        """The routes open to a part in a period; the first in the table comes first."""
        found = (by.get(period) or by.get(None) for by in self._routes.get(part, {}).values())
        return [route for route in found if route]

    def route(self, part: str, name: str, period: int) -> Route | None:
        by = self._routes.get(part, {}).get(name, {})
        return by.get(period) or by.get(None)

    def wip_route(self, row: Wip) -> Route | None:
        return next((route for route in self.routes(row.part, 1) if row.route in (None, route.name)), None)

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
        """Of one copy, without overtime. A supplier has no limit. Any later period may be asked for."""
        row = self.machines[machine]
        if row.kind == "outside":
            return None
        if self.dated or (self.scenario.closures and self.working_time(machine).gaps):
            return self._open_time(self.calendar(machine), period)
        return self._capacity.get((machine, min(period, len(self.periods))), row.capacity)

    def worker_capacity(self, worker: str, period: int) -> float | None:
        """Of one person, without overtime."""
        if self.dated:
            return self._open_time(self.worker_calendar(worker), period)
        return self._hours.get((worker, min(period, len(self.periods))), self.workers[worker].capacity)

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
        return (mtbf, mttr) if mtbf and mttr and chance.failures != "none" and row.kind != "outside" else None

    def skill(self, worker: str, machine: str) -> Skill | None:
        """Without a skills table, anyone can run anything at no cost."""
        if not self._skills:
            return Skill(worker=worker, machine=machine)
        return self._skills.get((worker, machine))

    def labour(self, part: str, route: str) -> dict[str, float]:
        """Worker -> time per unit."""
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
