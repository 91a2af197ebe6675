"""A row for each value of a sweep, or each point of a Pareto front."""

from collections.abc import Callable, Iterator, Sequence

from rich.console import Group, RenderableType

from cellwright.cli.views.parts import facts, table
from cellwright.cli.views.study import closing
from cellwright.scenarios.results.findings import Sweep, SweepPoint
from cellwright.wording import amount, share, with_span
from cellwright.wording.subject import Subject

MOST_REASONS = 5
MOST_PARTS_ROUTED = 6
Column = tuple[str, list[str]]


def view(_subject: Subject, sweep: Sweep, width: int) -> RenderableType:
    points = sweep.points
    front, back = list(_leading(sweep)), list(_simulated(points))
    terms = list(_terms(sweep))
    room = width - sum(map(_width, front + back))
    shown = [column for column in terms if (room := room - _width(column)) >= -2]
    notes = list(sweep.notes)
    if len(shown) < len(terms):
        notes.append("More terms vary than fit here; --json and --out have them all.")
    headings, cells = zip(*front, *shown, *back, strict=True)
    reasons = [(str(point.value), point.reason) for point in points if point.reason][:MOST_REASONS]
    return Group(
        table(headings, zip(*cells, strict=True)),
        *([Group("", facts(reasons))] if reasons else []),
        *closing(sweep.sentence, notes),
    )


def _column(
    heading: str, points: Sequence[SweepPoint], cell: Callable[[SweepPoint], str]
) -> Iterator[Column]:
    """Nothing, if every cell would be empty."""
    cells = [cell(point) for point in points]
    if any(cells):
        yield heading, cells


def _width(column: Column) -> int:
    heading, cells = column
    return max(map(len, [*heading.split("\n"), *cells])) + 2


def _leading(sweep: Sweep) -> Iterator[Column]:
    points = sweep.points
    yield from _column("Value" if sweep.key else "Point", points, lambda point: str(point.value))
    if sweep.key and any(point.cost is None for point in points):
        yield from _column("Status", points, lambda point: point.status.replace("_", " "))
    yield from _column("Cost", points, lambda point: "" if point.cost is None else amount(point.cost, 5))
    if any(point.purchases for point in points):
        yield from _column(
            "Running\ncost", points, lambda p: "" if p.running_cost is None else amount(p.running_cost, 5)
        )
        yield from _column("Purchases", points, lambda p: "" if p.purchases is None else amount(p.purchases))
    if any(point.change for point in points):
        yield from _column("Change", points, lambda p: "" if p.change is None else f"{p.change:+z.2%}")
    if len({point.cells for point in points if point.cells}) > 1:
        yield from _column("Cells", points, lambda point: str(point.cells or ""))


def _terms(sweep: Sweep) -> Iterator[Column]:
    """Those that vary, less a stage's objective where it is the cost over again. A front's own come first."""
    planned = [point for point in sweep.points if point.cost is not None]
    names = [*(f"loading.{term}" for term in sweep.pareto), *(name for p in planned for name in p.terms)]
    for name in dict.fromkeys(names):
        values = [point.terms.get(name) for point in planned]
        cells = [amount(point.terms[name]) if name in point.terms else "" for point in sweep.points]
        varies = len({cell for cell in cells if cell}) > 1 or None in values
        repeats = name.endswith(".objective") and values == [point.cost for point in planned]
        stage, term = name.split(".")
        if term in sweep.pareto or (varies and not repeats):
            yield (
                f"{stage}\nobjective" if term == "objective" else term.capitalize().replace("_", "\n"),
                cells,
            )


def _simulated(points: Sequence[SweepPoint]) -> Iterator[Column]:
    yield from _column("On time", points, lambda p: with_span(p.on_time, percent=True) if p.on_time else "")
    yield from _column(
        "Orders\non time", points, lambda p: share(p.orders_on_time.mean) if p.orders_on_time else ""
    )
    yield from _column("Verdict", points, lambda point: point.verdict or "")
    if all(len((point.routes or "").split()) <= MOST_PARTS_ROUTED for point in points):
        yield from _column("Routes", points, lambda point: point.routes or "")
