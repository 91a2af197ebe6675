"""Orders -> each part's routings, in which a step may have alternative machines."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from statistics import fmean
from typing import NamedTuple

from cellwright.scenarios.joblog.cut_off import CutOff
from cellwright.scenarios.joblog.orders import Operation, Order, Visit
from cellwright.scenarios.joblog.paces import Paces
from cellwright.scenarios.joblog.routes import FEW_PATHS, NEAR_ENOUGH, variability

ALIKE_WITHIN = 3
"""Machines whose unit times differ by more than this factor do not do the same step."""
SELDOM_BOTH = 0.2
"""Nor do two that a larger share of the orders on either visit both of."""
MOST_LOST = 0.5
MOST_LARGER = 3
"""The unit times of small orders hold their fixed work, and do not carry over to one so many times larger."""


class Option(NamedTuple):
    """A step on one machine. `units` are those of the logged orders that it stands for."""

    machine: str
    time: float
    lot_time: float
    setup: float
    cv: float | None
    scrap: float
    rework: float
    units: float

    def run(self, units: float) -> float:
        """Of one lot, rework included."""
        return units * self.time / (1 - self.rework) + self.lot_time * _rounds(self.rework, units)


@dataclass(eq=False)
class Routing:
    """The steps that its first order took, and the orders that took the same."""

    founder: Order
    places: dict[Order, dict[Visit, int]] = field(default_factory=dict)
    """For each order, the step (from 0) of each of its operations that has one."""
    steps: dict[Visit, int] = field(default_factory=dict)
    name: str = ""

    @property
    def part(self) -> str:
        return self.founder.part

    def options(self, paces: Paces) -> list[list[Option]]:
        """For each step, the most used machine first. A step that some orders skip is shortened to match."""
        done: list[dict[str, dict[Order, Operation]]] = [defaultdict(dict) for _ in self.founder.operations]
        for order, places in self.places.items():
            for visit, step in places.items():
                done[step][visit[0]][order] = order.operations[visit]
        found = []
        for step, machines in enumerate(done):
            skipped = (o for o, own in self.places.items() if _skips(o, own.values(), step, paces.ends))
            passed = sum(order.units for orders in machines.values() for order in orders)
            share = passed / (passed + sum(order.units for order in skipped))
            options = (_option(machine, orders, share, paces) for machine, orders in machines.items())
            found.append(sorted(options, key=lambda option: -option.units))
        return found


def _skips(order: Order, steps: Collection[int], step: int, ends: CutOff) -> bool:
    """Whether the order, with work at these steps, did without one that the log would have shown."""
    before = order in ends.begun_before and step < min(steps, default=0)
    beyond = order in ends.unfinished and step > max(steps, default=0)
    return not (step in steps or before or beyond)


def _option(machine: str, done: dict[Order, Operation], share: float, paces: Paces) -> Option:
    run = sum(paces.whole_run(order, machine, op) for order, op in done.items())
    units = sum(order.units for order in done)
    rework = min(sum(op.rework for op in done.values()) / run, MOST_LOST) if run else 0.0
    scrapped = max(sum(op.scrap for op in done.values()), 0.0)
    sizes = {order: paces.size(order, machine) for order in done}
    pace = share * run / (sum(sizes.values()) + scrapped)
    whole = [(op.run / sizes[o], sizes[o]) for o, op in done.items() if op.run and paces.ends.is_whole(o)]
    return Option(
        machine,
        time=pace * (1 - rework),
        lot_time=pace * paces.fixed.get(machine, 0.0) / _rounds(rework, units / len(done)),
        setup=share * fmean([op.setup for op in done.values() if op.setup] or [0.0]),
        cv=variability(whole),
        scrap=min(scrapped / (units + scrapped), MOST_LOST),
        rework=rework,
        units=units,
    )


def _rounds(rework: float, units: float) -> float:
    """How often the floor spends a lot's fixed time: again, for as long as any unit needs rework."""
    return 1 + sum(1 - (1 - rework**again) ** units for again in range(1, 30))


def find_routings(orders: Sequence[Order], ends: CutOff) -> list[Routing]:
    """By part, the most used first."""
    by_part: dict[str, list[Order]] = defaultdict(list)
    for order in orders:
        by_part[order.part].append(order)
    matcher, found, reached = _Matcher(orders, ends), [], set[str]()
    for _, own in sorted(by_part.items()):
        paths = Counter(tuple(order.operations) for order in own)
        tolerance = NEAR_ENOUGH if len(paths) > FEW_PATHS else 0.0
        routings: list[Routing] = []
        own.sort(key=lambda o: (not ends.is_whole(o), -paths[tuple(o.operations)], -len(o.operations)))
        for order in own:
            fits = ((matcher.fit(order, routing), routing) for routing in routings)
            best = min(fits, key=lambda fit: fit[0][:2], default=None)
            strays = {visit[0] for visit in order.operations if not best or visit not in best[0].places}
            # No machine may be lost as a stray.
            if best and best[0].misfit <= tolerance and strays <= reached:
                places, routing = best[0].places, best[1]
            else:
                places, routing = {visit: n for n, visit in enumerate(order.operations)}, Routing(order)
                routings.append(routing)
            routing.places[order] = places
            routing.steps = places | routing.steps
            reached.update(machine for machine, _ in places)
        routings.sort(key=lambda routing: -sum(order.units for order in routing.places))
        for number, routing in enumerate(routings, 1):
            routing.name = str(number)
        found += routings
    return found


class _Fit(NamedTuple):
    misfit: float
    """The share of the order's hours that has no step or, if more, of the routing's that the order skips."""
    lacking: float
    places: dict[Visit, int]


class _Matcher:
    def __init__(self, orders: Sequence[Order], ends: CutOff) -> None:
        self.ends = ends
        visited = [sorted({machine for machine, _ in order.operations}) for order in orders]
        self.visits = Counter(machine for machines in visited for machine in machines)
        self.both = Counter(pair for machines in visited for pair in combinations(machines, 2))

    def fit(self, order: Order, routing: Routing) -> _Fit:
        usual = list(routing.founder.operations.items())
        places: dict[Visit, int] = {}
        # Of an order begun before the log, the visits to a machine are its last ones there.
        unseen: Counter[str] = Counter()
        if order in self.ends.begun_before:
            unseen = Counter(m for m, _ in routing.steps) - Counter(m for m, _ in order.operations)
        for visit in order.operations:
            known = routing.steps.get((visit[0], visit[1] + unseen[visit[0]]))
            if known is not None and known not in places.values():
                places[visit] = known
        step = 0
        for visit, done in order.operations.items():
            free = step < len(usual) and step not in places.values()
            if (
                visit not in places
                and free
                and self._stands_in(order, visit, routing.founder, usual[step][0])
            ):
                places[visit] = step
            elif visit not in places and done.step:
                same = (
                    n for n, (_, op) in enumerate(usual) if op.step == done.step and n not in places.values()
                )
                places |= dict(zip([visit], same, strict=False))
            step = places.get(visit, step - 1) + 1
        off = _share([op.hours for visit, op in order.operations.items() if visit not in places], order)
        absent = {n: op.hours for n, (_, op) in enumerate(usual) if n not in places.values()}
        skipped = [hours for n, hours in absent.items() if _skips(order, places.values(), n, self.ends)]
        misfit = max(off, _share(skipped, routing.founder)) if places else 1.0
        lacking = _share(list(absent.values()), routing.founder)
        too_large = all(order.units > MOST_LARGER * other.units for other in routing.places)
        return _Fit(
            lacking + misfit if too_large and order in self.ends.unfinished else misfit, lacking, places
        )

    def _stands_in(self, order: Order, visit: Visit, other: Order, usual: Visit) -> bool:
        """Whether the two machines, at the same place in the two orders, did the same step."""
        done, instead = order.operations[visit], other.operations[usual]
        if done.step or instead.step:
            return done.step == instead.step
        first, second = sorted((visit[0], usual[0]))
        if first == second or self.both[first, second] > SELDOM_BOTH * min(
            self.visits[first], self.visits[second]
        ):
            return False
        quick, slow = sorted((done.run / order.units, instead.run / other.units))
        return slow <= ALIKE_WITHIN * quick


def _share(hours: Sequence[float], order: Order) -> float:
    """An operation of no length still counts for something."""
    return (sum(hours) / order.hours if order.hours else 1.0) + 1e-9 if hours else 0.0
