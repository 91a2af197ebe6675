"""A late schedule's work is tried on other machines and routes, a move or a swap at a time.

The router weighs load over a week, so it cannot see who is in whose way on the day.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from random import Random
from typing import NamedTuple

from cellwright.optimise.loading.orders.book import Book
from cellwright.optimise.loading.orders.hours import ExtraHours
from cellwright.optimise.loading.orders.operations import operations
from cellwright.optimise.loading.orders.schedule import Schedule
from cellwright.optimise.loading.orders.work import Stop, yield_of
from cellwright.scenarios.errors import NoPlanError
from cellwright.scenarios.schema.routes import Route

OPERATIONS = 60_000
"""So many are scheduled, at most."""
FEWEST_TRIALS = 40
"""A book that is too large for so many is left to the router."""
PATIENCE = 10
"""Trials without a gain, for each move there is."""


class Way(NamedTuple):
    bundle: int
    route: Route
    stops: tuple[Stop, ...]


class Move(NamedTuple):
    way: Way
    leaves: set[int]
    joins: set[int]
    """Stations."""


def is_worth_trying(book: Book) -> bool:
    return book.resources.has_choices and book.size * FEWEST_TRIALS <= OPERATIONS


def reassign(book: Book, releases: Sequence[float], hours: ExtraHours, may_go_on: Callable[[], bool]) -> bool:
    """Changes the book's bundles, but never their yield. Says whether they are now less late."""
    draw, schedule = Random(0), book.forward(releases, hours)
    first = present = _score(book, schedule)
    moves, in_vain = _moves(book, schedule), 0
    for _ in range(OPERATIONS // book.size):
        if not (moves and in_vain < PATIENCE * len(moves) and may_go_on()):
            break
        chosen = [move := draw.choice(moves)]
        making_room = [m for m in moves if m.leaves & move.joins and m.way.bundle != move.way.bundle]
        if making_room and draw.random() < 0.5:
            chosen.append(draw.choice(making_room))
        before = [_take(book, each.way) for each in chosen]
        try:
            score = _score(book, schedule := book.forward(releases, hours))
        except NoPlanError:
            score = (math.inf, math.inf)
        in_vain = 0 if score[0] < present[0] else in_vain + 1
        if score <= present:
            present, moves = score, _moves(book, schedule)
        else:
            for way in before:
                _take(book, way)
    return present[0] < first[0]


def _score(book: Book, schedule: Schedule) -> tuple[float, float]:
    return round(book.lateness(schedule).unit_time, 6), round(book.making_cost(schedule), 6)


def _take(book: Book, way: Way) -> Way:
    """Returns the way that the bundle had."""
    bundle = book.bundles[way.bundle]
    before = Way(way.bundle, bundle.route, bundle.stops)
    bundle.route, bundle.stops = way.route, way.stops
    book.work[way.bundle] = operations(book.resources, bundle)
    return before


def _moves(book: Book, schedule: Schedule) -> list[Move]:
    """Of all that starts before the last late order is finished."""
    numbers = range(len(book.bundles))
    until = max((schedule.finish[n] for n in numbers if any(book.lateness_of(n, schedule))), default=0.0)
    moves = []
    for n in (n for n in numbers if schedule.slots[n][0].start < until):
        stations = {operation.station for operation in book.work[n]}
        for way in _ways(book, n):
            if math.isclose(yield_of(way.stops), yield_of(book.bundles[n].stops), rel_tol=1e-12):
                others = set(map(book.resources.station, way.stops))
                moves.append(Move(way, stations - others, others - stations))
    return moves


def _ways(book: Book, n: int) -> Iterator[Way]:
    resources, bundle = book.resources, book.bundles[n]
    order, stops = bundle.order, bundle.stops
    for at, options in enumerate(resources.options(bundle.route, bundle.period)[bundle.steps_done :]):
        for stop in (stop for stop in options if stop != stops[at]):
            yield Way(n, bundle.route, (*stops[:at], stop, *stops[at + 1 :]))
    named = order.line and order.line.part == order.part and order.line.route
    if book.plant.settings.loading.routes == "mix" and not (order.in_progress or named):
        for route in book.plant.routes(order.part, bundle.period):
            if route is not bundle.route and resources.can_make(route, bundle.period):
                yield Way(n, route, tuple(each[0] for each in resources.options(route, bundle.period)))
