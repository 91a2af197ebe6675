"""A few ways to size the lots and choose the machines, each scheduled in full; the best is kept."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from cellwright.optimise.budget import Budget
from cellwright.optimise.loading.orders import overtime, reassigning
from cellwright.optimise.loading.orders.book import Book
from cellwright.optimise.loading.orders.hours import ExtraHours, Resource
from cellwright.optimise.loading.orders.netting import net
from cellwright.optimise.loading.orders.releases import Releases, Timing
from cellwright.optimise.loading.orders.resources import Resources
from cellwright.optimise.loading.orders.routing import Router, Style
from cellwright.optimise.loading.orders.tables import period_of
from cellwright.optimise.loading.orders.work import Margins

OVERTIME_OPERATIONS = 150_000
"""So many are scheduled to trim the overtime, or else as many as `OVERTIME_SCHEDULES` schedules take."""
OVERTIME_SCHEDULES = 12


class Candidate(NamedTuple):
    book: Book
    timing: Timing
    overtime: ExtraHours

    @property
    def score(self) -> tuple[float, ...]:
        schedule = self.timing.schedule
        return self.book.score(schedule, self.overtime, self.book.making_cost(schedule))

    @property
    def late(self) -> bool:
        return self.book.lateness(self.timing.schedule).unit_periods > 0

    @property
    def in_doubt(self) -> bool:
        return any(self.book.punctuality(self.timing.schedule))

    @property
    def mixes_routes(self) -> bool:
        """Of one part in the period of release, which is known only once they have been chosen."""
        started = {
            (bundle.order.part, period_of(self.book.plant, bundle, release), bundle.route.name)
            for bundle, release in zip(self.book.bundles, self.timing.releases, strict=True)
            if not bundle.order.in_progress
        }
        return len({(part, period) for part, period, _ in started}) < len(started)


def plain(resources: Resources, margins: Margins) -> Candidate:
    """First routes, and neither merging nor overtime of the planner's own."""
    book = _book(resources, Style(thrifty=False, steepness=8, first_routes=True), None)
    return _timed(book, overtime.extra_hours(resources, margins.overtime), margins)


def best(resources: Resources, margins: Margins, budget: Budget) -> Candidate:
    least, tried = overtime.extra_hours(resources, margins.overtime), list[Candidate]()
    for style, reach in _ways(resources):
        if tried and not (tried[-1].in_doubt and budget.left):
            break
        tried.append(_timed(_book(resources, style, reach), least, margins))
    found = _least(tried)
    way = list(_ways(resources))[[each is found for each in tried].index(True)]
    if may_move := found.late and reassigning.is_worth_trying(found.book):
        tried += _reassigned(_book(resources, *way), least, least, margins, budget)
    if overtime.is_allowed(resources.plant):
        # The cheapest plan may be the best once it has overtime, and so may the most punctual.
        first = _least(tried)
        hopeful = [each for each in tried if (each is first or each is tried[0]) and each.in_doubt]
        tried += (_with_overtime(each, margins, budget, len(hopeful)) for each in hopeful)
        if may_move and (hours := _elsewhere(found, _least(tried))):
            moved = _reassigned(_book(resources, *way), {**least, **hours}, least, margins, budget)
            tried += (_with_overtime(each, margins, budget, 2) for each in moved)
    return _least(tried)


def _least(candidates: list[Candidate]) -> Candidate:
    if candidates[0].book.plant.settings.loading.routes == "one_per_period":
        candidates = [each for each in candidates if not each.mixes_routes] or candidates
    return min(candidates, key=lambda candidate: candidate.score) if candidates[1:] else candidates[0]


def _ways(resources: Resources) -> Iterator[tuple[Style, float | None]]:
    """From the cheapest to the quickest."""
    plant = resources.plant
    styles = [Style(thrifty=True, steepness=8)] if plant.settings.loading.move_cost else []
    styles += [Style(thrifty=False, steepness=8), Style(thrifty=False, steepness=40)]
    styles = styles if resources.has_choices else styles[:1]
    merging = any(part.lot_cost for part in plant.parts.values())
    spans = [periods * plant.period_length for periods in (4, 2, 1, 0.3) if periods < len(plant.periods)]
    for style in styles:
        yield style, math.inf if merging else None
    for reach in [*spans, None] if merging else ():
        yield styles[min(1, len(styles) - 1)], reach
    if plant.settings.loading.routes == "one_per_period" and resources.has_choices:
        yield styles[-1]._replace(route_by_period=True), None


def _book(resources: Resources, style: Style, reach: float | None) -> Book:
    router = Router(resources, style)
    bundles = net(resources.plant, router, reach)
    if router.had_choice:
        bundles = net(resources.plant, router, reach)
    return Book(resources, bundles)


def _timed(book: Book, hours: ExtraHours, margins: Margins) -> Candidate:
    return Candidate(book, Releases(book, hours, margins).best(), hours)


def _elsewhere(usual: Candidate, best: Candidate) -> ExtraHours:
    """Overtime that work might be moved to: all, if the best plan is late, or else what is cheaper."""
    book = usual.book
    dearest = max((book.overtime_price(resource) for resource, _ in best.overtime), default=0.0)
    periods = range(1, book.plant.period_ending(max(usual.timing.schedule.finish)) + 1)
    everyone: list[Resource] = [*range(len(book.resources.stations)), *book.plant.workers]
    offers = {
        (resource, period): time
        for resource in everyone
        if best.late or book.overtime_price(resource) < dearest
        for period in periods
        if (time := overtime.limit(book.resources, resource, period))
    }
    return offers if any(isinstance(resource, int) for resource, _ in offers) else {}


def _reassigned(
    book: Book, offered: ExtraHours, hours: ExtraHours, margins: Margins, budget: Budget
) -> Iterator[Candidate]:
    """Work is moved as if the `offered` overtime were worked, and then timed with `hours`."""
    releases = Releases(book, hours, margins).at_once.releases
    if reassigning.reassign(book, releases, offered, lambda: budget.left > 0):
        yield _timed(Book(book.resources, book.bundles), hours, margins)


def _with_overtime(usual: Candidate, margins: Margins, budget: Budget, rivals: int) -> Candidate:
    """Overtime is weighed against the most punctual releases, which are then put off as far as it allows."""
    book, resources = usual.book, usual.book.resources
    # The releases of a late plan hold back the very orders that overtime is to save.
    releases = (
        Releases(book, usual.overtime, margins).holding_none_back() if usual.late else usual.timing
    ).releases
    until = resources.scheduled + max(OVERTIME_OPERATIONS, OVERTIME_SCHEDULES * book.size) / rivals
    hours = overtime.buy(
        book, releases, usual.overtime, lambda: resources.scheduled < until and budget.left > 0
    )
    if hours == usual.overtime:
        return usual
    return Candidate(
        book, Releases(book, hours, margins).best(Timing(releases, book.forward(releases, hours))), hours
    )
