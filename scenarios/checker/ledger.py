"""What follows from a plan's decisions: loads, wear and stock."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from cellwright.scenarios.results.plan import Job, JobStep, Plan
from cellwright.scenarios.schema.changeovers import Changeovers
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.routes import Route, Step

StationKey = tuple[int, str, str]
"""(period, machine, cell)"""


def by_jobs(plan: Plan) -> bool:
    """Whether jobs are the plan's decisions. The loading `orders` has none when stock meets all demand."""
    return bool(plan.jobs or plan.job_steps or (plan.loading and plan.loading.method == "orders"))


def exceeds(value: float, limit: float | None) -> bool:
    """Beyond the limit by more than a solver's rounding."""
    return limit is not None and value > limit + 1e-4 + 1e-6 * abs(limit)


def overruns(time: float, limit: float) -> bool:
    """As `exceeds`, for times: in a large unit a limit may itself be far below 1."""
    return time > limit + 1e-4 * min(limit or 1e-3, 1) + 1e-6 * limit


def differs(value: float, other: float) -> bool:
    return exceeds(value, other) or exceeds(other, value)


def outside(value: float, fewest: float | None, most: float | None) -> str:
    """How the value misses a range, in words; empty if it does not."""
    if fewest is not None and exceeds(fewest, value):
        return f"at least {fewest:g} needed"
    return f"at most {most:g} allowed" if exceeds(value, most) else ""


class Order(NamedTuple):
    """A quantity on a route in a period, with the cell of each step. A job's route has its own machines."""

    period: int
    route: Route
    quantity: float
    lots: int
    cells: tuple[str, ...]
    in_progress: bool = False


class Operation(NamedTuple):
    """The units that one step of an order takes on a station, as far as they fall in its period."""

    station: StationKey
    part: str
    step: Step
    units: float
    lots: float


class Ledger:
    """For a plan whose structure has been checked."""

    def __init__(self, plant: Plant, plan: Plan) -> None:
        self.plant, self.plan, self.settings = plant, plan, plant.settings
        self.counts = {(row.period, row.machine, row.cell): row.count for row in plan.stations}
        self.homes = {(row.period, row.machine): row.cell for row in plan.stations}
        self.step_cells = {(r.period, r.part, r.route, r.step): r.cell for r in plan.steps}
        self.by_jobs = by_jobs(plan)
        self.changeovers = Changeovers(plant, plan.stations, plan.steps)

    def order(self, period: int, route: Route, quantity: float) -> Order:
        if self.plan.splits_machines:
            numbers = range(1, len(route.steps) + 1)
            cells = tuple(self.step_cells[period, route.part, route.name, n] for n in numbers)
        else:
            cells = tuple(self.homes[period, step.machine] for step in route.steps)
        batch = self.plant.batch(route.part)
        # What is left over after the full lots is one more, unless it is only a solver's rounding.
        full, rest = divmod(quantity, batch)
        lots = int(full) + (rest > min(1e-6 * batch, 1e-4))
        return Order(period, route, quantity, lots, cells)

    @cached_property
    def orders(self) -> list[Order]:
        """What the plan makes."""
        if self.by_jobs:
            return [self._job_order(job) for job in self.plan.jobs]
        rows = ((row, self.plant.route(row.part, row.route, row.period)) for row in self.plan.production)
        return [self.order(row.period, route, row.quantity) for row, route in rows if route and row.quantity]

    @cached_property
    def _job_steps(self) -> dict[str, dict[int, list[JobStep]]]:
        """job -> step -> its rows, each in order."""
        rows: dict[str, dict[int, list[JobStep]]] = defaultdict(dict)
        for row in sorted(self.plan.job_steps, key=lambda row: (row.step, row.period)):
            rows[row.job].setdefault(row.step, []).append(row)
        return rows

    def _job_order(self, job: Job) -> Order:
        route = self.plant.route(job.part, job.route, min(job.period, self.plant.periods[-1]))
        rows = [first for first, *_ in self._job_steps[job.job].values()]
        steps = (route.steps[row.step - 1].on(row.machine) for row in rows) if route else ()
        own = Route(job.part, job.route, tuple(filter(None, steps)))
        return Order(
            job.period,
            own,
            job.quantity,
            -(-job.quantity // job.batch),
            tuple(r.cell for r in rows),
            job.in_progress,
        )

    def _operations(self, order: Order) -> Iterator[Operation]:
        units = order.quantity
        for step, cell in zip(order.route.steps, order.cells, strict=True):
            yield Operation((order.period, step.machine, cell), order.route.part, step, units, order.lots)
            units *= 1 - step.scrap

    @cached_property
    def operations(self) -> list[Operation]:
        """Those that fall within the plan's periods."""
        if not self.by_jobs:
            return [operation for order in self.orders for operation in self._operations(order)]
        found = []
        for job, order in zip(self.plan.jobs, self.orders, strict=True):
            for whole, rows in zip(self._operations(order), self._job_steps[job.job].values(), strict=True):
                work = sum(row.workload for row in rows)
                for row in rows:
                    share = row.workload / work if work else float(len(rows) == 1)
                    if share and (station := (row.period, row.machine, row.cell)) in self.counts:
                        found.append(
                            whole._replace(
                                station=station, units=share * whole.units, lots=share * whole.lots
                            )
                        )
        return found

    def time(self, operation: Operation) -> float:
        """With rework, setups and the allowance for changeovers. The lots in an oven share its loads."""
        (_, machine, cell), part, step, units, lots = operation
        row, batch = self.plant.machines[machine], self.plant.batch(part)
        changes = units if batch == 1 else lots
        if row.kind == "oven" and row.load:
            changes = lots = units / (row.load - row.load % batch or row.load)
        running = (step.time * units + step.lot_time * lots) / (1 - step.rework)
        return running + step.setup * lots + self.changeovers.per_lot(machine, cell, part) * changes

    @cached_property
    def overtime(self) -> dict[tuple[int, str | None, str | None], float]:
        """Of one copy, by station."""
        return {(row.period, row.machine, row.cell): row.time for row in self.plan.overtime if row.machine}

    @cached_property
    def workloads(self) -> dict[StationKey, float]:
        loads = dict.fromkeys(self.counts, 0.0)
        for operation in () if self.by_jobs else self.operations:
            loads[operation.station] += self.time(operation)
        for row in self.plan.job_steps:
            if (station := (row.period, row.machine, row.cell)) in loads:
                loads[station] += row.workload
        return loads

    @cached_property
    def cells(self) -> dict[int, dict[str, list[StationKey]]]:
        """period -> open cell -> its stations. Those that stand apart are in none."""
        cells: dict[int, dict[str, list[StationKey]]] = defaultdict(dict)
        apart = set(filter(self.plant.stands_apart, self.plant.machines))
        for period, machine, cell in self.counts:
            if machine not in apart:
                cells[period].setdefault(cell, []).append((period, machine, cell))
        return cells

    def copies_in(self, stations: Iterable[StationKey]) -> int:
        return sum(self.counts[station] for station in stations)

    @cached_property
    def supply(self) -> dict[tuple[int, str], tuple[float, float]]:
        """(period, part) -> (units had so far, units demanded so far)."""
        made: dict[tuple[int, str], float] = defaultdict(float)
        for order in self.orders:
            made[order.period, order.route.part] += order.quantity
        supply = {}
        named = {part for _, part in made} | {row.part for row in self.plant.scenario.demand}
        for part, row in self.plant.parts.items():
            had, demanded = row.initial_stock, 0.0
            for period in self.plant.periods if had or part in named else ():
                had += made[period, part]
                demanded += self.plant.demand(part, period)
                supply[period, part] = had, demanded
        return supply

    @cached_property
    def stock(self) -> dict[tuple[int, str], float]:
        """Of a plan without jobs."""
        return {key: max(0.0, had - demanded) for key, (had, demanded) in self.supply.items()}

    @cached_property
    def heads(self) -> Counter[tuple[int, str | None]]:
        """(period, cell) -> people."""
        people = {(row.period, row.cell, row.worker, row.person) for row in self.plan.staffing}
        return Counter((period, cell) for period, cell, _, _ in people)

    @cached_property
    def labour(self) -> dict[tuple[int, str], float]:
        """(period, worker) -> time."""
        labour: dict[tuple[int, str], float] = defaultdict(float)
        for order in self.orders:
            for worker, time in self.plant.labour(order.route.part, order.route.name).items():
                labour[order.period, worker] += time * order.quantity
        return labour
