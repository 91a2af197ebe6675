"""The rules on what is made, when and on which route."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

from cellwright.scenarios.checker import deliveries
from cellwright.scenarios.checker import jobs as job_rules
from cellwright.scenarios.checker.ledger import Ledger, StationKey, differs, exceeds, overruns
from cellwright.scenarios.errors import Violation


def violations(ledger: Ledger) -> Iterator[Violation]:
    method, policy = ledger.plant.loading_method, ledger.settings.loading.routes
    if ledger.by_jobs:
        for found in job_rules.violations(ledger.plant, ledger.plan):
            # After an edit these follow from the jobs, also where the jobs have no times yet.
            yield replace(found, stale=True) if found.rule in ("workload", "placement") else found
        yield from deliveries.violations(ledger) if deliveries.by_periods(ledger) else ()
    else:
        yield from without_jobs(ledger)
        yield from demand_met(ledger)
        if method != "none":
            yield from over_capacity(ledger, ledger.workloads, "capacity")
    if method == "multi_period":
        yield from whole_units(ledger)
        yield from route_policy(ledger, policy)
    elif method == "weighted":
        yield from route_policy(ledger, "one")
        yield from () if ledger.by_jobs else made_when_demanded(ledger)
        yield from worker_capacity(ledger)
    elif ledger.plan.design.method in ("tandem", "dynamic") and not ledger.by_jobs:
        # These designs are priced on that production, and nothing else would price another.
        yield from made_when_demanded(ledger)
        yield from first_routes(ledger)


def without_jobs(ledger: Ledger) -> Iterator[Violation]:
    """Quantities by period say nothing of components, scrap or work in progress."""
    plant = ledger.plant
    what = [f"{row.part} has work in progress" for row in plant.scenario.wip if row.quantity]
    for route in (order.route for order in ledger.orders):
        what += [f"{route.part} has components"] * bool(plant.components(route.part))
        what += [f"{route.part} has scrap" for step in route.steps if step.scrap]
    for reason in what[:1]:
        yield Violation("jobs", f"{reason}, so the plan needs jobs, and it has none. Plan it again")


def demand_met(ledger: Ledger) -> Iterator[Violation]:
    short = set()
    for (period, part), (had, demanded) in ledger.supply.items():
        if exceeds(demanded, had) and part not in short:
            short.add(part)
            yield Violation("demand", f"{part} is {demanded - had:g} short by the end of period {period}")
        useful = max(demanded, ledger.plant.parts[part].initial_stock)
        if period == ledger.plant.periods[-1] and exceeds(had, useful):
            yield Violation("final stock", f"{had - useful:g} of {part} are made and never demanded")


def over_capacity(ledger: Ledger, loads: Mapping[StationKey, float], rule: str) -> Iterator[Violation]:
    for station, load in loads.items():
        period, machine, cell = station
        capacity = ledger.plant.capacity(machine, period)
        extra = ledger.overtime.get(station, 0.0)
        if capacity is not None and overruns(load, total := (capacity + extra) * ledger.counts[station]):
            yield Violation(
                rule, f"{machine} in cell {cell} needs {load:g} in period {period} and has {total:g}"
            )


def whole_units(ledger: Ledger) -> Iterator[Violation]:
    for row in ledger.plan.production if ledger.settings.loading.whole_units else ():
        if abs(row.quantity - round(row.quantity)) > 1e-4:
            what = f"{row.part} route {row.route} in period {row.period}"
            yield Violation("whole units", f"{what} makes {row.quantity:g}")


def route_policy(ledger: Ledger, policy: str) -> Iterator[Violation]:
    used: dict[tuple[str, str], set[str]] = defaultdict(set)
    for order in ledger.orders if policy != "mix" else ():
        when = f" in period {order.period}" if policy == "one_per_period" else ""
        if not order.in_progress:
            used[order.route.part, when].add(order.route.name)
    for (part, when), routes in used.items():
        if len(routes) > 1:
            yield Violation(
                "route policy", f"{part} uses routes {', '.join(sorted(routes))}{when}; one is allowed"
            )


def made_when_demanded(ledger: Ledger) -> Iterator[Violation]:
    made: dict[tuple[int, str], float] = defaultdict(float)
    for order in ledger.orders:
        made[order.period, order.route.part] += order.quantity
    for (period, part), quantity in made.items():
        if differs(quantity, needed := ledger.plant.net_demand(part, period)):
            yield Violation(
                "made when demanded", f"{part} makes {quantity:g} in period {period}, not {needed:g}"
            )


def first_routes(ledger: Ledger) -> Iterator[Violation]:
    for period, route, *_ in ledger.orders:
        if route is not ledger.plant.routes(route.part, period)[0]:
            yield Violation("first route", f"{route.part} uses route {route.name} in period {period}")


def labour_share(ledger: Ledger, period: int, worker: str) -> float:
    """The worker's labour, in full-time people."""
    time = ledger.labour.get((period, worker), 0.0)
    return time / (ledger.plant.worker_capacity(worker, period) or ledger.plant.period_length)


def worker_capacity(ledger: Ledger) -> Iterator[Violation]:
    plant = ledger.plant
    # Someone who works in several cells counts toward none of them.
    cell_of: dict[tuple[int, str], str | None] = {}
    for row in ledger.plan.staffing:
        if cell_of.setdefault((row.period, row.worker), row.cell) != row.cell:
            cell_of[row.period, row.worker] = None
    busy: dict[tuple[int, str | None], float] = defaultdict(float)
    for (period, worker), time in ledger.labour.items():
        busy[period, cell_of.get((period, worker))] += labour_share(ledger, period, worker)
        capacity = plant.worker_capacity(worker, period)
        if capacity is not None and exceeds(time, total := capacity * plant.workers[worker].count):
            yield Violation(
                "worker capacity", f"{worker} needs {time:g} in period {period} and has {total:g}"
            )
    for (period, cell), people in busy.items():
        if cell in plant.cells and exceeds(people, most := plant.cells[cell].max_workers):
            yield Violation(
                "cell labour", f"cell {cell} needs {people:g} workers in period {period}, not {most}"
            )
