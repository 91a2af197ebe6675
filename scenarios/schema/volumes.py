"""The volumes that a design is sized and priced for, before any loading has chosen routes or dates."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache

from cellwright.scenarios.schema.plant import WHOLE_ORDER, Plant
from cellwright.scenarios.schema.routes import Route, Step


@dataclass(frozen=True, slots=True)
class Volume:
    """What is started on a route in a period, scrap included."""

    period: int
    route: Route
    quantity: float
    lots: int


@dataclass(frozen=True)
class Stream:
    """A route's volumes over the whole horizon."""

    route: Route
    quantity: float
    lots: int
    work: tuple[Mapping[str, float], ...]
    """For each step: a machine that can do it -> the time that it would take there."""


def lots_for(quantity: float, batch: int) -> int:
    """A solver's rounding starts no lot, but part of a unit does, however large the batch."""
    return math.ceil((quantity - 1e-6 * min(batch, 100)) / batch)


def volumes(plant: Plant) -> list[Volume]:
    """Demand and components, less the initial stock, on the route that the demand names or else the first."""
    wanted: dict[str, dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
    for line in plant.orders:
        wanted[line.part][line.period].append(line.quantity)
    found = []
    for part in plant.parts_top_down:
        stock = initial = plant.parts[part].initial_stock
        for period, lines in sorted(wanted[part].items()):
            short = []
            for quantity in lines:
                # A stock of 0.3 meets demands of 0.1 and 0.2, though not quite in floating point.
                short += [quantity - stock] if quantity - stock > 1e-13 * initial else []
                stock = max(0.0, stock - quantity)
            for volume in _started(plant, part, period, short) if short else ():
                found.append(volume)
                for component, each in plant.components(part).items():
                    wanted[component][period] += [each * volume.quantity / len(short)] * len(short)
    rank = {part: index for index, part in enumerate(plant.parts)}
    return sorted(found, key=lambda volume: (volume.period, rank[volume.route.part]))


def _started(plant: Plant, part: str, period: int, orders: list[float]) -> Iterator[Volume]:
    """A part with no route in the period is made ahead, in the last that has one."""
    made = next((t for t in range(period, 0, -1) if plant.routes(part, t)), period)
    batch = plant.batch(part)
    for route, share in plant.stated_mix(part, made).items():
        quantity = share * sum(orders) / math.prod(1 - step.scrap for step in route.steps)
        lots = max(1, round(share * len(orders))) if batch == WHOLE_ORDER else lots_for(quantity, batch)
        yield Volume(made, route, quantity, lots)


def step_work(plant: Plant, volume: Volume, position: int, option: Step) -> float:
    """The time that a step (counted from 0) takes on one of its machines, changeovers aside."""
    units = volume.quantity * math.prod(1 - step.scrap for step in volume.route.steps[:position])
    machine = plant.machines[option.machine]
    runs = units * option.passes / machine.load if machine.kind == "oven" and machine.load else volume.lots
    return option.time * units * option.passes + option.lot_time * runs + option.setup * volume.lots


def changeover_times(plant: Plant, found: list[Volume]) -> Callable[[str, str], float]:
    """(machine, part) -> the changeover that a lot can expect, if the machine's lots come in any order."""
    lots: dict[str, Counter[str]] = defaultdict(Counter)
    for volume in found if plant.scenario.changeovers else ():
        for step in volume.route.steps:
            lots[step.machine][plant.family(volume.route.part)] += volume.lots

    @cache
    def into(machine: str, family: str) -> float:
        mix = lots[machine]
        return sum(n * plant.changeover(machine, last, family) for last, n in mix.items()) / (
            mix.total() or 1
        )

    return lambda machine, part: into(machine, plant.family(part))


def streams(plant: Plant) -> list[Stream]:
    by_route: dict[Route, list[Volume]] = defaultdict(list)
    for volume in volumes(plant):
        by_route[volume.route].append(volume)
    return [
        Stream(
            route,
            sum(volume.quantity for volume in same),
            sum(volume.lots for volume in same),
            tuple(
                {o.machine: sum(step_work(plant, volume, at, o) for volume in same) for o in step.options}
                for at, step in enumerate(route.steps)
            ),
        )
        for route, same in by_route.items()
    ]


def horizon_capacity(plant: Plant, machine: str) -> float:
    """Of one copy; infinite where it has no limit."""
    each = (plant.capacity(machine, period) for period in plant.periods)
    return sum(math.inf if capacity is None else capacity for capacity in each)


def usual_machines(plant: Plant, flows: list[Stream]) -> tuple[list[list[str]], dict[str, float]]:
    """The machine of each step, and each machine's work, if the shop is not divided.

    Steps with alternatives come last, the longest first. Each goes where it leaves the lowest load.
    """
    room = {name: row.count * horizon_capacity(plant, name) for name, row in plant.machines.items()}
    chosen = [["" for _ in stream.work] for stream in flows]
    work = dict.fromkeys(plant.machines, 0.0)
    steps = [(times, j, s) for j, stream in enumerate(flows) for s, times in enumerate(stream.work)]
    for times, j, s in sorted(steps, key=lambda step: (len(step[0]) > 1, -min(step[0].values()))):
        loads = {m: (work[m] + time) / room[m] if room[m] else math.inf for m, time in times.items()}
        chosen[j][s] = machine = min(loads, key=loads.__getitem__)
        work[machine] += times[machine]
    return chosen, work
