"""What to allow for each bundle beyond its work: time in queues, and safety time against chance."""

import math
from collections import defaultdict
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

MOST_LOAD = 0.9
"""Beyond this a queue is a backlog, which the finite-capacity schedule accounts for."""
UNFORESEEN = 0.25
"""The variability that a schedule misses even at fixed times, as lots meet in another order."""
SHARE_OF_RISK = 0.2
"""Of the lateness that the target allows, the share that the releases may risk."""


class Allowance(NamedTuple):
    """Open time for each step."""

    queue: list[float]
    safety: list[float]
    elapsed: float
    """Safety time for the waits, which run through closed hours."""


class _Delay(NamedTuple):
    mean: float = 0.0
    variance: float = 0.0


class _Demand(NamedTuple):
    """What an operation asks of a station or of a crew."""

    server: Hashable
    copies: int
    hours: Forward
    lots: float
    mean: float
    variance: float


class LeadTimes:
    """Each station and crew is a G/G/m queue, loaded with the orders due in a period and the one before."""

    def __init__(
        self,
        resources: Resources,
        hours: Hours,
        bundles: Sequence[Bundle],
        work: Sequence[Sequence[Operation]],
    ) -> None:
        self.resources, self.plant, self.hours = resources, resources.plant, hours
        self._traffic: dict[tuple[Hashable, int], Traffic] = defaultdict(Traffic)
        self._own: dict[tuple[Hashable, WorkOrder], Traffic] = defaultdict(Traffic)
        self._ovens: dict[tuple[int, int], tuple[Traffic, list[float]]] = defaultdict(lambda: (Traffic(), []))
        self._sharing = self._shares_of_people(work)
        self._lots: dict[WorkOrder, int] = defaultdict(int)
        for bundle, route in zip(bundles, work, strict=True):
            period = self._period(bundle.order)
            self._lots[bundle.order] += bundle.lots
            for operation in route:
                self._book(bundle.order, period, operation)
        risk = SHARE_OF_RISK * (1 - self.plant.settings.simulation.target_on_time)
        self._deviations = NormalDist().inv_cdf(1 - min(max(risk, 1e-4), 0.05))

    def _book(self, order: WorkOrder, period: int, operation: Operation) -> None:
        for server, _, _, lots, mean, variance in self._demands(operation):
            self._own[server, order].add(lots, mean, variance)
            for other, share in self._sharing.get(server, [(server, 1.0)]):
                for when in (period, period + 1):
                    self._traffic[other, when].add(share * lots, mean, variance)
        for when in (period, period + 1) if operation.kind == "oven" else ():
            alone, units = self._ovens[operation.station, when]
            alone.add(operation.lots, operation.step.setup + operation.step.lot_time)
            units.append(operation.units)

    def allowance(self, bundle: Bundle, route: Sequence[Operation]) -> Allowance:
        delays = [self._delay(bundle.order, operation) for operation in route]
        # Variances add up in elapsed time, so a step that is seldom open weighs more.
        shares = [self.resources.open_share(op.step.machine) or 1.0 for op in route]
        spread = [delay.variance / share**2 for delay, share in zip(delays, shares, strict=True)]
        waits = sum((self.plant.settings.simulation.wait_cv * op.step.wait) ** 2 for op in route)
        each = self._deviations / math.sqrt(sum(spread) + waits or 1.0)
        safety = [each * variance * share for variance, share in zip(spread, shares, strict=True)]
        elapsed = each * waits
        for n, operation in enumerate(route):
            safety[n] += sum(self.plant.tools[tool].change_time * held for tool, held in operation.step.tools)
        for n, (time, lag) in enumerate(self._making_up(route, delays)):
            safety[n] += time
            elapsed += lag
        return Allowance([delay.mean for delay in delays], safety, elapsed)

    def _making_up(
        self, route: Sequence[Operation], delays: Sequence[_Delay]
    ) -> Iterator[tuple[float, float]]:
        """Enough is started on average, so about every other order needs a small lot to make up its scrap."""
        scrapping = [n for n, operation in enumerate(route) if operation.step.scrap]
        if not scrapping:
            return
        kept = math.prod(1 - operation.step.scrap for operation in route)
        short = self._deviations * math.sqrt(route[0].units * kept * (1 - kept)) / kept
        for operation, delay in zip(route[: scrapping[-1] + 1], delays, strict=False):
            run, _ = effective_time(self.plant, operation.step, max(short, 1.0))
            yield operation.step.setup + run + delay.mean, operation.lag

    def _delay(self, order: WorkOrder, operation: Operation) -> _Delay:
        period = self._period(order)
        during = (max(period - 2, 0) * self.plant.period_length, period * self.plant.period_length)
        demands = list(self._demands(operation))
        waits = [self._wait(order, demand, period, during) for demand in demands]
        mean, variance = sum(wait.mean for wait in waits), sum(wait.variance for wait in waits)
        _, chance = effective_time(self.plant, operation.step, operation.units / operation.lots)
        machine, _, copies = self.resources.stations[operation.station]
        if operation.kind == "outside":
            return _Delay(mean, variance + chance * (1 + math.log(self._lots[order])))
        if operation.kind == "oven":
            alone, units = self._ovens[operation.station, period]
            gathering = (
                oven_wait(self.plant, machine, copies, alone, sum(units), during) if len(units) > 1 else 0.0
            )
            mean, variance = mean + gathering, variance + gathering**2 / 3
        lots = self._lots[order]
        return _Delay(mean, variance + lots * chance / min(copies, lots))

    def _wait(self, order: WorkOrder, demand: _Demand, period: int, during: tuple[float, float]) -> _Delay:
        traffic, own = self._traffic[demand.server, period], self._own[demand.server, order]
        lots, work = traffic.lots - own.lots, traffic.work - own.work
        if lots < 1e-9 * traffic.lots or work <= 1e-9 * traffic.work:
            return _Delay()
        others = Traffic(lots, work, traffic.squares - own.squares, max(traffic.variance - own.variance, 0.0))
        hours = demand.copies * demand.hours.calendar.open_time(*during)
        load = min(work / hours, MOST_LOAD) if hours else MOST_LOAD
        chance = others.variance * lots / work**2
        unforeseen = mean_wait(demand.copies, load, work / lots, (UNFORESEEN * (1 + others.scv) + chance) / 2)
        # A wait is nothing, or else about exponential.
        waiting = max(chance_of_waiting(demand.copies, load), 1e-12)
        return _Delay(others.wait(demand.copies, load), unforeseen**2 * (2 / waiting - 1))

    def _demands(self, operation: Operation) -> Iterator[_Demand]:
        units, lots, station = operation.units / operation.lots, operation.lots, operation.station
        mean, variance = effective_time(self.plant, operation.step, units)
        mean += (operation.step.setup + self._changeover(operation)) / lots
        if operation.kind != "outside":
            machine, _, copies = self.resources.stations[station]
            loads = lots * oven_share(self.plant, machine, units)
            yield _Demand(station, copies, self.hours.stations[station], loads, mean, variance)
        if operation.travel and (vehicles := self.plant.settings.simulation.vehicles):
            # A vehicle first drives to the lot, and lots call for it while their machines are open.
            yield _Demand("vehicles", vehicles, self.hours.stations[station], lots, 2 * operation.travel, 0.0)
        for crew, time, labour in operation.calls:
            time = time if labour else min(time, mean)
            yield _Demand(crew, len(crew), self.hours.people[crew[0]], lots, time, 0.0)

    def _changeover(self, operation: Operation) -> float:
        return self.plant.changeover(operation.step.machine, None, operation.family)

    @staticmethod
    def _shares_of_people(
        work: Sequence[Sequence[Operation]],
    ) -> dict[Hashable, list[tuple[Hashable, float]]]:
        """Work for one crew also keeps busy the people that it has in common with others."""
        crews = {call.crew: set(call.crew) for route in work for op in route for call in op.calls}
        return {
            crew: [
                (other, len(people & theirs) / len(people))
                for other, theirs in crews.items()
                if people & theirs
            ]
            for crew, people in crews.items()
        }

    def _period(self, order: WorkOrder) -> int:
        return self.plant.period_ending(order.due)
