"""Waits, lead times and WIP from load and variability: stations as G/G/m queues (Allen-Cunneen)."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.routes import Step

Place = tuple[str, str]
"""(machine, cell)"""
MOST_UTILISATION = 0.98
"""A steady state has no finite wait at full load, so a higher load counts as this one."""


def chance_of_waiting(copies: int, utilisation: float) -> float:
    """Erlang's C formula."""
    blocked = 1.0
    for n in range(1, copies + 1):
        blocked = copies * utilisation * blocked / (n + copies * utilisation * blocked)
    return blocked / (1 - utilisation * (1 - blocked))


def mean_wait(copies: int, utilisation: float, service: float, variability: float) -> float:
    """`variability` is the mean of the squared coefficients of variation of arrivals and of service."""
    return variability * chance_of_waiting(copies, utilisation) * service / (copies * (1 - utilisation))


def rounds(step: Step, units: float) -> tuple[float, float]:
    """Mean and variance of how often `lot_time` is spent: until the last of the units has passed."""
    mean, square, done = 1.0, 1.0, 1
    while step.lot_time and (more := 1 - (1 - step.rework**done) ** max(units, 1.0)) > 1e-10:
        mean, square, done = mean + more, square + (2 * done + 1) * more, done + 1
    return mean, square - mean**2


def run_time(step: Step, units: float) -> float:
    """Of one lot, rework included."""
    return step.time * units * step.passes + step.lot_time * rounds(step, units)[0]


def repair_share(plant: Plant, machine: str) -> float:
    """Time under repair for each time unit of processing."""
    failures = plant.failures(machine)
    return failures[1] / failures[0] if failures else 0.0


def effective_time(plant: Plant, step: Step, units: float) -> tuple[float, float]:
    """Mean and variance of a lot's run time, with rework and with the repairs that interrupt it."""
    chance, run = plant.settings.simulation, run_time(step, units)
    cv = chance.process_cv if step.cv is None else step.cv
    repeats = step.rework * step.passes**2
    variance = (cv * run) ** 2 + repeats * units * step.time**2 + rounds(step, units)[1] * step.lot_time**2
    if not (failures := plant.failures(step.machine)):
        return run, variance
    mtbf, mttr = failures
    stretch = 1 + mttr / mtbf
    repairs = run / mtbf * mttr**2 * (chance.failure_cv**2 + chance.repair_cv**2)
    return run * stretch, variance * stretch**2 + repairs


@dataclass(slots=True)
class Traffic:
    """The lots that come to a station, or to a crew, in some span of time."""

    lots: float = 0.0
    work: float = 0.0
    squares: float = 0.0
    """Of the mean times."""
    variance: float = 0.0

    def add(self, lots: float, mean: float, variance: float = 0.0) -> None:
        self.lots += lots
        self.work += lots * mean
        self.squares += lots * mean**2
        self.variance += lots * variance

    @property
    def scv(self) -> float:
        """Squared coefficient of variation of the service time: from the mix of lots, and from chance."""
        return max(self.lots * (self.squares + self.variance) / self.work**2 - 1, 0.0) if self.work else 0.0

    def wait(self, copies: int, utilisation: float, arrival_scv: float = 1.0) -> float:
        """In open time."""
        if not self.work:
            return 0.0
        busy = min(utilisation, MOST_UTILISATION)
        return mean_wait(copies, busy, self.work / self.lots, (arrival_scv + self.scv) / 2)


def oven_share(plant: Plant, machine: str, units: float) -> float:
    """The loads that a lot takes when every load is full. Any other machine does a lot at a time."""
    row = plant.machines[machine]
    if row.kind != "oven":
        return 1.0
    return units / row.load if row.load else 0.0


class Flow(NamedTuple):
    """Equal lots of a part that visit the same stations."""

    part: str
    stops: Sequence[tuple[Step, str]]
    """Each step, on the machine chosen, with its cell."""
    lots: float
    units: float
    """In a lot as it is released."""


class Estimate(NamedTuple):
    """Times are elapsed time, closed hours included."""

    utilisation: dict[Place, float]
    waits: dict[Place, float]
    lead_times: list[float]
    """Of each flow."""
    wip: float
    """Lots on the floor."""


class _Visit(NamedTuple):
    place: Place
    setup: float
    run: float


def estimate(plant: Plant, copies: Mapping[Place, int], flows: Sequence[Flow], span: float = 0.0) -> Estimate:
    """The steady state when the flows are released at random over `span` (default: the horizon).

    A lot pays a setup unless the lot before was like it, which it is as often as its share of the lots.
    Workers, buffers and tools are left out.
    """
    span = span or plant.horizon
    families: dict[Place, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for flow in flows:
        for step, cell in flow.stops:
            families[step.machine, cell][plant.family(flow.part)] += flow.lots
    traffic: dict[Place, Traffic] = defaultdict(Traffic)
    visits = [_visits(plant, flow, families, traffic) for flow in flows]
    open_share = {place: plant.calendar(place[0]).open_time(0, span) / span or 1e-9 for place in traffic}
    queues = {place: load for place, load in traffic.items() if plant.machines[place[0]].kind != "outside"}
    utilisation = {p: load.work / (copies[p] * open_share[p] * span) for p, load in queues.items()}
    arrivals = _arrival_variability(flows, queues, utilisation, copies)
    waits = dict.fromkeys(traffic, 0.0)
    for place, load in queues.items():
        waits[place] = load.wait(copies[place], utilisation[place], arrivals[place]) / open_share[place]
    for place, wait in _oven_waits(plant, flows, visits, copies, span).items():
        waits[place] += wait / open_share[place]
    lead_times = [_lead_time(plant, *pair, waits, open_share) for pair in zip(flows, visits, strict=True)]
    wip = sum(flow.lots * time for flow, time in zip(flows, lead_times, strict=True)) / span
    return Estimate(utilisation, waits, lead_times, wip)


def _visits(
    plant: Plant, flow: Flow, families: Mapping[Place, Mapping[str, float]], traffic: dict[Place, Traffic]
) -> list[_Visit]:
    visits, units, family = [], flow.units, plant.family(flow.part)
    for step, cell in flow.stops:
        place, setup = (step.machine, cell), step.setup
        if lots := sum(families[place].values()):
            others = families[place].items() if plant.scenario.changeovers else ()
            setup *= 1 - flow.lots / lots
            setup += sum(n * plant.changeover(step.machine, other, family) for other, n in others) / lots
        run, variance = effective_time(plant, step, units)
        traffic[place].add(flow.lots * oven_share(plant, step.machine, units), setup + run, variance)
        visits.append(_Visit(place, setup, run * max(math.ceil(oven_share(plant, step.machine, units)), 1)))
        units *= 1 - step.scrap
    return visits


def _arrival_variability(
    flows: Sequence[Flow],
    queues: Mapping[Place, Traffic],
    utilisation: Mapping[Place, float],
    copies: Mapping[Place, int],
) -> dict[Place, float]:
    """A busy station passes on its own variability, an idle one that of its arrivals."""
    links: dict[tuple[Place, Place], float] = defaultdict(float)
    visits: dict[Place, float] = defaultdict(float)
    for flow in flows:
        places = [(step.machine, cell) for step, cell in flow.stops]
        for place in places:
            visits[place] += flow.lots
        for link in pairwise(places):
            if flow.lots and link[0] in queues and link[1] in queues:
                links[link] += flow.lots
    excess = dict.fromkeys(queues, 0.0)
    for _ in range(10):
        before, excess = excess, dict.fromkeys(queues, 0.0)
        for (origin, to), lots in links.items():
            busy = min(utilisation[origin], 1.0) ** 2
            leaving = (1 - busy) * before[origin] + busy * (queues[origin].scv - 1) / copies[origin] ** 0.5
            excess[to] += leaving * (lots / visits[origin]) * (lots / visits[to])
    return {place: 1 + value for place, value in excess.items()}


def _oven_waits(
    plant: Plant,
    flows: Sequence[Flow],
    visits: Sequence[Sequence[_Visit]],
    copies: Mapping[Place, int],
    span: float,
) -> dict[Place, float]:
    ovens: dict[Place, Traffic] = defaultdict(Traffic)
    units: dict[Place, float] = defaultdict(float)
    for flow, stops in zip(flows, visits, strict=True):
        for visit in stops:
            if flow.lots and plant.machines[visit.place[0]].kind == "oven":
                ovens[visit.place].add(flow.lots, visit.run)
                units[visit.place] += flow.lots * flow.units
    return {
        place: oven_wait(plant, place[0], copies[place], alone, units[place], (0.0, span))
        for place, alone in ovens.items()
    }


def oven_wait(
    plant: Plant, machine: str, copies: int, alone: Traffic, units: float, during: tuple[float, float]
) -> float:
    """Open time until the load under way ends and `min_load` has gathered. `alone` has each lot as a load."""
    if not (hours := plant.calendar(machine).open_time(*during)) or not alone.lots:
        return 0.0
    busy = min(alone.work / (copies * hours), 1.0)
    others = max((plant.machines[machine].min_load or 0) * alone.lots / units - 1, 0.0)
    return max(busy**copies * alone.work / alone.lots / (copies + 1), others / 2 * hours / alone.lots)


def _lead_time(
    plant: Plant,
    flow: Flow,
    visits: Sequence[_Visit],
    waits: Mapping[Place, float],
    open_share: Mapping[Place, float],
) -> float:
    runs = [visit.run / open_share[visit.place] for visit in visits]
    time = sum(waits[v.place] + v.setup / open_share[v.place] for v in visits) + sum(runs)
    time += sum(step.wait for step, _ in flow.stops)
    passed_on = min((plant.parts[flow.part].transfer_batch or math.inf) / (flow.units or 1), 1.0)
    for (here, run), (there, then) in pairwise(zip(visits, runs, strict=True)):
        if here.place[1] != there.place[1]:
            time += move_time(plant, here.place[1], there.place[1])
        elif streams(plant, here.place[0], there.place[0]):
            time -= (1 - passed_on) * min(run, then)
    return time


def streams(plant: Plant, machine: str, following: str) -> bool:
    """Whether part of a lot can move on early. An oven or a supplier takes and gives it whole."""
    kinds = {plant.machines[machine].kind, plant.machines[following].kind}
    return machine != following and not kinds & {"oven", "outside"}


def move_time(plant: Plant, origin: str, to: str) -> float:
    """Between two cells, without a wait for a vehicle."""
    if origin == to:
        return 0.0
    handling = plant.settings.simulation
    if not handling.vehicle_speed:
        return handling.move_time
    known = plant.has_distance(origin, to)
    distance = plant.distance(origin, to) if known else max(row.distance for row in plant.scenario.distances)
    return handling.move_time + distance / handling.vehicle_speed
