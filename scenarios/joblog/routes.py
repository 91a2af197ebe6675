"""Orders -> each part's routes, with the times of their steps."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from statistics import fmean

from cellwright.scenarios.joblog.account import Notes
from cellwright.scenarios.joblog.orders import Order, Visit
from cellwright.scenarios.wording import amount, counted

Path = tuple[Visit, ...]

NEAR_ENOUGH = 0.1
"""The share of its hours in which a one-off order may differ from the route that it joins."""
FEW_PATHS = 4
"""A part with no more paths than this keeps them all, but for those cut short."""
FEWEST_FOR_CV = 3


@dataclass(frozen=True)
class Step:
    machine: str
    time: float
    setup: float
    cv: float | None


@dataclass(eq=False)
class Route:
    """A path that some order really took, and the orders counted with it."""

    part: str
    path: Path
    orders: list[Order] = field(default_factory=list)
    name: str = ""

    def is_cut_short(self, order: Order) -> bool:
        return not (self.path[0] in order.operations and self.path[-1] in order.operations)

    def passed(self, order: Order, visit: Visit) -> float:
        """The order's units that the step's time is spread over."""
        if not self.is_cut_short(order):
            return order.units
        operation = order.operations.get(visit)
        return 0.0 if operation is None else min(max(operation.count, 0.0) or order.units, order.units)

    @cached_property
    def steps(self) -> list[Step]:
        return [self._step(visit) for visit in self.path]

    def _step(self, visit: Visit) -> Step:
        done = {order: order.operations[visit] for order in self.orders if visit in order.operations}
        time = sum(op.run for op in done.values()) / sum(self.passed(order, visit) for order in self.orders)
        setups = [op.setup for op in done.values() if op.setup]
        whole = [(op.run / o.units, o.units) for o, op in done.items() if op.run and not self.is_cut_short(o)]
        return Step(visit[0], time, fmean(setups or [0.0]), variability(whole))

    def units(self, order: Order) -> float:
        """An order that is cut short counts as the whole units that its work would have made."""
        whole = sum(step.time for step in self.steps)
        done = sum(s.time * self.passed(order, visit) for s, visit in zip(self.steps, self.path, strict=True))
        return done / whole if whole and self.is_cut_short(order) else order.units


def find_routes(orders: Sequence[Order], notes: Notes) -> list[Route]:
    """By part, the most used first."""
    paths: dict[str, dict[Path, list[Order]]] = defaultdict(lambda: defaultdict(list))
    for order in orders:
        paths[order.part][tuple(order.operations)].append(order)
    at_an_end, reached = _at_an_end(orders), set[str]()
    routes = []
    for part in sorted(paths):
        own = _routes_of(part, paths[part], at_an_end, reached)
        own.sort(key=lambda route: -sum(map(route.units, route.orders)))
        routes += [replace(route, name=str(number)) for number, route in enumerate(own, 1)]
    _mention_joined(routes, notes)
    return routes


def _at_an_end(orders: Sequence[Order]) -> set[Order]:
    """Those that may have begun before the log, or gone on after it."""
    waits = sorted(b.start - a.start for order in orders for a, b in pairwise(order.operations.values()))
    reach = waits[int(0.95 * len(waits))] if waits else 0.0
    first, last = min(order.start for order in orders), max(order.end for order in orders)
    return {order for order in orders if order.start <= first + reach or order.end >= last - reach}


def _routes_of(
    part: str, paths: dict[Path, list[Order]], at_an_end: set[Order], reached: set[str]
) -> list[Route]:
    """A repeated path is a route. The other orders join one if they can, and else found their own.

    `reached` gathers the machines that are on some route, so that none is lost.
    """
    repeated = [
        path
        for path, orders in paths.items()
        if len(orders) > 1 and not (at_an_end.issuperset(orders) and _is_fragment(path, list(paths)))
    ]
    routes = [Route(part, path, list(paths[path])) for path in repeated]
    reached.update(machine for path in repeated for machine, _ in path)
    others = [order for path, orders in paths.items() if path not in repeated for order in orders]
    tolerance = NEAR_ENOUGH if len(paths) > FEW_PATHS else 0.0
    for order in sorted(others, key=lambda order: (-len(order.operations), -order.hours, order.start)):
        machines = {machine for machine, _ in order.operations}
        fits = [(misfit, route) for route in routes if (misfit := _misfit(order, route))[0] <= tolerance]
        if fits and machines <= reached:
            min(fits, key=lambda fit: fit[0])[1].orders.append(order)
        else:
            routes.append(Route(part, tuple(order.operations), [order]))
            reached |= machines
    return routes


def _is_fragment(path: Path, paths: Sequence[Path]) -> bool:
    machines = [machine for machine, _ in path]
    longer = ([machine for machine, _ in other] for other in paths if len(other) > len(path))
    return any(machines in (other[: len(path)], other[-len(path) :]) for other in longer)


def _misfit(order: Order, route: Route) -> tuple[float, float]:
    """(how far the order departs from the route, how much of the route it lacks), as shares of hours."""
    founder = route.orders[0]
    off = _share_outside(order, founder)
    lacking = _share_outside(founder, order)
    return off if route.is_cut_short(order) else max(off, lacking), lacking


def _share_outside(order: Order, other: Order) -> float:
    outside = sum(done.hours for visit, done in order.operations.items() if visit not in other.operations)
    return outside / order.hours if outside else 0.0


def variability(samples: Sequence[tuple[float, float]]) -> float | None:
    """The cv of (unit time, units) pairs. Large orders weigh more, as they hold most of the hours."""
    if len(samples) < FEWEST_FOR_CV:
        return None
    times, weights = zip(*samples, strict=True)
    mean = fmean(times, weights)
    variance = fmean([(time - mean) ** 2 for time in times], weights)
    return math.sqrt(variance * len(times) / (len(times) - 1)) / mean


def _mention_joined(routes: Sequence[Route], notes: Notes) -> None:
    pairs = [(route, order) for route in routes for order in route.orders]
    if short := [(route, order) for route, order in pairs if route.is_cut_short(order)]:
        notes.assume(
            f"Without its route's first or last step ({counted(len(short), 'order')}), an order is cut off "
            f"and counts by its work: {sum(route.units(order) for route, order in short):,.0f} whole units "
            f"for {sum(order.units for _, order in short):,.0f}."
        )
    strays = [o.hours for route, order in pairs for v, o in order.operations.items() if v not in route.path]
    if strays:
        notes.assume(
            f"Routes omit {counted(len(strays), 'stray operation')} ({amount(sum(strays), 3)} hours), "
            f"at most {NEAR_ENOUGH:.0%} of any order."
        )
