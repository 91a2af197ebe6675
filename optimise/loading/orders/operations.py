"""What each step of a bundle asks of its station and of people, whenever it is done."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from cellwright.optimise.loading.orders.cards import wip_limit
from cellwright.optimise.loading.orders.resources import Resources
from cellwright.optimise.loading.orders.work import Bundle
from cellwright.optimise.queueing import move_time, repair_share, run_time, streams
from cellwright.scenarios.errors import NoPlanError
from cellwright.scenarios.schema.fields import MAX_PERIODS
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.routes import Step


class Call(NamedTuple):
    """One of `crew` is needed for `time` at the start of each lot."""

    crew: tuple[int, ...]
    time: float
    labour: bool
    """Labour may outlast the operation; attending does not."""


@dataclass(eq=False, slots=True)
class Operation:
    station: int
    step: Step
    kind: str
    product: tuple[str, str, int]
    """A setup is paid when this changes."""
    family: str
    units: float
    lots: int
    run: float
    """Processing, without setup or repairs."""
    duration: float
    """With repairs, and with the lots side by side at a supplier."""
    calls: tuple[Call, ...]
    lag: float = 0.0
    """Elapsed time until the next step can have it."""
    travel: float = 0.0
    """The part of the lag that takes a vehicle."""
    passed_on: float = 1.0
    """The share that must be done before the next step can begin."""
    loads: float = 1.0
    """Of an oven, whose copies can run them side by side."""


def operations(resources: Resources, bundle: Bundle) -> list[Operation]:
    plant, part, lots = resources.plant, bundle.route.part, bundle.lots
    found, units, labour = [], float(bundle.units), _labour(resources, bundle)
    # With too few cards for all its steps, a bundle's lots wait for each other.
    overlap = wip_limit(plant) >= min(lots, len(bundle.stops))
    for n, stop in enumerate(bundle.stops):
        step, station = stop.step, resources.station(stop)
        kind, loads = plant.machines[step.machine].kind, _loads(plant, step, units, lots)
        run = loads * run_time(step, units / loads)
        duration = run / lots if kind == "outside" else run * (1 + repair_share(plant, step.machine))
        calls = [Call(crew, shares[n] * units / lots, True) for crew, shares in labour if shares[n]]
        if step.attended and (crew := resources.crew(station, bundle.period)):
            covered = any(call.time >= step.attended and call.crew[0] in crew for call in calls)
            calls += [] if covered else [Call(crew, step.attended, False)]
        product = (part, bundle.route.name, bundle.steps_done + n)
        operation = Operation(
            station,
            step,
            kind,
            product,
            plant.family(part),
            units,
            lots,
            run,
            duration,
            tuple(calls),
            step.wait,
            loads=loads if kind == "oven" else 1.0,
        )
        for then in bundle.stops[n + 1 : n + 2]:
            operation.lag += (moving := move_time(plant, stop.cell, then.cell))
            operation.travel = max(moving - plant.settings.simulation.move_time, 0.0)
            if overlap and streams(plant, step.machine, then.step.machine):
                as_a_whole = stop.cell != then.cell or step.lot_time or then.step.lot_time
                transfer = None if as_a_whole else plant.parts[part].transfer_batch
                operation.passed_on = min(min(transfer or math.inf, bundle.batch) / bundle.units, 1.0)
        found.append(operation)
        units *= 1 - step.scrap
    return found


def _loads(plant: Plant, step: Step, units: float, lots: int) -> float:
    machine, loads = plant.machines[step.machine], float(lots)
    if machine.kind == "oven":
        each = units / lots
        if not machine.load:
            loads = 1.0
        elif each > machine.load:
            loads = lots * math.ceil(each / machine.load - 1e-9)
        else:
            loads = max(lots / math.floor(machine.load / each + 1e-9), 1.0)
    return loads


def _labour(resources: Resources, bundle: Bundle) -> list[tuple[tuple[int, ...], list[float]]]:
    """For each named worker, the time a unit at each stop: over the steps in their cell, by run time."""
    plant, found = resources.plant, []
    for worker, time in plant.labour(bundle.route.part, bundle.route.name).items():
        before = [(step, False) for step in bundle.route.steps[: bundle.steps_done]]
        steps = before + [(step, cell == plant.workers[worker].cell) for step, cell in bundle.stops]
        anywhere = not any(own for _, own in steps)
        weights = [(step.time or 1e-9) * (own or anywhere) for step, own in steps]
        found.append((resources.named[worker], [time * w / sum(weights) for w in weights[len(before) :]]))
    return found


def refuse_endless_work(resources: Resources, work: list[list[Operation]]) -> None:
    """An overload is planned late, but work that would never end has no dates to plan."""
    longest = MAX_PERIODS * max(resources.plant.period_length, resources.week)
    loads = [0.0] * len(resources.stations)
    for operation in (operation for route in work for operation in route):
        time, n = operation.duration + operation.step.setup, operation.station
        time = max([time, *(call.time * operation.lots for call in operation.calls if call.labour)])
        loads[n] = max(loads[n], time) if operation.kind in ("outside", "oven") else loads[n] + time
        if operation.lag > longest:
            problem = f"{operation.product[0]} waits for more than {MAX_PERIODS} periods after one step"
            raise NoPlanError(f"There is no plan: {problem}. Check the unit of wait and move_time.", True)
    for (machine, _, copies), load in zip(resources.stations, loads, strict=True):
        doubtful = load > copies * resources.open_share(machine) * longest
        if doubtful and load > copies * resources.plant.calendar(machine).elapsed(longest):
            raise endless(machine, load)


def endless(machine: str, load: float) -> NoPlanError:
    return NoPlanError(
        f"There is no plan: {machine} has {load:g} of work, and is not open for that long in {MAX_PERIODS} "
        "periods. Check its shifts, closures and capacity, and the unit of the times.",
        proven=True,
    )
