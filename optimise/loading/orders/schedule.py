"""A finite-capacity schedule at mean times: forward from the releases, or backward from the due dates."""

import math
from bisect import insort
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from cellwright.optimise.loading.orders.cards import Cards, wip_limit
from cellwright.optimise.loading.orders.crews import Crews
from cellwright.optimise.loading.orders.hours import Hours
from cellwright.optimise.loading.orders.least_loads import LeastLoads
from cellwright.optimise.loading.orders.operations import Operation, endless
from cellwright.optimise.loading.orders.resources import Resources
from cellwright.optimise.queueing import rounds

LOOK_AHEAD = 60
"""So many waiting bundles are searched for one that shares a setup or an oven's load."""
LEAVING, ASKING, ADMISSION, RELEASE, ARRIVAL, REMINDER, CHOICE = range(7)
"""Events, in their order at one instant. The first three are for CONWIP."""
Rank = tuple[float, float]
"""The priority comes first."""


class Slot(NamedTuple):
    start: float
    end: float
    workload: float


class Waiting(NamedTuple):
    rank: Rank
    turn: int
    bundle: int
    position: int
    since: float


@dataclass
class Schedule:
    slots: list[list[Slot]]
    """By bundle, in the order done."""
    finish: list[float]
    stints: list[tuple[int, int, float]] = field(default_factory=list)
    """(person, bundle, time)"""


@dataclass(frozen=True)
class Problem:
    """Every list has an entry for each bundle. Backward, steps and precedence are reversed."""

    work: Sequence[Sequence[Operation]]
    earliest: Sequence[float]
    followers: Sequence[Sequence[int]]
    rank: Callable[[int, int], Rank]
    """Of a bundle at a position in its route; the least goes first."""
    entering: Callable[[int, float], float] = lambda _bundle, time: time
    leaving: Callable[[int, float], float] = lambda _bundle, time: time
    """When its followers may begin."""
    queue_times: Sequence[Sequence[float]] | None = None
    """Open time allowed for each step's queue, where the schedule's own queue takes less."""
    dues: Sequence[float] | None = None
    """With these, ovens wait for their `min_load`."""


class Scheduler:
    """A free copy takes the first in its queue, as on the floor."""

    def __init__(self, resources: Resources, hours: Hours, problem: Problem) -> None:
        self.plant, self.hours, self.problem = resources.plant, hours, problem
        self.result = Schedule([[] for _ in problem.work], [0.0] * len(problem.work))
        self._free = [[-math.inf] * station.copies for station in resources.stations]
        self._last: list[list[Operation | None]] = [[None] * station.copies for station in resources.stations]
        self._queues: list[list[Waiting]] = [[] for _ in resources.stations]
        self._next_choice = [math.inf] * len(resources.stations)
        self._crews = Crews(hours, self.result.stints)
        self._events: list[tuple[float, int, int, int]] = []
        self._turns = count()
        self._ready = list(problem.earliest)
        self._awaited = [0] * len(problem.work)
        for follower in (follower for followers in problem.followers for follower in followers):
            self._awaited[follower] += 1
        rule = self.plant.settings.simulation.dispatch
        self._alike = {"same_part": "product", "same_family": "family"}.get(rule)
        self._changeovers = bool(self.plant.scenario.changeovers)
        self._families = resources.families
        self._cards = Cards(limit) if (limit := wip_limit(self.plant)) < math.inf else None
        self._first_units: dict[int, float] = {}
        """When they came, for a bundle that arrives only once its step can run without a break."""
        self._least: LeastLoads | None = None
        if problem.dues and any(machine.min_load for machine in self.plant.machines.values()):
            foreseen = {n: time for n, time in enumerate(problem.earliest) if not self._awaited[n]}
            self._least = LeastLoads(self.plant, hours, problem.work, problem.dues, foreseen)

    def run(self) -> Schedule:
        for bundle, awaited in enumerate(self._awaited):
            if not awaited:
                self._enter(bundle)
        while self._events:
            time, kind, which, position = heappop(self._events)
            if kind == ARRIVAL:
                self._arrive(time, which, position)
            elif kind == RELEASE:
                self._arrive(time, position, 0)
            elif kind == CHOICE:
                if time == self._next_choice[which]:
                    self._choose(time, which)
            elif kind == REMINDER:
                if self._queues[which] and self._next_choice[which] == math.inf:
                    self._call(time, which)
            elif self._cards:
                self._deal(self._cards, time, kind, which)
        return self.result

    def _enter(self, bundle: int) -> None:
        time = self.problem.entering(bundle, self._ready[bundle])
        if self._cards:
            heappush(self._events, (time, ASKING, bundle, 0))
        else:
            self._admit(time, bundle)

    def _deal(self, cards: Cards, time: float, kind: int, bundle: int) -> None:
        if kind == ADMISSION:
            for admitted in cards.admitted():
                self._admit(time, admitted)
            return
        if kind == ASKING:
            priority, rank = self.problem.rank(bundle, 0)
            turn = (priority, self._ready[bundle], rank, -bundle if self.hours.backward else bundle)
            cards.ask(bundle, self.problem.work[bundle][0].lots, turn)
        else:
            cards.give_back(bundle)
        heappush(self._events, (time, ADMISSION, 0, 0))

    def _admit(self, time: float, bundle: int) -> None:
        first = self.problem.work[bundle][0]
        if self.hours.backward:
            # Of orders that are due together, the last in the book is then made last.
            heappush(self._events, (time + first.lag, RELEASE, -bundle, bundle))
        else:
            # As on the floor, what is released together enters a family at a time.
            heappush(self._events, (time, RELEASE, self._families[first.family], bundle))

    def _arrive(self, time: float, bundle: int, position: int) -> None:
        operation = self.problem.work[bundle][position]
        waiting = Waiting(self.problem.rank(bundle, position), next(self._turns), bundle, position, time)
        if self._least and operation.kind == "oven":
            self._least.arrive(bundle, position)
        elif self._least and not position:
            self._least.expect(bundle, position, time)
        setup = operation.step.setup
        hours = self.hours.stations[operation.station]
        if operation.kind == "outside" or (not (operation.run or setup) and hours.closes_at(time)):
            self._first_units.pop(bundle, None)
            end = hours.after(time, setup + operation.duration)
            self._pass_on(waiting, Slot(time, end, operation.run + setup * operation.lots), setup)
        else:
            insort(self._queues[operation.station], waiting)
            if self._next_choice[operation.station] == math.inf:
                self._call(time, operation.station)

    def _call(self, time: float, station: int) -> None:
        when = self.hours.stations[station].opening(max(time, min(self._free[station])))
        if when == math.inf:
            first = self._operation(self._queues[station][0])
            raise endless(first.step.machine, first.run + first.step.setup)
        self._next_choice[station] = when
        heappush(self._events, (when, CHOICE, station, 0))

    def _choose(self, time: float, station: int) -> None:
        queue, free, last = self._queues[station], self._free[station], self._last[station]
        idle = [copy for copy, since in enumerate(free) if since <= time]
        self._next_choice[station] = math.inf
        if not (ready := self._ready_to_start(time, station) if self._least else queue):
            return
        queue.remove(taken := ready[self._next_in(ready, last[idle[0]]) if self._alike else 0])
        operation = self._operation(taken)
        if self._changeovers:
            # Of equals, the copy that has stood longest is changed over.
            idle.sort(key=free.__getitem__)
        setup, _, copy = min((self._setup(last[copy], operation), n, copy) for n, copy in enumerate(idle))
        load = [taken, *self._oven_mates(queue, operation)] if operation.kind == "oven" else [taken]
        works = self._shares(load, setup) if len(load) > 1 else [setup + operation.run]
        repairs = operation.duration / operation.run - 1 if operation.run else 0.0
        run, copies = (sum(works) - setup) * (1 + repairs), [copy]
        if operation.loads > 1 and len(idle) > 1 == len(load):
            copies += [other for other in idle if other != copy][: math.ceil(operation.loads) - 1]
            run *= min(math.ceil(operation.loads / len(copies)) / operation.loads, 1.0)
        start, end = self._crews.staffed(taken.bundle, operation, time, setup + run, setup)
        if (came := self._first_units.pop(taken.bundle, None)) is not None and not operation.calls:
            start = min(self.hours.stations[station].opening(max(came, free[copy])), start)
            load = [taken._replace(since=came)]
        for copy in copies:
            free[copy], last[copy] = end, operation
        for waiting, work in zip(load, works, strict=True):
            self._pass_on(waiting, Slot(start, end, work), setup)
            if self._least and operation.kind == "oven":
                self._least.expect(waiting.bundle, waiting.position + 1, end)
        if queue:
            self._call(time, station)

    def _ready_to_start(self, time: float, station: int) -> list[Waiting]:
        """The queue, less what an oven keeps for a fuller load. If that is all, it looks again later."""
        queue = self._queues[station]
        if not (self._least and self._operation(queue[0]).kind == "oven"):
            return queue
        starts = self._least.starts(time, [(each.bundle, each.position) for each in queue[:LOOK_AHEAD]])
        if min(starts) > time:
            heappush(self._events, (min(starts), REMINDER, station, 0))
        return [waiting for waiting, start in zip(queue, starts, strict=False) if start <= time]

    def _operation(self, waiting: Waiting) -> Operation:
        return self.problem.work[waiting.bundle][waiting.position]

    def _next_in(self, queue: list[Waiting], last: Operation | None) -> int:
        for place, waiting in enumerate(queue[:LOOK_AHEAD] if last and self._alike else ()):
            if waiting.rank[0] > queue[0].rank[0]:
                break
            if getattr(self._operation(waiting), self._alike or "") == getattr(last, self._alike or ""):
                return place
        return 0

    def _setup(self, last: Operation | None, operation: Operation) -> float:
        if last and last.product == operation.product:
            return 0.0
        if not self._changeovers:
            return operation.step.setup
        before, after = last.family if last else None, operation.family
        if self.hours.backward and before:
            before, after = after, before
        return operation.step.setup + self.plant.changeover(operation.step.machine, before, after)

    def _oven_mates(self, queue: list[Waiting], first: Operation) -> list[Waiting]:
        room, mates = (self.plant.machines[first.step.machine].load or math.inf) - first.units, []
        for waiting in queue[:LOOK_AHEAD]:
            other = self._operation(waiting)
            if other.step.lot_time == first.step.lot_time and other.units <= room + 1e-9:
                room -= other.units
                mates.append(waiting)
                queue.remove(waiting)
        return mates

    def _shares(self, load: list[Waiting], setup: float) -> list[float]:
        """Each bundle in an oven bears its own time for units, and its share of the load's."""
        operations = [self._operation(waiting) for waiting in load]
        units = sum(operation.units for operation in operations)
        works = [
            op.units
            * (op.step.time * op.step.passes + op.step.lot_time * rounds(op.step, op.units)[0] / units)
            for op in operations
        ]
        return [works[0] + setup, *works[1:]]

    def _pass_on(self, waiting: Waiting, slot: Slot, setup: float) -> None:
        _, _, bundle, position, since = waiting
        route, stations = self.problem.work[bundle], self.hours.stations
        operation, then = route[position], route[position + 1] if position + 1 < len(route) else None
        if slot.end == math.inf:
            raise endless(operation.step.machine, slot.workload)
        self.result.slots[bundle].append(slot)
        hours, link, late = stations[operation.station], then if self.hours.backward else operation, 0.0
        start, end, lag = slot.start, slot.end, link.lag if link else 0.0
        if self.problem.queue_times and (late := self.problem.queue_times[bundle][position]):
            start = max(start, hours.after(since, late))
            end = max(end, hours.after(start, setup + operation.duration))
        if then is None or link is None:
            self._finish(bundle, end + lag)
            return
        arrival = end + lag
        if link.passed_on < 1:
            first = hours.after(start, setup + link.passed_on * operation.duration) + lag
            unbroken = stations[then.station].before(arrival, (1 - link.passed_on) * then.duration)
            if first < (arrival := min(max(first, unbroken), arrival)):
                self._first_units[bundle] = first
        heappush(self._events, (arrival, ARRIVAL, bundle, position + 1))

    def _finish(self, bundle: int, time: float) -> None:
        self.result.finish[bundle] = time
        if self._cards:
            heappush(self._events, (time, LEAVING, bundle, 0))
        time = self.problem.leaving(bundle, time)
        for follower in self.problem.followers[bundle]:
            self._ready[follower] = max(self._ready[follower], time)
            self._awaited[follower] -= 1
            if not self._awaited[follower]:
                self._enter(follower)
