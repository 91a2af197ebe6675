"""What to allow for each bundle beyond its work: time in queues, and safety time against chance."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from statistics import NormalDist
from typing import NamedTuple

from cellwright.optimise.loading.orders.hours import Forward, Hours
from cellwright.optimise.loading.orders.operations import Operation
from cellwright.optimise.loading.orders.resources import Resources
from cellwright.optimise.loading.orders.work import Bundle, WorkOrder
from cellwright.optimise.queueing import (
    Traffic,
    chance_of_waiting,
    effective_time,
    mean_wait,
    oven_share,
    oven_wait,
)
from cellwright.scenarios.schema.order_book import period_ending

MOST_LOAD = 0.9
"""Beyond this a queue is a backlog, which the finite-capacity schedule accounts for."""
VEHICLES = "vehicles"
LONGEST_CONVOY = 1 / 20
"""An order's lots reach a queue together, but others can get between them after this share of a week."""


class Caution(NamedTuple):
    share_of_risk: float
    """Of the lateness that the on-time target allows."""
    unforeseen: float
    """The share of the variability of arrivals and of the mix of lots that a schedule is taken to miss."""


FOR_RELEASES = Caution(0.2, 0.25)
"""An earlier start costs little."""
FOR_SPENDING = Caution(1.0, 0.0)


class Allowance(NamedTuple):
    queue: list[float]
    safety: list[float]
    """Both in open time, for each step."""
    elapsed: float
    """Safety time for what runs on through closed hours."""


class _Delay(NamedTuple):
    mean: float = 0.0
    variance: float = 0.0
    third_cumulant: float = 0.0


class _Demand(NamedTuple):
    """What an operation asks of a station, a crew or the vehicles."""

    server: Hashable
    copies: int
    hours: Forward
    lots: float
    mean: float
    variance: float


class LeadTimes:
    """Each station and crew is a G/G/m queue, loaded with the orders due in a week and the one before."""

    def __init__(
        self,
        resources: Resources,
        hours: Hours,
        bundles: Sequence[Bundle],
        work: Sequence[Sequence[Operation]],
        caution: Caution,
    ) -> None:
        self._unforeseen = caution.unforeseen
        self.resources, self.plant, self.hours = resources, resources.plant, hours
        self._traffic: dict[tuple[Hashable, int], Traffic] = defaultdict(Traffic)
        self._own: dict[tuple[Hashable, WorkOrder], Traffic] = defaultdict(Traffic)
        self._loads_alone: dict[tuple[int, int], Traffic] = defaultdict(Traffic)
        self._oven_units: dict[tuple[int, int], float] = defaultdict(float)
        self._sharing = _shares_of_people(work)
        self._lots: Counter[WorkOrder] = Counter()
        for bundle in bundles:
            self._lots[bundle.order] += bundle.lots
        for bundle, route in zip(bundles, work, strict=True):
            for operation in route:
                self._book(bundle.order, operation)
        risk = caution.share_of_risk * (1 - self.plant.settings.simulation.target_on_time)
        self._risk = min(max(risk, 1e-4), 0.1)
        self._deviations = NormalDist().inv_cdf(1 - self._risk)
        self._replacing: dict[Bundle, float] = {}
        """Elapsed time to make a few more, components and all."""
        bottom_up = zip(bundles[::-1], work[::-1], strict=True)
        self.allowances = [self._allowance(bundle, route) for bundle, route in bottom_up][::-1]

    def _book(self, order: WorkOrder, operation: Operation) -> None:
        week = period_ending(order.due, self.resources.week)
        for server, copies, _, lots, mean, variance in self._demands(order, operation):
            longest = LONGEST_CONVOY * self.resources.week / mean if mean else 1.0
            convoy = max(min(self._lots[order] / copies, longest), 1.0)
            lots, mean, variance = lots / convoy, mean * convoy, variance * convoy
            self._own[server, order].add(lots, mean, variance)
            for other, share in self._sharing.get(server, [(server, 1.0)]):
                for when in (week, week + 1):
                    self._traffic[other, when].add(share * lots, mean, variance)
        for when in (week, week + 1) if operation.kind == "oven" else ():
            cycle = operation.step.setup + operation.step.lot_time
            self._loads_alone[operation.station, when].add(operation.lots, cycle)
            self._oven_units[operation.station, when] += operation.units

    def _allowance(self, bundle: Bundle, route: Sequence[Operation]) -> Allowance:
        delays = [self._delay(bundle.order, operation) for operation in route]
        # Delays add up in elapsed time, so a step that is seldom open weighs more.
        shares = [self.resources.open_share(op.step.machine) or 1.0 for op in route]
        spread = [delay.variance / share**2 for delay, share in zip(delays, shares, strict=True)]
        third = sum(delay.third_cumulant / share**3 for delay, share in zip(delays, shares, strict=True))
        cv = self.plant.settings.simulation.wait_cv
        waits = sum((cv * op.step.wait) ** 2 for op in route)
        third += sum(2 * cv**4 * op.step.wait**3 for op in route)
        variance = sum(spread) + waits
        each = self._quantile(variance, third) / variance if variance else 0.0
        safety = [each * own * share for own, share in zip(spread, shares, strict=True)]
        elapsed = each * waits
        for n, operation in enumerate(route):
            safety[n] += sum(self.plant.tools[tool].change_time * held for tool, held in operation.step.tools)
        for n, time in self._blocking(bundle, route, delays):
            safety[n] += time
        units, times = self._making_up(bundle, route)
        small = [op.step.setup + effective_time(self.plant, op.step, units)[0] for op in route]
        kit = max((self._replacing[component] for component in bundle.components), default=0.0)
        self._replacing[bundle] = kit + sum(
            (time + delay.mean) / share + op.lag
            for op, time, delay, share in zip(route, small, delays, shares, strict=True)
        )
        for n in range(max((n + 1 for n, op in enumerate(route) if op.step.scrap), default=0)):
            safety[n] += times * small[n] + delays[n].mean
            elapsed += times * route[n].lag
        elapsed += times * kit
        return Allowance([delay.mean for delay in delays], safety, elapsed)

    def _quantile(self, variance: float, third_cumulant: float) -> float:
        """Above the mean, by Cornish and Fisher. Their skew term overshoots for rare events, so it is cut."""
        z, deviation = self._deviations, math.sqrt(variance)
        return z * deviation + min((z**2 - 1) / 6 * third_cumulant / variance, 2 * deviation)

    def _blocking(
        self, bundle: Bundle, route: Sequence[Operation], delays: Sequence[_Delay]
    ) -> Iterator[tuple[int, float]]:
        """A small buffer holds up the machine before it, and makes two visits to a machine take turns."""
        for n, operation in enumerate(route):
            if self.plant.machines[operation.step.machine].buffer is not None:
                again = sum(other.station == operation.station for other in route) > 1
                yield n, delays[n].mean + again * operation.step.setup * (self._lots[bundle.order] - 1)

    def _making_up(self, bundle: Bundle, route: Sequence[Operation]) -> tuple[float, int]:
        """Enough is started on average, so about every other order needs a small lot to make up its scrap.

        Returns the units that it may take, and how often, since that lot may fall short in its turn.
        """
        kept = math.prod(1 - operation.step.scrap for operation in route)
        if kept == 1:
            return 1.0, 0
        deviation = math.sqrt(bundle.units * self._lots[bundle.order] / bundle.lots * kept * (1 - kept))
        again = min(((1 - kept) * (0.8 * deviation + 1.5)) ** 2 / 2, 0.4)
        return max(self._deviations * deviation / kept, 1.0), math.ceil(
            math.log(4 * self._risk) / math.log(again)
        )

    def _delay(self, order: WorkOrder, operation: Operation) -> _Delay:
        plant, week = self.plant, period_ending(order.due, self.resources.week)
        during = (max(week - 2, 0) * self.resources.week, week * self.resources.week)
        waits = [self._wait(order, demand, week, during) for demand in self._demands(order, operation)]
        machine, _, copies = self.resources.stations[operation.station]
        alone = self._loads_alone.get((operation.station, week))
        if alone and alone.lots > 1:
            units = self._oven_units[operation.station, week]
            gathering = oven_wait(plant, machine, copies, alone, units, during)
            waits.append(_Delay(gathering, gathering**2 / 3))
        run, chance = effective_time(plant, operation.step, operation.units / operation.lots)
        lots = self._lots[order]
        # Copies share the lots. A supplier has all at once, and the slowest counts.
        chance *= 1 + math.log(lots) if operation.kind == "outside" else lots / min(copies, lots)
        mean, variance = sum(wait.mean for wait in waits), sum(wait.variance for wait in waits)
        return _Delay(mean, variance + chance, chance * self._tail(operation, run))

    def _tail(self, operation: Operation, run: float) -> float:
        """The third cumulant for each unit of variance: of a gamma run time, or of Poisson repairs."""
        chance, failures = self.plant.settings.simulation, self.plant.failures(operation.step.machine)
        cv = chance.process_cv if operation.step.cv is None else operation.step.cv
        return max(2 * cv**2 * run, failures[1] * (1 + 2 * chance.repair_cv**2) if failures else 0.0)

    def _wait(self, order: WorkOrder, demand: _Demand, week: int, during: tuple[float, float]) -> _Delay:
        traffic, own = self._traffic[demand.server, week], self._own[demand.server, order]
        lots, work = traffic.lots - own.lots, traffic.work - own.work
        if lots < 1e-9 * traffic.lots or work <= 1e-9 * traffic.work:
            return _Delay()
        others = Traffic(lots, work, traffic.squares - own.squares, max(traffic.variance - own.variance, 0.0))
        hours = demand.copies * demand.hours.calendar.open_time(*during)
        load = min(work / hours, MOST_LOAD) if hours else MOST_LOAD
        chance = others.variance * lots / work**2
        # Vehicles are not in the schedule, so it foresees none of their queue.
        unforeseen = 1.0 if demand.server == VEHICLES else self._unforeseen
        wait = mean_wait(demand.copies, load, work / lots, (unforeseen * (1 + others.scv) + chance) / 2)
        # A wait is nothing, or else about exponential.
        waiting = max(chance_of_waiting(demand.copies, load), 1e-12)
        return _Delay(wait, wait**2 * (2 / waiting - 1))

    def _demands(self, order: WorkOrder, operation: Operation) -> Iterator[_Demand]:
        units, lots, station = operation.units / operation.lots, operation.lots, operation.station
        machine, _, copies = self.resources.stations[station]
        mean, variance = effective_time(self.plant, operation.step, units)
        setup = operation.step.setup + self.plant.changeover(machine, None, operation.family)
        mean += setup * min(copies / self._lots[order], 1.0)
        if operation.kind != "outside":
            loads = lots * oven_share(self.plant, machine, units)
            yield _Demand(station, copies, self.hours.stations[station], loads, mean, variance)
        if operation.travel and (vehicles := self.plant.settings.simulation.vehicles):
            # A vehicle first drives to the lot, and lots call for it while their machines are open.
            yield _Demand(VEHICLES, vehicles, self.hours.stations[station], lots, 2 * operation.travel, 0.0)
        for crew, time, labour in operation.calls:
            yield _Demand(
                crew, len(crew), self.hours.people[crew[0]], lots, time if labour else min(time, mean), 0.0
            )


def _shares_of_people(work: Sequence[Sequence[Operation]]) -> dict[Hashable, list[tuple[Hashable, float]]]:
    """Work for one crew also keeps busy the people that it has in common with others."""
    crews = {call.crew: set(call.crew) for route in work for op in route for call in op.calls}
    return {
        crew: [
            (other, len(people & theirs) / len(people)) for other, theirs in crews.items() if people & theirs
        ]
        for crew, people in crews.items()
    }
